//! Checks a file as a whole: whether it can be read and parsed, and whether it is stored in the right place.

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, LineIndex, message};
use moconv_parser::{NamePath, Symbol, byte_range};
use moconv_source::{Db, Text, parse};

/// The later syntax errors of a file mostly follow from the first ones.
const SYNTAX_ERRORS_SHOWN: usize = 3;
const CONFLICT_MARKER: &str = "<<<<<<<";

/// Why a model file cannot be used. The list is empty if the file can be read and has no syntax error.
pub fn read_errors(db: &dyn Db, text: Text) -> Vec<Diagnostic> {
    if let Err(error) = text.content(db) {
        return vec![Diagnostic::unreadable(text.path(db), error)];
    }
    let errors = &parse(db, text).errors;
    if errors.is_empty() {
        return Vec::new();
    }
    if let Some(conflict) = merge_conflict(db, text) {
        return vec![conflict];
    }
    let lines = LineIndex::new(text.source(db));
    errors
        .iter()
        .take(SYNTAX_ERRORS_SHOWN)
        .map(|error| {
            Diagnostic::new(Code::Syntax, &error.message).at(lines.location(text.path(db).clone(), error.range))
        })
        .collect()
}

/// An error if a model file gives no class at all, because it cannot be read or because it holds none.
pub fn missing_content(db: &dyn Db, text: Text) -> Option<Diagnostic> {
    if !parse(db, text).classes.is_empty() {
        return None;
    }
    let no_class = || {
        let what = if text.source(db).trim().is_empty() { "is empty" } else { "holds no class" };
        Diagnostic::new(Code::NoClass, message!["`", text.path(db), "` ", what])
            .help("a save or a sync may have failed; restore the file, or remove it if it is not needed")
    };
    Some(read_errors(db, text).into_iter().next().unwrap_or_else(no_class))
}

/// The first marker of a merge conflict in a text. It explains the syntax errors that follow from it.
pub fn merge_conflict(db: &dyn Db, text: Text) -> Option<Diagnostic> {
    let source = text.source(db);
    let starts_line = |start: usize| start == 0 || source[..start].ends_with(['\n', '\r']);
    let (start, _) = source.match_indices(CONFLICT_MARKER).find(|&(start, _)| starts_line(start))?;
    let error = Diagnostic::new(Code::MergeConflict, "the file contains the markers of a merge conflict")
        .at(text.location(db, byte_range(start..start + CONFLICT_MARKER.len())))
        .help("resolve the conflict first");
    Some(error)
}

/// A warning if the file does not say what its place says: that it holds the class `name` of the package `package`.
pub fn misplacement(db: &dyn Db, text: Text, package: &NamePath, name: Symbol) -> Option<Diagnostic> {
    let warning = wrong_within(db, text, package).or_else(|| wrong_class_name(db, text, name))?;
    Some(warning.help("names are looked up by the place of the file"))
}

fn wrong_within(db: &dyn Db, text: Text, package: &NamePath) -> Option<Diagnostic> {
    let (within, range) = parse(db, text).within.as_ref()?;
    if within == package {
        return None;
    }
    let location = text.location(db, *range);
    let stated = if within.is_empty() { "names no package".to_owned() } else { format!("says `{within}`") };
    let message = format!("`within` {stated}, but the file is in the folder of `{package}`");
    let warning = Diagnostic::new(Code::WrongWithin, message).at(location.clone());
    // In `within;` the location is the semicolon, which must not be replaced.
    if within.is_empty() {
        return Some(warning);
    }
    Some(warning.with_fix(Fix::replace(location, package.to_string(), Applicability::NeedsReview)))
}

fn wrong_class_name(db: &dyn Db, text: Text, name: Symbol) -> Option<Diagnostic> {
    let file = parse(db, text);
    if file.top_level().any(|class| class.name == name) {
        return None;
    }
    let class = file.top_level().next()?;
    let range = class.tree.range(class.tree.class()?.ident()?.id());
    let message = format!("the class is called `{}`, but it is stored as `{name}`", class.name);
    Some(Diagnostic::new(Code::WrongWithin, message).at(text.location(db, range)))
}
