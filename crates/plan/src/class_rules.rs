//! Finds the rules for the classes that a dotted name goes through. It asks what each identifier denotes, and never
//! how the name is spelled.
//!
//! "Class" includes constants and enumeration literals here, because `convertClass` can move those too.

use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{FoundVia, Reference};
use moconv_rules::{Action, Rule};

use crate::context::{Context, is_library_declaration};

/// The rules for the class that one identifier denotes.
#[derive(Clone, Copy)]
pub(crate) struct ClassRules<'db> {
    pub(crate) rules: &'db [Arc<Rule>],
    /// The old name of the class that encloses it. This is empty at the top level.
    pub(crate) owner: &'db [Symbol],
}

/// A `convertClass` rule.
#[derive(Clone, Copy)]
pub(crate) struct ClassMove<'db> {
    pub(crate) rule: &'db Arc<Rule>,
    pub(crate) target: &'db NamePath,
}

/// An identifier of a name that denotes a class with a `convertClass` rule.
#[derive(Clone, Copy)]
pub(crate) struct MovedIdent<'db> {
    /// Its position in the name.
    pub(crate) index: usize,
    pub(crate) class: ClassRules<'db>,
    pub(crate) rule: &'db Arc<Rule>,
    pub(crate) target: &'db NamePath,
}

impl<'db> ClassMove<'db> {
    pub(crate) fn of(rule: &'db Arc<Rule>) -> Option<Self> {
        match &rule.action {
            Action::Class(target) => Some(Self { rule, target }),
            _ => None,
        }
    }

    /// Whether the class only gets another name inside the class that encloses it, whose old name is `owner`.
    pub(crate) fn stays_in(self, context: &Context<'db>, owner: &[Symbol]) -> bool {
        *self.target.parent() == **context.new_name(owner)
    }
}

impl<'db> ClassRules<'db> {
    /// The first `convertClass` rule.
    pub(crate) fn class_move(self) -> Option<ClassMove<'db>> {
        self.rules.iter().find_map(ClassMove::of)
    }
}

/// The rules for what the identifier at `index` denotes. In `Lib.Old.g`, index 1 gives those for `Lib.Old`.
pub(crate) fn rules_at<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    index: usize,
) -> Option<ClassRules<'db>> {
    let member = *reference.resolved.members.get(index)?;
    // An import can give the class another name than the one that the rules use.
    let name = match reference.resolved.found_via {
        FoundVia::Import(class, import) if index == 0 => context.resolver.imported(class, import).leaf(),
        _ => reference.path[index],
    };
    if member.owner.is_none() {
        // At the top level, only the classes of the library have rules.
        let is_of_library = member.class()?.alias_name(context.db).is_some();
        return if is_of_library {
            Some(ClassRules { rules: context.rules_for(name.into()), owner: &[] })
        } else {
            None
        };
    }
    // The enclosing class can have several old names. The first one that has rules for this member decides.
    let owners = context.alias_table_of(member)?.names.iter();
    let mut candidates = owners.map(|owner| ClassRules { rules: context.rules_for(owner.child(name)), owner });
    let class = candidates.find(|class| !class.rules.is_empty())?;
    // A user's class that redeclares this class can follow it to a new name, but not to another package.
    if is_library_declaration(member) || class.class_move()?.stays_in(context, class.owner) {
        Some(class)
    } else {
        None
    }
}

/// Among the first `count` identifiers, the last one whose class is moved. Its rule is the most specific one.
pub(crate) fn last_moved<'db>(
    context: &Context<'db>,
    reference: &Reference<'_, 'db>,
    count: usize,
) -> Option<MovedIdent<'db>> {
    for index in (0..count.min(reference.resolved.members.len())).rev() {
        let Some(class) = rules_at(context, reference, index) else { continue };
        let Some(ClassMove { rule, target }) = class.class_move() else { continue };
        // An import keeps its local name. The exception is a predefined target, which cannot be imported.
        let is_imported = index == 0 && matches!(reference.resolved.found_via, FoundVia::Import(..));
        if !is_imported || context.is_predefined(target.head()) {
            return Some(MovedIdent { index, class, rule, target });
        }
    }
    None
}

/// How many identifiers at the start of the name `convertClass` replaces.
pub(crate) fn moved_count<'db>(context: &Context<'db>, reference: &Reference<'_, 'db>) -> usize {
    last_moved(context, reference, reference.path.len()).map_or(0, |moved| moved.index + 1)
}
