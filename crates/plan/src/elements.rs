//! Applies `convertElement` to references, and to the user's own declarations of a library's elements.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Code;
use moconv_lexer::compact;
use moconv_parser::{Flags, Kind, NamePath, Node, Symbol};
use moconv_resolve::{Class, Member, MentionKind, Modification, Reference, Role, Route, Site, View, Written};
use moconv_rules::{Action, ElementPath, Rule, rules_for};
use moconv_source::NodeSpan;

use crate::names::BY_HAND;
use crate::outcome::ChangeKind;
use crate::planner::Planner;

pub(crate) const RENAME_YOURS: &str = "rename your own element; after a conversion in place, `moconv undo` first";

#[derive(Clone, Copy)]
pub(crate) struct Renaming<'db> {
    pub(crate) rule: &'db Arc<Rule>,
    pub(crate) old: &'db ElementPath,
    pub(crate) new: &'db ElementPath,
}

impl<'db> Renaming<'db> {
    /// The `convertElement` rule with the longest old name that `fits`; of equally long ones, the first.
    pub(crate) fn longest(
        rules: impl Iterator<Item = &'db Arc<Rule>>,
        fits: impl Fn(&ElementPath) -> bool,
    ) -> Option<Self> {
        let renamings = rules.filter_map(|rule| match &rule.action {
            Action::Element { old, new } if fits(old) => Some(Self { rule, old, new }),
            _ => None,
        });
        renamings.min_by_key(|it| (std::cmp::Reverse(it.old.names.len()), !it.old.has_subscripts()))
    }
}

impl<'db> Planner<'db> {
    /// Converts the identifiers from `start` on.
    pub(crate) fn element_names(&mut self, reference: &Reference<'_, 'db>, start: usize) {
        let is_imported = matches!(reference.resolved.route, Route::Import(..));
        let mut index = start.max(is_imported.into());
        while let Some(&member) = reference.resolved.steps.get(index) {
            index += if member.aliased_by.is_some() { self.element_name(reference, index, member) } else { 1 };
        }
    }

    /// Returns how many identifiers it has dealt with.
    fn element_name(&mut self, reference: &Reference<'_, 'db>, index: usize, member: Member<'db>) -> usize {
        let (rules, rest) = (self.owner_rules(member), &reference.path[index..]);
        let renaming = self.renaming(reference, index, member);
        if reference.role == Role::Value && index + 1 == reference.path.len() && !reference.in_annotation {
            self.note_new_meaning(rules.clone(), rest[0], reference.written.span(0, index));
        }
        // A rule whose form is not known may be the longest match.
        let is_longer = |rule: &&Arc<Rule>| {
            let is_closer =
                |it: &&NamePath| rest.starts_with(it) && renaming.is_some_and(|other| it.len() > other.old.names.len());
            matches!(rule.action, Action::Unsupported { .. }) && rule.elements().iter().any(is_closer)
        };
        if let Some(rule) = rules.clone().find(is_longer).filter(|_| reference.role != Role::Mention) {
            self.report_message(rule, reference.written.span(index, reference.path.len() - 1));
        }
        let Some(renaming) = renaming else {
            let applies = |rule: &&Arc<Rule>| rule.elements().iter().any(|element| rest.starts_with(element));
            for rule in
                rules.filter(applies).filter(|_| reference.role != Role::Mention && member.owner == member.aliased_by)
            {
                self.report_message(rule, reference.written.span(index, reference.path.len() - 1));
            }
            return 1;
        };
        let Renaming { rule, old, new } = renaming;
        let last = index + old.names.len() - 1;
        let span = reference.written.span(index, last);
        self.check_conflict(span, rule, rules);
        if new.names.is_empty() || old == new {
            return old.names.len();
        }
        let route = reference.resolved.route;
        if index == 0 && !self.is_free(reference, new.names[0]) && reference.role != Role::Mention {
            // A constant of a package has a full name, which nothing hides.
            if route != Route::Element(self.class) && last == 0 && new.names.len() == 1 && !new.has_subscripts() {
                let spelling = self.qualified(route, new.names[0]);
                self.write_class(reference, 0, &spelling, ChangeKind::ElementName, Some(rule));
                return 1;
            }
            // A clash with an element of the class is reported where that is declared.
            if !reference.loop_variables.contains(&new.names[0]) && route == Route::Element(self.class) {
                return 1;
            }
            let message = format!("`{old}` is now called `{new}`, which means something else here");
            self.report(Code::NameCollision, span, &[rule], message, RENAME_YOURS);
            return old.names.len();
        }
        match self.element_operations(reference, index, renaming) {
            Some(operations) => {
                let subject = reference.written.span(0, reference.path.len() - 1);
                self.change(ChangeKind::ElementName, Some(rule), subject, operations);
            }
            None => {
                let message = format!("`{old}` becomes `{new}`, which has no place for its subscripts");
                self.report(Code::NotConverted, span, &[rule], message, BY_HAND);
            }
        }
        old.names.len()
    }

