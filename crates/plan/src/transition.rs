//! TRANSITION: the old names that `results.rs` and the `workspace` crate use. Delete this file with them.

use moconv_parser::Node;

use crate::change::Change;
use crate::uses::{UsesUpdate, uses_changes};

/// TRANSITION: use `uses_changes`.
pub fn plan_uses(class: Node<'_>, update: &UsesUpdate) -> Vec<Change> {
    class.cast().map(|class| uses_changes(class, update)).unwrap_or_default()
}

pub(crate) mod elements {
    pub(crate) use crate::element_rules::ElementRename as Renaming;
}

pub(crate) struct Planner<'db>(crate::context::Context<'db>);

impl<'db> Planner<'db> {
    pub(crate) fn new(
        _: &'db dyn moconv_resolve::Db,
        class: moconv_resolve::Class<'db>,
        resolver: moconv_resolve::Resolver<'db>,
    ) -> Option<Self> {
        crate::context::Context::new(resolver, class).map(Self)
    }

    pub(crate) fn owner_rules(
        &self,
        member: moconv_resolve::Member<'db>,
    ) -> impl Iterator<Item = &'db std::sync::Arc<moconv_rules::Rule>> + use<'db> {
        crate::element_rules::rules_of_owner(&self.0, member)
    }
}
