//! Turns the problems that `verify` finds into diagnostics.

use moconv_diagnostics::{Code, Diagnostic, Relation};
use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_rules::{Rule, RuleSet};
use moconv_source::Text;

use super::problem::{ClassLoss, ElementLoss, IdleReason, Problem, ProblemKind};
use crate::calls::write_calls;

/// A place that a diagnostic of `verify` points to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    /// A range in a file of the old version.
    OldVersion(Text, TextRange),
    /// A call in the script.
    Script(TextRange),
}

/// One diagnostic for the same problem in one or more classes. It is shown at the class that declares the element.
pub(super) fn describe_group(rules: &RuleSet, group: &[Problem<'_>]) -> Option<Diagnostic<Place>> {
    let shown = group.iter().find(|problem| problem.class.path() == problem.owner).or(group.first())?;
    let class = shown.class;
    let mut message = message(class.path(), &shown.kind);
    match group.len() - 1 {
        0 => {}
        1 => message += " (also in 1 other class that inherits it)",
        others => message += &format!(" (also in {others} other classes that inherit it)"),
    }
    let code = if class.is_example { Code::ExampleChanged } else { code(&shown.kind) };
    let diagnostic =
        Diagnostic::new(code, message).at(Place::OldVersion(class.text, class.name_range)).help(help(shown, group));
    Some(match shown.cause.and_then(|rule| rules.origin(rule)) {
        Some(call) => diagnostic.with_related(Relation::Rule, Place::Script(call)),
        None => diagnostic,
    })
}

fn help(shown: &Problem<'_>, group: &[Problem<'_>]) -> String {
    let calls = write_calls(group.iter().flat_map(|problem| &problem.suggestion.rules));
    let action = if shown.cause.is_some() { "replace the rule by" } else { "add" };
    match &shown.suggestion.doubt {
        Some(doubt) => format!("perhaps {action} this, although {doubt}:\n{calls}"),
        None => format!("{action}:\n{calls}"),
    }
}

fn code(kind: &ProblemKind) -> Code {
    match kind {
        ProblemKind::LostElement { is_meant_for_models: false, .. } => Code::ProtectedChanged,
        ProblemKind::LostClass(_)
        | ProblemKind::MissingCase { .. }
        | ProblemKind::LostConstant(_)
        | ProblemKind::LostElement { .. }
        | ProblemKind::LostConnectorPart { .. }
        | ProblemKind::MissingNewName { .. } => Code::LostName,
        ProblemKind::DroppedValue { .. } => Code::DroppedValue,
        ProblemKind::ChangedUnit { .. } => Code::ChangedUnit,
        ProblemKind::MissedDerivedClass { .. } => Code::MissedDerivedClass,
        ProblemKind::SharedName { .. } => Code::SharedName,
        ProblemKind::ChangedDefault { .. }
        | ProblemKind::OverriddenDefault { .. }
        | ProblemKind::BecameConditional(_) => Code::ChangedDefault,
        ProblemKind::BecameFinal(_)
        | ProblemKind::BecamePartial
        | ProblemKind::MovedInput(_)
        | ProblemKind::NewRequiredInput(_)
        | ProblemKind::UnsetSwitch { .. } => Code::ChangedInterface,
    }
}

