//! Makes ZIP archives.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::sandbox::{Tree, fixtures, tree};

/// The files of one version in `fixtures/libraries`, such as `msl-4.1.0`.
pub(crate) fn library_files(name: &str) -> Tree {
    tree(&fixtures().join("libraries").join(name))
}

/// An archive that has each file under `prefix` and its own path.
pub(crate) fn zipped(prefix: &str, files: &Tree) -> Vec<u8> {
    zipped_with_links(prefix, files, &[])
}

/// The links come first, each with its path and its target.
pub(crate) fn zipped_with_links(prefix: &str, files: &Tree, links: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default();
    if !prefix.is_empty() {
        zip.add_directory(prefix, options).unwrap();
    }
    for (path, target) in links {
        zip.add_symlink(format!("{prefix}{path}"), target, options).unwrap();
    }
    for (path, content) in files {
        zip.start_file(format!("{prefix}{path}"), options).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
