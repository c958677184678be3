//! One library of a run: its installed versions, the version to convert to, and the scripts between versions.

use la_arena::Idx;
use moconv_diagnostics::{Code, Diagnostic, Failure, Location, Relation};
use moconv_parser::{Symbol, SyntaxError};
use moconv_rules::{Script, Source, Step, StepEnd, Version, known_steps, route};
use moconv_shims::OldLibrary;
use moconv_source::{FileId, parse, stored_text};

use super::catalog::Install;
use super::scripts::{load_published_script, load_script};
use crate::db::Db;

/// The largest number of steps between two versions.
pub const MAX_STEPS: usize = 1000;
/// How many steps, and how many versions of one step, an error lists.
const STEPS_SHOWN: usize = 12;

pub type LibraryId = Idx<Library>;

#[derive(Clone)]
pub struct Library {
    pub name: Symbol,
    /// The newest comes first. The list is never empty.
    pub installs: Vec<Install>,
    /// All steps that the installed versions declare.
    pub steps: Vec<Step>,
    /// The version to convert to.
    pub target: Option<Version>,
    /// The install in which names are looked up.
    pub chosen: Install,
    /// The scripts from the target to the chosen install. There are some only if the target is not installed.
    pub steps_after_target: Vec<ScriptStep>,
}

/// A step that has rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScriptStep {
    pub script: Script,
    /// The top file of the version that the step starts from, if that version is installed.
    pub old_install: Option<FileId>,
}

impl ScriptStep {
    pub fn scripts(steps: &[Self]) -> Vec<Script> {
        steps.iter().map(|step| step.script).collect()
    }
}

impl Library {
    /// `installs` must be sorted with the newest first, and must not be empty. Without `target`, the newest is taken.
    pub fn new(db: &dyn Db, installs: Vec<Install>, target: Option<&Version>) -> Result<Self, Failure> {
        let newest = installs[0].clone();
        let mut library = Self {
            name: newest.name,
            steps: known_steps(&installs.iter().map(|install| &install.manifest).collect::<Vec<_>>()),
            installs,
            target: target.or(newest.version()).cloned(),
            chosen: newest,
            steps_after_target: Vec::new(),
        };
        let Some(target) = target else { return Ok(library) };
        // If the published steps end before the installed version, that version is still the best one for lookup.
        let is_end_of_a_step = library.steps.iter().any(|step| step.to == *target);
        let next_install = library.installs.iter().rfind(|it| is_end_of_a_step && it.version() > Some(target));
        let Some(chosen) = library.install_for(target).or(next_install) else {
            let message = format!("version {target} of {} is not installed, and no step ends there", library.name);
            return Err(library.no_path(message).into());
        };
        library.chosen = chosen.clone();
        library.steps_after_target = library.load_steps(db, &library.route_to_chosen(target).unwrap_or_default())?;
        Ok(library)
    }

    /// The install of exactly this version, or else the oldest one that the version can be converted to.
    fn install_for(&self, version: &Version) -> Option<&Install> {
        let is_reachable = |to: &Version| route(&self.steps, version, to).is_some();
        let exact = self.installs.iter().find(|install| install.version() == Some(version));
        exact.or_else(|| self.installs.iter().rfind(|install| install.version().is_some_and(is_reachable)))
    }

    /// The newest installed version, if scripts lead to it from the chosen one.
    pub fn newer_version(&self) -> Option<&Version> {
        let newest = self.installs.first()?.version()?;
        route(&self.steps, self.chosen.version()?, newest)?.iter().any(|step| step.source.is_some()).then_some(newest)
    }

    /// Whether any of its steps has rules.
    pub fn has_scripts(&self) -> bool {
        self.steps.iter().any(|step| step.source.is_some())
    }

    /// For each script, the newest version that it converts. The newest of these comes first.
    pub fn script_starts(&self) -> Vec<&Version> {
        let mut starts: Vec<&Step> = self.steps.iter().filter(|step| step.source.is_some()).collect();
        starts.sort_by(|a, b| b.from.cmp(&a.from));
        starts.dedup_by(|a, b| a.from == b.from || (a.manifest == b.manifest && a.source == b.source));
        starts.into_iter().map(|step| &step.from).collect()
    }

