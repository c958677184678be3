//! Makes the text of one new modifier from the rule's code and the user's values. It does not decide where it goes.

use moconv_lexer::compact;
use moconv_parser::ast::{self, Argument};
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_source::NodeSpan;

use super::level::Level;
use super::matching::RuleMatch;
use super::refusal::Refusal;
use super::selection::Selected;
use crate::context::Context;
use crate::expression::Template;
use crate::operation::Piece;
use crate::problem::Problem;
use crate::spelling::reaches_top_level;

/// A new modifier with the user's values in it.
pub(super) struct FilledModifier<'a> {
    pub(super) name: &'a NamePath,
    /// The whole modifier, without `each` and `final`.
    pub(super) text: Vec<Piece>,
    /// The value, if the modifier has the form `name=value`.
    pub(super) value: Option<Vec<Piece>>,
    /// Which of `each` and `final` it needs.
    pub(super) prefixes: Flags,
}

pub(super) fn fill<'a>(
    level: &Level<'a, '_>,
    rule_match: &RuleMatch<'a>,
    selected: &Selected<'a>,
) -> Result<FilledModifier<'a>, Refusal> {
    let context = level.context;
    let name = &selected.new.name;
    let template = Template {
        text: &selected.new.template,
        tree: &selected.code.tree,
        values: &selected.values,
        simplify: rule_match.lists.simplify,
        needs_leading_dot: &|head| is_hidden_top_level_name(context, head),
    };
    let mut filled = match selected.code.argument().ok_or(Refusal::InvalidRule)? {
        Argument::Modifier(modifier) => fill_modifier(&template, name, modifier),
        redeclaration => {
            let text = template.fill_node(redeclaration.node());
            FilledModifier { name, text, value: None, prefixes: Flags::empty() }
        }
    };
    if level.is_call() && (filled.value.is_none() || name.len() > 1) {
        let problem = Problem::ModifierInCall { modifier: compact_text(context, &filled.text) };
        return Err(Refusal::new(problem, rule_match.span));
    }
    filled.prefixes |= prefixes_from_place(level, rule_match, selected);
    Ok(filled)
}

fn fill_modifier<'a>(template: &Template<'_>, name: &'a NamePath, modifier: ast::Modifier<'_>) -> FilledModifier<'a> {
    let mut text = vec![Piece::from(name.to_string())];
    if let Some(list) = modifier.argument_list() {
        text.extend(template.fill_node(list.node()));
    }
    let value = modifier.value().map(|value| template.fill(value).pieces);
    if let Some(value) = &value {
        text.push("=".into());
        text.extend_from_slice(value);
    }
    if let Some(description) = modifier.description() {
        text.extend(template.fill_node(description.node()));
    }
    let has_only_value = modifier.argument_list().is_none() && modifier.description().is_none();
    let prefixes = modifier.flags() & (Flags::EACH | Flags::FINAL);
    FilledModifier { name, text, value: if has_only_value { value } else { None }, prefixes }
}

/// A name in a rule is meant as a full name if it starts with the library or with a predefined name.
fn is_hidden_top_level_name(context: &Context<'_>, head: Symbol) -> bool {
    (context.is_library_name(head) || context.is_predefined(head)) && !reaches_top_level(context, head)
}

/// The prefixes of the old modifiers that the new one is computed from.
fn prefixes_from_place<'a>(level: &Level<'a, '_>, rule_match: &RuleMatch<'a>, selected: &Selected<'a>) -> Flags {
    let operands = || rule_match.given.iter().filter(|given| selected.new.placeholders.contains(given.name));
    // Without any of the user's values, the modifier is the same for all components of an array.
    if operands().next().is_none() && level.is_array() {
        return Flags::EACH;
    }
    operands().flat_map(|given| given.entries()).map(|entry| level.prefixes(entry)).collect()
}

/// `pieces` as a text without white space and comments, which can be compared with another such text.
pub(super) fn compact_text(context: &Context<'_>, pieces: &[Piece]) -> String {
    let mut text = String::new();
    for piece in pieces {
        match piece {
            Piece::Text(piece) => text += piece,
            Piece::Source(NodeSpan::Node(node)) => text += context.source(*node),
            // A filled template copies only whole nodes.
            Piece::Source(_) => {}
        }
    }
    compact(&text)
}
