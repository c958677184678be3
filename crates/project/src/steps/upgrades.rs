//! Finds the version of each library that each project is written for, and the steps from there.

use std::collections::BTreeMap;

use moconv_diagnostics::{Diagnostic, Failure, Severity};
use moconv_journal::Histories;
use moconv_parser::Symbol;
use moconv_rules::{Step, Use, Version, rule_set};
use rustc_hash::FxHashSet;

use super::history::oldest_skipped_version;
use super::inference::{Groups, Verdict, infer_versions};
use super::inner_starts::InnerStart;
use super::selection::{LibrarySelection, Obstacle, StartSource, StartVersion, Upgrade};
use super::stated_versions::{agreed_version, start_of, stated_versions};
use super::staying::{broken_projects, settle_staying};
use super::trials::Trials;
use super::wording;
use crate::db::Db;
use crate::inputs::{Inputs, Project, ProjectId};
use crate::libraries::{Library, LibraryId, ScriptStep, empty_scripts};
use crate::options::Options;

/// Adds to `selection` the upgrades, and the projects that stay as they are. Fails if no project can be converted.
pub fn plan_upgrades(
    db: &mut dyn Db,
    options: &Options,
    inputs: &Inputs,
    selection: &mut LibrarySelection,
    histories: &Histories,
) -> Result<(), Failure> {
    selection.staying = broken_projects(db, options, inputs);
    let mut planner = UpgradePlanner {
        options,
        inputs,
        histories,
        planned: Planned::default(),
        reachable: Vec::new(),
        route_errors: Vec::new(),
    };
    let mut trials = Trials::default();
    if selection.given_scripts.is_empty() {
        planner.plan_by_versions(db, selection, &mut trials)?;
    } else {
        planner.plan_by_scripts(selection);
    }
    settle_staying(db, inputs, selection, &mut trials, &planner.reachable)?;

    let steps = selection.upgrades.values().flat_map(|upgrade| &upgrade.steps);
    selection.notes.extend(empty_scripts(db, steps.map(|step| step.script)));
    selection.notes.extend(wording::inferred_versions(inputs, selection));
    selection.note_missing_libraries(db, options, inputs);
    Ok(())
}

fn active_projects(inputs: &Inputs) -> impl Iterator<Item = (ProjectId, &Project)> {
    inputs.projects.iter().filter(|(_, project)| !project.classes.is_empty())
}

/// What has been planned and is not in the selection yet.
#[derive(Default)]
struct Planned {
    upgrades: Vec<Upgrade>,
    obstacles: Vec<Obstacle>,
    notes: Vec<Diagnostic>,
    /// The errors for versions that no script could help with. They matter only if no project has a route at all.
    without_route: Vec<Diagnostic>,
}

/// One project is written for one version of one library.
struct Usage<'a> {
    project: ProjectId,
    library_id: LibraryId,
    library: &'a Library,
    version: Version,
    source: StartSource,
}

struct UpgradePlanner<'a> {
    options: &'a Options,
    inputs: &'a Inputs,
    histories: &'a Histories,
    planned: Planned,
    /// The projects that have a route for some library, even an empty one.
    reachable: Vec<ProjectId>,
    /// The errors of routes that have been reported. Many projects may need the same route.
    route_errors: Failure,
}

