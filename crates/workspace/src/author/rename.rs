//! Renames or moves something in one's own library: a conversion of the library by its own new rule.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_authoring::{Rename, compose, qualify_for_move};
use moconv_parser::{Kind, NamePath};
use moconv_plan::{plan, plan_results};
use moconv_resolve::{Asker, Class, Lookup, Root, Target, World, ancestry};
use moconv_rewrite::rewrite;
use moconv_rules::{Script, Source, known_steps};
use moconv_shims::{Db as _, Edition};
use moconv_source::{
    Code, Db, Diagnostic, Edit, Encoding, LineIndex, Operation, PACKAGE_FILE, Severity, Spot, Text, parse,
};

use super::layout::Layout;
use crate::database::Database;
use crate::inputs::{Unit, UnitKind};
use crate::library::{load_script, script_path};
use crate::opened::Opened;
use crate::options::{Options, Task};
use crate::outcome::Failure;
use crate::session::Session;
use crate::transaction::Replacement;

/// A rename that is worked out, and not yet written.
pub struct Renamed {
    /// The folder that holds all the files.
    pub home: PathBuf,
    pub files: Vec<Replacement>,
    pub script: PathBuf,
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

    let world = own_world(&mut opened, &rename);
    let results = opened.db.map(&opened.inputs.units, |db, unit| edit_file(db, &opened.inputs, world, unit, &rename));
    let mut layout = Layout::new(&opened);
    let mut faults = Failure::new();
    for (unit, (edits, findings)) in opened.inputs.units.iter().zip(results) {
        layout.edit(&unit.path, &edits);
        faults.extend(findings);
    }
    if !faults.is_empty() {
        return Err(faults);
    }
    if let Rename::Class { old, new } = &rename {
        layout.relocate(old, new)?;
    }
    let (script, mut diagnostics) = script_for(&opened, script)?;
    let recorded = compose(&layout.text(&script).unwrap_or_default(), &rename);
    layout.set(&script, Some(recorded));
    let files = layout.replacements()?;
    diagnostics.extend(check_result(&opened, &files, options)?);
    let top = opened.top().path.parent().unwrap_or(Path::new(""));
    let home = top.ancestors().find(|folder| script.starts_with(folder)).unwrap_or(top).to_owned();
    Ok(Renamed { home, files, script, diagnostics })
}

fn classify(opened: &Opened, old: &NamePath, new: &NamePath) -> Result<Rename, Failure> {
    let db = &opened.db;
    let asker = Asker::new(db, opened.root(db));
    let member = asker.global(old).last().found().ok_or_else(|| refusal(format!("there is no `{old}`")))?;
    let Some(owner) = member.owner.map(|owner| owner.path(db)) else {
        return Err(refusal(format!("`{old}` is the library itself, whose name no script can change")));
    };
    if *owner != *old.parent() {
        return Err(refusal(format!("`{old}` is declared in `{owner}`; rename it there")));
    }
    if asker.global(new.parent()).class().found().is_none_or(|class| *class.path(db) != *new.parent())
        || new.starts_with(old) && new != old
    {
        return Err(refusal(format!(
            "`{}` is not a class of the library that can hold `{old}`",
            NamePath::from(new.parent())
        )));
    }
    // All that inherit from the new owner get the name too.
    let heirs = opened.map_models(|db, _, classes| {
        let inherits =
            |class: &Class<'_>| ancestry(db, *class).layers.iter().any(|layer| *layer.class.path(db) == *new.parent());
        let has = |class: Class<'_>, name| {
            matches!(Asker::new(db, class.root(db)).member(class.view(), name), Lookup::Found(_))
        };
        classes.into_iter().filter(inherits).map(|class| (class.path(db), has(class, new.leaf()))).collect::<Vec<_>>()
    });
    let heirs: Vec<(NamePath, bool)> = heirs.into_iter().flatten().collect();
    if let Some((heir, _)) = heirs.iter().find(|(_, is_taken)| *is_taken) {
        return Err(refusal(format!("the name is taken: there is a `{}` already", heir.child(new.leaf()))));
    }
    match member.target {
        Target::Component(..) if old.parent() != new.parent() => {
            Err(refusal(format!("`{old}` is a component, which can be renamed but not moved")))
        }
        Target::Component(..) => Ok(Rename::Element {
            classes: heirs.into_iter().map(|(path, _)| path).collect(),
            old: old.leaf(),
            new: new.leaf(),
        }),
        Target::Value if old.parent() != new.parent() => {
            Err(refusal(format!("`{old}` is a literal, which can be renamed but not moved")))
        }
        Target::Class(_) | Target::Value => Ok(Rename::Class { old: old.clone(), new: new.clone() }),
    }
}

/// A world in which the inputs see the library as an old version, whose next step is the rename.
fn own_world(opened: &mut Opened, rename: &Rename) -> World {
    let (name, top) = (opened.name(), opened.top().path.clone());
    let db = &mut opened.db;
    let rules: String = rename.rules().iter().map(|rule| format!("{rule};")).collect();
    let script = Script::new(db, Text::new(db, top.clone(), Ok((rules, Encoding::Utf8 { marked: false }))), None);
    let (mut packages, missing) = (opened.world.packages(db).clone(), opened.world.missing(db).clone());
    for (number, package) in packages.iter_mut().enumerate().filter(|(_, package)| !package.is_library) {
        let mut editions = vec![Edition::new(db, name, vec![script], Some(top.clone()))];
        editions.extend(package.lens.map(|lens| db.dialect(lens).editions(db).clone()).unwrap_or_default());
        package.covered = editions.iter().flat_map(|edition| edition.heads.clone()).collect();
        package.lens = Some(db.set_dialect(1, number, editions));
    }
    db.set_world(1, packages, missing)
}

