//! Finds a name whose lookup now ends in another scope. A new element of a library may hide it, by inheritance or
//! through a wildcard import. Or the element that it denoted is gone, and one further out has the same name.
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
use moconv_resolve::{Class, FoundVia, Lookup, Reference, Resolved, Written};
use moconv_source::parse;
use rustc_hash::FxHashMap;

use super::finding::{MeaningReport, Repair, RepairEdit, RepairUse};
use super::subject::{Side, Subject};
use super::wording;

pub(super) struct Captures<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    old: Side<'db>,
    versions: &'a Versions<'db>,
    /// For each first identifier, the full name of the other element that it now denotes.
    captors: FxHashMap<Symbol, Option<NamePath>>,
}

impl<'a, 'db> Captures<'a, 'db> {
    pub(super) fn new(subject: &'a Subject<'a, 'db>, old: Side<'db>, versions: &'a Versions<'db>) -> Self {
        Self { subject, old, versions, captors: FxHashMap::default() }
    }

    pub(super) fn reference(&mut self, reference: &Reference<'_, 'db>, report: &mut MeaningReport) {
        let (found_via, head) = (reference.resolved.found_via, reference.path.head());
        let (Written::Code(name), Some(first)) = (reference.written, reference.resolved.members.first()) else {
            return;
        };
        if reference.is_global
            || found_via == FoundVia::LoopVariable
            || first.owner == Some(self.old.class)
            || first.is_fallback
        {
            return;
        }
        if !self.captors.contains_key(&head) {
            self.captors.insert(head, self.captor(found_via, head, first.owner));
        }
        let Some(captor) = &self.captors[&head] else { return };
        let (db, new) = (self.subject.db, self.subject.new);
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
        let now = new.resolver.resolve(new.class.scope(), &converted.path(), false);
        let successor = reference.resolved.class().found().and_then(|class| self.versions.successor(class));
        let is_inherited = found_via == FoundVia::Element(self.old.class);
        if is_inherited || (found_via != FoundVia::Predefined && new.resolver.global(&meant).result == Lookup::Absent) {
            // A name that no longer resolves is reported as such, and a moved class may still be reached.
            let is_successor =
                successor.is_some() && now.class().found().map(|it| it.path(db)) == successor.map(|it| it.path(db));
            if now.last().found().is_some() && !is_successor {
                let gone = first.owner.map_or(meant, |owner| owner.path(db).child(head));
                report.add(wording::uncovered(head, &gone, captor).at(new.range(ident.id())), None);
            }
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
        report.add(wording::captured(head, &meant, captor).at(new.range(ident.id())), repair);
    }

    /// The new full name of what an identifier denoted before.
    fn meant(&self, found_via: FoundVia<'db>, head: Symbol) -> Option<NamePath> {
        Some(self.versions.renames.class(&self.old.resolver.full_name(found_via, head)?))
    }

    /// `declared_in` is the class in which the identifier was found before.
    fn captor(&self, found_via: FoundVia<'db>, head: Symbol, declared_in: Option<Class<'db>>) -> Option<NamePath> {
        let (db, new) = (self.subject.db, self.subject.new);
        let now = new.resolver.resolve(new.class.scope(), &[head], false);
        let is_in_library = |class: Class<'db>| class.package(db).is_library(db);
        let owner =
            now.members.first()?.owner.filter(|&it| is_in_library(it) || declared_in.is_some_and(is_in_library))?;
        let scope = match (now.found_via, found_via) {
            (FoundVia::Import(..), FoundVia::Import(..)) => return None,
            (FoundVia::Element(now), FoundVia::Element(before)) if now == new.class && before == self.old.class => {
                return None;
            }
            (FoundVia::Element(scope) | FoundVia::Wildcard(scope, _) | FoundVia::Import(scope, _), _) => scope,
            _ => return None,
        };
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
            old_names.any(|old| self.old.find(&old).is_some())
        };
        let packages = new.resolver.wildcards(scope).filter(|_| matches!(now.found_via, FoundVia::Wildcard(..)));
        packages.map(|package| package.child(head)).find(|name| is_rival(name) && !was_there(name))
    }

    /// Whether a package in the same file gives a constant with this name another value. The classes that such a
    /// package inherits see that value, which a full name would not.
    fn is_modified_nearby(&self, name: Symbol) -> bool {
        let db = self.subject.db;
        let Some((definition, _)) = self.subject.new.class.own_syntax(db) else { return false };
        let classes = parse(db, definition.text(db)).classes.iter().filter_map(|class| class.tree.class());
        let all = classes.flat_map(|class| class.node().descendants::<ast::Class<'db>>());
        let mut modifications =
            all.filter(|it| it.restriction() == Restriction::Package).flat_map(ast::Class::base_modifications);
        modifications.any(|holder| holder.modifier(name).is_some())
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
                packages.iter().all(is_fixed)
                    && !self.is_modified_nearby(meant.leaf())
                    && !last.flags(db).intersects(Flags::REPLACEABLE | Flags::PROTECTED)
            }
            _ => meant.leaf().as_str() != "time",
        }
    }
}
