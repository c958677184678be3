//! Reads one pair of names, decides whether the rename is possible, and which kind of rule it needs.

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_driver::LoadedPackage;
use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Member, Resolver, Target};

use super::change::{Accepted, ElementRename, NameChange, Rename};
use super::family::family_of;
use super::group::{Group, find_group};
use super::meaning::{check_builtins, check_meaning};
use super::name_pairs::NamePair;
use super::refusal::Refusal;

/// `earlier` are the changes that other pairs of the same request have made. `None` if they have done this one too.
pub(super) fn classify(
    library: &LoadedPackage,
    pair: &NamePair,
    earlier: &[NameChange],
) -> Result<Option<Accepted>, Refusal> {
    let db = &library.db;
    let resolver = Resolver::new(db, library.package(db));
    let change = read_names(resolver, pair, earlier)?;
    // Another last identifier shows that an earlier line has renamed this very thing.
    if let Some(asked) = NamePath::parse(&pair.old).filter(|asked| asked.leaf() != change.old.leaf()) {
        return if change.old == change.new { Ok(None) } else { Err(Refusal::RenamedBefore(asked, change.old)) };
    }
    if change.is_of_library() {
        return rename_library(library, resolver, change).map(Some);
    }
    let member =
        if is_undeclared_signal(resolver, &change) { None } else { Some(declared_member(resolver, &change.old)?) };
    member.map(|member| check_destination(resolver, member, &change)).transpose()?;
    let Group { declarers, holders, other_places, mut notes } = find_group(library, member, &change)?;
    if member.is_none() && other_places.is_empty() {
        return Err(Refusal::NotFound(change.old));
    }

    // Each of these classes gets the new name as a member.
    let family = if change.is_move() { family_of(library, change.new.parent()) } else { holders };
    let exists = |name: &NamePath| resolver.global(name).last().found().is_some();
    if let Some(existing) = family.iter().map(|class| class.child(change.new.leaf())).find(exists) {
        return Err(Refusal::NameTaken(existing));
    }
    let in_class =
        |class: &NamePath| NameChange { old: class.child(change.old.leaf()), new: class.child(change.new.leaf()) };
    let changes = if change.is_move() { vec![change.clone()] } else { declarers.iter().map(in_class).collect() };
    let mut is_replaceable = false;
    for change in &changes {
        let Some(member) = resolver.global(&change.old).last().found() else { continue };
        check_meaning(library, member, change)?;
        is_replaceable |= member.flags(db).contains(Flags::REPLACEABLE);
    }
    check_builtins(library, &family, change.new.leaf())?;
    if member.is_some_and(|member| member.flags(db).intersects(Flags::INNER | Flags::OUTER)) {
        notes.push(inner_outer_warning(&change));
    }

    let is_component = member.is_none_or(|member| matches!(member.target, Target::Component(..)));
    let renames = if is_component || (is_replaceable && !change.is_move()) {
        // Other packages follow the library by inheritance, and need rules only for declarations of their own.
        let mut classes = family;
        classes.retain(|class| declarers.iter().any(|declarer| declarer.head() == class.head()));
        vec![Rename::Element(ElementRename { classes, old: change.old.leaf(), new: change.new.leaf() })]
    } else {
        changes.into_iter().map(Rename::Class).collect()
    };
    Ok(Some(Accepted { asked: change, renames, other_places, notes }))
}

fn rename_library(library: &LoadedPackage, resolver: Resolver<'_>, change: NameChange) -> Result<Accepted, Refusal> {
    if change.is_move() {
        return Err(Refusal::TopLevel(change.old));
    }
    check_builtins(library, std::slice::from_ref(&change.old), change.new.leaf())?;
    if resolver.global(&change.new).last().found().is_some() {
        return Err(Refusal::NameTaken(change.new));
    }
    let renames = vec![Rename::Class(change.clone())];
    Ok(Accepted { asked: change, renames, other_places: Vec::new(), notes: Vec::new() })
}

fn inner_outer_warning(change: &NameChange) -> Diagnostic {
    let (old, new) = (change.old.leaf(), change.new.leaf());
    let message = format!("no rule can rename an `inner {old}` or `outer {old}` that the library's users declare");
    let warning = Diagnostic::new(Code::RenamedTogether, message).with_severity(Severity::Warning);
    warning.help(format!("say in the release notes that they must call it `{new}`"))
}

fn read_names(resolver: Resolver<'_>, pair: &NamePair, earlier: &[NameChange]) -> Result<NameChange, Refusal> {
    // Old libraries may have `stream` as a name, so that is read as one. It must not be written as one.
    let last = significant_tokens(&pair.new).last().filter(|token| token.kind != TokenKind::Ident);
    if let Some(word) =
        last.map(|token| &pair.new[token.range]).filter(|it| it.starts_with(|c: char| c.is_ascii_alphabetic()))
    {
        return Err(Refusal::Keyword(word.to_owned()));
    }
    let library = resolver.package().name(resolver.db);
    let parse = |text: &str| NamePath::parse(text).ok_or_else(|| Refusal::NotAName(text.to_owned()));
    let in_library = |path: NamePath| if path.head() == library { path } else { NamePath::from(library).join(&path) };
    // A line may still have the names from before the earlier lines.
    let first_name = earlier.iter().find(|change| change.is_of_library()).map_or(library, |change| change.old.head());
    let present = |path: &[Symbol]| {
        let now = in_library(path.into());
        if resolver.global(&now).last().found().is_some() {
            return now;
        }
        let at_start =
            if path.first() == Some(&first_name) { path.into() } else { NamePath::from(first_name).join(path) };
        let followed = earlier.iter().fold(at_start, |path, change| change.applied_to(&path).unwrap_or(path));
        if resolver.global(&followed).last().found().is_some() { followed } else { now }
    };
    let old = present(&parse(&pair.old)?);
    let new = parse(&pair.new)?;
    let package = if new.len() == 1 { old.parent().into() } else { present(new.parent()) };
    Ok(NameChange { new: package.child(new.leaf()), old })
}

fn is_undeclared_signal(resolver: Resolver<'_>, change: &NameChange) -> bool {
    let Some(bus) = resolver.global(change.old.parent()).class().found() else { return false };
    let is_bus = bus.outline(resolver.db).is(Flags::EXPANDABLE) && *bus.path(resolver.db) == *change.old.parent();
    is_bus && !change.is_move() && resolver.global(&change.old).last().found().is_none()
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
