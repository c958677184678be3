//! Cuts the code and the documentation of a class into features.
//!
//! The features should stay the same when the class is renamed, when it moves, and when classes that it uses move.

use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{Node, NodeId, Symbol, Tree, ast, sym};
use rustc_hash::FxHashMap;

use super::features::{Feature, Features};

/// This many numbers in a row of an icon make one feature.
const NUMBERS_PER_ICON_FEATURE: usize = 12;

/// The syntax of a class together with its text.
#[derive(Clone, Copy)]
pub(super) struct ClassText<'a> {
    pub(super) syntax: ast::Class<'a>,
    pub(super) tree: &'a Tree,
    /// The text of the whole file.
    pub(super) source: &'a str,
}

impl<'a> ClassText<'a> {
    fn text_of(self, node: NodeId) -> &'a str {
        &self.source[self.tree.range(node)]
    }

    pub(super) fn description(self) -> String {
        let description = self.syntax.description();
        description.map(|description| self.tree.description_text(description, self.source)).unwrap_or_default()
    }

    /// The identifiers, literals and operators of the code, without annotations, imports and the class's own name.
    ///
    /// A long dotted name counts only by its last identifier, because the others change when a class moves.
    pub(super) fn code_words(self) -> Vec<&'a str> {
        let mut words = Vec::new();
        let mut skipped: Option<Node<'_>> = None;
        for node in self.syntax.node().subtree().skip(1) {
            let is_own_name = node.cast::<ast::Ident<'_>>().is_some_and(|ident| ident.name() == self.syntax.name());
            if is_own_name || skipped.is_some_and(|skipped| skipped.contains(node.id())) {
                continue;
            }
            if node.cast::<ast::Annotation<'_>>().is_some() || node.cast::<ast::Import<'_>>().is_some() {
                skipped = Some(node);
            } else if let Some(last) = node.cast().and_then(last_ident_of_long_name) {
                words.push(self.text_of(last.id()));
                skipped = Some(node);
            } else if let Some(nested) = node.cast::<ast::NestedClass<'_>>() {
                words.push(nested.name().as_str());
            } else if node.is_leaf() {
                words.push(self.text_of(node.id()));
            }
        }
        words
    }

    /// Each of the [`ClassText::code_words`], each pair of them in a row, and the numbers of the icon.
    pub(super) fn code_features(self, words: &[&str]) -> Features {
        let single = words.iter().map(Feature::of);
        let pairs = words.windows(2).map(Feature::of);
        single.chain(pairs).chain(self.icon_features()).collect()
    }

    fn icon_features(self) -> Vec<Feature> {
        let mut features = Vec::new();
        for entry in self.syntax.annotation_entries() {
            // The parser keeps no nodes for most graphics, so they are read from the text.
            let text = self.text_of(entry.id());
            if !text.starts_with("Icon") {
                continue;
            }
            let tokens = significant_tokens(text).filter(|token| token.kind == TokenKind::Number);
            let numbers: Vec<&str> = tokens.map(|token| &text[token.range]).collect();
            features.extend(numbers.chunks(NUMBERS_PER_ICON_FEATURE).map(Feature::of));
        }
        features
    }

    /// Each three words in a row of `Documentation(info=…)`.
    pub(super) fn documentation_features(self) -> Features {
        let mut words = Vec::new();
        for entry in self.syntax.annotation_entries_named(sym::Documentation).flat_map(ast::Modifier::modifiers) {
            if entry.head().as_str() == "info" {
                words.extend(words_after_tags(self.text_of(entry.id())));
            }
        }
        words.windows(3).map(Feature::of).collect()
    }
}

/// A name is long if it has more than two parts. An identifier is a part, and so is a pair of brackets.
fn last_ident_of_long_name(name: ast::Name<'_>) -> Option<ast::Ident<'_>> {
    if name.idents().count() + name.subscripts().count() > 2 { name.idents().last() } else { None }
}

/// The words of an HTML text that stand outside the tags, from the first tag on.
fn words_after_tags(html: &str) -> impl Iterator<Item = &str> {
    let texts = html.split('<').filter_map(|tag_and_text| tag_and_text.split_once('>')).map(|(_, text)| text);
    texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric())).filter(|word| !word.is_empty())
}

/// For each word of the code, the words that stand directly before and after it.
#[derive(Default)]
pub(super) struct Contexts<'a>(FxHashMap<&'a str, Vec<Feature>>);

impl<'a> Contexts<'a> {
    pub(super) fn of(words: &[&'a str]) -> Self {
        const BEFORE: i32 = 0;
        const AFTER: i32 = 1;
        let mut contexts = Self::default();
        for &[before, word, after] in words.array_windows() {
            contexts.0.entry(word).or_default().extend([Feature::of((BEFORE, before)), Feature::of((AFTER, after))]);
        }
        contexts
    }

    pub(super) fn take(&mut self, name: Symbol) -> Features {
        self.0.remove(name.as_str()).unwrap_or_default().into_iter().collect()
    }
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_parser::parse_file;

    use super::*;

    fn check(source: &str) -> String {
        let file = parse_file(source);
        let tree = &file.classes[0].tree;
        ClassText { syntax: tree.class().unwrap(), tree, source }.code_words().join(" ")
    }

    #[test]
    fn the_words_leave_out_what_changes_in_a_move() {
        let code = "model M import A.B; A.B.Pin pin annotation(x=1); model N Real n; end N; equation pin.v = 2; end M;";
        assert_snapshot!(check(code), @"Pin pin N pin v 2");
    }

    #[test]
    fn the_words_of_documentation_leave_out_the_tags() {
        let words: Vec<&str> = words_after_tags(r#"info="<p class=x>A <b>big</b> pump.</p>""#).collect();
        assert_eq!(words, ["A", "big", "pump"]);
    }
}
