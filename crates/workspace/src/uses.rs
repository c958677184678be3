//! Decides what the `uses` annotations say after a run, and what they fail to say.

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_parser::Symbol;
use moconv_plan::{UsesUpdate, plan_uses};
use moconv_rewrite::rewrite;
use moconv_rules::Manifest;
use moconv_source::{Db, parse};

use crate::database::Database;
use crate::draft::{FileConversion, PendingChange};
use crate::outcome::{Failure, FileResult};
use crate::run::Run;

/// What the converted files of one project name.
#[derive(Default)]
pub(crate) struct Named {
    libraries: Vec<Symbol>,
    gained: Vec<Symbol>,
    strangers: Vec<Symbol>,
    has_skipped: bool,
}

impl Named {
    pub(crate) fn add(&mut self, result: &FileResult) {
        for (all, names) in [
            (&mut self.libraries, &result.libraries),
            (&mut self.gained, &result.gained),
            (&mut self.strangers, &result.strangers),
        ] {
            for name in names.iter().map(|name| Symbol::new(name)) {
                all.extend((!all.contains(&name)).then_some(name));
            }
        }
        self.has_skipped |= result.is_skipped;
    }
}

impl Run<'_> {
    /// The last stage of the file at the top of a project.
    pub(crate) fn raise_uses(&self, db: &Database, project: usize, named: &Named, draft: &mut FileConversion) {
        let (own, stage) = (&self.inputs.projects[project], self.schedule.last_stage());
        if own.is_partial || draft.result.is_skipped || !self.setting.upgrades.iter().any(|it| it.project == project) {
            return;
        }
        let text = db.files().text(db, db.files().id(&own.path), moconv_source::TextVersion::after_steps(stage.into()));
        let (mut edits, mut sketches) = (Vec::new(), Vec::new());
        for (class, (_, manifest)) in parse(db, text).top_level().zip(&own.classes) {
            // A class without `uses` goes by its host's, and only a top-level class may have one.
            if manifest.uses.is_empty() && (own.host.is_some() || !own.within.is_empty()) {
                continue;
            }
            let changes = plan_uses(class.tree.root(), &self.update(db, project, manifest, named));
            edits.extend(rewrite(&class.tree, text.source(db), changes.iter().flat_map(|change| &change.operations)));
            changes.iter().for_each(|change| draft.result.count(change.kind));
            sketches.extend(
                changes
                    .iter()
                    .filter(|_| self.options.details)
                    .map(|it| PendingChange::of(it, &[], &class.tree, text.source(db))),
            );
        }
        draft.advance(db, stage, None, edits, sketches);
    }

    fn update(&self, db: &Database, project: usize, manifest: &Manifest, named: &Named) -> UsesUpdate {
        let is_listed = |name: Symbol| manifest.uses.iter().any(|it| it.library == name);
        let (mut update, mut fallback) = (UsesUpdate::default(), None);
        let upgrades = self.setting.upgrades.iter().filter(|upgrade| upgrade.project == project);
        for library in upgrades.filter_map(|upgrade| upgrade.library).map(|at| &self.setting.libraries[at]) {
            let Some(target) = &library.target else { continue };
            fallback = Some(target);
            if manifest.used(library.name) != Some(target)
                && (is_listed(library.name) || named.libraries.contains(&library.name))
            {
                update.set.push((library.name, target.to_string()));
            }
        }
        // With --script, only --to can say what the version has become.
        for (name, version) in self.options.to.iter().filter(|_| !self.options.scripts.is_empty()) {
            update.set.push((Symbol::new(name), version.clone()));
        }
        let is_own = |name: Symbol| self.inputs.projects[project].classes.iter().any(|(own, _)| *own == name);
        for &name in
            named.gained.iter().filter(|&&name| named.libraries.contains(&name) && !is_listed(name) && !is_own(name))
        {
            // Of a library that comes with the converted one, take the version that came with it.
            let installs = self.setting.catalog.installs(db, name);
            let matching = installs.iter().find(|it| it.version() == fallback).or(installs.first());
            let version = matching
                .and_then(|install| install.version())
                .or(fallback)
                .filter(|_| !update.set.iter().any(|(it, _)| *it == name));
            update.set.extend(version.map(|version| (name, version.to_string())));
        }
        update.remove = self.setting.absorbed(db);
        update.remove.retain(|name| !named.libraries.contains(name) && !named.has_skipped);
        update.set.retain(|(name, _)| !update.remove.contains(name));
        update
    }

    /// Fails if no version is known of any library that the models use, and otherwise notes what is left open.
    pub(crate) fn unstated_versions(&self, db: &Database, named: &[Named]) -> Result<Vec<Diagnostic>, Failure> {
        let mut notes: Vec<Diagnostic> = Vec::new();
        let is_any_stated = (0..named.len())
            .flat_map(|at| self.inputs.manifests(at))
            .flat_map(|it| &it.uses)
            .any(|it| it.version.is_some());
        let is_clueless = !is_any_stated && self.options.from.is_empty();
        for (at, (project, named)) in self.inputs.projects.iter().zip(named).enumerate() {
            let Some((own, _)) = project.classes.first() else { continue };
            if project.is_partial
                && self
                    .setting
                    .upgrades
                    .iter()
                    .any(|it| it.project == at && it.library.is_some() && self.options.from.is_empty())
            {
                let message = format!("only a part of {own} is converted, so its `uses` annotation stays as it is");
                notes.push(
                    Diagnostic::new(Code::UsesKept, message)
                        .help("converting the whole package raises it, and skips these files"),
                );
            }
            let is_stated = |name: Symbol| {
                self.inputs.manifests(at).any(|it| it.used(name).is_some())
                    || self.options.from.iter().any(|(it, _)| it == name.as_str())
                    || named.gained.contains(&name)
            };
            let strangers = named.strangers.iter().filter(|_| is_clueless && named.libraries.is_empty()).take(1);
            for &name in named
                .libraries
                .iter()
                .chain(strangers)
                .filter(|&&name| !is_stated(name) && self.options.scripts.is_empty())
            {
                let installs = self.setting.catalog.installs(db, name);
                let newest = installs.iter().flat_map(|it| &it.manifest.conversions).flat_map(|it| &it.from).max();
                if newest.is_none() && !named.strangers.contains(&name) {
                    continue;
                }
                let example = newest.map_or("VERSION".to_owned(), ToString::to_string);
                let message =
                    format!("{own} has no `uses` annotation that says which version of {name} it is written for");
                let mut note = Diagnostic::new(Code::NoVersion, message)
                    .help(format!("give the version, as in `--from {name}={example}`"));
                note.help.extend(
                    newest
                        .is_none()
                        .then(|| format!("and with -L, the folder of the version of {name} to convert to").into()),
                );
                note.severity = if is_clueless { Severity::Error } else { Severity::Warning };
                notes.extend((!notes.iter().any(|it| it.help == note.help)).then_some(note));
            }
        }
        if notes.iter().any(|note| note.severity == Severity::Error) { Err(notes) } else { Ok(notes) }
    }
}
