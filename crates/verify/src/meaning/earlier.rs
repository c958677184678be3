//! Walks a class as it was before its conversion, and hands each name and each modification to the checks that compare.

use moconv_resolve::{Class, Modification, Reference, Role, Site, Visitor, walk_own};

use super::captures::Captures;
use super::comparison::{ComparedClass, Comparison, LibraryParts, library_parts};
use super::defaults::Defaults;
use super::elements::Elements;
use super::equations::Equations;
use super::finding::MeaningReport;
use super::subject::Subject;

pub(super) fn check<'db>(subject: &Subject<'_, 'db>, report: &mut MeaningReport) {
    let Some((old, before)) = subject.old else { return };
    let comparison = before.comparison;
    let versions = comparison.versions(subject.db);
    let mut walker = Walker {
        subject,
        class: old.class,
        comparison,
        report,
        captures: Captures::new(subject, old, &versions),
        defaults: Defaults::new(subject, old, &versions),
        elements: Elements::new(subject, old, comparison, &versions),
        equations: Equations::new(subject, old, comparison),
    };
    walk_own(old.resolver, old.class, &mut walker);
    walker.elements.finish(walker.report);
    walker.equations.finish(walker.report);
}

struct Walker<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    class: Class<'db>,
    comparison: Comparison<'db>,
    report: &'a mut MeaningReport,
    captures: Captures<'a, 'db>,
    defaults: Defaults<'a, 'db>,
    elements: Elements<'a, 'db>,
    equations: Equations<'a, 'db>,
}

impl<'db> Visitor<'db> for Walker<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        // Most names are the class's own variables, which mean what they meant.
        let is_own_variable = matches!(&reference.resolved.members[..], [only]
            if reference.path.len() == 1 && only.owner == Some(self.class) && only.class().is_none());
        if reference.role != Role::Import && !is_own_variable {
            self.captures.reference(reference, self.report);
            self.elements.reference(reference, self.report);
            self.equations.reference(reference, self.report);
        }
    }

    fn wants_annotations(&self) -> bool {
        false
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let db = self.subject.db;
        let Some(view) = modification.view.filter(|view| view.class.predefined_name(db).is_none()) else { return };
        self.elements.modification(modification, self.report);
        if matches!(modification.site, Site::Constraint | Site::Derivative) {
            return;
        }
        let found = library_parts(db, self.comparison, view.class);
        let chosen = self.chosen_class(modification, found);
        let parts = chosen.as_ref().map_or(&found.parts[..], std::slice::from_ref);
        if found.has_defaults || chosen.is_some() {
            self.defaults.modification(modification, parts, found.is_library_class, self.report);
        }
        self.equations.has_operator_record |= found.is_operator_record;
        if let (Site::Component, &[part]) = (modification.site, parts) {
            self.elements.declaration(modification, part);
        }
        self.equations.modification(modification, if found.is_library_class { parts } else { &[] }, self.report);
        if let (Site::Call, &[function], true) = (modification.site, parts, found.is_library_class) {
            self.elements.call(modification, function, self.report);
        }
        // The modifiers of a component inside one of the user's classes can make a default matter there.
        for entry in modification.entries.iter().filter(|entry| entry.parent_id.is_some()) {
            let Some((owner, parent)) = entry.owner.zip(modification.parent_of(entry)) else { continue };
            if parent.member.found().and_then(|it| it.owner).is_some_and(|it| !it.package(db).is_library(db)) {
                let found = library_parts(db, self.comparison, owner.class);
                if found.has_defaults {
                    self.defaults.inner_component(modification, parent, &found.parts, self.report);
                }
            }
        }
    }
}

impl<'db> Walker<'_, 'db> {
    /// The class that `convertClassIf` has chosen for this place.
    fn chosen_class(
        &self,
        modification: &Modification<'_, 'db>,
        found: &LibraryParts<'db>,
    ) -> Option<ComparedClass<'db>> {
        let holder = Some(modification.holder()).filter(|_| found.depends_on_modifiers)?;
        let (subject, new) = (self.subject, self.subject.new);
        let converted = subject.counterpart::<moconv_parser::ast::ArgumentHolder<'db>>(holder.id())?.node();
        let with_type = if modification.component_clause().is_some() { converted.parent()? } else { converted };
        let name: moconv_parser::ast::Name<'db> = with_type.find()?;
        let class = new.resolver.resolve(new.class.scope(), &name.path(), name.is_global()).class().found()?;
        ComparedClass::of(subject.db, self.comparison, modification.view?.class, class)
    }
}
