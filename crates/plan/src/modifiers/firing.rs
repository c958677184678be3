//! Decides which `convertModifiers` rules apply to a level.

use std::sync::Arc;

use moconv_diagnostics::Code;
use moconv_parser::{Flags, Kind, NamePath, Node, Symbol};
use moconv_resolve::{ElementKind, Modified, Site, base_classes, find_modifier};
use moconv_rules::{Action, ModifierRule, OldModifier, Rule};
use moconv_source::NodeSpan;

use super::Converter;
use crate::names::BY_HAND;
use crate::planner::Planner;

pub(super) struct RuleMatch<'db> {
    pub(super) rule: &'db Arc<Rule>,
    pub(super) lists: &'db ModifierRule,
    /// The old modifiers that the level has, each with its entries, in the order of the text.
    pub(super) present: Vec<(&'db OldModifier, Vec<usize>)>,
}

impl<'db> Converter<'_, '_, 'db> {
    pub(super) fn firings(&mut self) -> Vec<RuleMatch<'db>> {
        let mut firings: Vec<RuleMatch<'db>> = Vec::new();
        for inherited in self.rules.iter().filter(|_| self.level.modification.site != Site::Derivative) {
            let (rule, Action::Modifiers(lists)) = (&inherited.rule, &inherited.rule.action) else { continue };
            if !lists
                .connections
                .iter()
                .all(|(port, wanted)| *wanted == (self.connects_here(port) || self.connects_inside(port)))
            {
                continue;
            }
            // A class may be known by several old names. The first whose rules name a modifier decides about it.
            let is_claimed = |index: usize| {
                firings.iter().any(|other| {
                    other.rule.class != rule.class && other.present.iter().any(|(_, it)| it.contains(&index))
                })
            };
            let entries = |old: &OldModifier| -> Vec<usize> {
                let named = self.level.entries().filter(|(_, path)| **path == *old.name).map(|(index, _)| index);
                // Only a value becomes an equation; attributes stay where they are.
                let counts = |index: usize| !lists.to_equations || self.level.value(index).is_some();
                named.filter(|&index| self.is_open(index) && !is_claimed(index) && counts(index)).collect()
            };
            let mut present: Vec<_> =
                lists.old.iter().map(|old| (old, entries(old))).filter(|(_, it)| !it.is_empty()).collect();
            present.sort_by_key(|(_, entries)| entries[0]);
            self.check_positional(rule, lists, present.len());
            if present.is_empty() && !self.introduces(lists, inherited.class == self.level.class) {
                continue;
            }
            let span = present.first().map_or_else(|| self.site_spot(), |(_, entries)| self.span(entries[0]));
            self.planner.check_conflict(span, rule, firings.iter().map(|firing| firing.rule));
            firings.push(RuleMatch { rule, lists, present });
        }
        firings
    }

    /// Whether a rule applies though none of its old modifiers is there: once, where the class is first used.
    fn introduces(&self, lists: &ModifierRule, is_direct: bool) -> bool {
        let modification = self.level.modification;
        if (!lists.old.is_empty() && lists.connections.is_empty())
            || matches!(modification.site, Site::Constraint | Site::Choice)
            || (modification.clause.is(Flags::OUTER) && !modification.clause.is(Flags::INNER))
        {
            return false;
        }
        let is_first_connection = |port: &NamePath| self.connects_here(port) && !self.connects_inside(port);
        (is_direct && self.level.path.is_empty()) || lists.connections.iter().any(|(port, _)| is_first_connection(port))
    }

    fn connects_here(&self, port: &[Symbol]) -> bool {
        let Some(site) = Planner::site_path(self.level.modification) else { return false };
        let port = site.join(&self.level.path).join(port);
        Planner::connections(self.planner.root).any(|end| end.starts_with(&port))
    }

    /// Whether the class that declares this level's component connects the port, or the component's own class does.
    fn connects_inside(&self, port: &[Symbol]) -> bool {
        let (db, resolver) = (self.planner.db, self.planner.resolver);
        let connects = |class, port: &[Symbol]| {
            let own = base_classes(db, class).classes.iter().filter(|layer| resolver.alias_table(layer).is_none());
            own.filter_map(|layer| layer.class.node(db))
                .any(|(_, root)| Planner::connections(root).any(|it| it.starts_with(port)))
        };
        let from_above = NamePath::from(self.level.path.leaf()).join(port);
        let above = self.level.modification.view.filter(|_| self.level.path.len() == 1).map(|view| view.class);
        let above = above.or(self.level.member.and_then(|member| member.owner));
        let replaced = self.level.modification.replaces.as_ref().filter(|(view, _)| view.class != self.planner.class);
        connects(self.level.class, port)
            || replaced.is_some_and(|(view, path)| connects(view.class, &path.join(&self.level.path).join(port)))
            || above.is_some_and(|class| connects(class, &from_above))
    }

    /// The old position of an input is not known, so a rule that does more than rename cannot be applied to it.
    fn check_positional(&mut self, rule: &Arc<Rule>, lists: &ModifierRule, named: usize) {
        let modification = self.level.modification;
        let only_renames = lists.new.len() == lists.old.len() && lists.new.iter().all(|new| new.renames.is_some());
        let is_positional = modification.holder.arguments().any(|argument| argument.kind() != Kind::Modifier);
        if modification.site == Site::Call && is_positional && named < lists.old.len() && !only_renames {
            let message = format!("the inputs of `{}` have changed, and this call gives some by position", rule.class);
            self.planner.report(Code::NotConverted, self.site_spot(), &[rule], message, BY_HAND);
        }
    }

    /// Whether a call gives an input by position.
    pub(super) fn is_positional(&self, name: &NamePath) -> bool {
        let modification = self.level.modification;
        let given = modification
            .holder
            .arguments()
            .filter(|it| modification.site == Site::Call && it.kind() != Kind::Modifier)
            .count();
        let bases = base_classes(self.planner.db, self.level.class).classes.iter().rev();
        let inputs = bases.flat_map(|layer| layer.outline.elements.values()).filter(|it| {
            matches!(it.kind, ElementKind::Component(_)) && !it.flags.intersects(Flags::OUTPUT | Flags::PROTECTED)
        });
        inputs.take(given).any(|input| **name == [input.name])
    }

    pub(super) fn site_spot(&self) -> NodeSpan {
        let holder = self.level.modification.holder;
        NodeSpan::Node(holder.first_child().map_or(holder.id(), Node::id))
    }

    /// The modifier that an element of this level has further in, which one written here overrides.
    pub(super) fn inner_modifier(&self, name: &[Symbol]) -> Option<Modified<'db>> {
        let (modification, path) = (self.level.modification, self.level.path.join(name));
        let constraint = modification.clause.child(Kind::Constraint);
        let constrained = constraint.and_then(|it| Modified::within(self.planner.definition, it, &path));
        let replaced = || {
            let (view, element) = modification.replaces.as_ref()?;
            find_modifier(self.planner.resolver, *view, &element.join(&path))
        };
        constrained.or_else(replaced).or_else(|| find_modifier(self.planner.resolver, modification.view?, &path))
    }
}
