//! Decides what the names in a simulation script or another companion of a model become. It works on name paths and
//! reads no text.

use std::ops::Range;
use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Db, Lookup, PackageId, Resolver};
use moconv_rules::{Action, ElementPath, Rule, RuleSet, rule_set};
use moconv_shims::LibraryView;

use crate::class_rules::ClassMove;
use crate::context::Context;
use crate::element_rules::{ElementRename, rules_of_owner};

/// A part of a dotted name, and what it becomes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScriptRename {
    /// The positions of the identifiers that are replaced. The range is never empty.
    pub idents: Range<usize>,
    pub new: String,
    pub rule: Option<Arc<Rule>>,
}

/// Converts names by the next conversion script that applies to a package.
pub struct ScriptPlanner<'db> {
    resolver: Resolver<'db>,
    rules: &'db RuleSet,
}

impl<'db> ScriptPlanner<'db> {
    /// Returns `None` if no conversion script applies to `package`.
    pub fn new(db: &'db dyn Db, package: PackageId<'db>) -> Option<Self> {
        let resolver = Resolver::new(db, package);
        let old_library = LibraryView::of(resolver.library_view?).old_libraries(db).first()?;
        Some(Self { resolver, rules: rule_set(db, *old_library.scripts.first()?) })
    }

    /// The new full name of a class, as in `simulateModel("Lib.Examples.Old")`.
    pub fn class_name(&self, path: &NamePath) -> Option<ScriptRename> {
        let new = self.rules.forward(path);
        if new == *path {
            return None;
        }
        let mut longest_first = (1..=path.len()).rev().flat_map(|length| self.rules.of_class(&path[..length]));
        let rule = longest_first.find_map(ClassMove::of).map(|class_move| class_move.rule);
        Some(ScriptRename { idents: 0..path.len(), new: new.to_string(), rule: rule.cloned() })
    }

    /// Whether a full name is that of a class.
    pub fn is_class(&self, path: &[Symbol]) -> bool {
        self.resolver.global(path).class().found().is_some()
    }

    /// Whether a rule renames an element with this name, or is about a class below this top-level name.
    pub fn may_change(&self, name: Symbol) -> bool {
        self.rules.renames(name) || self.rules.mentions(&[name])
    }

    /// A rule that does more than rename the parameter `path` of `model`, so that a value for it is no longer right.
    pub fn rule_against_setting(&self, model: &NamePath, path: &NamePath) -> Option<Arc<Rule>> {
        let model = self.resolver.global(model).class().found()?;
        let context = Context::new(self.resolver, model)?;
        let mut member = self.resolver.member(model.view(), path.head()).found()?;
        for index in 0..path.len() {
            let is_set = |element: &NamePath| path[index..].starts_with(element);
            let changes_value = |rule: &&Arc<Rule>| match &rule.action {
                Action::Modifiers(lists) => lists.old.iter().any(|old| is_set(&old.name)),
                Action::Element { old, new } => new.names.is_empty() && is_set(&old.names),
                _ => rule.elements().into_iter().any(is_set),
            };
            if let Some(rule) = rules_of_owner(&context, member).find(changes_value) {
                return Some(rule.clone());
            }
            member = self.resolver.member_inside(member, *path.get(index + 1)?).found()?;
        }
        None
    }

    /// The changes to the name of a result of `model`, as in `plot({"sine.freqHz"})`.
    ///
    /// `is_contiguous` tells whether only dots stand between some identifiers, so that they can be replaced as one.
    pub fn result_name(
        &self,
        model: &NamePath,
        path: &NamePath,
        is_contiguous: impl Fn(Range<usize>) -> bool,
    ) -> Vec<ScriptRename> {
        let mut renames = Vec::new();
        // Most names hold no identifier that a rule renames. For those, the model need not be looked up.
        if !path.iter().any(|&name| self.rules.renames(name)) {
            return renames;
        }
        let Some(model) = self.resolver.global(model).class().found() else { return renames };
        // Only the rules are taken from the context. The syntax of the model is not read, and so is not recorded.
        let Some(context) = Context::new(self.resolver, model) else { return renames };
        let mut lookup = self.resolver.member(model.view(), path.head());
        for index in 0..path.len() {
            let Lookup::Found(member) = lookup else { break };
            let fits = |old: &ElementPath| {
                path[index..].starts_with(&old.names)
                    && !old.has_subscripts()
                    && is_contiguous(index..index + old.names.len())
            };
            if let Some(rename) = ElementRename::longest(rules_of_owner(&context, member), fits)
                && !rename.is_removal()
            {
                let ElementRename { rule, old, new } = rename;
                let idents = index..index + old.names.len();
                renames.push(ScriptRename { idents, new: new.to_string(), rule: Some(rule.clone()) });
                if old.names.len() > 1 {
                    break;
                }
            }
            let Some(&next) = path.get(index + 1) else { break };
            lookup = self.resolver.member_inside(member, next);
        }
        renames
    }
}

#[cfg(test)]
mod tests;