    /// An element that keeps its name while its value is recomputed gives another number to whatever reads it.
    fn note_new_meaning(&mut self, mut rules: impl Iterator<Item = &'db Arc<Rule>>, name: Symbol, span: NodeSpan) {
        if let Some(rule) = rules
            .find(|rule| matches!(&rule.action, Action::Modifiers(lists) if lists.rescaled().any(|it| **it == [name])))
        {
            let message = format!("a rule recomputes the value of `{name}`, so it means something else here now");
            self.report(Code::ChangedMeaning, span, &[rule], message, "check this expression against the rule");
        }
    }

    pub(crate) fn renaming(
        &self,
        reference: &Reference<'_, 'db>,
        index: usize,
        member: Member<'db>,
    ) -> Option<Renaming<'db>> {
        let written =
            |at: usize| reference.written.ident(at).and_then(Node::subscripts).map(|it| compact(self.source(it)));
        let fits = |old: &ElementPath| {
            reference.path[index..].starts_with(&old.names)
                && (index..).zip(&old.subscripts).all(|(at, it)| it.is_empty() || written(at).as_ref() == Some(it))
        };
        // A declaration of the user's can only take a plain new name.
        let is_own = member.owner != member.aliased_by;
        Renaming::longest(self.owner_rules(member), fits).filter(|it| !is_own || it.new.names.len() == 1)
    }

    fn element_operations(
        &self,
        reference: &Reference<'_, 'db>,
        index: usize,
        renaming: Renaming<'db>,
    ) -> Option<Vec<Operation>> {
        let Renaming { old, new, .. } = renaming;
        let (written, last) = (reference.written, index + old.names.len() - 1);
        let subscripts = |at: usize| written.ident(at).and_then(Node::subscripts);
        if let Written::Text(mention) = written {
            // Without braces, a macro ends at the first dot.
            let needs_braces = mention.kind == MentionKind::Macro && mention.path.len() == 1 && new.names.len() > 1;
            let text = if needs_braces { format!("{{{new}}}") } else { new.to_string() };
            return Some(vec![Operation::Rename(written.span(index, last), text)]);
        }
        let has_own_subscripts = |at: usize| subscripts(at).is_some() && old.subscripts[at - index].is_empty();
        if (index..last).any(has_own_subscripts) {
            let is_parallel = old.names.len() == new.names.len() && !old.has_subscripts() && !new.has_subscripts();
            let pairs = (index..).zip(old.names.iter().zip(new.names.iter())).filter(|(_, (old, new))| old != new);
            let renames = pairs.map(|(at, (_, new))| Operation::Rename(written.span(at, at), new.to_string()));
            return is_parallel.then(|| renames.collect());
        }
        if has_own_subscripts(last) && new.subscripts.last().is_some_and(|it| !it.is_empty()) {
            return None;
        }
        let end = subscripts(last).filter(|_| !has_own_subscripts(last)).or(written.ident(last))?;
        Some(vec![Operation::Rename(NodeSpan::Nodes(written.ident(index)?.id(), end.id()), new.to_string())])
    }

    /// A component that repeats or redeclares an element of the library takes that element's new name.
    pub(crate) fn own_declaration(&mut self, modification: &Modification<'_, 'db>) {
        let is_element = modification.replaces.as_ref().is_none_or(|(view, _)| view.class == self.class);
        if modification.site != Site::Component
            || modification.in_annotation
            || !is_element
            || !self.inherits_from_library()
        {
            return;
        }
        let name = modification.holder.name();
        let Some(member) = self.resolver.member(self.class.view(), name).found() else { return };
        self.rename_declaration(member, name, modification.holder.children_of(Kind::Ident));
        let is_stranded = modification.replaces.is_some()
            && self.class.outline(self.db).find(name).is_some()
            && self.new_declared_name(member, name).is_none();
        if let Some(rule) =
            self.owner_rules(member).find(|rule| is_stranded && rule.elements().iter().any(|it| ***it == [name]))
        {
            let message =
                format!("the rule for `{name}` is for a modifier, and this is a redeclaration among the elements");
            self.report(Code::NotConverted, NodeSpan::Node(modification.holder.id()), &[rule], message, BY_HAND);
        }
    }

    /// A class of the user's that a modifier puts in the place of a library's must have that one's new names. It may
    /// be used elsewhere too, so it is not changed.
    pub(crate) fn own_replacement(&mut self, modification: &Modification<'_, 'db>) {
        let (Some((outer, path)), Some(view)) = (&modification.replaces, modification.view) else { return };
        let first = self.resolver.member(outer.class.view(), path[0]);
        let element = path[1..].iter().fold(first, |at, &name| at.and_then(|at| self.resolver.next(at, name))).found();
        let is_librarys = |element: &Member<'db>| element.owner.is_some_and(|it| it.root(self.db).is_library(self.db));
        let original = element.filter(is_librarys).and_then(|element| self.resolver.view_of(element).found());
        original.into_iter().for_each(|original| self.stands_in(view, original.class, modification.clause));
    }

    /// Reports each element of `view` that has a new name in `original`, and is not renamed with it.
    fn stands_in(&mut self, view: View<'db>, original: Class<'db>, place: Node<'db>) {
        for inherited in self.element_rules(original) {
            let Action::Element { old, new } = &inherited.rule.action else { continue };
            let member = self.resolver.member(view, old.names[0]).found().filter(|member| member.aliased_by.is_none());
            if member.and_then(|member| member.owner).is_some_and(|owner| !owner.root(self.db).is_library(self.db))
                && old != new
            {
                let message =
                    format!("this class stands in for `{}`, whose `{old}` is now `{new}`", inherited.rule.class);
                self.report(
                    Code::NotConverted,
                    NodeSpan::Node(place.id()),
                    &[&inherited.rule],
                    message,
                    "rename it in your class too",
                );
            }
        }
    }

    /// So does a class.
    pub(crate) fn own_name(&mut self) {
        let Some(parent) = self.class.parent(self.db).filter(|_| self.root.is(Flags::REDECLARE | Flags::EXTENDS))
        else {
            return;
        };
        if let Some((replaced, name)) = self.resolver.replaced(self.class).found().zip(self.root.child(Kind::Ident)) {
            self.stands_in(self.class.view(), replaced, name);
        }
        if let Some(member) = self.resolver.member(parent.this, self.root.name()).found() {
            let name = self.root.name();
            self.rename_declaration(
                member,
                name,
                self.root.children_of(Kind::Ident).filter(move |it| it.name() == name),
            );
        }
    }

    fn rename_declaration(&mut self, member: Member<'db>, name: Symbol, idents: impl Iterator<Item = Node<'db>>) {
        let Some((rule, new)) = self.new_declared_name(member, name).filter(|(_, new)| **new != [name]) else { return };
        let spots: Vec<NodeSpan> = idents.map(|ident| NodeSpan::Node(ident.id())).collect();
        let names_a_file = spots.len() > 1 && self.definition.parent(self.db).is_none();
        if new.len() > 1 || names_a_file {
            let message = format!("this declaration stands for the library's `{name}`, which is now `{new}`");
            return self.report(Code::NotConverted, spots[0], &[rule], message, BY_HAND);
        }
        let operations = spots.iter().map(|&span| Operation::Rename(span, new.to_string())).collect();
        self.change(ChangeKind::ElementName, Some(rule), spots[0], operations);
    }

    /// What a member is called in the new version of the class that lists it.
    pub(crate) fn new_declared_name(&self, member: Member<'db>, name: Symbol) -> Option<(&'db Arc<Rule>, NamePath)> {
        let fits = |old: &ElementPath| *old.names == [name] && !old.has_subscripts();
        let renaming = Renaming::longest(self.owner_rules(member), fits).filter(|it| !it.new.names.is_empty());
        renaming.map(|it| (it.rule, it.new.names.clone())).or_else(|| {
            self.front_of(member)?.names.iter().find_map(|owner| {
                rules_for(self.db, self.script, owner.child(name)).iter().find_map(|rule| match &rule.action {
                    Action::Class(target) if *target.parent() == **self.forward(owner) => {
                        Some((rule, target.leaf().into()))
                    }
                    _ => None,
                })
            })
        })
    }
}
