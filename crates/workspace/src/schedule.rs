//! Puts the steps of all projects and libraries in one order, and makes the world in which each is planned.

use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{LibraryViewId, Package, PackageSet, UnaliasedFiles};
use moconv_rules::{Action, Script, rule_set};
use moconv_shims::OldLibrary;
use crate::old_cause::History;

use crate::database::Database;
use crate::inputs::Inputs;
use crate::ledger::Histories;
use crate::library::ScriptStep;
use crate::setting::LibrarySelection;
use moconv_source::Db;

/// One script, applied to all projects that need it next.
pub(crate) struct ScheduledStep {
    pub(crate) package_set: PackageSet,
    pub(crate) script: Script,
    /// For each project, its upgrade that this pass advances.
    pub(crate) upgrades: Vec<Option<usize>>,
}

pub(crate) struct Schedule {
    /// Pass `n` turns stage `n` into stage `n + 1`.
    pub(crate) passes: Vec<ScheduledStep>,
    /// The world after the last pass.
    pub(crate) last: PackageSet,
    pub(crate) notes: Vec<Diagnostic>,
}

struct Worlds<'a> {
    inputs: &'a Inputs,
    setting: &'a LibrarySelection,
    /// For each upgrade, the legs that it has yet to go.
    remaining: Vec<&'a [ScriptStep]>,
    /// The packages that are not converted, with the old versions that they are written for.
    libraries: Vec<(Package, Vec<OldLibrary>)>,
    missing: Vec<Symbol>,
}

impl Schedule {
    /// Without `ledgers`, no file counts as converted before.
    pub(crate) fn new(
        db: &mut Database,
        inputs: &Inputs,
        setting: &LibrarySelection,
        ledgers: Option<&Histories>,
    ) -> Self {
        let remaining = setting.upgrades.iter().map(|upgrade| &upgrade.legs[..]).collect();
        let mut worlds = Worlds { inputs, setting, remaining, libraries: Vec::new(), missing: setting.missing.clone() };
        let notes = worlds.add_libraries(db);
        let mut passes = Vec::new();
        // Upgrades are listed library by library. Of one library's, the project that is furthest behind goes first.
        while let Some(first) = worlds.remaining.iter().position(|legs| !legs.is_empty()) {
            let library = setting.upgrades[first].library;
            let same = || (0..setting.upgrades.len()).filter(|&at| setting.upgrades[at].library == library);
            let script =
                same().map(|at| worlds.remaining[at]).max_by_key(|legs| legs.len()).unwrap_or(worlds.remaining[first])
                    [0]
                .script;
            let mut upgrades = vec![None; inputs.projects.len()];
            for at in same().filter(|&at| worlds.remaining[at].first().is_some_and(|leg| leg.script == script)) {
                upgrades[setting.upgrades[at].project] = Some(at);
            }
            let converted = |at: &Option<usize>| {
                at.zip(ledgers).map(|(at, ledgers)| worlds.converted(db, at, script, ledgers)).unwrap_or_default()
            };
            let unaliased: Vec<UnaliasedFiles> = upgrades.iter().map(converted).collect();
            let package_set = worlds.package_set(db, passes.len(), &unaliased);
            upgrades.iter().flatten().for_each(|&at| worlds.remaining[at] = &worlds.remaining[at][1..]);
            passes.push(ScheduledStep { package_set, script, upgrades });
        }
        Self { last: worlds.package_set(db, passes.len(), &[]), passes, notes }
    }

    /// The files that say what the passes do.
    pub(crate) fn scripts(&self, db: &Database, setting: &LibrarySelection) -> Vec<Arc<std::path::Path>> {
        let beyond = setting.libraries.iter().flat_map(|library| &library.beyond).map(|leg| leg.script);
        let scripts = self.passes.iter().map(|pass| pass.script).chain(beyond).map(|script| script.text(db).path(db));
        scripts.chain(setting.libraries.iter().map(|library| &library.install().path)).cloned().collect()
    }

    pub(crate) fn last_stage(&self) -> u16 {
        self.passes.len() as u16
    }
}

