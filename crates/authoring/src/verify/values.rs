//! Whether a converted model still means the same: the values that it sets, those that it leaves, and its calls.

use std::sync::Arc;

use moconv_diagnostics::Code;
use moconv_lexer::{compact, quote};
use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_rules::{Action, ModifierRule, Rule};

use super::{Finding, Verifier, message_rule, modifier_rule};
use crate::inventory::{ClassInfo, MemberInfo};
use crate::match_elements::Successor;

fn is_same(one: &str, other: &str) -> bool {
    let is_same_entry =
        |(one, other): (&str, &str)| one == other || one.parse::<f64>().is_ok_and(|it| other.parse() == Ok(it));
    let marks = ['{', '}', ','];
    one.split(marks).count() == other.split(marks).count()
        && one.split(marks).zip(other.split(marks)).all(is_same_entry)
}

fn adding(class: &ClassInfo, modifier: &str) -> Vec<Rule> {
    modifier_rule(class, &format!("fill(\"\", 0), {{{}}}", quote(modifier)))
}

impl<'a> Verifier<'a> {
    fn modifiers(&self, class: &ClassInfo) -> impl Iterator<Item = (&'a Arc<Rule>, &'a ModifierRule)> + use<'a> {
        let lists =
            |rule: &'a Arc<Rule>| if let Action::Modifiers(lists) = &rule.action { Some((rule, lists)) } else { None };
        self.rules.of_class(&class.path).iter().filter_map(lists)
    }

    fn sets(&self, class: &ClassInfo, name: Symbol) -> bool {
        self.modifiers(class).flat_map(|(_, lists)| &lists.new).any(|new| new.name.head() == name)
    }

    /// `name` is what `convertElement` calls the member, and `found` what it seems to have become if it is gone.
    pub(super) fn value(
        &mut self,
        class: &'a ClassInfo,
        old: &'a MemberInfo,
        successor: &ClassInfo,
        name: Symbol,
        found: &Successor,
    ) {
        let taking: Vec<_> =
            self.modifiers(class).filter(|(_, lists)| lists.old.iter().any(|it| *it.name == [old.name])).collect();
        let news = || taking.iter().flat_map(|(_, lists)| &lists.new);
        let passed = news().find(|new| new.name.len() == 1 && new.renames.as_deref() == Some(&[old.name]));
        let is_used = news().any(|new| new.placeholders.iter().any(|it| it.head() == old.name));
        let heir = if let Successor::Certain(heir) = found { *heir } else { name };
        let is_open = |it: &&MemberInfo| !(old.flags | it.flags).contains(Flags::FINAL);
        if let Some((rule, _)) = taking.first().filter(|_| !is_used && successor.member(heir).filter(is_open).is_some())
        {
            let text = format!("a rule drops the value of `{}` in `{{}}`, though `{heir}` could take it", old.name);
            let mend = modifier_rule(class, &format!("{{\"{0}\"}}, {{\"{heir}=%{0}%\"}}", old.name));
            self.findings.push(Finding {
                owner: &old.owner,
                cause: Some(rule),
                ..Finding::new(Code::DroppedValue, class, text, mend)
            });
        }
        let is_reported = self.rules.of_class(&class.path).iter().any(|rule| {
            !matches!(rule.action, Action::Modifiers(_) | Action::Element { .. })
                && rule.elements().iter().any(|it| it.head() == old.name)
        });
        let name = passed.map(|new| new.name.head()).or(taking.is_empty().then_some(name));
        let Some(new) = name
            .and_then(|name| successor.member(name))
            .filter(|new| !is_reported && !(old.flags & new.flags).contains(Flags::FINAL))
        else {
            return;
        };
        let finding = if new.flags.contains(Flags::FINAL) && old.flags.contains(Flags::PARAMETER) {
            let text = format!("`{}` of `{{}}` has become final, and no rule removes its modifiers", old.name);
            Some(Finding::new(
                Code::ChangedInterface,
                class,
                text,
                modifier_rule(class, &format!("{{\"{}\"}}, fill(\"\", 0)", old.name)),
            ))
        } else {
            self.default(class, old, new).or_else(|| self.condition(class, old, successor, new))
        };
        self.findings.extend(finding.map(|finding| Finding { owner: &old.owner, ..finding }));
    }

    /// A model that leaves a parameter alone must still get its old value.
    fn default(&self, class: &'a ClassInfo, old: &MemberInfo, new: &MemberInfo) -> Option<Finding<'a>> {
        let literal = old.literal()?;
        let named = NamePath::parse(literal).filter(|path| path.len() > 1).map(|path| {
            let renamed = self.rules.element_target(path.parent(), path.leaf());
            renamed.map_or_else(|| self.rules.forward(&path), |name| self.rules.forward(path.parent()).join(name))
        });
        let was = named.as_ref().map_or_else(|| literal.to_owned(), ToString::to_string);
        let mut setting =
            self.modifiers(class).flat_map(|(rule, lists)| lists.new.iter().map(move |it| (rule, lists, it)));
        let setting = setting.find(|(_, _, it)| *it.name == [new.name] && it.renames.as_deref() != Some(&[old.name]));
        let (change, cause) = match (setting, new.literal()) {
            (Some((rule, lists, modifier)), _) => {
                let value = compact(modifier.template.split_once('=')?.1);
                let is_plain = value.parse::<f64>().is_ok() || ["true", "false"].contains(&&value[..]);
                (lists.old.is_empty() && lists.connections.is_empty() && is_plain && !is_same(&was, &value))
                    .then_some(())?;
                (format!("was {was}, and a rule sets it to {value}"), Some(rule))
            }
            (None, Some(is)) => {
                // A literal of another library is for that library's script.
                let is_foreign =
                    named.is_some_and(|it| !self.new.heads.contains(&it.head()) && is.ends_with(it.leaf().as_str()));
                (!is_same(&was, is) && !is_foreign).then_some(())?;
                (format!("has changed from {was} to {is}"), None)
            }
            (None, None) if new.default.is_none() => (format!("was {was}, and now there is none"), None),
            (None, None) => (format!("has changed from {was} to an expression"), None),
        };
        let text = format!("the default of `{}` in `{{}}` {change}", old.name);
        Some(Finding {
            cause,
            ..Finding::new(Code::ChangedDefault, class, text, adding(class, &format!("{}={was}", new.name)))
        })
    }

    /// A port that a model connects must still be there.
    fn condition(
        &self,
        class: &'a ClassInfo,
        old: &MemberInfo,
        successor: &ClassInfo,
        new: &MemberInfo,
    ) -> Option<Finding<'a>> {
        self.old.declaration(old).filter(|it| it.is_connector && it.condition.is_none())?;
        let switches = self.new.declaration(new)?.condition.as_ref()?;
        let is_on =
            matches!(switches[..], [only] if successor.member(only).and_then(MemberInfo::literal) == Some("true"));
        let text = format!("the connector `{}` of `{{}}` has become conditional, and no rule enables it", old.name);
        let mend = adding(class, &format!("{}=true", switches.first()?));
        (!is_on && !switches.iter().any(|&it| self.sets(class, it)))
            .then(|| Finding::new(Code::ChangedDefault, class, text, mend))
    }

    /// What concerns the class as a whole.
    pub(super) fn interface(&mut self, class: &'a ClassInfo, successor: &ClassInfo) {
        let report = |text: String, mend: Vec<Rule>| Finding::new(Code::ChangedInterface, class, text, mend);
        let mut found = Vec::new();
        if successor.is_partial && !class.is_partial {
            found.push(report(
                "`{}` has become partial".to_owned(),
                vec![message_rule(class, None, "It is partial now.")],
            ));
        }
        if class.restriction == Restriction::Function && class.is_complete && successor.is_complete {
            found.extend(
                self.inputs(class, successor)
                    .map(|text| report(text, vec![message_rule(class, None, "Its inputs have changed.")])),
            );
        }
        // Where two classes become one, a new switch is likely to choose between them.
        let host = self
            .old
            .class(&successor.path)
            .filter(|host| host.path != class.path && self.moving(&class.path).is_some());
        let is_switch = |it: &&MemberInfo| {
            host.is_some_and(|host| !host.may_have(it.name))
                && it.literal() == Some("false")
                && !it.flags.contains(Flags::FINAL)
                && !class.may_have(it.name)
        };
        let switches: Vec<Symbol> = successor.members.iter().filter(is_switch).map(|it| it.name).collect();
        if let Some(switch) = switches.first().filter(|_| !switches.iter().any(|&it| self.sets(class, it))) {
            let text = format!("`{{}}` is merged into `{}`, and no rule sets the new `{switch}`", successor.path);
            found.push(Finding {
                doubt: Some("it may be meant to stay off".to_owned()),
                ..report(text, adding(class, &format!("{switch}=true")))
            });
        }
        self.findings.extend(found);
    }

    /// What breaks a call that gives its arguments by position.
    fn inputs(&self, old: &ClassInfo, new: &ClassInfo) -> Option<String> {
        let inputs = |class: &ClassInfo| -> Vec<MemberInfo> {
            class.members.iter().filter(|it| it.flags.contains(Flags::INPUT)).cloned().collect()
        };
        let (before, after) = (inputs(old), inputs(new));
        let names: Vec<Symbol> = before
            .iter()
            .map(|it| self.rules.element_target(&old.path, it.name).map_or(it.name, NamePath::head))
            .collect();
        let has_moved =
            |(at, name): &(usize, &Symbol)| after.iter().position(|it| it.name == **name).is_some_and(|now| now != *at);
        if let Some((_, name)) = names.iter().enumerate().find(has_moved) {
            return Some(format!("the input `{name}` of `{{}}` has another position now"));
        }
        let required = after.iter().skip(before.len()).find(|it| it.default.is_none() && !self.sets(old, it.name))?;
        Some(format!("`{{}}` has a new input `{}` without a default", required.name))
    }
}
