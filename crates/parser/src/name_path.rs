//! Dotted names as values. A path does not know where it was written, or what it denotes.

use std::fmt;
use std::ops::Deref;

use moconv_lexer::{TokenKind, significant_tokens};
use smallvec::SmallVec;

use crate::symbol::Symbol;

/// A dotted name without subscripts, such as `Library.Package.Class`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct NamePath(SmallVec<[Symbol; 6]>);

impl NamePath {
    /// Reads a dotted name. Returns `None` if the text holds anything else, such as subscripts or a leading dot.
    pub fn parse(text: &str) -> Option<Self> {
        let mut path = Self::default();
        let mut tokens = significant_tokens(text);
        loop {
            let identifier = tokens.next()?;
            if !identifier.kind.is_name() {
                return None;
            }
            path.push(Symbol::of_identifier(&text[identifier.range]));
            let Some(separator) = tokens.next() else { return Some(path) };
            if separator.kind != TokenKind::Dot {
                return None;
            }
        }
    }

    pub fn push(&mut self, name: Symbol) {
        self.0.push(name);
    }

    /// This path followed by one identifier.
    pub fn child(&self, name: Symbol) -> Self {
        self.join(&[name])
    }

    /// This path followed by several identifiers.
    pub fn join(&self, rest: &[Symbol]) -> Self {
        self.iter().chain(rest).copied().collect()
    }

    /// All identifiers but the last.
    pub fn parent(&self) -> &[Symbol] {
        &self[..self.len().saturating_sub(1)]
    }

    /// The first identifier, or [`Symbol::EMPTY`] for the empty path.
    pub fn head(&self) -> Symbol {
        self.first().copied().unwrap_or(Symbol::EMPTY)
    }

    /// The last identifier, or [`Symbol::EMPTY`] for the empty path.
    pub fn leaf(&self) -> Symbol {
        self.last().copied().unwrap_or(Symbol::EMPTY)
    }
}

impl Deref for NamePath {
    type Target = [Symbol];

    #[inline]
    fn deref(&self) -> &[Symbol] {
        &self.0
    }
}

impl From<&[Symbol]> for NamePath {
    fn from(names: &[Symbol]) -> Self {
        Self(SmallVec::from_slice(names))
    }
}

impl From<Symbol> for NamePath {
    fn from(name: Symbol) -> Self {
        Self(SmallVec::from_slice(&[name]))
    }
}

impl FromIterator<Symbol> for NamePath {
    fn from_iter<I: IntoIterator<Item = Symbol>>(names: I) -> Self {
        Self(names.into_iter().collect())
    }
}

impl fmt::Display for NamePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for name in self.iter() {
            write!(f, "{separator}{name}")?;
            separator = ".";
        }
        Ok(())
    }
}

impl fmt::Debug for NamePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;

    use super::NamePath;

    #[test]
    fn a_path_may_have_spaces_comments_and_quoted_identifiers() {
        let path = NamePath::parse(" A . /* c */ 'b.c'.stream").unwrap();
        assert_snapshot!(format!("{path} = {:?} + {}", path.parent(), path.leaf()), @"A.'b.c'.stream = [A, 'b.c'] + stream");
    }

    #[test]
    fn nothing_but_a_dotted_name_is_a_path() {
        for text in ["", ".A", "A.", "A..B", "A B", "A[1]", "A.end"] {
            assert_eq!(NamePath::parse(text), None, "{text}");
        }
    }
}
