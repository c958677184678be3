//! The operations that add a modifier to a level or rename one. They work for both forms, `a(b=1)` and `a.b=1`.

use moconv_parser::{Flags, NamePath, NodeId, ast};
use moconv_source::NodeSpan;

use super::entry::Entry;
use super::level::Level;
use crate::operation::{Operation, Piece};

/// Adds `modifier` to `level`. It follows the modifier that holds the entry `after`, or else it goes last.
pub(super) fn add<'a>(
    level: &Level<'a, '_>,
    after: Option<Entry<'a>>,
    prefixes: Flags,
    modifier: Vec<Piece>,
) -> Operation {
    let mut text: Vec<Piece> = Vec::new();
    if prefixes.contains(Flags::EACH) {
        text.push("each ".into());
    }
    if prefixes.contains(Flags::FINAL) {
        text.push("final ".into());
    }
    let is_top_level = level.path.is_empty();
    let neighbour = if is_top_level { after } else { after.or_else(|| level.entries().last()) };
    let holder = level.modification.holder();
    let Some(neighbour) = neighbour.map(|entry| level.outermost(entry)) else {
        text.extend(modifier);
        if !is_top_level {
            text.insert(0, format!("{}(", level.path).into());
            text.push(")".into());
        }
        return Operation::AddArgument { holder: holder.id(), after: None, text };
    };
    // In `a.b=1` the level of `b` has no list of its own, so the new modifier repeats `a.`.
    if let Some(parent) = neighbour.parent()
        && parent.shares_name_with(neighbour)
        && let Some(first) = neighbour.modifier().and_then(|modifier| modifier.name()?.idents().next())
    {
        text.push(Piece::Source(NodeSpan::Nodes(first.id(), parent.ident_id())));
        text.push(".".into());
    }
    text.extend(modifier);
    let holder = neighbour.argument().and_then(ast::Argument::enclosing_holder).unwrap_or(holder);
    Operation::AddArgument { holder: holder.id(), after: Some(neighbour.argument_id()), text }
}

/// Replaces the path from `level` down to `entry` by `new`. Returns `None` if `new` cannot be written there.
pub(super) fn rename<'a>(level: &Level<'a, '_>, entry: Entry<'a>, new: &NamePath) -> Option<Vec<Operation>> {
    // Only a modifier can have a dotted name. A redeclaration or an argument of a call cannot.
    let may_be_dotted = entry.modifier().is_some() && !level.is_call();
    if let Some(span) = level.name_span(entry) {
        let fits = may_be_dotted || new.len() == 1;
        return if fits { Some(vec![Operation::Rename(span, new.to_string())]) } else { None };
    }
    // The old name is nested, as in `a(b=1)`. If only `b` changes, the modifier can stay in its list.
    if level.path_to(entry).split_last().is_some_and(|(_, above)| above == new.parent()) {
        return Some(vec![Operation::Rename(NodeSpan::Node(entry.ident_id()), new.leaf().to_string())]);
    }
    let modifier = entry.modifier()?;
    let mut text = vec![Piece::from(new.to_string())];
    text.extend(text_after_ident(modifier, entry.ident_id()));
    Some(vec![add(level, Some(entry), level.prefixes(entry), text), Operation::RemoveArgument(modifier.id())])
}

/// A copy of everything in `modifier` that follows one identifier of its name.
fn text_after_ident(modifier: ast::Modifier<'_>, ident: NodeId) -> Vec<Piece> {
    let mut text: Vec<Piece> = Vec::new();
    let idents = modifier.name().into_iter().flat_map(ast::Name::idents);
    for later in idents.skip_while(|other| other.id() != ident).skip(1) {
        text.push(".".into());
        text.push(Piece::copy_of(later.id()));
    }
    if let Some(list) = modifier.argument_list() {
        text.push(Piece::copy_of(list.id()));
    }
    if let Some(binding) = modifier.binding() {
        text.push(Piece::copy_of(binding.id()));
    }
    append_description(&mut text, modifier.description());
    text
}

pub(super) fn append_description(text: &mut Vec<Piece>, description: Option<ast::Description<'_>>) {
    if let Some(description) = description {
        text.push(" ".into());
        text.push(Piece::copy_of(description.id()));
    }
}
