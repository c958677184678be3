//! Checks that the links of a model lead to files, by the same spelling on every system.
//!
//! Windows and macOS ignore letter case. So this module never asks whether a path exists. It reads the listing of each
//! folder on the way.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix};
use moconv_files::{EntryKind, is_hidden, is_modelica_file};
use moconv_parser::{Symbol, TextRange};
use moconv_source::{Db, Folder};
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use crate::resource_links::ResourceLink;

/// Whether a library is known to have all its files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Completeness {
    /// It is the user's own.
    Complete,
    /// It may be installed without its resources. If it has nothing but source code, no link into it is judged.
    Unknown,
}

/// The files of one library.
pub struct Resources<'db> {
    db: &'db dyn Db,
    library: Symbol,
    folder: &'db Path,
    completeness: Completeness,
}

enum Presence {
    Exact,
    /// The parts of the path as the files have them.
    InOtherCase(Vec<String>),
    /// It has the first path on the way that does not exist, if that is one of a folder.
    Missing(Option<PathBuf>),
}

impl<'db> Resources<'db> {
    /// `folder` holds the top file of the library.
    pub fn new(db: &'db dyn Db, library: Symbol, folder: &'db Path, completeness: Completeness) -> Self {
        Self { db, library, folder, completeness }
    }

    /// A warning if a link into this library does not lead to a file or a folder.
    ///
    /// `is_generated` tells whether a missing folder is one that a build or a simulation creates.
    pub fn check(&self, link: &ResourceLink, is_generated: impl Fn(&Path) -> bool) -> Option<Diagnostic<TextRange>> {
        let (class, path) = link.target.split_once('/')?;
        let packages: Vec<&str> = class.split('.').skip(1).collect();
        // The text is that of a Modelica string, in which a backslash is written twice.
        let written: Vec<&str> = packages.iter().copied().chain(path.split(['/', '\\'])).collect();
        let decode = |part: &&str| percent_decode_str(part).decode_utf8_lossy().replace("&amp;", "&");
        let decoded: Vec<String> = written.iter().map(decode).collect();
        let decoded: Vec<&str> = decoded.iter().map(String::as_str).collect();
        let class = format!("{}{}", self.library, &class[link.library().len()..]);
        let warning = match self.presence(&decoded) {
            Presence::Exact if link.library() != self.library.as_str() => {
                other_case(link, format!("{class}/{path}"), true)
            }
            Presence::Exact => return None,
            // An author may have written a percent sign as it is.
            _ if decoded != written && matches!(self.presence(&written), Presence::Exact) => return None,
            Presence::InOtherCase(parts) => {
                let is_plain = decoded == written && !path.contains('\\');
                let is_fixable = is_plain && parts[..packages.len()] == packages[..];
                other_case(link, format!("{class}/{}", parts[packages.len()..].join("/")), is_fixable)
            }
            Presence::Missing(Some(folder)) if is_generated(&folder) => return None,
            Presence::Missing(_) if self.completeness == Completeness::Unknown && !self.has_resources() => return None,
            Presence::Missing(_) => self.missing(link, decoded.last()?),
        };
        Some(warning.about(&link.target).at(link.range))
    }

    fn presence(&self, parts: &[&str]) -> Presence {
        let mut path = PathBuf::from(self.folder);
        let mut found = Vec::new();
        for &part in parts {
            let mut name = part;
            if part == ".." {
                path.pop();
            } else if !matches!(part, "" | ".") {
                let entries = match self.db.files().folder(self.db, &path).listing(self.db) {
                    Ok(entries) => entries,
                    // What a folder holds that may not be read is unknown.
                    Err(_) if self.db.files().storage().is_folder(&path) => return Presence::Exact,
                    Err(_) => return Presence::Missing(None),
                };
                if entries.binary_search_by(|entry| entry.name.as_os_str().cmp(part.as_ref())).is_err() {
                    let mut names = entries.iter().filter_map(|entry| entry.name.to_str());
                    let lowercase = part.to_lowercase();
                    let Some(other) = names.find(|it| it.to_lowercase() == lowercase) else {
                        let is_folder = found.len() + 1 < parts.len() || !part.contains('.');
                        return Presence::Missing(is_folder.then(|| path.join(part)));
                    };
                    name = other;
                }
                path.push(name);
            }
            found.push(name);
        }
        if found == parts {
            return Presence::Exact;
        }
        Presence::InOtherCase(found.into_iter().map(str::to_owned).collect())
    }

    fn missing(&self, link: &ResourceLink, file_name: &str) -> Diagnostic<TextRange> {
        let message = format!("the resource `modelica://{}` does not exist", link.target);
        let warning = Diagnostic::new(Code::MissingResource, message);
        let Some([path]) = self.files_by_name().get(OsStr::new(file_name)).map(Vec::as_slice) else { return warning };
        let target = format!("{}/{path}", self.library);
        let help = format!("it may have moved: the only file of that name is `modelica://{target}`");
        warning.help(help).with_fix(Fix::replace(link.range, target, Applicability::NeedsReview))
    }

    fn has_resources(&self) -> bool {
        let is_c_source = |name: &Path| name.extension().is_some_and(|it| it == "c" || it == "h");
        self.files_by_name().keys().map(Path::new).any(|name| !is_modelica_file(name) && !is_c_source(name))
    }

    fn files_by_name(&self) -> &'db FxHashMap<OsString, Vec<String>> {
        files_by_name(self.db, self.db.files().folder(self.db, self.folder))
    }
}

/// The relative paths of the files below a folder, by their names. Only a dead link needs them. They are cached because
/// an editor checks the links of a file after each key.
#[salsa::tracked]
fn files_by_name(db: &dyn Db, top: Folder) -> FxHashMap<OsString, Vec<String>> {
    let mut by_name: FxHashMap<OsString, Vec<String>> = FxHashMap::default();
    let mut pending = vec![(top, String::new())];
    while let Some((folder, prefix)) = pending.pop() {
        for entry in folder.entries(db).iter().filter(|it| !is_hidden(&it.name)) {
            let relative = format!("{prefix}{}", entry.name.to_string_lossy());
            if entry.kind == EntryKind::File {
                by_name.entry(entry.name.clone()).or_default().push(relative);
            } else if !entry.is_link {
                pending.push((db.files().folder(db, &folder.path(db).join(&entry.name)), relative + "/"));
            }
        }
    }
    by_name
}

fn other_case(link: &ResourceLink, target: String, is_fixable: bool) -> Diagnostic<TextRange> {
    let message = format!("the resource `modelica://{}` differs from its file in letter case", link.target);
    let warning = Diagnostic::new(Code::ResourceCase, message);
    if !is_fixable {
        return warning.help("write each part of the link as the file or folder has it");
    }
    warning.help(format!("write `modelica://{target}`")).with_fix(Fix::replace(link.range, target, Applicability::Safe))
}
