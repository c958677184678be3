//! Checks the meaning of one converted file, and applies the repairs that the run may make.

use moconv_diagnostics::{Applicability, Code, Fix, FixEdit};
use moconv_parser::{Symbol, TextRange, Tree};
use moconv_plan::{Change, ChangeKind, Operation};
use moconv_project::{Db, Mode, ProjectId, ScriptStep, Upgrade};
use moconv_resolve::Class;
use moconv_rewrite::rewrite;
use moconv_source::{NodeSpan, TextVersion, parse};
use moconv_verify::{
    Before, Comparison, Finding, MeaningFacts, MeaningReport, Repair, RepairEdit, RepairUse, RuleRenames, check_meaning,
};

use super::changed_classes;
use super::file_conversion::{FileConversion, PendingPlace, StepChanges};
use crate::run::Run;

/// `classes` are those of the file after the last step.
pub(super) fn check_meaning_of_file<'db>(
    db: &'db dyn Db,
    run: Run<'_>,
    project: ProjectId,
    classes: &[Class<'db>],
    conversion: &mut FileConversion<'_>,
) {
    if conversion.result.was_converted_before {
        return;
    }
    let version = run.schedule.final_version();
    let text = db.files().text(db, conversion.file.file, version);
    let reports = check_classes(db, run, project, classes, conversion);
    let errors =
        if reports.iter().any(|it| !it.findings.is_empty()) { conversion.error_ranges(version) } else { Vec::new() };
    let mut step = StepChanges::default();
    for ((report, syntax), &class) in reports.into_iter().zip(&parse(db, text).classes).zip(classes) {
        changed_classes::record(db, run, class, &report, &mut conversion.result);
        let (tree, source) = (&syntax.tree, text.source(db));
        let mut changes: Vec<Change> = Vec::new();
        for Finding { diagnostic, repair } in report.findings {
            let Some(range) = diagnostic.location else { continue };
            if diagnostic.is_error()
                && errors.iter().any(|error| error.start() < range.end() && range.start() < error.end())
            {
                continue;
            }
            if let Some(change) = repair.as_ref().filter(|repair| is_applied(run, repair)).and_then(change_for) {
                changes.extend(Some(change).filter(|it| changes.iter().all(|known| known.operations != it.operations)));
                continue;
            }
            if diagnostic.code == Code::OtherUnit {
                conversion.drop_warnings(Code::ChangedMeaning, version, range);
            }
            let mut diagnostic = diagnostic;
            diagnostic.fix = repair.as_ref().map(|repair| fix_for(repair, tree, source));
            // A preview shows the stored text, and can offer only a fix that is right there.
            let is_for_stored =
                run.options.mode != Mode::InPlace && repair.is_some_and(|repair| repair.fits_old_version);
            let shown = |range| if is_for_stored { conversion.stored_range(version, range) } else { range };
            let diagnostic = diagnostic.map_locations(|range| Some(PendingPlace::Range(shown(range))));
            conversion.report(if is_for_stored { TextVersion::STORED } else { version }, diagnostic);
        }
        if !changes.is_empty() {
            step.edits.extend(rewrite(tree, source, changes.iter().flat_map(|change| &change.operations)));
        }
        for change in &changes {
            step.kinds.push(change.kind);
            if run.options.list_all_changes {
                step.list(change, &changes, tree, source);
            }
        }
    }
    conversion.apply(db, version, None, step);
}

