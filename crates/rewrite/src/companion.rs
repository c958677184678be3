//! Converts the names in the files that go with a model: scripts, the files of regression tests, and translations.
//!
//! The name of a result is converted only if the file, or a model that names the file, shows which model it belongs to.

mod dotted_name;
mod editor;
mod regression;
mod script;
mod script_tokens;
#[cfg(test)]
mod tests;
mod translation;

use std::path::Path;

use moconv_files::{Companion, FileKind};
use moconv_parser::NamePath;
use moconv_plan::ScriptPlanner;
use moconv_resolve::{Db, PackageId};

use self::editor::Editor;
pub use self::editor::{CompanionEdit, CompanionEdits};
pub use self::regression::model_spelled_as;
pub use self::script::{ResultFiles, loaded_versions, override_files};

#[derive(Clone, Copy)]
pub struct CompanionFile<'a> {
    pub path: &'a Path,
    pub kind: FileKind,
    /// The models that name the file.
    pub models: &'a [NamePath],
    pub result_files: ResultFiles,
}

/// The edits of `text`, which is the content of `file`. Names are looked up as they would be in `package`.
pub fn companion_edits<'db>(
    db: &'db dyn Db,
    package: PackageId<'db>,
    file: CompanionFile<'_>,
    text: &str,
) -> CompanionEdits {
    let Some(planner) = ScriptPlanner::new(db, package) else { return CompanionEdits::default() };
    let edits_for = |model: Option<&NamePath>| {
        let mut editor = Editor::new(&planner, text);
        match file.kind {
            FileKind::Companion(Companion::Translation) => translation::convert(&mut editor),
            FileKind::Companion(kind) => regression::convert(&mut editor, kind, file.path, package.name(db), model),
            _ => script::convert(&mut editor, model.cloned(), file.result_files),
        }
        editor.finish()
    };
    // A script such as `Plant.Pump.mos` is named after its model.
    let stem = file.path.file_stem().and_then(|stem| NamePath::parse(stem.to_str()?));
    match (file.models, stem.filter(|name| name.len() > 1)) {
        ([], named) => edits_for(named.as_ref()),
        ([first, others @ ..], _) => {
            others.iter().fold(edits_for(Some(first)), |edits, other| edits.agreed_with(edits_for(Some(other))))
        }
    }
}
