//! One conversion rule. A rule holds no position, so what was planned with it stays valid when it moves in its script.

use std::fmt;

use moconv_lexer::quote;
use moconv_parser::NamePath;

use crate::element_path::ElementPath;
use crate::modifiers::ModifierRule;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    /// The first argument of the call: the full old name of a class, a constant or an enumeration literal.
    pub class: NamePath,
    pub action: Action,
}

/// What a rule does with the uses of its class. The table in `functions.rs` builds these from calls.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// `convertClass`: the class has this new name.
    Class(NamePath),
    /// `convertClassIf`: the class becomes `target` where `element` is set to `value`, which has no white space.
    ClassIf { element: NamePath, value: String, target: NamePath },
    /// `convertElement`: an element has a new name. If `new` is empty, modifiers of the element are removed.
    Element { old: ElementPath, new: ElementPath },
    /// `convertModifiers`: modifiers are replaced, removed or added.
    Modifiers(ModifierRule),
    /// `convertMessage`: each use of `element`, or of the class if there is none, is reported with `text`.
    Message { text: String, element: Option<NamePath> },
    /// A call without a known meaning. It concerns `elements`, or the whole class if there are none.
    Unsupported { function: &'static str, arguments: String, elements: Vec<NamePath> },
}

impl Rule {
    /// The elements of the old class that the rule names.
    pub fn elements(&self) -> Vec<&NamePath> {
        match &self.action {
            Action::Class(_) => Vec::new(),
            Action::ClassIf { element, .. } => vec![element],
            Action::Element { old, .. } => vec![&old.names],
            Action::Modifiers(rule) => rule.elements().collect(),
            Action::Message { element, .. } => element.iter().collect(),
            Action::Unsupported { elements, .. } => elements.iter().collect(),
        }
    }

    /// Whether both rules apply in the same case and have different results.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        self.action.competes_with(&other.action) && self.class == other.class && self != other
    }
}

impl Action {
    /// Whether two different actions for one class cannot both be followed.
    fn competes_with(&self, other: &Self) -> bool {
        match self {
            Self::Class(_) => matches!(other, Self::Class(_)),
            Self::ClassIf { element, value, .. } => matches!(
                other,
                Self::ClassIf { element: other_element, value: other_value, .. }
                    if element == other_element && value == other_value
            ),
            Self::Element { old, .. } => matches!(other, Self::Element { old: other_old, .. } if old == other_old),
            Self::Modifiers(rule) => matches!(other, Self::Modifiers(other_rule) if rule.conflicts_with(other_rule)),
            Self::Message { .. } | Self::Unsupported { .. } => false,
        }
    }
}

/// Writes the rule as a call in standard syntax, without a semicolon. The conversion history identifies a script by
/// this text, so it must stay the same from one release to the next.
impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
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
            Action::Unsupported { function, arguments, .. } => write!(f, "{function}({arguments})"),
        }
    }
}

fn quoted(name: &impl fmt::Display) -> String {
    quote(&name.to_string())
}

#[cfg(test)]
mod tests;
