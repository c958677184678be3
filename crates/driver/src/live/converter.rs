//! Converts some places of one file, and leaves the rest as it is.
//!
//! The passes are those of any conversion. Only some of the changes that they plan are carried out.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Message, OldVersion, message};
use moconv_parser::{Symbol, TextRange, parse_file};
use moconv_plan::{ChangeKind, VersionSigns, plan};
use moconv_project::{InputFile, Inputs, Library, Project, ScheduledStep, steps_of_file};
use moconv_resolve::PackageSet;
use moconv_rewrite::{Preview, preview, rewrite};
use moconv_rules::{Action, Anchor, Version};
use moconv_source::{Db, Edit, TextVersion, parse, range_before, stored_text};
use rustc_hash::FxHashMap;

use super::LiveCheck;
use super::revealed::{elements_with_rules, revealed};
use super::statements::Statements;
use crate::database::Database;

#[derive(Clone)]
pub struct CodeChange {
    pub old: String,
    /// It is empty for a modifier that is removed.
    pub new: String,
}

impl LiveCheck {
    pub(super) fn converter(&mut self, path: &Path, old: &OldVersion) -> Option<Converter<'_>> {
        let setup = self.setup.as_ref()?.as_ref().ok()?;
        let file = setup.input_at(path)?;
        let (selection, name, before) = (&setup.selection, Symbol::new(&old.library), setup.schedule.final_packages);
        let listed =
            selection.libraries.values().chain(&selection.input_libraries).find(|library| library.name == name);
        let library = listed.cloned().or_else(|| selection.unlisted_library(&self.db, before, name))?;
        // If `uses` names a still older version, the place may need the earlier scripts too.
        let found = Version::new(&old.version);
        let stated = setup.inputs.used_version(file.project?, library.name);
        let from = stated.filter(|&it| *it < found && library.route_from(it).is_some()).unwrap_or(&found);
        let project = setup.inputs.project_of(file)?;
        let (text, classes) = file.classes(&self.db, before, project)?;
        let statements = Statements::new(&self.db, parse(&self.db, text), &classes);
        let (steps, after) = steps_of_file(&mut self.db, &setup.inputs, selection, file, (&library, from));
        let (db, inputs) = (&mut self.db, &setup.inputs);
        Some(Converter { db, inputs, file, project, library, steps, package_sets: [before, after], statements })
    }
}

/// A change that a step has planned.
pub(super) struct PlannedChange {
    /// In the stored text.
    pub(super) range: TextRange,
    kind: ChangeKind,
    /// Whether the place is right neither in the next version, nor in the installed one, which may use a name anew.
    is_at_old_name: bool,
    pub(super) code: CodeChange,
    /// If it renames a class, the elements of that class that rules are about.
    pub(super) elements_with_rules: Vec<Symbol>,
}

impl PlannedChange {
    /// A name that both versions have may be the new one already, so to replace it can change the meaning.
    pub(super) fn is_rename(&self) -> bool {
        self.is_at_old_name && !self.kind.is_about_value()
    }

    /// Whether a fix that leaves it out gives code in which nothing shows that.
    pub(super) fn is_lost_in_silence(&self) -> bool {
        !self.is_at_old_name || self.kind == ChangeKind::ModifierAdded
    }
}

#[derive(Default)]
pub(super) struct Converted {
    pub(super) text: String,
    /// Those that were carried out.
    pub(super) changes: Vec<PlannedChange>,
    pub(super) problems: Vec<(TextRange, Message)>,
    /// The elements with rules that resolve only now, at places that were not converted.
    pub(super) revealed: Vec<(Symbol, Message)>,
}

impl Converted {
    pub(super) fn messages(&self) -> Vec<Message> {
        let own = self.problems.iter().map(|(_, message)| message);
        own.chain(self.revealed.iter().map(|(_, message)| message)).cloned().collect()
    }
}

