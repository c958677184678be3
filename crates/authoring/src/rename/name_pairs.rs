//! The names that the user asks to change, and the file of `--from-file`, which has one pair on each line.

use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Failure, LineIndex, Location, Relation, message};
use moconv_files::{Storage, decode};
use moconv_lexer::significant_tokens;
use moconv_parser::{TextRange, byte_range};

pub struct NamePair {
    /// A full name. The name of the library may be left out.
    pub old: String,
    /// A full name like `old`, or only the new last identifier.
    pub new: String,
    /// The line that asks for it, if it comes from a file.
    pub line: Option<Location>,
}

impl NamePair {
    pub fn new(old: &str, new: &str) -> Self {
        Self { old: old.to_owned(), new: new.to_owned(), line: None }
    }

    /// Shows which line a failure comes from. The last diagnostic of a failure is the refusal itself.
    pub(super) fn locate(&self, mut failure: Failure) -> Failure {
        let Some(line) = self.line.clone() else { return failure };
        let refusal = failure.pop_if(|last| last.code == Code::CannotRename);
        failure.extend(refusal.map(|it| match it.location {
            Some(_) => it.with_related(Relation::Rule, line),
            None => it.at(line),
        }));
        failure
    }
}

/// Blank lines, and lines that start with `#` or `//`, are left out.
pub fn read_name_pairs(storage: &dyn Storage, path: &Path) -> Result<Vec<NamePair>, Failure> {
    let bytes = storage.read(path).map_err(|error| Diagnostic::unreadable(path, error))?;
    let (text, _) = decode(bytes, |_| true).map_err(|error| Diagnostic::unreadable(path, error))?;
    let shown = storage.canonical(path).unwrap_or_else(|_| path.to_owned());
    let lines = LineIndex::new(&text);
    let mut pairs = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let location = lines.location(shown.as_path().into(), byte_range(start..start + line.trim_end().len()));
        start += line.len();
        if line.trim_start().starts_with('#') {
            continue;
        }
        match names_in(line)[..] {
            [] => {}
            [old, new] => pairs.push(NamePair { line: Some(location), ..NamePair::new(old, new) }),
            _ => {
                let error = Diagnostic::new(Code::Usage, "this line does not have two names").at(location);
                return Err(error.help("write the old name, a space, and the new name").into());
            }
        }
    }
    if pairs.is_empty() {
        return Err(Diagnostic::new(Code::Usage, message!["`", path, "` has no pair of names"]).into());
    }
    Ok(pairs)
}

/// The parts of a line between white space. A quoted identifier may hold spaces.
fn names_in(line: &str) -> Vec<&str> {
    let mut ranges: Vec<TextRange> = Vec::new();
    for token in significant_tokens(line) {
        match ranges.last_mut() {
            Some(last) if last.end() == token.range.start() => *last = last.cover(token.range),
            _ => ranges.push(token.range),
        }
    }
    ranges.into_iter().map(|range| &line[range]).collect()
}
