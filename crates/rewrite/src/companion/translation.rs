//! Converts a translation, which is a file in the format of GNU gettext (specification, "Multilingual Descriptions").
//!
//! `msgctxt` is the full name of a class. `msgid` must stay equal to a string of that class, or tools no longer find
//! the translation. So its links and macros change as they do in the class, and those of `msgstr` do too.

use moconv_parser::{NamePath, TextRange, TextSize, byte_offset};
use moconv_resolve::mentions_in_text;

use super::editor::Editor;

/// The value of a keyword. It can be split into several strings, one on each line.
struct Value<'t> {
    keyword: &'t str,
    text: String,
    /// For each of those strings, where it starts in `text` and in the file.
    starts: Vec<(TextSize, TextSize)>,
}

pub(super) fn convert(editor: &mut Editor<'_, '_>) {
    let mut class = None;
    let mut previous_keyword = "";
    for value in values(editor) {
        if value.keyword == "msgctxt" {
            class = NamePath::parse(&value.text);
            if let Some(rename) = class.as_ref().and_then(|class| editor.planner.class_name(class)) {
                editor.replace(value.place(TextRange::up_to(TextSize::of(&value.text))), rename.new, rename.rule);
            }
        } else {
            if value.keyword == "msgid" && previous_keyword != "msgctxt" {
                class = None;
            }
            for mention in mentions_in_text(&value.text) {
                editor.mention(&mention, class.as_ref(), |range| value.place(range));
            }
        }
        previous_keyword = value.keyword;
    }
}

fn values<'t>(editor: &Editor<'t, '_>) -> Vec<Value<'t>> {
    let mut values: Vec<Value<'t>> = Vec::new();
    for line in editor.text.lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        let Some((keyword, rest)) = line.split_once('"') else { continue };
        if !keyword.is_empty() {
            values.push(Value { keyword: keyword.trim_end(), text: String::new(), starts: Vec::new() });
        }
        if let (Some(value), Some(content)) = (values.last_mut(), rest.strip_suffix('"')) {
            value.starts.push((byte_offset(value.text.len()), editor.offset_of(content)));
            value.text += content;
        }
    }
    values
}

impl Value<'_> {
    /// The range in the file. If it covers the end of a line, a replacement joins the two strings.
    fn place(&self, range: TextRange) -> TextRange {
        let in_file = |offset: TextSize, string: usize| {
            let (in_text, in_file) = self.starts[string.saturating_sub(1)];
            in_file + (offset - in_text)
        };
        let first = self.starts.partition_point(|&(start, _)| start <= range.start());
        let last = self.starts.partition_point(|&(start, _)| start < range.end());
        TextRange::new(in_file(range.start(), first), in_file(range.end(), last))
    }
}
