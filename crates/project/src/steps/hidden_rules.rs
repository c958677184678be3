//! Tells whether a library that stays at its version may hide a place that needs a rule of another library.
//!
//! ```modelica
//! Plant.Boiler boiler(level=3);
//! ```
//!
//! If `Plant` has no route, lookup cannot see its classes. `Boiler` may extend `Water.Tank`, whose `level` a rule
//! rescales. Raising `Water` in `uses` would then lose that rule for good.

use moconv_files::FileKind;
use moconv_parser::Symbol;
use moconv_resolve::{Lookup, Modification, PackageSet, Reference, Resolver, Role, Visitor, walk_own};
use moconv_rules::rule_set;
use rustc_hash::FxHashSet;

use super::selection::{LibrarySelection, Obstacle};
use crate::db::{Db, parallel_map};
use crate::inputs::{InputFile, Inputs, ProjectId};

/// The elements that the rules are about, in the converted libraries on which the library of `obstacle` builds.
pub(super) fn inheritable_elements(
    db: &dyn Db,
    selection: &LibrarySelection,
    obstacle: &Obstacle,
) -> FxHashSet<Symbol> {
    let manifest = &selection.libraries[obstacle.library].chosen.manifest;
    let mut elements = FxHashSet::default();
    for upgrade in selection.upgrades_of(obstacle.project) {
        if selection.library_of(upgrade).is_some_and(|base| manifest.used(base.name).is_some()) {
            for (rule, _) in upgrade.steps.iter().flat_map(|step| rule_set(db, step.script).rules()) {
                elements.extend(rule.elements().into_iter().map(|path| path.head()));
            }
        }
    }
    elements
}

/// Whether a project, or one that names it, has one of `elements` at a place where lookup cannot tell what it is.
pub(super) fn has_unknown_element(
    db: &dyn Db,
    inputs: &Inputs,
    package_set: PackageSet,
    project: ProjectId,
    elements: &FxHashSet<Symbol>,
) -> bool {
    let name = inputs.projects[project].shown_name();
    let is_concerned = |id: ProjectId| id == project || inputs.projects[id].first_names.contains(&name);
    let models = inputs.files.iter().filter(|file| file.kind == FileKind::Model);
    let files: Vec<&InputFile> = models.filter(|file| file.project.is_some_and(is_concerned)).collect();
    let found = parallel_map(db, &files, |db, file| {
        let mut finder = Finder { elements, is_found: false };
        for class in file.classes(db, package_set, inputs.project_of(file)?)?.1 {
            walk_own(Resolver::new(db, class.package(db)), class, &mut finder);
        }
        Some(finder.is_found)
    });
    found.contains(&Some(true))
}

struct Finder<'a> {
    elements: &'a FxHashSet<Symbol>,
    is_found: bool,
}

impl<'db> Visitor<'db> for Finder<'_> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let resolved = &reference.resolved;
        let is_in_component = resolved.members.last().is_none_or(|member| member.class().is_none());
        if reference.role == Role::Value && resolved.result == Lookup::Unknown && is_in_component {
            self.is_found |= reference.path.iter().skip(resolved.members.len()).any(|it| self.elements.contains(it));
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let mut unknown = modification.entries.iter().filter(|entry| entry.member == Lookup::Unknown);
        self.is_found |= unknown.any(|entry| self.elements.contains(&entry.ident.name()));
    }
}
