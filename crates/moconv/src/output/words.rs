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
    } else if let Some(stem) = noun.strip_suffix("ry") {
        format!("{count} {stem}ries")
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
        ChangeKind::DefaultKept => "kept default",
        ChangeKind::Version => "version number",
    }
}

/// One sentence that says what a change of this kind does.
pub(super) fn change_description(kind: ChangeKind) -> &'static str {
    match kind {
        ChangeKind::ClassName => "A class of the library gets its new name.",
        ChangeKind::ElementName => "An element of a library class gets its new name.",
        ChangeKind::Import => "An import follows a class that has a new name.",
        ChangeKind::Link => "A name inside a string, such as a `modelica://` link, gets its new spelling.",
        ChangeKind::ResultName => "A name in a simulation script, a test file or a translation gets its new spelling.",
        ChangeKind::Qualified => "A name is written in full, because a renamed or a new element would hide it.",
        ChangeKind::ModifierRemoved => "A rule of the library removes a modifier.",
        ChangeKind::ModifierAdded => "A rule of the library adds a modifier.",
        ChangeKind::ModifierRecomputed => "A rule of the library computes a new value for a modifier.",
        ChangeKind::DefaultKept => "A modifier keeps the value that was the default in the old version.",
        ChangeKind::Version => "An entry of the `uses` annotation follows the upgrade.",
    }
}

/// What a reader should do about a change of this kind.
pub(super) fn change_advice(kind: ChangeKind) -> &'static str {
    match review_action(kind) {
        _ if kind == ChangeKind::DefaultKept => "`moconv convert --keep-defaults` makes this change.",
        Some(_) => "`moconv convert` makes this change. It can alter behaviour, so compare it with its rule.",
        None => "`moconv convert` makes this change. Nothing else needs to be done.",
    }
}

/// The word with which the review page lists a change that can alter behaviour. It is `None` for a mere rename.
pub(super) fn review_action(kind: ChangeKind) -> Option<&'static str> {
    match kind {
        ChangeKind::ModifierRemoved => Some("removed"),
        ChangeKind::ModifierAdded => Some("added"),
        ChangeKind::ModifierRecomputed => Some("recomputed"),
        ChangeKind::DefaultKept => Some("kept default"),
        ChangeKind::ClassName
        | ChangeKind::ElementName
        | ChangeKind::Import
        | ChangeKind::Link
        | ChangeKind::ResultName
        | ChangeKind::Qualified
        | ChangeKind::Version => None,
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
