//! The error for a library that is not found: where moconv has looked, and what the user may have meant.

use std::path::PathBuf;

use moconv_diagnostics::{Code, Diagnostic, Message, Severity, message};
use moconv_files::{EntryKind, is_other_archive};
use moconv_parser::Symbol;
use moconv_rules::rule_set;

use super::catalog::{Catalog, Place, Unusable};
use super::library::Library;
use crate::db::Db;
use crate::folders::{enclosing_packages, entries};
use crate::inputs::Inputs;
use crate::options::{FetchAdvice, Options};

/// How many subfolders of a `-L` path are searched for a hint.
const MAX_SUBFOLDERS: usize = 100;

pub(crate) fn library_not_found(
    db: &dyn Db,
    options: &Options,
    inputs: &Inputs,
    catalog: &Catalog,
    names: &[Symbol],
) -> Diagnostic {
    let listed = names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(" and ");
    let noun = if names.len() == 1 { "library" } else { "libraries" };
    let given = options.library_paths.iter().map(|place| message!["\n  ", place]);
    let defaults = options.default_places.iter().map(|place| message!["\n  ", place]);
    let beside = options.scripts.is_empty().then(|| "\n  the folder that holds the input".into());
    let places = given.chain(beside).chain(defaults);
    let mut error = Diagnostic::new(Code::NoLibrary, format!("cannot find the {noun} {listed}"))
        .help(message!["looked in:", places.collect::<Message>()]);
    let mut unusable = names.iter().flat_map(|&name| catalog.unusable(db, name));
    if let Some(Unusable { reason, .. }) = unusable.find(|it| it.reason.code == Code::Encrypted) {
        return error
            .help(message![reason.message, ", and moconv cannot read an encrypted library"])
            .help("get its source, or give its conversion script with --script");
    }
    let hint =
        |name| absorbed_by(db, catalog, name).or_else(|| likely_mistake(db, catalog, &inputs.library_paths, name));
    if let Some(hint) = names.iter().copied().find_map(hint) {
        error = error.help(hint);
    }
    let by_hand = "its folder or its .zip with -L";
    let command = match &options.fetch_advice {
        FetchAdvice::None => return error.help(format!("get the version that you want, and give {by_hand}")),
        FetchAdvice::Command(command) => command.clone(),
        FetchAdvice::SeparateCommand => separate_fetch_command(inputs, names),
    };
    error.help(format!("to download what is missing, run `{command}`")).help(format!("if you have it, give {by_hand}"))
}

fn separate_fetch_command(inputs: &Inputs, names: &[Symbol]) -> String {
    let mut command = "moconv fetch".to_owned();
    for &name in names {
        let used = inputs.classes().find_map(|class| class.manifest.used(name));
        match used.filter(|version| version.has_numbers() && !version.as_str().contains(' ')) {
            Some(version) => command += &format!(" {name}={version}"),
            None => command += &format!(" {name}"),
        }
    }
    command
}

/// The short advice in a note about a library that a run goes on without.
pub(crate) fn how_to_get(options: &Options) -> &'static str {
    match options.fetch_advice {
        FetchAdvice::SeparateCommand => "download it with `moconv fetch`, or give its folder with -L",
        FetchAdvice::Command(_) => "add --fetch to download it, or give its folder with -L",
        FetchAdvice::None => "give its folder with -L",
    }
}

/// Reports the damaged installs of a library. Without them the run has another version, or none. That is an error if
/// the user has given the install, or if there is no other, unless its name shows that the run does not need it.
///
/// An encrypted install is not damaged. It is named only if another one is `found`, because the message for a library
/// that is not found names it too.
pub(crate) fn unusable_installs(
    db: &dyn Db,
    inputs: &Inputs,
    catalog: &Catalog,
    name: Symbol,
    found: Option<&Library>,
) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for Unusable { place, version, reason, .. } in catalog.unusable(db, name) {
        let is_needless = version.is_some_and(|version| {
            // The folder beside an input also holds files such as `Lib notes.mo`.
            if !version.as_str().starts_with(|first: char| first.is_ascii_digit()) {
                return place == Place::BesideInput;
            }
            let is_used = inputs.classes().any(|class| class.manifest.used(name) == Some(&version));
            !is_used && found.is_some_and(|library| Some(&version) < library.target.as_ref())
        });
        let severity = match (reason.code, place, found) {
            (Code::Encrypted, Place::Given, Some(_)) => Severity::Warning,
            (Code::Encrypted, ..) => continue,
            (_, Place::Given, _) | (_, _, None) if !is_needless => Severity::Error,
            _ => Severity::Warning,
        };
        diagnostics
            .push(reason.with_severity(severity).help(format!("this copy of the library {name} cannot be used")));
    }
    diagnostics
}

/// A hint if a library given with `-L` has taken in the library `name`.
fn absorbed_by(db: &dyn Db, catalog: &Catalog, name: Symbol) -> Option<Message> {
    for (other, _) in catalog.in_place(Place::Given) {
        let installs = catalog.installs(db, other);
        if installs.is_empty() {
            continue;
        }
        let Ok(library) = Library::new(db, installs, None) else { continue };
        for start in library.script_starts() {
            let Some(first) = library.scripts_from(db, start).and_then(|steps| steps.first().copied()) else {
                continue;
            };
            if let Some(new_name) = rule_set(db, first.script).target(&[name]) {
                let hint = format!(
                    "{name} is now `{new_name}`; to convert to that, give the version of {other} that the models are \
                     written for, as in `--from {other}={start}`"
                );
                return Some(hint.into());
            }
        }
    }
    None
}

/// A hint if the name or a `-L` path is nearly right.
fn likely_mistake(db: &dyn Db, catalog: &Catalog, given: &[PathBuf], name: Symbol) -> Option<Message> {
    let differs_in_case = |other: Symbol| other != name && other.as_str().eq_ignore_ascii_case(name.as_str());
    if let Some((other, _)) = catalog.candidates().find(|(other, _)| differs_in_case(*other)) {
        return Some(format!("there is a library {other}; upper and lower case must match").into());
    }
    if let Some(archive) = given.iter().find(|path| is_other_archive(path)) {
        return Some(message!["unpack `", archive, "`, and give the folder"]);
    }
    let folder = nearby_folder_with(db, given, name)?;
    Some(message!["the library is in `", &folder, "`; give that folder with -L"])
}

/// A subfolder of a `-L` path, or the package around one, in which the library would be found.
fn nearby_folder_with(db: &dyn Db, given: &[PathBuf], name: Symbol) -> Option<PathBuf> {
    for path in given {
        let subfolders = entries(db, path).iter().filter(|entry| entry.kind == EntryKind::Folder);
        let subfolders = subfolders.take(MAX_SUBFOLDERS).map(|entry| path.join(&entry.name));
        for folder in subfolders.chain(enclosing_packages(db, path).into_iter().take(1)) {
            let mut nearby = Catalog::default();
            if nearby.search(db, &folder, Place::Given).is_ok() && nearby.candidates().any(|(found, _)| found == name) {
                return Some(folder);
            }
        }
    }
    None
}
