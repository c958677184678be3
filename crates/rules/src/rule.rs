//! One conversion rule. It holds no position, so moving it in its script changes nothing that was planned with it.

use std::fmt;

use moconv_lexer::{compact, quote};
use moconv_parser::{Kind, NamePath, Symbol, parse_value};

use crate::modifiers::ModifierRule;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The old class; for `convertClass` also a constant or an enumeration literal.
    pub class: NamePath,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Class(NamePath),
    ClassIf {
        element: NamePath,
        value: String,
        target: NamePath,
    },
    /// An empty new name removes the modifier.
    Element {
        old: ElementPath,
        new: ElementPath,
    },
    Modifiers(ModifierRule),
    Message {
        text: String,
        element: Option<NamePath>,
    },
    /// A form without a meaning that we know. It concerns these elements, or with none the whole class.
    Unsupported {
        call: String,
        elements: Vec<NamePath>,
    },
}

impl Rule {
    /// The old elements that the rule speaks of.
    pub fn elements(&self) -> Vec<&NamePath> {
        match &self.action {
            Action::Class(_) => Vec::new(),
            Action::ClassIf { element, .. } => vec![element],
            Action::Element { old, .. } => vec![&old.names],
            Action::Modifiers(rule) => {
                rule.old.iter().map(|old| &old.name).chain(rule.connections.iter().map(|(port, _)| port)).collect()
            }
            Action::Message { element, .. } => element.iter().collect(),
            Action::Unsupported { elements, .. } => elements.iter().collect(),
        }
    }

    /// Whether both rules apply in the same case and disagree.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        let same_case = match (&self.action, &other.action) {
            (Action::Class(_), Action::Class(_)) => true,
            (Action::ClassIf { element, value, .. }, Action::ClassIf { element: other, value: when, .. }) => {
                element == other && value == when
            }
            (Action::Element { old, .. }, Action::Element { old: other, .. }) => old == other,
            (Action::Modifiers(rule), Action::Modifiers(other)) => rule.conflicts_with(other),
            _ => false,
        };
        same_case && self.class == other.class && self != other
    }
}

/// The rule as a call in standard syntax, without a semicolon.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let quoted = |text: &dyn fmt::Display| quote(&text.to_string());
        let class = quoted(&self.class);
        match &self.action {
            Action::Class(target) => write!(f, "convertClass({class}, {})", quoted(target)),
            Action::ClassIf { element, value, target } => {
                write!(f, "convertClassIf({class}, {}, {}, {})", quoted(element), quote(value), quoted(target))
            }
            Action::Element { old, new } => write!(f, "convertElement({class}, {}, {})", quoted(old), quoted(new)),
            Action::Modifiers(rule) => write!(f, "convertModifiers({class}, {rule})"),
            Action::Message { text, element: None } => write!(f, "convertMessage({class}, {})", quote(text)),
            Action::Message { text, element: Some(element) } => {
                write!(f, "convertMessage({class}, {}, {})", quote(text), quoted(element))
            }
            Action::Unsupported { call, .. } => f.write_str(call),
        }
    }
}

/// A dotted name whose identifiers may have subscripts, such as `port.signal[1]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ElementPath {
    pub names: NamePath,
    /// For each identifier, its subscripts with their brackets and without spaces, or nothing.
    pub subscripts: Vec<String>,
}

impl ElementPath {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Some(names) = NamePath::parse(text) {
            return Some(names.into());
        }
        let fragment = parse_value(text);
        let name = fragment.tree.root().child(Kind::Name).filter(|_| fragment.errors.is_empty())?;
        let subscripts = name.children_of(Kind::Ident).map(|ident| {
            ident.subscripts().map(|node| compact(&text[fragment.tree.range(node.id())])).unwrap_or_default()
        });
        Some(Self { names: name.path(), subscripts: subscripts.collect() })
    }

    pub fn has_subscripts(&self) -> bool {
        self.subscripts.iter().any(|subscripts| !subscripts.is_empty())
    }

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
        let segments: Vec<String> = self.segments().map(|(name, subscripts)| format!("{name}{subscripts}")).collect();
        f.write_str(&segments.join("."))
    }
}
