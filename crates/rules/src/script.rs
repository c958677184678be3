//! Turns the calls of a script, or of a `change` annotation, into rules.
//!
//! A call with an error gives no rules at all, and the calls after it are still read.

use moconv_parser::ast::Argument;
use moconv_parser::{SyntaxError, parse_script};

use crate::arguments::Arguments;
use crate::entry::entry_name;
use crate::functions::{FUNCTIONS, Function, IGNORED_COMMANDS, OLD_CLASS, class_name};
use crate::limits::{Budget, MAX_MEBIBYTES, MAX_RULES};
use crate::rule::{Action, Rule};
use crate::set::RuleSet;
use crate::value::ParsedText;

/// The rules of a script file. Its errors are in the order of the text.
pub fn read_script(text: &str) -> RuleSet {
    let fragment = parse_script(text);
    let parsed = ParsedText { tree: &fragment.tree, text };
    let mut set = read_calls(parsed, fragment.statements().map(Argument::Positional));
    set.errors.extend(fragment.errors);
    set.errors.sort_by_key(|error| error.range.start());
    set
}

pub(crate) fn read_calls<'t>(parsed: ParsedText<'t>, calls: impl IntoIterator<Item = Argument<'t>>) -> RuleSet {
    let mut set = RuleSet::default();
    let mut budget = Budget::for_one_script();
    for call in calls {
        match read_call(parsed, call, &mut budget) {
            Ok(rules) => {
                for rule in rules {
                    set.add(rule, parsed.range(call.id()));
                }
            }
            Err(error) => set.errors.push(error),
        }
        if budget.is_exhausted() {
            break;
        }
    }
    set
}

/// One rule for each row of the call.
fn read_call(parsed: ParsedText<'_>, call: Argument<'_>, budget: &mut Budget) -> Result<Vec<Rule>, SyntaxError> {
    let name = entry_name(call).as_str();
    if IGNORED_COMMANDS.iter().any(|command| command.eq_ignore_ascii_case(name)) {
        return Ok(Vec::new());
    }
    let Some(function) = FUNCTIONS.iter().find(|function| function.signature.name.eq_ignore_ascii_case(name)) else {
        let message = match name {
            "" => "expected a call of a conversion function".to_owned(),
            _ => format!("`{name}` is not a conversion function"),
        };
        return Err(parsed.error(call.id(), message));
    };
    let arguments = Arguments::read(parsed, call, &function.signature)?;
    if budget.spend(arguments.row_count(), arguments.shared_bytes()).is_err() {
        let message = format!("the script expands past the limit of {MAX_RULES} rules or {MAX_MEBIBYTES} MiB");
        return Err(parsed.error(call.id(), message));
    }

    let mut rules = Vec::new();
    for (row, action) in arguments.rows().zip(actions(function, &arguments)) {
        let Some(class) = class_name(row.string(OLD_CLASS)) else {
            return Err(parsed.error(call.id(), "the old class is not a dotted name"));
        };
        rules.push(Rule { class, action });
    }
    Ok(rules)
}

/// The action of each row.
fn actions(function: &Function, arguments: &Arguments) -> Vec<Action> {
    // Many calls apply one action to a long array of classes. Copying the action is faster than parsing it again.
    if arguments.rows_differ_only_in(OLD_CLASS)
        && let Some(first_row) = arguments.rows().next()
    {
        let action = (function.action)(first_row);
        // An unsupported action may quote its own row, class included.
        if !matches!(action, Action::Unsupported { .. }) {
            return vec![action; arguments.row_count()];
        }
    }
    arguments.rows().map(function.action).collect()
}

#[cfg(test)]
mod tests;
