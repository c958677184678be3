//! Takes one file through one pass.

use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_files::decode;
use moconv_plan::{Change, ChangeKind, plan, plan_results};
use moconv_resolve::PackageId;
use moconv_rewrite::rewrite;
use moconv_rules::{Action, Rule};
use moconv_source::{Db, Edit, parse};

use crate::Finding;
use crate::database::Database;
use crate::draft::{FileConversion, PendingChange, rule_place};
use crate::inputs::{FileKind, InputFile};
use crate::ledger::{Application, HistoryStatus, marks};
use crate::run::Run;

/// Tables of data have the extension of scripts too, and are much larger.
pub const MAX_SIMULATION_SCRIPT: usize = 256 << 10;

#[derive(Default)]
struct Converted {
    edits: Vec<Edit>,
    kinds: Vec<ChangeKind>,
    sketches: Vec<PendingChange>,
    findings: Vec<(moconv_parser::TextRange, Finding)>,
    gained: Vec<String>,
    /// The rules that change something, each once.
    rules: Vec<Arc<Rule>>,
}

impl Converted {
    fn note(&mut self, kind: ChangeKind, rule: Option<&Arc<Rule>>) {
        self.kinds.push(kind);
        self.rules.extend(rule.filter(|rule| !self.rules.iter().any(|other| Arc::ptr_eq(other, rule))).cloned());
    }
}

