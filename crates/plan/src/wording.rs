//! Gives each [`Problem`] its code, its message and its help. No other module of this crate writes text for the user.

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_rules::Anchor;

use crate::problem::{Obstacle, Problem};

const CONVERT_BY_HAND: &str = "convert this place by hand";
const RENAME_YOUR_ELEMENT: &str = "rename your own element; if you converted in place, run `moconv undo` first";

/// The diagnostic for `problem`, still without its places.
pub(crate) fn diagnostic(problem: &Problem) -> Diagnostic<Anchor> {
    match problem {
        Problem::RuleConflict { class } => {
            Diagnostic::new(Code::RuleConflict, format!("two rules for `{class}` contradict each other here"))
                .help("remove the wrong rule from a copy of the script, and give that copy with --script")
        }
        Problem::UnsupportedRule { class } => by_hand(
            Code::UnsupportedRule,
            format!("the rule for `{class}` has a form that is not part of the specification"),
        ),
        Problem::LibraryMessage { subject, text } => {
            by_hand(Code::LibraryMessage, format!("`{subject}` cannot be converted: {text}"))
        }
        Problem::ValuelessModifier { class } => Diagnostic::new(
            Code::ValuelessModifier,
            format!("a rule for `{class}` has new modifiers without values, so it was applied as a rename"),
        )
        .help("the library's script should say \"new=%old%\""),

        Problem::SubscriptsWouldBeLost { old, new } => {
            not_converted(format!("`{old}` becomes `{new}`, which has no place for the subscripts that are used here"))
        }
        Problem::RecomputedElementIsRead { element } => Diagnostic::new(
            Code::ChangedMeaning,
            format!("a rule recomputes the value of `{element}`, so this expression now reads a different value"),
        )
        .help("check this expression against the rule"),
        Problem::ConditionIsNotLiteral { element } => Diagnostic::new(
            Code::NotLiteral,
            format!("the new class depends on `{element}`, whose value is not a literal, so this rule was not applied"),
        )
        .help("check which class is the right one"),

        Problem::RuleDoesNotFitRedeclaration { element } => not_converted(format!(
            "`{element}` is redeclared here as an element, and its rule can only convert a modifier"
        )),
        Problem::ReplacementHasOldName { class, old, new } => Diagnostic::new(
            Code::NotConverted,
            format!("this class replaces `{class}`, whose element `{old}` is now called `{new}`"),
        )
        .help("rename the element in your class too"),
        Problem::DeclarationCannotBeRenamed { old, new } => not_converted(format!(
            "the library's `{old}` is now `{new}`, and this declaration of it cannot be renamed automatically"
        )),

        Problem::NewNameIsHidden { old, new } => {
            collision(format!("`{old}` is now called `{new}`, and that name means something else here"))
        }
        Problem::CollidesWithMovedClass { name } => {
            collision(format!("`{name}` is declared here and is now also the name of an inherited class or constant"))
        }
        Problem::CollidesWithNewElement { name, base } => {
            collision(format!("`{name}` is declared here and is now also inherited from `{base}`"))
        }
        Problem::CollidesWithRenamedElement { old, new } => collision(format!(
            "the inherited element `{old}` is now called `{new}`, and your class already has that name"
        )),
        Problem::BaseClassesCollide { name } => {
            by_hand(Code::NameCollision, format!("elements of two base classes are now both called `{name}`"))
        }

        Problem::ExistingModifierWins { element } => Diagnostic::new(
            Code::ExistingModifier,
            format!("`{element}` keeps the value that is set here, although the rule gives it a different one"),
        )
        .help("check which value is meant"),
        Problem::OverridesInnerValue { outer, inner, value, class } => Diagnostic::new(
            Code::ExistingModifier,
            format!("`{outer}` and `{inner}` are one element now, so this overrides `{inner}={value}` in `{class}`"),
        )
        .help("check which value is meant"),
        Problem::RuleOnBaseClass { element, class, base, is_passed_on, new_value } => {
            let message = format!("`{element}` of `{class}` has changed, and only its base class has a rule for that");
            let diagnostic = Diagnostic::new(Code::RuleOnBaseClass, message);
            match new_value {
                _ if *is_passed_on => diagnostic
                    .with_severity(Severity::Note)
                    .help("this value changes in the same way, so it is right once its source is"),
                Some(value) => diagnostic.help(format!("the rule for `{base}` would write `{element}={value}`")),
                None => diagnostic.help(format!("apply the rule for `{base}` by hand")),
            }
        }
        Problem::PositionalArguments { function } => {
            not_converted(format!("the inputs of `{function}` have changed, and this call has arguments by position"))
        }
        Problem::ModifierInCall { modifier } => {
            not_converted(format!("the rule writes `{modifier}`, which cannot be an argument of a call"))
        }
        Problem::InnerValueIsNotLiteral { element } => by_hand(
            Code::NotLiteral,
            format!("the rule needs the value of `{element}`, which is set elsewhere and is not a literal"),
        ),
        Problem::MissingValue { element } => by_hand(
            Code::MissingValue,
            format!("the rule needs the value of `{element}`, which is not set here and has no default in the rule"),
        ),
        Problem::ModifierNotConverted { element, obstacle } => {
            not_converted(format!("the modifier of `{element}` was not converted: {}", reason(obstacle)))
        }
    }
}

fn reason(obstacle: &Obstacle) -> String {
    match obstacle {
        Obstacle::OldNameHasSubscripts => "the rule is only for a part of this array".to_owned(),
        Obstacle::ModifierHasSubscripts => "it has subscripts, and the rule is for the whole array".to_owned(),
        Obstacle::NewNameHasSubscripts => "the new name has subscripts, which a modifier cannot have".to_owned(),
        Obstacle::NewNameIsDotted => "the new name has a dot, which is not allowed here".to_owned(),
        Obstacle::FinalInnerModifier { new } => {
            format!("`{new}` cannot be set here, because a final modifier elsewhere already decides its value")
        }
        Obstacle::DefaultWouldOverride { new, class } => {
            format!("the rule's default for `{new}` would override the value set in `{class}`")
        }
        Obstacle::MixedEach => "only some of the old modifiers have `each`".to_owned(),
        Obstacle::BreakAsValue => "the rule computes with the value, and `break` is not a value".to_owned(),
        Obstacle::ArrayOfComponents => "the rule is written for one component, and this is an array of them".to_owned(),
        Obstacle::AttributeWouldBeLost => "the rule carries over only the value, so this would be lost".to_owned(),
        Obstacle::NoPlaceForEquation => "the rule turns it into an equation, which is not possible here".to_owned(),
    }
}

fn by_hand(code: Code, message: String) -> Diagnostic<Anchor> {
    Diagnostic::new(code, message).help(CONVERT_BY_HAND)
}

fn not_converted(message: String) -> Diagnostic<Anchor> {
    by_hand(Code::NotConverted, message)
}

fn collision(message: String) -> Diagnostic<Anchor> {
    Diagnostic::new(Code::NameCollision, message).help(RENAME_YOUR_ELEMENT)
}
