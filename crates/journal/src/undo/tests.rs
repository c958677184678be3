use insta::assert_snapshot;

use super::*;
use crate::test_folder::TestFolder;

const OLD: &str = "P/a: old a\nP/b: old b\nother: untouched";

/// A folder in which a conversion of `P` has changed, removed and created a file, and has written a history.
fn converted_folder() -> TestFolder {
    let folder = TestFolder::with(&[("P/a", "old a"), ("P/b", "old b"), ("other", "untouched")]);
    let files = [
        folder.replacement("P/a", Some("new a")),
        folder.replacement("P/b", None),
        folder.replacement("P/New/c", Some("new c")),
        folder.replacement("P/.moconv/ledger.json", Some("{}")),
    ];
    StateDir::open(&folder.path("P")).unwrap().commit(&files, None).unwrap();
    folder
}

fn refusal(folder: &TestFolder, path: &str) -> String {
    folder.describe(&undo(&folder.path(path), EditedFiles::Refuse, None).unwrap_err())
}

#[test]
fn undo_restores_the_files_and_leaves_no_state() {
    let folder = converted_folder();
    let undone = undo(&folder.path("P"), EditedFiles::Refuse, None).unwrap();
    assert_eq!(undone.restored, ["P/a", "P/b", "P/New/c"].map(|name| folder.path(name)));
    assert_eq!(folder.listing(), OLD);
    assert!(!folder.path("P/.moconv").exists());
}

#[test]
fn the_record_is_found_from_a_converted_file_and_from_the_folder_above() {
    for path in ["P/a", "."] {
        let folder = converted_folder();
        undo(&folder.path(path), EditedFiles::Refuse, None).unwrap();
        assert_eq!(folder.listing(), OLD, "{path}");
    }
}

#[test]
fn an_edited_file_is_restored_only_on_request() {
    let folder = converted_folder();
    folder.write("P/a", "edited");
    assert_snapshot!(refusal(&folder, "P"), @r"
    edited-since: these files have been edited or removed since the conversion:
      P/a
    help: `moconv undo --force` restores them too, and loses those edits
    ");
    assert_eq!(folder.read("P/New/c"), "new c");

    undo(&folder.path("P"), EditedFiles::Overwrite, None).unwrap();
    assert_eq!(folder.listing(), OLD);
}

#[test]
fn an_undo_cannot_be_undone() {
    let folder = converted_folder();
    undo(&folder.path("P"), EditedFiles::Refuse, None).unwrap();
    assert_snapshot!(refusal(&folder, "P"), @r"
    usage: there is no conversion to undo in `P`
    help: give the path that was converted; only the last conversion there can be undone
    ");
}

#[test]
fn undo_after_an_interrupted_run_only_rolls_that_run_back() {
    let folder = converted_folder();
    fs::rename(folder.path("P/.moconv/undo"), folder.path("P/.moconv/pending")).unwrap();
    let undone = undo(&folder.path("P"), EditedFiles::Refuse, None).unwrap();
    assert_snapshot!(folder.describe(&undone.notes), @"recovered: an earlier run in `P` was interrupted; its changes have been rolled back");
    assert_eq!(folder.listing(), OLD);
}

#[test]
fn a_damaged_record_is_reported() {
    let folder = converted_folder();
    folder.write("P/.moconv/undo", "nonsense");
    assert_snapshot!(refusal(&folder, "P"), @"bad-record: cannot read `P/.moconv/undo`: it is damaged");
}
