//! Moves a piece of Modelica code from one margin to another. The tokens stay the same.

use moconv_lexer::{TokenKind, tokenize};

const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// Takes code out of its file: removes `margin` from each line but the first.
pub(crate) fn remove_margin(code: &str, margin: &str) -> String {
    replace_margin(code, margin, "")
}

/// Puts code into a file: adds `margin` to each line but the first.
pub(crate) fn add_margin(code: &str, margin: &str) -> String {
    replace_margin(code, "", margin)
}

/// This differs from [`moconv_source::reindent`], which keeps the look of a user's file. Here each line break between
/// tokens becomes a line feed, blanks at the end of a line are dropped, and a line that does not start with `old`
/// loses all its indentation.
fn replace_margin(code: &str, old: &str, new: &str) -> String {
    if !code.contains(LINE_BREAKS) {
        return code.to_owned();
    }
    let mut result = String::with_capacity(code.len());
    for token in tokenize(code) {
        let text = &code[token.range];
        match text.rfind(LINE_BREAKS) {
            Some(last_break) if token.kind == TokenKind::Whitespace => {
                let line_count = text.matches('\n').count().max(1);
                result.extend(std::iter::repeat_n('\n', line_count));
                result.push_str(new);
                result.push_str(text[last_break + 1..].strip_prefix(old).unwrap_or_default());
            }
            _ => result.push_str(text),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_breaks_become_line_feeds_except_in_strings() {
        assert_eq!(add_margin("a + \r\n\r\n b + \"x\r\ny\"", "  "), "a +\n\n   b + \"x\r\ny\"");
    }

    #[test]
    fn a_line_left_of_the_margin_loses_its_indentation() {
        assert_eq!(remove_margin("a\n      + b\n  + c", "    "), "a\n  + b\n+ c");
    }
}
