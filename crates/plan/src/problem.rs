//! Everything that planning can report, as values. Only `wording.rs` turns them into text.

use moconv_parser::{NamePath, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Problem {
    /// Two rules for `class` apply to the place and have different results.
    RuleConflict { class: NamePath },
    /// The place needs a rule for `class` whose form has no known meaning.
    UnsupportedRule { class: NamePath },
    /// A `convertMessage` rule applies to the class or element `subject`.
    LibraryMessage { subject: NamePath, text: String },
    /// A rule for `class` such as `{"seed"}, {"localSeed"}` was applied as a rename.
    ValuelessModifier { class: NamePath },

    /// The old name has subscripts on an identifier that the new name does not have.
    SubscriptsWouldBeLost { old: String, new: String },
    /// An expression reads an element whose value a rule recomputes, as `d=%d%*1000` does.
    RecomputedElementIsRead { element: Symbol },
    /// `convertClassIf` tests a modifier whose value is an expression.
    ConditionIsNotLiteral { element: NamePath },

    /// The user's class redeclares an element, and the rule for that element can only convert modifiers.
    RuleDoesNotFitRedeclaration { element: Symbol },
    /// The user's class replaces the library's `class`, and has an element that is renamed there.
    ReplacementHasOldName { class: NamePath, old: String, new: String },
    /// The user's declaration would need a dotted name, or its file would need another name.
    DeclarationCannotBeRenamed { old: Symbol, new: NamePath },

    /// At this place, the new name of an element denotes something else.
    NewNameIsHidden { old: String, new: String },
    /// The user declares `name`, and a `convertClass` rule moves something with that name into a base class.
    CollidesWithMovedClass { name: Symbol },
    /// The user declares `name`, and a `convertModifiers` rule shows that `base` has gained an element with that name.
    CollidesWithNewElement { name: Symbol, base: NamePath },
    /// The user declares `new`, and the inherited element `old` is renamed to it.
    CollidesWithRenamedElement { old: String, new: Symbol },
    /// Elements of two base classes are both renamed to `name`.
    BaseClassesCollide { name: Symbol },

    /// The model already sets `element`, and a rule would set it to another value.
    ExistingModifierWins { element: Symbol },
    /// A rule merges the elements `outer` and `inner`, so this modifier overrides the `value` that `class` sets.
    OverridesInnerValue { outer: Symbol, inner: Symbol, value: String, class: NamePath },
    /// The rule for `element` is stated for `base`, and not for `class`, which extends it inside the library.
    RuleOnBaseClass {
        element: Symbol,
        class: NamePath,
        base: NamePath,
        /// Whether the value is an element that changes in the same way, so that it stays right.
        is_passed_on: bool,
        new_value: Option<String>,
    },
    /// A rule changes the inputs of `function`, and the call has arguments by position.
    PositionalArguments { function: NamePath },
    /// A rule would write `modifier` into a call, which can only have arguments of the form `name=value`.
    ModifierInCall { modifier: String },
    /// A rule needs the value of `element`, which an inner modifier sets to an expression.
    InnerValueIsNotLiteral { element: NamePath },
    /// A rule needs the value of `element`, which has neither a modifier nor a default.
    MissingValue { element: NamePath },
    /// The modifier of `element` stays as it is.
    ModifierNotConverted { element: NamePath, obstacle: Obstacle },
}

/// Why a rule cannot be applied to a modifier.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    /// The rule is for `x[1]`, and the modifier sets all of `x`.
    OldNameHasSubscripts,
    /// The modifier sets only a part of an array, as in `x[1]=0`.
    ModifierHasSubscripts,
    /// The rule renames the element to `x[1]`.
    NewNameHasSubscripts,
    /// The rule renames the element to `a.b`, and the place is a redeclaration or an argument of a call.
    NewNameIsDotted,
    /// An inner modifier makes the element `new` final, or one of the elements that it is computed from.
    FinalInnerModifier { new: NamePath },
    /// The new value of `new` would be computed from a default, and would override an inner modifier in `class`.
    DefaultWouldOverride { new: NamePath, class: NamePath },
    /// Some of the old modifiers have `each` and some do not.
    MixedEach,
    /// The rule computes with the value, which is `break`.
    BreakAsValue,
    /// The modifier holds the values of a whole array of components, and the rule's expression is for one of them.
    ArrayOfComponents,
    /// The modifier sets an attribute such as `x(start=0)`, and the rule carries over only the value of `x`.
    AttributeWouldBeLost,
    /// The rule turns the modifier into an equation, and no equation of the class would mean the same.
    NoPlaceForEquation,
}
