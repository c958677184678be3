//! Package sets for a look at the stored texts, before it is decided which steps a run has.

use la_arena::ArenaMap;
use moconv_resolve::PackageSet;
use moconv_source::TextVersion;

use super::package_sets::{NextScript, Packages, all_steps};
use super::selection::LibrarySelection;
use crate::db::{Db, PackageSetKey, set_package_set};
use crate::inputs::{Inputs, ProjectId};

#[derive(Default)]
pub(super) struct Trials {
    count: usize,
}

impl Trials {
    /// The packages with the upgrades that are known so far. Each of `projects` is taken to need the steps of `next`.
    pub(super) fn package_set(
        &mut self,
        db: &mut dyn Db,
        inputs: &Inputs,
        selection: &LibrarySelection,
        next: Option<NextScript<'_>>,
        projects: &[ProjectId],
    ) -> PackageSet {
        let packages = Packages::new(db, inputs, selection);
        let mut remaining = all_steps(selection);
        if let Some(NextScript { library, steps }) = next {
            remaining.extend(projects.iter().map(|&project| ((project, Some(library)), steps)));
        }
        let viewed = packages.at(db, TextVersion::STORED, &remaining, next, &ArenaMap::new());
        self.count += 1;
        set_package_set(db, PackageSetKey::Trial(self.count), viewed, packages.missing)
    }
}
