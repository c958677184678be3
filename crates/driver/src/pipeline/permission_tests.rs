//! Files and folders that the system refuses to read. The tests may run as root, so a storage plays the system's part.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use insta::assert_snapshot;
use moconv_files::{Entry, EntryKind, Memory, Storage};
use moconv_project::Options;
use moconv_source::Mutability;

use crate::Session;
use crate::test_files::{files_with, options, path, show_path};

/// `refused` is as if it had no permissions: it can be seen, but not read or entered.
struct Refusing {
    files: Arc<Memory>,
    refused: PathBuf,
}

impl Refusing {
    fn enter(&self, path: Option<&Path>) -> io::Result<&Memory> {
        if path.is_some_and(|path| path.starts_with(&self.refused)) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        Ok(&self.files)
    }
}

impl Storage for Refusing {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.enter(Some(path))?.read(path)
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.enter(Some(path))?.list(path)
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.enter(path.parent())?.kind(path)
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.enter(path.parent())?.canonical(path)
    }
}

/// The changed files or "failed", and then the diagnostics.
fn check(refused: &str, options: Options) -> String {
    let files = files_with(&[
        ("P/A.mo", "within P; model A Lib.Box b(density=1); end A;"),
        ("P/User.mo", "within P; model User Sub.B s(b(density=1)); end User;"),
        ("P/Sub/package.mo", "within P; package Sub end Sub;"),
        ("P/Sub/B.mo", "within P.Sub; model B Lib.Box b; end B;"),
        ("P/run.mos", r#"simulateModel("P.A");"#),
        ("installed/Other.mo", "package Other end Other;"),
    ]);
    let storage = Arc::new(Refusing { files, refused: path(refused) });
    let (mut shown, diagnostics) = match Session::new(storage, options, Mutability::Fixed).run() {
        Ok(outcome) => (outcome.changed_files.iter().map(|file| show_path(&file.path)).collect(), outcome.diagnostics),
        Err(failure) => (vec!["failed".to_owned()], failure),
    };
    shown.extend(diagnostics.iter().map(|it| format!("{:?} {}", it.severity, it.code.name())));
    shown.join(", ")
}

#[test]
fn a_refused_part_of_a_package_stops_the_run() {
    for refused in ["P", "P/package.mo", "P/A.mo", "P/Sub", "P/Sub/package.mo"] {
        assert!(check(refused, options()).starts_with("failed, Error unreadable"), "{refused}");
    }
}

#[test]
fn a_refused_simulation_script_is_an_error_that_stops_no_model() {
    assert_snapshot!(check("P/run.mos", options()), @"P/A.mo, P/User.mo, P/package.mo, Error unreadable");
}

#[test]
fn keep_going_keeps_uses_and_the_users_of_a_folder_that_cannot_be_listed() {
    let shown = check("P/Sub", Options { keep_going: true, ..options() });
    assert_snapshot!(shown, @"P/A.mo, Error unreadable, Note uses-kept, Error deferred");
}

#[test]
fn a_refused_library_or_script_stops_the_run() {
    assert_snapshot!(check("lib", options()), @"failed, Error unreadable");
    assert_snapshot!(check("lib/Lib.mo", options()), @"failed, Error unreadable");
    assert_snapshot!(check("lib/second.mos", options()), @"failed, Error bad-script");
}

#[test]
fn a_refused_default_place_is_a_warning() {
    let shown = check("installed", Options { default_places: vec![path("installed")], ..options() });
    assert_snapshot!(shown, @"P/A.mo, P/User.mo, P/package.mo, Warning unreadable");
}
