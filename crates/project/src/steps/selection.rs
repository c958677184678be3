//! The libraries of a run, and the upgrades that its projects need.

use la_arena::{Arena, Idx};
use moconv_diagnostics::Diagnostic;
use moconv_parser::Symbol;
use moconv_rules::{Script, Version, rule_set};

use crate::db::Db;
use crate::inputs::ProjectId;
use crate::libraries::{Catalog, Library, LibraryId, ScriptStep};

pub struct LibrarySelection {
    pub catalog: Catalog,
    /// Each library comes after those that it uses.
    pub libraries: Arena<Library>,
    /// The libraries that are used and not installed.
    pub missing: Vec<Symbol>,
    /// In the order of the libraries.
    pub upgrades: Arena<Upgrade>,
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
    /// The list is empty if only the version in `uses` changes.
    pub steps: Vec<ScriptStep>,
    /// The scripts that are needed only by the files that an earlier run has skipped.
    pub for_skipped_only: Vec<Script>,
}

/// The library version that a project is written for.
#[derive(Clone, Debug)]
pub struct StartVersion {
    pub library: LibraryId,
    pub version: Version,
    /// Whether `uses` gives this version, and the run will raise it. Then `uses` itself keeps a later run from
    /// applying the scripts again. This is not so with `--from`, or if only a part of a package is converted.
    pub is_guarded_by_uses: bool,
}

impl Upgrade {
    pub fn library(&self) -> Option<LibraryId> {
        Some(self.start.as_ref()?.library)
    }
}

impl LibrarySelection {
    pub fn library_named(&self, name: Symbol) -> Option<&Library> {
        self.libraries.values().find(|library| library.name == name)
    }

    /// `None` for scripts given with `--script`.
    pub fn library_of(&self, upgrade: &Upgrade) -> Option<&Library> {
        Some(&self.libraries[upgrade.library()?])
    }

    pub fn upgrades_of(&self, project: ProjectId) -> impl Iterator<Item = &Upgrade> {
        self.upgrades.values().filter(move |upgrade| upgrade.project == project)
    }

    /// The other top-level classes that a library's scripts have rules for. The new version contains them, so they
    /// are no longer libraries of their own.
    pub fn absorbed_libraries(&self, db: &dyn Db) -> Vec<Symbol> {
        let mut absorbed = Vec::new();
        for upgrade in self.upgrades.values() {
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