/// The edits of the names in one file, and what stands in their way.
fn edit_file(
    db: &Database,
    inputs: &crate::inputs::Inputs,
    world: World,
    unit: &Unit,
    rename: &Rename,
) -> (Vec<Edit>, Vec<Diagnostic>) {
    let (mut edits, mut faults) = (Vec::new(), Vec::new());
    let Some((project, (name, _))) =
        unit.project.map(|at| &inputs.projects[at]).and_then(|it| Some((it, it.classes.first()?)))
    else {
        return (edits, faults);
    };
    if unit.kind == UnitKind::Script {
        if db.files().storage().read_small(&unit.path, crate::MAX_SIMULATION_SCRIPT).is_ok_and(|bytes| bytes.is_some())
        {
            let (root, text) =
                (Root::new(db, world, *name, Some(project.path.clone())), db.files().text(db, &unit.path, 0));
            edits.extend(plan_results(db, root, unit.named_model(), text.source(db)).into_iter().map(|name| name.edit));
        }
        return (edits, faults);
    }
    let Some((text, classes)) = unit.classes(db, world, project).filter(|(text, _)| parse(db, *text).errors.is_empty())
    else {
        return (edits, faults);
    };
    for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
        let (plan, tree) = (plan(db, class).cloned().unwrap_or_default(), &syntax.tree);
        let mut operations: Vec<Operation> = plan.changes.into_iter().flat_map(|change| change.operations).collect();
        if let Rename::Class { old, new } = rename {
            let more = own_operations(db, class, tree, old, new, &operations);
            operations.extend(more);
        }
        edits.extend(rewrite(tree, text.source(db), &operations));
        // The name of a class in a file of its own changes together with the file's.
        for finding in plan.findings.into_iter().filter(|it| {
            it.code.severity() == Severity::Error
                && !matches!(rename, Rename::Class { old, .. } if class.path(db) == *old)
        }) {
            let place = LineIndex::new(text.source(db)).place(unit.path.clone(), finding.spot.range(tree));
            faults.push(Diagnostic::new(Code::CannotRename, finding.message).at(place));
        }
    }
    edits.sort_by_key(|edit| (edit.start, edit.end));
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
    let literals = root.children_of(Kind::Literal).filter(|_| *path == *old.parent());
    for ident in literals
        .chain((path == *old).then_some(root))
        .flat_map(|it| it.children_of(Kind::Ident))
        .filter(|it| it.name() == old.leaf())
    {
        operations.push(Operation::Rename(Spot::Node(ident.id()), new.leaf().to_string()));
    }
    let asker = Asker::new(db, class.root(db));
    let Some(destination) =
        asker.global(new.parent()).class().found().filter(|_| path.starts_with(old) && old.parent() != new.parent())
    else {
        return operations;
    };
    for (spot, target) in qualify_for_move(asker, class, old, destination) {
        let start = spot.range(tree).start;
        // Where the first identifier is the moved class or leads to it, planning has chosen the spelling.
        if target.starts_with(old)
            || planned.iter().any(|it| matches!(it, Operation::Rename(other, _) if other.range(tree).start == start))
        {
            continue;
        }
        let head = asker.resolve(class.scope(), &target[..1], false).route;
        let there = asker.resolve(destination.scope(), &target[..1], false).route;
        let is_hidden = [head, there].iter().any(|route| !matches!(route, moconv_resolve::Route::TopLevel));

        operations.push(Operation::Rename(spot, format!("{}{target}", if is_hidden { "." } else { "" })));
    }
    operations
}

/// The script that gets the rules: the given one, else the one that ends at the present version, else a new one.
fn script_for(opened: &Opened, given: Option<&Path>) -> Result<(PathBuf, Vec<Diagnostic>), Failure> {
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
    if db.files().storage().kind(&path).is_ok() {
        load_script(db, &path.as_path().into(), None)?;
    }
    Ok((path, note.into_iter().collect()))
}

/// Fails if the library would have more names that do not resolve than it has now.
fn check_result(opened: &Opened, files: &[Replacement], options: &Options) -> Result<Vec<Diagnostic>, Failure> {
    let mut options = Options { paths: opened.inputs.paths.clone(), ..options.clone() };
    options.default_places.extend(opened.inputs.paths.iter().filter_map(|path| path.parent()).map(Path::to_owned));
    let errors = |storage: Arc<dyn moconv_source::Storage>| -> Result<Vec<Diagnostic>, Failure> {
        let outcome = Session::new(storage, options.clone(), Task::Check, false).run()?;
        Ok(outcome.diagnostics.into_iter().filter(|it| it.severity == Severity::Error).collect())
    };
    let after = errors(Arc::new(super::layout::Preview::new(opened.storage(), files)))?;
    let before = if after.is_empty() { Vec::new() } else { errors(opened.storage())? };
    if after.len() <= before.len() {
        return Ok(Vec::new());
    }
    let new = after.into_iter().filter(|error| !before.iter().any(|old| old.message == error.message)).take(10);
    Err(new
        .chain(refusal("after the rename these names would not resolve, so nothing is changed".to_owned()))
        .collect())
}
