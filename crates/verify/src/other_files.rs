//! Finds changed names in the files that moconv does not understand, such as Python scripts and templates.

use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, LineIndex, message};
use moconv_files::{Storage, decode, is_opaque_data};
use moconv_parser::{NamePath, Symbol, byte_range};

/// A larger file is data, and is not searched.
const MAX_SIZE: usize = 4 << 20;

/// The page that `--report` writes has this near its start. It shows old names on purpose.
const REPORT_MARK: &str = r#"<meta name="generator" content="moconv">"#;

/// The text of a file, unless it is data, or a page that `--report` has written, or has none of `words`.
pub fn searchable_text(storage: &dyn Storage, path: &Path, words: &[Symbol]) -> Option<String> {
    if is_opaque_data(path) {
        return None;
    }
    let bytes = storage.read_small(path, MAX_SIZE).ok()??;
    // Detecting a code page takes much longer than the search. Only UTF-16 gives an ASCII word other bytes.
    let may_be_utf16 = bytes.iter().take(2).any(|byte| matches!(byte, 0 | 0xfe | 0xff));
    let may_have = |word: &str| !word.is_ascii() || memchr::memmem::find(&bytes, word.as_bytes()).is_some();
    if !may_be_utf16 && !words.iter().any(|word| may_have(word.as_str())) {
        return None;
    }
    let (text, _) = decode(bytes, |_| true).ok()?;
    (!text[..text.floor_char_boundary(1024)].contains(REPORT_MARK)).then_some(text)
}

/// One warning if a text spells full names for which `new_name` has an answer. Each starts with a top-level name.
pub fn old_name_in_text(
    path: &Path,
    text: &str,
    top_level_names: &[Symbol],
    new_name: impl Fn(&NamePath) -> Option<NamePath>,
) -> Option<Diagnostic> {
    let mut found = Vec::new();
    for top in top_level_names {
        for start in memchr::memmem::find_iter(text.as_bytes(), &format!("{top}.")) {
            let Some((old, end)) = name_at(text, start) else { continue };
            found.extend(new_name(&old).map(|new| (start..end, old, new)));
        }
    }
    found.sort_by_key(|(range, ..)| range.start);
    found.dedup();
    let count = found.len();
    let (range, old, new) = found.into_iter().next()?;
    let others = match count {
        1 => String::new(),
        2 => ", and one more old name".to_owned(),
        _ => format!(", and {} more old names", count - 1),
    };
    let message = message!["`", path, format!("` spells `{old}`, which is now `{new}`{others}")];
    let warning = Diagnostic::new(Code::OldNameInFile, message).about(old);
    let location = LineIndex::new(text).location(path.into(), byte_range(range));
    Some(warning.at(location).help("moconv does not understand this file, so change it by hand"))
}

/// The dotted name that starts at `start`, and its end. `None` inside a longer name.
fn name_at(text: &str, start: usize) -> Option<(NamePath, usize)> {
    let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '.';
    if text[..start].trim_end_matches('.').ends_with(is_in_name) {
        return None;
    }
    let written = text[start..].split(|c| !is_in_name(c)).next()?;
    let written = written.split("..").next()?.trim_end_matches('.');
    let name: NamePath = written.split('.').map(Symbol::new).collect();
    (name.len() > 1).then_some((name, start + written.len()))
}
