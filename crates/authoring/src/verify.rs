//! Whether a script is complete and right: maps all that the old version offers through the rules.

use std::path::Path;
use std::sync::Arc;

use moconv_parser::{Flags, NamePath, Symbol, TextRange};
use moconv_rules::{Action, Rule, RuleSet, read_script};
use moconv_source::Code;

use crate::generate::{class_rule, element_rule};
use crate::inventory::{ClassInfo, Inventory, MemberInfo, MemberKind};
use crate::match_classes::{Fate, Fates, match_classes};
use crate::match_elements::{ElementMatcher, Successor};
use crate::print::calls;

/// Something that the script lacks, or has wrong.
pub struct Gap {
    pub code: Code,
    pub message: String,
    /// In the old library.
    pub place: Option<(Arc<Path>, TextRange)>,
    /// The call in the script.
    pub rule: Option<TextRange>,
    pub help: String,
}

/// One finding about one class. Those that differ only in the class are reported together.
struct Finding<'a> {
    code: Code,
    class: &'a ClassInfo,
    /// For an element: the class that declares it.
    owner: &'a NamePath,
    /// What is the matter, with `{}` for the class.
    text: String,
    mend: Vec<Rule>,
    cause: Option<&'a Arc<Rule>>,
}

struct Verifier<'a> {
    old: &'a Inventory,
    new: &'a Inventory,
    rules: &'a RuleSet,
    fates: Fates,
    findings: Vec<Finding<'a>>,
}

pub fn verify_script(old: &Inventory, new: &Inventory, rules: &RuleSet) -> Vec<Gap> {
    let mut verifier = Verifier { old, new, rules, fates: match_classes(old, new), findings: Vec::new() };
    if let Some(top) = old.own_classes().next() {
        verifier.class(top);
    }
    let mut groups: Vec<Vec<Finding<'_>>> = Vec::new();
    let mut known = rustc_hash::FxHashMap::default();
    for finding in std::mem::take(&mut verifier.findings) {
        let at =
            *known.entry((finding.owner, finding.text.clone(), finding.class.is_illustration)).or_insert(groups.len());
        if at == groups.len() {
            groups.push(Vec::new());
        }
        groups[at].push(finding);
    }
    let mut gaps: Vec<Gap> = groups.iter().map(|group| gap(rules, group)).collect();
    gaps.extend(rules.rules().filter_map(|(rule, call)| {
        verifier.idle(rule).map(|(message, help)| Gap {
            code: Code::IdleRule,
            message,
            place: None,
            rule: Some(call),
            help,
        })
    }));
    gaps
}

