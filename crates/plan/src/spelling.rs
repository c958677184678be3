//! Chooses how a converted name is written. Whatever it returns resolves to the target.

use std::fmt;

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{FoundVia, Reference};

use crate::class_rules::last_moved;
use crate::context::{Context, is_library_declaration};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Spelling {
    pub(crate) path: NamePath,
    /// Whether it needs a leading dot that the old name did not have.
    pub(crate) gains_dot: bool,
}

impl Spelling {
    pub(crate) fn plain(path: NamePath) -> Self {
        Self { path, gains_dot: false }
    }

    fn join(self, rest: &[Symbol]) -> Self {
        Self { path: self.path.join(rest), ..self }
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.gains_dot { "." } else { "" }, self.path)
    }
}

/// The spelling of `target` that is closest to what the user wrote.
///
/// It replaces the identifiers up to the one at `last`. That one denotes a member of the old class `owner`.
pub(crate) fn respell<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    last: usize,
    owner: &[Symbol],
    target: &NamePath,
) -> Spelling {
    through_first_ident(context, reference, target)
        .or_else(|| through_owner(context, reference, last, owner, target))
        .unwrap_or_else(|| in_full(context, reference, target))
}

/// Keeps the first identifier if the target lies in the class that it denotes: `B.Old` becomes `B.Sources.New`.
fn through_first_ident<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    target: &NamePath,
) -> Option<Spelling> {
    let first_class = reference.resolved.members.first()?.class()?.alias_name(context.db).as_ref()?;
    if last_moved(context, reference, 1).is_some() {
        return None;
    }
    let rest = target.strip_prefix(&context.new_name(first_class)[..])?;
    Some(Spelling::plain(NamePath::from(reference.path.head()).join(rest)))
}

/// Keeps the way to the owner if the target still lies in it: `Medium.Old` becomes `Medium.New`. A full name would
/// change the meaning here, because `Medium` may be replaceable.
fn through_owner<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    last: usize,
    owner: &[Symbol],
    target: &NamePath,
) -> Option<Spelling> {
    if owner.is_empty() {
        return None;
    }
    let rest = target.strip_prefix(&context.new_name(owner)[..])?;
    let &head = rest.first()?;
    if last > 0 {
        return Some(converted_prefix(context, reference, last).join(rest));
    }
    if can_replace_first_ident(context, reference, head) { Some(Spelling::plain(rest.into())) } else { None }
}

/// The full name `target`, with a leading dot if it needs one at the place of `reference`.
pub(crate) fn in_full<'db>(context: &Context<'db>, reference: &Reference<'_, 'db>, target: &NamePath) -> Spelling {
    let head = target.head();
    let gains_dot =
        !reference.is_global && (reference.loop_variables.contains(&head) || !reaches_top_level(context, head));
    Spelling { path: target.clone(), gains_dot }
}

/// The first `count` identifiers of a name, as `convertClass` leaves them.
pub(crate) fn converted_prefix<'db>(context: &Context<'db>, reference: &Reference<'_, 'db>, count: usize) -> Spelling {
    let Some(moved) = last_moved(context, reference, count) else {
        return Spelling::plain(reference.path[..count].into());
    };
    let unchanged = &reference.path[moved.index + 1..count];
    respell(context, reference, moved.index, moved.class.owner, moved.target).join(unchanged)
}

/// The new full name of what the first identifier `name` reaches by `found_via`.
pub(crate) fn qualified<'db>(context: &Context<'db>, found_via: FoundVia<'db>, name: Symbol) -> Spelling {
    let resolver = context.resolver;
    let path = match found_via {
        FoundVia::Import(class, import) => context.new_name(resolver.imported(class, import)).clone(),
        FoundVia::Wildcard(class, import) => context.new_name(resolver.imported(class, import)).child(name),
        _ => resolver.full_name(found_via, name).unwrap_or_else(|| name.into()),
    };
    Spelling { gains_dot: path.len() == 1 || !reaches_top_level(context, path.head()), path }
}

/// Whether `new`, written in place of the first identifier, will be found in the same scope as that identifier was.
pub(crate) fn can_replace_first_ident<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    new: Symbol,
) -> bool {
    let found_via = reference.resolved.found_via;
    if !matches!(found_via, FoundVia::Element(_) | FoundVia::Wildcard(..)) || reference.loop_variables.contains(&new) {
        return false;
    }
    // The rival is what `new` means here today.
    let rival = context.resolver.resolve(context.class.scope(), &[new], false);
    let Some(member) = rival.last().found() else { return true };
    if member.is_fallback {
        return true;
    }
    match (rival.found_via, found_via) {
        // Lookup tries these last, so they hide nothing.
        (FoundVia::TopLevel | FoundVia::Predefined, _) => true,
        // A name that two wildcard imports of one class provide is ambiguous.
        (FoundVia::Wildcard(rival_class, rival_import), FoundVia::Wildcard(class, import)) if rival_class == class => {
            rival_import == import
        }
        // In the same scope, only a declaration in the user's package is in the way.
        _ if rival.found_via == found_via => {
            is_library_declaration(member)
                || member.owner.is_none_or(|owner| owner.package(context.db) != context.resolver.package())
        }
        // In another scope, the rival does no harm if lookup meets the new name first.
        _ => rival.is_shadowed,
    }
}

/// Whether the identifier `name`, written in the class that is being planned, means the top-level class of that name.
pub(crate) fn reaches_top_level(context: &Context<'_>, name: Symbol) -> bool {
    let resolved = context.resolver.resolve(context.class.scope(), &[name], false);
    match resolved.found_via {
        FoundVia::TopLevel | FoundVia::Predefined => true,
        FoundVia::Import(class, import) => **context.resolver.imported(class, import) == [name],
        // If the name is not found, its library may just not be installed.
        FoundVia::NotFound | FoundVia::Element(_) | FoundVia::Wildcard(..) => {
            resolved.members.is_empty() && !is_encapsulated(context)
        }
        FoundVia::LoopVariable => false,
    }
}

/// Whether the class or one that encloses it is `encapsulated`, which stops lookup before the top level.
fn is_encapsulated(context: &Context<'_>) -> bool {
    let db = context.db;
    let mut classes = std::iter::successors(Some(context.class), |class| Some(class.parent(db)?.class));
    classes.any(|class| class.outline(db).is(Flags::ENCAPSULATED))
}

#[cfg(test)]
mod tests;
