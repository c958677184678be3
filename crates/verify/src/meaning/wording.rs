//! The words for each finding of changed meaning.
//!
//! A message names one element of one library class, and nothing of the place. So the outputs can group its places.

use moconv_compare::{ChangedCode, ChangedDefault, ChangedUnit, CodeKind, DisabledConnector, SharedName, number_code};
use moconv_diagnostics::{Code, Severity};
use moconv_parser::{NamePath, Symbol, TextRange};

use super::finding::{Repair, RepairEdit, RepairUse};
use super::subject::Subject;

type Diagnostic = moconv_diagnostics::Diagnostic<TextRange>;

/// Whether it is known that a place was right before the run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Certainty {
    Compared,
    /// The old version of this library is not installed.
    NotCompared(Symbol),
}

impl Certainty {
    pub(super) fn of(subject: &Subject<'_, '_>, library: Symbol) -> Self {
        if subject.at_start(library).is_some() { Self::Compared } else { Self::NotCompared(library) }
    }

    fn now(self) -> &'static str {
        if self == Self::Compared { "now" } else { "in the new version" }
    }

    fn explain(self, diagnostic: Diagnostic) -> Diagnostic {
        let Self::NotCompared(library) = self else { return diagnostic };
        diagnostic.help(format!("this may have been so before; to find out, give the old version of {library} with -L"))
    }
}

pub(super) fn now_protected(owner: &NamePath, name: Symbol, certainty: Certainty) -> Diagnostic {
    let message = format!("`{name}` of `{owner}` is protected {}", certainty.now());
    certainty.explain(
        Diagnostic::new(Code::NoLongerAllowed, message).help("only a class that extends it can use the element"),
    )
}

pub(super) fn now_final(owner: &NamePath, path: &NamePath, certainty: Certainty) -> Diagnostic {
    let message = format!("`{path}` of `{owner}` is final {}", certainty.now());
    let help = "remove the modifier, and check that the library's value is the one that you mean";
    certainty.explain(Diagnostic::new(Code::NoLongerAllowed, message).help(help))
}

pub(super) fn now_partial(class: &NamePath, certainty: Certainty) -> Diagnostic {
    let message = format!("`{class}` is partial {}", certainty.now());
    certainty.explain(Diagnostic::new(Code::NoLongerAllowed, message).help("use a class that extends it"))
}

pub(super) fn not_replaceable(owner: &NamePath, name: Symbol) -> Diagnostic {
    Diagnostic::new(Code::NoLongerAllowed, format!("`{name}` of `{owner}` is no longer replaceable"))
        .help("see the release notes for how to choose it now")
}

/// `own` is a class of the user's that stands in for the library's `class`.
pub(super) fn other_field(own: &NamePath, class: &NamePath, old: Symbol, new: Symbol) -> Diagnostic {
    let message = format!("`{old}` of `{class}` is now called `{new}`, and your `{own}` stands in for that class");
    Diagnostic::new(Code::NoLongerMatches, message)
        .help("rename the element in your class too, or use the library's class")
}

pub(super) fn now_inherited(base: &NamePath, name: Symbol, certainty: Certainty) -> Diagnostic {
    let message = format!("`{name}` is declared in your code, and is also inherited from `{base}` {}", certainty.now());
    certainty.explain(
        Diagnostic::new(Code::NameCollision, message).help("rename your own element, or use the inherited one"),
    )
}

pub(super) fn disabled_connector(
    class: &NamePath,
    disabled: &DisabledConnector<'_>,
    certainty: Certainty,
) -> Diagnostic {
    let (name, condition) = (disabled.path.leaf(), &disabled.condition);
    let message =
        format!("`{name}` of `{class}` is switched off {}, so this connection has no effect", certainty.now());
    let help = match &disabled.switch {
        Some((switch, value)) => {
            format!("it exists only if `{condition}`; to keep the connection, set `{}={value}`", switch.leaf())
        }
        None => format!("it exists only if `{condition}`"),
    };
    certainty.explain(Diagnostic::new(Code::DisabledConnector, message).help(help))
}

/// Each connector comes with the members that the other one lacks.
pub(super) fn other_members(
    own: (&NamePath, &[Symbol]),
    library: (&NamePath, &[Symbol]),
    certainty: Certainty,
) -> Diagnostic {
    let only = |(class, names): (&NamePath, &[Symbol])| {
        let names: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
        (!names.is_empty()).then(|| format!("only `{class}` has {}", names.join(", ")))
    };
    let differences: Vec<String> = [library, own].into_iter().filter_map(only).collect();
    let message = format!("these connectors do not match {}: {}", certainty.now(), differences.join(", and "));
    let help = "give your connector the same members, or let it extend the library's";
    certainty.explain(Diagnostic::new(Code::NoLongerMatches, message).help(help))
}

pub(super) fn other_signal(bus: &NamePath, signal: Symbol, renamed: Option<Symbol>) -> Diagnostic {
    let (fate, help) = match renamed {
        Some(new) => (format!("is now called `{new}`"), "rename the signal on your own bus too"),
        None => ("is gone".to_owned(), "use the signal that the new version has for it"),
    };
    let message = format!("the signal `{signal}` of `{bus}` {fate}, so yours is no longer joined with the library's");
    Diagnostic::new(Code::NoLongerMatches, message).help(help)
}

