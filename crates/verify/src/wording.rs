//! Turns problems and their causes into diagnostics.

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, Relation, message};
use moconv_parser::Symbol;
use moconv_resolve::{Class, Db, MAX_BASES};
use moconv_rules::{Action, Anchor, Rule};
use moconv_source::stored_text;

use crate::cause::{Cause, OlderVersion};
use crate::problem::{MissingName, Problem, ProblemKind, Usage};

const INHERITED_NOT_CHECKED: &str = "its inherited elements are neither converted nor checked";

/// What is wrong, and where. For a missing name, [`explain`] adds why.
pub(crate) fn describe<'db>(db: &'db dyn Db, class: Class<'db>, problem: &Problem<'db>) -> Diagnostic<Anchor> {
    let diagnostic = match &problem.kind {
        ProblemKind::Missing(missing) => describe_missing(db, missing),
        ProblemKind::Obsolete { class, notice } => {
            Diagnostic::new(Code::Obsolete, format!("`{class}` is obsolete: {notice}"))
        }
        ProblemKind::WithoutDefinition { class, file } => {
            let path = db.files().path(*file);
            let reason = match stored_text(db, path).content(db) {
                Ok(_) => "holds no class".to_owned(),
                Err(error) => format!("cannot be read: {error}"),
            };
            Diagnostic::new(Code::Unreadable, message![format!("`{class}` is needed here, but `"), path, "` ", reason])
                .about(class)
                .help("the names in that class are neither converted nor checked; restore its file")
        }
        ProblemKind::InheritanceCycle => {
            Diagnostic::new(Code::Cycle, format!("the base classes of `{}` form a cycle", class.path(db)))
                .help(INHERITED_NOT_CHECKED)
        }
        ProblemKind::ImportCycle => {
            Diagnostic::new(Code::Cycle, "this import needs the name that it defines, which is a cycle")
                .help("an import is looked up from the top level, so write the full name")
        }
        ProblemKind::TypeCycle => {
            Diagnostic::new(Code::Cycle, "this name leads through a component whose type needs it, which is a cycle")
                .help("name the class through its packages, and not through a component")
        }
        ProblemKind::TooManyBases => {
            let message = format!("`{}` has more base classes than the limit of {MAX_BASES}", class.path(db));
            Diagnostic::new(Code::Limit, message).help(INHERITED_NOT_CHECKED)
        }
    };
    diagnostic.at(Anchor::Code(problem.span))
}

fn describe_missing<'db>(db: &'db dyn Db, missing: &MissingName<'db>) -> Diagnostic<Anchor> {
    let name = missing.name();
    let code = if missing.usage == Usage::Annotation { Code::AnnotationName } else { Code::UnresolvedName };
    if missing.is_lexical {
        return Diagnostic::new(code, format!("cannot find `{name}`")).about(name);
    }
    let owner = missing.owner.path(db);
    let diagnostic = match missing.usage {
        Usage::Reference | Usage::Annotation => Diagnostic::new(code, format!("`{owner}` has no `{name}`")),
        Usage::Modifier => {
            Diagnostic::new(Code::UnresolvedName, format!("`{owner}` has no element `{name}` to modify"))
        }
        Usage::Link => Diagnostic::new(Code::DeadLink, format!("the link is broken: `{owner}` has no `{name}`")),
    };
    diagnostic.about(owner.child(name))
}

/// Adds the cause of a missing name, and what to do about it.
pub(crate) fn explain(
    mut diagnostic: Diagnostic<Anchor>,
    missing: &MissingName<'_>,
    cause: Cause<'_>,
    versions: &[OlderVersion],
) -> Diagnostic<Anchor> {
    match cause {
        Cause::MovedClass { old, new, version } => {
            suggest_converting(version.mark(diagnostic).help(format!("`{old}` is now `{new}`")), version)
        }
        Cause::ChangedElement { script, rule, is_for_base_class, version } => {
            diagnostic = version.mark(diagnostic).help(effect_of_rule(&rule, missing.name()));
            let is_rename = matches!(&rule.action, Action::Element { new, .. } if !new.names.is_empty());
            if is_for_base_class {
                let class = &rule.class;
                diagnostic = diagnostic.help(format!(
                    "the script has a rule only for the base class `{class}`, so convert this place by hand"
                ));
            } else if is_rename || missing.usage == Usage::Modifier {
                diagnostic = suggest_converting(diagnostic, version);
            }
            diagnostic.with_related(Relation::Rule, Anchor::Rule(script, rule))
        }
        Cause::WrongRule { script, rule, old } => diagnostic
            .help(format!("this rule has changed the name, although the library still has `{old}`"))
            .help("write the old name again, and tell the library's author")
            .with_related(Relation::Rule, Anchor::Rule(script, rule)),
        Cause::MissingTarget { script, rule } => diagnostic
            .help("this rule converts to a name that the library does not have")
            .with_related(Relation::Rule, Anchor::Rule(script, rule)),
        Cause::Unknown { similar_name } => {
            let is_converted = versions.iter().any(|version| version.is_converted);
            if missing.concerns_library && !missing.is_lexical && is_converted && !diagnostic.is_preexisting {
                diagnostic = diagnostic.help("the library's script has no rule for it, or the name was already wrong");
            }
            match similar_name {
                Some(similar) => suggest_name(diagnostic, missing, similar),
                None => diagnostic,
            }
        }
    }
}

pub(crate) fn suggest_library_path(diagnostic: Diagnostic<Anchor>, name: Symbol) -> Diagnostic<Anchor> {
    diagnostic.help(format!("if `{name}` is a library, add --fetch or give its folder with -L"))
}

fn suggest_name(diagnostic: Diagnostic<Anchor>, missing: &MissingName<'_>, similar: Symbol) -> Diagnostic<Anchor> {
    let diagnostic = diagnostic.help(format!("did you mean `{similar}`?"));
    match missing.ident {
        Some(ident) => {
            diagnostic.with_fix(Fix::replace(Anchor::Code(ident), similar.as_str(), Applicability::NeedsReview))
        }
        None => diagnostic,
    }
}

fn suggest_converting(diagnostic: Diagnostic<Anchor>, older: &OlderVersion) -> Diagnostic<Anchor> {
    let Some(version) = &older.version else { return diagnostic };
    if older.is_converted || older.is_input {
        return diagnostic;
    }
    let mut argument = format!("{}={version}", older.library.library);
    if argument.contains(' ') {
        argument = format!("\"{argument}\"");
    }
    diagnostic.help(format!("the code is written for an older version: run `moconv convert --from {argument}`"))
}

/// What a rule does with the element `name`.
fn effect_of_rule(rule: &Rule, name: Symbol) -> String {
    match &rule.action {
        Action::Element { new, .. } if !new.names.is_empty() => format!("`{name}` is now called `{new}`"),
        Action::Modifiers(lists) if !lists.new.is_empty() => {
            let new: Vec<String> = lists.new.iter().map(|new| format!("`{}`", new.name)).collect();
            format!("the rule replaces modifiers of `{name}` by {}, and does not cover other uses", new.join(" and "))
        }
        Action::ClassIf { value, .. } => {
            format!("`{name}` no longer exists, and this rule for `{}` covers only the value {value}", rule.class)
        }
        Action::Message { text, .. } => format!("the library says: {text}"),
        Action::Unsupported { .. } => format!("the rule for `{name}` has a form that cannot be applied"),
        Action::Element { .. } | Action::Modifiers(_) | Action::Class(_) => {
            format!("`{name}` was removed by this rule")
        }
    }
}
