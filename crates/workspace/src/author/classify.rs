//! Decides what kind of rename is asked for, and refuses one that would change what the library means.

use moconv_authoring::{ElementRename, NameChange, Rename, names_broken_by_move};
use moconv_parser::{Flags, Kind, NamePath, Symbol};
use moconv_resolve::{Class, Member, Modification, Reference, Resolver, Route, Target, Visitor, base_classes, walk};

use super::rename::refusal;
use crate::database::Database;
use crate::opened::LoadedPackage;
use crate::outcome::Failure;

/// The results of `pick` for the classes of the library.
fn select<R: Send>(
    opened: &LoadedPackage,
    pick: impl for<'db> Fn(Resolver<'db>, Class<'db>) -> Option<R> + Send + Sync,
) -> Vec<R> {
    let picked = opened.map_models(|db, _, classes| {
        classes.into_iter().filter_map(|class| pick(Resolver::new(db, class.root(db)), class)).collect::<Vec<_>>()
    });
    picked.into_iter().flatten().collect()
}

/// A class, and all that inherit from it or take its place in a redeclaration.
fn family(opened: &LoadedPackage, class: &[Symbol]) -> Vec<NamePath> {
    let mut family = vec![NamePath::from(class)];
    loop {
        let more = select(opened, |resolver, class| {
            let is_member = |class: Class<'_>| family.contains(&class.path(resolver.db));
            let replaced =
                class.outline(resolver.db).is(Flags::REDECLARE).then(|| resolver.replaced(class).found()).flatten();
            let is_kin =
                base_classes(resolver.db, class).classes.iter().map(|layer| layer.class).chain(replaced).any(is_member);
            (is_kin && !is_member(class)).then(|| class.path(resolver.db))
        });
        if more.is_empty() {
            return family;
        }
        family.extend(more);
    }
}

fn flags(db: &Database, member: Member<'_>) -> Flags {
    match member.target {
        Target::Class(class) => class.outline(db).flags,
        Target::Component(scope, id, _) => scope.class.outline(db).elements[id].flags,
        Target::Value => Flags::empty(),
    }
}

pub(super) fn classify(opened: &LoadedPackage, old: &NamePath, new: &NamePath) -> Result<Rename, Failure> {
    let db = &opened.db;
    let resolver = Resolver::new(db, opened.root(db));
    let member = resolver.global(old).last().found().ok_or_else(|| refusal(format!("there is no `{old}`")))?;
    let Some(owner) = member.owner else {
        return Err(refusal(format!("`{old}` is the library itself, whose name no script can change")));
    };
    if *owner.path(db) != *old.parent() {
        return Err(refusal(format!("`{old}` is declared in `{}`; rename it there", owner.path(db))));
    }
    let is_move = old.parent() != new.parent();
    if is_move && member.class().is_none() {
        let kind = if member.target == Target::Value { "a literal" } else { "a component" };
        return Err(refusal(format!("`{old}` is {kind}, which can be renamed but not moved")));
    }
    let is_holder =
        |class: &Class<'_>| *class.path(db) == *new.parent() && !(is_move && class.outline(db).is(Flags::SHORT));
    let destination =
        resolver.global(new.parent()).class().found().filter(is_holder).filter(|_| !new.starts_with(old) || new == old);
    let Some(destination) = destination else {
        let parent = NamePath::from(new.parent());
        return Err(refusal(format!("`{parent}` is not a class of the library that can hold `{old}`")));
    };
    // All of these get the new name.
    let heirs = family(opened, new.parent());
    let has = |heir: &NamePath, name: Symbol| resolver.global(&heir.child(name)).last().found().is_some();
    if let Some(heir) = heirs.iter().find(|heir| has(heir, new.leaf())) {
        return Err(refusal(format!("the name is taken: there is a `{}` already", heir.child(new.leaf()))));
    }
    let reason = bound_by_name(db, resolver, member, old, new)
        .or_else(|| hides_builtin(opened, &heirs, new.leaf()))
        .or_else(|| {
            if is_move {
                needs_its_place(opened, old, &destination.path(db))
            } else {
                declared_elsewhere(opened, &heirs, old)
            }
        });
    if let Some(reason) = reason {
        return Err(refusal(reason));
    }
    // A replaceable class is named in modifiers, like a component.
    let is_element =
        matches!(member.target, Target::Component(..)) || (flags(db, member).contains(Flags::REPLACEABLE) && !is_move);
    Ok(match is_element {
        true => Rename::Element(ElementRename {
            classes: heirs.into_iter().filter(|it| has(it, old.leaf())).collect(),
            old: old.leaf(),
            new: new.leaf(),
        }),
        false => Rename::Class(NameChange { old: old.clone(), new: new.clone() }),
    })
}

