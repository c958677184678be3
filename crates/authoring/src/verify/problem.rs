//! What `verify` can find, as data. `wording` turns it into diagnostics.

use moconv_compare::{Literal, Member};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::Rule;

use crate::inferred_rule::InferredRule;
use crate::inventory::ClassEntry;
use crate::matching::Doubt;

/// A way in which the script breaks or changes the models that use one old class.
pub(super) struct Problem<'a> {
    pub(super) kind: ProblemKind,
    pub(super) class: &'a ClassEntry,
    /// The class that declares the element that the problem is about. For other problems it is `class`.
    pub(super) owner: &'a NamePath,
    /// The rule that is wrong, if there is one.
    pub(super) cause: Option<&'a Rule>,
    pub(super) suggestion: Suggestion,
}

impl<'a> Problem<'a> {
    pub(super) fn of_class(class: &'a ClassEntry, kind: ProblemKind, suggestion: Suggestion) -> Self {
        Self { kind, class, owner: class.path(), cause: None, suggestion }
    }

    pub(super) fn of_member(
        class: &'a ClassEntry,
        member: &'a Member,
        kind: ProblemKind,
        suggestion: Suggestion,
    ) -> Self {
        Self { kind, class, owner: &member.owner, cause: None, suggestion }
    }

    pub(super) fn caused_by(self, cause: Option<&'a Rule>) -> Self {
        Self { cause, ..self }
    }
}

/// The rules that would solve a problem.
#[derive(Default)]
pub(super) struct Suggestion {
    pub(super) rules: Vec<Rule>,
    pub(super) doubt: Option<Doubt>,
}

impl From<Rule> for Suggestion {
    fn from(rule: Rule) -> Self {
        InferredRule::certain(rule).into()
    }
}

impl From<InferredRule> for Suggestion {
    fn from(inferred: InferredRule) -> Self {
        Self { rules: vec![inferred.rule], doubt: inferred.doubt }
    }
}

/// A kind does not name the old class, so the problems of all classes that inherit one element compare as equal.
/// An `element` is given by its old name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum ProblemKind {
    LostClass(ClassLoss),
    /// The target of a `convertClassIf` rule does not exist.
    MissingCase {
        target: NamePath,
    },
    /// The classes of a package have moved out of it, and this constant was left behind.
    LostConstant(Symbol),
    LostElement {
        element: Symbol,
        loss: ElementLoss,
        is_meant_for_models: bool,
    },
    /// A connector has another type, which lacks a component of the old type.
    LostConnectorPart {
        element: Symbol,
        new_type: NamePath,
        part: Symbol,
    },
    /// A rule writes a name that the successor of the class does not have.
    MissingNewName {
        name: NamePath,
        successor: NamePath,
    },
    /// A rule removes the modifiers of an element, although `successor` could take their value.
    DroppedValue {
        element: Symbol,
        successor: Symbol,
    },
    BecameFinal(Symbol),
    ChangedDefault {
        element: NamePath,
        old: String,
        new: Option<String>,
    },
    ChangedUnit {
        element: Symbol,
        old: String,
        new: String,
    },
    /// A rule recomputes an element of `base`, and this class that extends it has no such rule.
    MissedDerivedClass {
        element: Symbol,
        base: NamePath,
    },
    /// Two elements are both called `name` after the conversion.
    SharedName {
        element: Symbol,
        other: Symbol,
        name: Symbol,
    },
    /// A rule sets an element to another value than its old default.
    OverriddenDefault {
        element: Symbol,
        old: Literal,
        new: Literal,
    },
    BecameConditional(Symbol),
    BecamePartial,
    MovedInput(Symbol),
    NewRequiredInput(Symbol),
    /// The class is merged into `successor`, which has a new Boolean parameter that no rule sets.
    UnsetSwitch {
        successor: NamePath,
        switch: Symbol,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum ClassLoss {
    NoRule,
    /// It has only `convertClassIf` rules, and they do not cover both `true` and `false`.
    NoRuleForSomeValues,
    Protected,
    ProtectedTarget(NamePath),
    MissingTarget(NamePath),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum ElementLoss {
    NoRule,
    /// Only the base class that declares it has a rule, which does not apply to the classes that extend it.
    RuleOnlyForBase,
    Protected,
    ProtectedTarget(Symbol),
    MissingTarget,
}

/// Why a rule never applies.
pub(super) enum IdleReason {
    /// The rule names its class by the new name. This is the old one.
    UsesNewName(NamePath),
    UnknownClass,
    UnknownElement(Symbol),
}
