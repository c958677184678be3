//! Adds a rename to a script, so that the script still leads from the released version to the present one.

use moconv_lexer::{TokenKind, significant_tokens, tokenize};
use moconv_parser::transition::OldRange;
use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_rules::{Action, Rule, RuleSet, read_script};
use moconv_source::{Edit, apply_edits_unchecked};

use crate::print::calls;

/// The full name of the class that a class or a component of the library stands for.
pub type TypeOf<'a> = dyn Fn(&NamePath) -> Option<NamePath> + 'a;

/// In the names that the library has now.
#[derive(Clone, Debug)]
pub enum Rename {
    Class {
        old: NamePath,
        new: NamePath,
    },
    /// `classes` are the one that declares the element, and all that inherit it.
    Element {
        classes: Vec<NamePath>,
        old: Symbol,
        new: Symbol,
    },
}

impl Rename {
    /// The rules for this rename alone.
    pub fn rules(&self) -> Vec<Rule> {
        match self {
            Self::Class { old, new } => vec![Rule { class: old.clone(), action: Action::Class(new.clone()) }],
            Self::Element { classes, old, new } => {
                let action = Action::Element { old: NamePath::from(*old).into(), new: NamePath::from(*new).into() };
                classes.iter().map(|class| Rule { class: class.clone(), action: action.clone() }).collect()
            }
        }
    }

    /// A rule whose result is what it was, after this rename.
    fn retarget(&self, rules: &RuleSet, rule: &Rule, type_of: &TypeOf<'_>) -> Rule {
        let mut rule = rule.clone();
        let class = rules.forward(&rule.class);
        // Which identifier of a new name is the renamed element.
        let position = |path: &NamePath, classes: &[NamePath], old: Symbol| {
            (0..path.len()).find(|&at| {
                path[at] == old && type_of(&class.join(&path[..at])).is_some_and(|it| classes.contains(&it))
            })
        };
        match (self, &mut rule.action) {
            (Self::Class { old, new }, Action::Class(target) | Action::ClassIf { target, .. }) => {
                *target = target.strip_prefix(&old[..]).map_or(target.clone(), |rest| new.join(rest));
            }
            (Self::Class { old, new }, Action::Modifiers(lists)) => {
                lists.new.iter_mut().for_each(|it| it.template = replace_name(&it.template, old, new));
            }
            (Self::Element { classes, old, new }, Action::Class(target)) => {
                let at = (1..target.len()).find(|&at| target[at] == *old && classes.contains(&target[..at].into()));
                *target =
                    at.map_or(target.clone(), |at| NamePath::from(&target[..at]).child(*new).join(&target[at + 1..]));
            }
            (Self::Element { classes, old, new }, Action::Element { new: target, .. }) => {
                if let Some(at) = position(&target.names, classes, *old) {
                    target.names = NamePath::from(&target.names[..at]).child(*new).join(&target.names[at + 1..]);
                }
            }
            (Self::Element { classes, old, new }, Action::Modifiers(lists)) => {
                for modifier in &mut lists.new {
                    let mut names = significant_tokens(&modifier.template).filter(|token| token.kind.is_name());
                    let name = position(&modifier.name, classes, *old).and_then(|at| names.nth(at));
                    let edit = name.map(|it| Edit::new(it.range, new.as_str()));
                    drop(names);
                    modifier.template = apply_edits_unchecked(&modifier.template, edit.as_slice());
                }
            }
            _ => {}
        }
        rule
    }
}

/// `code` with `new` for each dotted name's start that spells `old`.
fn replace_name(code: &str, old: &NamePath, new: &NamePath) -> String {
    let (old, is_part) = (old.to_string(), |c: char| c.is_alphanumeric() || c == '_');
    let is_whole =
        |at: &usize| !code[..*at].ends_with(|c| is_part(c) || c == '.') && !code[at + old.len()..].starts_with(is_part);
    let edits: Vec<Edit> = code
        .match_indices(&old)
        .map(|(at, _)| at)
        .filter(is_whole)
        .map(|at| Edit::new(moconv_parser::byte_range(at..at + old.len()), new.to_string()))
        .collect();
    apply_edits_unchecked(code, &edits)
}

