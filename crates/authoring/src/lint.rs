//! What is wrong with a script or a `conversion` annotation in itself.

use std::sync::Arc;

use moconv_parser::{NamePath, TextRange, parse_script};
use moconv_resolve::{Asker, Lookup};
use moconv_rules::{Action, Manifest, ModifierRule, Rule, RuleSet, known_steps, route};
use moconv_source::Code;

pub struct Remark {
    pub code: Code,
    pub range: TextRange,
    /// Another call that has to do with it.
    pub other: Option<TextRange>,
    pub message: String,
    pub help: Option<String>,
}

impl Remark {
    fn new(code: Code, range: TextRange, message: impl Into<String>) -> Self {
        Self { code, range, other: None, message: message.into(), help: None }
    }

    fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }
}

/// `text` is given for a script in a file of its own.
pub fn lint_script(rules: &RuleSet, text: Option<&str>) -> Vec<Remark> {
    let mut remarks: Vec<Remark> =
        rules.errors.iter().map(|error| Remark::new(Code::BadScript, error.range, &error.message)).collect();
    if let Some(tree) = text.map(|text| parse_script(text).tree) {
        for call in tree.root().children().filter(|call| matches!(call.name().as_str(), "clear" | "convertClear")) {
            remarks.push(
                nonstandard(tree.range(call.id()), &format!("`{}`", call.name())).help("remove it; it does nothing"),
            );
        }
    }
    let mut seen: rustc_hash::FxHashSet<&Arc<Rule>> = rustc_hash::FxHashSet::default();
    for (rule, call) in rules.rules() {
        if !seen.insert(rule) {
            let message = format!("this rule for `{}` is stated before", rule.class);
            remarks.push(Remark { other: rules.origin(rule), ..Remark::new(Code::DuplicateRule, call, message) });
            continue;
        }
        if let Some(other) = rules
            .of_class(&rule.class)
            .iter()
            .take_while(|other| *other != rule)
            .find(|other| rule.conflicts_with(other))
        {
            let message = format!("two rules for `{}` contradict each other", rule.class);
            remarks.push(Remark { other: rules.origin(other), ..Remark::new(Code::RuleConflict, call, message) });
        }
        for remark in form(rule, call) {
            // A vectorised call has the same fault for each class.
            if !remarks.iter().rev().take_while(|it| it.range == call).any(|it| it.message == remark.message) {
                remarks.push(remark);
            }
        }
    }
    remarks
}

fn nonstandard(call: TextRange, what: &str) -> Remark {
    Remark::new(
        Code::NonstandardRule,
        call,
        format!("{what} is not in the specification, and other tools may reject it"),
    )
}

fn form(rule: &Rule, call: TextRange) -> Vec<Remark> {
    match &rule.action {
        Action::Unsupported { .. } => {
            vec![Remark::new(Code::UnsupportedRule, call, "the rule has a form without a known meaning")]
        }
        Action::Element { new, .. } if new.names.is_empty() => {
            vec![
                nonstandard(call, "an empty new name")
                    .help("remove a modifier with convertModifiers and fill(\"\", 0)"),
            ]
        }
        Action::Element { old, new } if old.has_subscripts() || new.has_subscripts() => {
            vec![nonstandard(call, "a subscript in an element's name")]
        }
        Action::ClassIf { value, .. } if value == "connect" => vec![nonstandard(call, "the value \"connect\"")],
        Action::Modifiers(lists) => modifier_form(rule, lists, call),
        _ => Vec::new(),
    }
}

fn modifier_form(rule: &Rule, lists: &ModifierRule, call: TextRange) -> Vec<Remark> {
    if lists.was_valueless {
        let remark = Remark::new(
            Code::ValuelessModifier,
            call,
            "a new modifier has no value, so other tools drop the user's value",
        );
        let renames = lists.new.iter().filter_map(|new| {
            Some(format!("convertElement(\"{}\", \"{}\", \"{}\");", rule.class, new.renames.as_ref()?, new.name))
        });
        return vec![remark.help(format!("to rename, write:\n{}", renames.collect::<Vec<_>>().join("\n")))];
    }
    let mut remarks = Vec::from_iter(lists.to_equations.then(|| nonstandard(call, "the new modifier \"equation\"")));
    for new in &lists.new {
        if new
            .template
            .trim_start()
            .split_once(char::is_whitespace)
            .is_some_and(|(word, _)| matches!(word, "final" | "each" | "redeclare"))
        {
            remarks.push(nonstandard(call, "a prefix in a new modifier"));
        }
        for name in &new.placeholders {
            match lists.old.iter().find(|old| old.name == *name) {
                None => remarks.push(Remark::new(
                    Code::BadPlaceholder,
                    call,
                    format!("`%{name}%` is not among the old modifiers"),
                )),
                Some(old) if old.default.is_none() && lists.old.len() + lists.connections.len() > 1 => {
                    let remark = Remark::new(
                        Code::BadPlaceholder,
                        call,
                        format!("`%{name}%` has no default, so a model that does not set it cannot be converted"),
                    );
                    remarks.push(remark.help(format!("write \"{name}=DEFAULT\" among the old modifiers")));
                }
                Some(_) => {}
            }
        }
    }
    remarks
}