/// One report for each class. That of a class with a `uses` annotation of its own for another version is empty.
fn check_classes<'db>(
    db: &'db dyn Db,
    run: Run<'_>,
    project: ProjectId,
    classes: &[Class<'db>],
    conversion: &FileConversion<'_>,
) -> Vec<MeaningReport> {
    let (file, version) = (conversion.file, run.schedule.final_version());
    let upgrades: Vec<&Upgrade> = run.selection.upgrades_of(project).collect();
    let baseline = run.schedule.baselines.get(project);
    let scripts: Vec<_> = upgrades.iter().flat_map(|upgrade| ScriptStep::scripts(&upgrade.steps)).collect();
    if scripts.is_empty() && baseline.is_none() {
        return Vec::new();
    }
    let compared = baseline.map_or(&[][..], |baseline| &baseline.libraries);
    let is_from_start =
        |it: &&moconv_project::ComparedLibrary| it.scripts == run.selection.upgrades[it.upgrade].own_scripts;
    let start_versions: Vec<Symbol> = compared.iter().filter(is_from_start).map(|library| library.name).collect();
    let earlier = baseline.and_then(|baseline| {
        let (_, classes) = file.classes(db, baseline.package_set, &run.inputs.projects[project])?;
        let scripts: Vec<_> = compared.iter().flat_map(|library| library.scripts.iter().copied()).collect();
        Some((classes, Comparison::new(db, run.schedule.final_packages, scripts), baseline.version))
    });

    let renames = RuleRenames::new(db, &scripts);
    let stored_code = |range: TextRange| &conversion.stored_text(db)[conversion.stored_range(version, range)];
    let converted_range = |range| conversion.range_in(earlier.as_ref().map_or(version, |it| it.2), version, range);
    let parsed = parse(db, db.files().text(db, file.file, version));
    let check = |(number, &class): (usize, &Class<'db>)| {
        let own_scripts =
            |upgrade: &'_ Upgrade| upgrade.inner_start(file, parsed, number).and_then(|it| it.scripts.clone());
        let follows_project = |upgrade: &Upgrade| own_scripts(upgrade).is_none_or(|it| it == upgrade.own_scripts);
        let is_converted =
            |upgrade: &Upgrade| own_scripts(upgrade).map_or(!upgrade.own_scripts.is_empty(), |it| !it.is_empty());
        // If the target is not installed, lookup sees a later version, which says nothing about the target.
        let converted = upgrades.iter().filter(|it| is_converted(it)).filter_map(|it| run.selection.library_of(it));
        let mut upgraded: Vec<Symbol> =
            converted.filter(|it| it.steps_after_target.is_empty()).map(|it| it.name).collect();
        let before = earlier.as_ref().filter(|_| upgrades.iter().all(|upgrade| follows_project(upgrade)));
        let before = before.and_then(|(classes, comparison, _)| {
            let (class, comparison) = (*classes.get(number)?, *comparison);
            Some(Before { class, comparison, start_versions: &start_versions, converted_range: &converted_range })
        });
        upgraded.extend(before.map_or(&[][..], |before| before.start_versions));
        let facts = MeaningFacts {
            upgraded: run.options.scripts.is_empty().then_some(&upgraded[..]),
            renames: &renames,
            stored_code: &stored_code,
            before,
            list_used_classes: run.options.list_changed_classes,
        };
        check_meaning(db, class, &facts)
    };
    classes.iter().enumerate().map(check).collect()
}

fn is_applied(run: Run<'_>, repair: &Repair) -> bool {
    repair.usage == RepairUse::Always || (repair.usage == RepairUse::KeepsDefault && run.options.keep_defaults)
}

fn change_for(repair: &Repair) -> Option<Change> {
    let (kind, node, operation) = match repair.edit.clone() {
        RepairEdit::AddModifier { holder, text } => {
            (ChangeKind::DefaultKept, holder, Operation::AddArgument { holder, after: None, text: vec![text.into()] })
        }
        RepairEdit::Qualify { ident, text } => {
            (ChangeKind::Qualified, ident, Operation::Rename(NodeSpan::Node(ident), text))
        }
        RepairEdit::Surround { .. } => return None,
    };
    Some(Change { kind, rule: None, subject: NodeSpan::Node(node), operations: vec![operation] })
}

fn fix_for(repair: &Repair, tree: &Tree, source: &str) -> Fix<TextRange> {
    let operations = change_for(repair).map(|change| change.operations).unwrap_or_default();
    let mut edits: Vec<_> = rewrite(tree, source, &operations)
        .into_iter()
        .map(|it| FixEdit { location: it.range, text: it.text })
        .collect();
    if let RepairEdit::Surround { range, before, after } = &repair.edit {
        let ends = [(range.start(), before), (range.end(), after)].into_iter().filter(|(_, text)| !text.is_empty());
        edits.extend(ends.map(|(offset, text)| FixEdit { location: TextRange::empty(offset), text: text.clone() }));
    }
    // Either value may be the one that the user wants, so no tool may choose without asking.
    Fix { title: repair.title.clone(), applicability: Applicability::NeedsReview, edits }
}
