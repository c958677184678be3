//! Takes one file through one step: gets its plan and its edits, and asks the history whether they may be applied.

use std::borrow::Cow;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::FileKind;
use moconv_journal::HistoryStatus;
use moconv_plan::{ChangeKind, plan};
use moconv_project::{Db, InputFile, Mode, ScheduledStep, Upgrade, application, history_status, was_skipped};
use moconv_rewrite::{class_edits, rewrite};
use moconv_source::parse;

use super::file_conversion::{FileConversion, PendingDiagnostic, PendingPlace, Proposal, with_ranges};
use super::mixed_versions::MixedVersions;
use super::{companions, repeated_rules};
use crate::run::Run;

pub(super) fn convert_file(db: &dyn Db, run: Run<'_>, step: &ScheduledStep, conversion: &mut FileConversion<'_>) {
    let file = conversion.file;
    // A script or a companion that lies in no package is read as if it belonged to the first project of the step.
    let Some(project) = file.project.or_else(|| step.upgrades.iter().map(|(project, _)| project).next()) else {
        return;
    };
    let Some(&upgrade) = step.upgrades.get(project) else { return };
    let upgrade = &run.selection.upgrades[upgrade];
    if conversion.result.is_skipped {
        return;
    }
    let was_skipped = was_skipped(run.histories, file);
    let proposal = match file.kind {
        FileKind::Model => convert_model(db, run, step, file, upgrade, was_skipped),
        _ if !upgrade.needs(step.script, upgrade.inner_start_of_file(file), was_skipped) => None,
        _ => companions::convert(db, run, step, conversion, project),
    };
    let Some(proposal) = proposal else { return };

    if let Some(first_edit) = proposal.changes.edits.first() {
        let status = if run.options.force {
            HistoryStatus::Unconverted
        } else {
            history_status(db, run.histories, file, upgrade, step.script, &proposal.rules)
        };
        if status == HistoryStatus::Converted {
            conversion.result.was_converted_before = true;
            return;
        }
        let raises_uses = upgrade.start.as_ref().is_some_and(|start| start.is_guarded_by_uses);
        if let Some(error) = doubtful_history(status, raises_uses && run.options.mode == Mode::InPlace) {
            conversion.report(step.version, error.at(PendingPlace::Range(first_edit.range)));
            return;
        }
        if run.options.mode.keeps_history() {
            let library = run.selection.library_of(upgrade);
            conversion.result.applied.push(application(db, &file.path, upgrade, library, step.script, &proposal.rules));
        }
    }
    for diagnostic in proposal.diagnostics {
        conversion.report(step.version, diagnostic);
    }
    conversion.result.gained_libraries.extend(proposal.gained_libraries);
    conversion.apply(db, step.version, Some(step.script), proposal.changes);
}

/// The error if the history cannot tell whether the rules have been applied to this text.
fn doubtful_history(status: HistoryStatus, raises_uses: bool) -> Option<PendingDiagnostic> {
    let message = match status {
        HistoryStatus::Unconverted | HistoryStatus::Converted => return None,
        HistoryStatus::EditedSince => {
            "these rules have converted the file before, and the file or the script has been edited since"
        }
        HistoryStatus::PerhapsMoved => {
            "these rules have converted a file that no longer exists, and this may be that file under a new name"
        }
    };
    let error = Diagnostic::new(Code::EditedSince, message)
        .help("the file is left as it is, because a rule that is applied twice can change values");
    if !raises_uses {
        return Some(error.help("look at the changes with --force --diff, and apply them with --force"));
    }
    let error = error.help("`uses` now names the new version, so no later run reports this again").help(
        "if the file still needs the rules: run `moconv undo`, convert only this file with --force, then the rest",
    );
    Some(error)
}

fn convert_model(
    db: &dyn Db,
    run: Run<'_>,
    step: &ScheduledStep,
    file: &InputFile,
    upgrade: &Upgrade,
    was_skipped: bool,
) -> Option<Proposal> {
    let (text, classes) = file.classes(db, step.package_set, &run.inputs.projects[upgrade.project])?;
    let parsed = parse(db, text);
    let numbered = classes.into_iter().zip(&parsed.classes).enumerate();
    let needing = numbered
        .filter(|&(number, _)| upgrade.needs(step.script, upgrade.inner_start(file, parsed, number), was_skipped));
    let (classes, trees): (Vec<_>, Vec<_>) = needing.map(|(_, class_and_tree)| class_and_tree).unzip();
    let mixed = run.selection.library_of(upgrade).map(|it| MixedVersions::new(db, step, upgrade, it, &classes));

    let mut proposal = Proposal::default();
    for (&class, syntax) in classes.iter().zip(trees) {
        let Some(plan) = plan(db, class) else { continue };
        let mut changes = Cow::Borrowed(&plan.changes[..]);
        if let Some(mixed) = &mixed {
            for held_back in mixed.held_back(class, plan) {
                proposal.diagnostics.push(with_ranges(db, mixed.report(held_back), &syntax.tree));
                changes.to_mut().retain(|change| change != held_back);
            }
        }
        if changes.len() == plan.changes.len() {
            proposal.changes.edits.extend_from_slice(class_edits(db, class, Vec::new()));
        } else {
            let operations = changes.iter().flat_map(|change| &change.operations);
            proposal.changes.edits.extend(rewrite(&syntax.tree, text.source(db), operations));
        }
        proposal.gained_libraries.extend(plan.gained_libraries.iter().map(ToString::to_string));
        proposal.diagnostics.extend(plan.diagnostics.iter().map(|it| with_ranges(db, it.clone(), &syntax.tree)));
        for change in changes.iter() {
            proposal.count(change.kind, change.rule.as_ref());
            if run.options.list_all_changes || change.kind == ChangeKind::ModifierRemoved {
                proposal.changes.list(change, &changes, &syntax.tree, text.source(db));
            }
        }
        let warnings = repeated_rules::warnings(db, run, step, upgrade, class, plan, &changes);
        proposal.diagnostics.extend(warnings.into_iter().map(|it| with_ranges(db, it, &syntax.tree)));
    }
    Some(proposal)
}