impl UpgradePlanner<'_> {
    /// With `--script`, every project goes through the same steps.
    fn plan_by_scripts(&mut self, selection: &mut LibrarySelection) {
        for (project, _) in active_projects(self.inputs) {
            self.reachable.push(project);
            selection.upgrades.alloc(Upgrade {
                project,
                start: None,
                steps: selection.given_scripts.clone(),
                own_scripts: ScriptStep::scripts(&selection.given_scripts),
                scripts_of_skipped: Vec::new(),
                inner_starts: Vec::new(),
            });
        }
    }

    /// The stated versions come first, because the trials for the others must see through the projects that have one.
    fn plan_by_versions(
        &mut self,
        db: &mut dyn Db,
        selection: &mut LibrarySelection,
        trials: &mut Trials,
    ) -> Result<(), Failure> {
        let mut undecided: BTreeMap<LibraryId, Groups> = BTreeMap::new();
        for (library_id, library) in selection.libraries.iter() {
            let mut unstated = Groups::new();
            for (project, _) in active_projects(self.inputs) {
                let root = self.inputs.with_hosts(project).last().unwrap_or(project);
                let is_library = |id: ProjectId| {
                    self.inputs.projects[id].has_class(library.name) && self.inputs.is_project_file(library.chosen.file)
                };
                match start_of(self.options, self.inputs, project, library) {
                    _ if is_library(project) || self.is_broken(selection, project) => {}
                    Some((version, source)) => {
                        if source == StartSource::Stated && library.has_scripts() {
                            let project = &self.inputs.projects[project];
                            self.planned.notes.extend(wording::shared_version(project, library, &version));
                        }
                        self.add(db, &Usage { project, library_id, library, version, source })?
                    }
                    None if is_library(root) => {}
                    None => unstated.entry(root).or_default().push(project),
                }
            }
            if !unstated.is_empty() && library.has_scripts() {
                let names = self.names_that_reach(db, selection, library);
                unstated.retain(|_, members| members.iter().any(|&it| may_use(&self.inputs.projects[it], &names)));
                undecided.insert(library_id, unstated);
            }
        }
        self.hand_over(selection);

        for (library_id, groups) in undecided.into_iter().filter(|(_, groups)| !groups.is_empty()) {
            let inferred = infer_versions(db, self.inputs, selection, trials, library_id, &groups);
            selection.with_older_code.extend(inferred.may_be_older.then_some(library_id));
            for (root, verdict) in inferred.verdicts {
                let library = &selection.libraries[library_id];
                for &project in &groups[&root] {
                    match &verdict {
                        Verdict::Start(version, source) => {
                            let usage =
                                Usage { project, library_id, library, version: version.clone(), source: *source };
                            self.add(db, &usage)?;
                        }
                        Verdict::Ambiguous { versions, doubts } => {
                            let doubts = if project == root { &doubts[..] } else { &[] };
                            let (errors, reason) =
                                wording::ambiguous(&self.inputs.projects[root], library, versions, doubts);
                            self.planned.obstacles.push(Obstacle {
                                project,
                                library: library_id,
                                errors,
                                reason,
                                blocks_other_libraries: false,
                            });
                        }
                    }
                }
            }
            self.hand_over(selection);
        }

        let without_route = std::mem::take(&mut self.planned.without_route);
        if self.reachable.is_empty() && selection.obstacles.is_empty() && !without_route.is_empty() {
            return Err(without_route);
        }
        selection.notes.extend(without_route.into_iter().map(|error| error.with_severity(Severity::Warning)));
        Ok(())
    }

    /// What a broken file says about versions cannot be trusted.
    fn is_broken(&self, selection: &LibrarySelection, project: ProjectId) -> bool {
        self.inputs.version_givers(project).any(|giver| selection.staying.contains_key(&giver))
    }

    fn hand_over(&mut self, selection: &mut LibrarySelection) {
        let earlier = std::mem::take(&mut selection.upgrades).into_iter().map(|(_, upgrade)| upgrade);
        let mut upgrades: Vec<Upgrade> = earlier.chain(self.planned.upgrades.drain(..)).collect();
        upgrades.sort_by_key(|upgrade| (upgrade.library(), upgrade.project));
        selection.upgrades = upgrades.into_iter().collect();
        selection.obstacles.append(&mut self.planned.obstacles);
        for note in self.planned.notes.drain(..) {
            if !selection.notes.contains(&note) {
                selection.notes.push(note);
            }
        }
    }

    /// The top-level names through which code can reach a library.
    fn names_that_reach(&self, db: &dyn Db, selection: &LibrarySelection, library: &Library) -> FxHashSet<Symbol> {
        let users = selection.libraries.values().filter(|other| other.chosen.manifest.used(library.name).is_some());
        let mut names: FxHashSet<Symbol> = users.map(|user| user.name).chain([library.name]).collect();
        for upgrade in
            self.planned.upgrades.iter().filter(|it| selection.library_of(it).is_some_and(|it| it.name == library.name))
        {
            names.extend(upgrade.steps.iter().flat_map(|step| rule_set(db, step.script).mentioned_members(&[])));
        }
        loop {
            let count = names.len();
            for (_, project) in active_projects(self.inputs) {
                if may_use(project, &names) {
                    names.extend(project.classes.iter().map(|class| class.name));
                }
            }
            if names.len() == count {
                return names;
            }
        }
    }

    fn add(&mut self, db: &dyn Db, usage: &Usage<'_>) -> Result<(), Failure> {
        match usage.library.route_from(&usage.version) {
            Some(route) => self.add_upgrade(db, usage, &route).or_else(|errors| self.add_unusable_route(usage, errors)),
            None => self.add_missing_route(db, usage),
        }
    }

    fn add_upgrade(&mut self, db: &dyn Db, usage: &Usage<'_>, route: &[&Step]) -> Result<(), Failure> {
        let Usage { project, library, source, .. } = *usage;
        let mut steps = self.load_route(db, library, route)?;
        let own_scripts = ScriptStep::scripts(&steps);
        let mut scripts_of_skipped = Vec::new();
        // A file that an earlier run has skipped is still written for an older version than `uses` says.
        if let Some(oldest) = oldest_skipped_version(self.histories, self.inputs, project, library.name)
            && let Some(longer) = library.route_from(&oldest).filter(|longer| longer.len() > route.len())
        {
            steps = library.load_steps(db, &longer)?;
            scripts_of_skipped = ScriptStep::scripts(&steps);
            scripts_of_skipped.retain(|script| !own_scripts.contains(script));
        }
        let inner_starts = self.inner_starts(db, usage, own_scripts.len(), &mut steps)?;

        self.reachable.push(project);
        if steps.is_empty() && !self.needs_new_uses(usage, &inner_starts) {
            return Ok(());
        }
        let start = StartVersion {
            library: usage.library_id,
            version: usage.version.clone(),
            source,
            is_guarded_by_uses: source != StartSource::Given && !self.inputs.projects[project].is_partial,
        };
        let start = Some(start);
        self.planned.upgrades.push(Upgrade { project, start, steps, own_scripts, scripts_of_skipped, inner_starts });
        Ok(())
    }

    /// Whether an annotation must be written although no script applies.
    fn needs_new_uses(&self, usage: &Usage<'_>, inner_starts: &[InnerStart]) -> bool {
        let Usage { project: id, library, .. } = *usage;
        let project = &self.inputs.projects[id];
        let target = library.target.as_ref();
        let is_outdated = |used: &Use| used.library == library.name && used.version.as_ref() != target;
        if project.uses().any(is_outdated) || inner_starts.iter().any(|it| it.is_raised && Some(&it.version) != target)
        {
            return true;
        }
        match usage.source {
            StartSource::Given | StartSource::Stated => {
                Some(&usage.version) != target || self.inputs.used_version(id, library.name).is_none()
            }
            StartSource::Inferred | StartSource::Mixed => {
                project.host.is_none()
                    && !project.is_partial
                    && project.uses().next().is_none()
                    && project.first_names.contains(&library.name)
            }
        }
    }

    fn load_route(&mut self, db: &dyn Db, library: &Library, route: &[&Step]) -> Result<Vec<ScriptStep>, Failure> {
        library.check_complete(db, route)?;
        library.check_unambiguous(db, route)?;
        let steps = library.load_steps(db, route)?;
        for note in wording::about_route(db, library, route) {
            if !self.planned.notes.contains(&note) {
                self.planned.notes.push(note);
            }
        }
        Ok(steps)
    }

    /// The starts of the classes further in. If one of them is older than all others, `steps` becomes its steps.
    /// `own_count` is the number of scripts that the project itself needs.
    fn inner_starts(
        &mut self,
        db: &dyn Db,
        usage: &Usage<'_>,
        own_count: usize,
        steps: &mut Vec<ScriptStep>,
    ) -> Result<Vec<InnerStart>, Failure> {
        let library = usage.library;
        let mut starts = Vec::new();
        for inner in &self.inputs.projects[usage.project].inner_uses {
            let Some(version) = agreed_version(stated_versions(&inner.uses, library), library) else { continue };
            let mut start =
                InnerStart { file: inner.file, class: inner.class, version, scripts: None, is_raised: true };
            let route = library.route_from(&start.version);
            let own_steps = route.map(|route| self.load_route(db, library, &route)).transpose()?;
            let scripts = own_steps.as_deref().map(ScriptStep::scripts);
            // `--from` speaks of what is given. A part of that may have been converted already.
            let outweighs_flag = !self.inputs.projects[usage.project].is_partial && start.version > usage.version;
            match (own_steps, scripts) {
                _ if usage.source == StartSource::Given && !outweighs_flag => {}
                (_, Some(scripts)) if ScriptStep::scripts(steps).ends_with(&scripts) => start.scripts = Some(scripts),
                (Some(longer), Some(scripts)) if scripts.ends_with(&ScriptStep::scripts(steps)) => {
                    *steps = longer;
                    start.scripts = Some(scripts);
                }
                _ => {
                    start.is_raised = false;
                    if Some(&start.version) > library.target.as_ref() {
                        start.scripts = Some(Vec::new());
                    }
                }
            }
            let is_newer = start.scripts.as_ref().is_some_and(|it| it.len() < own_count);
            if library.has_scripts() && (is_newer || !start.is_raised) {
                self.planned.notes.push(wording::inner_start(db, library, inner, &start, &usage.version));
            }
            starts.push(start);
        }
        Ok(starts)
    }

    /// The projects that do not need this route may still be converted, unless `--from` has asked for it.
    fn add_unusable_route(&mut self, usage: &Usage<'_>, mut errors: Failure) -> Result<(), Failure> {
        if usage.source == StartSource::Given {
            return Err(errors);
        }
        errors.retain(|error| !self.route_errors.contains(error));
        self.route_errors.extend(errors.iter().cloned());
        let reason = wording::unusable_steps(usage.library, &usage.version);
        let (project, library) = (usage.project, usage.library_id);
        self.planned.obstacles.push(Obstacle { project, library, errors, reason, blocks_other_libraries: true });
        Ok(())
    }

    /// The other libraries and the other projects may still be converted, unless `--from` has asked for this route.
    fn add_missing_route(&mut self, db: &dyn Db, usage: &Usage<'_>) -> Result<(), Failure> {
        let Usage { project, library, ref version, .. } = *usage;
        let (error, reason) = wording::no_route(db, self.options, &self.inputs.projects[project], library, version);
        let mut errors = library.annotation_errors(db);
        if usage.source == StartSource::Given {
            errors.push(error);
            return Err(errors);
        }
        let may_have_scripts = library.has_scripts() || !errors.is_empty();
        let is_newer_than_target = library.target.as_ref().is_some_and(|target| version > target);
        let has_own_uses = self.inputs.projects[project].all_uses().any(|used| used.library == library.name);
        if may_have_scripts && !is_newer_than_target && !(has_own_uses && self.inputs.is_resource(project)) {
            errors.push(error);
            if !has_own_uses {
                errors.clear();
            }
            self.planned.obstacles.push(Obstacle {
                project,
                library: usage.library_id,
                errors,
                reason,
                blocks_other_libraries: false,
            });
        } else if has_own_uses && self.planned.without_route.iter().all(|known| known.message != error.message) {
            self.planned.without_route.push(error);
        }
        Ok(())
    }
}

fn may_use(project: &Project, names: &FxHashSet<Symbol>) -> bool {
    names.iter().any(|name| project.first_names.contains(name))
        || names.contains(&project.within.head())
        || project.all_uses().any(|used| names.contains(&used.library))
}
