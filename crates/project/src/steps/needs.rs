//! Finds out which libraries a run needs and in which versions, before they are at hand.

use std::path::{Path, PathBuf};

use moconv_diagnostics::Failure;
use moconv_files::FileKind;
use moconv_journal::Histories;
use moconv_parser::Symbol;
use moconv_parser::ast::{self, ImportForm};
use moconv_rules::Version;
use moconv_source::{parse, stored_text};
use rustc_hash::FxHashSet;

use super::library_copies::separate_inputs_from_libraries;
use super::select::{named_libraries, select_libraries};
use super::upgrades::plan_upgrades;
use crate::db::{Db, parallel_map};
use crate::inputs::{Inputs, Project, find_inputs, survey_inputs};
use crate::libraries::{Catalog, catalog_for};
use crate::options::{Options, version_for};

#[derive(Default)]
pub struct Needs {
    /// In the order of their sources.
    pub libraries: Vec<Need>,
    /// The libraries that are at hand.
    pub catalog: Catalog,
    /// The top-level classes of the inputs. Each one hides the libraries of its name.
    inputs: Vec<InputClass>,
}

pub struct InputClass {
    pub name: Symbol,
    pub version: Option<Version>,
    /// Its folder, or its only file.
    pub place: PathBuf,
}

pub struct Need {
    pub name: Symbol,
    pub source: NeedSource,
    /// The versions that the models are written for.
    pub starts: Vec<Version>,
    /// The versions that only classes inside a package name. They need a route, but nothing is compared with them.
    pub inner_starts: Vec<Version>,
    /// Whether some code without `uses` may be older than all scripts that are at hand.
    pub may_be_older: bool,
    /// The version that the user has asked for.
    pub target: Option<Version>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeedSource {
    /// The command line names the library.
    Flag,
    Uses,
    /// The code starts a name with it, and no input declares it. So it may be a library.
    Code,
}

impl Needs {
    pub fn of_run(db: &mut dyn Db, options: &Options) -> Result<Self, Failure> {
        let mut inputs = find_inputs(db, options)?;
        survey_inputs(db, &mut inputs, |_| None);
        let (mut catalog, _) = catalog_for(db, options, &inputs, &named_libraries(options, &inputs))?;
        separate_inputs_from_libraries(options, &mut inputs, &mut catalog)?;
        catalog.read_given(db);

        let mut needs = Self { catalog, ..Self::default() };
        for project in inputs.projects.values().filter(|project| project.within.is_empty()) {
            needs.inputs.extend(project.classes.iter().map(|class| InputClass {
                name: class.name,
                version: class.manifest.version.clone(),
                place: project.place().to_owned(),
            }));
        }
        for (name, _) in options.to.iter().chain(&options.from) {
            let name = Symbol::new(name);
            let need = needs.entry(name, NeedSource::Flag);
            need.target = version_for(&options.to, name);
            need.starts = Vec::from_iter(version_for(&options.from, name));
        }
        // A script needs no library. The newest version need not be the one that it converts to.
        if !options.scripts.is_empty() {
            needs.libraries.retain(|need| need.target.is_some());
            return Ok(needs);
        }
        for project in inputs.projects.values() {
            needs.add_uses(options, project);
        }
        for name in undeclared_first_names(db, &inputs) {
            needs.entry(name, NeedSource::Code);
        }
        if options.mode.converts() {
            needs.add_inferred(db, options, inputs);
        }
        Ok(needs)
    }

    /// The need for libraries with these names and versions in `folder`, which need not exist.
    pub fn of_names(db: &dyn Db, libraries: &[(String, Option<String>)], folder: &Path) -> Result<Self, Failure> {
        let need = |(name, version): &(String, Option<String>)| Need {
            name: Symbol::new(name),
            source: NeedSource::Flag,
            starts: Vec::new(),
            inner_starts: Vec::new(),
            may_be_older: false,
            target: version.as_deref().map(Version::new),
        };
        let exists = db.files().storage().exists(folder);
        let catalog = if exists { Catalog::of_place(db, folder)? } else { Catalog::default() };
        Ok(Self { libraries: libraries.iter().map(need).collect(), catalog, inputs: Vec::new() })
    }

