//! The libraries that a run involves, and what each project has yet to go through.

use std::collections::VecDeque;
use std::path::PathBuf;

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_parser::Symbol;
use moconv_rules::{Script, Version, rule_set};
use moconv_source::Db;

use crate::catalog::Catalog;
use crate::database::Database;
use crate::inputs::{Inputs, canonical};
use crate::ledger::Histories;
use crate::library::{Library, ScriptStep, load_script, place};
use crate::options::{Options, Task};
use crate::outcome::Failure;

/// One project's way through one library's versions.
#[derive(Clone, Debug)]
pub(crate) struct Upgrade {
    pub(crate) project: usize,
    /// Into [`LibrarySelection::libraries`]; `None` for scripts given by the user.
    pub(crate) library: Option<usize>,
    pub(crate) from: Option<Version>,
    pub(crate) legs: Vec<ScriptStep>,
    /// The scripts that only the files which an earlier run skipped still need.
    pub(crate) catching_up: Vec<Script>,
    /// Whether `uses` says that it is due, and will say that it is done.
    pub(crate) is_guarded: bool,
}

impl Upgrade {
    /// The version in `uses`, if it is that which makes a script due.
    pub(crate) fn guard(&self, script: Script) -> Option<&Version> {
        self.from.as_ref().filter(|_| self.is_guarded && !self.catching_up.contains(&script))
    }
}

pub(crate) struct LibrarySelection {
    pub(crate) catalog: Catalog,
    /// Each after those that it uses.
    pub(crate) libraries: Vec<Library>,
    pub(crate) missing: Vec<Symbol>,
    pub(crate) upgrades: Vec<Upgrade>,
    pub(crate) notes: Vec<Diagnostic>,
}

fn versions(pairs: &[(String, String)]) -> Vec<(Symbol, Version)> {
    pairs.iter().map(|(library, version)| (Symbol::new(library), Version::new(version))).collect()
}

fn version_in(pairs: &[(Symbol, Version)], library: Symbol) -> Option<&Version> {
    pairs.iter().rfind(|(name, _)| *name == library).map(|(_, version)| version)
}

impl LibrarySelection {
    /// `given` are the canonical paths given with `-L`.
    pub(crate) fn new(
        db: &Database,
        options: &Options,
        task: Task,
        given: &[PathBuf],
        inputs: &mut Inputs,
        ledgers: &Histories,
    ) -> Result<Self, Failure> {
        let defaults: Vec<PathBuf> =
            options.default_places.iter().filter_map(|it| db.files().storage().canonical(it).ok()).collect();
        let catalog = Catalog::new(db, given, &defaults);
        let mut setting =
            Self { catalog, libraries: Vec::new(), missing: Vec::new(), upgrades: Vec::new(), notes: Vec::new() };
        setting.sort_out_inputs(inputs, task, given)?;
        let (from, to) = (versions(&options.from), versions(&options.to));
        let scripts: Result<Vec<ScriptStep>, Failure> = options
            .scripts
            .iter()
            .map(|path| {
                Ok(ScriptStep {
                    script: load_script(db, &canonical(db, path, "the script")?.into(), None)?,
                    installed: None,
                })
            })
            .collect();
        let scripts = scripts?;
        if let Some(at) = (1..scripts.len()).find(|&at| scripts[..at].contains(&scripts[at])) {
            let message =
                format!("the script `{}` is given twice, and no rule is applied twice", options.scripts[at].display());
            return Err(vec![Diagnostic::new(Code::Usage, message)]);
        }

        let mut wanted: VecDeque<Symbol> = from.iter().chain(&to).map(|(name, _)| *name).collect();
        wanted.extend(
            inputs.projects.iter().flat_map(|it| &it.classes).flat_map(|(_, it)| &it.uses).map(|it| it.library),
        );
        let direct = Vec::from(wanted.clone());
        wanted.extend(scripts.iter().flat_map(|leg| rule_set(db, leg.script).below(&[])));
        setting.gather(db, inputs, wanted, &to, task == Task::Check)?;
        if let Some((name, _)) =
            from.iter().chain(&to).find(|(name, _)| setting.missing.contains(name) && scripts.is_empty())
        {
            return Err(vec![setting.not_found(db, options, given, &[*name])]);
        }
        let lacking: Vec<Symbol> = setting.missing.iter().copied().filter(|name| direct.contains(name)).collect();
        let is_found = |name: &Symbol| setting.libraries.iter().any(|library| library.name == *name);
        if scripts.is_empty() && task == Task::Convert && !lacking.is_empty() && !direct.iter().any(is_found) {
            return Err(vec![setting.not_found(db, options, given, &lacking)]);
        }

        let projects = (0..inputs.projects.len()).filter(|&at| !inputs.projects[at].classes.is_empty());
        if !scripts.is_empty() {
            let upgrade = |project| Upgrade {
                project,
                library: None,
                from: None,
                legs: scripts.clone(),
                catching_up: Vec::new(),
                is_guarded: false,
            };
            setting.upgrades = projects.map(upgrade).collect();
        } else if task == Task::Convert {
            setting.plan_upgrades(db, inputs, projects.collect(), &from, ledgers)?;
        }
        let absorbed = setting.absorbed(db);
        for name in lacking.into_iter().filter(|name| !absorbed.contains(name)) {
            let note = Diagnostic::new(
                Code::LibraryNotFound,
                format!(
                    "{name} is not at hand, so names in it are {}",
                    if scripts.is_empty() { "neither converted nor checked" } else { "not checked" }
                ),
            );
            // With no library at all, a check that passes says little.
            let is_blind =
                scripts.is_empty() && !direct.iter().any(|name| setting.libraries.iter().any(|it| it.name == *name));
            setting.notes.push(match is_blind {
                true => Diagnostic { help: setting.not_found(db, options, given, &[name]).help, ..note },
                false => note.help("give its folder with -L"),
            });
        }
        Ok(setting)
    }