/// The script with the rename in it. Calls that it does not concern stay as they are written.
pub fn compose(script: &str, rename: &Rename, type_of: &TypeOf<'_>) -> String {
    let before = read_script(script);
    let mut listed: Vec<(Rule, Option<TextRange>)> =
        before.rules().map(|(rule, call)| (rename.retarget(&before, rule, type_of), Some(call))).collect();
    for rule in rename.rules() {
        // The released version may have had the class under its present name too, before a merge.
        let mut classes = before.backward(&rule.class);
        classes.extend(
            (before.forward(&rule.class) == rule.class && !classes.contains(&rule.class) && classes.is_empty())
                .then(|| rule.class.clone()),
        );
        for class in classes {
            let is_covered = |other: &std::sync::Arc<Rule>| match (&rule.action, &other.action) {
                (Action::Class(_), Action::Class(_)) => true,
                (Action::Element { old, .. }, Action::Element { old: from, new: to }) => old == from || old == to,
                _ => false,
            };
            listed.extend(
                (!before.of_class(&class).iter().any(is_covered))
                    .then(|| (Rule { class, action: rule.action.clone() }, None)),
            );
        }
    }
    // A name that has come back to where it would be anyway needs no rule.
    let mut after = RuleSet::default();
    listed.iter().for_each(|(rule, _)| after.add(rule.clone(), moconv_parser::transition::old_empty(0)));
    listed.retain(|(rule, call)| match &rule.action {
        _ if call.is_some() && before.origin(rule).is_some() && matches!(rename, Rename::Element { .. }) => true,
        Action::Class(target) => *target != after.forward(rule.class.parent()).child(rule.class.leaf()),
        Action::Element { old, new } => old != new,
        _ => true,
    });

    let line_end = if script.contains("\r\n") { "\r\n" } else { "\n" };
    let rules_at = |call: Option<TextRange>| -> Vec<Rule> {
        listed.iter().filter(|(_, it)| *it == call).map(|(rule, _)| rule.clone()).collect()
    };
    let (written, mut edits): (Vec<_>, _) = (before.rules().collect(), Vec::new());
    for group in written.chunk_by(|a, b| a.1 == b.1) {
        let (call, rules) = (group[0].1, rules_at(Some(group[0].1)));
        if !rules.iter().eq(group.iter().map(|(rule, _)| &***rule)) {
            let rest = script[call.hi() as usize..]
                .trim_start_matches([' ', '\t'])
                .strip_prefix(';')
                .unwrap_or(&script[call.hi() as usize..]);
            let rest = if rules.is_empty() { rest.strip_prefix(line_end).unwrap_or(rest) } else { rest };
            let comments = tokenize(&script[call]).filter(|it| it.kind.is_trivia() && it.kind != TokenKind::Whitespace);
            let comments: String =
                comments.map(|it| format!("{}{line_end}", script[call][it.range].trim_end())).collect();
            edits.push(Edit::new(
                moconv_parser::byte_range(call.lo() as usize..script.len() - rest.len()),
                comments + &calls(&rules).join("\n").replace('\n', line_end),
            ));
        }
    }
    let mut text = apply_edits_unchecked(script, &edits);
    for call in calls(&rules_at(None)) {
        text += if text.is_empty() || text.ends_with(['\n', '\r']) { "" } else { line_end };
        text += &(call + "\n").replace('\n', line_end);
    }
    text
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;

    use super::*;

    fn class(old: &str, new: &str) -> Rename {
        Rename::Class { old: NamePath::parse(old).unwrap(), new: NamePath::parse(new).unwrap() }
    }

    fn element(class: &str, old: &str, new: &str) -> Rename {
        Rename::Element { classes: vec![NamePath::parse(class).unwrap()], old: Symbol::new(old), new: Symbol::new(new) }
    }

    fn script(renames: &[Rename]) -> String {
        renames
            .iter()
            .fold("// kept\n".to_owned(), |script, rename| compose(&script, rename, &|path| Some(path.clone())))
    }

    #[test]
    fn two_renames_of_one_thing_are_one_rule_in_old_names() {
        assert_snapshot!(script(&[class("L.A", "L.B"), element("L.B", "x", "y"), class("L.B", "L.C"), element("L.C", "y", "z")]), @r#"
        // kept
        convertClass("L.A", "L.C");
        convertElement("L.A", "x", "z");
        "#);
    }

    #[test]
    fn renaming_back_leaves_no_rule() {
        assert_eq!(
            script(&[class("L.A", "L.B"), element("L.B", "x", "y"), class("L.B", "L.A"), element("L.A", "y", "x")]),
            "// kept\n"
        );
    }

    #[test]
    fn a_class_in_a_moved_package_is_named_by_its_old_place() {
        assert_snapshot!(script(&[class("L.P", "L.Q"), class("L.Q.A", "L.A")]), @r#"
        // kept
        convertClass("L.P", "L.Q");
        convertClass("L.P.A", "L.A");
        "#);
    }
}
