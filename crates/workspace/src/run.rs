//! One run over the inputs: examines the files, takes them through the passes, and verifies them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_files::PACKAGE_FILE;
use moconv_source::Db;
use rayon::prelude::*;

use crate::database::Database;
use crate::draft::FileConversion;
use crate::inputs::{FileKind, InputFile, Inputs};
use crate::ledger::Histories;
use crate::library::Library;
use crate::options::{Options, Task};
use crate::outcome::{Failure, FileResult, Outcome, Upgraded};
use crate::schedule::Schedule;
use crate::setting::{LibrarySelection, Upgrade};
use crate::soundness::examine;
use crate::uses::Named;

pub(crate) struct Run<'a> {
    pub(crate) options: &'a Options,
    pub(crate) task: Task,
    pub(crate) inputs: &'a Inputs,
    pub(crate) setting: &'a LibrarySelection,
    pub(crate) schedule: &'a Schedule,
    pub(crate) ledgers: &'a Histories,
}

/// A file's result: taken over from an earlier run, or in the making.
enum Slot {
    Known(Arc<FileResult>),
    Open(Box<FileConversion>),
}

impl Slot {
    fn result(&self) -> &FileResult {
        match self {
            Self::Known(result) => result,
            Self::Open(draft) => &draft.result,
        }
    }
}

