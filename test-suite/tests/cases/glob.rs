//! Finds the files that the pattern of a `has:` or `lacks:` line matches.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;

/// In a name, `*` matches any text and `?` matches one character. `**` matches any number of folders.
pub(crate) fn matching_files(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let parts: Vec<&str> = pattern.split('/').collect();
    let mut files = Vec::new();
    collect(folder, &parts, &mut files);
    files
}

fn collect(path: &Path, parts: &[&str], files: &mut Vec<PathBuf>) {
    let Some((&part, rest)) = parts.split_first() else {
        if path.is_file() {
            files.push(path.to_owned());
        }
        return;
    };
    if part == "**" {
        collect(path, rest, files);
        for child in children(path) {
            collect(&child, parts, files);
        }
    } else if part.contains(['*', '?']) {
        let expression = regex::escape(part).replace(r"\*", ".*").replace(r"\?", ".");
        let name_pattern = Regex::new(&format!("^{expression}$")).unwrap();
        for child in children(path) {
            if name_pattern.is_match(&child.file_name().unwrap().to_string_lossy()) {
                collect(&child, rest, files);
            }
        }
    } else {
        collect(&path.join(part), rest, files);
    }
}

fn children(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return Vec::new();
    }
    fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).collect()
}
