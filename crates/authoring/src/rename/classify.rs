//! Reads the two names of a request, decides whether the rename is possible, and which kind of rule it needs.

use moconv_driver::LoadedPackage;
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Member, Resolver, Target};

use super::change::{ElementRename, NameChange, Rename};
use super::family::family_of;
use super::meaning::check_meaning;
use super::refusal::Refusal;

pub(super) fn classify(library: &LoadedPackage, old: &str, new: &str) -> Result<Rename, Refusal> {
    let db = &library.db;
    let resolver = Resolver::new(db, library.package(db));
    let change = read_names(library.name(), old, new)?;
    let member = declared_member(resolver, &change.old)?;
    check_destination(resolver, member, &change)?;

    // Every class of this family gets the new name as a member.
    let mut family = family_of(library, change.new.parent());
    let exists = |name: &NamePath| resolver.global(name).last().found().is_some();
    if let Some(existing) = family.iter().map(|class| class.child(change.new.leaf())).find(exists) {
        return Err(Refusal::NameTaken(existing));
    }
    check_meaning(library, member, &change, &family)?;

    let is_replaceable = member.flags(db).contains(Flags::REPLACEABLE);
    if matches!(member.target, Target::Component(..)) || (is_replaceable && !change.is_move()) {
        family.retain(|class| exists(&class.child(change.old.leaf())));
        return Ok(Rename::Element(ElementRename { classes: family, old: change.old.leaf(), new: change.new.leaf() }));
    }
    Ok(Rename::Class(change))
}

fn read_names(library: Symbol, old: &str, new: &str) -> Result<NameChange, Refusal> {
    let parse = |text: &str| NamePath::parse(text).ok_or_else(|| Refusal::NotAName(text.to_owned()));
    let in_library = |path: NamePath| if path.head() == library { path } else { NamePath::from(library).join(&path) };
    let old = in_library(parse(old)?);
    let new = parse(new)?;
    let new = if new.len() == 1 { NamePath::from(old.parent()).join(&new) } else { in_library(new) };
    Ok(NameChange { old, new })
}

/// The member that is declared under exactly this full name.
fn declared_member<'db>(resolver: Resolver<'db>, name: &NamePath) -> Result<Member<'db>, Refusal> {
    let Some(member) = resolver.global(name).last().found() else { return Err(Refusal::NotFound(name.clone())) };
    let Some(owner) = member.owner else { return Err(Refusal::TopLevel(name.clone())) };
    let owner = owner.path(resolver.db);
    if *owner != *name.parent() {
        return Err(Refusal::DeclaredInBase { old: name.clone(), base: owner });
    }
    Ok(member)
}

fn check_destination<'db>(resolver: Resolver<'db>, member: Member<'db>, change: &NameChange) -> Result<(), Refusal> {
    if change.is_move() && member.class().is_none() {
        return Err(Refusal::OnlyClassesMove(change.old.clone()));
    }
    if !can_hold(resolver, change) {
        return Err(Refusal::BadDestination { old: change.old.clone(), destination: change.new.parent().into() });
    }
    Ok(())
}

/// Whether the new name is in a class that can hold the declaration.
fn can_hold(resolver: Resolver<'_>, change: &NameChange) -> bool {
    let NameChange { old, new } = change;
    let Some(destination) = resolver.global(new.parent()).class().found() else { return false };
    let is_only_inherited = *destination.path(resolver.db) != *new.parent();
    // A short class, as in `package A = B`, has no text that a class could move into.
    let has_no_body = change.is_move() && destination.outline(resolver.db).is(Flags::SHORT);
    let is_inside_itself = new.parent().starts_with(old);
    !is_only_inherited && !has_no_body && !is_inside_itself
}
