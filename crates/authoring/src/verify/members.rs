//! Whether each element of an old class lands on one of its successor.

use std::sync::Arc;

use moconv_diagnostics::Code;
use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_rules::{Action, Rule};

use super::{Finding, Verifier, message_rule, modifier_rule};
use crate::generate::{element_rule, moved_constant};
use crate::inventory::{ClassInfo, MemberInfo, MemberKind};
use crate::match_elements::{ElementMatcher, Successor};

impl<'a> Verifier<'a> {
    pub(super) fn members(&mut self, class: &'a ClassInfo, successor: &'a ClassInfo) {
        let (own_rules, matcher) =
            (self.rules.of_class(&class.path), ElementMatcher { old: self.old, new: self.new, fates: &self.fates });
        let successors = matcher.successors(class, successor);
        let renamed = class.protected.iter().filter(|it| successors.iter().any(|(other, _)| other.name == it.name));
        for member in
            class.members.iter().filter(|it| it.kind != MemberKind::Class || *it.owner != class.path).chain(renamed)
        {
            let (named, declared) = (class.path.child(member.name), member.owner.child(member.name));
            let speaks = |rule: &&Arc<Rule>| rule.elements().iter().any(|element| element.head() == member.name);
            let renaming = own_rules
                .iter()
                .filter(speaks)
                .find(|rule| matches!(&rule.action, Action::Element { old, .. } if old.names.len() == 1));
            let moving = self.moving(&named).or(self.moving(&declared));
            let name = self.rules.element_target(&class.path, member.name).map_or(member.name, NamePath::head);
            let is_there = match moving.map(|rule| self.rules.forward(&rule.class)) {
                Some(target) => self.new.may_have(&target),
                None => successor.may_have(name) || (member.flags.contains(Flags::PROTECTED) && successor.hides(name)),
            };
            // Models read a variable, and a rule for its modifiers does not reach those places.
            let is_set = member.kind != MemberKind::Component
                || member.flags.intersects(Flags::PARAMETER | Flags::CONSTANT | Flags::INPUT);
            let handles = |rule: &Arc<Rule>| {
                speaks(&rule) && Some(rule) != renaming && (is_set || !matches!(rule.action, Action::Modifiers(_)))
            };
            let is_handled = own_rules.iter().any(handles) || self.has_message(&named) || self.has_message(&declared);
            let is_dropped = renaming.is_some() && name == member.name;
            // What another library's class has lost is for that library's script.
            let is_foreign = !self.old.heads.contains(&member.owner.head())
                && successor.members.iter().any(|it| it.owner.leaf() == member.owner.leaf());
            let found =
                successors.iter().find(|(it, _)| it.name == member.name).map_or(Successor::None, |(_, it)| it.clone());
            self.value(class, member, successor, name, &found);
            if is_there {
                self.parts(class, member, successor.member(name).filter(|_| !is_handled));
            } else if (renaming.is_some() && !is_dropped)
                || moving.is_some()
                || !(is_handled || is_dropped || is_foreign)
            {
                self.lost(class, member, successor, name, found, moving.or(renaming));
            }
        }
        own_rules.iter().for_each(|rule| self.targets(class, successor, rule));
    }

