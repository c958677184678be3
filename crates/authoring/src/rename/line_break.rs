//! The line break for lines that a rename adds to a file.

/// CRLF if the text has one anywhere, and otherwise LF.
pub(super) fn line_break_of(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}
