//! Small pieces of text that several outputs use.

use moconv_diagnostics::printable;
use moconv_plan::ChangeKind;

/// Text from a user's file is cut after this many lines, and each line after this many characters.
const MAX_LINES: usize = 200;
const MAX_LINE_CHARS: usize = 400;

/// A number with its noun, such as "1 file" or "2 classes".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    if count == 1 {
        format!("1 {noun}")
    } else if noun.ends_with('s') {
        format!("{count} {noun}es")
    } else {
        format!("{count} {noun}s")
    }
}

/// What one change of this kind is called.
pub(super) fn change_noun(kind: ChangeKind) -> &'static str {
    match kind {
        ChangeKind::ClassName => "class name",
        ChangeKind::ElementName => "element name",
        ChangeKind::Import => "import",
        ChangeKind::Link => "link",
        ChangeKind::ResultName => "result name",
        ChangeKind::Qualified => "qualified name",
        ChangeKind::ModifierRemoved => "removed modifier",
        ChangeKind::ModifierAdded => "added modifier",
        ChangeKind::ModifierRecomputed => "recomputed modifier",
        ChangeKind::Version => "version number",
    }
}

/// `text` without control characters, and cut to a size that can be read.
pub(super) fn shortened(text: &str) -> String {
    let lines: Vec<String> = text.lines().take(MAX_LINES).map(shortened_line).collect();
    lines.join("\n")
}

fn shortened_line(line: &str) -> String {
    match line.char_indices().nth(MAX_LINE_CHARS) {
        Some((end, _)) => printable(&line[..end]) + "…",
        None => printable(line),
    }
}
