//! Renames or moves something in one's own library: a conversion of the library by its own new rule.

use moconv_parser::transition::OldRange;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_authoring::{ElementRename, NameChange, OutsideName, Rename, compose, names_broken_by_move};
use moconv_diagnostics::{Code, Diagnostic, LineIndex, Severity};
use moconv_files::{Encoding, PACKAGE_FILE};
use moconv_parser::{Kind, NamePath};
use moconv_plan::Operation;
use moconv_plan::{plan, plan_results};
use moconv_resolve::{Class, PackageId, PackageSet, Resolver};
use moconv_rewrite::rewrite;
use moconv_rules::{Script, Source, known_steps};
use moconv_shims::OldLibrary;
use moconv_source::{Db, Edit, NodeSpan, Text, parse};

use super::classify::classify;
use super::layout::Layout;
use super::preview::Preview;
use crate::database::Database;
use crate::inputs::{FileKind, InputFile};
use crate::library::{load_script, script_path};
use crate::opened::LoadedPackage;
use crate::options::{Options, Task};
use crate::outcome::Failure;
use crate::session::Session;
use crate::transaction::Replacement;

/// A rename that is worked out, and not yet written.
pub struct Renamed {
    /// The folder that holds all the files.
    pub home: PathBuf,
    pub files: Vec<Replacement>,
    pub scripts: Vec<PathBuf>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(super) fn refusal(message: String) -> Failure {
    vec![Diagnostic::new(Code::CannotRename, message)]
}

/// `old` is a full name, with or without the library's. `new` is one too, or just the new last identifier.
pub fn rename(
    package: &Path,
    old: &str,
    new: &str,
    script: Option<&Path>,
    options: &Options,
) -> Result<Renamed, Failure> {
    let mut opened = super::open(package, options)?;
    if opened.top().is_partial {
        return Err(refusal(format!("a part of {} is given; give the whole library", opened.name())));
    }
    let parsed = |text: &str| NamePath::parse(text).ok_or_else(|| refusal(format!("`{text}` is not a name")));
    let full =
        |path: NamePath| if path.head() == opened.name() { path } else { NamePath::from(opened.name()).join(&path) };
    let (old, new) = (full(parsed(old)?), parsed(new)?);
    let new = if new.len() == 1 { NamePath::from(old.parent()).join(&new) } else { full(new) };
    let rename = classify(&opened, &old, &new)?;

    let package_set = own_world(&mut opened, &rename);
    let results =
        opened.db.map(&opened.inputs.units, |db, unit| edit_file(db, &opened.inputs, package_set, unit, &rename));
    let mut layout = Layout::new(&opened);
    let mut faults = Failure::new();
    for (unit, (edits, findings)) in opened.inputs.units.iter().zip(results) {
        layout.edit(&unit.path, &edits);
        faults.extend(findings);
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    match &rename {
        Rename::Class(NameChange { old, new }) => layout.relocate(old, new)?,
        Rename::Element(ElementRename { classes, old, new }) => {
            classes.iter().try_for_each(|class| layout.relocate(&class.child(*old), &class.child(*new)))?;
        }
    }
    let (scripts, mut diagnostics) = scripts_for(&opened, script)?;
    let (db, resolver) = (&opened.db, Resolver::new(&opened.db, opened.root(&opened.db)));
    let type_of = |path: &NamePath| {
        Some(resolver.global(path).last().and_then(|it| resolver.view_of(it)).found()?.class.path(db))
    };
    for script in &scripts {
        let text = compose(&layout.text(script).unwrap_or_default(), &rename, &type_of);
        layout.set(script, Some(text.map_err(|error| Diagnostic::internal_error(error.to_string()))?));
    }
    let files = layout.replacements()?;
    diagnostics.extend(check_result(&opened, &files, options)?);
    let top = opened.top().path.parent().unwrap_or(Path::new(""));
    let home = top.ancestors().find(|folder| scripts.iter().all(|it| it.starts_with(folder))).unwrap_or(top).to_owned();
    Ok(Renamed { home, files, scripts, diagnostics })
}

/// A world in which the inputs see the library as an old version, whose next step is the rename.
fn own_world(opened: &mut LoadedPackage, rename: &Rename) -> PackageSet {
    let (name, top) = (opened.name(), opened.top().path.clone());
    let db = &mut opened.db;
    let rules: String = rename.rules().iter().map(|rule| format!("{rule};")).collect();
    let script =
        Script::new(db, Text::new(db, db.files().id(&top), Ok((rules, Encoding::Utf8 { marked: false }))), None);
    let (mut packages, missing) = (opened.package_set.packages(db).clone(), opened.package_set.missing(db).clone());
    for (number, package) in packages.iter_mut().enumerate().filter(|(_, package)| !package.is_library) {
        let mut old_libraries = vec![OldLibrary::new(db, name, vec![script], Some(db.files().id(&top)))];
        old_libraries.extend(
            package
                .library_view
                .map(|library_view| moconv_shims::LibraryView::of(library_view).old_libraries(db).clone())
                .unwrap_or_default(),
        );
        package.aliased_names =
            old_libraries.iter().flat_map(|old_library| old_library.top_level_names.clone()).collect();
        package.library_view = Some(db.set_library_view(1, number, old_libraries));
    }
    db.set_package_set(1, packages, missing)
}

/// The edits of the names in one file, and what stands in their way.
fn edit_file(
    db: &Database,
    inputs: &crate::inputs::Inputs,
    package_set: PackageSet,
    unit: &InputFile,
    rename: &Rename,
) -> (Vec<Edit>, Vec<Diagnostic>) {
    let (mut edits, mut faults) = (Vec::new(), Vec::new());
    let Some((project, (name, _))) =
        unit.project.map(|at| &inputs.projects[at]).and_then(|it| Some((it, it.classes.first()?)))
    else {
        return (edits, faults);
    };
    if unit.kind == FileKind::Script {
        if db.files().storage().read_small(&unit.path, crate::MAX_SIMULATION_SCRIPT).is_ok_and(|bytes| bytes.is_some())
        {
            let (root, text) = (
                PackageId::new(db, package_set, *name, Some(db.files().id(&project.path))),
                moconv_source::stored_text(db, &unit.path),
            );
            edits.extend(plan_results(db, root, unit.named_model(), text.source(db)).into_iter().map(|name| name.edit));
        }
        return (edits, faults);
    }
    let Some((text, classes)) =
        unit.classes(db, package_set, project).filter(|(text, _)| parse(db, *text).errors.is_empty())
    else {
        return (edits, faults);
    };
    for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
        let (plan, tree) = (plan(db, class).cloned().unwrap_or_default(), &syntax.tree);
        let mut operations: Vec<Operation> = plan.changes.into_iter().flat_map(|change| change.operations).collect();
        let path = class.path(db);
        let own = match rename {
            Rename::Class(NameChange { old, new }) => Some((old.clone(), new.clone())),
            Rename::Element(ElementRename { classes, old, new }) => {
                classes.iter().find(|it| ***it == *path.parent()).map(|it| (it.child(*old), it.child(*new)))
            }
        };
        if let Some((old, new)) = &own {
            let more = own_operations(db, class, tree, old, new, &operations);
            operations.extend(more.into_iter().filter(|it| !operations.contains(it)).collect::<Vec<_>>());
        }
        edits.extend(rewrite(tree, text.source(db), &operations));
        // The name of a class in a file of its own changes together with the file's.
        for finding in plan
            .diagnostics
            .into_iter()
            .filter(|it| it.code.severity() == Severity::Error && own.as_ref().is_none_or(|(old, _)| path != *old))
        {
            let place =
                LineIndex::new(text.source(db)).location(unit.path.clone(), crate::span_of(&finding).range(tree));
            faults.push(Diagnostic::new(Code::CannotRename, finding.message).at(place));
        }
    }
    edits.sort_by_key(|edit| (edit.range.lo(), edit.range.hi()));
    (edits, faults)
}

/// What a class needs beyond its references to the renamed one: its own name, and names that a move would redirect.
fn own_operations(
    db: &Database,
    class: Class<'_>,
    tree: &moconv_parser::Tree,
    old: &NamePath,
    new: &NamePath,
    planned: &[Operation],
) -> Vec<Operation> {
    let (path, root, mut operations) = (class.path(db), tree.root(), Vec::new());
    let literals = root.children_of(Kind::EnumerationLiteral).filter(|_| *path == *old.parent());
    for ident in literals
        .chain((path == *old).then_some(root))
        .flat_map(|it| it.children_of(Kind::Ident))
        .filter(|it| it.name() == old.leaf())
    {
        operations.push(Operation::Rename(NodeSpan::Node(ident.id()), new.leaf().to_string()));
    }
    let resolver = Resolver::new(db, class.root(db));
    let Some(destination) =
        resolver.global(new.parent()).class().found().filter(|_| path.starts_with(old) && old.parent() != new.parent())
    else {
        return operations;
    };
    for OutsideName { span, target } in names_broken_by_move(db, class, old, destination) {
        let start = span.range(tree).lo();
        // Where the first identifier is the moved class or leads to it, planning has chosen the spelling.
        if target.starts_with(old)
            || planned.iter().any(|it| matches!(it, Operation::Rename(other, _) if other.range(tree).lo() == start))
        {
            continue;
        }
        let head = resolver.resolve(class.scope(), &target[..1], false).route;
        let there = resolver.resolve(destination.scope(), &target[..1], false).route;
        let is_hidden = [head, there].iter().any(|route| !matches!(route, moconv_resolve::Route::TopLevel));

        operations.push(Operation::Rename(span, format!("{}{target}", if is_hidden { "." } else { "" })));
    }
    operations
}

/// The scripts that get the rules: the given one, else those that end at the present version, else a new one.
fn scripts_for(opened: &LoadedPackage, given: Option<&Path>) -> Result<(Vec<PathBuf>, Vec<Diagnostic>), Failure> {
    let (db, install) = (&opened.db, opened.install());
    let steps = known_steps(&[&install.manifest]);
    let last = steps.iter().filter(|step| Some(&step.to) == install.version()).max_by_key(|step| &step.from);
    let (path, note) = match (given, last.and_then(|step| step.source.as_ref())) {
        (Some(path), _) => {
            let absolute = std::path::absolute(path)
                .map_err(|error| refusal(format!("cannot find `{}`: {error}", path.display())))?;
            let folder = absolute.parent().and_then(|folder| db.files().storage().canonical(folder).ok());
            (folder.zip(absolute.file_name()).map_or(absolute.clone(), |(folder, name)| folder.join(name)), None)
        }
        (None, Some(Source::Script(name))) => (script_path(db, &install, name), None),
        (None, _) => {
            let version = install
                .version()
                .map_or("VERSION".to_owned(), |version| version.as_str().replace([' ', '/', '\\'], "_"));
            let folder = if install.path.ends_with(PACKAGE_FILE) { "Resources/Scripts/" } else { "" };
            let name = format!("modelica://{0}/{folder}Convert{0}_from_{version}.mos", install.name);
            let note = Diagnostic::new(
                Code::NewScript,
                "no script of the `conversion` annotation ends at this version, so the rules go into one of their own",
            );
            (
                script_path(db, &install, &name),
                Some(note.help(format!(
                    "when you raise the version, add: conversion(from(version=\"{version}\", script=\"{name}\"))"
                ))),
            )
        }
    };
    let mut paths = vec![path];
    for step in steps.iter().filter(|step| Some(&step.to) == install.version() && given.is_none() && note.is_none()) {
        let other =
            if let Some(Source::Script(name)) = &step.source { script_path(db, &install, name) } else { continue };
        paths.extend((!paths.contains(&other) && db.files().storage().kind(&other).is_ok()).then_some(other));
    }
    for path in paths.iter().filter(|path| db.files().storage().kind(path).is_ok()) {
        load_script(db, &path.as_path().into(), None)?;
    }
    Ok((paths, note.into_iter().collect()))
}

/// Fails if the library would have more names that do not resolve than it has now.
fn check_result(opened: &LoadedPackage, files: &[Replacement], options: &Options) -> Result<Vec<Diagnostic>, Failure> {
    let mut options = Options { paths: opened.inputs.paths.clone(), ..options.clone() };
    options.default_places.extend(opened.inputs.paths.iter().filter_map(|path| path.parent()).map(Path::to_owned));
    let errors = |storage: Arc<dyn moconv_files::Storage>| -> Result<Vec<Diagnostic>, Failure> {
        let outcome = Session::new(storage, options.clone(), Task::Check, false).run()?;
        Ok(outcome.diagnostics.into_iter().filter(|it| it.severity == Severity::Error).collect())
    };
    let after = errors(Arc::new(Preview::new(opened.storage(), files)))?;
    let before = if after.is_empty() { Vec::new() } else { errors(opened.storage())? };
    if after.len() <= before.len() {
        return Ok(Vec::new());
    }
    let new = after.into_iter().filter(|error| !before.iter().any(|old| old.message == error.message)).take(10);
    Err(new
        .chain(refusal("after the rename these names would not resolve, so nothing is changed".to_owned()))
        .collect())
}
