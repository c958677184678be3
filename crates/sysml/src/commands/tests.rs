//! Files in a temporary folder in, and the diagnostics of a command out.

use std::fs;
use std::path::{Path, PathBuf};

use insta::assert_snapshot;
use moconv_diagnostics::Failure;
use moconv_project::Options;

use super::{Translated, export_package, import_file};
use crate::xmi::Dialect;

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn export(&self, package: &str, output: &str) -> String {
        let options = Options { paths: vec![self.path(package)], ..Options::default() };
        describe(export_package(options, &self.path(output), Dialect::Papyrus))
    }

    fn import(&self, input: &str) -> String {
        describe(import_file(&self.path(input), &self.path("back")))
    }
}

/// What was written, and then the diagnostics. Each path is shortened to its last part.
fn describe(result: Result<Translated, Failure>) -> String {
    let show = |path: &Path| path.file_name().unwrap().display().to_string();
    let (written, diagnostics) = match result {
        Ok(translated) => (translated.written, translated.diagnostics),
        Err(failure) => (Vec::new(), failure),
    };
    let files = written.iter().map(|path| format!("wrote {}", show(path)));
    let findings = diagnostics.iter().map(|it| format!("{:?}: {}", it.severity, it.message.render(show)));
    files.chain(findings).collect::<Vec<_>>().join("\n")
}

#[test]
fn an_export_names_a_missing_library_and_a_folder_that_is_not_a_package() {
    let folder = Folder::with(&[
        ("P/package.mo", r#"package P annotation(uses(Lib(version="1"))); end P;"#),
        ("P/Loose/M.mo", "within P.Loose; model M end M;"),
    ]);
    assert_snapshot!(folder.export("P", "P.uml"), @"
    wrote P.uml
    wrote SysML4Modelica.profile.uml
    Note: the library Lib was not found, so its classes are exported by name only
    Warning: the classes in `Loose` are left out, because the folder is not a package
    ");
}

#[test]
fn an_export_does_not_replace_a_modelica_file() {
    let folder = Folder::with(&[("M.mo", "model M end M;")]);
    assert_snapshot!(folder.export("M.mo", "M.mo"), @"Error: the export is plain XMI, so it cannot be a .mo file");
}

#[test]
fn an_import_warns_of_a_removed_name_but_not_of_a_library() {
    let folder = Folder::with(&[("M.mo", "model M Real a; Real b = a + Lib.c; Lib.T t; end M;")]);
    folder.export("M.mo", "M.uml");
    let xmi = fs::read_to_string(folder.path("M.uml")).unwrap();
    let lines_without_a: Vec<&str> = xmi.lines().filter(|line| !line.contains("ame=\"a\"")).collect();
    fs::write(folder.path("M.uml"), lines_without_a.join("\n")).unwrap();
    assert_snapshot!(folder.import("M.uml"), @"
    wrote M.mo
    Warning: cannot find `a`
    ");
}

#[test]
fn an_import_overwrites_nothing() {
    let folder = Folder::with(&[("M.mo", "model M end M;"), ("back/M.mo", "mine")]);
    folder.export("M.mo", "M.uml");
    assert_snapshot!(folder.import("M.uml"), @"Error: `M.mo` exists, and is not overwritten");
    assert_eq!(fs::read_to_string(folder.path("back/M.mo")).unwrap(), "mine");
}

#[test]
fn a_folder_cannot_be_imported() {
    assert_snapshot!(Folder::with(&[("models/M.mo", "")]).import("models"), @"Error: cannot import `models`: it is not a regular file");
}
