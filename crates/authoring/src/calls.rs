//! Writes rules as calls in standard syntax. Reading the calls back gives the same rules.

use moconv_lexer::quote;
use moconv_rules::{Action, Rule};
use rustc_hash::FxHashMap;

/// The calls for `rules`, in their order. Each call ends with a semicolon, and LF separates the lines.
///
/// Rules that differ only in their class share one call with an array of classes.
pub(crate) fn write_calls<'r>(rules: impl IntoIterator<Item = &'r Rule>) -> String {
    calls(rules).join("\n")
}

/// Like [`write_calls`], but returns each call on its own.
pub(crate) fn calls<'r>(rules: impl IntoIterator<Item = &'r Rule>) -> Vec<String> {
    let mut groups: Vec<Vec<&Rule>> = Vec::new();
    let mut group_of_action: FxHashMap<&Action, usize> = FxHashMap::default();
    for rule in rules {
        if let Some(&group) = group_of_action.get(&rule.action) {
            groups[group].push(rule);
            continue;
        }
        // Other tools accept an array of classes only if no other argument is the name of a class.
        if !matches!(rule.action, Action::Class(_) | Action::ClassIf { .. }) {
            group_of_action.insert(&rule.action, groups.len());
        }
        groups.push(vec![rule]);
    }
    groups.iter().map(|group| call(group)).collect()
}

/// The call for one or more rules with the same action. Each class stands on a line of its own.
fn call(rules: &[&Rule]) -> String {
    let first_call = format!("{};", rules[0]);
    if rules.len() == 1 {
        return first_call;
    }
    let classes: Vec<String> = rules.iter().map(|rule| quote(&rule.class.to_string())).collect();
    let Some((opening, rest)) = first_call.split_once(&classes[0]) else { return first_call };
    let margin = " ".repeat(opening.len());
    let classes = classes.join(&format!(",\n{margin} "));
    let other_arguments = rest.trim_start_matches([',', ' ']);
    format!("{opening}{{{classes}}},\n{margin}{other_arguments}")
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_rules::read_script;

    use super::*;

    fn rules_of(script: &str) -> Vec<Rule> {
        read_script(script).rules().map(|(rule, _)| Rule::clone(rule)).collect()
    }

    /// Writes the rules of a script again, and asserts that they read back as they were.
    fn check(script: &str) -> String {
        let written = write_calls(&rules_of(script));
        assert_eq!(rules_of(&written), rules_of(script));
        written
    }

    #[test]
    fn rules_with_the_same_action_share_a_call() {
        let script = r#"convertModifiers("L.A", {"p=1"}, {"s=\"%\""}) convertModifiers("L.B", {"p=1"}, {"s=\"%\""})"#;
        assert_snapshot!(check(script), @r#"
        convertModifiers({"L.A",
                          "L.B"},
                         {"p=1"}, {"s=\"%\""});
        "#);
    }

    #[test]
    fn class_rules_never_share_a_call() {
        assert_snapshot!(check(r#"convertClass("L.A", "L.C") convertClass("L.B", "L.C")"#), @r#"
        convertClass("L.A", "L.C");
        convertClass("L.B", "L.C");
        "#);
    }
}
