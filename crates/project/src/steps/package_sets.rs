//! Lists the packages that lookup can reach before a step, each with the old library versions that it is written for.

use std::path::Path;
use std::sync::Arc;

use la_arena::ArenaMap;
use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_files::containing_folder;
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Package, PackageId, PackageSet, UnaliasedFiles};
use moconv_rules::{Action, Script, rule_set};
use moconv_shims::OldLibrary;
use moconv_source::{FileId, TextVersion};
use rustc_hash::{FxHashMap, FxHashSet};

use super::selection::LibrarySelection;
use crate::db::{Db, ViewedPackage};
use crate::inputs::{Inputs, ProjectId};
use crate::libraries::{Install, Library, LibraryId, ScriptStep};

/// The steps that have not been applied yet, by project and library. The scripts of `--script` have no library.
pub(super) type RemainingSteps<'a> = FxHashMap<(ProjectId, Option<LibraryId>), &'a [ScriptStep]>;

/// The name of a package without code, which sees a library as it is after the next script. It is no identifier.
const NEXT_VERSION: &str = "next version";

/// The script that is applied next, as the first of the steps that remain for a library.
#[derive(Clone, Copy)]
pub(super) struct NextScript<'a> {
    pub(super) library: LibraryId,
    pub(super) steps: &'a [ScriptStep],
}

/// The package that sees `library` as it is after the script that `package_set` was made for.
pub(super) fn next_version<'db>(db: &'db dyn Db, package_set: PackageSet, library: &Library) -> PackageId<'db> {
    PackageId::new(db, package_set, Symbol::new(NEXT_VERSION), Some(library.chosen.file))
}

/// What [`next_version`] finds. `steps` are those that remain, with the next one.
pub(super) fn next_version_package(db: &dyn Db, library: &Library, steps: &[ScriptStep]) -> ViewedPackage {
    ViewedPackage {
        package: library_package(Symbol::new(NEXT_VERSION), library.chosen.file),
        old_libraries: Vec::from_iter(library.old_library(db, steps.get(1..).unwrap_or_default())),
    }
}

pub(super) struct Packages<'a> {
    inputs: &'a Inputs,
    selection: &'a LibrarySelection,
    /// The packages that are not converted. They are the same for every step.
    libraries: Vec<ViewedPackage>,
    /// The top-level names that lookup must treat as unknown, and not as absent, if it finds no package for them.
    pub(super) missing: Vec<Symbol>,
    pub(super) notes: Vec<Diagnostic>,
}

impl<'a> Packages<'a> {
    pub(super) fn new(db: &dyn Db, inputs: &'a Inputs, selection: &'a LibrarySelection) -> Self {
        let missing = missing_libraries(db, selection);
        let mut packages = Self { inputs, selection, libraries: Vec::new(), missing, notes: Vec::new() };
        for library in selection.libraries.values() {
            // Lookup takes the first package of a name. The other installs are reached only as old versions.
            packages.add_install(db, library, &library.chosen);
            for install in library.installs.iter().filter(|install| install.file != library.chosen.file) {
                packages.add_install(db, library, install);
            }
        }
        packages.add_unused_libraries(db);
        packages.libraries.retain(|library| !inputs.is_project_file(library.package.file));
        packages
    }

    /// An installed library may itself be written for an old version of another library.
    fn add_install(&mut self, db: &dyn Db, library: &Library, install: &Install) {
        let is_in_use = install.file == library.chosen.file && !self.inputs.is_project_file(install.file);
        let mut old_libraries = Vec::new();
        for used in self.selection.libraries.values().filter(|used| used.name != library.name) {
            let Some(version) = install.manifest.used(used.name) else { continue };
            let Some(route) = used.route_to_chosen(version) else { continue };
            let steps = match used.load_steps(db, &route) {
                Ok(steps) => steps,
                Err(errors) if is_in_use => {
                    let help = format!("without this script, the old names in {} cannot be followed", library.name);
                    self.notes.extend(errors.into_iter().map(|it| it.with_severity(Severity::Warning).help(&*help)));
                    continue;
                }
                Err(_) => continue,
            };
            let Some(first) = steps.first() else { continue };
            old_libraries.push(OldLibrary::new(db, used.name, ScriptStep::scripts(&steps), first.old_install));
            if is_in_use && steps != used.steps_after_target {
                let message =
                    format!("{} is written for {} {version}, and must be converted too", library.name, used.name);
                let help = "get a newer version of it, or convert it in a run of its own";
                self.notes.push(Diagnostic::new(Code::OldDependency, message).help(help));
            }
        }
        self.libraries.push(ViewedPackage { package: library_package(install.name, install.file), old_libraries });
    }

