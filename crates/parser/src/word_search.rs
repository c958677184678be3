//! Finds out whether a text may hold a name, without parsing it.

use crate::symbol::Symbol;

/// Whether `name` stands in a text as a whole word. It may be in a comment or a string.
pub fn has_identifier(text: &str, name: Symbol) -> bool {
    let name = name.as_str();
    let is_in_word = |byte: Option<&u8>| byte.is_some_and(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
    // A quoted identifier can be written with other escapes. In a link, `%2E` may stand before a name.
    name.starts_with('\'')
        || memchr::memmem::find_iter(text.as_bytes(), name).any(|start| {
            let (before, after) = (&text.as_bytes()[..start], &text.as_bytes()[start + name.len()..]);
            let follows_escape = before.len() > 2 && before[before.len() - 3] == b'%';
            (follows_escape || !is_in_word(before.last())) && !is_in_word(after.first())
        })
}
