//! Changes the names in the models and in the files that go with them. No file and no class moves here.
//!
//! The library is treated as an old version of itself, whose next step has only the rules of the rename. `plan` and
//! `rewrite` then convert every reference. This module adds what no conversion does: the name in the declaration of a
//! class or a literal, and full names for what a moved class can no longer find.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_files::{FileKind, decode};
use moconv_parser::{NamePath, TextSize, Tree, ast, has_identifier};
use moconv_plan::{Operation, plan};
use moconv_project::{Db, InputFile, PackageSetKey, Project, ViewedPackage, parallel_map, set_package_set};
use moconv_resolve::{Class, FoundVia, PackageSet, Resolver};
use moconv_rewrite::{CompanionFile, ResultFiles, class_edits, companion_edits};
use moconv_rules::{Anchor, Script};
use moconv_shims::{LibraryView, OldLibrary};
use moconv_source::{Edit, NodeSpan, Text, TextVersion, parse, stored_text};

use super::change::{Accepted, NameChange, Rename};
use super::library_name::rename_library;
use super::outside_names::{OutsideName, names_broken_by_move};

pub(super) struct FileEdits {
    pub(super) path: Arc<Path>,
    /// They are sorted, and have not been validated.
    pub(super) edits: Vec<Edit>,
}

/// The edits of each file that changes. Fails if a reference cannot be converted.
pub(super) fn edit_names(library: &mut LoadedPackage, accepted: &Accepted) -> Result<Vec<FileEdits>, Failure> {
    let (with_rules, as_stored) = (package_set_before(library, accepted), library.package_set);
    let (inputs, top) = (&library.inputs, library.top());
    let results = parallel_map(&library.db, &inputs.files, |db, file| {
        let has_own_pass = accepted.asked.is_of_library() && file.kind == FileKind::Model;
        let package_set = if has_own_pass { as_stored } else { with_rules };
        // A script that lies in no package is read as if it belonged to the library.
        let editor = FileEditor { db, package_set, project: inputs.project_of(file).unwrap_or(top), file, accepted };
        match file.kind {
            FileKind::Model => editor.model_edits(inputs.package_of(file)),
            _ => Ok(editor.companion_edits()),
        }
    });

    let mut changed = Vec::new();
    let mut errors = Failure::new();
    for (file, result) in inputs.files.iter().zip(results) {
        match result {
            Ok(edits) if edits.is_empty() => {}
            Ok(edits) => changed.push(FileEdits { path: file.path.clone(), edits }),
            Err(failure) => errors.extend(failure),
        }
    }
    if errors.is_empty() { Ok(changed) } else { Err(errors) }
}

/// A package set in which the inputs see the library as an old version, whose next step is the rename.
fn package_set_before(library: &mut LoadedPackage, accepted: &Accepted) -> PackageSet {
    let db = &library.db;
    let top_file = library.install.file;
    let rules: String = accepted.renames.iter().flat_map(Rename::rules).map(|rule| format!("{rule};")).collect();
    let script = Script::new(db, Text::generated(db, top_file, rules), None);
    let before_rename = OldLibrary::new(db, library.name(), vec![script], Some(top_file));

    let mut packages = Vec::new();
    for package in library.package_set.packages(db) {
        let mut old_libraries = Vec::new();
        if !package.is_library {
            old_libraries.push(before_rename.clone());
            if let Some(view) = package.library_view {
                old_libraries.extend_from_slice(LibraryView::of(view).old_libraries(db));
            }
        }
        packages.push(ViewedPackage { package: package.clone(), old_libraries });
    }
    let missing = library.package_set.missing(db).clone();
    // The version only keeps this set apart from that of the loaded package. Its packages still have the stored text.
    set_package_set(&mut library.db, PackageSetKey::Version(TextVersion::STORED.next()), packages, missing)
}

struct FileEditor<'db> {
    db: &'db dyn Db,
    package_set: PackageSet,
    project: &'db Project,
    file: &'db InputFile,
    accepted: &'db Accepted,
}

impl<'db> FileEditor<'db> {
    fn companion_edits(&self) -> Vec<Edit> {
        let Self { db, file, accepted, .. } = *self;
        let Some(package) = self.project.package(db, self.package_set) else { return Vec::new() };
        let Some(text) = text_with(db, file, |text| has_identifier(text, accepted.asked.old.leaf())) else {
            return Vec::new();
        };
        let result_files = ResultFiles::FollowModels;
        let file = CompanionFile { path: &file.path, kind: file.kind, models: &file.models, result_files };
        companion_edits(db, package, file, text).edits.into_iter().map(|found| found.edit).collect()
    }

