//! Builds the rules that `verify` suggests where no match says what to write.

use std::fmt::Display;

use moconv_lexer::quote;
use moconv_parser::Symbol;
use moconv_rules::{Rule, read_script};

use super::problem::Suggestion;
use crate::inferred_rule::message_rule;
use crate::inventory::ClassEntry;

const EMPTY_LIST: &str = "fill(\"\", 0)";

pub(super) const REMOVED: &str = "It has been removed.";

/// Tell the user about each use of a class, or of one of its elements.
pub(super) fn message(class: &ClassEntry, element: Option<Symbol>, text: &str) -> Suggestion {
    message_rule(class.path(), element, text).into()
}

pub(super) fn remove_modifier(class: &ClassEntry, old: Symbol) -> Suggestion {
    modifiers(class, &list(old.as_str()), EMPTY_LIST)
}

pub(super) fn add_modifier(class: &ClassEntry, new: impl Display, value: impl Display) -> Suggestion {
    modifiers(class, EMPTY_LIST, &list(&format!("{new}={value}")))
}

pub(super) fn pass_value(class: &ClassEntry, old: Symbol, new: Symbol) -> Suggestion {
    compute_value(class, old, &format!("{new}=%{old}%"))
}

pub(super) fn compute_value(class: &ClassEntry, old: Symbol, new_modifier: &str) -> Suggestion {
    modifiers(class, &list(old.as_str()), &list(new_modifier))
}

fn list(entry: &str) -> String {
    format!("{{{}}}", quote(entry))
}

/// The call is written as text and read back, so the suggestion means what a script with that call would mean.
fn modifiers(class: &ClassEntry, old_list: &str, new_list: &str) -> Suggestion {
    let call = format!("convertModifiers({}, {old_list}, {new_list})", quote(&class.path().to_string()));
    Suggestion { rules: read_script(&call).rules().map(|(rule, _)| Rule::clone(rule)).collect(), doubt: None }
}
