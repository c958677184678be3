//! Finds the modifier that an inner level already gives an element.

use moconv_parser::{Kind, Node, Symbol};
use moconv_source::ClassDef;

use crate::class::View;
use crate::inheritance::base_classes;
use crate::member::Resolver;

/// A modifier, and the definition whose tree holds it.
#[derive(Clone, Copy)]
pub struct Modified<'db> {
    pub class: ClassDef<'db>,
    pub modifier: Node<'db>,
}

/// The outermost modifier that gives `path` a value inside `view`, leaving out the code of libraries with a front.
pub fn find_modifier<'db>(resolver: Resolver<'db>, view: View<'db>, path: &[Symbol]) -> Option<Modified<'db>> {
    let (db, (&first, rest)) = (resolver.db, path.split_first()?);
    let bases = base_classes(db, view.class).classes.iter().filter(|layer| resolver.alias_table(layer).is_none());
    for (class, node) in bases.filter_map(|layer| layer.class.node(db)) {
        let mut holders = [node].into_iter().chain(node.children_of(Kind::Extends));
        let inherited = holders.find_map(|holder| Modified::within(class, holder, path));
        let own = || {
            node.children_of(Kind::Components).find_map(|clause| {
                let declaration = clause.children_of(Kind::Declaration).find(|it| it.name() == first)?;
                let mut holders = [declaration].into_iter().chain(clause.child(Kind::Constraint));
                holders.find_map(|holder| Modified::within(class, holder, rest))
            })
        };
        if let Some(found) = inherited.or_else(own) {
            return Some(found);
        }
    }
    let member = resolver.member(view, first).found()?;
    find_modifier(resolver, resolver.view_of(member).found()?, rest)
}

impl<'db> Modified<'db> {
    /// The modifier in the modification of `holder` that gives `path` a value.
    pub fn within(class: ClassDef<'db>, holder: Node<'db>, path: &[Symbol]) -> Option<Self> {
        holder.arguments().find_map(|argument| {
            let (modifier, name) = match argument.kind() {
                Kind::Modifier => (argument, argument.child(Kind::Name)?.path()),
                Kind::Components => argument.child(Kind::Declaration).map(|it| (it, it.name().into()))?,
                _ => return None,
            };
            match path.strip_prefix(&name[..])? {
                [] => modifier.value().map(|_| Self { class, modifier }),
                rest => Self::within(class, modifier, rest),
            }
        })
    }
}
