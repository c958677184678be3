//! The format of the undo record: one line of JSON, followed by the original content of each file.
//!
//! Every later release must read every earlier format. Reading checks only the form of a record. `scope` decides
//! whether it may be obeyed.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, message};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::history_file::{FORMAT, LibraryVersions};
use crate::stored_access::StoredAccess;
use crate::stored_path::resolve_stored_path;

/// A hash of `bytes` as 32 hexadecimal digits. It is stored, so the algorithm must not change.
pub fn fingerprint(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

/// What a transaction was made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Action {
    Convert,
    Undo,
}

/// The first line of a record.
#[derive(Serialize, Deserialize)]
struct Header<Entries> {
    format: u32,
    action: Action,
    files: Entries,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// A stored path.
    pub(crate) path: String,
    /// The length of the original content.
    pub(crate) size: usize,
    /// The fingerprint of the original content, or `None` if the file did not exist.
    pub(crate) before: Option<String>,
    /// The fingerprint of the new content, or `None` if the file is removed.
    pub(crate) after: Option<String>,
    /// The permissions of a removed file, which are needed to create it again.
    #[serde(flatten)]
    pub(crate) access: StoredAccess,
    #[serde(default, skip_serializing_if = "LibraryVersions::is_empty")]
    pub(crate) written_for: LibraryVersions,
    /// For a resource that is created, the stored path from which it moves.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) moved_from: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Record<'a> {
    pub(crate) action: Action,
    pub(crate) files: Vec<RecordedFile<'a>>,
}

#[derive(Debug)]
pub(crate) struct RecordedFile<'a> {
    pub(crate) path: PathBuf,
    /// `None` if the file did not exist.
    pub(crate) original: Option<&'a [u8]>,
    pub(crate) entry: Entry,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum BadRecord {
    #[error("it has format {0}, which only a newer moconv can read")]
    Newer(u32),
    #[error("it is damaged")]
    Damaged,
}

impl BadRecord {
    pub(crate) fn to_diagnostic(&self, path: &Path) -> Diagnostic {
        Diagnostic::new(Code::BadRecord, message!["cannot read `", path, format!("`: {self}")])
    }
}

impl<'a> Record<'a> {
    /// Reads a record from the state folder of `folder`.
    pub(crate) fn parse(folder: &Path, bytes: &'a [u8]) -> Result<Self, BadRecord> {
        let line_end = bytes.iter().position(|&byte| byte == b'\n').ok_or(BadRecord::Damaged)?;
        let header: Header<Vec<Entry>> = parse_versioned(&bytes[..line_end])?;
        let mut rest = &bytes[line_end + 1..];
        let mut files = Vec::new();
        for entry in header.files {
            let content = rest.split_off(..entry.size).ok_or(BadRecord::Damaged)?;
            let original = match &entry.before {
                Some(expected) if *expected == fingerprint(content) => Some(content),
                Some(_) => return Err(BadRecord::Damaged),
                None => None,
            };
            let path = resolve_stored_path(folder, &entry.path).ok_or(BadRecord::Damaged)?;
            files.push(RecordedFile { path, original, entry });
        }
        Ok(Self { action: header.action, files })
    }

    pub(crate) fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        let files: Vec<&Entry> = self.files.iter().map(|file| &file.entry).collect();
        serde_json::to_writer(&mut *out, &Header { format: FORMAT, action: self.action, files })?;
        out.write_all(b"\n")?;
        self.files.iter().filter_map(|file| file.original).try_for_each(|original| out.write_all(original))
    }
}

/// Reads a JSON object with a format number. The number is checked first, because a newer format may have other fields.
pub(crate) fn parse_versioned<T: DeserializeOwned>(json: &[u8]) -> Result<T, BadRecord> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let Versioned { format } = serde_json::from_slice(json).map_err(|_| BadRecord::Damaged)?;
    if format != FORMAT {
        return Err(BadRecord::Newer(format));
    }
    serde_json::from_slice(json).map_err(|_| BadRecord::Damaged)
}

#[cfg(test)]
mod tests;
