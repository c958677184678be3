//! Finds the libraries that the inputs use, and the upgrades that the inputs need.

use std::collections::VecDeque;
use std::path::PathBuf;

use la_arena::Arena;
use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::package_file;
use moconv_journal::Histories;
use moconv_parser::Symbol;
use moconv_rules::rule_set;

use super::selection::LibrarySelection;
use super::upgrades::{upgrades_by_scripts, upgrades_by_versions};
use crate::db::Db;
use crate::folders::canonical;
use crate::inputs::{Inputs, Project, ProjectId, TopLevelClass};
use crate::libraries::{Catalog, Gathered, ScriptStep, gather_libraries, library_not_found, load_script};
use crate::options::Options;

/// A project that turns out to be a library given with `-L` is taken out of `inputs`.
pub fn select_libraries(
    db: &dyn Db,
    options: &Options,
    inputs: &mut Inputs,
    histories: &Histories,
) -> Result<LibrarySelection, Failure> {
    let storage = db.files().storage();
    let defaults: Vec<PathBuf> = options.default_places.iter().filter_map(|it| storage.canonical(it).ok()).collect();
    let mut catalog = Catalog::new(db, &inputs.library_paths, &defaults);
    separate_inputs_from_libraries(options, inputs, &mut catalog)?;
    let scripts = load_given_scripts(db, options)?;

    let in_flags: Vec<Symbol> = options.from.iter().chain(&options.to).map(|(name, _)| Symbol::new(name)).collect();
    let in_uses = inputs.classes().flat_map(|class| &class.manifest.uses).map(|used| used.library);
    let named: Vec<Symbol> = in_flags.iter().copied().chain(in_uses).collect();
    let in_scripts = scripts.iter().flat_map(|step| rule_set(db, step.script).mentioned_members(&[]));
    let wanted: VecDeque<Symbol> = named.iter().chain(in_scripts).copied().collect();
    let Gathered { libraries, missing } = gather_libraries(db, options, inputs, &mut catalog, wanted)?;
    let mut selection = LibrarySelection { catalog, libraries, missing, upgrades: Arena::new(), notes: Vec::new() };

    let mut not_installed: Vec<Symbol> = selection.missing.iter().copied().filter(|it| named.contains(it)).collect();
    let has_a_library = named.iter().any(|&name| selection.library_named(name).is_some());
    if !scripts.is_empty() {
        selection.upgrades = upgrades_by_scripts(inputs, &scripts);
    } else if let Some(&name) = in_flags.iter().find(|name| not_installed.contains(name)) {
        return Err(library_not_found(db, options, inputs, &selection.catalog, &[name]).into());
    } else if options.mode.converts() {
        if !not_installed.is_empty() && !has_a_library {
            return Err(library_not_found(db, options, inputs, &selection.catalog, &not_installed).into());
        }
        let planned = upgrades_by_versions(db, options, inputs, &selection.libraries, histories)?;
        selection.upgrades = planned.upgrades;
        selection.notes = planned.notes;
    }

    let absorbed = selection.absorbed_libraries(db);
    not_installed.retain(|name| !absorbed.contains(name));
    for name in not_installed {
        let consequence = if scripts.is_empty() { "neither converted nor checked" } else { "not checked" };
        let message = format!("the library {name} was not found, so names in it are {consequence}");
        let mut note = Diagnostic::new(Code::LibraryNotFound, message).about(name).help("give its folder with -L");
        // Without any library, a check proves little, so the note gets the full help.
        if scripts.is_empty() && !has_a_library {
            note.help = library_not_found(db, options, inputs, &selection.catalog, &[name]).help;
        }
        selection.notes.push(note);
    }
    Ok(selection)
}

/// A library given with `-L` is never written, even if it lies among the inputs. On the other hand, an input can
/// serve as the library of another input.
fn separate_inputs_from_libraries(
    options: &Options,
    inputs: &mut Inputs,
    catalog: &mut Catalog,
) -> Result<(), Failure> {
    let unhosted = inputs.projects.iter().filter(|(_, project)| project.host.is_none());
    for id in unhosted.map(|(id, _)| id).collect::<Vec<_>>() {
        let project = &inputs.projects[id];
        let Some(class) = project.classes.first() else { continue };
        if options.mode.converts() && is_one_of(project, &inputs.library_paths) {
            let message = format!("{} is given with -L, and such a library is never written", class.name);
            return Err(Diagnostic::new(Code::Usage, message).help("give -L only the libraries that it uses").into());
        }
        let is_asked_for = project.is_partial || is_one_of(project, &inputs.paths);
        if options.mode.converts() && !is_asked_for && catalog.is_given(&project.path) && is_used(inputs, class.name) {
            inputs.leave_out(id);
        } else if can_upgrade_another_input(inputs, id, class) {
            catalog.add(class.name, project.path.clone());
        }
    }
    Ok(())
}

/// Whether one of `paths` is the file or the folder of a project.
fn is_one_of(project: &Project, paths: &[PathBuf]) -> bool {
    paths.iter().any(|path| *project.path == **path || *project.path == package_file(path))
}

fn is_used(inputs: &Inputs, library: Symbol) -> bool {
    let unhosted = inputs.projects.values().filter(|project| project.host.is_none());
    unhosted.flat_map(|project| &project.classes).any(|user| user.manifest.used(library).is_some())
}

/// Whether a project declares conversions, and another project uses an older version of it.
fn can_upgrade_another_input(inputs: &Inputs, project: ProjectId, class: &TopLevelClass) -> bool {
    let Some(version) = &class.manifest.version else { return false };
    if class.manifest.conversions.is_empty() && class.manifest.unchanged_from.is_empty() {
        return false;
    }
    let others = inputs.projects.values().filter(|other| other.host != Some(project));
    let mut used = others.flat_map(|other| &other.classes).filter_map(|user| user.manifest.used(class.name));
    used.any(|used| used < version)
}

fn load_given_scripts(db: &dyn Db, options: &Options) -> Result<Vec<ScriptStep>, Failure> {
    let mut steps = Vec::new();
    for path in &options.scripts {
        let script = load_script(db, &canonical(db, path, "the script")?, None)?;
        steps.push(ScriptStep { script, old_install: None });
    }
    for (index, path) in options.scripts.iter().enumerate() {
        if steps[..index].contains(&steps[index]) {
            let message = message!["the script `", path, "` is given twice, and no rule may be applied twice"];
            return Err(Diagnostic::new(Code::Usage, message).into());
        }
    }
    Ok(steps)
}
