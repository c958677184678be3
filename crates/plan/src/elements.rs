//! Applies `convertElement` to references, and to the user's own declarations of a library's elements.

use std::sync::Arc;

use moconv_lexer::compact;
use moconv_parser::{Flags, Kind, NamePath, Node, Symbol};
use moconv_resolve::{Alias, Member, MentionKind, Modification, Reference, Role, Route, Site, Written, ancestry};
use moconv_rules::{Action, ElementPath, Rule, rules_for};
use moconv_source::{Code, Operation, Spot};

use crate::names::BY_HAND;
use crate::outcome::ChangeKind;
use crate::planner::{Inherited, Planner};

const RENAME_YOURS: &str = "rename your own element; after a conversion in place, `moconv undo` first";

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
            index += if member.fronted.is_some() { self.element_name(reference, index, member) } else { 1 };
        }
    }

    /// Returns how many identifiers it has dealt with.
    fn element_name(&mut self, reference: &Reference<'_, 'db>, index: usize, member: Member<'db>) -> usize {
        let (rules, rest) = (self.owner_rules(member), &reference.path[index..]);
        let Some(renaming) = self.renaming(reference, index, member) else {
            let applies = |rule: &&Arc<Rule>| rule.elements().iter().any(|element| rest.starts_with(element));
            for rule in
                rules.filter(applies).filter(|_| reference.role != Role::Mention && member.owner == member.fronted)
            {
                self.report_message(rule, reference.written.spot(index, reference.path.len() - 1));
            }
            return 1;
        };
        let Renaming { rule, old, new } = renaming;
        let last = index + old.names.len() - 1;
        let spot = reference.written.spot(index, last);
        self.check_conflict(spot, rule, rules);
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
            self.report(Code::NameCollision, spot, &[rule], message, RENAME_YOURS);
            return old.names.len();
        }
        match self.element_operations(reference, index, renaming) {
            Some(operations) => {
                let subject = reference.written.spot(0, reference.path.len() - 1);
                self.change(ChangeKind::ElementName, Some(rule), subject, operations);
            }
            None => {
                let message = format!("`{old}` becomes `{new}`, which has no place for its subscripts");
                self.report(Code::NotConverted, spot, &[rule], message, BY_HAND);
            }
        }
        old.names.len()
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
        let is_own = member.owner != member.fronted;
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
            return Some(vec![Operation::Rename(written.spot(index, last), text)]);
        }
        let has_own_subscripts = |at: usize| subscripts(at).is_some() && old.subscripts[at - index].is_empty();
        if (index..last).any(has_own_subscripts) {
            let is_parallel = old.names.len() == new.names.len() && !old.has_subscripts() && !new.has_subscripts();
            let pairs = (index..).zip(old.names.iter().zip(new.names.iter())).filter(|(_, (old, new))| old != new);
            let renames = pairs.map(|(at, (_, new))| Operation::Rename(written.spot(at, at), new.to_string()));
            return is_parallel.then(|| renames.collect());
        }
        if has_own_subscripts(last) && new.subscripts.last().is_some_and(|it| !it.is_empty()) {
            return None;
        }
        let end = subscripts(last).filter(|_| !has_own_subscripts(last)).or(written.ident(last))?;
        Some(vec![Operation::Rename(Spot::Nodes(written.ident(index)?.id(), end.id()), new.to_string())])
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
        let Some(member) = self.asker.member(self.class.view(), name).found() else { return };
        self.rename_declaration(member, name, modification.holder.children_of(Kind::Ident));
        let is_stranded = modification.replaces.is_some()
            && self.class.outline(self.db).find(name).is_some()
            && self.new_declared_name(member, name).is_none();
        if let Some(rule) =
            self.owner_rules(member).find(|rule| is_stranded && rule.elements().iter().any(|it| ***it == [name]))
        {
            let message =
                format!("the rule for `{name}` is for a modifier, and this is a redeclaration among the elements");
            self.report(Code::NotConverted, Spot::Node(modification.holder.id()), &[rule], message, BY_HAND);
        }
    }

    /// A class of the user's that a modifier puts in the place of a library's must have that one's new names. It may
    /// be used elsewhere too, so it is not changed.
    pub(crate) fn own_replacement(&mut self, modification: &Modification<'_, 'db>) {
        let (Some((outer, path)), Some(view)) = (&modification.replaces, modification.view) else { return };
        let first = self.asker.member(outer.class.view(), path[0]);
        let element = path[1..].iter().fold(first, |at, &name| at.and_then(|at| self.asker.next(at, name))).found();
        let is_librarys = |element: &Member<'db>| element.owner.is_some_and(|it| it.root(self.db).is_library(self.db));
        let original = element.filter(is_librarys).and_then(|element| self.asker.view_of(element).found());
        for inherited in original.map_or(&[][..], |original| self.element_rules(original.class)) {
            let Action::Element { old, new } = &inherited.rule.action else { continue };
            let member = self.asker.member(view, old.names[0]).found().filter(|member| member.fronted.is_none());
            if member.and_then(|member| member.owner).is_some_and(|owner| !owner.root(self.db).is_library(self.db))
                && old != new
            {
                let message =
                    format!("this class stands in for `{}`, whose `{old}` is now `{new}`", inherited.rule.class);
                self.report(
                    Code::NotConverted,
                    Spot::Node(modification.clause.id()),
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
        if let Some(member) = self.asker.member(parent.this, self.root.name()).found() {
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
        let spots: Vec<Spot> = idents.map(|ident| Spot::Node(ident.id())).collect();
        let names_a_file = spots.len() > 1 && self.definition.parent(self.db).is_none();
        if new.len() > 1 || names_a_file {
            let message = format!("this declaration stands for the library's `{name}`, which is now `{new}`");
            return self.report(Code::NotConverted, spots[0], &[rule], message, BY_HAND);
        }
        let operations = spots.iter().map(|&spot| Operation::Rename(spot, new.to_string())).collect();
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

    /// Reports the user's elements whose name an inherited element is about to take.
    pub(crate) fn collisions(&mut self) {
        if !self.inherits_from_library() {
            return;
        }
        let fronts: Vec<_> =
            ancestry(self.db, self.class).layers.iter().filter_map(|layer| self.asker.front(layer)).collect();
        for nested in self.root.children_of(Kind::NestedClass).filter(|nested| !nested.is(Flags::REDECLARE)) {
            if fronts.iter().any(|front| front.classes.get(&nested.name()) == Some(&Alias::Weak)) {
                let message = format!("an inherited class is now called `{}`, and so is this one", nested.name());
                self.report(Code::NameCollision, Spot::Node(nested.id()), &[], message, RENAME_YOURS);
            }
        }
        for inherited in self.element_rules(self.class) {
            let Action::Element { old, new } = &inherited.rule.action else { continue };
            let Some(&name) = new.names.first().filter(|&&name| name != old.names[0]) else { continue };
            let is_rival = |other: &&Inherited<'db>| {
                let clashes = matches!(&other.rule.action, Action::Element { old: theirs, new: same } if same == new && theirs != old);
                clashes && other.class != inherited.class
            };
            if let Some(rival) =
                self.element_rules(self.class).iter().take_while(|other| *other != inherited).find(is_rival)
                && let Some(spot) = self.collision_spot(rival.class, name, &inherited.rule)
            {
                let message = format!("elements of two base classes are now both called `{name}`");
                self.report(Code::NameCollision, spot, &[&rival.rule, &inherited.rule], message, BY_HAND);
            }
            let Some(member) = self.asker.member(self.class.view(), name).found() else { continue };
            let Some(owner) = member.owner.filter(|&owner| Some(owner) != member.fronted) else { continue };
            let layers = &ancestry(self.db, self.class).layers;
            let is_library = layers.iter().any(|layer| layer.class == owner && self.asker.front(layer).is_some());
            if is_library || self.new_declared_name(member, name).is_some() {
                continue;
            }
            if let Some(spot) = self.collision_spot(owner, name, &inherited.rule) {
                let message = format!("the inherited `{old}` is now called `{name}`, and so is an element of your own");
                self.report(Code::NameCollision, spot, &[&inherited.rule], message, RENAME_YOURS);
            }
        }
    }

    /// `None` if the two elements already meet in a base class, where they are reported.
    fn collision_spot(&self, owner: moconv_resolve::Class<'db>, name: Symbol, rule: &Arc<Rule>) -> Option<Spot> {
        if owner == self.class {
            let clauses = self.root.children().filter(|it| matches!(it.kind(), Kind::Components | Kind::NestedClass));
            let mut declarations =
                clauses.flat_map(|clause| [clause].into_iter().chain(clause.children_of(Kind::Declaration)));
            let declaration = declarations.find(|it| it.name() == name && !it.is(Flags::REDECLARE))?;
            return Some(Spot::Node(declaration.child(Kind::Ident).unwrap_or(declaration).id()));
        }
        let meets = |base| {
            ancestry(self.db, base).layers.iter().any(|layer| layer.class == owner)
                && self.element_rules(base).iter().any(|other| other.rule == *rule)
        };
        let is_new = !ancestry(self.db, self.class).layers[1..].iter().any(|layer| meets(layer.class));
        self.root.child(Kind::Ident).filter(|_| is_new).map(|ident| Spot::Node(ident.id()))
    }
}
