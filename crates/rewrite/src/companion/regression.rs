//! Converts the files of regression tests, as the standard library and BuildingsPy write them, and lists of overrides.

use std::path::Path;

use moconv_files::Companion;
use moconv_parser::{NamePath, Symbol};

use super::editor::Editor;

/// BuildingsPy lists the variables of an exported FMU in a block of JSON under this key.
const FMU_BLOCK: &str = "statistics-fmu-dependencies=";

/// `library` is the top-level class that holds the file, and `named_by` is a model that names the file.
pub(super) fn convert(
    editor: &mut Editor<'_, '_>,
    kind: Companion,
    path: &Path,
    library: Symbol,
    named_by: Option<&NamePath>,
) {
    let text = editor.text;
    let is_class = |name: &[Symbol]| editor.planner.is_class(name);
    let lines = text.split(['\n', '\r']);
    let (model, names): (_, Vec<&str>) = match kind {
        Companion::SignalList => (model_of_folder(path, library, &is_class), lines.collect()),
        Companion::ResultTable => {
            (model_of_folder(path, library, &is_class), lines.take(1).flat_map(column_titles).collect())
        }
        Companion::ReferenceResults => {
            let mut names = keys_of_results(text);
            // Few files have a name that changes, and only for those is the model looked up.
            let ends_word = |c: char| !c.is_alphanumeric() && !"_'".contains(c);
            let may_change = |word: &str| editor.planner.may_change(Symbol::new(word));
            names.retain(|name| name.split(ends_word).any(may_change));
            let stem = path.file_stem().and_then(|stem| stem.to_str()).filter(|_| !names.is_empty());
            (stem.and_then(|stem| model_spelled_as(stem, &is_class)), names)
        }
        Companion::Overrides => {
            let Some(model) = named_by else { return };
            lines.filter(|line| !line.trim_start().starts_with("//")).for_each(|line| editor.overrides(model, line));
            return;
        }
        Companion::TestSettings => {
            for (start, key) in text.match_indices("model_name") {
                let value = text[start + key.len()..].trim_start_matches(['"', '\'', ':', ' ']);
                editor.full_name(editor.offset_of(value));
            }
            return;
        }
        Companion::Translation => return,
    };
    let Some(model) = model else { return };
    for name in names {
        editor.result(&model, editor.offset_of(name));
    }
}

/// The class whose full name is `stem` with a dot for some of the underscores, as `Lib.Pump_y` is for `Lib_Pump_y`.
pub fn model_spelled_as(stem: &str, is_class: &dyn Fn(&[Symbol]) -> bool) -> Option<NamePath> {
    spelled_inside(&NamePath::default(), stem, is_class)
}

fn spelled_inside(package: &NamePath, rest: &str, is_class: &dyn Fn(&[Symbol]) -> bool) -> Option<NamePath> {
    let ends = rest.match_indices('_').map(|(end, _)| end).chain([rest.len()]);
    ends.rev().find_map(|end| {
        let class = package.child(Symbol::new(&rest[..end]));
        match rest.get(end + 1..) {
            _ if !is_class(&class) => None,
            Some(inner) => spelled_inside(&class, inner, is_class),
            None => Some(class),
        }
    })
}

/// The class that the last folders of a path spell. The name of the library may be left out.
fn model_of_folder(path: &Path, library: Symbol, is_class: &dyn Fn(&[Symbol]) -> bool) -> Option<NamePath> {
    let folders: Vec<Symbol> = path.parent()?.iter().map(|name| Symbol::new(&name.to_string_lossy())).collect();
    let mut endings = (0..folders.len()).map(|start| &folders[start..]);
    endings.find_map(|it| [it.into(), NamePath::from(library).join(it)].into_iter().find(|name| is_class(name)))
}

/// A title in quotes may hold commas, as `"a[1,2]"` does.
fn column_titles(line: &str) -> Vec<&str> {
    if line.contains('"') { quoted(line).collect() } else { line.split(',').collect() }
}

fn quoted(line: &str) -> impl Iterator<Item = &str> {
    line.split('"').skip(1).step_by(2)
}

/// The names before the lists of values, as in `tank.h=[0, 1]`, and the names in the block of an FMU.
fn keys_of_results(text: &str) -> Vec<&str> {
    let mut keys = Vec::new();
    let mut is_in_fmu_block = false;
    for line in text.lines() {
        is_in_fmu_block = line.starts_with(FMU_BLOCK) || (is_in_fmu_block && !line.starts_with('}'));
        if is_in_fmu_block {
            keys.extend(quoted(line));
        } else if let Some((key, values)) = line.split_once('=')
            && values.starts_with('[')
        {
            keys.push(key);
        }
    }
    keys
}
