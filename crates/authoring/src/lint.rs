//! What is wrong with a script or a `conversion` annotation in itself.

use std::sync::Arc;

use moconv_diagnostics::Code;
use moconv_parser::{Flags, Kind, NamePath, TextRange, parse_script};
use moconv_resolve::{Lookup, Resolver};
use moconv_rules::{Action, Manifest, ModifierRule, Rule, RuleSet, Source, Step, known_steps, route};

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
        for array in tree.root().subtree().filter(|node| node.kind() == Kind::Array && node.first_child().is_none()) {
            remarks.push(nonstandard(tree.range(array.id()), "the empty array `{}`").help("write fill(\"\", 0)"));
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
        let is_idle = match &rule.action {
            Action::Class(target) => *target == rule.class && *rules.forward(target.parent()) == *target.parent(),
            Action::Element { old, new } => old == new,
            _ => false,
        };
        remarks.extend(is_idle.then(|| Remark::new(Code::IdleRule, call, "the new name is the old one")));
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
        Action::Unsupported { call: text, .. } => {
            let help = match text.starts_with("convertModifiers") {
                true => {
                    "an old modifier is `name` or `name=default`; a new one is `name=value`, with `%name%` for an old value"
                }
                false => "classes and elements are dotted names",
            };
            vec![Remark::new(Code::UnsupportedRule, call, "the rule has a form without a known meaning").help(help)]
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
    let mut remarks = Vec::from_iter(lists.to_equations.then(|| nonstandard(call, "the new modifier \"equation\"")));
    let is_old = |name: &&NamePath| lists.old.iter().any(|old| old.name == **name);
    if lists.was_valueless {
        let remark = Remark::new(
            Code::ValuelessModifier,
            call,
            "a new modifier has no value, so other tools drop the user's value",
        );
        let renames = lists.new.iter().filter_map(|new| {
            Some(format!(
                "convertElement(\"{}\", \"{}\", \"{}\");",
                rule.class,
                new.renames.as_ref().filter(is_old)?,
                new.name
            ))
        });
        remarks.push(remark.help(format!("to rename, write:\n{}", renames.collect::<Vec<_>>().join("\n"))));
    }
    if let [old, ..] = &lists.old[..]
        && let [new, ..] = &lists.new[..]
        && lists.new.iter().all(|new| new.placeholders.is_empty())
    {
        let remark = Remark::new(
            Code::DroppedValue,
            call,
            format!("the value of `{}` is dropped, and a fixed one takes its place", old.name),
        );
        remarks.push(remark.help(format!("to pass it on, write \"{}=%{}%\"", new.name, old.name)));
    }
    for (at, new) in lists.new.iter().enumerate() {
        if lists.new[..at].iter().any(|other| other.name == new.name && !other.template.contains('(')) {
            remarks.push(Remark::new(Code::RuleConflict, call, format!("the rule sets `{}` twice", new.name)));
        }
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
                Some(old)
                    if old.default.is_none()
                        && !lists.was_valueless
                        && lists.old.len() + lists.connections.len() > 1 =>
                {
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
        if step.from >= *current {
            let message = format!("version {} is not older than the package's own, {current}", step.from);
            remarks.push(Remark::new(Code::BadAnnotation, step.range, message));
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
        // A script that says by its name that it goes all the way is no link of a chain.
        let conversion = manifest.conversions.iter().find(|it| it.range == step.range && it.to.is_none());
        let is_direct = matches!(&step.source, Some(Source::Script(name)) if name.contains(&format!("to_{}", current.as_str().split('.').next().unwrap_or_default())));
        let is_next = |other: &&Step| {
            other.source.is_some()
                && other.from < *current
                && other.source != step.source
                && conversion.is_some_and(|it| it.from.iter().all(|from| *from < other.from))
        };
        let next = steps.iter().filter(is_next).map(|other| &other.from).min().filter(|_| !is_direct);
        if let Some(end) = step.is_inferred.then_some(&step.to).or(next) {
            let remark = Remark::new(
                Code::OmittedTo,
                step.range,
                format!(
                    "without `to`, this step ends at {current} by the specification, and the later scripts are skipped"
                ),
            );
            remarks.push(remark.help(format!("add to=\"{end}\"")));
        }
    }
    remarks
}

/// The rules whose target does not exist. `later` are the scripts from this one's end to the version at hand.
pub fn lint_targets(resolver: Resolver<'_>, manifest: &Manifest, rules: &RuleSet, later: &[&RuleSet]) -> Vec<Remark> {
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
        let has_cases = rules.of_class(&rule.class).iter().any(|it| matches!(it.action, Action::ClassIf { .. }));
        let targets = match &rule.action {
            Action::Class(target) | Action::ClassIf { target, .. } => vec![(target.clone(), None)],
            _ if has_cases => Vec::new(),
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
            let resolved = resolver.global(&path);
            let is_hidden = resolved.class().found().is_some_and(|it| it.outline(resolver.db).is(Flags::PROTECTED));
            let is_used = manifest.uses.iter().any(|it| it.library == path.head());
            if resolved.steps.is_empty() && !is_used && path.head() != rule.class.head() {
                let message = format!("the rule leads into `{}`, which is neither at hand nor in `uses`", path.head());
                remarks.extend(
                    remarks
                        .iter()
                        .all(|it: &Remark| it.message != message)
                        .then(|| Remark::new(Code::UnknownLibrary, call, message)),
                );
            } else if is_hidden && path == class {
                remarks.push(Remark::new(
                    Code::MissingTarget,
                    call,
                    format!("the rule for `{}` needs `{path}`, which is protected", rule.class),
                ));
            } else if resolved.end == Lookup::Absent && !resolved.steps.is_empty() {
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
