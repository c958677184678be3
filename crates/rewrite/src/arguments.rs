//! Adds to and removes from a list in parentheses.

use moconv_lexer::TokenKind;
use moconv_parser::transition::OldRange;
use moconv_parser::{Kind, Node, NodeId, TextRange};
use moconv_plan::Piece;

use crate::rewriter::Rewriter;

#[derive(Default)]
pub(crate) struct ListChange<'o> {
    pub(crate) removed: Vec<NodeId>,
    /// Each with the argument that it follows, or `None` to go last.
    pub(crate) added: Vec<(Option<NodeId>, &'o Vec<Piece>)>,
}

impl Rewriter<'_> {
    /// If that leaves `holder` a modifier that says nothing, returns the holder of the list that must lose it.
    pub(crate) fn change_list(&mut self, holder: Node<'_>, change: &ListChange<'_>) -> Option<NodeId> {
        let list = holder.child(Kind::Arguments).or(holder.child(Kind::ImportList));
        let arguments: Vec<Node<'_>> = list.into_iter().flat_map(Node::children).collect();
        let added_after = |after: Option<NodeId>| -> Vec<String> {
            change.added.iter().filter(|(it, _)| *it == after).map(|(_, text)| self.render(text)).collect()
        };
        let (mut following, last): (Vec<Vec<String>>, _) =
            (arguments.iter().map(|it| added_after(Some(it.id()))).collect(), added_after(None));
        let Some(list) = list.filter(|_| !arguments.is_empty()) else {
            self.create_list(holder, list, &last.join(", "));
            return None;
        };
        let is_removed = |argument: &Node<'_>| change.removed.contains(&argument.id());
        let remains: Vec<bool> =
            arguments.iter().zip(&following).map(|(it, new)| !is_removed(it) || !new.is_empty()).collect();
        let last_remaining = remains.iter().rposition(|&it| it).or((!last.is_empty()).then_some(0));
        let Some(last_remaining) = last_remaining else { return self.remove_list(holder, list) };
        following[last_remaining].extend(last);

        for (index, (argument, new)) in arguments.iter().zip(following).enumerate() {
            let range = self.range(*argument);
            let is_one_a_line =
                arguments.len() > 1 && arguments[1..].iter().all(|it| self.layout.starts_line(self.range(*it).lo()));
            let model = self.range(arguments[index.max(1).min(arguments.len() - 1)]).lo();
            let separator = if is_one_a_line { format!(",{}", self.layout.new_line(model)) } else { ", ".to_owned() };
            match (is_removed(argument), new.is_empty()) {
                (false, true) => {}
                (false, false) => self.insert(range.hi(), format!("{separator}{}", new.join(&separator))),
                (true, false) => self.replace(range, self.layout.kept_comments(range) + &new.join(&separator)),
                (true, true) if index < last_remaining => self.remove_with_next_comma(range),
                (true, true) => self.remove_with_previous_comma(self.range(arguments[index - 1]).hi(), range),
            }
        }
        None
    }

    fn create_list(&mut self, holder: Node<'_>, empty: Option<Node<'_>>, text: &str) {
        if let Some(list) = empty {
            return self.insert(self.range(list).hi() - 1, text.to_owned());
        }
        let name = holder.children().take_while(|it| matches!(it.kind(), Kind::Ident | Kind::Name | Kind::Subscripts));
        // A long class ends with its name, which an empty one has directly after the first.
        let name = name.take(if holder.is(moconv_parser::Flags::EXTENDS) { 1 } else { 3 }).last();
        self.insert(self.range(name.unwrap_or(holder)).hi(), format!("({text})"));
    }

    fn remove_list(&mut self, holder: Node<'_>, list: Node<'_>) -> Option<NodeId> {
        let is_bare = holder.kind() == Kind::Modifier && holder.child(Kind::Binding).is_none();
        if let Some(outer) = holder.parent().and_then(Node::parent).filter(|_| is_bare) {
            return Some(outer.id());
        }
        let mut range = self.range(list);
        let comments = self.layout.kept_comments(range);
        if matches!(holder.kind(), Kind::Call | Kind::Annotation) {
            range = moconv_parser::transition::old_range(range.lo() + 1, range.hi() - 1);
        } else if self.layout.starts_line(range.lo())
            || !self.layout.0[range.hi() as usize..].starts_with(char::is_alphanumeric)
        {
            let before = holder
                .children()
                .take_while(|it| it.id() != list.id())
                .last()
                .map_or(range.lo(), |it| self.range(it).hi());
            let is_blank = self.layout.0[moconv_parser::transition::old_range(before, range.lo())].trim().is_empty();
            if is_blank {
                range = moconv_parser::transition::old_range(before, range.hi());
            }
        }
        let touches_word = self.layout.0[range.hi() as usize..].starts_with(char::is_alphanumeric);
        let text = if comments.is_empty() && !touches_word { String::new() } else { format!(" {comments}") };
        self.replace(range, if text.ends_with("*/ ") && !touches_word { text.trim_end().to_owned() } else { text });
        None
    }

    fn remove_with_next_comma(&mut self, range: TextRange) {
        let Some(comma) = self.layout.find(range.hi(), TokenKind::Comma) else { return };
        let whole = moconv_parser::transition::old_range(range.lo(), comma.hi());
        let comments = self.layout.kept_comments(whole);
        if !comments.is_empty() {
            return self.replace(
                moconv_parser::transition::old_range(whole.lo(), self.layout.skip_blanks(whole.hi())),
                comments,
            );
        }
        self.replace(self.layout.with_surroundings(whole), String::new());
    }

    fn remove_with_previous_comma(&mut self, previous_end: u32, range: TextRange) {
        let whole = moconv_parser::transition::old_range(previous_end, range.hi());
        if self.layout.comments(whole).next().is_none() {
            return self.replace(whole, String::new());
        }
        let Some(comma) = self.layout.find(previous_end, TokenKind::Comma) else { return };
        self.replace(comma, String::new());
        let comments = self.layout.kept_comments(range);
        self.replace(if comments.is_empty() { self.layout.with_surroundings(range) } else { range }, comments);
    }
}