    /// `package` is the one whose folder holds the file.
    fn model_edits(&self, package: Option<NamePath>) -> Result<Vec<Edit>, Failure> {
        let Self { db, accepted, .. } = *self;
        let asked = &accepted.asked;
        let moves = asked.is_move() && package.is_some_and(|package| package.starts_with(&asked.old));
        if !moves && !asked.may_concern(stored_text(db, &self.file.path).source(db)) {
            return Ok(Vec::new());
        }
        let Some((text, classes)) = self.file.classes(db, self.package_set, self.project) else {
            return Ok(Vec::new());
        };
        let parsed = parse(db, text);
        if !parsed.errors.is_empty() {
            return Ok(Vec::new());
        }
        let mut edits = Vec::new();
        let mut errors = Failure::new();
        for (class, syntax) in classes.into_iter().zip(&parsed.classes) {
            let path = class.path(db);
            let changes: Vec<_> = accepted.renames.iter().filter_map(|rename| rename.name_change_for(&path)).collect();
            let mut extra = Vec::new();
            for change in &changes {
                extra.extend(rename_declaration(&path, &syntax.tree, change));
                extra.extend(qualify_outside_names(db, class, &syntax.tree, change));
            }
            if asked.is_of_library() {
                extra.extend(rename_library(db, class, &syntax.tree, asked));
            }
            edits.extend_from_slice(class_edits(db, class, extra));
            // Planning reports a renamed class that has a file of its own, because it cannot rename the file.
            // That is no error here, because `relocate` renames the file.
            if changes.iter().all(|change| change.old != path) {
                errors.extend(planning_errors(db, class, text, &syntax.tree));
            }
        }
        for place in accepted.other_places.iter().filter(|place| place.file == self.file.file) {
            if !edits.iter().any(|edit| edit.range.contains_range(place.range)) {
                edits.push(Edit::new(place.range, asked.new.leaf().as_str()));
            }
        }
        Edit::sort(&mut edits);
        if errors.is_empty() { Ok(edits) } else { Err(errors) }
    }
}

/// The text of a file, if it is `wanted`. The database does not keep a companion that is not.
pub(super) fn text_with<'db>(db: &'db dyn Db, file: &InputFile, wanted: impl Fn(&str) -> bool) -> Option<&'db str> {
    if !db.files().has_read(&file.path) {
        let bytes = db.files().storage().read_small(&file.path, file.kind.size_limit()).ok()??;
        decode(bytes, |_| true).ok().filter(|(text, _)| wanted(text))?;
    }
    Some(stored_text(db, &file.path).source(db)).filter(|text| wanted(text))
}

/// Renames the class `class` itself, or one of its enumeration literals.
fn rename_declaration(class: &NamePath, tree: &Tree, change: &NameChange) -> Vec<Operation> {
    let Some(syntax) = tree.class() else { return Vec::new() };
    let mut idents: Vec<ast::Ident<'_>> = Vec::new();
    if *class == change.old {
        idents.extend(syntax.node().find_all::<ast::Ident<'_>>());
    } else if **class == *change.old.parent() {
        idents.extend(syntax.enumeration_literals().filter_map(ast::EnumerationLiteral::ident));
    }
    idents.retain(|ident| ident.name() == change.old.leaf());
    idents.iter().map(|ident| Operation::Rename(NodeSpan::Node(ident.id()), change.new.leaf().to_string())).collect()
}

/// In a class that moves, writes out each name that would mean something else at the destination.
fn qualify_outside_names<'db>(db: &'db dyn Db, class: Class<'db>, tree: &Tree, change: &NameChange) -> Vec<Operation> {
    if !change.is_move() || !class.path(db).starts_with(&change.old) {
        return Vec::new();
    }
    let resolver = Resolver::new(db, class.package(db));
    let Some(destination) = resolver.global(change.new.parent()).class().found() else { return Vec::new() };
    let planned = starts_of_planned_renames(db, class, tree);
    let mut operations = Vec::new();
    for OutsideName { span, target } in names_broken_by_move(db, class, &change.old, destination) {
        // If the name leads to the moved class, planning has already chosen how to write it.
        if target.starts_with(&change.old) || planned.contains(&span.range(tree).start()) {
            continue;
        }
        let finds_top_level =
            |from: Class<'db>| resolver.resolve(from.scope(), &[target.head()], false).found_via == FoundVia::TopLevel;
        let leading_dot = if finds_top_level(class) && finds_top_level(destination) { "" } else { "." };
        operations.push(Operation::Rename(span, format!("{leading_dot}{target}")));
    }
    operations
}

fn starts_of_planned_renames<'db>(db: &'db dyn Db, class: Class<'db>, tree: &Tree) -> Vec<TextSize> {
    let Some(plan) = plan(db, class) else { return Vec::new() };
    let mut starts = Vec::new();
    for operation in plan.changes.iter().flat_map(|change| &change.operations) {
        if let Operation::Rename(span, _) = operation {
            starts.push(span.range(tree).start());
        }
    }
    starts
}

/// Each place that planning cannot convert is a reason to refuse the rename.
fn planning_errors<'db>(db: &'db dyn Db, class: Class<'db>, text: Text, tree: &Tree) -> Vec<Diagnostic> {
    let Some(plan) = plan(db, class) else { return Vec::new() };
    let mut errors = Vec::new();
    for diagnostic in plan.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        let mut error = Diagnostic::new(Code::CannotRename, diagnostic.message.clone());
        if let Some(Anchor::Code(span)) = diagnostic.location {
            error = error.at(text.location(db, span.range(tree)));
        }
        errors.push(error);
    }
    errors
}
