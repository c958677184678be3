//! Small pieces of Modelica text: their margins, their names, and the entries of an annotation.

use moconv_lexer::{TokenKind, tokenize};
use moconv_parser::transition::OldRange;
use moconv_parser::{Kind, NamePath, Node, TextRange, parse_modifier};
use moconv_source::{Edit, apply_edits_unchecked};

/// `code` with each line break between tokens as a line feed, followed by `new` in place of the margin `old`.
pub(crate) fn with_margin(code: &str, old: &str, new: &str) -> String {
    if !code.contains(['\n', '\r']) {
        return code.to_owned();
    }
    let mut out = String::with_capacity(code.len());
    for token in tokenize(code) {
        let text = &code[token.range];
        match text.rfind(['\n', '\r']).filter(|_| token.kind == TokenKind::Whitespace) {
            Some(end) => {
                let blanks = &text[end + 1..];
                out.extend([
                    "\n".repeat(text.matches('\n').count().max(1)).as_str(),
                    new,
                    blanks.strip_prefix(old).unwrap_or_default(),
                ]);
            }
            None => out.push_str(text),
        }
    }
    out
}

/// The blanks at the start of the line that holds `at`.
pub(crate) fn margin_at(text: &str, at: u32) -> &str {
    let line = &text[text[..at as usize].rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// A UML name as a Modelica identifier: quoted unless it is one already.
pub(crate) fn identifier(name: &str) -> String {
    let name = name.trim();
    if NamePath::parse(name).is_some_and(|path| path.len() == 1 && path.head().as_str() == name) {
        return name.to_owned();
    }
    let plain = name.split_whitespace().collect::<Vec<_>>().join(" ");
    format!("'{}'", plain.replace('\\', "\\\\").replace('\'', "\\'"))
}

fn entry<'t>(holder: Node<'t>, name: &str) -> Option<Node<'t>> {
    holder.arguments().find(|entry| entry.kind() == Kind::Modifier && entry.name().as_str() == name)
}

/// The value at `path` among the entries of an annotation.
pub(crate) fn entry_value(entries: &str, path: &[&str]) -> Option<String> {
    let text = format!("a({entries}\n)");
    let tree = parse_modifier(&text).tree;
    let value = path.iter().try_fold(tree.root().first_child()?, |holder, name| entry(holder, name))?.value()?;
    Some(text.as_str()[tree.range(value.id())].to_owned())
}

/// The entries of an annotation, with `value` at `path`.
pub(crate) fn with_entry(entries: &str, path: &[&str], value: &str) -> String {
    let text = format!("a({entries}\n)");
    let tree = parse_modifier(&text).tree;
    let Some(mut holder) = tree.root().first_child() else { return entries.to_owned() };
    let mut rest = path;
    while let Some(inner) = rest.first().and_then(|name| entry(holder, name)) {
        (holder, rest) = (inner, &rest[1..]);
    }
    let edit = match (rest.split_last(), holder.child(Kind::Arguments)) {
        (None, _) => holder.value().map(|old| Edit::new(tree.range(old.id()), value)),
        (Some((last, outer)), list) => {
            let new = outer.iter().rfold(format!("{last}={value}"), |inner, name| format!("{name}({inner})"));
            list.map(|list| {
                let separator = if list.first_child().is_some() { ", " } else { "" };
                Edit::new(moconv_parser::transition::old_empty(tree.range(list.id()).lo() + 1), new + separator)
            })
        }
    };
    let text = apply_edits_unchecked(&text, edit.as_slice());
    text["a(".len()..text.len() - "\n)".len()].to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_replaced_or_added() {
        assert_eq!(with_entry("x=1, e(a=2)", &["e", "a"], "3"), "x=1, e(a=3)");
        assert_eq!(with_entry("x=1", &["e", "a"], "3"), "e(a=3), x=1");
    }

    #[test]
    fn names_that_modelica_does_not_allow_are_quoted() {
        assert_eq!(["a_1", "'a b'", "in", "it's 1"].map(identifier), ["a_1", "'a b'", "'in'", r"'it\'s 1'"]);
    }
}
