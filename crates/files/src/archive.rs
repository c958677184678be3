//! Reads a ZIP archive that nobody has vouched for.
//!
//! Opening an archive checks its table of contents, so no caller ever sees a path that leads outside it.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

/// The limits are far above the largest public library. Buildings 13 has about 14,000 files.
const MAX_ENTRIES: usize = 200_000;
const MAX_TOTAL_SIZE: u64 = 4 << 30;
const MAX_ENTRY_SIZE: u64 = 1 << 30;
const MAX_DEPTH: usize = 100;

/// Each text completes a sentence such as "cannot use the archive: …".
#[derive(Debug, thiserror::Error)]
pub enum ArchiveError {
    #[error("{0}")]
    Read(io::Error),
    #[error("it is not a ZIP archive, or it is cut off or damaged ({0})")]
    Damaged(String),
    #[error("the path `{0}` in it leads outside the archive")]
    LeadsOutside(String),
    #[error("it has more than the limit of {MAX_ENTRIES} files and folders")]
    TooManyEntries,
    #[error("its files are larger than the limit of {} GiB", MAX_TOTAL_SIZE >> 30)]
    TooLarge,
    #[error("`{0}` in it is larger than the limit of {limit} GiB", limit = MAX_ENTRY_SIZE >> 30)]
    EntryTooLarge(String),
    #[error("it has folders that are nested deeper than the limit of {MAX_DEPTH}")]
    TooDeep,
    /// The archive is fine, and the place to which a file is copied is not.
    #[error("{0}")]
    Write(io::Error),
}

/// A file or a symbolic link in an archive. Folders are known only from the paths.
#[derive(Clone, Debug)]
pub struct ArchiveEntry {
    /// The names from the top of the archive down, joined by `/`. None of them is empty, `.` or `..`.
    pub path: String,
    pub size: u64,
    pub is_link: bool,
    number: usize,
}

pub struct Archive {
    zip: ZipArchive<BufReader<File>>,
    entries: Vec<ArchiveEntry>,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self, ArchiveError> {
        let file = File::open(path).map_err(ArchiveError::Read)?;
        let zip = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
        if zip.len() > MAX_ENTRIES {
            return Err(ArchiveError::TooManyEntries);
        }
        let mut entries = Vec::new();
        let mut total_size = 0;
        for number in 0..zip.len() {
            let entry = zip.by_index_data(number).map_err(damaged)?;
            let name = entry.name().map_err(damaged)?;
            let path = inner_path(&name)?;
            if entry.size() > MAX_ENTRY_SIZE {
                return Err(ArchiveError::EntryTooLarge(path));
            }
            total_size += entry.size();
            if !entry.is_dir() && !path.is_empty() {
                entries.push(ArchiveEntry { path, size: entry.size(), is_link: entry.is_symlink(), number });
            }
        }
        if total_size > MAX_TOTAL_SIZE {
            return Err(ArchiveError::TooLarge);
        }
        Ok(Self { zip, entries })
    }

    pub fn entries(&self) -> &[ArchiveEntry] {
        &self.entries
    }

    /// Writes the content of an entry to `out`. Fails if it does not have the checksum and the size that the table of
    /// contents gives, so the limits hold whatever that table says.
    pub fn copy(&mut self, entry: &ArchiveEntry, out: &mut dyn Write) -> Result<(), ArchiveError> {
        let in_entry = |reason: &dyn std::fmt::Display| ArchiveError::Damaged(format!("`{}`: {reason}", entry.path));
        let mut content = self.zip.by_index(entry.number).map_err(|error| in_entry(&error))?;
        let mut buffer = [0; 32 << 10];
        let mut remaining = entry.size;
        loop {
            let count = content.read(&mut buffer).map_err(|error| in_entry(&error))?;
            match remaining.checked_sub(count as u64) {
                Some(0) if count == 0 => return Ok(()),
                Some(rest) if count > 0 => remaining = rest,
                _ => return Err(in_entry(&"it does not have the stated size")),
            }
            out.write_all(&buffer[..count]).map_err(ArchiveError::Write)?;
        }
    }
}

