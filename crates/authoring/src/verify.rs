//! Whether a script is complete and right: maps all that the old version offers through the rules.

mod members;
mod values;

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::Code;
use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_rules::{Action, Rule, RuleSet, read_script};

use crate::generate::{class_rule, moved_constant};
use crate::inventory::{ClassInfo, Inventory, MemberKind};
use crate::match_classes::{Fate, Fates, match_classes};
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
    /// Why the rules that would mend it are only a guess.
    doubt: Option<String>,
    cause: Option<&'a Arc<Rule>>,
}

impl<'a> Finding<'a> {
    fn new(code: Code, class: &'a ClassInfo, text: String, mend: Vec<Rule>) -> Self {
        Self { code, class, owner: &class.path, text, mend, doubt: None, cause: None }
    }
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
        help: match &first.doubt {
            Some(doubt) => format!("perhaps {verb} this, though {doubt}:\n{}", calls(&mend).join("\n")),
            None => format!("{verb}:\n{}", calls(&mend).join("\n")),
        },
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
        let cases: Vec<(&str, &NamePath, &Arc<Rule>)> = self
            .rules
            .of_class(&class.path)
            .iter()
            .filter_map(|rule| {
                if let Action::ClassIf { value, target, .. } = &rule.action {
                    Some((&value[..], target, rule))
                } else {
                    None
                }
            })
            .collect();
        for (_, target, rule) in cases.iter().filter(|(_, target, _)| !self.new.may_have(target)) {
            let text = format!("a rule turns `{{}}` into `{target}`, which does not exist");
            let mend = vec![message_rule(class, None, "It has been removed.")];
            self.findings.push(Finding { cause: Some(rule), ..Finding::new(Code::LostName, class, text, mend) });
        }
        let is_decided = ["true", "false"].iter().all(|wanted| cases.iter().any(|(value, _, _)| value == wanted));
        // The library itself may have a new name.
        let is_there = self.new.may_have(&target)
            && (self.new.heads.contains(&target.head()) || !self.old.heads.contains(&target.head()));
        if !is_there && !is_decided && (cause.is_some() || !self.is_emptied(class)) {
            let fate = match self.fates.of(&class.path) {
                Some(Fate::Follows(new)) if self.new.may_have(new) => Fate::Moved(new.clone()),
                Some(Fate::Follows(_)) | None => Fate::Gone,
                Some(fate) => fate.clone(),
            };
            let text = match (target == class.path, cases.is_empty()) {
                (true, _) if self.new.class(&target).is_some() => "`{}` is protected now".to_owned(),
                _ if self.new.class(&target).is_some() => format!("`{{}}` becomes `{target}`, which is protected"),
                (true, true) => "`{}` is gone, and has no rule".to_owned(),
                (true, false) => "`{}` is gone, and has rules only for some values".to_owned(),
                (false, _) => format!("`{{}}` becomes `{target}`, which does not exist"),
            };
            let (mend, doubt) = class_rule(&class.path, &fate).unzip();
            let finding = Finding::new(Code::LostName, class, text, Vec::from_iter(mend));
            return self.findings.push(Finding { doubt: doubt.flatten(), cause, ..finding });
        }
        match self.new.reach(&target) {
            Some(successor) => {
                self.members(class, successor);
                self.interface(class, successor);
            }
            None if !is_there && !is_decided => self.stranded_constants(class),
            None => {}
        }
        self.old.children(class).for_each(|child| self.class(child));
    }

    /// The constants of a package that is gone, though classes have moved out of it.
    fn stranded_constants(&mut self, package: &'a ClassInfo) {
        for constant in
            package.members.iter().filter(|it| it.kind == MemberKind::Component && *it.owner == package.path)
        {
            let path = package.path.child(constant.name);
            if !self.new.may_have(&self.rules.forward(&path)) && !self.has_message(&path) {
                let mend = moved_constant(self.old, self.new, package, constant)
                    .unwrap_or_else(|| message_rule(package, Some(constant.name), "It has been removed."));
                let text = format!("`{}` of `{{}}` is gone with its package", constant.name);
                self.findings.push(Finding {
                    cause: self.moving(&path),
                    ..Finding::new(Code::LostName, package, text, vec![mend])
                });
            }
        }
    }

    /// Why a rule never applies, and what to do.
    fn idle(&self, rule: &Rule) -> Option<(String, String)> {
        if !self.old.may_have(&rule.class) && self.old.class(&rule.class).is_none() {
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
        let element = rule
            .elements()
            .into_iter()
            .find(|element| !class.may_have(element.head()) && !class.hides(element.head()))?;
        Some((
            format!("`{}` has no `{}` in the old version", rule.class, element.head()),
            "remove it from the rule, or correct the name".to_owned(),
        ))
    }
}

fn modifier_rule(class: &ClassInfo, lists: &str) -> Vec<Rule> {
    let call = format!("convertModifiers({}, {lists})", moconv_lexer::quote(&class.path.to_string()));
    read_script(&call).rules().map(|(rule, _)| Rule::clone(rule)).collect()
}

fn message_rule(class: &ClassInfo, element: Option<Symbol>, text: &str) -> Rule {
    Rule {
        class: class.path.clone(),
        action: Action::Message { text: text.to_owned(), element: element.map(Into::into) },
    }
}