    pub fn among_inputs(&self, name: Symbol) -> Option<&InputClass> {
        self.inputs.iter().find(|class| class.name == name)
    }

    fn add_uses(&mut self, options: &Options, project: &Project) {
        for used in project.all_uses() {
            let need = self.entry(used.library, NeedSource::Uses);
            let is_overridden = version_for(&options.from, used.library).is_some();
            let Some(version) = used.version.as_ref().filter(|it| it.has_numbers() && !is_overridden) else { continue };
            let mut at_top = project.uses().filter(|top| top.library == used.library).peekable();
            let is_inner = at_top.peek().is_some() && at_top.all(|top| top.version.as_ref() != Some(version));
            let starts = if is_inner { &mut need.inner_starts } else { &mut need.starts };
            if !starts.contains(version) {
                starts.push(version.clone());
            }
        }
    }

    /// Adds what the code shows where no `uses` annotation gives a version, as far as the libraries at hand can tell.
    fn add_inferred(&mut self, db: &mut dyn Db, options: &Options, mut inputs: Inputs) {
        let Ok(mut selection) = select_libraries(db, options, &mut inputs) else { return };
        // A failure is likely while versions are missing. What has been found until then still holds.
        let _ = plan_upgrades(db, options, &inputs, &mut selection, &Histories::default());
        for &library in &selection.with_older_code {
            self.entry(selection.libraries[library].name, NeedSource::Code).may_be_older = true;
        }
        let inferred = selection.upgrades.values().filter(|upgrade| upgrade.is_inferred() && !upgrade.steps.is_empty());
        for start in inferred.filter_map(|upgrade| upgrade.start.as_ref()) {
            let starts = &mut self.entry(selection.libraries[start.library].name, NeedSource::Code).starts;
            if !starts.contains(&start.version) {
                starts.push(start.version.clone());
            }
        }
    }

    fn entry(&mut self, name: Symbol, source: NeedSource) -> &mut Need {
        let position = self.libraries.iter().position(|need| need.name == name).unwrap_or_else(|| {
            self.libraries.push(Need {
                name,
                source,
                starts: Vec::new(),
                inner_starts: Vec::new(),
                may_be_older: false,
                target: None,
            });
            self.libraries.len() - 1
        });
        &mut self.libraries[position]
    }
}

/// The first identifiers of names that nothing in the same project declares or imports, sorted.
fn undeclared_first_names(db: &dyn Db, inputs: &Inputs) -> Vec<Symbol> {
    let declared = parallel_map(db, &inputs.files, |db, file| {
        let mut names = Vec::new();
        if file.kind == FileKind::Model {
            for parsed in &parse(db, stored_text(db, &file.path)).classes {
                names.push(parsed.name);
                let Some(class) = parsed.tree.class() else { continue };
                names.extend(class.declarations().map(|(_, declaration)| declaration.name()));
                names.extend(class.imports().flat_map(imported_names));
            }
        }
        names
    });
    let files = inputs.files.iter().zip(declared);
    let declared: FxHashSet<_> =
        files.flat_map(|(file, names)| names.into_iter().map(|name| (file.project, name))).collect();
    let mut names: Vec<Symbol> = Vec::new();
    for (id, project) in inputs.projects.iter() {
        let is_declared = |name: Symbol| inputs.with_hosts(id).any(|it| declared.contains(&(Some(it), name)));
        names.extend(project.first_names.iter().copied().filter(|&name| !is_declared(name)));
    }
    names.sort_by_key(|name| name.as_str());
    names.dedup();
    names
}

/// The names that an import gives to something that is no top-level class of that name.
fn imported_names(import: ast::Import<'_>) -> Vec<Symbol> {
    match import.form() {
        ImportForm::Single { alias: Some(alias) } if *import.path() != [alias.name()] => vec![alias.name()],
        ImportForm::Single { .. } if import.path().len() > 1 => vec![import.path().leaf()],
        ImportForm::List(list) => list.items().map(|item| item.name()).collect(),
        ImportForm::Single { .. } | ImportForm::Wildcard => Vec::new(),
    }
}
