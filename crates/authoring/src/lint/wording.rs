//! Turns the problems that `lint` finds into diagnostics.

use moconv_diagnostics::{Code, Diagnostic, Relation};
use moconv_parser::TextRange;
use moconv_rules::IrregularForm;

use super::problem::{NonstandardForm, Problem, ProblemKind};
use crate::calls::write_calls;

const UNSUPPORTED: &str = "this form of the rule has no known meaning";

pub(super) fn describe(problem: Problem) -> Diagnostic<TextRange> {
    let mut diagnostic = describe_kind(problem.kind).at(problem.range);
    if !problem.replacement.is_empty() {
        diagnostic = diagnostic.help(format!("to rename, write:\n{}", write_calls(&problem.replacement)));
    }
    match problem.earlier {
        Some(earlier) => diagnostic.with_related(Relation::Other, earlier),
        None => diagnostic,
    }
}

fn describe_kind(kind: ProblemKind) -> Diagnostic<TextRange> {
    let new = |code: Code, message: String| Diagnostic::new(code, message);
    match kind {
        ProblemKind::InvalidCall(message) => new(Code::BadScript, message),
        ProblemKind::Nonstandard(form) => describe_nonstandard(form),
        ProblemKind::DuplicateRule { class } => {
            new(Code::DuplicateRule, format!("this rule for `{class}` repeats an earlier one"))
        }
        ProblemKind::ConflictingRules { class } => {
            new(Code::RuleConflict, format!("two rules for `{class}` contradict each other"))
        }
        ProblemKind::SameName => Diagnostic::new(Code::IdleRule, "the new name is the same as the old one"),
        ProblemKind::UnsupportedModifiers => Diagnostic::new(Code::UnsupportedRule, UNSUPPORTED).help(
            "an old modifier is `name` or `name=default`; a new one is `name=value`, with `%name%` for an old value",
        ),
        ProblemKind::UnsupportedNames => {
            Diagnostic::new(Code::UnsupportedRule, UNSUPPORTED).help("write classes and elements as dotted names")
        }

        ProblemKind::ValuelessModifier => Diagnostic::new(
            Code::ValuelessModifier,
            "a new modifier has no value, so other tools drop the user's value",
        ),
        ProblemKind::FixedValue { old, new: name } => {
            new(Code::DroppedValue, format!("the rule drops the value of `{old}`, and sets a fixed value instead"))
                .help(format!("to keep the value, write \"{name}=%{old}%\""))
        }
        ProblemKind::ModifierSetTwice(name) => new(Code::RuleConflict, format!("the rule sets `{name}` twice")),
        ProblemKind::UnknownPlaceholder(name) => {
            new(Code::BadPlaceholder, format!("`%{name}%` is not among the old modifiers"))
        }
        ProblemKind::PlaceholderWithoutDefault(name) => {
            let message = format!("`%{name}%` has no default, so a model that does not set it cannot be converted");
            new(Code::BadPlaceholder, message).help(format!("write \"{name}=DEFAULT\" among the old modifiers"))
        }

        ProblemKind::UnknownLibrary(library) => {
            let message =
                format!("the rule converts to the library `{library}`, which was not found and is not in `uses`");
            new(Code::UnknownLibrary, message)
        }
        ProblemKind::ProtectedTarget { class, target } => {
            new(Code::MissingTarget, format!("the rule for `{class}` converts to `{target}`, which is protected"))
        }
        ProblemKind::MissingTarget { class, target } => {
            new(Code::MissingTarget, format!("the rule for `{class}` needs `{target}`, which does not exist"))
        }

        ProblemKind::InvalidEntry(message) => new(Code::BadAnnotation, message),
        ProblemKind::NoVersion => Diagnostic::new(Code::BadAnnotation, "the package has conversions, but no `version`"),
        ProblemKind::RepeatedVersion(version) => new(Code::BadAnnotation, format!("version {version} is listed twice")),
        ProblemKind::VersionNotOlder { version, current } => {
            new(Code::BadAnnotation, format!("version {version} is not older than the package's version {current}"))
        }
        ProblemKind::DeadEnd { end, current } => {
            new(Code::NoPath, format!("this step ends at version {end}, and no step leads from there to {current}"))
        }
        ProblemKind::OmittedTo { intended, current } => {
            let message = format!(
                "this step has no `to`, so by the specification it ends at {current} and skips the later scripts"
            );
            new(Code::OmittedTo, message).help(format!("add to=\"{intended}\""))
        }
    }
}

fn describe_nonstandard(form: NonstandardForm) -> Diagnostic<TextRange> {
    let new = |what: &str| {
        Diagnostic::new(
            Code::NonstandardRule,
            format!("{what} is not in the specification, and other tools may reject it"),
        )
    };
    match form {
        NonstandardForm::Clear(name) => new(&format!("`{name}`")).help("remove it, because it has no effect"),
        NonstandardForm::EmptyArray => new("the empty array `{}`").help("write fill(\"\", 0)"),
        NonstandardForm::EmptyElementName => new("an empty new name")
            .help("to remove a modifier, use convertModifiers with fill(\"\", 0) as the new list"),
        NonstandardForm::SubscriptInElementName => new("a subscript in the name of an element"),
        NonstandardForm::ConnectCondition => new("the value \"connect\""),
        NonstandardForm::EquationModifier => new("the new modifier \"equation\""),
        NonstandardForm::ModifierPrefix => new("a prefix in a new modifier"),
        NonstandardForm::LetterCase(name) => new(&format!("the spelling `{name}`")).help("start it with `convert`"),
        NonstandardForm::Annotation(IrregularForm::NestedConversion) => {
            new("`conversion` inside `conversion`").help("remove the inner one, and keep its entries")
        }
        NonstandardForm::Annotation(IrregularForm::ConversionInUses) => {
            new("`conversion` inside `uses`").help("move it beside `uses`")
        }
        NonstandardForm::Annotation(IrregularForm::SeveralStepsInOneEntry) => {
            new("a `from` with several steps").help("write one `from(…)` for each step")
        }
        NonstandardForm::Annotation(IrregularForm::Item) => new("`item=` before a rule").help("remove each `item=`"),
    }
}
