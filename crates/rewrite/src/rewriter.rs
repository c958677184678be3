//! Collects the edits of one class, from the innermost outwards, so that moved text takes its own edits along.

use moconv_parser::transition::OldRange;
use std::collections::BTreeMap;

use moconv_lexer::TokenKind;
use moconv_parser::{Kind, Node, NodeId, TextRange, Tree};
use moconv_plan::{Operation, Piece};
use moconv_source::{Edit, NodeSpan};

use crate::arguments::ListChange;
use crate::layout::Layout;

/// The edits that carry out `operations` on one class of `text`: sorted, and without overlaps.
pub fn rewrite<'o>(tree: &Tree, text: &str, operations: impl IntoIterator<Item = &'o Operation>) -> Vec<Edit> {
    let mut rewriter = Rewriter { tree, layout: Layout(text), edits: BTreeMap::new(), count: 0 };
    let (mut lists, mut values, mut rest) = (BTreeMap::<NodeId, ListChange<'o>>::new(), BTreeMap::new(), Vec::new());
    for operation in operations {
        match operation {
            Operation::Rename(span, new) => rewriter.rename(*span, new),
            Operation::Replace(node, pieces) => drop(values.insert(*node, pieces)),
            Operation::RemoveArgument(argument) => {
                let holder = rewriter.node(*argument).parent().and_then(Node::parent);
                holder.into_iter().for_each(|holder| lists.entry(holder.id()).or_default().removed.push(*argument));
            }
            Operation::AddArgument { holder, after, text } => {
                lists.entry(*holder).or_default().added.push((*after, text))
            }
            _ => rest.push(operation),
        }
    }
    // A node comes after those that hold it. New values are written last: several may be made from one old value.
    let mut rendered = Vec::new();
    while let Some(node) = lists.keys().next_back().max(values.keys().next_back()).copied() {
        rendered.retain(|(value, text): &(NodeId, String)| {
            let is_needed_inside = rewriter.node(node).contains(*value) && rewriter.is_expression(node);
            is_needed_inside.then(|| rewriter.replace(tree.range(*value), text.clone())).is_none()
        });
        if let Some(change) = lists.remove(&node) {
            if let Some(outer) = rewriter.change_list(rewriter.node(node), &change) {
                lists.entry(outer).or_default().removed.push(node);
            }
        } else if let Some(pieces) = values.remove(&node) {
            rendered.push((node, rewriter.render(pieces)));
        }
    }
    rewriter.change_elements(&rest);
    rendered.into_iter().for_each(|(value, text)| rewriter.replace(tree.range(value), text));
    rewriter.finish()
}

pub(crate) struct Rewriter<'t> {
    pub(crate) tree: &'t Tree,
    pub(crate) layout: Layout<'t>,
    /// By start, end and order of creation.
    edits: BTreeMap<(u32, u32, u32), String>,
    count: u32,
}

impl<'t> Rewriter<'t> {
    pub(crate) fn node(&self, id: NodeId) -> Node<'t> {
        self.tree.root().at(id)
    }

    pub(crate) fn range(&self, node: Node<'_>) -> TextRange {
        self.tree.range(node.id())
    }

    /// Whether the node may be, or lie in, a value that is copied elsewhere.
    fn is_expression(&self, node: NodeId) -> bool {
        !matches!(
            self.node(node).kind(),
            Kind::Modifier | Kind::Declaration | Kind::Extends | Kind::Class(_) | Kind::Constraint
        )
    }

    /// An edit takes the place of those inside it, and is dropped if it lies inside another.
    pub(crate) fn replace(&mut self, range: TextRange, text: String) {
        let before = self.edits.range(..(range.lo(), u32::MAX, u32::MAX)).next_back();
        let encloses = |&(start, end, _): &(u32, u32, u32)| match range.is_empty() {
            true => start < range.lo() && range.hi() < end,
            false => start <= range.lo() && range.hi() <= end && (start, end) != (range.lo(), range.hi()),
        };
        if before.is_some_and(|(key, _)| encloses(key)) {
            return;
        }
        if !range.is_empty() {
            let is_covered = |&(start, end, _): &(u32, u32, u32)| {
                end <= range.hi() && (start < end || (range.lo() < start && end < range.hi()))
            };
            let covered: Vec<_> = self
                .edits
                .range((range.lo(), 0, 0)..(range.hi(), 0, 0))
                .map(|(key, _)| *key)
                .filter(is_covered)
                .collect();
            covered.iter().for_each(|key| drop(self.edits.remove(key)));
        }
        self.count += 1;
        self.edits.insert((range.lo(), range.hi(), self.count), text);
    }

    pub(crate) fn insert(&mut self, at: u32, text: String) {
        self.replace(moconv_parser::transition::old_empty(at), text);
    }

    fn rename(&mut self, span: NodeSpan, new: &str) {
        let range = span.range(self.tree);
        let comments =
            if matches!(span, NodeSpan::Nodes(..)) { self.layout.kept_comments(range) } else { String::new() };

        let text = match comments.trim_end() {
            "" => new.to_owned(),
            _ if !comments.ends_with("*/ ") => format!("{new} {comments}"),
            comments => format!("{new} {comments}"),
        };
        self.replace(range, text);
    }

    pub(crate) fn render(&self, pieces: &[Piece]) -> String {
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Source(span) => self.converted(span.range(self.tree)),
        };
        pieces.iter().map(piece).collect()
    }

    /// The text of a range with the edits that lie in it.
    pub(crate) fn converted(&self, range: TextRange) -> String {
        let (mut text, mut at) = (String::new(), range.lo());
        for (&(start, end, _), new) in self.edits.range((range.lo(), 0, 0)..(range.hi(), 0, 0)) {
            if at <= start && end <= range.hi() {
                text += &self.layout.0[moconv_parser::transition::old_range(at, start)];
                text += new;
                at = end;
            }
        }
        text + &self.layout.0[moconv_parser::transition::old_range(at, range.hi())]
    }

    pub(crate) fn semicolon_after(&self, node: Node<'_>) -> TextRange {
        let end = self.range(node).hi();
        self.layout.find(end, TokenKind::Semicolon).unwrap_or(moconv_parser::transition::old_empty(end))
    }

    /// Joins removals that overlap, and leaves out of each edit what it would write back unchanged.
    fn finish(self) -> Vec<Edit> {
        let mut edits: Vec<Edit> = Vec::new();
        for ((start, end, _), text) in self.edits {
            match edits.last_mut().filter(|last| start < last.range.hi()) {
                Some(last) => {
                    last.range = last.range.cover_offset(end.into());
                    last.text += &text;
                }
                None => edits.push(Edit::new(moconv_parser::transition::old_range(start, end), text)),
            }
        }
        edits.retain(|edit| self.layout.0[edit.range] != edit.text);
        edits
    }
}