fn damaged(error: ZipError) -> ArchiveError {
    ArchiveError::Damaged(error.to_string())
}

/// The ZIP specification allows only `/` as the separator (section 4.4.17), but some Windows programs write `\`.
fn inner_path(name: &str) -> Result<String, ArchiveError> {
    let parts: Vec<&str> = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let starts_with_drive = matches!(name.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    if name.starts_with(['/', '\\']) || starts_with_drive || parts.contains(&"..") || name.contains('\0') {
        return Err(ArchiveError::LeadsOutside(name.to_owned()));
    }
    if parts.len() > MAX_DEPTH {
        return Err(ArchiveError::TooDeep);
    }
    Ok(parts.join("/"))
}

#[cfg(test)]
mod tests {
    use zip::write::SimpleFileOptions;

    use super::*;

    fn zipped(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
        let mut writer = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
        for (name, content) in files {
            let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            writer.start_file(name, stored).unwrap();
            writer.write_all(&content).unwrap();
        }
        writer.finish().unwrap().into_inner()
    }

    fn open(bytes: &[u8]) -> Result<Archive, ArchiveError> {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(bytes).unwrap();
        Archive::open(file.path())
    }

    /// An archive of `count` files of 100 bytes, whose table of contents gives each one another size.
    fn with_stated_size(count: usize, size: u32) -> Vec<u8> {
        let mut bytes = zipped((0..count).map(|number| (format!("{number}.txt"), vec![b'x'; 100])));
        let headers: Vec<usize> = (0..bytes.len()).filter(|&at| bytes[at..].starts_with(b"PK\x01\x02")).collect();
        for at in headers {
            bytes[at + 24..at + 28].copy_from_slice(&size.to_le_bytes());
        }
        bytes
    }

    #[test]
    fn a_path_that_leads_outside_is_refused_in_every_spelling() {
        for name in ["../x", "a/../../x", "a/..", r"a\..\..\x", "/etc/x", r"\x", r"\\host\share\x", "C:/x", "c:x"] {
            assert!(matches!(inner_path(name), Err(ArchiveError::LeadsOutside(_))), "{name}");
        }
    }

    #[test]
    fn harmless_spellings_become_one() {
        for name in ["a/b..c/d.mo", "./a//b..c/d.mo", r"a\b..c\d.mo"] {
            assert_eq!(inner_path(name).unwrap(), "a/b..c/d.mo");
        }
    }

    #[test]
    fn the_limits_are_checked_before_anything_is_unpacked() {
        assert!(matches!(open(&with_stated_size(1, (1 << 30) + 1)), Err(ArchiveError::EntryTooLarge(_))));
        assert!(open(&with_stated_size(4, 1 << 30)).is_ok());
        assert!(matches!(open(&with_stated_size(5, 1 << 30)), Err(ArchiveError::TooLarge)));
        assert!(matches!(open(&zipped([("a/".repeat(100) + "x", Vec::new())])), Err(ArchiveError::TooDeep)));
        let many = zipped((0..=MAX_ENTRIES).map(|number| (number.to_string(), Vec::new())));
        assert!(matches!(open(&many), Err(ArchiveError::TooManyEntries)));
    }

    #[test]
    fn an_entry_cannot_deliver_more_or_less_than_its_stated_size() {
        for (size, is_right) in [(10, false), (100, true), (200, false)] {
            let mut archive = open(&with_stated_size(1, size)).unwrap();
            let mut out = Vec::new();
            let entry = archive.entries()[0].clone();
            assert_eq!(archive.copy(&entry, &mut out).is_ok(), is_right, "{size}");
            assert!(out.len() <= size as usize);
        }
    }

    #[test]
    fn a_changed_byte_is_found() {
        let mut bytes = with_stated_size(1, 100);
        bytes[80] = b'y';
        let mut archive = open(&bytes).unwrap();
        let entry = archive.entries()[0].clone();
        assert!(matches!(archive.copy(&entry, &mut Vec::new()), Err(ArchiveError::Damaged(_))));
    }
}
