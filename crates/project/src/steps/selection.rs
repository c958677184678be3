//! The libraries of a run, and the upgrades that its projects need.

use std::collections::BTreeMap;

use la_arena::{Arena, Idx};
use moconv_diagnostics::{Diagnostic, Message};
use moconv_parser::Symbol;
use moconv_resolve::PackageSet;
use moconv_rules::{Script, Version, rule_set};

use super::inner_starts::InnerStart;
use crate::db::Db;
use crate::inputs::ProjectId;
use crate::libraries::{Catalog, Library, LibraryId, ScriptStep};

pub struct LibrarySelection {
    pub catalog: Catalog,
    /// Each library comes after those that it uses.
    pub libraries: Arena<Library>,
    /// In a check, the other inputs that publish conversions. Their rules can explain a name that is not found.
    pub input_libraries: Vec<Library>,
    /// The libraries that are used and not installed.
    pub missing: Vec<Symbol>,
    /// The libraries that `--to` holds at a version of which lookup cannot see the names.
    pub held: Vec<Symbol>,
    /// The scripts given with `--script`.
    pub given_scripts: Vec<ScriptStep>,
    /// In the order of the libraries.
    pub upgrades: Arena<Upgrade>,
    /// What keeps a project at its version of one library.
    pub obstacles: Vec<Obstacle>,
    /// The libraries for which some code without `uses` may be older than all scripts that are known.
    pub(super) with_older_code: Vec<LibraryId>,
    /// The projects that are left whole.
    pub staying: BTreeMap<ProjectId, Staying>,
    /// What the user should know about the libraries. None of these is an error.
    pub notes: Vec<Diagnostic>,
}

pub type UpgradeId = Idx<Upgrade>;

/// The way of one project through the versions of one library.
#[derive(Clone, Debug)]
pub struct Upgrade {
    pub project: ProjectId,
    /// `None` if the steps are the scripts given with `--script`.
    pub start: Option<StartVersion>,
    /// The steps that any class of the project needs. The list is empty if only the version in `uses` changes.
    pub steps: Vec<ScriptStep>,
    /// Those of the scripts that lead on from `start`.
    pub own_scripts: Vec<Script>,
    /// The scripts for the files that an earlier run has skipped, if these need more than the others.
    pub scripts_of_skipped: Vec<Script>,
    /// The classes further in that have a `uses` annotation of their own for the library.
    pub inner_starts: Vec<InnerStart>,
}

/// The library version that a project is written for.
#[derive(Clone, Debug)]
pub struct StartVersion {
    pub library: LibraryId,
    pub version: Version,
    pub source: StartSource,
    /// Whether the run will write the target into `uses`. Then `uses` itself keeps a later run from applying the
    /// scripts again. This is not so with `--from`, or if only a part of a package is converted.
    pub is_guarded_by_uses: bool,
}

/// How it is known which version a project is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StartSource {
    /// From `--from`.
    Given,
    /// From a `uses` annotation.
    Stated,
    /// From the names in its code.
    Inferred,
    /// From the old names in its code, although it has new ones too.
    Mixed,
}

/// A project cannot be converted to the target of one library.
#[derive(Clone, Debug)]
pub struct Obstacle {
    pub project: ProjectId,
    pub library: LibraryId,
    pub errors: Vec<Diagnostic>,
    pub reason: StayReason,
    /// Whether the project stays whole, even if its other libraries do not need this one.
    pub blocks_other_libraries: bool,
}

#[derive(Clone, Debug)]
pub struct Staying {
    pub reason: StayReason,
    /// The errors about its files and folders. Those of its obstacles are not among them.
    pub errors: Vec<Diagnostic>,
}

/// Why a top-level class is not converted, and what the user can do about that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StayReason {
    pub cause: Message,
    pub cure: Message,
}

impl Upgrade {
    pub fn library(&self) -> Option<LibraryId> {
        Some(self.start.as_ref()?.library)
    }

    /// Whether the text has decided the start.
    pub fn is_inferred(&self) -> bool {
        self.start.as_ref().is_some_and(|start| matches!(start.source, StartSource::Inferred | StartSource::Mixed))
    }

    /// Whether a class needs `script`. `inner` is its nearest `uses` annotation, unless that is the project's.
    pub fn needs(&self, script: Script, inner: Option<&InnerStart>, was_skipped: bool) -> bool {
        let scripts = inner.and_then(|inner| inner.scripts.as_ref()).unwrap_or(&self.own_scripts);
        scripts.contains(&script) || (was_skipped && self.scripts_of_skipped.contains(&script))
    }
}

impl LibrarySelection {
    pub fn library_named(&self, name: Symbol) -> Option<&Library> {
        self.libraries.values().find(|library| library.name == name)
    }

    /// A library that the code may name although no `uses` annotation does, in the version that lookup sees.
    pub fn unlisted_library(&self, db: &dyn Db, package_set: PackageSet, name: Symbol) -> Option<Library> {
        let package =
            package_set.packages(db).iter().find(|package| package.name == name && package.within.is_empty())?;
        let is_unlisted = package.is_library && self.library_named(name).is_none();
        let install =
            is_unlisted.then(|| self.catalog.installs(db, name))?.into_iter().find(|it| it.file == package.file)?;
        Library::new(db, vec![install], None).ok()
    }

    /// `None` for scripts given with `--script`.
    pub fn library_of(&self, upgrade: &Upgrade) -> Option<&Library> {
        Some(&self.libraries[upgrade.library()?])
    }

    pub fn upgrades_of(&self, project: ProjectId) -> impl Iterator<Item = &Upgrade> {
        self.upgrades.values().filter(move |upgrade| upgrade.project == project)
    }

    /// The other top-level classes that the scripts of these upgrades have rules for. The new version contains
    /// them, so they are no longer libraries of their own.
    pub fn absorbed_by<'u>(&self, db: &dyn Db, upgrades: impl Iterator<Item = &'u Upgrade>) -> Vec<Symbol> {
        let mut absorbed = Vec::new();
        for upgrade in upgrades {
            let Some(library) = self.library_of(upgrade) else { continue };
            for &name in upgrade.steps.iter().flat_map(|step| rule_set(db, step.script).mentioned_members(&[])) {
                if name != library.name && !absorbed.contains(&name) {
                    absorbed.push(name);
                }
            }
        }
        absorbed
    }
}