fn gap(rules: &RuleSet, group: &[Finding<'_>]) -> Gap {
    let first = group.iter().find(|it| it.class.path == *it.owner).unwrap_or(&group[0]);
    let mut message = first.text.replace("{}", &first.class.path.to_string());
    message.extend((group.len() > 1).then(|| format!("; so too in {} more that inherit it", group.len() - 1)));
    let mend: Vec<Rule> = group.iter().flat_map(|finding| finding.mend.clone()).collect();
    let verb = if first.cause.is_some() { "replace the rule by" } else { "add" };
    let (code, place) = (
        if first.class.is_illustration { Code::ExampleChanged } else { first.code },
        Some((first.class.file.clone(), first.class.range)),
    );
    Gap {
        code,
        message,
        place,
        rule: first.cause.and_then(|rule| rules.origin(rule)),
        help: format!("{verb}:\n{}", calls(&mend).join("\n")),
    }
}

impl<'a> Verifier<'a> {
    fn has_message(&self, path: &[Symbol]) -> bool {
        self.rules.of_class(path).iter().any(|rule| matches!(&rule.action, Action::Message { .. } | Action::Unsupported { .. } if rule.elements().is_empty()))
    }

    fn moving(&self, path: &[Symbol]) -> Option<&'a Arc<Rule>> {
        self.rules.of_class(path).iter().find(|rule| matches!(rule.action, Action::Class(_)))
    }

    /// Whether a rule says what becomes of anything inside a class.
    fn is_emptied(&self, class: &ClassInfo) -> bool {
        self.old
            .children(class)
            .any(|child| self.moving(&child.path).is_some() || self.has_message(&child.path) || self.is_emptied(child))
    }

    fn class(&mut self, class: &'a ClassInfo) {
        let (target, cause) = (self.rules.forward(&class.path), self.moving(&class.path));
        if class.is_protected || (self.has_message(&class.path) && cause.is_none()) {
            return;
        }
        let is_renamed = self.rules.element_target(class.path.parent(), class.path.leaf());
        let target = is_renamed
            .filter(|_| cause.is_none())
            .map_or(target.clone(), |name| NamePath::from(target.parent()).join(name));
        let has_conditions =
            self.rules.of_class(&class.path).iter().any(|rule| matches!(rule.action, Action::ClassIf { .. }));
        if !self.new.may_have(&target) && (cause.is_some() || !self.is_emptied(class)) {
            let fate = match self.fates.of(&class.path) {
                Some(Fate::Follows(new)) if self.new.may_have(new) => Fate::Moved(new.clone()),
                Some(Fate::Follows(_)) | None => Fate::Gone,
                Some(fate) => fate.clone(),
            };
            let text = match (target == class.path, has_conditions) {
                (true, false) => "`{}` is gone, and has no rule".to_owned(),
                (true, true) => "`{}` is gone, and has rules only for some values".to_owned(),
                (false, _) => format!("`{{}}` becomes `{target}`, which does not exist"),
            };
            let mend = class_rule(&class.path, &fate).map(|(rule, _)| rule).into_iter().collect();
            return self.findings.push(Finding { code: Code::LostName, class, owner: &class.path, text, mend, cause });
        }
        if let Some(successor) = self.new.reach(&target) {
            self.members(class, successor);
        }
        self.old.children(class).for_each(|child| self.class(child));
    }

    fn members(&mut self, class: &'a ClassInfo, successor: &'a ClassInfo) {
        let (own_rules, mut successors) = (self.rules.of_class(&class.path), None);
        for member in class.members.iter().filter(|it| it.kind != MemberKind::Class || *it.owner != class.path) {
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
                None => successor.may_have(name),
            };
            let is_handled = own_rules.iter().any(|rule| speaks(&rule) && Some(rule) != renaming)
                || self.has_message(&named)
                || self.has_message(&declared);
            let is_dropped = renaming.is_some() && name == member.name;
            // What another library's class has lost is for that library's script.
            let is_foreign = !self.old.heads.contains(&member.owner.head())
                && successor.members.iter().any(|it| it.owner.leaf() == member.owner.leaf());
            if is_there {
                self.value(class, member, successor.member(name), is_handled);
            } else if (renaming.is_some() && !is_dropped)
                || moving.is_some()
                || !(is_handled || is_dropped || is_foreign)
            {
                let matcher = ElementMatcher { old: self.old, new: self.new, fates: &self.fates };
                let all = successors.get_or_insert_with(|| matcher.successors(class, successor));
                let inherited = self
                    .rules
                    .element_target(&member.owner, member.name)
                    .map(NamePath::head)
                    .filter(|&it| successor.member(it).is_some());
                let found =
                    all.iter().find(|(it, _)| it.name == member.name).map_or(Successor::None, |(_, it)| it.clone());
                let mend = match inherited.map_or(found, Successor::Certain) {
                    Successor::None if member.flags.contains(Flags::PARAMETER) => {
                        modifier_rule(class, &format!("{{\"{}\"}}, fill(\"\", 0)", member.name))
                    }
                    found => vec![element_rule(class, successor, member, &found).0],
                };
                let cause = moving.or(renaming);
                let text = match (cause, inherited) {
                    (Some(_), _) => format!("the rule for `{}` of `{{}}` leads to nothing", member.name),
                    (None, Some(_)) => {
                        format!("`{}` of `{{}}` is gone, and only its base class has a rule", member.name)
                    }
                    (None, None) => format!("`{}` of `{{}}` is gone, and has no rule", member.name),
                };
                self.findings.push(Finding { code: Code::LostName, class, owner: &member.owner, text, mend, cause });
            }
        }
        for rule in own_rules {
            let Action::Modifiers(lists) = &rule.action else { continue };
            for new in lists.new.iter().filter(|new| !successor.may_have(new.name.head())) {
                let text = format!("a rule for `{{}}` sets `{}`, which `{}` does not have", new.name, successor.path);
                let mut lists = lists.clone();
                lists.new.retain(|other| other != new);
                let mend = vec![Rule { class: class.path.clone(), action: Action::Modifiers(lists) }];
                self.findings.push(Finding {
                    code: Code::LostName,
                    class,
                    owner: &class.path,
                    text,
                    mend,
                    cause: Some(rule),
                });
            }
        }
    }

    /// A model that leaves a parameter alone, or connects a port, must still mean the same.
    fn value(&mut self, class: &'a ClassInfo, old: &'a MemberInfo, new: Option<&MemberInfo>, is_handled: bool) {
        let Some(new) = new.filter(|_| !is_handled) else { return };
        let modifiers = || {
            self.rules
                .of_class(&class.path)
                .iter()
                .filter_map(|it| if let Action::Modifiers(it) = &it.action { Some(it) } else { None })
        };
        let mapped = |text: &str| {
            NamePath::parse(text).map_or_else(|| text.to_owned(), |path| self.rules.forward(&path).to_string())
        };
        let Some((was, is)) = old
            .default
            .as_deref()
            .map(mapped)
            .zip(new.default.as_deref())
            .filter(|_| !(old.flags | new.flags).contains(Flags::FINAL))
        else {
            let (before, after) = (self.old.declaration(old), self.new.declaration(new));
            let is_now_conditional = before
                .zip(after)
                .is_some_and(|(before, after)| before.is_connector && !before.is_conditional && after.is_conditional);
            if is_now_conditional && modifiers().all(|lists| lists.new.is_empty()) {
                let text =
                    format!("the connector `{}` of `{{}}` has become conditional, and no rule enables it", old.name);
                let mend = modifier_rule(class, "fill(\"\", 0), {\"PARAMETER=true\"}");
                self.findings.push(Finding {
                    code: Code::ChangedDefault,
                    class,
                    owner: &old.owner,
                    text,
                    mend,
                    cause: None,
                });
            }
            return;
        };
        let is_same = was == is || was.parse::<f64>().is_ok_and(|was| is.parse() == Ok(was));
        let is_foreign = NamePath::parse(&was)
            .is_some_and(|it| it.len() > 1 && !self.new.heads.contains(&it.head()) && is.ends_with(it.leaf().as_str()));
        if !is_same && !is_foreign && !modifiers().flat_map(|lists| &lists.new).any(|it| it.name.head() == new.name) {
            let text = format!("the default of `{}` in `{{}}` has changed from {was} to {is}", old.name);
            let mend = modifier_rule(
                class,
                &format!("fill(\"\", 0), {{{}}}", moconv_lexer::quote(&format!("{}={was}", new.name))),
            );
            self.findings.push(Finding {
                code: Code::ChangedDefault,
                class,
                owner: &old.owner,
                text,
                mend,
                cause: None,
            });
        }
    }

    /// Why a rule never applies, and what to do.
    fn idle(&self, rule: &Rule) -> Option<(String, String)> {
        if !self.old.may_have(&rule.class) {
            let olds = self.rules.backward(&rule.class);
            let help = match olds.iter().find(|old| self.old.may_have(old)) {
                Some(old) => format!(
                    "that is its new name, and rules speak of old names:\n{};",
                    Rule { class: old.clone(), ..rule.clone() }
                ),
                None => "remove the rule, or correct the name".to_owned(),
            };
            return Some((format!("the old version has no `{}`", rule.class), help));
        }
        let class = self.old.reach(&rule.class)?;
        let element = rule.elements().into_iter().find(|element| !class.may_have(element.head()))?;
        Some((
            format!("`{}` has no public `{}` in the old version", rule.class, element.head()),
            "remove it from the rule, or correct the name".to_owned(),
        ))
    }
}

fn modifier_rule(class: &ClassInfo, lists: &str) -> Vec<Rule> {
    let call = format!("convertModifiers({}, {lists})", moconv_lexer::quote(&class.path.to_string()));
    read_script(&call).rules().map(|(rule, _)| Rule::clone(rule)).collect()
}
