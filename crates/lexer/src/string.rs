//! Converts between a string literal and its value.

/// The value of a string literal, which is given with its quotes.
pub fn unquote(literal: &str) -> String {
    let content = literal.strip_prefix('"').unwrap_or(literal);
    let content = content.strip_suffix('"').unwrap_or(content);
    let mut value = String::with_capacity(content.len());
    let mut characters = content.chars();
    while let Some(character) = characters.next() {
        if character == '\\'
            && let Some(escaped) = characters.next()
        {
            value.push(unescape(escaped));
        } else {
            value.push(character);
        }
    }
    value
}

/// The character that a backslash followed by `escaped` stands for.
fn unescape(escaped: char) -> char {
    match escaped {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        other => other,
    }
}

/// The string literal with this value. Line breaks are not escaped, because a literal may contain them.
pub fn quote(value: &str) -> String {
    format!("\"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use super::{quote, unquote};

    #[test]
    fn unquoting_undoes_quoting() {
        let value = "a \"b\" \\ c\n";
        assert_eq!(unquote(&quote(value)), value);
    }

    #[test]
    fn an_unknown_escape_stands_for_its_character() {
        assert_eq!(unquote(r#""a\tb\qc""#), "a\tbqc");
    }
}
