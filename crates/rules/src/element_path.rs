//! The name of an element as `convertElement` writes it.

use std::fmt;

use moconv_lexer::compact;
use moconv_parser::{NamePath, Symbol, parse_value};

/// A dotted name whose identifiers may have subscripts, such as `port.signal[1]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ElementPath {
    pub names: NamePath,
    /// One entry for each identifier: its subscripts with their brackets and without spaces, or an empty string.
    pub subscripts: Vec<String>,
}

impl ElementPath {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        // Nearly all names have no subscripts, and need no syntax tree.
        if let Some(names) = NamePath::parse(text) {
            return Some(names.into());
        }
        let fragment = parse_value(text);
        let name = fragment.expression()?.as_name()?;
        let subscripts = name.idents().map(|ident| match ident.subscripts() {
            Some(subscripts) => compact(&text[fragment.tree.range(subscripts.id())]),
            None => String::new(),
        });
        Some(Self { names: name.path(), subscripts: subscripts.collect() })
    }

    pub fn has_subscripts(&self) -> bool {
        self.subscripts.iter().any(|subscripts| !subscripts.is_empty())
    }

    /// Each identifier with its subscripts.
    pub fn segments(&self) -> impl Iterator<Item = (Symbol, &str)> {
        self.names.iter().copied().zip(self.subscripts.iter().map(String::as_str))
    }
}

impl From<NamePath> for ElementPath {
    fn from(names: NamePath) -> Self {
        Self { subscripts: vec![String::new(); names.len()], names }
    }
}

impl fmt::Display for ElementPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for (name, subscripts) in self.segments() {
            write!(f, "{separator}{name}{subscripts}")?;
            separator = ".";
        }
        Ok(())
    }
}
