//! Converts the names in the files that go with a model: scripts, the files of regression tests, and translations.
//!
//! The name of a result is converted only if the file, or a model that names the file, shows which model it belongs to.

mod dotted_name;
mod editor;
mod modifiers;
mod regression;
mod script;
mod script_tokens;
#[cfg(test)]
mod tests;
mod translation;

use std::path::Path;

use moconv_files::{Companion, FileKind};
use moconv_parser::{NamePath, Symbol};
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
    match file.models {
        [] => edits_for(model_named_by_path(file.path, package.name(db), &planner).as_ref()),
        [first, others @ ..] => {
            others.iter().fold(edits_for(Some(first)), |edits, other| edits.agreed_with(edits_for(Some(other))))
        }
    }
}

/// The model of a script such as `Plant.Tests.Pump.mos`, or `Scripts/Dymola/Tests/Pump.mos` in the library `Plant`.
fn model_named_by_path(path: &Path, library: Symbol, planner: &ScriptPlanner<'_>) -> Option<NamePath> {
    let name = NamePath::parse(path.file_stem()?.to_str()?)?;
    if name.len() > 1 {
        return Some(name);
    }
    let scripts = path.ancestors().find(|folder| folder.ends_with("Scripts/Dymola"))?;
    let packages = path.parent()?.strip_prefix(scripts).ok()?.iter().map(|it| Symbol::new(&it.to_string_lossy()));
    let model: NamePath = [library].into_iter().chain(packages).chain([name.leaf()]).collect();
    planner.is_class(&model).then_some(model)
}
