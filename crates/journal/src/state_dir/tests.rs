use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use insta::assert_snapshot;

use super::*;
use crate::test_folder::TestFolder;

const OLD: &str = "Gone/b: old b\na: old a";
const NEW: &str = "New/c: new c\na: new a";

fn old_folder() -> TestFolder {
    TestFolder::with(&[("a", "old a"), ("Gone/b", "old b")])
}

/// Changes one file, removes one and creates one.
fn commit(folder: &TestFolder, hook: Option<&BeforeFileOperation>) -> Result<(), Failure> {
    let files = [
        folder.replacement("a", Some("new a")),
        folder.replacement("Gone/b", None),
        folder.replacement("New/c", Some("new c")),
    ];
    StateDir::open(&folder.root)?.commit(&files, hook)
}

/// A hook that fails each operation whose number, counted from 0, `fails` accepts.
fn failing(kind: io::ErrorKind, fails: impl Fn(usize) -> bool + Send + Sync + 'static) -> BeforeFileOperation {
    let count = AtomicUsize::new(0);
    Arc::new(move || if fails(count.fetch_add(1, Ordering::SeqCst)) { Err(kind.into()) } else { Ok(()) })
}

/// The number of file operations up to the rename that makes the change. Only one sync follows that rename.
fn operations_until_committed() -> usize {
    let count = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&count);
    let hook: BeforeFileOperation = Arc::new(move || {
        counter.fetch_add(1, Ordering::SeqCst);
        Ok(())
    });
    commit(&old_folder(), Some(&hook)).unwrap();
    count.load(Ordering::SeqCst) - 1
}

#[test]
fn a_commit_changes_creates_and_removes_files_and_their_folders() {
    let folder = old_folder();
    commit(&folder, None).unwrap();
    assert_eq!(folder.listing(), NEW);
    assert_eq!(folder.read(".moconv/.gitignore"), "*\n");
}

#[test]
fn the_undo_record_has_format_1() {
    let folder = TestFolder::with(&[("P/a", "old")]);
    StateDir::open(&folder.root).unwrap().commit(&[folder.replacement("P/a", Some("new"))], None).unwrap();
    assert_snapshot!(folder.read(".moconv/undo"), @r#"
    {"format":1,"action":"convert","files":[{"path":"P/a","size":3,"before":"1bcbfc1be90c1b300f3ca07a8cc8bf40","after":"4268207a5959016d4db73088ace631b8","mode":null}]}
    old
    "#);
}

#[test]
fn a_failure_of_any_operation_rolls_back() {
    for failed in 0..operations_until_committed() {
        let folder = old_folder();
        let hook = failing(io::ErrorKind::StorageFull, move |number| number == failed);
        assert_eq!(commit(&folder, Some(&hook)).unwrap_err()[0].code, Code::WriteFailed);
        assert_eq!(folder.listing(), OLD, "operation {failed}");
        assert!(!state_folder(&folder.root).exists());
    }
}

#[test]
fn a_failure_after_the_record_is_renamed_keeps_the_change() {
    let last = operations_until_committed();
    let folder = old_folder();
    commit(&folder, Some(&failing(io::ErrorKind::StorageFull, move |number| number >= last))).unwrap();
    assert_eq!(folder.listing(), NEW);
}

#[test]
fn an_interrupt_does_not_stop_the_rollback() {
    for first in 0..operations_until_committed() {
        let folder = old_folder();
        let hook = failing(io::ErrorKind::Interrupted, move |number| number >= first);
        let failure = commit(&folder, Some(&hook)).unwrap_err();
        assert_eq!(folder.describe(&failure), "write-failed: the run was interrupted\nhelp: every file is as it was");
        assert_eq!(folder.listing(), OLD, "operation {first}");
    }
}

#[test]
fn the_next_run_completes_a_rollback_that_failed() {
    // If the very first operation fails, nothing is left to recover from.
    for first in 1..operations_until_committed() {
        let folder = old_folder();
        commit(&folder, Some(&failing(io::ErrorKind::StorageFull, move |number| number >= first))).unwrap_err();
        assert!(has_interrupted_run(&folder.root));

        let notes = StateDir::recover_around(&folder.path("a")).unwrap();
        assert_eq!(notes[0].code, Code::Recovered);
        assert_eq!(folder.listing(), OLD, "operation {first}");
    }
}

#[test]
fn recovery_keeps_a_file_that_was_edited_after_the_crash() {
    let folder = old_folder();
    commit(&folder, None).unwrap();
    fs::rename(folder.path(".moconv/undo"), folder.path(".moconv/pending")).unwrap();
    folder.write("a", "edited");

    assert!(StateDir::open(&folder.root).unwrap().files_may_have_changed());
    assert_eq!(folder.listing(), "Gone/b: old b\na: edited");
}

#[test]
fn a_file_that_changed_after_it_was_read_stops_the_commit() {
    let folder = old_folder();
    let files = [folder.replacement("Gone/b", None), folder.replacement("a", Some("new a"))];
    folder.write("a", "edited");

    let failure = StateDir::open(&folder.root).unwrap().commit(&files, None).unwrap_err();
    assert_snapshot!(folder.describe(&failure), @r"
    write-failed: `a` was changed by something else after it was read
    help: every file is as it was
    ");
    assert_eq!(folder.listing(), "Gone/b: old b\na: edited");
}

#[test]
fn only_one_run_holds_the_lock() {
    let folder = old_folder();
    let state = StateDir::open(&folder.root).unwrap();
    assert!(!state.files_may_have_changed());
    assert!(try_lock(&folder.root).unwrap().is_none());
    drop(state);
    assert!(!state_folder(&folder.root).exists());
    assert!(try_lock(&folder.root).unwrap().is_some());
}

#[cfg(unix)]
#[test]
fn a_changed_or_moved_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let folder = old_folder();
    fs::set_permissions(folder.path("a"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::set_permissions(folder.path("Gone/b"), fs::Permissions::from_mode(0o750)).unwrap();
    let files = [
        folder.replacement("a", Some("new a")),
        folder.replacement("Gone/b", None),
        folder.replacement("New/b", Some("old b")),
    ];
    StateDir::open(&folder.root).unwrap().commit(&files, None).unwrap();
    assert_eq!(mode_of(&folder.path("a")), Some(0o640));
    assert_eq!(mode_of(&folder.path("New/b")), Some(0o750));
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_stays_a_link() {
    let folder = TestFolder::with(&[("target", "old")]);
    std::os::unix::fs::symlink("target", folder.path("link")).unwrap();
    StateDir::open(&folder.root).unwrap().commit(&[folder.replacement("link", Some("new"))], None).unwrap();
    assert!(folder.path("link").is_symlink());
    assert_eq!(folder.read("target"), "new");
}
