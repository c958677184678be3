//! Finds a name that a new element of a library now hides, by inheritance or through a wildcard import.
//!
//! ```modelica
//! constant Real margin = 1.5;
//! model M
//!   extends Lib.Beam;          // The new version has a `margin` too.
//!   Real rated = margin*load;  // So this must become `P.margin`.
//! end M;
//! ```

use moconv_compare::Versions;
use moconv_parser::{Flags, NamePath, Restriction, Symbol, ast};
use moconv_resolve::{FoundVia, Reference, Resolved, Written};
use rustc_hash::FxHashMap;

use super::finding::{MeaningReport, Repair, RepairEdit, RepairUse};
use super::subject::{Side, Subject};
use super::wording;

pub(super) struct Captures<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    old: Side<'db>,
    versions: &'a Versions<'db>,
    /// For each first identifier, the full name of the library's element that now takes it.
    captors: FxHashMap<Symbol, Option<NamePath>>,
}

impl<'a, 'db> Captures<'a, 'db> {
    pub(super) fn new(subject: &'a Subject<'a, 'db>, old: Side<'db>, versions: &'a Versions<'db>) -> Self {
        Self { subject, old, versions, captors: FxHashMap::default() }
    }

    pub(super) fn reference(&mut self, reference: &Reference<'_, 'db>, report: &mut MeaningReport) {
        let (found_via, head) = (reference.resolved.found_via, reference.path.head());
        let is_nearest = found_via == FoundVia::Element(self.old.class) || found_via == FoundVia::LoopVariable;
        let (Written::Code(name), false) = (reference.written, is_nearest || reference.is_global) else { return };
        if reference.resolved.members.is_empty() {
            return;
        }
        if !self.captors.contains_key(&head) {
            self.captors.insert(head, self.captor(found_via, head));
        }
        let Some(captor) = &self.captors[&head] else { return };
        let new = self.subject.new;
        // The conversion may have replaced the name already.
        let converted = self.subject.counterpart::<ast::Name<'db>>(name.id());
        let Some(converted) = converted.filter(|it| it.head() == head && !it.is_global()) else { return };
        let Some((ident, meant)) = converted.idents().next().zip(self.meant(found_via, head)) else { return };
        // The name of a base class is not looked up among the inherited elements.
        let is_base = converted.node().parent().is_some_and(|it| it.cast::<ast::Extends<'db>>().is_some());
        if is_base
            && new.resolver.full_name(new.resolver.resolve_base(new.class, &[head], false).found_via, head)
                == Some(meant.clone())
        {
            return;
        }
        let repair = self.can_qualify(&reference.resolved, &meant).then(|| {
            let reaches_top =
                new.resolver.resolve(new.class.scope(), &[meant.head()], false).found_via == FoundVia::TopLevel;
            let text = format!("{}{meant}", if reaches_top { "" } else { "." });
            let title = format!("replace it with `{text}`");
            Repair {
                title,
                edit: RepairEdit::Qualify { ident: ident.id(), text },
                usage: RepairUse::Always,
                fits_old_version: false,
            }
        });
        if repair.is_some() || !reference.in_annotation {
            report.add(wording::captured(head, &meant, captor).at(new.range(ident.id())), repair);
        }
    }

    /// The new full name of what an identifier denoted before.
    fn meant(&self, found_via: FoundVia<'db>, head: Symbol) -> Option<NamePath> {
        Some(self.versions.renames.class(&self.old.resolver.full_name(found_via, head)?))
    }

    fn captor(&self, found_via: FoundVia<'db>, head: Symbol) -> Option<NamePath> {
        let (db, new) = (self.subject.db, self.subject.new);
        let now = new.resolver.resolve(new.class.scope(), &[head], false);
        let owner = now.members.first()?.owner.filter(|owner| owner.package(db).is_library(db))?;
        let (FoundVia::Element(scope) | FoundVia::Wildcard(scope, _)) = now.found_via else { return None };
        let meant = self.meant(found_via, head)?;
        if new.resolver.full_name(now.found_via, head)? != meant {
            let is_same = new.resolver.global(&meant).last().found().is_some_and(|it| it.owner == Some(owner));
            return (!is_same || matches!(now.found_via, FoundVia::Element(_))).then(|| owner.path(db).child(head));
        }
        // A name that two wildcard imports of one class provide is an error, whichever comes first.
        let is_rival = |name: &NamePath| {
            let member = new.resolver.global(name).last().found();
            member.is_some_and(|it| it.owner != Some(owner) && !it.flags(db).contains(Flags::PROTECTED))
        };
        let was_there = |name: &NamePath| {
            let mut old_names =
                self.subject.facts.renames.old_names(name.clone()).into_iter().filter(|it| it.leaf() == head);
            old_names.any(|old| self.old.resolver.global(&old).last().found().is_some())
        };
        let packages = new.resolver.wildcards(scope).filter(|_| matches!(now.found_via, FoundVia::Wildcard(..)));
        packages.map(|package| package.child(head)).find(|name| is_rival(name) && !was_there(name))
    }

    /// A full name cannot reach into a model, and would not follow a redeclaration.
    fn can_qualify(&self, before: &Resolved<'db>, meant: &NamePath) -> bool {
        let db = self.subject.db;
        let now = self.subject.new.resolver.global(meant);
        let is_fixed = |member: &moconv_resolve::Member<'db>| {
            let is_package = member.class().is_some_and(|it| it.outline(db).restriction == Restriction::Package);
            is_package && !member.flags(db).intersects(Flags::PARTIAL | Flags::REPLACEABLE | Flags::PROTECTED)
        };
        let Some((last, packages)) = now.members.split_last().filter(|_| now.last().found().is_some()) else {
            return false;
        };
        match before.found_via {
            FoundVia::Element(_) => {
                packages.iter().all(is_fixed) && !last.flags(db).intersects(Flags::REPLACEABLE | Flags::PROTECTED)
            }
            _ => meant.leaf().as_str() != "time",
        }
    }
}
