//! Finds the steps that each project needs for each library.

use la_arena::Arena;
use moconv_diagnostics::{Code, Diagnostic, Failure, Severity};
use moconv_journal::Histories;
use moconv_rules::{Step, Version};
use moconv_source::stored_text;

use super::history::oldest_skipped_version;
use super::selection::{StartVersion, Upgrade};
use crate::db::Db;
use crate::inputs::{Inputs, Project, ProjectId};
use crate::libraries::{Library, LibraryId, ScriptStep};
use crate::options::{Options, version_for};

/// With `--script`, every project goes through the same steps.
pub(super) fn upgrades_by_scripts(inputs: &Inputs, steps: &[ScriptStep]) -> Arena<Upgrade> {
    let upgrade = |project| Upgrade { project, start: None, steps: steps.to_vec(), for_skipped_only: Vec::new() };
    active_projects(inputs).map(|(id, _)| upgrade(id)).collect()
}

fn active_projects(inputs: &Inputs) -> impl Iterator<Item = (ProjectId, &Project)> {
    inputs.projects.iter().filter(|(_, project)| !project.classes.is_empty())
}

#[derive(Default)]
pub(super) struct PlannedUpgrades {
    pub(super) upgrades: Arena<Upgrade>,
    pub(super) notes: Vec<Diagnostic>,
}

/// The upgrades from the versions in `uses` or `--from` to the target of each library.
pub(super) fn upgrades_by_versions(
    db: &dyn Db,
    options: &Options,
    inputs: &Inputs,
    libraries: &Arena<Library>,
    histories: &Histories,
) -> Result<PlannedUpgrades, Failure> {
    let mut planner = UpgradePlanner {
        db,
        inputs,
        histories,
        planned: PlannedUpgrades::default(),
        without_route: Vec::new(),
        has_found_a_route: false,
    };
    for (library_id, library) in libraries.iter() {
        let given_version = version_for(&options.from, library.name);
        for (project, _) in active_projects(inputs).filter(|(_, project)| project.file != library.chosen.file) {
            let Some(version) = given_version.as_ref().or(inputs.used_version(project, library.name)) else { continue };
            let usage = Usage { project, library_id, library, version, is_given: given_version.is_some() };
            match library.route_from(version) {
                Some(route) => planner.add_upgrade(&usage, &route)?,
                None => planner.add_missing_route(&usage)?,
            }
        }
    }
    planner.finish()
}

/// One project is written for one version of one library.
struct Usage<'a> {
    project: ProjectId,
    library_id: LibraryId,
    library: &'a Library,
    version: &'a Version,
    /// Whether the version comes from `--from`.
    is_given: bool,
}

struct MissingRoute {
    library: LibraryId,
    /// The version as it is written.
    version: String,
    error: Diagnostic,
}

struct UpgradePlanner<'a> {
    db: &'a dyn Db,
    inputs: &'a Inputs,
    histories: &'a Histories,
    planned: PlannedUpgrades,
    without_route: Vec<MissingRoute>,
    has_found_a_route: bool,
}

impl UpgradePlanner<'_> {
    fn add_upgrade(&mut self, usage: &Usage<'_>, route: &[&Step]) -> Result<(), Failure> {
        let Usage { project, library, .. } = *usage;
        library.check_unambiguous(self.db, route)?;
        let own_steps = library.load_steps(self.db, route)?;
        let steps = match self.route_of_skipped_files(project, library) {
            Some(longer) if longer.len() > route.len() => library.load_steps(self.db, &longer)?,
            _ => own_steps.clone(),
        };
        let mut for_skipped_only = ScriptStep::scripts(&steps);
        for_skipped_only.retain(|&script| own_steps.iter().all(|own| own.script != script));

        self.has_found_a_route = true;
        self.warn_about_uncertain_route(library, route);
        let is_uses_current = self.inputs.used_version(project, library.name) == library.target.as_ref();
        if route.is_empty() && steps.is_empty() && is_uses_current {
            return Ok(());
        }
        let start = StartVersion {
            library: usage.library_id,
            version: usage.version.clone(),
            is_guarded_by_uses: !usage.is_given && !self.inputs.projects[project].is_partial,
        };
        self.planned.upgrades.alloc(Upgrade { project, start: Some(start), steps, for_skipped_only });
        Ok(())
    }

    /// A file that an earlier run has skipped is still written for an older version than `uses` says.
    fn route_of_skipped_files<'l>(&self, project: ProjectId, library: &'l Library) -> Option<Vec<&'l Step>> {
        library.route_from(&oldest_skipped_version(self.histories, self.inputs, project, library.name)?)
    }

    /// Tells the user once about each reason why a route may not be the one that the library's author meant.
    fn warn_about_uncertain_route(&mut self, library: &Library, route: &[&Step]) {
        if route.is_empty() {
            return;
        }
        let errors = library.annotation_errors(self.db).into_iter();
        let mut notes: Vec<Diagnostic> = errors.map(|error| error.with_severity(Severity::Warning)).collect();
        for step in route.iter().filter(|step| step.end == moconv_rules::StepEnd::Inferred) {
            let message = format!(
                "a step of {} has no `to`; the name of its script says that it ends at {}",
                library.name, step.to
            );
            notes.push(Diagnostic::new(Code::InferredStep, message));
        }
        notes.retain(|note| !self.planned.notes.contains(note));
        self.planned.notes.extend(notes);
    }

    /// Fails if the user can be expected to supply the route. Otherwise the run goes on with the other libraries.
    fn add_missing_route(&mut self, usage: &Usage<'_>) -> Result<(), Failure> {
        let Usage { library, version, .. } = *usage;
        let project = &self.inputs.projects[usage.project];
        let target = library.target.as_ref().map_or("the installed one".to_owned(), ToString::to_string);
        let mut error = library.no_path(format!("no conversion leads from {} {version} to {target}", library.name));
        let mut entries = project.classes.iter().flat_map(|class| &class.manifest.uses);
        if let Some(entry) = entries.find(|used| used.library == library.name) {
            error = error.at(stored_text(self.db, &project.path).location(self.db, entry.range));
        }

        let mut failure = library.annotation_errors(self.db);
        let may_have_steps = !library.steps.is_empty() || !failure.is_empty();
        let is_newer_than_target = library.target.as_ref().is_some_and(|target| version > target);
        if usage.is_given || (may_have_steps && !is_newer_than_target && project.host.is_none()) {
            failure.push(error.help("put a version in between on the library path, or give --from or --script"));
            return Err(failure);
        }
        let version = version.to_string();
        if !self.without_route.iter().any(|known| known.library == usage.library_id && known.version == version) {
            self.without_route.push(MissingRoute { library: usage.library_id, version, error });
        }
        Ok(())
    }

    /// A missing route is only a warning, unless there is no route for any library.
    fn finish(mut self) -> Result<PlannedUpgrades, Failure> {
        let errors: Failure = self.without_route.into_iter().map(|missing| missing.error).collect();
        if !errors.is_empty() && !self.has_found_a_route {
            return Err(errors);
        }
        self.planned.notes.extend(errors.into_iter().map(|error| error.with_severity(Severity::Warning)));
        Ok(self.planned)
    }
}
