//! Warns where `--from` or `--script` applies a rule although `uses` says that the model is already converted.
//!
//! A fresh clone has no history that could tell. A rule such as `density = 1000*%density%` cannot tell an old value
//! from a new one, and a rename cannot if the new version has the old name too.

use moconv_diagnostics::{Code, Diagnostic, Relation};
use moconv_plan::{Certainty, Change, ChangeKind, Plan, VersionSigns};
use moconv_project::{Db, Library, ScheduledStep, StartSource, Upgrade};
use moconv_resolve::Class;
use moconv_rules::{Action, Anchor, Version};

use crate::run::Run;

/// `changes` are those of `plan` that the step makes.
pub(super) fn warnings<'db>(
    db: &'db dyn Db,
    run: Run<'_>,
    step: &ScheduledStep,
    upgrade: &Upgrade,
    class: Class<'db>,
    plan: &Plan,
    changes: &[Change],
) -> Vec<Diagnostic<Anchor>> {
    let mut warnings = Vec::new();
    if upgrade.start.as_ref().is_some_and(|start| start.source != StartSource::Given) {
        return warnings;
    }
    let signs =
        run.selection.library_of(upgrade).and_then(|it| VersionSigns::new(db, class, step.next_version(db, it)));
    let mut certainties = None;
    for (position, change) in plan.changes.iter().enumerate().filter(|(_, change)| changes.contains(change)) {
        let Some(rule) = &change.rule else { continue };
        let Some((library, used)) = converted_for(run, upgrade, rule.class.head()) else { continue };
        let mut is_in_doubt = || {
            let all =
                certainties.get_or_insert_with(|| signs.as_ref().map(|it| it.certainties(plan)).unwrap_or_default());
            all.get(position) == Some(&Certainty::InDoubt)
        };
        let what = match (change.kind, &rule.action) {
            (ChangeKind::ModifierRecomputed, Action::Modifiers(lists))
                if let Some(scaled) = lists.rescaled().next() =>
            {
                format!("`{scaled}` is recomputed")
            }
            (ChangeKind::ElementName | ChangeKind::ModifierRecomputed | ChangeKind::ModifierRemoved, _)
                if is_in_doubt() =>
            {
                let Some(element) = rule.elements().first().copied() else { continue };
                format!("`{element}` is converted")
            }
            (ChangeKind::ClassName, _) if is_in_doubt() => format!("`{}` is converted", rule.class),
            _ => continue,
        };
        let message = format!("{what}, although `uses` says that the model is written for {} {used}", library.name);
        let warning = Diagnostic::new(Code::ChangedMeaning, message)
            .at(Anchor::Code(change.subject))
            .with_related(Relation::Rule, Anchor::Rule(step.script, rule.clone()))
            .help("if this place was converted before, restore it");
        warnings.push(warning);
    }
    warnings
}

/// The library and its version in `uses`, if that version needs no script.
fn converted_for<'r>(
    run: Run<'r>,
    upgrade: &Upgrade,
    name: moconv_parser::Symbol,
) -> Option<(&'r Library, &'r Version)> {
    let library = run.selection.library_named(name)?;
    let used = run.inputs.used_version(upgrade.project, library.name)?;
    let needs_a_script = library.route_from(used)?.iter().any(|step| step.source.is_some());
    (!needs_a_script && library.has_scripts()).then_some((library, used))
}
