//! Changes the names in the library's models and simulation scripts. No file and no class moves here.
//!
//! The library is treated as an old version of itself, whose next step has only the rules of the rename. `plan` and
//! `rewrite` then convert every reference. This module adds what no conversion does: the name in the declaration of a
//! class or a literal, and full names for what a moved class can no longer find.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::LoadedPackage;
use moconv_files::{FileKind, MAX_SIMULATION_SCRIPT};
use moconv_parser::{NamePath, TextSize, Tree, ast};
use moconv_plan::{Operation, plan};
use moconv_project::{Db, InputFile, PackageSetKey, Project, ViewedPackage, parallel_map, set_package_set};
use moconv_resolve::{Class, FoundVia, PackageSet, Resolver};
use moconv_rewrite::{class_edits, script_edits};
use moconv_rules::{Anchor, Script};
use moconv_shims::{LibraryView, OldLibrary};
use moconv_source::{Edit, NodeSpan, Text, TextVersion, parse, stored_text};

use super::change::{NameChange, Rename};
use super::outside_names::{OutsideName, names_broken_by_move};

pub(super) struct FileEdits {
    pub(super) path: Arc<Path>,
    /// They are sorted, and have not been validated.
    pub(super) edits: Vec<Edit>,
}

/// The edits of each file that changes. Fails if a reference cannot be converted.
pub(super) fn edit_names(library: &mut LoadedPackage, rename: &Rename) -> Result<Vec<FileEdits>, Failure> {
    let package_set = package_set_before(library, rename);
    let inputs = &library.inputs;
    let results = parallel_map(&library.db, &inputs.files, |db, file| {
        let Some(project) = inputs.project_of(file) else { return Ok(Vec::new()) };
        let editor = FileEditor { db, package_set, project, file, rename };
        if file.kind == FileKind::Script { Ok(editor.simulation_script_edits()) } else { editor.model_edits() }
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
fn package_set_before(library: &mut LoadedPackage, rename: &Rename) -> PackageSet {
    let db = &library.db;
    let top_file = library.install.file;
    let rules: String = rename.rules().iter().map(|rule| format!("{rule};")).collect();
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
    rename: &'db Rename,
}

impl<'db> FileEditor<'db> {
    fn simulation_script_edits(&self) -> Vec<Edit> {
        let Self { db, file, .. } = *self;
        let Some(package) = self.project.package(db, self.package_set) else { return Vec::new() };
        let Ok(Some(_)) = db.files().storage().read_small(&file.path, MAX_SIMULATION_SCRIPT) else { return Vec::new() };
        let text = stored_text(db, &file.path).source(db);
        script_edits(db, package, file.named_model(), text).into_iter().map(|found| found.edit).collect()
    }

    fn model_edits(&self) -> Result<Vec<Edit>, Failure> {
        let db = self.db;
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
            let change = self.rename.name_change_for(&path);
            let mut extra = Vec::new();
            if let Some(change) = &change {
                extra = rename_declaration(&path, &syntax.tree, change);
                extra.extend(qualify_outside_names(db, class, &syntax.tree, change));
            }
            edits.extend_from_slice(class_edits(db, class, extra));
            // Planning reports a renamed class that has a file of its own, because it cannot rename the file.
            // That is no error here, because `relocate` renames the file.
            if change.is_none_or(|change| change.old != path) {
                errors.extend(planning_errors(db, class, text, &syntax.tree));
            }
        }
        Edit::sort(&mut edits);
        if errors.is_empty() { Ok(edits) } else { Err(errors) }
    }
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
