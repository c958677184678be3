use insta::assert_snapshot;

use super::*;
use crate::test_folder::TestFolder;

fn files(names: &[&str]) -> Vec<(PathBuf, String)> {
    names.iter().map(|name| (PathBuf::from(name), "new".to_owned())).collect()
}

#[test]
fn a_replaced_file_has_the_usual_permissions_and_no_temporary_file_remains() {
    let folder = TestFolder::with(&[("a", "old"), ("usual", "old")]);
    replace_whole(&folder.path("a"), b"new").unwrap();
    replace_whole(&folder.path("New/b"), b"new").unwrap();
    assert_eq!(folder.listing(), "New/b: new\na: new\nusual: old");

    let permissions = |name| folder.path(name).metadata().unwrap().permissions();
    assert_eq!(permissions("a"), permissions("usual"));
}

#[test]
fn a_failed_replacement_leaves_no_temporary_file() {
    let folder = TestFolder::with(&[("Folder/a", "old")]);
    assert_eq!(replace_whole(&folder.path("Folder"), b"new").unwrap_err()[0].code, Code::WriteFailed);
    assert_eq!(folder.listing(), "Folder/a: old");
}

#[test]
fn saved_content_is_put_back_and_a_new_file_is_removed() {
    let folder = TestFolder::with(&[("a", "old")]);
    for name in ["a", "b"] {
        let saved = SavedContent::of(&folder.path(name));
        write_in_place(&folder.path(name), b"new").unwrap();
        assert_eq!(folder.read(name), "new");
        saved.restore();
    }
    assert_eq!(folder.listing(), "a: old");
}

#[test]
fn a_new_tree_names_its_top_entries() {
    let folder = TestFolder::with(&[]);
    let top = write_new_tree(&folder.root, &files(&["P/a", "P/Q/b", "c"])).unwrap();
    assert_eq!(top, [folder.path("P"), folder.path("c")]);
    assert_eq!(folder.listing(), "P/Q/b: new\nP/a: new\nc: new");
}

#[test]
fn a_new_tree_is_not_merged_into_an_existing_folder() {
    let folder = TestFolder::with(&[("P/other", "old")]);
    assert_snapshot!(folder.describe(&write_new_tree(&folder.root, &files(&["P/a"])).unwrap_err()), @r"
    usage: `P` exists, and is not overwritten
    help: give -o another folder
    ");
}

#[test]
fn a_new_tree_is_removed_after_a_failure() {
    let folder = TestFolder::with(&[("other", "old")]);
    write_new_tree(&folder.root, &files(&["c", "P/twice", "P/twice"])).unwrap_err();
    assert_eq!(folder.listing(), "other: old");
}
