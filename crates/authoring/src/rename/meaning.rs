//! Refuses a rename after which all names would resolve, but the library would mean something else.

use moconv_driver::LoadedPackage;
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Class, FoundVia, Member, Modification, Reference, Resolver, Visitor, walk};

use super::change::NameChange;
use super::family::{family_of, search_classes};
use super::outside_names::names_broken_by_move;
use super::refusal::{FoundByName, Refusal};

/// Users' models rely on these names everywhere, so no member may hide them.
const RESERVED_NAMES: &[&str] = &["Real", "Integer", "Boolean", "String", "time"];

/// `member` is what the old name denotes.
pub(super) fn check_meaning(library: &LoadedPackage, member: Member<'_>, change: &NameChange) -> Result<(), Refusal> {
    let resolver = Resolver::new(&library.db, library.package(&library.db));
    if let Some(reason) = found_by_name(resolver, member, change) {
        return Err(Refusal::FoundByName { old: change.old.clone(), reason });
    }
    if member.flags(resolver.db).intersects(Flags::INNER | Flags::OUTER) {
        check_other_instances(library, change.new.leaf())?;
    }
    if change.is_move() { check_modifiable_uses(library, change) } else { Ok(()) }
}

/// An `outer` element would find another `inner` one if that has the new name, and the other way round.
fn check_other_instances(library: &LoadedPackage, name: Symbol) -> Result<(), Refusal> {
    let others = search_classes(library, Some(name), |resolver, class| {
        let outline = class.outline(resolver.db);
        let is_matched = outline.elements[outline.find(name)?].flags.intersects(Flags::INNER | Flags::OUTER);
        is_matched.then(|| class.path(resolver.db).child(name))
    });
    others.into_iter().next().map_or(Ok(()), |other| Err(Refusal::InstanceTaken(other)))
}

fn found_by_name<'db>(resolver: Resolver<'db>, member: Member<'db>, change: &NameChange) -> Option<FoundByName> {
    let db = resolver.db;
    let name = change.old.leaf().as_str();
    let has_sibling = |name: &str| {
        let sibling = NamePath::from(change.old.parent()).child(Symbol::new(name));
        resolver.global(&sibling).last().found().is_some()
    };
    if matches!(name, "constructor" | "destructor") && has_sibling("constructor") && has_sibling("destructor") {
        return Some(FoundByName::ExternalObject);
    }
    if name.starts_with('\'') && member.owner.is_some_and(|owner| owner.outline(db).is(Flags::OPERATOR)) {
        return Some(FoundByName::Operator);
    }
    if member.class().is_none() && has_sibling("'constructor'") {
        return Some(FoundByName::ConstructorInput);
    }
    let (_, syntax) = member.class()?.syntax(db)?;
    if !syntax.external()?.has_call() && change.old.leaf() != change.new.leaf() {
        return Some(FoundByName::ExternalFunction);
    }
    None
}

/// A member `sin` would hide the built-in `sin` from all code inside `family`, the classes that get the member.
pub(super) fn check_builtins(library: &LoadedPackage, family: &[NamePath], name: Symbol) -> Result<(), Refusal> {
    if RESERVED_NAMES.contains(&name.as_str()) {
        return Err(Refusal::ReservedName(name));
    }
    let users = search_classes(library, Some(name), |resolver, class| {
        let path = class.path(resolver.db);
        let sees_member = family.iter().any(|holder| path.starts_with(holder));
        if sees_member && uses_builtin(resolver, class, name) { Some(path) } else { None }
    });
    match users.into_iter().next() {
        Some(user) => Err(Refusal::HidesBuiltin { name, user }),
        None => Ok(()),
    }
}

/// This may be asked for every class of the library, so it does not use `references`, which keeps its results.
fn uses_builtin<'db>(resolver: Resolver<'db>, class: Class<'db>, name: Symbol) -> bool {
    let mut search = BuiltinSearch { name, is_found: false };
    walk(resolver, class, &mut search);
    search.is_found
}

struct BuiltinSearch {
    name: Symbol,
    is_found: bool,
}

impl<'db> Visitor<'db> for BuiltinSearch {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let is_builtin = reference.resolved.found_via == FoundVia::Predefined;
        self.is_found |= is_builtin && reference.path.head() == self.name && !reference.is_global;
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}

/// With `package Q extends P(c=2); end Q;`, the class `Q.A` sees another `c` than `P.A` does. After `A` has left `P`,
/// it would always see `P.c`.
fn check_modifiable_uses(library: &LoadedPackage, change: &NameChange) -> Result<(), Refusal> {
    let NameChange { old, new } = change;
    let Some(derived) = family_of(library, old.parent()).into_iter().nth(1) else { return Ok(()) };
    let used = search_classes(library, None, |resolver, class| {
        if !class.path(resolver.db).starts_with(old) {
            return None;
        }
        let destination = resolver.global(new.parent()).class().found()?;
        let mut targets =
            names_broken_by_move(resolver.db, class, old, destination).into_iter().map(|name| name.target);
        targets.find(|target| target.parent() == old.parent() && is_modifiable(resolver, target))
    });
    match used.into_iter().next() {
        Some(used) => Err(Refusal::UsesModifiable { old: old.clone(), used, derived }),
        None => Ok(()),
    }
}

/// Whether a full name is that of a component or of a replaceable class.
fn is_modifiable(resolver: Resolver<'_>, name: &NamePath) -> bool {
    let Some(member) = resolver.global(name).last().found() else { return false };
    member.class().is_none() || member.flags(resolver.db).contains(Flags::REPLACEABLE)
}
