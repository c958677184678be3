//! Finds the libraries that the inputs use.

use std::collections::{BTreeMap, VecDeque};

use la_arena::Arena;
use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_parser::Symbol;
use moconv_rules::rule_set;

use super::library_copies::separate_inputs_from_libraries;
use super::selection::LibrarySelection;
use crate::db::Db;
use crate::folders::canonical;
use crate::inputs::{Inputs, Project};
use crate::libraries::{
    Catalog, Gathered, Install, Library, ScriptStep, catalog_for, gather_libraries, how_to_get, library_not_found,
    load_script, unusable_installs,
};
use crate::options::{Options, version_for};

/// The result has no upgrades yet. A project that turns out to be a library given with `-L` is taken out of `inputs`.
pub fn select_libraries(db: &dyn Db, options: &Options, inputs: &mut Inputs) -> Result<LibrarySelection, Failure> {
    let (mut catalog, mut notes) = catalog_for(db, options, inputs, &named_libraries(options, inputs))?;
    separate_inputs_from_libraries(options, inputs, &mut catalog)?;
    let given_scripts = load_given_scripts(db, options)?;

    let named = named_libraries(options, inputs);
    let in_code = if given_scripts.is_empty() { libraries_in_code(db, inputs, &catalog) } else { Vec::new() };
    let in_scripts = given_scripts.iter().flat_map(|step| rule_set(db, step.script).mentioned_members(&[]));
    let wanted: VecDeque<Symbol> = named.iter().chain(&in_code).chain(in_scripts).copied().collect();
    let Gathered { libraries, missing, held } = gather_libraries(db, options, inputs, &mut catalog, wanted)?;
    let found = libraries.values().map(|library| (library.name, Some(library)));
    for (name, library) in found.chain(missing.iter().map(|&name| (name, None))) {
        notes.extend(unusable_installs(db, inputs, &catalog, name, library));
    }
    if notes.iter().any(Diagnostic::is_error) {
        return Err(notes);
    }
    let mut selection = LibrarySelection {
        catalog,
        libraries,
        input_libraries: Vec::new(),
        missing,
        held,
        given_scripts,
        upgrades: Arena::new(),
        obstacles: Vec::new(),
        with_older_code: Vec::new(),
        staying: BTreeMap::new(),
        notes,
    };

    let not_installed = selection.not_installed(options, inputs);
    if selection.given_scripts.is_empty() {
        if let Some(name) = libraries_in_flags(options).find(|name| not_installed.contains(name)) {
            return Err(selection.not_found(db, options, inputs, &[name]));
        }
        let has_a_library = named.iter().chain(&in_code).any(|&name| selection.is_installed(name));
        if options.mode.converts() && !not_installed.is_empty() && !has_a_library {
            return Err(selection.not_found(db, options, inputs, &not_installed));
        }
    }
    if !options.mode.converts() {
        selection.note_missing_libraries(db, options, inputs);
        selection.input_libraries = input_libraries(db, inputs, &selection);
    }
    Ok(selection)
}

fn input_libraries(db: &dyn Db, inputs: &Inputs, selection: &LibrarySelection) -> Vec<Library> {
    let mut libraries = Vec::new();
    for project in inputs.projects.values().filter(|it| it.host.is_none() && it.within.is_empty()) {
        let Some(class) = project.classes.first().filter(|it| !it.manifest.conversions.is_empty()) else { continue };
        if selection.library_named(class.name).is_none() {
            let (path, manifest) = (project.path.clone(), class.manifest.clone());
            let install = Install { name: class.name, file: project.file, path, manifest };
            libraries.extend(Library::new(db, vec![install], None));
        }
    }
    libraries
}

impl LibrarySelection {
    fn is_installed(&self, name: Symbol) -> bool {
        self.library_named(name).is_some() || self.held.contains(&name)
    }

    /// The libraries that the inputs or the flags name, and that were not found.
    pub fn not_installed(&self, options: &Options, inputs: &Inputs) -> Vec<Symbol> {
        let named = named_libraries(options, inputs);
        self.missing.iter().copied().filter(|name| named.contains(name)).collect()
    }

    /// The failure of a run that cannot do without these libraries.
    pub fn not_found(&self, db: &dyn Db, options: &Options, inputs: &Inputs, names: &[Symbol]) -> Failure {
        let notes = self.notes.iter().filter(|note| note.code != Code::LibraryNotFound).cloned();
        notes.chain([library_not_found(db, options, inputs, &self.catalog, names)]).collect()
    }

    /// Adds a note for each library in which lookup sees no names. The upgrades must be known.
    pub(super) fn note_missing_libraries(&mut self, db: &dyn Db, options: &Options, inputs: &Inputs) {
        let has_given_scripts = !self.given_scripts.is_empty();
        let has_a_library = named_libraries(options, inputs).into_iter().any(|name| self.is_installed(name));
        let absorbed = self.absorbed_by(db, self.upgrades.values());
        for name in self.not_installed(options, inputs).into_iter().filter(|name| !absorbed.contains(name)) {
            let consequence = if has_given_scripts { "not checked" } else { "neither converted nor checked" };
            let message = format!("the library {name} was not found, so names in it are {consequence}");
            let mut note = Diagnostic::new(Code::LibraryNotFound, message).about(name).help(how_to_get(options));
            // Without any library, a check proves little, so the note gets the full help. So does an encrypted library.
            let is_alone = !has_given_scripts && !has_a_library && self.upgrades.is_empty();
            if is_alone || !self.catalog.unusable(db, name).is_empty() {
                note.help = library_not_found(db, options, inputs, &self.catalog, &[name]).help;
            }
            self.notes.push(note);
        }
        for &name in &self.held {
            let Some(version) = version_for(&options.to, name) else { continue };
            let message =
                format!("{name} stays at version {version}, which was not found, so names in it are not checked");
            self.notes.push(Diagnostic::new(Code::LibraryNotFound, message).about(name).help(how_to_get(options)));
        }
    }
}

fn libraries_in_flags(options: &Options) -> impl Iterator<Item = Symbol> {
    options.from.iter().chain(&options.to).map(|(name, _)| Symbol::new(name))
}

/// The libraries in `--from`, in `--to` and in the `uses` annotations.
pub(super) fn named_libraries(options: &Options, inputs: &Inputs) -> Vec<Symbol> {
    let in_uses = inputs.projects.values().flat_map(Project::all_uses).map(|used| used.library);
    libraries_in_flags(options).chain(in_uses).collect()
}

/// The installed libraries that have conversions, and that the code may name although no `uses` annotation does.
fn libraries_in_code(db: &dyn Db, inputs: &Inputs, catalog: &Catalog) -> Vec<Symbol> {
    let mut names: Vec<Symbol> = Vec::new();
    for (name, _) in catalog.candidates() {
        if !names.contains(&name)
            && inputs.projects.values().any(|project| project.first_names.contains(&name))
            && catalog.installs(db, name).iter().any(|install| !install.manifest.conversions.is_empty())
        {
            names.push(name);
        }
    }
    names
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
