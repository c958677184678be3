//! Finds the modifier that already gives an element a value, further inside a model.
//!
//! ```modelica
//! model Rig
//!   Lib.Pump pump(speed = 3);
//! end Rig;
//! Rig rig;
//! ```
//!
//! Seen from `rig`, the *inner modifier* for `pump.speed` is `speed = 3`. A new modifier at `rig` would override it
//! ("Merging of Modifications").

use moconv_parser::{NamePath, Symbol, ast};
use moconv_source::ClassDef;

use crate::class::View;
use crate::lookup::{Resolver, base_classes};

/// A modifier, or a redeclared component, that has a value.
#[derive(Clone, Copy)]
pub struct InnerModifier<'db> {
    /// The definition whose tree holds the modifier.
    pub definition: ClassDef<'db>,
    /// The modifier, or the declaration of the redeclared component.
    pub modifier: ast::ArgumentHolder<'db>,
    pub value: ast::Expression<'db>,
}

/// The outermost modifier inside `view` that gives the element `path` a value. Classes with an alias table are not
/// searched, because their text may be that of another version. The files that are searched are recorded as read.
pub fn find_inner_modifier<'db>(
    resolver: Resolver<'db>,
    view: View<'db>,
    path: &[Symbol],
) -> Option<InnerModifier<'db>> {
    let (&head, rest) = path.split_first()?;
    for base in &base_classes(resolver.db, view.class).classes {
        if resolver.alias_table(base).is_none()
            && let Some((definition, syntax)) = base.class.syntax(resolver.db)
            && let Some(found) = InnerModifier::in_class(definition, syntax, path)
        {
            return Some(found);
        }
    }
    let member = resolver.member(view, head).found()?;
    find_inner_modifier(resolver, resolver.view_of(member).found()?, rest)
}

impl<'db> InnerModifier<'db> {
    /// The modifier in the modification of `holder` that gives `path` a value. `holder` is a part of `definition`.
    pub fn within(definition: ClassDef<'db>, holder: ast::ArgumentHolder<'db>, path: &[Symbol]) -> Option<Self> {
        holder.arguments().find_map(|argument| {
            let (name, modifier): (NamePath, _) = match argument {
                ast::Argument::Modifier(modifier) => (modifier.path(), modifier.holder()),
                ast::Argument::Component(clause) => {
                    let declaration = clause.first_declaration()?;
                    (declaration.name().into(), declaration.holder())
                }
                _ => return None,
            };
            match path.strip_prefix(&name[..])? {
                [] => Some(Self { definition, modifier, value: modifier.value()? }),
                rest => Self::within(definition, modifier, rest),
            }
        })
    }

    /// Searches the extends clauses of a class, and then the declaration of the component that `path` starts with.
    fn in_class(definition: ClassDef<'db>, class: ast::Class<'db>, path: &[Symbol]) -> Option<Self> {
        if let Some(found) = class.base_modifications().find_map(|holder| Self::within(definition, holder, path)) {
            return Some(found);
        }
        let (&head, rest) = path.split_first()?;
        class.component_clauses().find_map(|clause| {
            let declaration = clause.declarations().find(|declaration| declaration.name() == head)?;
            let own = Self::within(definition, declaration.holder(), rest);
            own.or_else(|| Self::within(definition, clause.constraint()?.holder(), rest))
        })
    }
}
