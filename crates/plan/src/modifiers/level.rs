//! One level of a modification: a modified class, its rules, and the entries below it. A level is only read.

use std::sync::Arc;

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Class, ElementKind, InnerModifier, Member, Modification, Site, Target, find_inner_modifier};
use moconv_rules::Rule;
use moconv_source::NodeSpan;

use super::entry::Entry;
use crate::connections::connected_names;
use crate::context::Context;
use crate::element_rules::{ElementRule, rules_of_class};

pub(super) struct Level<'a, 'db> {
    pub(super) context: &'a Context<'a>,
    pub(super) modification: &'a Modification<'a, 'db>,
    /// The identifiers from the modified class down to this level. The top level has none.
    pub(super) path: NamePath,
    /// The element at `path`. The top level has none.
    pub(super) member: Option<Member<'a>>,
    pub(super) class: Class<'a>,
    pub(super) rules: &'a [ElementRule<'a>],
}

impl<'a, 'db> Level<'a, 'db> {
    /// The top level, and the other levels at which a rule can apply. Outer levels come first.
    pub(super) fn all(context: &'a Context<'a>, modification: &'a Modification<'a, 'db>) -> Vec<Self> {
        let level = |path: NamePath, member: Option<Member<'a>>, class: Class<'a>| {
            let rules = rules_of_class(context, class);
            Self { context, modification, path, member, class, rules }
        };
        let mut levels = Vec::from_iter(modification.view.map(|view| level(NamePath::default(), None, view.class)));
        for entry in Entry::all(modification) {
            if entry.member().is_some_and(|member| member.aliased_by.is_some())
                && let Some(parent) = entry.parent()
                && let Some(class) = entry.owner()
                && !levels.iter().any(|known| known.path == *parent.path())
            {
                levels.push(level(parent.path().clone(), parent.member(), class));
            }
        }
        levels.sort_by_key(|level| level.path.len());

        // If the class connects a port of an inherited component, a rule may add a modifier for that component here.
        if modification.site == Site::Extends
            && let Some(base) = modification.view
        {
            for connector in connected_names(context.syntax) {
                if let [component, _, ..] = connector[..]
                    && context.class.outline(context.db).find(component).is_none()
                    && !levels.iter().any(|known| *known.path == [component])
                    && let Some(member) = context.resolver.member(base, component).found()
                    && let Some(view) = context.resolver.view_of(member).found()
                {
                    levels.push(level(component.into(), Some(member), view.class));
                }
            }
        }
        levels
    }

    pub(super) fn all_rules(&self) -> impl Iterator<Item = &'a Arc<Rule>> + use<'a> {
        self.rules.iter().map(|inherited| &inherited.rule)
    }

    /// The entries below this level at any depth, in the order of the text.
    pub(super) fn entries(&self) -> impl Iterator<Item = Entry<'a>> {
        let is_below = |path: &NamePath| path.len() > self.path.len() && path.starts_with(&self.path);
        Entry::all(self.modification).filter(move |entry| is_below(entry.path()))
    }

    /// The entries for one element. There are several in `x(start=0), x=1`.
    pub(super) fn entries_for(&self, element: &[Symbol]) -> impl Iterator<Item = Entry<'a>> {
        self.entries().filter(move |&entry| self.path_to(entry) == element)
    }

    /// The identifiers from this level down to `entry`. The rules of the level call the element by this name.
    pub(super) fn path_to(&self, entry: Entry<'a>) -> &'a [Symbol] {
        &entry.path()[self.path.len()..]
    }

    /// `entry`, its parent, and so on up to this level.
    pub(super) fn chain(&self, entry: Entry<'a>) -> impl Iterator<Item = Entry<'a>> + use<'a> {
        std::iter::successors(Some(entry), |entry| entry.parent()).take(self.path_to(entry).len())
    }

    /// The last entry of that chain. It denotes an element of this level's class.
    pub(super) fn outermost(&self, entry: Entry<'a>) -> Entry<'a> {
        self.chain(entry).last().unwrap_or(entry)
    }

    /// The prefixes `each` and `final` that stand between this level and `entry`.
    pub(super) fn prefixes(&self, entry: Entry<'a>) -> Flags {
        self.chain(entry).map(Entry::flags).collect::<Flags>() & (Flags::EACH | Flags::FINAL)
    }

    pub(super) fn has_each(&self, entry: Entry<'a>) -> bool {
        self.prefixes(entry).contains(Flags::EACH)
    }

    /// The place of the identifiers from this level down to `entry`, if they are all in one dotted name.
    pub(super) fn name_span(&self, entry: Entry<'a>) -> Option<NodeSpan> {
        let first = self.outermost(entry);
        if first.shares_name_with(entry) { Some(NodeSpan::Nodes(first.ident_id(), entry.ident_id())) } else { None }
    }

    /// The place to show when no modifier is the cause: the name of the declaration, the base class or the function.
    pub(super) fn holder_span(&self) -> NodeSpan {
        let holder = self.modification.holder();
        NodeSpan::Node(holder.first_name().map_or(holder.id(), |name| name.id()))
    }

    pub(super) fn is_call(&self) -> bool {
        self.modification.site == Site::Call
    }

    /// How many arguments a call has by position. Anything that is not a call has none.
    pub(super) fn positional_count(&self) -> usize {
        if !self.is_call() {
            return 0;
        }
        self.modification.holder().arguments().filter(|argument| argument.as_modifier().is_none()).count()
    }

    /// Whether this level modifies an array of components.
    pub(super) fn is_array(&self) -> bool {
        let Some(member) = self.member else {
            return self.modification.holder().subscripts().is_some()
                || self.modification.component_clause().is_some_and(|clause| clause.subscripts().is_some());
        };
        let Target::Component(scope, element, _) = member.target else { return false };
        let element = &scope.class.outline(self.context.db).elements[element];
        matches!(&element.kind, ElementKind::Component(component) if component.is_array)
    }

    /// The modifier that gives `element` its value if this modification does not.
    ///
    /// It is in the `constrainedby` clause, in the declaration that is being redeclared, or in the modified class.
    pub(super) fn inner_modifier(&self, element: &[Symbol]) -> Option<InnerModifier<'a>> {
        let resolver = self.context.resolver;
        let path = self.path.join(element);
        if let Some(constraint) = self.modification.constraint()
            && let Some(found) = InnerModifier::within(self.context.definition, constraint.holder(), &path)
        {
            return Some(found);
        }
        if let Some((view, replaced)) = &self.modification.replaces
            && let Some(found) = find_inner_modifier(resolver, *view, &replaced.join(&path))
        {
            return Some(found);
        }
        find_inner_modifier(resolver, self.modification.view?, &path)
    }
}

#[cfg(test)]
mod tests;
