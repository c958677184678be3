//! The format of the undo record: one line of JSON, followed by the original content of each file.
//!
//! Every later release must read every earlier format. A record that was read names no path outside its folder.

use std::path::{Component, Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, message};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The format number of the undo record and of the history file.
pub(crate) const FORMAT: u32 = 1;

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
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) format: u32,
    pub(crate) action: Action,
    pub(crate) files: Vec<HeaderEntry>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct HeaderEntry {
    /// See [`stored_path`].
    pub(crate) path: String,
    /// The length of the original content.
    pub(crate) size: usize,
    /// The fingerprint of the original content, or `None` if the file did not exist.
    pub(crate) before: Option<String>,
    /// The fingerprint of the new content, or `None` if the file is removed.
    pub(crate) after: Option<String>,
    /// The Unix permissions of a removed file, which are needed to create it again.
    pub(crate) mode: Option<u32>,
}

/// A record that has been read and checked.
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
    /// The fingerprint of the new content, or `None` if the file is removed.
    pub(crate) after: Option<String>,
    pub(crate) mode: Option<u32>,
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
        let header: Header = parse_versioned(&bytes[..line_end])?;
        let mut rest = &bytes[line_end + 1..];
        let mut files = Vec::new();
        for entry in header.files {
            let content = rest.split_off(..entry.size).ok_or(BadRecord::Damaged)?;
            let original = match entry.before {
                Some(expected) if expected == fingerprint(content) => Some(content),
                Some(_) => return Err(BadRecord::Damaged),
                None => None,
            };
            let path = resolve_stored_path(folder, &entry.path).ok_or(BadRecord::Damaged)?;
            files.push(RecordedFile { path, original, after: entry.after, mode: entry.mode });
        }
        Ok(Self { action: header.action, files })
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

/// The form in which a path is stored: relative to `folder`, with `/` between the names.
///
/// Returns `None` if the path is not inside `folder` or is not valid Unicode.
pub(crate) fn stored_path(folder: &Path, path: &Path) -> Option<String> {
    let mut names = Vec::new();
    for name in path.strip_prefix(folder).ok()? {
        names.push(name.to_str()?);
    }
    Some(names.join("/"))
}

/// The path that a stored path stands for, or `None` if it would lead out of `folder`.
pub(crate) fn resolve_stored_path(folder: &Path, stored: &str) -> Option<PathBuf> {
    let has_only_names = Path::new(stored).components().all(|component| matches!(component, Component::Normal(_)));
    if stored.is_empty() || !has_only_names {
        return None;
    }
    let mut path = folder.to_owned();
    path.extend(stored.split('/'));
    Some(path)
}

#[cfg(test)]
mod tests;
