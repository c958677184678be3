//! Finds the models that a script or a list of overrides belongs to, where only another file says so.
//!
//! ```modelica
//! annotation(__Dymola_Commands(file = "modelica://Lib/Resources/plot.mos" "Plot"));
//! simulate(Lib.Pump, simflags = "-overrideFile=values.txt");
//! ```

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_files::{
    Companion, FileKind, MAX_OVERRIDES, MAX_SIMULATION_SCRIPT, is_overrides, joined, may_be_overrides, path_order,
};
use moconv_parser::{NamePath, Symbol, ast, sym};
use moconv_source::{Text, parse, stored_text};
use serde::{Deserialize, Serialize};

use super::model::{InputFile, Inputs};
use crate::db::{Db, parallel_map};

/// A file that the annotation of a class names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct NamedFile {
    /// The names from the top of the file down to the class.
    class: String,
    /// A URI or a relative path.
    file: String,
}

pub(super) fn named_files(db: &dyn Db, text: Text) -> Vec<NamedFile> {
    let parsed = parse(db, text);
    let mut found = Vec::new();
    for class in &parsed.classes {
        let entries = class.tree.class().into_iter().flat_map(ast::Class::annotation_entries);
        for entry in entries.filter_map(ast::Argument::as_modifier) {
            let wanted = match entry.head() {
                sym::__OpenModelica_simulationFlags => "overrideFile",
                sym::__Dymola_Commands | sym::Commands => "file",
                _ => continue,
            };
            for modifier in entry.modifiers().filter(|modifier| modifier.head().as_str() == wanted) {
                let Some(file) = modifier.value().and_then(|it| class.tree.string_value(it, text.source(db))) else {
                    continue;
                };
                let outwards = std::iter::successors(Some(class), |it| Some(&parsed.classes[it.parent?.position()]));
                let names: Vec<Symbol> = outwards.map(|it| it.name).collect();
                found.push(NamedFile { class: NamePath::from_iter(names.into_iter().rev()).to_string(), file });
            }
        }
    }
    found
}

/// Fills in [`InputFile::models`], and adds the lists of overrides to the files.
///
/// `override_files` reads a simulation script, and gives each `-overrideFile` in it with its model.
pub fn find_models_of_companions(
    db: &dyn Db,
    inputs: &mut Inputs,
    override_files: fn(&str) -> Vec<(NamePath, String)>,
) {
    let mut named: Vec<(NamePath, Vec<PathBuf>)> =
        parallel_map(db, &inputs.files, |db, file| named_by_models(db, inputs, file)).into_iter().flatten().collect();
    let overrides = possible_overrides(db, inputs);
    // Nearly no repository has such a list, and then no script needs to be read for this.
    if !overrides.is_empty() {
        let of_scripts = parallel_map(db, &inputs.files, |db, file| named_by_script(db, inputs, file, override_files));
        named.extend(of_scripts.into_iter().flatten());
    }
    for path in overrides.iter().filter(|path| named.iter().any(|(_, places)| places.contains(path))) {
        add_overrides(db, inputs, path);
    }
    for (model, places) in named {
        if let Some(position) = places.iter().find_map(|place| inputs.position_of(place))
            && !inputs.files[position].models.contains(&model)
        {
            inputs.files[position].models.push(model);
        }
    }
}

/// Each model of a file that names another file, with the places where that may be.
fn named_by_models(db: &dyn Db, inputs: &Inputs, file: &InputFile) -> Vec<(NamePath, Vec<PathBuf>)> {
    let named = match (&file.survey, file.kind) {
        (Some(survey), _) => survey.named_files.clone(),
        (None, FileKind::Model) => named_files(db, stored_text(db, &file.path)),
        (None, _) => Vec::new(),
    };
    let Some(project) = inputs.project_of(file).filter(|_| !named.is_empty()) else { return Vec::new() };
    let package = inputs.package_of(file).unwrap_or_else(|| project.within.clone());
    let with_places =
        |it: NamedFile| Some((package.join(&NamePath::parse(&it.class)?), places(inputs, file, &it.file)));
    named.into_iter().filter_map(with_places).collect()
}

fn named_by_script(
    db: &dyn Db,
    inputs: &Inputs,
    file: &InputFile,
    override_files: fn(&str) -> Vec<(NamePath, String)>,
) -> Vec<(NamePath, Vec<PathBuf>)> {
    if file.kind != FileKind::Script {
        return Vec::new();
    }
    let bytes = db.files().storage().read_small(&file.path, MAX_SIMULATION_SCRIPT).ok().flatten().unwrap_or_default();
    let named = override_files(&String::from_utf8_lossy(&bytes));
    named.into_iter().map(|(model, name)| (model, places(inputs, file, &name))).collect()
}

/// Where the file may be that `from` calls `name`. A relative path starts at the folder of `from`, or at one above it.
fn places(inputs: &Inputs, from: &InputFile, name: &str) -> Vec<PathBuf> {
    let name = name.replace('\\', "/");
    let Some((_, target)) = name.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("modelica")) else {
        let folders = from.path.ancestors().skip(1).take_while(|folder| inputs.covers(folder));
        return folders.map(|folder| joined(folder, &name)).collect();
    };
    let (class, path) = target.trim_start_matches('/').split_once('/').unwrap_or_default();
    let (library, packages) = class.split_once('.').unwrap_or((class, ""));
    let library = Symbol::new(library);
    let own = inputs.project_of(from).filter(|project| project.has_class(library));
    let project = own.or_else(|| inputs.projects.values().find(|project| project.has_class(library)));
    let folder = project.and_then(|project| project.path.parent());
    Vec::from_iter(folder.map(|folder| joined(&joined(folder, &packages.replace('.', "/")), path)))
}

fn possible_overrides(db: &dyn Db, inputs: &Inputs) -> Vec<PathBuf> {
    let texts: Vec<&PathBuf> =
        inputs.other_files.iter().map(|(path, _)| path).filter(|it| may_be_overrides(it)).collect();
    let found = parallel_map(db, &texts, |db, &path| {
        is_overrides(&db.files().storage().read_small(path, MAX_OVERRIDES).ok()??).then(|| path.clone())
    });
    found.into_iter().flatten().collect()
}

fn add_overrides(db: &dyn Db, inputs: &mut Inputs, path: &Path) {
    let Some((_, project)) = inputs.other_files.extract_if(.., |(other, _)| other == path).next() else { return };
    let file = InputFile {
        file: db.files().id(path),
        path: path.into(),
        kind: FileKind::Companion(Companion::Overrides),
        project,
        enclosing: Arc::default(),
        linked: None,
        survey: None,
        models: Vec::new(),
    };
    let position = inputs.files.partition_point(|other| path_order(&other.path, path).is_lt());
    inputs.files.insert(position, file);
}