    /// A library given with `-L` is never written. An input may serve as the library of another.
    fn sort_out_inputs(&mut self, inputs: &mut Inputs, task: Task, given: &[PathBuf]) -> Result<(), Failure> {
        for at in 0..inputs.projects.len() {
            let project = inputs.projects[at].clone();
            let Some((name, manifest)) = project.classes.first().filter(|_| project.host.is_none()) else { continue };
            let is_itself =
                |path: &PathBuf| *project.path == **path || *project.path == path.join(moconv_files::PACKAGE_FILE);
            if task == Task::Convert && given.iter().any(is_itself) {
                let message = format!("{name} is given with -L, and a library given so is never written");
                return Err(vec![
                    Diagnostic::new(Code::Usage, message).help("give -L the libraries that it uses instead"),
                ]);
            }
            let others = inputs.projects.iter().filter(|it| it.host != Some(at));
            let mut users = others.flat_map(|it| &it.classes).filter_map(|(_, user)| user.used(*name));
            let is_ahead = manifest.version.as_ref().is_some_and(|own| users.any(|used| used < own));
            let is_named = inputs.paths.iter().any(is_itself) || project.is_partial;
            let others = inputs.projects.iter().filter(|it| it.host.is_none());
            let is_used = others.flat_map(|it| &it.classes).any(|(_, user)| user.used(*name).is_some());
            if task == Task::Convert && is_used && !is_named && self.catalog.is_given(&project.path) {
                inputs.drop_project(at);
            } else if is_ahead && !(manifest.conversions.is_empty() && manifest.none_from.is_empty()) {
                self.catalog.add(*name, project.path.clone());
            }
        }
        Ok(())
    }

    /// Reads the wanted libraries and those that they use. `as_used` prefers the version that `uses` names.
    fn gather(
        &mut self,
        db: &Database,
        inputs: &Inputs,
        mut wanted: VecDeque<Symbol>,
        to: &[(Symbol, Version)],
        as_used: bool,
    ) -> Result<(), Failure> {
        let classes = || inputs.projects.iter().flat_map(|it| it.classes.iter().map(move |class| (it, class)));
        let (mut seen, mut has_searched) = (Vec::new(), false);
        while let Some(name) = wanted.pop_front() {
            if seen.contains(&name) {
                continue;
            }
            seen.push(name);
            let input = classes()
                .find(|(project, (own, _))| *own == name && project.within.is_empty())
                .map(|(project, _)| project);
            let mut installs = self.catalog.installs(db, name);
            if let Some(input) = input {
                let is_used_at_another = classes().any(|(_, (_, user))| {
                    user.used(name).is_some_and(|it| input.classes[0].1.version.as_ref() != Some(it))
                });
                installs.retain(|install| install.path == input.path && is_used_at_another);
            } else if installs.is_empty() && !std::mem::replace(&mut has_searched, true) {
                self.catalog.search_by_content(db);
                installs = self.catalog.installs(db, name);
            }
            if installs.is_empty() {
                self.missing.extend(input.is_none().then_some(name));
                continue;
            }
            let is_installed = |version: &&Version| installs.iter().any(|install| install.version() == Some(version));
            let mut users = classes()
                .map(|(_, (_, user))| user)
                .filter(|_| as_used)
                .chain(self.libraries.iter().map(|it| &it.install().manifest));
            let is_direct = classes().any(|(_, (_, user))| user.used(name).is_some());
            let used = users
                .find_map(|user| user.used(name))
                .filter(is_installed)
                .filter(|_| as_used || (!is_direct && installs.iter().all(|it| it.manifest.conversions.is_empty())))
                .cloned();
            let library = Library::new(db, installs, version_in(to, name).or(used.as_ref()))?;
            wanted.extend(library.installs.iter().flat_map(|it| &it.manifest.uses).map(|it| it.library));
            self.libraries.push(library);
        }
        let mut open = std::mem::take(&mut self.libraries);
        while !open.is_empty() {
            let waits = |library: &Library| {
                library.install().manifest.uses.iter().any(|it| open.iter().any(|other| other.name == it.library))
            };
            let next = open.iter().position(|library| !waits(library)).unwrap_or(0);
            self.libraries.push(open.remove(next));
        }
        Ok(())
    }

