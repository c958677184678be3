//! Checks a file as a whole: whether it can be read and parsed, and whether it is stored in the right place.

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, LineIndex, message};
use moconv_files::{class_stem, package_folder};
use moconv_parser::{ClassTree, NamePath, Symbol, TextRange, byte_range, sym};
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
    let message = format!("the class is called `{}`, but it is stored as `{name}`", class.name);
    Some(Diagnostic::new(Code::WrongWithin, message).at(text.location(db, range_of_name(class))))
}

pub(crate) fn range_of_name(class: &ClassTree) -> TextRange {
    let ident = class.tree.class().and_then(|class| class.ident());
    class.tree.range(ident.map_or(class.tree.root().id(), |ident| ident.id()))
}

/// Where a file is stored.
pub enum FilePlace {
    /// In the folder of this package, under this name.
    Member(NamePath, Symbol),
    /// Outside any package.
    TopLevel,
    /// The same, and the package that its `within` clause names does not exist.
    WithoutPackage,
}

/// The faults in how a file is stored that do not hinder a conversion, although other tools may refuse the file.
pub fn check_storage(db: &dyn Db, text: Text, place: &FilePlace) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    match place {
        FilePlace::Member(package, name) => {
            warnings.extend(missing_within(db, text, package));
            warnings.extend(extra_classes(db, text, *name));
        }
        FilePlace::WithoutPackage => {
            warnings.extend(parse(db, text).within.as_ref().map(|(package, range)| {
                let message =
                    format!("`within` says `{package}`, but the file is in no package, and none has that name");
                let warning = Diagnostic::new(Code::WrongWithin, message).at(text.location(db, *range));
                warning.help("move the file into that package, give that package too, or remove the name")
            }));
        }
        FilePlace::TopLevel => {
            warnings.extend(misnamed_library(db, text));
            let first = parse(db, text).top_level().next();
            if let (Some(first), Some(_)) = (first, package_folder(text.path(db))) {
                warnings.extend(extra_classes(db, text, first.name));
            }
        }
    }
    warnings
}

fn missing_within(db: &dyn Db, text: Text, package: &NamePath) -> Option<Diagnostic> {
    let file = parse(db, text);
    if file.within.is_some() {
        return None;
    }
    let line_break = if text.source(db).contains("\r\n") { "\r\n" } else { "\n" };
    let clause = format!("within {package};");
    let fix = Fix::replace(text.location(db, TextRange::default()), clause.clone() + line_break, Applicability::Safe);
    let message = format!("the file has no `within` clause, but it is in the folder of `{package}`");
    let warning = Diagnostic::new(Code::WrongWithin, message)
        .at(text.location(db, range_of_name(file.top_level().next()?)))
        .help(format!("start the file with `{clause}`"))
        .with_fix(Fix { title: format!("add `{clause}`"), ..fix });
    Some(warning)
}

/// A warning for each class of the file but the one that is called `name`, or else the first one.
fn extra_classes(db: &dyn Db, text: Text, name: Symbol) -> Vec<Diagnostic> {
    let mut classes: Vec<&ClassTree> = parse(db, text).top_level().collect();
    if classes.len() < 2 {
        return Vec::new();
    }
    let main = classes.remove(classes.iter().position(|class| class.name == name).unwrap_or(0)).name;
    let warning = |class: &ClassTree| {
        Diagnostic::new(Code::ExtraClass, format!("the file of `{main}` also holds the class `{}`", class.name))
            .at(text.location(db, range_of_name(class)))
            .help("a file of a package must hold exactly one class, so move this one into a file of its own")
    };
    classes.into_iter().map(warning).collect()
}

/// Tools find a library by its file or folder, which is `Lib` or `Lib 1.0` ("Mapping of Versions to File System").
fn misnamed_library(db: &dyn Db, text: Text) -> Option<Diagnostic> {
    let file = parse(db, text);
    let class = file.top_level().next()?;
    // Tools open a single model from a file of any name.
    let has_version = class.tree.class()?.annotation_entries_named(sym::version).next().is_some();
    if !has_version && package_folder(text.path(db)).is_none() {
        return None;
    }
    let stem = class_stem(text.path(db)).to_str()?;
    // Whoever clones a repository chooses the name of its top folder.
    let is_repository = package_folder(text.path(db)).is_some_and(|it| db.files().storage().exists(&it.join(".git")));
    if is_repository || stem.split(' ').next() == Some(class.name.as_str()) {
        return None;
    }
    let warning = wrong_class_name(db, text, Symbol::new(stem))?;
    Some(warning.help("tools search for a library by the name of its file or folder"))
}
