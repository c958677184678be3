//! The two versions of a library that `verify` and `generate` compare.

use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_parser::Symbol;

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
