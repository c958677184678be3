//! The two versions of a library that `verify` and `generate` compare.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use moconv_compare::{ElementChanges, element_changes};
use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_parser::{NamePath, Symbol};
use moconv_project::Handle;
use moconv_resolve::{Class, PackageId, Resolver};
use moconv_rules::Script;
use moconv_verify::RuleRenames;
use rustc_hash::FxHashMap;

use crate::inventory::{Inventory, describe};
use crate::loader::Loader;

/// The folder or the file of each version.
#[derive(Clone, Copy)]
pub struct VersionPaths<'a> {
    pub old: &'a Path,
    pub new: &'a Path,
}

pub(crate) struct Versions {
    pub(crate) old: LoadedPackage,
    pub(crate) new: LoadedPackage,
}

impl Versions {
    pub(crate) fn load(loader: &Loader, paths: VersionPaths<'_>) -> Result<Self, Failure> {
        let versions = Self { old: loader.load(paths.old)?, new: loader.load(paths.new)? };
        for version in [&versions.old, &versions.new] {
            if version.top().is_partial {
                let error = Diagnostic::new(Code::Usage, format!("only a part of {} is given", version.name()));
                return Err(error.help("give the whole library").into());
            }
        }
        Ok(versions)
    }

    pub(crate) fn old_inventory(&self) -> Inventory {
        let mut inventory = Inventory::default();
        add_package(&mut inventory, &self.old);
        inventory
    }

    /// The inventory of the new version and of its companions. A companion that cannot be loaded is left out.
    pub(crate) fn new_inventory(&self, loader: &Loader, companions: &[Symbol]) -> Inventory {
        let mut inventory = Inventory::default();
        add_package(&mut inventory, &self.new);
        for &name in companions {
            if let Some(newest) = self.new.selection.catalog.installs(&self.new.db, name).first()
                && let Ok(companion) = loader.load(&newest.path)
            {
                add_package(&mut inventory, &companion);
            }
        }
        inventory
    }

    /// For each old class whose elements mean something else after `script`, what has changed.
    pub(crate) fn element_changes(&self, script: Script) -> FxHashMap<NamePath, ElementChanges> {
        let new_db = Mutex::new(Handle::new(&self.new.db));
        let (package_set, name, file) = (self.new.package_set, self.new.name(), self.new.install.file);
        let by_file = self.old.map_models(|old_db, _, classes| {
            let new_db = new_db.lock().unwrap_or_else(PoisonError::into_inner).clone();
            let new = Resolver::new(&*new_db, PackageId::new(&*new_db, package_set, name, Some(file)));
            // The classes of both databases must have the shorter lifetime.
            let classes: Vec<Class<'_>> = classes;
            let versions = moconv_compare::Versions::new(old_db, new, RuleRenames::new(&*new_db, &[script]));
            let changes = classes.into_iter().filter_map(|class| {
                let changes = element_changes(&versions, class, versions.successor(class)?);
                (changes != ElementChanges::default()).then(|| (class.path(old_db), changes))
            });
            changes.collect::<Vec<_>>()
        });
        by_file.into_iter().flatten().collect()
    }

    /// The notes about the libraries that the two versions use.
    pub(crate) fn notes(&self) -> Vec<Diagnostic> {
        let mut notes = [self.old.selection.notes.as_slice(), self.new.selection.notes.as_slice()].concat();
        notes.dedup();
        notes
    }
}

fn add_package(inventory: &mut Inventory, package: &LoadedPackage) {
    let by_file: Vec<Vec<_>> =
        package.map_models(|db, _, classes| classes.into_iter().filter_map(|class| describe(db, class)).collect());
    inventory.add_library(by_file.into_iter().flatten().collect());
}
