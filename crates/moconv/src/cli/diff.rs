//! Unified diffs, made of the files' own bytes so that `git apply` takes them in any encoding that git calls text.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use similar::{Algorithm, ChangeTag, DiffOp};

use crate::report::File;

/// Changed lines with their context. Each line keeps its line end.
pub(super) struct Hunk<'t> {
    pub(super) old: std::ops::Range<usize>,
    pub(super) new: std::ops::Range<usize>,
    pub(super) lines: Vec<(ChangeTag, &'t [u8])>,
}

/// To git, only a line feed ends a line.
pub(super) fn hunks<'t>(old: &'t [u8], new: &'t [u8], context: usize) -> Vec<Hunk<'t>> {
    let lines = |text: &'t [u8]| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>();
    let (old, new) = (lines(old), lines(new));
    // Past the deadline a diff is longer than it need be, and still right.
    let operations = similar::capture_diff_slices_deadline(
        Algorithm::Patience,
        &old,
        &new,
        Some(Instant::now() + Duration::from_secs(5)),
    );
    let hunk = |group: Vec<DiffOp>| {
        let (first, last) = (group.first()?, group.last()?);
        let lines = group.iter().flat_map(|it| it.iter_changes(&old, &new)).map(|it| (it.tag(), it.value())).collect();
        Some(Hunk {
            old: first.old_range().start..last.old_range().end,
            new: first.new_range().start..last.new_range().end,
            lines,
        })
    };
    similar::group_diff_ops(operations, context).into_iter().filter_map(hunk).collect()
}

/// Whether git treats a file as text.
pub(super) fn is_text(file: &&File) -> bool {
    !file.original.iter().take(8000).any(|&byte| byte == 0)
}

pub(super) fn patch(files: &[File]) -> Vec<u8> {
    let parts: Vec<Vec<u8>> =
        files.par_iter().filter(is_text).map(|it| unified(&it.path, Some(&it.original), Some(&it.converted))).collect();
    parts.concat()
}

/// `None` is a file that does not exist.
pub(super) fn unified(path: &str, old: Option<&[u8]>, new: Option<&[u8]>) -> Vec<u8> {
    let name = |side: &str, content: Option<&[u8]>| match format!("{side}/{}", path.trim_start_matches('/')) {
        _ if content.is_none() => "/dev/null".to_owned(),
        name if name.contains(|c: char| c.is_control() || c == '"' || c == '\\') => {
            let escaped = |byte: u8| {
                if byte.is_ascii_graphic() && !matches!(byte, b'"' | b'\\') {
                    char::from(byte).to_string()
                } else {
                    format!("\\{byte:03o}")
                }
            };
            format!("\"{}\"", name.bytes().map(escaped).collect::<String>())
        }
        name if name.contains(' ') => name + "\t",
        name => name,
    };
    let mut out = format!("--- {}\n+++ {}\n", name("a", old), name("b", new)).into_bytes();
    for hunk in hunks(old.unwrap_or_default(), new.unwrap_or_default(), 3) {
        let span = |lines: &std::ops::Range<usize>| {
            format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
        };
        out.extend(format!("@@ -{} +{} @@\n", span(&hunk.old), span(&hunk.new)).bytes());
        for (tag, line) in hunk.lines {
            out.extend(tag.to_string().bytes().chain(line.iter().copied()));
            out.extend(if line.ends_with(b"\n") { &b""[..] } else { b"\n\\ No newline at end of file\n" });
        }
    }
    out
}