impl Run<'_> {
    /// `known` has an entry for each unit. Returns also each unit's result, which leaves out changes to `uses`.
    pub(crate) fn execute(
        &self,
        db: &mut Database,
        known: Vec<Option<Arc<FileResult>>>,
    ) -> Result<(Outcome, Vec<Arc<FileResult>>), Failure> {
        let open =
            |unit: &InputFile| Slot::Open(Box::new(FileConversion::new(unit.path.clone(), FileResult::default())));
        let mut slots: Vec<Slot> =
            self.inputs.units.iter().zip(known).map(|(unit, it)| it.map_or_else(|| open(unit), Slot::Known)).collect();
        let (last, done) = (self.schedule.last_stage(), AtomicUsize::new(0));
        let may_defer = self.options.keep_going && !self.options.force && last > 0;
        if may_defer {
            self.defer(db, &mut slots);
        }
        // A file is planned as soon as it is read, while it is still in the processor's cache.
        for stage in 0..=last {
            self.for_open(db, &mut slots, &done, |db, unit, draft| {
                if stage == 0 && !may_defer {
                    (draft.result.diagnostics, draft.result.is_skipped) = examine(db, self.inputs, unit);
                }
                if stage < last { self.convert(db, stage, unit, draft) } else { self.check(db, unit, draft) }
            });
            if stage == 0 {
                self.stop_at_unsound_files(&slots)?;
            }
            if stage < last {
                self.set_stage(db, stage + 1, slots.iter().map(Slot::result));
            }
        }
        let mut named: Vec<Named> = self.inputs.projects.iter().map(|_| Named::default()).collect();
        for (unit, slot) in self.inputs.units.iter().zip(&slots) {
            unit.project.into_iter().for_each(|project| named[project].add(slot.result()));
        }
        let notes = if self.task == Task::Convert { self.unstated_versions(db, &named)? } else { Vec::new() };
        let (plain, raised): (Vec<_>, Vec<_>) =
            self.inputs.units.iter().zip(slots).map(|(unit, slot)| self.finish(db, unit, slot, &named)).unzip();
        Ok((self.outcome(raised, notes)?, plain))
    }

    /// Examines the files, and leaves out those whose conversion depends on one that is broken.
    fn defer(&self, db: &Database, slots: &mut [Slot]) {
        self.for_open(db, slots, &AtomicUsize::new(0), |db, unit, draft| {
            (draft.result.diagnostics, draft.result.is_skipped) = examine(db, self.inputs, unit);
        });
        let is_fault = |it: &Diagnostic| it.severity == Severity::Error && it.code != Code::Deferred;
        let is_broken: Vec<bool> =
            slots.iter().map(Slot::result).map(|it| it.is_skipped && it.diagnostics.iter().any(is_fault)).collect();
        let waiting = if is_broken.contains(&true) { self.waiting(db, &is_broken) } else { Vec::new() };
        for (slot, range) in slots.iter_mut().zip(waiting) {
            if let (Slot::Open(draft), Some(range)) = (slot, range) {
                let error = Diagnostic::new(
                    Code::Deferred,
                    "a rule may concern this name, which leads through a file that cannot be read",
                )
                .help("this file is left as it is, and is converted together with that one");
                draft.unplaced.push((0, range, error));
                draft.result.is_skipped = true;
            }
        }
    }

    fn for_open(
        &self,
        db: &Database,
        slots: &mut [Slot],
        done: &AtomicUsize,
        work: impl Fn(&Database, &InputFile, &mut FileConversion) + Send + Sync,
    ) {
        let drafts =
            self.inputs.units.iter().zip(slots).filter_map(|(unit, slot)| {
                if let Slot::Open(draft) = slot { Some((unit, &mut **draft)) } else { None }
            });
        let mut drafts: Vec<(&InputFile, &mut FileConversion)> = drafts.collect();
        let total = drafts.len() * (self.schedule.passes.len() + 1);
        drafts.par_iter_mut().with_max_len(32).for_each_with(db.clone(), |db, (unit, draft)| {
            work(db, unit, draft);
            self.options.progress.iter().for_each(|progress| progress(done.fetch_add(1, Ordering::Relaxed) + 1, total));
        });
    }

    fn set_stage<'r>(&self, db: &mut Database, stage: u16, results: impl Iterator<Item = &'r FileResult>) {
        let edits = self
            .inputs
            .units
            .iter()
            .zip(results)
            .filter_map(|(unit, result)| {
                result
                    .edits
                    .iter()
                    .find(|(at, _)| *at == stage)
                    .map(|(_, edits)| (db.files().id(&unit.path), edits.clone()))
            })
            .collect::<Vec<_>>();
        db.files().clone().set_edits(db, moconv_source::TextVersion::after_steps(stage.into()), edits);
    }

    fn stop_at_unsound_files(&self, slots: &[Slot]) -> Result<(), Failure> {
        let skipped = slots.iter().map(Slot::result).filter(|result| result.is_skipped);
        let faults = self.inputs.unlisted.iter().chain(skipped.flat_map(|result| &result.diagnostics));
        let mut faults: Failure = faults.filter(|fault| fault.severity == Severity::Error).cloned().collect();
        // Without its annotation, nothing says what the other files of a package are written for.
        let is_top = |unit: &InputFile| {
            unit.path.ends_with(PACKAGE_FILE)
                && self.inputs.projects.iter().any(|it| it.path == unit.path && it.host.is_none())
        };
        let mut units = self.inputs.units.iter().zip(slots).filter(|(_, slot)| !slot.result().diagnostics.is_empty());
        if self.task == Task::Convert
            && let Some((_, slot)) = units.find(|(unit, slot)| slot.result().is_skipped && is_top(unit))
            && (self.options.keep_going && self.options.scripts.is_empty())
        {
            let help = "--keep-going cannot leave out the file that holds a package's `uses` annotation";
            return Err(slot.result().diagnostics.iter().map(|it| it.clone().help(help)).collect());
        }
        match faults.last_mut().filter(|_| !self.options.keep_going && self.task == Task::Convert) {
            Some(last) => last
                .help
                .push("mend this, or give --keep-going to convert the other files now and this one later".into()),
            None => return Ok(()),
        }
        Err(faults)
    }

    /// A file's result without its changes to `uses`, and with them.
    fn finish(
        &self,
        db: &Database,
        unit: &InputFile,
        slot: Slot,
        named: &[Named],
    ) -> (Arc<FileResult>, Arc<FileResult>) {
        let top = unit
            .project
            .filter(|&project| unit.enclosing.is_empty() && self.inputs.projects[project].path == unit.path);
        let raised = top.map(|project| {
            let mut draft = FileConversion::new(unit.path.clone(), slot.result().clone());
            if let Slot::Open(open) = &slot {
                draft.unplaced = open.unplaced.clone();
            }
            self.raise_uses(db, project, &named[project], &mut draft);
            Arc::new(draft.finish(db, self.options.in_converted_text))
        });
        let plain = match slot {
            Slot::Known(result) => result,
            Slot::Open(draft) => Arc::new(draft.finish(db, self.options.in_converted_text)),
        };
        (plain.clone(), raised.unwrap_or(plain))
    }

    fn outcome(&self, results: Vec<Arc<FileResult>>, notes: Vec<Diagnostic>) -> Result<Outcome, Failure> {
        let general =
            self.inputs.unlisted.iter().chain(&self.setting.notes).chain(&self.schedule.notes).cloned().chain(notes);
        let mut outcome = Outcome { diagnostics: general.collect(), ..Outcome::default() };
        outcome.diagnostics.extend(self.ledgers.lost_skipped(self.inputs).filter(|_| self.task == Task::Convert));
        let is_current = |library: &&Library| {
            (0..self.inputs.projects.len())
                .flat_map(|at| self.inputs.manifests(at))
                .any(|it| it.used(library.name).is_some())
        };
        for library in self.setting.libraries.iter().filter(|_| self.setting.upgrades.is_empty()).filter(is_current) {
            let version = library.target.as_ref().filter(|&target| Some(target) == library.installs[0].version());
            outcome.newest.extend(version.map(|it| (format!("{} {it}", library.name), library.install().path.clone())));
        }
        let spared = results.iter().filter(|result| result.is_spared).count();
        if spared > 0 {
            let message =
                format!("an earlier run has applied these rules to {spared} of the files, which are left as they are");
            outcome.diagnostics.push(Diagnostic::new(Code::AlreadyConverted, message));
        }
        let mut once = Vec::new();
        for (unit, result) in self.inputs.units.iter().zip(results) {
            for diagnostic in &result.diagnostics {
                // These are about a rule or a class, wherever it is met.
                if matches!(diagnostic.code, Code::ValuelessModifier | Code::RuleConflict) {
                    if once.contains(&diagnostic.related) {
                        continue;
                    }
                    once.push(diagnostic.related.clone());
                }
                outcome.diagnostics.push(diagnostic.clone());
            }
            if result.is_skipped {
                let upgrades =
                    self.setting.upgrades.iter().filter(|it| Some(it.project) == unit.project && !it.legs.is_empty());
                let version = |it: &Upgrade| {
                    Some((self.setting.libraries[it.library?].name.to_string(), it.from.as_ref()?.to_string()))
                };
                outcome.skipped.push((unit.path.clone(), upgrades.filter_map(version).collect()));
            }
            outcome.model_files += usize::from(unit.kind == FileKind::Model);
            outcome.files.extend((!result.edits.is_empty()).then(|| (unit.path.clone(), result)));
        }
        for upgrade in &self.setting.upgrades {
            let Some((library, from)) =
                upgrade.library.map(|at| &self.setting.libraries[at]).zip(upgrade.from.as_ref())
            else {
                continue;
            };
            let to = library.target.as_ref().map(ToString::to_string).unwrap_or_default();
            let upgraded = Upgraded { library: library.name.to_string(), from: from.to_string(), to };
            outcome
                .upgrades
                .extend((!outcome.upgrades.contains(&upgraded) && upgraded.from != upgraded.to).then_some(upgraded));
        }
        let fatal: Failure = outcome
            .diagnostics
            .iter()
            .filter(|it| matches!(it.code, Code::RuleConflict | Code::BadResult))
            .cloned()
            .collect();
        if fatal.is_empty() { Ok(outcome) } else { Err(fatal) }
    }
}
