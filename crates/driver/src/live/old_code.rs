//! Converts single places of a file that are written for an old version of a library, and leaves the rest as it is.
//!
//! The passes are those of any conversion. Only some of the changes that they plan are carried out.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Message, OldVersion};
use moconv_parser::{Symbol, TextRange, parse_file};
use moconv_plan::{ChangeKind, VersionSigns, plan};
use moconv_project::{InputFile, Library, Project, ScheduledStep, steps_of_file};
use moconv_rewrite::{Preview, preview, rewrite};
use moconv_rules::{Anchor, Version};
use moconv_source::{Db, Edit, TextVersion, parse, range_before};

use super::LiveCheck;
use super::statements::Statements;
use crate::database::Database;

/// The text of a file after some of its places have been converted.
pub struct OldCodeFix {
    pub text: String,
    pub renames: Vec<CodeChange>,
    /// The values that the fix changes.
    pub changed_values: Vec<CodeChange>,
    /// The changes that the rules ask for in the same statement, that the fix leaves out, and of which no diagnostic
    /// would remind the user.
    pub skipped_values: Vec<CodeChange>,
    /// What a conversion would report at these places.
    pub problems: Vec<Message>,
}

#[derive(Clone)]
pub struct CodeChange {
    pub old: String,
    /// It is empty for a modifier that is removed.
    pub new: String,
}

impl OldCodeFix {
    /// Whether it only gives things their new names, and loses nothing by that.
    pub fn is_safe(&self) -> bool {
        self.changed_values.is_empty() && self.skipped_values.is_empty() && self.problems.is_empty()
    }
}

impl LiveCheck {
    /// The ways to convert the statement around `place`, which is written for `old`: as a whole, and its names alone.
    pub fn fixes_at(&mut self, path: &Path, place: TextRange, old: &OldVersion) -> Vec<OldCodeFix> {
        let Some(mut converter) = self.converter(path, old) else { return Vec::new() };
        let statements = converter.statements.with_dependents(place);
        let is_inside =
            |range: TextRange| statements.iter().any(|it| it.contains_range(range)) || range.contains_range(place);
        let Some(whole) = converter.convert(is_inside, |_| true) else { return Vec::new() };
        let taken = |it: &&PlannedChange| it.range.intersect(place).is_some();
        let mut fixes = Vec::new();
        if whole.changes.iter().any(|it| !it.is_rename()) && whole.changes.iter().filter(taken).any(|it| it.is_rename())
        {
            fixes.extend(converter.convert(is_inside, PlannedChange::is_rename).map(|names| OldCodeFix {
                renames: shown(&names.changes, |_| true),
                text: names.text,
                changed_values: Vec::new(),
                skipped_values: shown(&whole.changes, PlannedChange::is_lost_in_silence),
                problems: whole.messages(),
            }));
        }
        if whole.changes.iter().any(|it| taken(&it)) {
            fixes.push(OldCodeFix {
                renames: shown(&whole.changes, PlannedChange::is_rename),
                changed_values: shown(&whole.changes, |it| !it.is_rename()),
                skipped_values: Vec::new(),
                problems: whole.messages(),
                text: whole.text,
            });
        }
        fixes.sort_by_key(|fix| !fix.skipped_values.is_empty());
        fixes
    }

    /// The text with the new names in every statement in which that is [safe](OldCodeFix::is_safe).
    pub fn with_safe_renames(&mut self, path: &Path, old: &OldVersion) -> Option<String> {
        let mut converter = self.converter(path, old)?;
        let all = converter.convert(|_| true, |_| true)?;
        let doubts = all.changes.iter().filter(|it| it.is_lost_in_silence()).map(|it| it.range);
        let doubts: Vec<TextRange> = doubts.chain(all.problems.iter().map(|&(range, _)| range)).collect();
        let statements = &converter.statements;
        let has_doubt = |range: &TextRange| doubts.iter().any(|doubt| range.contains_range(*doubt));
        let mut unsafe_statements = statements.with_unresolved_names();
        unsafe_statements.retain(|&it| !doubts.is_empty() && statements.with_dependents(it).iter().any(has_doubt));
        let is_safe = |range: TextRange| unsafe_statements.iter().all(|it| !it.contains_range(range));
        Some(converter.convert(is_safe, PlannedChange::is_rename)?.text)
    }

    fn converter(&mut self, path: &Path, old: &OldVersion) -> Option<Converter<'_>> {
        let setup = self.setup.as_ref()?.as_ref().ok()?;
        let file = setup.input_at(path)?;
        let library = setup.selection.all_libraries().find(|library| library.name == Symbol::new(&old.library))?;
        // If `uses` names a still older version, the place may need the earlier scripts too.
        let found = Version::new(&old.version);
        let stated = setup.inputs.used_version(file.project?, library.name);
        let from = stated.filter(|&it| *it < found && library.route_from(it).is_some()).unwrap_or(&found);
        let project = setup.inputs.project_of(file)?;
        let (text, classes) = file.classes(&self.db, setup.schedule.final_packages, project)?;
        let statements = Statements::new(&self.db, parse(&self.db, text), &classes);
        let steps = steps_of_file(&mut self.db, &setup.inputs, &setup.selection, file, (library, from));
        Some(Converter { db: &mut self.db, file, project, library, steps, statements })
    }
}

