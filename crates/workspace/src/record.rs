//! The format of the undo record; `docs/record.md` describes it. Every later release must read every earlier format.

use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

pub(crate) const RECORD_FOLDER: &str = ".moconv";
/// Marks a folder that `--out` made, and lists what was put there.
pub(crate) const COPY_MARKER: &str = "copy";
pub(crate) const FORMAT: u32 = 1;

pub(crate) fn fingerprint(bytes: &[u8]) -> String {
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(bytes))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Action {
    Convert,
    Undo,
}

/// The first line. The originals follow it, one after the other.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    pub(crate) format: u32,
    pub(crate) action: Action,
    pub(crate) files: Vec<Recorded>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Recorded {
    /// From the folder that holds the record folder, with `/` between the names.
    pub(crate) path: String,
    /// The length of the original.
    pub(crate) size: usize,
    /// Fingerprints; `None` where there is no file.
    pub(crate) before: Option<String>,
    pub(crate) after: Option<String>,
    /// Unix permissions, for making the file again.
    pub(crate) mode: Option<u32>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum BadRecord {
    #[error("it has format {0}, which only a newer moconv can read")]
    Newer(u32),
    #[error("it is damaged")]
    Damaged,
}

/// Reads JSON that starts with a format number.
pub(crate) fn read_versioned<T: serde::de::DeserializeOwned>(json: &[u8]) -> Result<T, BadRecord> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    match serde_json::from_slice::<Versioned>(json).map_err(|_| BadRecord::Damaged)?.format {
        FORMAT => serde_json::from_slice(json).map_err(|_| BadRecord::Damaged),
        other => Err(BadRecord::Newer(other)),
    }
}

/// What a file held; `None` if it did not exist.
type Original<'a> = Option<&'a [u8]>;

impl Header {
    /// The header of a record, and the original of each file in it.
    pub(crate) fn read(bytes: &[u8]) -> Result<(Self, Vec<Original<'_>>), BadRecord> {
        let end = bytes.iter().position(|&byte| byte == b'\n').ok_or(BadRecord::Damaged)?;
        let (header, mut rest): (Self, _) = (read_versioned(&bytes[..end])?, &bytes[end + 1..]);
        let mut originals = Vec::new();
        for file in &header.files {
            let original = rest.split_off(..file.size).ok_or(BadRecord::Damaged)?;
            if file.before.as_ref().is_some_and(|it| *it != fingerprint(original))
                || below(Path::new(""), &file.path).is_none()
            {
                return Err(BadRecord::Damaged);
            }
            originals.push(file.before.as_ref().map(|_| original));
        }
        Ok((header, originals))
    }
}

/// The stored form of a path inside `home`.
pub(crate) fn relative(home: &Path, path: &Path) -> Option<String> {
    let names: Option<Vec<&str>> = path.strip_prefix(home).ok()?.iter().map(|name| name.to_str()).collect();
    Some(names?.join("/"))
}

/// The path that a stored one stands for; `None` if it would lead out of `home`.
pub(crate) fn below(home: &Path, stored: &str) -> Option<PathBuf> {
    let is_inside = !stored.is_empty() && Path::new(stored).components().all(|it| matches!(it, Component::Normal(_)));
    is_inside.then(|| stored.split('/').fold(home.to_owned(), |path, name| path.join(name)))
}