    /// The newest version before the target to which steps lead from `from`.
    pub(crate) fn furthest_from(&self, from: &Version) -> Option<&Version> {
        let mut ends: Vec<&Version> = self.steps.iter().map(|step| &step.to).collect();
        ends.retain(|&end| from < end && Some(end) < self.target.as_ref());
        ends.sort_unstable();
        ends.dedup();
        ends.into_iter().rfind(|end| route(&self.steps, from, end).is_some())
    }

    /// The steps from a version to the target.
    pub fn route_from(&self, from: &Version) -> Option<Vec<&Step>> {
        route(&self.steps, from, self.target.as_ref()?)
    }

    pub(crate) fn route_to_chosen(&self, from: &Version) -> Option<Vec<&Step>> {
        route(&self.steps, from, self.chosen.version()?)
    }

    /// The scripts from a version to the target; `None` if there is no route, or if a script cannot be loaded.
    pub fn scripts_from(&self, db: &dyn Db, from: &Version) -> Option<Vec<ScriptStep>> {
        self.load_steps(db, &self.route_from(from)?).ok()
    }

    /// Loads the scripts of a route. Steps without rules are left out.
    pub fn load_steps(&self, db: &dyn Db, route: &[&Step]) -> Result<Vec<ScriptStep>, Failure> {
        if route.len() > MAX_STEPS {
            let message = format!("{} needs more steps than the limit of {MAX_STEPS}", self.name);
            return Err(Diagnostic::new(Code::Limit, message).into());
        }
        let mut loaded = Vec::new();
        // A version before a step without rules has the names that the next script converts.
        let mut earlier = None;
        for step in route {
            let Some(source) = &step.source else {
                earlier = earlier.or_else(|| self.installs.iter().find(|it| it.version() == Some(&step.from)));
                continue;
            };
            let old_install = earlier.take().or_else(|| self.install_before(step)).map(|install| install.file);
            loaded.push(ScriptStep { script: self.load_script_of(db, step, source)?, old_install });
        }
        Ok(loaded)
    }

    fn load_script_of(&self, db: &dyn Db, step: &Step, source: &Source) -> Result<Script, Failure> {
        let install = self.install_that_declares(step);
        let script = match source {
            Source::Change(position) => load_script(db, &install.path, Some((self.name, *position))),
            Source::Script(name) => load_published_script(db, install, name),
        };
        script.map_err(|mut errors| {
            for error in &mut errors {
                error.location.get_or_insert_with(|| self.step_location(db, step));
            }
            errors
        })
    }

    /// The install of the version that a step starts from, or else of another version in the same `from(…)` entry.
    fn install_before(&self, step: &Step) -> Option<&Install> {
        let is_in_same_entry = |version: &Version| {
            self.steps.iter().any(|it| it.from == *version && it.manifest == step.manifest && it.range == step.range)
        };
        let exact = self.installs.iter().find(|install| install.version() == Some(&step.from));
        exact.or_else(|| self.installs.iter().find(|install| install.version().is_some_and(is_in_same_entry)))
    }

    fn install_that_declares(&self, step: &Step) -> &Install {
        &self.installs[step.manifest.0]
    }

    pub(crate) fn step_location(&self, db: &dyn Db, step: &Step) -> Location {
        stored_text(db, &self.install_that_declares(step).path).location(db, step.range)
    }

    /// Fails if the route passes a version at which a malformed entry of an annotation may start.
    pub(crate) fn check_complete(&self, db: &dyn Db, route: &[&Step]) -> Result<(), Failure> {
        let is_passed = |version: &Version| {
            let starts_before =
                |step: &Step| step.from < *version || (step.from == *version && step.end == StepEnd::Gap);
            route.iter().any(|step| starts_before(step) && *version < step.to)
        };
        for install in self.installs.iter().filter(|install| route.iter().any(|it| install.version() > Some(&it.from)))
        {
            let manifest = &install.manifest;
            let Some(lost) = manifest.lost_steps.iter().find(|it| it.from.is_empty() || it.from.iter().any(is_passed))
            else {
                continue;
            };
            let errors = manifest.errors.iter().filter(|error| error.range == lost.range);
            let help = "a conversion would skip the rules of this entry; correct it, or give the scripts with --script";
            return Err(errors.map(|error| self.malformed_entry(db, install, error).help(help)).collect());
        }
        Ok(())
    }

