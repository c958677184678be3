//! Writes rules as few calls in standard syntax.

use moconv_lexer::quote;
use moconv_rules::{Action, Rule};

/// The calls for `rules`, in their order, each with its semicolon. Rules that differ only in their class share one.
pub(crate) fn calls(rules: &[Rule]) -> Vec<String> {
    let mut groups: Vec<(&Action, Vec<&Rule>)> = Vec::new();
    let mut known = rustc_hash::FxHashMap::default();
    for rule in rules {
        // Tools take an array of classes only where the other arguments are not class names.
        let at = if matches!(rule.action, Action::Class(_) | Action::ClassIf { .. }) {
            groups.len()
        } else {
            *known.entry(&rule.action).or_insert(groups.len())
        };
        if at == groups.len() {
            groups.push((&rule.action, Vec::new()));
        }
        groups[at].1.push(rule);
    }
    groups.into_iter().map(|(_, rules)| call(&rules)).collect()
}

fn call(rules: &[&Rule]) -> String {
    let (single, class) = (format!("{};", rules[0]), |rule: &&Rule| quote(&rule.class.to_string()));
    let Some((function, rest)) = single.split_once(&class(&rules[0])).filter(|_| rules.len() > 1) else {
        return single;
    };
    let margin = format!("\n{}", " ".repeat(function.len()));
    format!(
        "{function}{{{}}},{margin}{}",
        rules.iter().map(class).collect::<Vec<_>>().join(&format!(",{margin} ")),
        rest.trim_start_matches([',', ' '])
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn printed_rules_read_back_as_they_were() {
        let script = r#"convertElement({"L.A", "L.B"}, "x", "y") convertClass("L.A", "L.C") convertModifiers({"L.A", "L.B"}, {"p=1"}, {"s=\"%\""})"#;
        let read =
            |text: &str| moconv_rules::read_script(text).rules().map(|(rule, _)| Rule::clone(rule)).collect::<Vec<_>>();
        let printed = calls(&read(script));
        assert_eq!((printed.len(), read(&printed.join("\n"))), (3, read(script)));
    }
}