/// Why the language, and not a reference, depends on the old name.
fn bound_by_name<'db>(
    db: &'db Database,
    resolver: Resolver<'db>,
    member: Member<'db>,
    old: &NamePath,
    new: &NamePath,
) -> Option<String> {
    let has_sibling =
        |name: &str| resolver.global(&NamePath::from(old.parent()).child(Symbol::new(name))).last().found().is_some();
    let (name, root) = (old.leaf().as_str(), member.class().and_then(|class| class.node(db)).map(|(_, root)| root));
    let external = root.and_then(|root| root.child(Kind::External)).filter(|_| old.leaf() != new.leaf());
    let reason = if flags(db, member).intersects(Flags::INNER | Flags::OUTER) {
        "`inner` and `outer` elements find each other by name, in users' models too, where no rule reaches them"
    } else if ["constructor", "destructor"].contains(&name) && has_sibling("constructor") && has_sibling("destructor") {
        "an external object needs a function of that name"
    } else if member.owner.is_some_and(|it| it.outline(db).is(Flags::OPERATOR)) && name.starts_with('\'') {
        "an operator is found by its name"
    } else if member.class().is_none() && has_sibling("'constructor'") {
        "calls name the inputs of the record's 'constructor' like its elements; rename both by hand"
    } else if external.is_some_and(|it| {
        it.children().all(|it| matches!(it.kind(), Kind::String | Kind::Description | Kind::Annotation))
    }) {
        "its name is that of the external function; write out the call after `external` first"
    } else {
        return None;
    };
    Some(format!("`{old}` cannot be renamed: {reason}"))
}

struct BuiltinUse {
    name: Symbol,
    is_found: bool,
}

impl<'db> Visitor<'db> for BuiltinUse {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        self.is_found |=
            reference.resolved.route == Route::Predefined && reference.path[0] == self.name && !reference.is_global;
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}

fn hides_builtin(opened: &LoadedPackage, heirs: &[NamePath], name: Symbol) -> Option<String> {
    if ["Real", "Integer", "Boolean", "String", "time"].contains(&name.as_str()) {
        return Some(format!("the name is taken: `{name}` belongs to the language"));
    }
    let users = select(opened, |resolver, class| {
        let (path, mut uses) = (class.path(resolver.db), BuiltinUse { name, is_found: false });
        heirs.iter().find(|heir| path.starts_with(heir))?;
        walk(resolver, class, &mut uses);
        uses.is_found.then_some(path)
    });
    Some(format!("the name is taken: `{}` uses the built-in `{name}`", users.first()?))
}

/// Why the element is one with another declaration, which would keep the old name.
fn declared_elsewhere(opened: &LoadedPackage, heirs: &[NamePath], old: &NamePath) -> Option<String> {
    let twins = select(opened, |resolver, class| {
        let (db, path) = (resolver.db, class.path(resolver.db));
        let replaced = (*path == *old.parent() && class.outline(db).is(Flags::REDECLARE))
            .then(|| resolver.replaced(class).found())
            .flatten();
        let bases = [class]
            .into_iter()
            .filter(|_| heirs.contains(&path))
            .chain(replaced)
            .flat_map(|it| &base_classes(db, it).classes);
        let mut declaring =
            bases.filter(|layer| layer.outline.find(old.leaf()).is_some()).map(|layer| layer.class.path(db));
        declaring.find(|other| !heirs.contains(other)).map(|other| (path.clone(), other))
    });
    Some(match twins.first()? {
        (heir, other) if **heir == *old.parent() => format!("`{old}` is declared in `{other}`; rename it there"),
        (heir, other) => {
            format!("`{heir}` also inherits a `{}` from `{other}`, and the two are one element there", old.leaf())
        }
    })
}

/// Why a class means something else outside its package: those that extend the package may modify what it uses.
fn needs_its_place(opened: &LoadedPackage, old: &NamePath, destination: &NamePath) -> Option<String> {
    let heir = family(opened, old.parent()).into_iter().nth(1)?;
    let used = select(opened, |resolver, class| {
        let destination =
            resolver.global(destination).class().found().filter(|_| class.path(resolver.db).starts_with(old))?;
        let is_modifiable = |name: &NamePath| {
            let member = resolver.global(name).last().found().filter(|_| name.parent() == old.parent());
            member.is_some_and(|it| it.class().is_none_or(|class| class.outline(resolver.db).is(Flags::REPLACEABLE)))
        };
        names_broken_by_move(resolver.db, class, old, destination).into_iter().map(|it| it.target).find(is_modifiable)
    });
    Some(format!(
        "`{old}` uses `{}`, which `{heir}` inherits and may modify, so it cannot leave its package",
        used.first()?
    ))
}
