//! Whether a file can be converted at all.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, LineIndex, Severity};
use moconv_parser::{NamePath, TextRange};
use moconv_source::{Db, parse};

use crate::database::Database;
use crate::inputs::{FileKind, InputFile, Inputs};

/// Later errors of a file mostly follow from the first.
const SHOWN: usize = 3;

/// What is wrong with a file as it is stored, and whether it must therefore be left alone.
pub(crate) fn examine(db: &Database, inputs: &Inputs, unit: &InputFile) -> (Vec<Diagnostic>, bool) {
    let project = unit.project.map(|project| &inputs.projects[project]);
    let mut faults = match unit.kind {
        FileKind::Script => return (Vec::new(), false),
        FileKind::Encrypted => {
            let error =
                Diagnostic::new(Code::Encrypted, format!("`{}` is encrypted, and cannot be read", unit.path.display()));
            vec![error.help("convert the source that it was made from")]
        }
        FileKind::Model => faults(db, unit),
    };
    // Resources hold templates and samples, which need not be valid Modelica.
    if project
        .is_some_and(|project| project.host.is_some() && unit.enclosing.is_empty() && is_resource(inputs, project))
    {
        faults.truncate(1);
        for fault in &mut faults {
            fault.severity = Severity::Warning;
            fault.help.push("the file lies among the resources of a package, and is left as it is".into());
        }
    }
    if !faults.is_empty() {
        return (faults, true);
    }
    (Vec::from_iter(misplacement(db, inputs, unit)), false)
}

fn is_resource(inputs: &Inputs, project: &crate::inputs::Project) -> bool {
    let host =
        project.host.map(|host| &inputs.projects[host].path).filter(|host| host.ends_with(moconv_files::PACKAGE_FILE));
    host.and_then(|host| host.parent()).is_some_and(|folder| project.path.starts_with(folder))
}

fn faults(db: &Database, unit: &InputFile) -> Vec<Diagnostic> {
    let text = moconv_source::stored_text(db, &unit.path);
    if let Err(error) = text.content(db) {
        return vec![Diagnostic::new(Code::Unreadable, format!("cannot read `{}`: {error}", unit.path.display()))];
    }
    let (errors, source) = (&parse(db, text).errors, text.source(db));
    if errors.is_empty() {
        return Vec::new();
    }
    let lines = LineIndex::new(source);
    if let Some(error) = merge_conflict(&unit.path, source) {
        return vec![error];
    }
    let diagnostic = |range: TextRange, message: &str| {
        Diagnostic::new(Code::Syntax, message).at(lines.location(unit.path.clone(), range))
    };
    errors.iter().take(SHOWN).map(|error| diagnostic(error.range, &error.message)).collect()
}

/// The cause of the syntax errors in a text, if it is this one.
pub(crate) fn merge_conflict(path: &Arc<Path>, source: &str) -> Option<Diagnostic> {
    let starts_line = |at: &usize| *at == 0 || matches!(source.as_bytes()[at - 1], b'\n' | b'\r');
    let at = source.match_indices("<<<<<<<").map(|(at, _)| at).find(starts_line)?;
    let error = Diagnostic::new(Code::MergeConflict, "the file holds the markers of a merge conflict");
    Some(
        error
            .at(LineIndex::new(source).location(path.clone(), moconv_parser::byte_range(at..at + 7)))
            .help("resolve the conflict first"),
    )
}

fn misplacement(db: &Database, inputs: &Inputs, unit: &InputFile) -> Option<Diagnostic> {
    let (project, (_, inner)) = (&inputs.projects[unit.project?], unit.enclosing.split_first()?);
    let text = moconv_source::stored_text(db, &unit.path);
    let file = parse(db, text);
    let expected: NamePath = project
        .within
        .iter()
        .copied()
        .chain([project.classes.first()?.0])
        .chain(inner.iter().map(|(name, _)| *name))
        .collect();
    let (range, message) = match (&file.within, file.top_level().next()) {
        (Some((within, range)), _) if *within != expected => {
            (*range, format!("`within` says `{within}`, but the file lies in the folder of `{expected}`"))
        }
        (_, Some(class)) if file.top_level().all(|class| class.name != unit.stem()) => {
            let name = class.tree.root().first_child()?;
            (
                class.tree.range(name.id()),
                format!("the class is called `{}`, but is stored as `{}`", class.name, unit.stem()),
            )
        }
        _ => return None,
    };
    let place = LineIndex::new(text.source(db)).location(unit.path.clone(), range);
    Some(Diagnostic::new(Code::WrongWithin, message).at(place).help("names are looked up by where the file lies"))
}
