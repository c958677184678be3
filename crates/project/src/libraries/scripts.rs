//! Finds and loads conversion scripts.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure, message};
use moconv_files::containing_folder;
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Script, rule_set};

use super::catalog::Install;
use crate::db::{Db, script_input};
use crate::folders::entries;

const ERRORS_SHOWN: usize = 10;

/// Fails if the script cannot be read or has an error. `change` is as in [`Script::change`].
pub fn load_script(db: &dyn Db, path: &Path, change: Option<(Symbol, u32)>) -> Result<Script, Failure> {
    let script = script_input(db, path, change);
    let text = script.text(db);
    if let Err(error) = text.content(db) {
        let message = message!["cannot read the script `", path, format!("`: {error}")];
        return Err(Diagnostic::new(Code::BadScript, message).into());
    }
    let errors = &rule_set(db, script).errors;
    if errors.is_empty() {
        return Ok(script);
    }
    if let Some(conflict) = moconv_verify::merge_conflict(db, text) {
        return Err(conflict.into());
    }
    let shown = errors.iter().take(ERRORS_SHOWN);
    Err(shown
        .map(|error| Diagnostic::new(Code::BadScript, &error.message).at(text.location(db, error.range)))
        .collect())
}

/// The file that `script="…"` in the `conversion` annotation of `install` names. The file need not exist.
///
/// The name is a URI such as `modelica://Lib/Resources/convert.mos`, or a path relative to the library's top file.
pub fn script_path(db: &dyn Db, install: &Install, name: &str) -> PathBuf {
    let own_folder = install.path.parent().unwrap_or(Path::new(""));
    let Some((_, after_scheme)) = name.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("modelica"))
    else {
        return descend(db, own_folder.to_owned(), path_parts(name));
    };
    let (class, resource) = after_scheme.trim_start_matches('/').split_once('/').unwrap_or(("", name));
    let class = NamePath::parse(class).unwrap_or_default();
    let library_folder = if class.is_empty() || class.head() == install.name {
        own_folder.to_owned()
    } else {
        // The URI names another library, which is taken to lie beside this one.
        containing_folder(&install.path).unwrap_or(own_folder).join(class.head().as_str())
    };
    let class_folder = descend(db, library_folder, class.iter().skip(1).map(|name| name.as_str()));
    descend(db, class_folder, path_parts(&resource.replace("%20", " ")))
}

fn path_parts(path: &str) -> impl Iterator<Item = &str> {
    path.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."))
}

/// Appends `parts` to `path`. Many libraries are written on Windows, so a part may differ from its file in letter case.
fn descend<'a>(db: &dyn Db, mut path: PathBuf, parts: impl Iterator<Item = &'a str>) -> PathBuf {
    for part in parts {
        let entries = entries(db, &path);
        let exact = entries.iter().find(|entry| entry.name == part);
        match exact.or_else(|| entries.iter().find(|entry| entry.name.eq_ignore_ascii_case(part))) {
            Some(entry) => path.push(&entry.name),
            None => path.push(part),
        }
    }
    path
}