impl Worlds<'_> {
    fn add_libraries(&mut self, db: &Database) -> Vec<Diagnostic> {
        let (setting, mut notes) = (self.setting, Vec::new());
        let package = |name, path: Arc<std::path::Path>| Package {
            name,
            file: db.files().id(&path),
            within: NamePath::default(),
            version: moconv_source::TextVersion::STORED,
            is_library: true,
            library_view: None,
            aliased_names: Arc::new([]),
            unaliased: UnaliasedFiles::default(),
        };
        for library in &setting.libraries {
            let others = library.installs.iter().filter(|install| install.path != library.install().path);
            for install in [library.install()].into_iter().chain(others) {
                let mut old_libraries = Vec::new();
                for used in setting.libraries.iter().filter(|used| used.name != library.name) {
                    let Some(version) = install.manifest.used(used.name) else { continue };
                    let installed =
                        used.install().version().and_then(|to| moconv_rules::route(&used.steps, version, to));
                    let legs = installed.and_then(|way| used.legs(db, &way).ok()).unwrap_or_default();
                    let Some(first) = legs.first() else { continue };
                    old_libraries.push(OldLibrary::new(
                        db,
                        used.name,
                        legs.iter().map(|leg| leg.script).collect(),
                        first.installed.as_ref().map(|it| db.files().id(it)),
                    ));
                    let is_input =
                        self.inputs.projects.iter().any(|it| it.path == install.path && !it.classes.is_empty());
                    if install.path == library.install().path && legs != used.beyond && !is_input {
                        let message = format!(
                            "{} is written for {} {version}, and needs converting too",
                            library.name, used.name
                        );
                        notes.push(
                            Diagnostic::new(Code::OldDependency, message)
                                .help("get a newer version of it, or convert it by itself"),
                        );
                    }
                }
                self.libraries.push((package(install.name, install.path.clone()), old_libraries));
            }
        }
        // Code may name a library that `uses` does not. Of several, one that lies beside a chosen library is taken.
        let shelf = |path: &std::path::Path| {
            path.ancestors().nth(if path.ends_with(moconv_files::PACKAGE_FILE) { 2 } else { 1 }).map(ToOwned::to_owned)
        };
        let shelves: Vec<_> = setting.libraries.iter().map(|library| shelf(&library.install().path)).collect();
        let mut rest: Vec<_> = setting
            .catalog
            .candidates()
            .filter(|(name, _)| !setting.libraries.iter().any(|it| it.name == *name))
            .collect();
        rest.sort_by_key(|(_, path)| !shelves.contains(&shelf(path)));
        self.libraries.extend(rest.into_iter().map(|(name, path)| (package(*name, path.clone()), Vec::new())));
        self.libraries.retain(|(library, _)| {
            !self.inputs.projects.iter().any(|it| it.path == *db.files().path(library.file) && !it.classes.is_empty())
        });

        let mut scripts: Vec<Script> = Vec::new();
        for script in setting.upgrades.iter().flat_map(|it| &it.legs).map(|leg| leg.script) {
            scripts.extend((!scripts.contains(&script)).then_some(script));
        }
        for (rule, _) in scripts.into_iter().flat_map(|script| rule_set(db, script).rules()) {
            if let Action::Class(target) | Action::ClassIf { target, .. } = &rule.action
                && target.len() > 1
                && !self.missing.contains(&target.head())
            {
                self.missing.push(target.head());
            }
        }
        notes
    }

    /// The old versions that a project is written for; first that of the library which is converted next.
    fn old_libraries(&self, db: &Database, project: usize) -> Vec<OldLibrary> {
        let upgrades = || self.setting.upgrades.iter().zip(&self.remaining).filter(|(it, _)| it.project == project);
        let mut old_libraries: Vec<(bool, OldLibrary)> = Vec::new();
        for (_, legs) in upgrades().filter(|(it, legs)| it.library.is_none() && !legs.is_empty()) {
            old_libraries
                .push((false, OldLibrary::new(db, Symbol::EMPTY, legs.iter().map(|leg| leg.script).collect(), None)));
        }
        for (index, library) in self.setting.libraries.iter().enumerate() {
            let legs = upgrades().find(|(it, _)| it.library == Some(index)).map_or(&[][..], |(_, legs)| legs);
            let Some(mut old_library) =
                library.old_library(db, legs).filter(|_| self.inputs.projects[project].path != library.install().path)
            else {
                continue;
            };
            // A package that the rules absorb is the user's own, if it is among the inputs.
            let is_input =
                |head: Symbol| self.inputs.projects.iter().flat_map(|it| &it.classes).any(|(name, _)| *name == head);
            old_library.top_level_names.retain(|&head| head == library.name || !is_input(head));
            old_libraries.push((legs.is_empty(), old_library));
        }
        old_libraries.sort_by_key(|(is_done, _)| *is_done);
        old_libraries.into_iter().map(|(_, old_library)| old_library).collect()
    }

    /// The files of a project that are past a script already, and so are written for the newer version.
    fn converted(&self, db: &Database, upgrade: usize, script: Script, ledgers: &Histories) -> UnaliasedFiles {
        let upgrade = &self.setting.upgrades[upgrade];
        let own =
            self.inputs.units.iter().filter(|unit| unit.project == Some(upgrade.project)).map(|unit| unit.path.clone());
        if upgrade.catching_up.contains(&script) {
            return UnaliasedFiles {
                files: Arc::new(own.filter(|path| ledgers.was_skipped(path)).map(|it| db.files().id(&it)).collect()),
                is_inverted: true,
            };
        }
        // With --from, a part of a package may be older than its `uses` says.
        let library = upgrade.library.map(|at| &self.setting.libraries[at]);
        let stated = library.and_then(|library| {
            let version = self.inputs.manifests(upgrade.project).find_map(|manifest| manifest.used(library.name))?;
            library.legs(db, &library.route_from(version)?).ok()
        });
        if self.inputs.projects[upgrade.project].is_partial
            && stated.is_some_and(|legs| legs.iter().all(|leg| leg.script != script))
        {
            return UnaliasedFiles { files: Arc::new(own.map(|it| db.files().id(&it)).collect()), is_inverted: true };
        }
        UnaliasedFiles {
            files: Arc::new(
                ledgers.converted_by(db, script, upgrade.guard(script)).map(|it| db.files().id(&it)).collect(),
            ),
            is_inverted: false,
        }
    }

    /// `exempt` has an entry for each project, or none.
    fn package_set(&self, db: &mut Database, stage: usize, unaliased: &[UnaliasedFiles]) -> PackageSet {
        let mut projects: Vec<usize> = (0..self.inputs.projects.len()).collect();
        projects.sort_by_key(|&at| self.inputs.projects[at].host.is_some());
        let mut packages = Vec::new();
        for at in projects {
            let (project, old_libraries) = (&self.inputs.projects[at], self.old_libraries(db, at));
            packages.extend(project.classes.iter().map(|&(name, _)| {
                let (path, within) = (project.path.clone(), project.within.clone());
                (
                    Package {
                        name,
                        file: db.files().id(&path),
                        within,
                        version: moconv_source::TextVersion::after_steps(stage),
                        is_library: false,
                        library_view: None,
                        aliased_names: Arc::new([]),
                        unaliased: unaliased.get(at).cloned().unwrap_or_default(),
                    },
                    old_libraries.clone(),
                )
            }));
        }
        // A model among the resources must not hide a library.
        let hosted = packages.iter().position(|(package, _)| {
            self.inputs.projects.iter().any(|it| it.path == *db.files().path(package.file) && it.host.is_some())
        });
        let at = hosted.unwrap_or(packages.len());
        packages.splice(at..at, self.libraries.iter().cloned());

        let mut dialects: Vec<(Vec<OldLibrary>, LibraryViewId, Arc<[Symbol]>)> = Vec::new();
        for (package, old_libraries) in packages.iter_mut().filter(|(_, old_libraries)| !old_libraries.is_empty()) {
            let known = dialects.iter().position(|(other, _, _)| other == old_libraries).unwrap_or_else(|| {
                let aliased_names =
                    old_libraries.iter().flat_map(|old_library| old_library.top_level_names.clone()).collect();
                dialects.push((
                    old_libraries.clone(),
                    db.set_library_view(stage, dialects.len(), old_libraries.clone()),
                    aliased_names,
                ));
                dialects.len() - 1
            });
            (package.library_view, package.aliased_names) = (Some(dialects[known].1), dialects[known].2.clone());
        }
        db.set_package_set(stage, packages.into_iter().map(|(package, _)| package).collect(), self.missing.clone())
    }
}

