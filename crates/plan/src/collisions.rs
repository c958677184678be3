//! Finds the user's own elements whose names the new version of a base class takes.

use std::sync::Arc;

use moconv_diagnostics::Code;
use moconv_parser::{Flags, Kind, Symbol};
use moconv_resolve::{Alias, base_classes};
use moconv_rules::{Action, Rule};
use moconv_source::NodeSpan;

use crate::elements::RENAME_YOURS;
use crate::names::BY_HAND;
use crate::planner::{Inherited, Planner};

impl<'db> Planner<'db> {
    /// Reports the user's elements whose name an inherited element is about to take.
    pub(crate) fn collisions(&mut self) {
        if !self.inherits_from_library() {
            return;
        }
        let fronts: Vec<_> = base_classes(self.db, self.class)
            .classes
            .iter()
            .filter_map(|layer| self.resolver.alias_table(layer))
            .collect();
        let clauses = self.root.children().filter(|clause| !clause.is(Flags::REDECLARE) && !fronts.is_empty());
        let declared = clauses
            .flat_map(|it| it.children_of(Kind::Declaration).chain((it.kind() == Kind::NestedClass).then_some(it)));
        let is_inside = self.old_library.top_level_names.contains(&base_classes(self.db, self.class).classes[0].top);
        for own in declared {
            let (name, span) = (own.name(), NodeSpan::Node(own.id()));
            if fronts.iter().any(|front| front.classes.get(&name) == Some(&Alias::Fallback)) {
                let message = format!("an inherited class or constant is now called `{name}`, and so is this one");
                self.report(Code::NameCollision, span, &[], message, RENAME_YOURS);
            }
            // What takes the place of an old modifier was not there before.
            let brings = |it: &&Inherited<'db>| {
                let Action::Modifiers(lists) = &it.rule.action else { return false };
                lists.new.iter().any(|new| new.name.head() == name)
                    && !lists.old.is_empty()
                    && lists.old.iter().all(|old| old.name.head() != name)
            };
            let is_renaming = |it: &Inherited<'db>| matches!(&it.rule.action, Action::Element { new, .. } if new.names.head() == name);
            let rules = self.element_rules(self.class);
            if let Some(inherited) = rules.iter().find(brings).filter(|_| !is_inside && !rules.iter().any(is_renaming))
            {
                let message = format!("the base class now has a `{name}`, and so do you");
                self.report(Code::NameCollision, span, &[&inherited.rule], message, RENAME_YOURS);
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
                && let Some(span) = self.collision_spot(rival.class, name, &inherited.rule)
            {
                let message = format!("elements of two base classes are now both called `{name}`");
                self.report(Code::NameCollision, span, &[&rival.rule, &inherited.rule], message, BY_HAND);
            }
            let Some(member) = self.resolver.member(self.class.view(), name).found() else { continue };
            let Some(owner) = member.owner.filter(|&owner| Some(owner) != member.aliased_by) else { continue };
            let bases = &base_classes(self.db, self.class).classes;
            let is_library =
                bases.iter().any(|layer| layer.class == owner && self.resolver.alias_table(layer).is_some());
            if is_library || self.new_declared_name(member, name).is_some() {
                continue;
            }
            if let Some(span) = self.collision_spot(owner, name, &inherited.rule) {
                let message = format!("the inherited `{old}` is now called `{name}`, and so is an element of your own");
                self.report(Code::NameCollision, span, &[&inherited.rule], message, RENAME_YOURS);
            }
        }
    }

    /// `None` if the two elements already meet in a base class, where they are reported.
    fn collision_spot(&self, owner: moconv_resolve::Class<'db>, name: Symbol, rule: &Arc<Rule>) -> Option<NodeSpan> {
        if owner == self.class {
            let clauses = self.root.children().filter(|it| matches!(it.kind(), Kind::Components | Kind::NestedClass));
            let mut declarations =
                clauses.flat_map(|clause| [clause].into_iter().chain(clause.children_of(Kind::Declaration)));
            let declaration = declarations.find(|it| it.name() == name && !it.is(Flags::REDECLARE))?;
            return Some(NodeSpan::Node(declaration.child(Kind::Ident).unwrap_or(declaration).id()));
        }
        let meets = |base| {
            base_classes(self.db, base).classes.iter().any(|layer| layer.class == owner)
                && self.element_rules(base).iter().any(|other| other.rule == *rule)
        };
        let is_new = !base_classes(self.db, self.class).classes[1..].iter().any(|layer| meets(layer.class));
        self.root.child(Kind::Ident).filter(|_| is_new).map(|ident| NodeSpan::Node(ident.id()))
    }
}
