//! Records where the code of a class names other classes.
//!
//! If two versions of a class name different classes at the same place, the library's author has replaced one class
//! by the other. That is good evidence for a move.

use std::mem::discriminant;

use moconv_parser::{NamePath, ast};
use moconv_resolve::{Class, Db, Modification, Reference, Resolver, Role, Visitor, Written, walk};
use rustc_hash::FxHashMap;

use super::features::Feature;

/// Only this many names of one part of a class are recorded. The later ones shift too easily between versions.
const NAMES_PER_PART: u32 = 6;

#[derive(Clone, Debug)]
pub(crate) struct ClassUse {
    /// A hash of the place, such as "the second name in the declaration of `pump`".
    pub(crate) place: Feature,
    /// The full name of the class.
    pub(crate) class: NamePath,
}

pub(super) fn class_uses<'db>(resolver: Resolver<'db>, class: Class<'db>, syntax: ast::Class<'db>) -> Vec<ClassUse> {
    // The cached query `references` would keep a list for every class of both versions in memory.
    let mut collector = Collector { db: resolver.db, syntax, names_in_part: FxHashMap::default(), uses: Vec::new() };
    walk(resolver, class, &mut collector);
    collector.uses
}

struct Collector<'db> {
    db: &'db dyn Db,
    syntax: ast::Class<'db>,
    names_in_part: FxHashMap<Feature, u32>,
    uses: Vec<ClassUse>,
}

impl<'db> Visitor<'db> for Collector<'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let Written::Code(name) = reference.written else { return };
        if reference.in_annotation || reference.role == Role::Import {
            return;
        }
        // In `Lib.Constants.pi` the class is `Lib.Constants`.
        let Some(class) = reference.resolved.members.iter().map_while(|step| step.class()).last() else { return };
        if !class.is_from_source(self.db) {
            return;
        }
        let Some(part) = self.syntax.parts().find(|part| part.node().contains(name.id())) else { return };
        let part = identify(part);
        let count = self.names_in_part.entry(part).or_default();
        *count += 1;
        if *count <= NAMES_PER_PART {
            self.uses.push(ClassUse { place: Feature::of((part, *count)), class: class.path(self.db) });
        }
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}

/// A component clause is identified by its first component. Any other parts of the same kind count as one.
fn identify(part: ast::ClassPart<'_>) -> Feature {
    let component = match part {
        ast::ClassPart::Components(clause) => clause.first_declaration().map(|first| first.name().as_str()),
        _ => None,
    };
    let is_algorithm = matches!(part, ast::ClassPart::Section(section) if section.is_algorithm());
    Feature::of((component, discriminant(&part), is_algorithm))
}
