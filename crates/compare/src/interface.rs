//! What a model can depend on in a class, as plain data.

use std::sync::Arc;

use moconv_parser::{Flags, NamePath, Restriction, Symbol};

use crate::literal::Literal;

/// Read one with [`crate::interface()`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// The full name of the class.
    pub path: NamePath,
    pub restriction: Restriction,
    pub is_partial: bool,
    /// Whether all members are known. They are not if a base class was not found, or in an expandable connector.
    pub is_complete: bool,
    /// The public members: first the class's own in the order of the text, and then the inherited ones.
    pub members: Vec<Member>,
    /// The protected components, in the same order. Only a class that extends this one can name them.
    pub protected_components: Vec<Member>,
}

/// A nested class, a component or an enumeration literal of a class. It may be inherited.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    pub name: Symbol,
    pub kind: MemberKind,
    /// The prefixes of its declaration. It is also `final` if the modifier that gives it its default is.
    pub flags: Flags,
    /// The full name of the class that declares it.
    pub owner: Arc<NamePath>,
    /// The value that it has in this class if a model sets none. Only parameters and inputs have one.
    pub default: Option<DefaultValue>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Class,
    Component,
    EnumerationLiteral,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DefaultValue {
    Literal(Literal),
    /// Any other expression. It is not evaluated.
    Expression,
}

impl Interface {
    /// The public member with this name.
    pub fn member(&self, name: Symbol) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// Whether a public member has this name, or the class has members that are not known.
    pub fn may_have(&self, name: Symbol) -> bool {
        !self.is_complete || self.member(name).is_some()
    }

    pub fn has_protected(&self, name: Symbol) -> bool {
        self.protected_components.iter().any(|member| member.name == name)
    }

    /// Whether a public member or a protected component is known to have this name.
    pub fn has_public_or_protected(&self, name: Symbol) -> bool {
        self.member(name).is_some() || self.has_protected(name)
    }

    /// Whether it is certain that no public member and no protected component has this name.
    pub fn lacks(&self, name: Symbol) -> bool {
        self.is_complete && !self.has_public_or_protected(name)
    }

    /// Whether the class declares one of its members itself, and does not inherit it.
    pub fn declares(&self, member: &Member) -> bool {
        *member.owner == self.path
    }

    pub fn is_package(&self) -> bool {
        self.restriction == Restriction::Package
    }
}

impl Member {
    /// Whether it has any of these prefixes.
    pub fn is(&self, flags: Flags) -> bool {
        self.flags.intersects(flags)
    }

    /// The full name of its declaration.
    pub fn declared_path(&self) -> NamePath {
        self.owner.child(self.name)
    }

    /// Its default, if that is a literal.
    pub fn literal(&self) -> Option<&Literal> {
        match &self.default {
            Some(DefaultValue::Literal(literal)) => Some(literal),
            Some(DefaultValue::Expression) | None => None,
        }
    }

    /// Whether its default is `value`, written as a literal.
    pub fn defaults_to(&self, value: bool) -> bool {
        self.literal().and_then(Literal::as_boolean) == Some(value)
    }
}
