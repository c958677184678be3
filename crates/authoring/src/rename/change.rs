//! A rename that has been accepted, in the names that the library has before it.

use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Action, Rule};

#[derive(Clone, Debug)]
pub(super) enum Rename {
    /// A class or an enumeration literal, which models reach by its full name. Only a class can move.
    Class(NameChange),
    /// A component or a replaceable class, which modifiers name too.
    Element(ElementRename),
}

/// The old and the new full name of one declaration.
#[derive(Clone, Debug)]
pub(super) struct NameChange {
    pub(super) old: NamePath,
    pub(super) new: NamePath,
}

#[derive(Clone, Debug)]
pub(super) struct ElementRename {
    /// The class that declares the element, and all classes that inherit or redeclare it.
    pub(super) classes: Vec<NamePath>,
    pub(super) old: Symbol,
    pub(super) new: Symbol,
}

impl NameChange {
    /// Whether the declaration goes into another class.
    pub(super) fn is_move(&self) -> bool {
        self.old.parent() != self.new.parent()
    }
}

impl Rename {
    /// The conversion rules for this rename alone.
    pub(super) fn rules(&self) -> Vec<Rule> {
        match self {
            Self::Class(NameChange { old, new }) => {
                vec![Rule { class: old.clone(), action: Action::Class(new.clone()) }]
            }
            Self::Element(ElementRename { classes, old, new }) => {
                let action = Action::Element { old: NamePath::from(*old).into(), new: NamePath::from(*new).into() };
                classes.iter().map(|class| Rule { class: class.clone(), action: action.clone() }).collect()
            }
        }
    }

    /// Each full name that changes. An element has one in each of its classes.
    pub(super) fn name_changes(&self) -> Vec<NameChange> {
        match self {
            Self::Class(change) => vec![change.clone()],
            Self::Element(element) => element.classes.iter().map(|class| element.name_change_in(class)).collect(),
        }
    }

    /// The name change that can concern the text of `class`, apart from references. For an element, it concerns
    /// only the classes directly inside those that have the element, because one of them may be the element.
    pub(super) fn name_change_for(&self, class: &NamePath) -> Option<NameChange> {
        match self {
            Self::Class(change) => Some(change.clone()),
            Self::Element(element) => {
                let parent = element.classes.iter().find(|parent| ***parent == *class.parent())?;
                Some(element.name_change_in(parent))
            }
        }
    }
}

impl ElementRename {
    fn name_change_in(&self, class: &NamePath) -> NameChange {
        NameChange { old: class.child(self.old), new: class.child(self.new) }
    }
}