impl Run<'_> {
    pub(crate) fn convert(&self, db: &Database, stage: u16, unit: &InputFile, draft: &mut FileConversion) {
        let pass = &self.schedule.passes[usize::from(stage)];
        let project = unit.project.or_else(|| pass.upgrades.iter().position(Option::is_some));
        let Some((project, upgrade)) = project.and_then(|at| Some((at, &self.setting.upgrades[pass.upgrades[at]?])))
        else {
            return;
        };
        if draft.result.is_skipped
            || (upgrade.catching_up.contains(&pass.script) && !self.ledgers.was_skipped(&unit.path))
        {
            return;
        }
        let converted = match unit.kind {
            FileKind::Model => self.model(db, stage, unit, project),
            _ => self.simulation_script(db, stage, unit, project, !draft.result.edits.is_empty()),
        };
        let Some(converted) = converted else { return };
        let fired = || marks(db, pass.script, &converted.rules);
        if let Some(first) = converted.edits.first().filter(|_| !self.options.force) {
            match self.ledgers.standing(db, &unit.path, pass.script, upgrade.guard(pass.script), fired) {
                HistoryStatus::Unconverted => {}
                HistoryStatus::Converted => return draft.result.is_spared = true,
                standing @ (HistoryStatus::EditedSince | HistoryStatus::PerhapsMoved) => {
                    let message = match standing {
                        HistoryStatus::PerhapsMoved => {
                            "these rules have converted a file that is gone now, and this may be it under a new name"
                        }
                        _ => "these rules have converted the file before, and it or the script has been edited since",
                    };
                    let error = Diagnostic::new(Code::EditedSince, message)
                        .help("it is left as it is, as a rule that is applied twice can change values")
                        .help("look at the changes with --force --diff, and apply them with --force");
                    return draft.unplaced.push((stage, first.range, error));
                }
            }
        }
        if (self.options.in_converted_text || self.options.excluded.is_some()) && !converted.edits.is_empty() {
            let library = upgrade.library.filter(|_| upgrade.is_guarded);
            let raised = library.and_then(|at| self.setting.libraries[at].target.as_ref());
            let application = Application::new(db, &unit.path, pass.script, raised, fired());
            draft.result.applied.push(application);
        }
        for (range, finding) in converted.findings {
            let diagnostic = finding.map_locations(|it| match it {
                moconv_rules::Anchor::Rule(_, rule) => rule_place(db, pass.script, &rule),
                _ => None,
            });
            draft.unplaced.push((stage, range, diagnostic));
        }
        converted.kinds.into_iter().for_each(|kind| draft.result.count(kind));
        draft.result.gained.extend(converted.gained);
        draft.advance(db, stage, Some(pass.script), converted.edits, converted.sketches);
    }

    fn model(&self, db: &Database, stage: u16, unit: &InputFile, project: usize) -> Option<Converted> {
        let package_set = self.schedule.passes[usize::from(stage)].package_set;
        let (text, classes) = unit.classes(db, package_set, &self.inputs.projects[project])?;
        let (source, mut converted) = (text.source(db), Converted::default());
        for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
            let Some(plan) = plan(db, class) else { continue };
            converted.edits.extend(rewrite(
                &syntax.tree,
                source,
                plan.changes.iter().flat_map(|change| &change.operations),
            ));
            plan.changes.iter().for_each(|change| converted.note(change.kind, change.rule.as_ref()));
            let listed =
                plan.changes.iter().filter(|change| self.options.details || change.kind == ChangeKind::ModifierRemoved);
            converted
                .sketches
                .extend(listed.map(|change| PendingChange::of(change, &plan.changes, &syntax.tree, source)));
            converted.findings.extend(
                plan.diagnostics.iter().map(|finding| (crate::span_of(finding).range(&syntax.tree), finding.clone())),
            );
            converted.findings.extend(plan.changes.iter().filter_map(|change| {
                Some((
                    change.subject.range(&syntax.tree),
                    self.second_rescaling(project, change, self.schedule.passes[usize::from(stage)].script)?,
                ))
            }));
            converted.gained.extend(plan.gained.iter().map(ToString::to_string));
        }
        Some(converted)
    }

    /// `--script` and `--from` go against `uses`, and a rule that rescales a value cannot tell an old one from a new one.
    fn second_rescaling(&self, project: usize, change: &Change, script: moconv_rules::Script) -> Option<Finding> {
        let rule = change.rule.as_ref().filter(|_| change.kind == ChangeKind::ModifierRecomputed)?;
        let Action::Modifiers(lists) = &rule.action else { return None };
        let library = self.setting.libraries.iter().find(|library| library.name == rule.class.head())?;
        let used = self.inputs.manifests(project).find_map(|manifest| manifest.used(library.name))?;
        let is_current = library.route_from(used)?.iter().all(|step| step.source.is_none())
            && library.steps.iter().any(|step| step.source.is_some());
        let message = format!(
            "`{}` is recomputed, though `uses` says that the model is written for {} {used}",
            lists.rescaled().next()?,
            library.name
        );
        let help = "if this value was converted before, put it back";
        is_current.then(|| {
            Finding::new(Code::ChangedMeaning, message)
                .help(help)
                .with_related(moconv_diagnostics::Relation::Rule, moconv_rules::Anchor::Rule(script, rule.clone()))
        })
    }

    /// Scripts are many and seldom change, so one becomes an input of the database only when it does.
    fn simulation_script(
        &self,
        db: &Database,
        stage: u16,
        unit: &InputFile,
        project: usize,
        is_changed: bool,
    ) -> Option<Converted> {
        let (project, package_set) =
            (&self.inputs.projects[project], self.schedule.passes[usize::from(stage)].package_set);
        let root = PackageId::new(db, package_set, project.classes.first()?.0, Some(db.files().id(&project.path)));
        let named = unit.named_model();
        if !is_changed {
            let bytes = db.files().storage().read_small(&unit.path, MAX_SIMULATION_SCRIPT).ok()??;
            let (text, _) = decode(bytes, |_| true).ok()?;
            plan_results(db, root, named.clone(), &text).first()?;
        }
        let (source, mut converted) = (
            db.files()
                .text(db, db.files().id(&unit.path), moconv_source::TextVersion::after_steps(stage.into()))
                .source(db),
            Converted::default(),
        );
        for name in plan_results(db, root, named, source) {
            let (kind, range) = (ChangeKind::ResultName, name.edit.range);
            converted.note(kind, name.rule.as_ref());
            let sketch = || PendingChange {
                kind,
                range,
                old: source[range].to_owned(),
                new: name.edit.text.clone(),
                rule: name.rule.clone(),
            };
            converted.sketches.extend(self.options.details.then(sketch));
            converted.edits.push(name.edit);
        }
        Some(converted)
    }
}