pub(super) fn other_inner(class: &NamePath, old: Symbol, new: Symbol, is_own_inner: bool) -> Diagnostic {
    let (own, library) = if is_own_inner { ("inner", "outer") } else { ("outer", "inner") };
    let message =
        format!("the `{library} {old}` of `{class}` is now called `{new}`, so it no longer matches your `{own} {old}`");
    Diagnostic::new(Code::NoLongerMatches, message)
        .help(format!("rename yours to `{new}`; otherwise a tool makes a second one, with default values"))
}

pub(super) fn captured(name: Symbol, meant: &NamePath, captor: &NamePath) -> Diagnostic {
    Diagnostic::new(Code::OtherElement, format!("`{name}` denoted `{meant}`, and the new `{captor}` now hides that"))
        .help("rename your own element, because no full name can stand for it here")
}

pub(super) fn uncovered(name: Symbol, meant: &NamePath, found: &NamePath) -> Diagnostic {
    Diagnostic::new(Code::OtherElement, format!("`{meant}` is gone, so `{name}` now denotes `{found}`"))
        .help("see the release notes for what has replaced it")
}

pub(super) fn taken_over(class: &NamePath, shared: &SharedName) -> Diagnostic {
    let SharedName { element, other, successor, .. } = shared;
    let message = format!("`{element}` of `{class}` is now the element that was called `{other}`");
    let help = match successor {
        Some(successor) => format!("the old `{element}` has no rule for this class; it seems to be `{successor}` now"),
        None => format!("the old `{element}` has no rule; see the release notes for what has replaced it"),
    };
    Diagnostic::new(Code::OtherElement, message).help(help)
}

pub(super) fn moved_input(function: &NamePath, input: Symbol, other: Symbol) -> Diagnostic {
    let message = format!("this argument of `{function}` was `{input}`, and its position now belongs to `{other}`");
    Diagnostic::new(Code::OtherElement, message).help(format!("give it by name, as `{input}=…`"))
}

pub(super) fn moved_output(function: &NamePath, output: Symbol, other: Symbol) -> Diagnostic {
    let message = format!("this call of `{function}` gave `{output}` where it now gives `{other}`");
    Diagnostic::new(Code::OtherElement, message).help("take the results in their new order")
}

pub(super) fn other_default(class: &NamePath, default: &ChangedDefault, repair: Option<&Repair>) -> Diagnostic {
    let (path, old) = (&default.new_path, &default.old);
    let converted =
        default.converted.as_ref().map(|value| format!(" (`{value}` in the new version)")).unwrap_or_default();
    let new = default.new.as_ref().map_or_else(|| "now there is none".to_owned(), |new| format!("is now `{new}`"));
    let message = format!("the default of `{path}` in `{class}` was `{old}`{converted}, and {new}");
    if default.may_be_same {
        let help = "this is probably the same value in another unit, but the old version states no unit";
        return Diagnostic::new(Code::OtherDefault, message).with_severity(Severity::Warning).help(help);
    }
    let help = match repair {
        Some(Repair { edit: RepairEdit::AddModifier { text, .. }, usage, .. }) => {
            let by_flag = if *usage == RepairUse::KeepsDefault { ", as --keep-defaults does" } else { "" };
            let unit = if default.has_gained_unit { ", but check its unit: the old version states none" } else { "" };
            format!("to keep the old value, add `{text}`{by_flag}{unit}")
        }
        _ => "check that the new value suits this instance".to_owned(),
    };
    Diagnostic::new(Code::OtherDefault, message).help(help)
}

pub(super) fn other_unit(class: &NamePath, unit: &ChangedUnit, is_set: bool) -> Diagnostic {
    let ChangedUnit { element, old, new, .. } = unit;
    let message = match old.as_str() {
        _ if *element == Symbol::EMPTY => format!("the unit of `{class}` was `{old}`, and is now `{new}`"),
        "" => format!("`{element}` in `{class}` is now in `{new}`, and its default shows that it was in another unit"),
        _ => format!("the unit of `{element}` in `{class}` was `{old}`, and is now `{new}`"),
    };
    let help = match unit.scale.filter(|scale| scale.offset == 0.0) {
        Some(scale) if is_set => format!("no rule converts this value; multiply it by {}", number_code(scale.factor)),
        Some(scale) => format!("this now reads {} times the old number", number_code(scale.factor)),
        None if is_set => "no rule converts this value; give it in the new unit".to_owned(),
        None => "this now reads the number in the new unit".to_owned(),
    };
    Diagnostic::new(Code::OtherUnit, message).help(help)
}

/// `through` is the class that the place names, if that is not the changed one.
pub(super) fn other_equations(code: &ChangedCode, through: Option<&NamePath>) -> Diagnostic {
    let what = match code.kind {
        CodeKind::Equations => "has other equations or another algorithm",
        CodeKind::Constant => "has another value",
        CodeKind::Literals => "has its literals in another order",
    };
    let diagnostic = Diagnostic::new(Code::OtherEquations, format!("`{}` {what}", code.name)).about(&code.name);
    match through {
        Some(class) => diagnostic.help(format!("this place depends on it through `{class}`; simulate the model again")),
        None => diagnostic.help("simulate the model again"),
    }
}
