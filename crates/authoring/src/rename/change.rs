//! A rename that has been accepted, in the names that the library has before it.

use moconv_diagnostics::Diagnostic;
use moconv_parser::{NamePath, Symbol, has_identifier};
use moconv_rules::{Action, Rule};

use super::ties::Place;

/// All that follows from one pair of names.
pub(super) struct Accepted {
    pub(super) asked: NameChange,
    /// There are several if classes of different packages must keep the same name.
    pub(super) renames: Vec<Rename>,
    /// The places that have the old identifier and need the new one, although no rule may reach them.
    pub(super) other_places: Vec<Place>,
    pub(super) notes: Vec<Diagnostic>,
}

impl Accepted {
    pub(super) fn name_changes(&self) -> Vec<NameChange> {
        self.renames.iter().flat_map(Rename::name_changes).collect()
    }
}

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

    pub(super) fn is_of_library(&self) -> bool {
        self.old.len() == 1
    }

    /// The new name for `name`, if that is the old name or a name inside it.
    pub(super) fn applied_to(&self, name: &[Symbol]) -> Option<NamePath> {
        Some(self.new.join(name.strip_prefix(&*self.old)?))
    }

    /// Whether a text has the old or the new last identifier. No name in any other text can get another meaning.
    pub(super) fn may_concern(&self, text: &str) -> bool {
        has_identifier(text, self.old.leaf()) || has_identifier(text, self.new.leaf())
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

    /// The part of the rename that concerns the classes of one top-level class.
    pub(super) fn inside(&self, library: Symbol) -> Option<Self> {
        match self {
            Self::Class(change) => (change.old.head() == library).then(|| self.clone()),
            Self::Element(element) => {
                let classes = element.classes.iter().filter(|class| class.head() == library).cloned().collect();
                Some(Self::Element(ElementRename { classes, ..*element }))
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
