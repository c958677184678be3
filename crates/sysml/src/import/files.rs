//! Decides which classes get a file or a folder of their own, and prints those files.
//!
//! Every path is relative and stays inside the output folder. Every Modelica file is parsed before it is returned.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, LineIndex};
use moconv_files::{class_file, is_package_file, order_file, package_file};
use moconv_parser::{Flags, Restriction, parse_file};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::class::class_definition;
use super::export_record::{is_exported_class, recorded_order};
use super::model::Model;
use super::names::name_of;
use super::printer::{Findings, Printer};
use crate::error::ImportError;
use crate::uml::Node;

/// Windows does not allow files with these names.
const DEVICE_NAMES: &[&str] = &["con", "prn", "aux", "nul"];
/// A class whose name has this many bytes gets no file of its own.
const FILE_NAME_LIMIT: usize = 200;

#[derive(Default)]
pub(super) struct PrintedFiles {
    pub(super) files: Vec<(PathBuf, String)>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) class_count: usize,
}

impl PrintedFiles {
    pub(super) fn append(&mut self, other: Self) {
        self.files.extend(other.files);
        self.diagnostics.extend(other.diagnostics);
        self.class_count += other.class_count;
    }
}

/// The files of a class that lies in no other imported class. If it is a package, it always gets a folder.
pub(super) fn print_outermost_class<'m>(model: &Model<'m>, class: Node<'m>) -> Result<PrintedFiles, ImportError> {
    if class.tag("storage") == Some("folder") || is_long_package(model, class) {
        print_folder(model, class, Path::new(""))
    } else {
        print_file(model, class, class_file(Path::new(""), &file_stem(class)), &[])
    }
}

/// The files of a class in the folder of the package that encloses it.
fn print_member_class<'m>(model: &Model<'m>, class: Node<'m>, folder: &Path) -> Result<PrintedFiles, ImportError> {
    let is_folder = match class.tag("storage") {
        Some(storage) => storage == "folder",
        None => is_long_package(model, class),
    };
    if is_folder {
        print_folder(model, class, folder)
    } else {
        print_file(model, class, class_file(folder, &file_stem(class)), &[])
    }
}

fn is_long_package<'m>(model: &Model<'m>, class: Node<'m>) -> bool {
    model.restriction(class) == Some(Restriction::Package) && !class.flag("isShort")
}

fn print_folder<'m>(model: &Model<'m>, package: Node<'m>, parent_folder: &Path) -> Result<PrintedFiles, ImportError> {
    let folder = parent_folder.join(file_stem(package));
    let stored_apart = classes_with_own_files(model, package);
    let mut printed = print_file(model, package, package_file(&folder), &stored_apart)?;
    printed.files.push((order_file(&folder), package_order(model, package)));
    // All results are collected first, so that the error that is returned does not depend on the threads.
    let members: Vec<_> = stored_apart.par_iter().map(|&class| print_member_class(model, class, &folder)).collect();
    for member in members {
        printed.append(member?);
    }
    Ok(printed)
}

fn print_file<'m>(
    model: &Model<'m>,
    class: Node<'m>,
    path: PathBuf,
    stored_apart: &[Node<'m>],
) -> Result<PrintedFiles, ImportError> {
    let mut findings = Findings::default();
    let definition = class_definition(&mut Printer::new(model, class, &mut findings), stored_apart, "");
    if let Some(error) = findings.invalid_edit {
        return Err(ImportError::Internal(error));
    }
    let text = match model.enclosing(class) {
        Some(package) => format!("within {};\n{definition}\n", model.full_name(package)),
        None => format!("within;\n{definition}\n"),
    };
    check_syntax(model, class, &path, &text)?;
    Ok(PrintedFiles { files: vec![(path, text)], diagnostics: findings.diagnostics, class_count: findings.class_count })
}

/// The code in tags and bodies can be anything that a user has typed.
fn check_syntax<'m>(model: &Model<'m>, class: Node<'m>, path: &Path, text: &str) -> Result<(), ImportError> {
    let file = parse_file(text);
    let Some(error) = file.errors.first() else { return Ok(()) };
    let damaged = file.classes.iter().rfind(|it| it.parent.is_some() && it.tree.root().is(Flags::HAS_ERROR));
    Err(ImportError::NotModelica {
        class: model.full_name(class),
        nested_class: damaged.map(|nested| nested.name.to_string()),
        reason: error.message.clone(),
        excerpt: LineIndex::new(text).location(path.into(), error.range).excerpt.trim().to_owned(),
    })
}

fn classes_with_own_files<'m>(model: &Model<'m>, package: Node<'m>) -> Vec<Node<'m>> {
    let mut classes = Vec::new();
    // Names that differ only in letter case are one file on Windows and macOS.
    let mut taken_names = FxHashSet::default();
    for class in model.nested_classes(package) {
        let name = name_of(class);
        if wants_own_file(class) && is_portable_file_name(&name) && taken_names.insert(name.to_lowercase()) {
            classes.push(class);
        }
    }
    classes
}

/// An exported class is stored as it was. Any other gets a file, unless it has a prefix that a file cannot start with.
fn wants_own_file(class: Node<'_>) -> bool {
    if matches!(class.get("visibility"), Some("protected" | "private")) {
        return false;
    }
    let is_exported = is_exported_class(class);
    if !is_exported && (class.flag("isReplaceable") || class.flag("isRedeclare")) {
        return false;
    }
    class.tag("storage").map_or(!is_exported, |storage| storage != "nested")
}

/// Whether every system can have a file for a class of this name.
fn is_portable_file_name(name: &str) -> bool {
    let lowercase = name.to_ascii_lowercase();
    !name.starts_with('\'')
        && name.len() < FILE_NAME_LIMIT
        && !DEVICE_NAMES.contains(&lowercase.as_str())
        && !is_package_file(&class_file(Path::new(""), &lowercase))
}

/// The name of a class without quotes, and without characters that have a meaning in a path.
fn file_stem(class: Node<'_>) -> String {
    let is_harmless = |character: char| character.is_alphanumeric() || " _-".contains(character);
    name_of(class).trim_matches('\'').replace(|character| !is_harmless(character), "_")
}

/// The names of the classes and constants of a package, one on each line. Those that the export listed come first.
fn package_order<'m>(model: &Model<'m>, package: Node<'m>) -> String {
    let recorded_lists = [package.tag("packageOrder"), recorded_order(package)];
    let listed_ids: Vec<&str> = recorded_lists.into_iter().flatten().flat_map(str::split_whitespace).collect();
    let mut members: Vec<Node<'m>> =
        model.nested_classes(package).chain(package.children_in("ownedAttribute")).collect();
    members
        .sort_by_cached_key(|member| listed_ids.iter().position(|&id| member.id() == Some(id)).unwrap_or(usize::MAX));
    members.into_iter().map(|member| name_of(member) + "\n").collect()
}