    fn malformed_entry(&self, db: &dyn Db, install: &Install, error: &SyntaxError) -> Diagnostic {
        let message = format!("the `conversion` annotation of {} is malformed: {}", self.name, error.message);
        Diagnostic::new(Code::BadAnnotation, message).at(stored_text(db, &install.path).location(db, error.range))
    }

    /// Fails if an annotation gives two different conversions for a step of the route.
    pub(crate) fn check_unambiguous(&self, db: &dyn Db, route: &[&Step]) -> Result<(), Failure> {
        for step in route {
            let contradicts = |other: &&Step| {
                other.manifest == step.manifest && other.has_same_ends_as(step) && other.source != step.source
            };
            if let Some(other) = self.steps.iter().find(contradicts) {
                let message = format!("{} lists version {} twice, with different conversions", self.name, step.from);
                return Err(self
                    .with_known_steps(Diagnostic::new(Code::BadAnnotation, message))
                    .at(self.step_location(db, step))
                    .with_related(Relation::Other, self.step_location(db, other))
                    .help("give the right script with --script")
                    .into());
            }
        }
        Ok(())
    }

    /// The faults in the top files of the installs that may hide a step.
    pub(crate) fn annotation_errors(&self, db: &dyn Db) -> Vec<Diagnostic> {
        let mut syntax_errors = Vec::new();
        let mut malformed_entries = Vec::new();
        for install in &self.installs {
            let text = stored_text(db, &install.path);
            if let Some(error) = parse(db, text).errors.first() {
                syntax_errors.push(Diagnostic::new(Code::Syntax, &error.message).at(text.location(db, error.range)));
            }
            malformed_entries.extend(install.manifest.errors.iter().map(|it| self.malformed_entry(db, install, it)));
        }
        [syntax_errors, malformed_entries].concat()
    }

    /// An error that says that there is no route, with the versions and steps that exist.
    pub fn no_path(&self, message: String) -> Diagnostic {
        self.with_known_steps(Diagnostic::new(Code::NoPath, message))
    }

    fn with_known_steps(&self, diagnostic: Diagnostic) -> Diagnostic {
        let versions: Vec<&str> =
            self.installs.iter().map(|it| it.version().map_or("without a version", Version::as_str)).collect();
        let diagnostic = diagnostic.help(format!("installed: {} {}", self.name, versions.join(", ")));
        if self.steps.is_empty() {
            return diagnostic.help("the library declares no conversion");
        }
        let stated: Vec<&Step> = self.steps.iter().filter(|step| step.end != StepEnd::Gap).collect();
        let mut entries = Vec::new();
        for entry in stated.chunk_by(|a, b| a.manifest == b.manifest && a.to == b.to && a.source == b.source) {
            let from: Vec<&str> = entry.iter().take(STEPS_SHOWN).map(|step| step.from.as_str()).collect();
            entries.push(format!("{} → {}", from.join(", "), entry[0].to));
        }
        if entries.len() > STEPS_SHOWN {
            let hidden = entries.len() - STEPS_SHOWN;
            entries.splice(STEPS_SHOWN / 2..STEPS_SHOWN / 2 + hidden, [format!("({hidden} more)")]);
        }
        diagnostic.help(format!("these steps exist:\n  {}", entries.join("\n  ")))
    }

    /// The version of this library that code sees if it still needs the steps `remaining`. It is `None` if that code
    /// sees the chosen install as it is.
    pub(crate) fn old_library(&self, db: &dyn Db, remaining: &[ScriptStep]) -> Option<OldLibrary> {
        let steps = [remaining, &self.steps_after_target].concat();
        let old_install = steps.first()?.old_install.filter(|&file| file != self.chosen.file);
        Some(OldLibrary::new(db, self.name, ScriptStep::scripts(&steps), old_install))
    }
}