/// The older versions whose names a project may still hold: first those that it was just converted from.
pub(crate) fn histories(db: &Database, setting: &LibrarySelection, project: usize) -> Vec<History> {
    let scripts = |legs: &[ScriptStep]| legs.iter().map(|leg| leg.script).collect::<Vec<_>>();
    let mut found = Vec::new();
    for upgrade in setting.upgrades.iter().filter(|it| it.project == project && !it.legs.is_empty()) {
        let name = upgrade.library.map_or(Symbol::EMPTY, |at| setting.libraries[at].name);
        found.push(History {
            version: upgrade.from.clone(),
            old_library: OldLibrary::new(db, name, scripts(&upgrade.legs), None),
            is_applied: true,
        });
    }
    for library in &setting.libraries {
        let mut starts: Vec<_> = library.steps.iter().filter(|step| step.source.is_some()).collect();
        starts.sort_by(|a, b| b.from.cmp(&a.from));
        starts.dedup_by(|a, b| a.manifest == b.manifest && a.range == b.range);
        for step in starts.into_iter().take(20) {
            let legs = library.route_from(&step.from).and_then(|way| library.legs(db, &way).ok()).unwrap_or_default();
            let history = || History {
                version: Some(step.from.clone()),
                old_library: OldLibrary::new(db, library.name, scripts(&legs), None),
                is_applied: false,
            };
            found.extend((!legs.is_empty()).then(history));
        }
    }
    found
}
