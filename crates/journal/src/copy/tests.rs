use insta::assert_snapshot;

use super::*;
use crate::test_folder::TestFolder;

fn input_folder() -> TestFolder {
    TestFolder::with(&[("in/a", "old"), ("in/Sub/data", "data"), ("in/.git/config", "hidden"), ("lib/x", "library")])
}

/// Copies `inputs` to `out`. The conversion changes `in/a`, and `lib` is a library.
fn copy(folder: &TestFolder, inputs: &[&str], out: &str, changed: Option<&[PathBuf]>) -> Result<Copied, Failure> {
    let layout = if inputs.len() == 1 { CopyLayout::FolderContent } else { CopyLayout::NamedInputs };
    let inputs: Vec<PathBuf> = inputs.iter().map(|input| folder.path(input)).collect();
    let is_library = |path: &Path| path == folder.path("lib");
    let copy = ConvertedCopy { inputs: &inputs, layout, out: &folder.path(out), is_library: &is_library, changed };
    copy.write(&Histories::default(), &RunChanges::default(), |_| Ok(vec![folder.replacement("in/a", Some("new"))]))
}

fn refusal(inputs: &[&str], out: &str) -> String {
    let folder = input_folder();
    folder.write("other/a", "same name");
    let before = folder.listing();
    let failure = copy(&folder, inputs, out, None).unwrap_err();
    assert_eq!(folder.listing(), before);
    folder.describe(&failure)
}

#[test]
fn a_copy_holds_the_converted_files_and_the_resources_but_no_hidden_folder() {
    let folder = input_folder();
    assert_eq!(copy(&folder, &["in"], "out", None).unwrap(), Copied { written: 2, removed: 0 });
    assert_snapshot!(folder.listing(), @r"
    in/.git/config: hidden
    in/Sub/data: data
    in/a: old
    lib/x: library
    out/Sub/data: data
    out/a: new
    ");
    assert_eq!(folder.read("out/.moconv/copy"), "Sub/data\na\n");
}

#[test]
fn several_inputs_keep_their_names() {
    let folder = input_folder();
    copy(&folder, &["in/a", "in/Sub"], "out", None).unwrap();
    assert_eq!(folder.read("out/.moconv/copy"), "Sub/data\na\n");
}

#[test]
fn a_copy_inside_the_input_is_not_copied_into_itself() {
    let folder = input_folder();
    copy(&folder, &["in"], "in/out", None).unwrap();
    assert_eq!(copy(&folder, &["in"], "in/out", None).unwrap(), Copied::default());
}

#[test]
fn a_later_run_removes_only_the_files_that_it_had_copied() {
    let folder = input_folder();
    copy(&folder, &["in"], "out", None).unwrap();
    fs::remove_dir_all(folder.path("in/Sub")).unwrap();
    folder.write("out/notes", "by the user");

    assert_eq!(copy(&folder, &["in"], "out", None).unwrap(), Copied { written: 0, removed: 1 });
    assert!(!folder.path("out/Sub").exists());
    assert_eq!(folder.read("out/notes"), "by the user");
}

#[test]
fn with_a_list_of_changes_only_those_and_the_missing_files_are_written() {
    let folder = input_folder();
    copy(&folder, &["in"], "out", None).unwrap();
    folder.write("in/Sub/data", "new data");
    fs::remove_file(folder.path("out/a")).unwrap();

    copy(&folder, &["in"], "out", Some(&[])).unwrap();
    assert_eq!([folder.read("out/a"), folder.read("out/Sub/data")], ["new", "data"]);
    copy(&folder, &["in"], "out", Some(&[folder.path("in/Sub")])).unwrap();
    assert_eq!(folder.read("out/Sub/data"), "new data");
}

#[test]
fn a_folder_with_other_files_is_refused() {
    assert_snapshot!(refusal(&["in"], "other"), @r"
    usage: `other` was not made by moconv, and is not overwritten
    help: give --out a new folder
    ");
}

#[test]
fn a_folder_inside_a_library_is_refused() {
    assert_snapshot!(refusal(&["in"], "lib/out"), @r"
    usage: `lib/out` lies in a library given with -L, which is never written
    help: give --out a new folder
    ");
}

#[test]
fn two_inputs_with_one_name_are_refused() {
    assert_snapshot!(refusal(&["in/a", "other/a"], "out"), @r"
    usage: `out` cannot hold two inputs with the same name
    help: give --out a new folder
    ");
}

#[test]
fn an_earlier_copy_that_holds_the_input_is_refused() {
    let folder = input_folder();
    copy(&folder, &["in"], "out", None).unwrap();
    assert_snapshot!(folder.describe(&copy(&folder, &["out/Sub"], "out", None).unwrap_err()), @r"
    usage: `out` holds the input
    help: give --out a new folder
    ");
}