    /// `name` is what the rules call it.
    fn lost(
        &mut self,
        class: &'a ClassInfo,
        member: &'a MemberInfo,
        successor: &ClassInfo,
        name: Symbol,
        found: Successor,
        cause: Option<&'a Arc<Rule>>,
    ) {
        let inherited = self.rules.element_target(&member.owner, member.name).map(NamePath::head);
        let inherited = inherited.filter(|&it| successor.member(it).is_some());
        let (mend, doubt) = match inherited.map_or(found, Successor::Certain) {
            _ if successor.hides(name) => (vec![message_rule(class, Some(member.name), "It is protected now.")], None),
            Successor::None if let Some(rule) = moved_constant(self.old, self.new, class, member) => (vec![rule], None),
            Successor::None if member.flags.contains(Flags::PARAMETER) => {
                (modifier_rule(class, &format!("{{\"{}\"}}, fill(\"\", 0)", member.name)), None)
            }
            found => {
                let (rule, doubt) = element_rule(class, successor, member, &found);
                (vec![rule], doubt)
            }
        };
        let text = match (cause, inherited) {
            (None, _) if successor.hides(name) => format!("`{name}` of `{{}}` is protected now"),
            _ if successor.hides(name) => format!("`{}` of `{{}}` becomes `{name}`, which is protected", member.name),
            (Some(_), _) => format!("the rule for `{}` of `{{}}` leads to nothing", member.name),
            (None, Some(_)) => format!("`{}` of `{{}}` is gone, and only its base class has a rule", member.name),
            (None, None) => format!("`{}` of `{{}}` is gone, and has no rule", member.name),
        };
        let code = if self.old.offers(member) { Code::LostName } else { Code::ProtectedChanged };
        self.findings.push(Finding { owner: &member.owner, doubt, cause, ..Finding::new(code, class, text, mend) });
    }

    /// A connector whose type is another one now must still have what models name inside it.
    fn parts(&mut self, class: &'a ClassInfo, old: &'a MemberInfo, new: Option<&MemberInfo>) {
        let Some((before, after)) = self.old.declaration(old).zip(new.and_then(|new| self.new.declaration(new))) else {
            return;
        };
        let is_retyped = before.is_connector && self.rules.forward(&before.type_name) != after.type_name;
        let Some((was, is)) =
            self.old.class(&before.type_name).zip(self.new.class(&after.type_name)).filter(|_| is_retyped)
        else {
            return;
        };
        let is_lost = |part: &&MemberInfo| {
            !is.may_have(self.rules.element_target(&was.path, part.name).map_or(part.name, NamePath::head))
        };
        if let Some(part) = was.members.iter().filter(|it| it.kind == MemberKind::Component).find(is_lost) {
            let text = format!("`{}` of `{{}}` is now a `{}`, which has no `{}`", old.name, is.path, part.name);
            let mend = vec![message_rule(class, Some(old.name), "It has another type now.")];
            self.findings.push(Finding { owner: &old.owner, ..Finding::new(Code::LostName, class, text, mend) });
        }
    }

    /// Whether a dotted name surely leads to nothing in a new class.
    fn lacks(&self, class: &ClassInfo, path: &[Symbol]) -> bool {
        let Some((&name, rest)) = path.split_first() else { return false };
        let inner = class.member(name).and_then(|it| self.new.class(&self.new.declaration(it)?.type_name));
        !(class.may_have(name) || class.hides(name))
            || inner
                .is_some_and(|it| !it.members.is_empty() && it.restriction != Restriction::Type && self.lacks(it, rest))
    }

    /// The new modifiers of a rule, and new names that the look at each element does not cover.
    fn targets(&mut self, class: &'a ClassInfo, successor: &ClassInfo, rule: &'a Arc<Rule>) {
        let mut faults: Vec<(&NamePath, Rule)> = Vec::new();
        match &rule.action {
            Action::Modifiers(lists) => {
                for new in lists.new.iter().filter(|new| self.lacks(successor, &new.name)) {
                    let mut lists = lists.clone();
                    lists.new.retain(|other| other != new);
                    faults.push((&new.name, Rule { class: class.path.clone(), action: Action::Modifiers(lists) }));
                }
            }
            Action::Element { old, new }
                if (old.names.len() > 1 || successor.may_have(new.names.head()))
                    && self.lacks(successor, &new.names) =>
            {
                faults.push((&new.names, message_rule(class, Some(old.names.head()), "It has been removed.")));
            }
            _ => {}
        }
        for (name, mend) in faults {
            let text = format!("a rule for `{{}}` needs `{name}`, which `{}` does not have", successor.path);
            self.findings.push(Finding { cause: Some(rule), ..Finding::new(Code::LostName, class, text, vec![mend]) });
        }
    }
}
