//! Turns the safe fixes of a check into the new contents of files.

use std::collections::BTreeMap;
use std::path::Path;

use moconv_diagnostics::{Applicability, Code, Diagnostic, Failure, Fix};
use moconv_journal::Replacement;
use moconv_plan::ChangeKind;
use moconv_project::{Db, Inputs};
use moconv_source::{Edit, apply_edits, stored_text};

use crate::outcome::{ClassStatus, Outcome, invalid_edit};

#[derive(Default)]
pub struct Fixes {
    /// Sorted by path.
    pub files: Vec<Replacement>,
    /// How many findings they fix.
    pub count: usize,
}

/// `db` has made the diagnostics. No file outside the inputs changes, and none behind a symbolic link.
///
/// A fix that meets an earlier one is left out. A check of the result offers it again.
pub(crate) fn safe_fixes(db: &dyn Db, inputs: &Inputs, diagnostics: &[Diagnostic]) -> Result<Fixes, Failure> {
    let mut fixes = Fixes::default();
    let mut by_file: BTreeMap<&Path, Vec<(Code, Edit)>> = BTreeMap::new();
    let is_own = |path: &Path| inputs.covers(path) && db.files().storage().canonical(path).is_ok_and(|it| it == path);
    for diagnostic in diagnostics {
        let Some(Fix { applicability: Applicability::Safe, edits, .. }) = &diagnostic.fix else { continue };
        if !edits.iter().all(|edit| is_own(&edit.location.path)) {
            continue;
        }
        // Several lines can be added at one place. But the text for a new line depends on the line before it, and each
        // of two new entries of `uses` may create the annotation.
        let meets_earlier = edits.iter().any(|edit| {
            let mut earlier = by_file.get(&*edit.location.path).into_iter().flatten();
            earlier.any(|(code, other)| match other.range.intersect(edit.location.range) {
                _ if *code == Code::MissingUses => diagnostic.code == Code::MissingUses,
                Some(common) => !common.is_empty() || (other.text.is_empty() && !edit.text.is_empty()),
                None => false,
            })
        });
        if !meets_earlier {
            fixes.count += 1;
            for edit in edits {
                let new = (diagnostic.code, Edit::new(edit.location.range, edit.text.clone()));
                by_file.entry(&edit.location.path).or_default().push(new);
            }
        }
    }
    for (path, edits) in by_file {
        let mut edits: Vec<Edit> = edits.into_iter().map(|(_, edit)| edit).collect();
        Edit::sort(&mut edits);
        let (text, encoding) =
            stored_text(db, path).content(db).as_ref().map_err(|it| Diagnostic::unreadable(path, it))?;
        let fixed = apply_edits(text, &edits).map_err(|error| invalid_edit(path, error))?;
        let after = encoding.encode(&fixed).ok_or_else(|| {
            Diagnostic::unwritable(path, format!("its encoding, {}, lacks a character of the fix", encoding.name()))
        })?;
        fixes.files.push(Replacement::new(path.to_owned(), encoding.encode(text), Some(after)));
    }
    Ok(fixes)
}

/// Marks a new entry of `uses` as safe if `conversion`, a conversion of the same inputs, leaves the code as it is.
///
/// The code is then right for the version that was found, whichever one it was written for.
pub fn confirm_uses(diagnostics: &mut [Diagnostic], conversion: &Outcome) {
    for diagnostic in diagnostics.iter_mut().filter(|it| it.code == Code::MissingUses) {
        let (Some(fix), Some(location)) = (&mut diagnostic.fix, &diagnostic.location) else { continue };
        let place = moconv_files::package_folder(&location.path).unwrap_or(&location.path);
        let changes = conversion.changed_files.iter().filter(|file| file.path.starts_with(place));
        let has_changes = changes.flat_map(|file| &file.result.counts).any(|(kind, _)| *kind != ChangeKind::Version);
        let is_there = |it: &Diagnostic| it.location.as_ref().is_none_or(|other| other.path.starts_with(place));
        let has_errors = conversion.diagnostics.iter().any(|it| it.is_error() && is_there(it));
        let stays = conversion.classes.iter().any(|class| class.path == place && class.status == ClassStatus::Stays);
        if !has_changes && !has_errors && !stays {
            fix.applicability = Applicability::Safe;
        }
    }
}