pub fn lint_annotation(manifest: &Manifest) -> Vec<Remark> {
    let mut remarks: Vec<Remark> =
        manifest.errors.iter().map(|error| Remark::new(Code::BadAnnotation, error.range, &error.message)).collect();
    let steps = known_steps(&[manifest]);
    let Some(current) = &manifest.version else {
        let first = manifest.conversions.first().map(|it| it.range).or(manifest.none_from.first().map(|it| it.1));
        remarks.extend(
            first.map(|range| Remark::new(Code::BadAnnotation, range, "the package has conversions, but no `version`")),
        );
        return remarks;
    };
    for (index, step) in steps.iter().enumerate() {
        if let Some(other) = steps[..index].iter().find(|other| other.from == step.from) {
            remarks.push(Remark {
                other: Some(other.range),
                ..Remark::new(Code::BadAnnotation, step.range, format!("version {} is listed twice", step.from))
            });
        }
        if steps[..index].iter().any(|other| other.range == step.range) {
            continue;
        }
        if route(&steps, &step.to, current).is_none() {
            remarks.push(Remark::new(
                Code::NoPath,
                step.range,
                format!("this step ends at {}, and none leads from there to {current}", step.to),
            ));
        }
        if step.is_inferred {
            let remark = Remark::new(
                Code::OmittedTo,
                step.range,
                format!("without `to`, other tools take this step to end at {current}, and skip the later scripts"),
            );
            remarks.push(remark.help(format!("add to=\"{}\"", step.to)));
        }
    }
    remarks
}

/// The rules whose target does not exist. `later` are the scripts from this one's end to the version at hand.
pub fn lint_targets(asker: Asker<'_>, rules: &RuleSet, later: &[&RuleSet]) -> Vec<Remark> {
    // Follows a new class and one of its elements through the later scripts; `None` if one of them drops either.
    let follow = |class: NamePath, element: Option<NamePath>| {
        later.iter().try_fold((class, element), |(class, element), rules| {
            let is_ended = |path: &[_]| {
                rules.of_class(path).iter().any(|it| matches!(it.action, Action::Message { element: None, .. }))
            };
            let name = element.as_ref().map(NamePath::head);
            let renamed = name.and_then(|name| rules.element_target(&class, name));
            let is_dropped = renamed.is_none()
                && rules.of_class(&class).iter().flat_map(|rule| rule.elements()).any(|it| Some(it.head()) == name);
            (!is_dropped && !(1..=class.len()).any(|length| is_ended(&class[..length])))
                .then(|| (rules.forward(&class), renamed.cloned().or(element)))
        })
    };
    let mut remarks = Vec::new();
    for (rule, call) in rules.rules() {
        let targets = match &rule.action {
            Action::Class(target) | Action::ClassIf { target, .. } => vec![(target.clone(), None)],
            Action::Element { new, .. } if !new.names.is_empty() => {
                vec![(rules.forward(&rule.class), Some(new.names.clone()))]
            }
            Action::Modifiers(lists) => {
                lists.new.iter().map(|new| (rules.forward(&rule.class), Some(new.name.clone()))).collect()
            }
            _ => Vec::new(),
        };
        for (class, element) in targets.into_iter().filter_map(|(class, element)| follow(class, element)) {
            let path = class.join(&element.unwrap_or_default());
            let resolved = asker.global(&path);
            // A library that is not at hand may well have it.
            if resolved.end == Lookup::Absent && !resolved.steps.is_empty() {
                let missing = NamePath::from(&path[..=resolved.steps.len()]);
                remarks.push(Remark::new(
                    Code::MissingTarget,
                    call,
                    format!("the rule for `{}` needs `{missing}`, which does not exist", rule.class),
                ));
            }
        }
    }
    remarks
}