/// The changes that are `wanted`. If a later step goes on from the result of an earlier one, the two count as one.
fn shown(changes: &[PlannedChange], wanted: fn(&PlannedChange) -> bool) -> Vec<CodeChange> {
    let mut shown: Vec<CodeChange> = Vec::new();
    for code in changes.iter().filter(|it| wanted(it)).map(|it| &it.code) {
        match shown.iter_mut().find(|earlier| earlier.new == code.old) {
            Some(earlier) => earlier.new.clone_from(&code.new),
            None => shown.push(code.clone()),
        }
    }
    shown
}

/// A change that a step has planned.
struct PlannedChange {
    /// In the stored text.
    range: TextRange,
    kind: ChangeKind,
    /// Whether the place is right neither in the next version, nor in the installed one, which may use a name anew.
    is_at_old_name: bool,
    code: CodeChange,
}

impl PlannedChange {
    /// A name that both versions have may be the new one already, so to replace it can change the meaning.
    fn is_rename(&self) -> bool {
        self.is_at_old_name && !self.kind.is_about_value()
    }

    /// Whether a fix that leaves it out gives code in which nothing shows that.
    fn is_lost_in_silence(&self) -> bool {
        !self.is_at_old_name || self.kind == ChangeKind::ModifierAdded
    }
}

#[derive(Default)]
struct Converted {
    text: String,
    /// Those that were carried out.
    changes: Vec<PlannedChange>,
    problems: Vec<(TextRange, Message)>,
}

impl Converted {
    fn messages(&self) -> Vec<Message> {
        self.problems.iter().map(|(_, message)| message.clone()).collect()
    }
}

struct Converter<'a> {
    db: &'a mut Database,
    file: &'a InputFile,
    project: &'a Project,
    library: &'a Library,
    steps: Vec<ScheduledStep>,
    statements: Statements,
}

impl Converter<'_> {
    /// Carries out the changes that lie in a `wanted` range of the stored text, and that are `chosen`.
    ///
    /// Returns `None` if the result would not be Modelica.
    fn convert(&mut self, wanted: impl Fn(TextRange) -> bool, chosen: fn(&PlannedChange) -> bool) -> Option<Converted> {
        let files = self.db.files().clone();
        let mut converted = Converted::default();
        let mut earlier: Vec<Arc<[Edit]>> = Vec::new();
        for step in &self.steps {
            let stored = |range| earlier.iter().rfold(range, |range, edits| range_before(range, edits));
            let edits = self.plan_step(step, stored, (&wanted, chosen), &mut converted)?;
            files.set_edits(self.db, step.version.next(), [(self.file.file, edits.clone())]);
            earlier.push(edits);
        }
        let text_after = |steps: usize| files.text(self.db, self.file.file, TextVersion::after_steps(steps));
        converted.text = text_after(self.steps.len()).content(self.db).as_ref().ok()?.0.clone();
        let errors_before = parse(self.db, text_after(0)).errors.len();
        (parse_file(&converted.text).errors.len() <= errors_before).then_some(converted)
    }

    fn plan_step(
        &self,
        step: &ScheduledStep,
        stored: impl Fn(TextRange) -> TextRange,
        (wanted, chosen): (impl Fn(TextRange) -> bool, fn(&PlannedChange) -> bool),
        converted: &mut Converted,
    ) -> Option<Arc<[Edit]>> {
        let db = &*self.db;
        let (text, classes) = self.file.classes(db, step.package_set, self.project)?;
        let source = text.source(db);
        let mut edits = Vec::new();
        for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
            let tree = &syntax.tree;
            let Some(plan) = plan(db, class) else { continue };
            let signs = VersionSigns::new(db, class, step.next_version(db, self.library))?;
            let mut operations = Vec::new();
            for change in plan.changes.iter().filter(|change| wanted(stored(change.subject.range(tree)))) {
                let range = stored(change.subject.range(tree));
                let is_at_old_name = signs.is_at_old_name(change) && self.statements.has_unresolved_name(range);
                let Preview { old, new, .. } = preview(change, &plan.changes, tree, source).ok()?;
                let planned = PlannedChange { range, kind: change.kind, is_at_old_name, code: CodeChange { old, new } };
                if chosen(&planned) {
                    operations.extend(&change.operations);
                    converted.changes.push(planned);
                }
            }
            edits.extend(rewrite(tree, source, operations));
            for diagnostic in &plan.diagnostics {
                if let Some(Anchor::Code(span)) = diagnostic.location
                    && wanted(stored(span.range(tree)))
                {
                    converted.problems.push((stored(span.range(tree)), diagnostic.message.clone()));
                }
            }
        }
        Edit::sort(&mut edits);
        Edit::validate(source, &edits).ok()?;
        Some(edits.into())
    }
}

impl Drop for Converter<'_> {
    /// Later edits of the file need not be followed through the steps.
    fn drop(&mut self) {
        for step in &self.steps {
            self.db.files().clone().set_edits(self.db, step.version.next(), []);
        }
    }
}