    /// Code may name a library that no `uses` annotation lists. If several versions of it are installed, one that lies
    /// beside a chosen library is preferred.
    fn add_unused_libraries(&mut self, db: &dyn Db) {
        let selection = self.selection;
        let chosen_folders: Vec<Option<&Path>> =
            selection.libraries.values().map(|library| containing_folder(&library.chosen.path)).collect();
        let mut unused: Vec<(Symbol, &Arc<Path>)> =
            selection.catalog.candidates().filter(|(name, _)| selection.library_named(*name).is_none()).collect();
        unused.retain(|(name, _)| !selection.held.contains(name));
        unused.sort_by_key(|(_, path)| !chosen_folders.contains(&containing_folder(path)));
        for (name, path) in unused {
            let package = library_package(name, db.files().id(path));
            self.libraries.push(ViewedPackage { package, old_libraries: Vec::new() });
        }
    }

    /// All packages in the order of lookup, with the inputs at `version`.
    pub(super) fn at(
        &self,
        db: &dyn Db,
        version: TextVersion,
        remaining: &RemainingSteps<'_>,
        next: Option<NextScript<'_>>,
        unaliased: &ArenaMap<ProjectId, UnaliasedFiles>,
    ) -> Vec<ViewedPackage> {
        let input_names: FxHashSet<Symbol> = self.inputs.classes().map(|class| class.name).collect();
        let mut unhosted = Vec::new();
        let mut hosted = Vec::new();
        for (id, project) in self.inputs.projects.iter() {
            let mut old_libraries = self.old_libraries_of(db, id, remaining, next.map(|next| next.library));
            for old in old_libraries.iter_mut().filter(|old| old.library != Symbol::EMPTY) {
                // If a package that a library has absorbed is among the inputs, its name means the user's own package.
                old.top_level_names.retain(|name| *name == old.library || !input_names.contains(name));
            }
            let obstacles = self.selection.obstacles.iter().filter(|obstacle| obstacle.project == id);
            let unseen_libraries: Vec<Symbol> = obstacles.map(|it| self.selection.libraries[it.library].name).collect();
            let packages = if project.host.is_some() { &mut hosted } else { &mut unhosted };
            for class in &project.classes {
                let package = Package {
                    within: project.within.clone(),
                    version,
                    is_library: false,
                    unaliased: unaliased.get(id).cloned().unwrap_or_default(),
                    unseen_libraries: unseen_libraries.clone(),
                    ..library_package(class.name, project.file)
                };
                packages.push(ViewedPackage { package, old_libraries: old_libraries.clone() });
            }
        }
        let next_version = next.map(|it| next_version_package(db, &self.selection.libraries[it.library], it.steps));
        // A model among the resources of a package must not hide a library.
        unhosted.into_iter().chain(self.libraries.iter().cloned()).chain(hosted).chain(next_version).collect()
    }

    /// The old versions that a project is still written for. The one that is converted next comes first.
    fn old_libraries_of(
        &self,
        db: &dyn Db,
        project: ProjectId,
        remaining: &RemainingSteps<'_>,
        next: Option<LibraryId>,
    ) -> Vec<OldLibrary> {
        let remaining_for = |library| remaining.get(&(project, library)).copied().unwrap_or_default();
        let mut to_convert = Vec::new();
        let mut at_target = Vec::new();
        let given_scripts = remaining_for(None);
        if !given_scripts.is_empty() {
            to_convert.push(OldLibrary::new(db, Symbol::EMPTY, ScriptStep::scripts(given_scripts), None));
        }
        for (id, library) in self.selection.libraries.iter() {
            if library.chosen.file == self.inputs.projects[project].file {
                continue;
            }
            let steps = remaining_for(Some(id));
            match library.old_library(db, steps) {
                None => {}
                Some(old) if steps.is_empty() => at_target.push(old),
                Some(old) if next == Some(id) => to_convert.insert(0, old),
                Some(old) => to_convert.push(old),
            }
        }
        to_convert.extend(at_target);
        to_convert
    }
}

/// What remains before any step is applied.
pub(super) fn all_steps(selection: &LibrarySelection) -> RemainingSteps<'_> {
    selection.upgrades.values().map(|upgrade| ((upgrade.project, upgrade.library()), &upgrade.steps[..])).collect()
}

fn library_package(name: Symbol, file: FileId) -> Package {
    Package {
        name,
        file,
        within: NamePath::default(),
        version: TextVersion::STORED,
        is_library: true,
        library_view: None,
        aliased_names: Arc::default(),
        unaliased: UnaliasedFiles::default(),
        unseen_libraries: Vec::new(),
        pinned_libraries: Vec::new(),
    }
}

/// The libraries that are used and not installed, and every library that a rule moves a class into.
fn missing_libraries(db: &dyn Db, selection: &LibrarySelection) -> Vec<Symbol> {
    let mut scripts: Vec<Script> = Vec::new();
    for step in selection.upgrades.values().flat_map(|upgrade| &upgrade.steps) {
        if !scripts.contains(&step.script) {
            scripts.push(step.script);
        }
    }
    let mut missing = [&selection.missing[..], &selection.held].concat();
    for (rule, _) in scripts.into_iter().flat_map(|script| rule_set(db, script).rules()) {
        if let Action::Class(target) | Action::ClassIf { target, .. } = &rule.action
            && target.len() > 1
            && !missing.contains(&target.head())
        {
            missing.push(target.head());
        }
    }
    missing
}
