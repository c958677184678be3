//! Reads and sets one value in the text of an annotation's entries, such as `Icon(), experiment(StopTime=5)`.
//!
//! A path such as `["experiment", "StopTime"]` leads to the value. Entries with a syntax error are never changed.

use std::ops::Range;

use moconv_parser::{Symbol, parse_modifier};

// Between these two, the entries are one modifier, which the parser can read. The line break ends a `//` comment.
const BEFORE: &str = "a(";
const AFTER: &str = "\n)";

/// The value at `path`, as it is written.
pub(crate) fn entry_value(entries: &str, path: &[&str]) -> Option<String> {
    let text = format!("{BEFORE}{entries}{AFTER}");
    let fragment = parse_modifier(&text);
    let mut entry = fragment.argument()?.as_modifier()?;
    for name in path {
        entry = entry.modifier(Symbol::new(name))?;
    }
    Some(text.as_str()[fragment.tree.range(entry.value()?.id())].to_owned())
}

/// The entries with `value` at `path`. A new entry comes first in its list.
pub(crate) fn with_entry(entries: &str, path: &[&str], value: &str) -> String {
    let mut text = format!("{BEFORE}{entries}{AFTER}");
    let fragment = parse_modifier(&text);
    let Some(mut entry) = fragment.argument().and_then(|argument| argument.as_modifier()) else {
        return entries.to_owned();
    };
    let mut missing = path;
    while let Some((name, rest)) = missing.split_first()
        && let Some(inner) = entry.modifier(Symbol::new(name))
    {
        entry = inner;
        missing = rest;
    }
    if missing.is_empty() {
        if let Some(old_value) = entry.value() {
            text.replace_range(Range::<usize>::from(fragment.tree.range(old_value.id())), value);
        }
    } else if let Some(list) = entry.argument_list() {
        let after_parenthesis = usize::from(fragment.tree.range(list.id()).start()) + 1;
        let separator = if list.is_empty() { "" } else { ", " };
        text.insert_str(after_parenthesis, &(new_entry(missing, value) + separator));
    }
    text[BEFORE.len()..text.len() - AFTER.len()].to_owned()
}

/// `a(b=value)` for the path `["a", "b"]`.
fn new_entry(path: &[&str], value: &str) -> String {
    match path {
        [] => value.to_owned(),
        [name] => format!("{name}={value}"),
        [name, rest @ ..] => format!("{name}({})", new_entry(rest, value)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_found_by_its_path() {
        assert_eq!(entry_value("a=1, e(a = 2 + 3) // note", &["e", "a"]).as_deref(), Some("2 + 3"));
        assert_eq!(entry_value("a=1", &["e", "a"]), None);
    }

    #[test]
    fn an_entry_is_replaced_or_added() {
        assert_eq!(with_entry("x=1, e(a=2)", &["e", "a"], "3"), "x=1, e(a=3)");
        assert_eq!(with_entry("x=1", &["e", "a"], "3"), "e(a=3), x=1");
        assert_eq!(with_entry("e()", &["e", "a"], "3"), "e(a=3)");
    }

    #[test]
    fn entries_with_a_syntax_error_stay_as_they_are() {
        assert_eq!(with_entry("e(a=", &["e", "a"], "3"), "e(a=");
    }
}
