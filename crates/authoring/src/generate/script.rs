//! Writes inferred rules as a script. A rule with a doubt becomes a comment, so it has no effect until a person
//! accepts it.

use moconv_rules::{Action, Rule};

use crate::calls::calls;
use crate::inferred_rule::InferredRule;
use crate::matching::Doubt;

const CLASSES_TITLE: &str = "Classes that have moved or have a new name";
const ELEMENTS_TITLE: &str = "Elements that have a new name";
const MESSAGES_TITLE: &str =
    "Without a successor. Where a parameter can just be dropped, use convertModifiers instead.";
const NO_CHANGE: &str = "// No public name has changed.";

pub struct GeneratedScript {
    pub text: String,
    /// The number of calls that take effect.
    pub calls: usize,
    /// The number of uncertain suggestions, which are written as comments.
    pub suggestions: usize,
}

/// Rules that have the same action and the same doubt.
struct Suggestion<'a> {
    doubt: &'a Doubt,
    action: &'a Action,
    rules: Vec<&'a Rule>,
}

pub(super) fn write_script(inferred: &[InferredRule]) -> GeneratedScript {
    let mut paragraphs = Vec::new();
    let mut call_count = 0;
    for title in [CLASSES_TITLE, ELEMENTS_TITLE, MESSAGES_TITLE] {
        let certain = inferred.iter().filter(|inferred| inferred.doubt.is_none()).map(|inferred| &inferred.rule);
        let section = calls(certain.filter(|rule| section_title(rule) == title));
        if !section.is_empty() {
            paragraphs.push(format!("// {title}\n{}", section.join("\n")));
            call_count += section.len();
        }
    }
    let suggestions = group_suggestions(inferred);
    for Suggestion { doubt, rules, .. } in &suggestions {
        let commented_out = calls(rules.iter().copied()).join("\n").replace('\n', "\n// ");
        paragraphs.push(format!("// Uncertain: {doubt}.\n// {commented_out}"));
    }
    if paragraphs.is_empty() {
        paragraphs.push(NO_CHANGE.to_owned());
    }
    GeneratedScript { text: paragraphs.join("\n\n") + "\n", calls: call_count, suggestions: suggestions.len() }
}

fn section_title(rule: &Rule) -> &'static str {
    match rule.action {
        Action::Class(_) => CLASSES_TITLE,
        Action::Element { .. } => ELEMENTS_TITLE,
        _ => MESSAGES_TITLE,
    }
}

fn group_suggestions(inferred: &[InferredRule]) -> Vec<Suggestion<'_>> {
    let mut suggestions: Vec<Suggestion<'_>> = Vec::new();
    for InferredRule { rule, doubt } in inferred {
        let Some(doubt) = doubt else { continue };
        match suggestions.iter_mut().find(|other| other.doubt == doubt && *other.action == rule.action) {
            Some(suggestion) => suggestion.rules.push(rule),
            None => suggestions.push(Suggestion { doubt, action: &rule.action, rules: vec![rule] }),
        }
    }
    suggestions
}
