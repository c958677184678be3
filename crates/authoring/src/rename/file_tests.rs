//! Renames whose result depends on the names of files, on what else a folder holds, or on line ends.

use std::io;
use std::sync::Arc;

use insta::assert_snapshot;
use moconv_files::{Entry, EntryKind, Storage};

use super::*;
use crate::testing::{loader, render};

const LIBRARY: [(&str, &str); 5] = [
    ("/L/package.mo", "package L\r\nend L;"),
    ("/L/pump.mo", "within L; model pump end pump;"),
    ("/L/sub/package.mo", "within L; package sub model Inner end Inner; end sub;"),
    ("/L/sub/A.mo", "within L.sub; model A pump p; end A;"),
    ("/L/sub/a.png", "image"),
];

/// Finds a file by any letter case of its path, as Windows does.
struct IgnoringCase(Arc<dyn Storage>);

impl IgnoringCase {
    fn stored_path(&self, path: &Path) -> PathBuf {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return path.to_owned() };
        let folder = self.stored_path(folder);
        let entries = self.0.list(&folder).unwrap_or_default();
        folder.join(entries.iter().map(|entry| &*entry.name).find(|it| it.eq_ignore_ascii_case(name)).unwrap_or(name))
    }
}

impl Storage for IgnoringCase {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(&self.stored_path(path))
    }

    fn list(&self, path: &Path) -> io::Result<Vec<Entry>> {
        self.0.list(&self.stored_path(path))
    }

    fn kind(&self, path: &Path) -> io::Result<EntryKind> {
        self.0.kind(&self.stored_path(path))
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonical(&self.stored_path(path))
    }
}

fn prepare(loader: &Loader, old: &str, new: &str) -> Result<PreparedRename, Failure> {
    prepare_rename(
        loader,
        RenameRequest { package: Path::new("/L"), also: &[], renames: &[NamePair::new(old, new)], script: None },
    )
}

/// What happens to each file of the library, which has `more` files. The letter case of paths must not matter.
fn check(more: &[(&str, &str)], old: &str, new: &str) -> String {
    let exact = loader(&[&LIBRARY, more].concat());
    let ignoring_case = Loader { storage: Arc::new(IgnoringCase(exact.storage.clone())), ..loader(&[]) };
    let [result, other_result] = [exact, ignoring_case].map(|loader| describe(prepare(&loader, old, new)));
    assert_eq!(result, other_result);
    result
}

fn describe(result: Result<PreparedRename, Failure>) -> String {
    let text =
        result.map_or_else(|failure| render(&failure), |prepared| render(&prepared.notes[1..]) + &list(&prepared));
    text.replace('\\', "/")
}

fn list(prepared: &PreparedRename) -> String {
    let mut text = String::new();
    for file in prepared.files.iter().filter(|file| !prepared.scripts.contains(&file.path)) {
        let verb = match (&file.before, &file.after) {
            (None, _) => "create",
            (_, None) => "remove",
            _ => "edit",
        };
        text += &format!("{verb} {}\n", file.path.display());
    }
    text
}