pub(super) struct Converter<'a> {
    db: &'a mut Database,
    inputs: &'a Inputs,
    file: &'a InputFile,
    project: &'a Project,
    library: Library,
    steps: Vec<ScheduledStep>,
    /// What a check sees before the first step, and after the last.
    package_sets: [PackageSet; 2],
    pub(super) statements: Statements,
}

impl Converter<'_> {
    /// Carries out the changes that lie in a `wanted` range of the stored text, and that are `chosen`.
    ///
    /// Returns `None` if the result would not be Modelica.
    pub(super) fn convert(
        &mut self,
        wanted: impl Fn(TextRange) -> bool,
        chosen: fn(&PlannedChange) -> bool,
    ) -> Option<Converted> {
        let files = self.db.files().clone();
        let mut converted = Converted::default();
        let mut earlier: Vec<Arc<[Edit]>> = Vec::new();
        for step in &self.steps {
            let stored = |range| earlier.iter().rfold(range, |range, edits| range_before(range, edits));
            let edits = self.plan_step(step, stored, (&wanted, chosen), &mut converted)?;
            files.set_edits(self.db, step.version.next(), [(self.file.file, edits.clone())]);
            earlier.push(edits);
        }
        let stored = |range| earlier.iter().rfold(range, |range, edits| range_before(range, edits));
        converted.revealed = self.revealed_by(&converted.changes, stored, wanted);
        let text_after = |steps: usize| files.text(self.db, self.file.file, TextVersion::after_steps(steps));
        converted.text = text_after(self.steps.len()).content(self.db).as_ref().ok()?.0.clone();
        let errors_before = parse(self.db, text_after(0)).errors.len();
        (parse_file(&converted.text).errors.len() <= errors_before).then_some(converted)
    }

    fn revealed_by(
        &self,
        changes: &[PlannedChange],
        stored: impl Fn(TextRange) -> TextRange + Send + Sync,
        is_converted: impl Fn(TextRange) -> bool,
    ) -> Vec<(Symbol, Message)> {
        let mut names: Vec<Symbol> = changes.iter().flat_map(|change| &change.elements_with_rules).copied().collect();
        names.sort_unstable_by_key(|name| name.as_str());
        names.dedup();
        let own = self.file.file;
        let stored = |file: &InputFile, range| if file.file == own { stored(range) } else { range };
        let mut places = revealed(self.db, self.inputs, self.package_sets, &names, stored);
        places.retain(|place| place.file.file != own || !is_converted(place.range));
        let described = places.into_iter().map(|place| {
            let line = stored_text(self.db, &place.file.path).location(self.db, place.range).line;
            let start = format!("a rule may change the meaning of `{}` in `", place.name);
            (place.name, message![start, &place.file.path, format!("`, line {line}, which leads through this place")])
        });
        described.collect()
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
        let mut elements_by_class = FxHashMap::default();
        for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
            let tree = &syntax.tree;
            let Some(plan) = plan(db, class) else { continue };
            let signs = VersionSigns::new(db, class, step.next_version(db, &self.library))?;
            let mut operations = Vec::new();
            for change in plan.changes.iter().filter(|change| wanted(stored(change.subject.range(tree)))) {
                let range = stored(change.subject.range(tree));
                let is_at_old_name = signs.is_at_old_name(change) && self.statements.has_unresolved_name(range);
                let Preview { old, new, .. } = preview(change, &plan.changes, tree, source).ok()?;
                let renamed =
                    change.rule.iter().filter(|rule| matches!(rule.action, Action::Class(_) | Action::ClassIf { .. }));
                let elements_with_rules = renamed.flat_map(|rule| {
                    let elements = || elements_with_rules(db, &self.steps, step.version.steps(), &rule.class);
                    elements_by_class.entry(&rule.class).or_insert_with(elements).clone()
                });
                let (code, elements_with_rules) = (CodeChange { old, new }, elements_with_rules.collect());
                let planned = PlannedChange { range, kind: change.kind, is_at_old_name, code, elements_with_rules };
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
