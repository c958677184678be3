//! Checks whether a file can be converted at all, before any pass runs on it.

use moconv_diagnostics::{Code, Diagnostic, Severity, message};
use moconv_files::{FileKind, Unreadable, is_package_file};
use moconv_source::TextVersion;
use moconv_verify::{misplacement, missing_content, read_errors};

use super::model::{InputFile, Inputs};
use crate::db::Db;

#[derive(Default)]
pub struct Preflight {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the file must be left as it is.
    pub is_unusable: bool,
}

pub fn preflight(db: &dyn Db, inputs: &Inputs, file: &InputFile) -> Preflight {
    let mut errors = match file.kind {
        FileKind::Script | FileKind::Companion(_) => return Preflight::default(),
        FileKind::Encrypted => {
            let error =
                Diagnostic::new(Code::Encrypted, message!["`", &file.path, "` is encrypted, and cannot be read"]);
            vec![error.help("convert the source that it was made from")]
        }
        FileKind::Model => {
            let text = db.files().text(db, file.file, TextVersion::STORED);
            missing_content(db, text).map_or_else(|| read_errors(db, text), |error| vec![error])
        }
    };
    if errors.is_empty() {
        return Preflight { diagnostics: Vec::from_iter(check_place(db, inputs, file)), is_unusable: false };
    }
    // Resources hold templates and samples, which need not be valid Modelica.
    if is_resource(inputs, file) && !is_refused_by_the_system(db, file) {
        let help = "the file is one of the resources of a package, and is left as it is";
        errors = vec![errors.swap_remove(0).with_severity(Severity::Warning).help(help)];
    } else if errors[0].code == Code::NoClass && !file.is_member() && !is_package_file(&file.path) {
        // Such a file hides nothing, and is often a class that was commented out.
        errors[0].severity = Severity::Warning;
    }
    Preflight { diagnostics: errors, is_unusable: true }
}

fn is_refused_by_the_system(db: &dyn Db, file: &InputFile) -> bool {
    matches!(db.files().text(db, file.file, TextVersion::STORED).content(db), Err(Unreadable::Io(_)))
}

/// Whether a file lies inside the folder of a package without being a member of it.
fn is_resource(inputs: &Inputs, file: &InputFile) -> bool {
    file.enclosing.is_empty() && file.project.is_some_and(|project| inputs.is_resource(project))
}

/// A warning if a member of a package has the wrong `within` clause or the wrong name.
fn check_place(db: &dyn Db, inputs: &Inputs, file: &InputFile) -> Option<Diagnostic> {
    let package = inputs.package_of(file)?;
    misplacement(db, db.files().text(db, file.file, TextVersion::STORED), &package, file.stem())
}