#[test]
fn a_file_or_folder_cannot_change_only_its_letter_case() {
    assert_snapshot!([check(&[], "pump", "Pump"), check(&[], "sub", "Sub")].concat(), @"
    cannot-rename: file names that differ only in letter case are the same on Windows and macOS
      rename it to a third name first
    cannot-rename: file names that differ only in letter case are the same on Windows and macOS
      rename it to a third name first
    ");
}

#[test]
fn a_name_that_windows_cannot_store_is_refused_only_for_a_file() {
    let requests = [("pump", "Aux"), ("sub", "com1"), ("sub.Inner", "L.LPT9"), ("pump", "'a b'"), ("sub.Inner", "Nul")];
    assert_snapshot!(requests.map(|(old, new)| check(&[], old, new)).concat(), @"
    cannot-rename: a class in a file of its own cannot have the name Aux: Windows reserves it for a device
      choose another name
    cannot-rename: a class in a file of its own cannot have the name com1: Windows reserves it for a device
      choose another name
    cannot-rename: a class in a file of its own cannot have the name LPT9: Windows reserves it for a device
      choose another name
    cannot-rename: a class in a file of its own cannot have the name 'a b': it is quoted
      choose another name
    edit /L/sub/package.mo
    ");
}

#[test]
fn a_name_that_differs_from_a_stored_one_only_in_letter_case_is_refused() {
    let requests = [("pump", "SUB"), ("sub", "Pump"), ("sub.A", "L.PUMP"), ("sub.Inner", "L.Pump"), ("sub", "data")];
    assert_snapshot!(requests.map(|(old, new)| check(&[("/L/Data/table.txt", "")], old, new)).concat(), @"
    cannot-rename: the name is taken: `/L/sub` already exists, and Windows and macOS ignore letter case
    cannot-rename: the name is taken: `/L/pump.mo` already exists, and Windows and macOS ignore letter case
    cannot-rename: the name is taken: `/L/pump.mo` already exists, and Windows and macOS ignore letter case
    cannot-rename: the name is taken: `/L/pump.mo` already exists, and Windows and macOS ignore letter case
    cannot-rename: the name is taken: `/L/Data` already exists, and Windows and macOS ignore letter case
    ");
}

#[test]
fn a_file_may_stand_beside_a_folder_of_resources_with_its_name() {
    assert!(check(&[("/L/Data/table.txt", "")], "pump", "Data").contains("create /L/Data.mo"));
}

#[test]
fn a_hidden_file_moves_with_its_folder() {
    assert_snapshot!(check(&[("/L/sub/.gitignore", "*.mat")], "sub", "New"), @"
    create /L/New/.gitignore
    create /L/New/A.mo
    create /L/New/a.png
    create /L/New/package.mo
    remove /L/sub/.gitignore
    remove /L/sub/A.mo
    remove /L/sub/a.png
    remove /L/sub/package.mo
    ");
}

#[test]
fn a_folder_with_hidden_state_does_not_move() {
    let requests = [("/L/sub/.git", "New"), ("/L/sub/Data/.git/HEAD", "New")];
    assert_snapshot!(requests.map(|(hidden, new)| check(&[(hidden, "")], "sub", new)).concat(), @"
    cannot-rename: `/L/sub/.git` belongs to the folder that would move, and a rename moves no hidden folder and no `.git`
      move it out of the folder, rename, and put it into the new folder
    cannot-rename: `/L/sub/Data/.git` belongs to the folder that would move, and a rename moves no hidden folder and no `.git`
      move it out of the folder, rename, and put it into the new folder
    ");
}

#[test]
fn files_without_a_line_break_of_their_own_get_that_of_the_library() {
    let tools = ("/L/Tools.mo", "within L; package Tools end Tools;");
    let loader = loader(&[&LIBRARY[..], &[("/L/package.order", "pump"), tools]].concat());
    for (old, new) in [("sub.Inner", "L.Inner"), ("sub.Inner", "Tools.Inner")] {
        let mut line_count = 0;
        for bytes in prepare(&loader, old, new).unwrap().files.into_iter().filter_map(|file| file.after) {
            let text = String::from_utf8(bytes).unwrap();
            assert_eq!(text.matches('\n').count(), text.matches("\r\n").count(), "{text:?}");
            line_count += text.matches('\n').count();
        }
        assert!(line_count > 1);
    }
}

#[test]
fn a_script_in_the_folder_that_moves_keeps_its_rules() {
    let top =
        r#"package L annotation(version="2", conversion(from(version="1", script="modelica://L/sub/up.mos"))); end L;"#;
    let script = ("/L/sub/up.mos", "convertClass(\"L.old\", \"L.pump\");\n");
    let prepared =
        prepare(&loader(&[&LIBRARY[1..], &[("/L/package.mo", top), script]].concat()), "sub", "New").unwrap();
    assert_eq!(prepared.scripts, [Path::new("/L/New/up.mos")]);
    let moved = prepared.files.into_iter().find(|file| file.path == prepared.scripts[0]).unwrap();
    assert_snapshot!(String::from_utf8(moved.after.unwrap()).unwrap(), @r#"
    convertClass("L.old", "L.pump");
    convertClass("L.sub", "L.New");
    "#);
}