    fn plan_upgrades(
        &mut self,
        db: &Database,
        inputs: &Inputs,
        projects: Vec<usize>,
        from: &[(Symbol, Version)],
        ledgers: &Histories,
    ) -> Result<(), Failure> {
        let mut stuck: Vec<Diagnostic> = Vec::new();
        let mut is_any_current = false;
        for (index, library) in self.libraries.iter().enumerate() {
            for &project in projects.iter().filter(|&&at| inputs.projects[at].path != library.install().path) {
                let stated = inputs.manifests(project).find_map(|manifest| manifest.used(library.name));
                let Some(version) = version_in(from, library.name).or(stated) else { continue };
                let Some(way) = library.route_from(version) else {
                    let (target, name) = (library.target.as_ref(), library.name);
                    let goal = target.map_or("the one at hand".to_owned(), ToString::to_string);
                    let mut error = library.no_path(format!("no conversion leads from {name} {version} to {goal}"));
                    let mut entries = inputs.projects[project].classes.iter().flat_map(|(_, it)| &it.uses);
                    error.location = entries
                        .find(|it| it.library == name)
                        .map(|it| place(db, &inputs.projects[project].path, it.range));
                    let is_newer = target.is_some_and(|target| version > target);
                    let is_upgradable = !library.steps.is_empty() || !library.annotation_errors(db).is_empty();
                    if (is_upgradable && !is_newer && inputs.projects[project].host.is_none())
                        || version_in(from, name).is_some()
                    {
                        let help = "put a version in between on the library path, or give --from or --script";
                        return Err(library.annotation_errors(db).into_iter().chain([error.help(help)]).collect());
                    }
                    stuck.extend((!stuck.iter().any(|it| it.message == error.message)).then_some(error));
                    continue;
                };
                library.check_way(db, &way)?;
                let own = library.legs(db, &way)?;
                let skipped =
                    ledgers.oldest_skipped(inputs, project, library.name).and_then(|it| library.route_from(&it));
                let legs = library.legs(db, skipped.as_ref().filter(|it| it.len() > way.len()).unwrap_or(&way))?;
                let catching_up = legs
                    .iter()
                    .filter(|leg| !own.iter().any(|it| it.script == leg.script))
                    .map(|leg| leg.script)
                    .collect();
                let mut notes = if way.is_empty() { Vec::new() } else { library.annotation_errors(db) };
                notes.iter_mut().for_each(|note| note.severity = Severity::Warning);
                notes.extend(way.iter().filter(|step| step.is_inferred).map(|step| {
                    let message = format!(
                        "a step of {} has no `to`; by the name of its script it ends at {}",
                        library.name, step.to
                    );
                    Diagnostic::new(Code::InferredStep, message)
                }));
                self.notes.extend(notes.into_iter().filter(|note| !self.notes.contains(note)).collect::<Vec<_>>());
                let is_guarded = version_in(from, library.name).is_none() && !inputs.projects[project].is_partial;
                is_any_current = true;
                if !way.is_empty() || !legs.is_empty() || stated != library.target.as_ref() {
                    self.upgrades.push(Upgrade {
                        project,
                        library: Some(index),
                        from: Some(version.clone()),
                        legs,
                        catching_up,
                        is_guarded,
                    });
                }
            }
        }
        if !stuck.is_empty() && !is_any_current {
            return Err(stuck);
        }
        self.notes.extend(stuck.into_iter().map(|error| Diagnostic { severity: Severity::Warning, ..error }));
        Ok(())
    }

    /// The other top-level classes that the rules move into their own library.
    pub(crate) fn absorbed(&self, db: &Database) -> Vec<Symbol> {
        let mut found = Vec::new();
        for upgrade in &self.upgrades {
            let Some(library) = upgrade.library.map(|at| self.libraries[at].name) else { continue };
            let top_level_names = upgrade.legs.iter().flat_map(|leg| rule_set(db, leg.script).below(&[]));
            found.extend(
                top_level_names.filter(|&&head| head != library && !found.contains(&head)).copied().collect::<Vec<_>>(),
            );
        }
        found
    }

    fn not_found(&self, db: &Database, options: &Options, given: &[PathBuf], names: &[Symbol]) -> Diagnostic {
        let places =
            options.library_paths.iter().chain(&options.default_places).map(|place| format!("\n  {}", place.display()));
        let listed: Vec<&str> = names.iter().map(|name| name.as_str()).collect();
        let error = Diagnostic::new(Code::NoLibrary, format!("cannot find the library {}", listed.join(", nor ")))
            .help(format!("looked in:{}", places.collect::<String>()));
        match names.iter().find_map(|&name| self.catalog.near_miss(db, given, name)) {
            Some(hint) => error.help(hint),
            None => error
                .help(format!(
                    "download the version of {} that you want, and give its folder with -L",
                    listed.join(" and ")
                ))
                .help("the standard library is at https://github.com/modelica/ModelicaStandardLibrary/releases"),
        }
    }
}