fn message(class: &NamePath, kind: &ProblemKind) -> String {
    match kind {
        ProblemKind::LostClass(loss) => lost_class(class, loss),
        ProblemKind::MissingCase { target } => format!("a rule converts `{class}` to `{target}`, which does not exist"),
        ProblemKind::LostConstant(constant) => {
            format!("the constant `{constant}` was removed together with its package `{class}`")
        }
        ProblemKind::LostElement { element, loss, .. } => lost_element(class, *element, loss),
        ProblemKind::LostConnectorPart { element, new_type, part } => {
            format!("`{element}` of `{class}` now has the type `{new_type}`, which has no `{part}`")
        }
        ProblemKind::MissingNewName { name, successor } => {
            format!("a rule for `{class}` needs `{name}`, which `{successor}` does not have")
        }
        ProblemKind::DroppedValue { element, successor } => {
            format!("a rule drops the value of `{element}` in `{class}`, although `{successor}` could take it")
        }
        ProblemKind::BecameFinal(element) => {
            format!("`{element}` of `{class}` has become final, and no rule removes its modifiers")
        }
        ProblemKind::ChangedDefault { element, old, new: Some(new) } => {
            format!("the default of `{element}` in `{class}` has changed from {old} to {new}")
        }
        ProblemKind::ChangedDefault { element, old, new: None } => {
            format!("the default of `{element}` in `{class}` was {old}, and now there is none")
        }
        ProblemKind::ChangedUnit { element: Symbol::EMPTY, old, new } => {
            format!("the unit of `{class}` has changed from {old} to {new}")
        }
        ProblemKind::ChangedUnit { element, old, new } if old.is_empty() => {
            format!("`{element}` in `{class}` is now in {new}, and its default shows that it was in another unit")
        }
        ProblemKind::ChangedUnit { element, old, new } => {
            format!("the unit of `{element}` in `{class}` has changed from {old} to {new}")
        }
        ProblemKind::MissedDerivedClass { element, base } => {
            format!("the rule that recomputes `{element}` of `{base}` does not apply to `{class}`")
        }
        ProblemKind::SharedName { element, other, name } => {
            format!("`{element}` and `{other}` of `{class}` are both called `{name}` after the conversion")
        }
        ProblemKind::OverriddenDefault { element, old, new } => {
            format!("the default of `{element}` in `{class}` was {old}, and a rule sets it to {new}")
        }
        ProblemKind::BecameConditional(element) => {
            format!("the connector `{element}` of `{class}` has become conditional, and no rule enables it")
        }
        ProblemKind::BecamePartial => format!("`{class}` has become partial"),
        ProblemKind::MovedInput(input) => format!("the input `{input}` of `{class}` has another position now"),
        ProblemKind::NewRequiredInput(input) => format!("`{class}` has a new input `{input}` without a default"),
        ProblemKind::UnsetSwitch { successor, switch } => {
            format!("`{class}` is merged into `{successor}`, and no rule sets the new parameter `{switch}`")
        }
    }
}

fn lost_class(class: &NamePath, loss: &ClassLoss) -> String {
    match loss {
        ClassLoss::NoRule => format!("`{class}` no longer exists, and has no rule"),
        ClassLoss::NoRuleForSomeValues => format!("`{class}` no longer exists, and has rules only for some values"),
        ClassLoss::Protected => format!("`{class}` is protected now"),
        ClassLoss::ProtectedTarget(target) => format!("`{class}` becomes `{target}`, which is protected"),
        ClassLoss::MissingTarget(target) => format!("`{class}` becomes `{target}`, which does not exist"),
    }
}

fn lost_element(class: &NamePath, element: Symbol, loss: &ElementLoss) -> String {
    let subject = format!("`{element}` of `{class}`");
    match loss {
        ElementLoss::NoRule => format!("{subject} no longer exists, and has no rule"),
        ElementLoss::RuleOnlyForBase => {
            format!("{subject} no longer exists, and only the base class has a rule for it")
        }
        ElementLoss::Protected => format!("{subject} is protected now"),
        ElementLoss::ProtectedTarget(target) => format!("{subject} becomes `{target}`, which is protected"),
        ElementLoss::MissingTarget => format!("the rule for {subject} converts it to a name that does not exist"),
    }
}

pub(super) fn describe_idle(rule: &Rule, call: TextRange, reason: IdleReason) -> Diagnostic<Place> {
    let class = &rule.class;
    let unknown_class = Diagnostic::new(Code::IdleRule, format!("the old version has no `{class}`"));
    let diagnostic = match reason {
        IdleReason::UnknownClass => unknown_class.help("remove the rule, or correct the name"),
        IdleReason::UsesNewName(old_name) => {
            let corrected = Rule { class: old_name, action: rule.action.clone() };
            unknown_class
                .help(format!("that is the new name of the class, and a rule needs the old one:\n{corrected};"))
        }
        IdleReason::UnknownElement(element) => {
            Diagnostic::new(Code::IdleRule, format!("`{class}` has no `{element}` in the old version"))
                .help("remove it from the rule, or correct the name")
        }
    };
    diagnostic.at(Place::Script(call))
}
