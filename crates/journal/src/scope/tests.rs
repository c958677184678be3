use insta::assert_snapshot;
use serde_json::json;

use super::*;
use crate::record::fingerprint;
use crate::test_folder::TestFolder;

/// Checks a record of empty files. `+name` is created, `-name` is removed, and `=name` is changed.
/// `+name<other` is created, and says that it moves from `other`.
fn check(folder: &TestFolder, changes: &str) -> String {
    let empty = fingerprint(b"");
    let entry = |change: &str| {
        let (sign, path) = change.split_at(1);
        let (path, origin) = path.split_once('<').map_or((path, None), |(path, origin)| (path, Some(origin)));
        let (before, after) = ((sign != "+").then_some(&empty), (sign != "-").then_some(&empty));
        json!({"path": path, "moved_from": origin, "size": 0, "before": before, "after": after})
    };
    let files: Vec<_> = changes.split(' ').map(entry).collect();
    let text = format!("{}\n", json!({"format": 1, "action": "convert", "files": files}));
    match check_scope(&folder.root, &Record::parse(&folder.root, text.as_bytes()).unwrap()) {
        Ok(()) => "accepted".to_owned(),
        Err((path, reason)) => format!("{} {reason}", crate::stored_path::stored_path(&folder.root, &path).unwrap()),
    }
}

fn check_each(records: &[&str]) -> String {
    let folder = TestFolder::with(&[("Folder.mo/a", "")]);
    records.iter().map(|changes| check(&folder, changes) + "\n").collect()
}

#[test]
fn modelica_files_and_histories_are_accepted() {
    let changes = "=A.mo +P/B.MO -P/run.mos =P/package.order =.moconv/ledger.json +P/.moconv/ledger.json";
    assert_eq!(check_each(&[changes]), "accepted\n");
}

#[test]
fn other_files_are_refused() {
    let records = [
        "+Makefile",
        "-notes.txt",
        "=ledger.json",
        "+A.moe",
        "+other.order",
        "+.A.mo",
        "+.git/hooks/A.mo",
        "+.moconv/A.mo",
        "+.git/.moconv/ledger.json",
        "=Folder.mo",
        "+A.mo -A.mo",
    ];
    assert_snapshot!(check_each(&records), @"
    Makefile is not of a kind that moconv converts
    notes.txt is not of a kind that moconv converts
    ledger.json is not of a kind that moconv converts
    A.moe is not of a kind that moconv converts
    other.order is not of a kind that moconv converts
    .A.mo is hidden, or lies in a hidden folder
    .git/hooks/A.mo is hidden, or lies in a hidden folder
    .moconv/A.mo is hidden, or lies in a hidden folder
    .git/.moconv/ledger.json is hidden, or lies in a hidden folder
    Folder.mo is not a regular file
    A.mo is named twice
    ");
}

#[test]
fn a_resource_may_only_move_with_its_package() {
    let moved = "-Old/package.mo +P/New/package.mo -Old/Sub/package.mo +P/New/Sub/package.mo";
    let records = [
        format!("{moved} -Old/Images/a.png +P/New/Images/a.png -Old/.gitignore +P/New/.gitignore"),
        "-Old/a.png +New/a.png".to_owned(),
        "-package.mo +New/package.mo -Makefile +New/Makefile".to_owned(),
        format!("{moved} -Old/a.png"),
        format!("{moved} =Old/a.png"),
        format!("{moved} -Old/a.png +P/New/b.png"),
        format!("{moved} -Old/.git +P/New/.git"),
    ];
    assert_snapshot!(check_each(&records.each_ref().map(String::as_str)), @"
    accepted
    Old/a.png is not of a kind that moconv converts
    Makefile is not of a kind that moconv converts
    Old/a.png is not of a kind that moconv converts
    Old/a.png is not of a kind that moconv converts
    Old/a.png is not of a kind that moconv converts
    Old/.git is hidden, or lies in a hidden folder
    ");
}

#[test]
fn a_resource_that_moves_on_its_own_must_stay_of_its_kind() {
    let records = [
        "-I/a.png +J/b.png<I/a.png -I/.keep +J/.keep<I/.keep",
        "-a.png +a.sh<a.png",
        "-notes +Makefile<notes",
        "-a.png +.b.png<a.png",
        "+b.png<a.png",
        "-a.png +b.png<a.png +c.png<a.png",
        "-I/.git +J/.git<I/.git",
    ];
    assert_snapshot!(check_each(&records), @"
    accepted
    a.png is not of a kind that moconv converts
    notes is not of a kind that moconv converts
    a.png is not of a kind that moconv converts
    b.png is not of a kind that moconv converts
    c.png is not of a kind that moconv converts
    I/.git is hidden, or lies in a hidden folder
    ");
}

#[test]
fn a_companion_is_accepted_only_in_its_place() {
    let records =
        ["=M/comparisonSignals.txt +ReferenceResults/Dymola/L_M.txt =Language/L.pot", "=requirements.txt", "=conf.yml"];
    assert_snapshot!(check_each(&records), @"
    accepted
    requirements.txt is not of a kind that moconv converts
    conf.yml is not of a kind that moconv converts
    ");
}

#[cfg(unix)]
#[test]
fn a_link_is_refused_even_if_it_stays_inside() {
    let folder = TestFolder::with(&[("P/A.mo", "")]);
    for (link, target) in [("link", "P"), ("B.mo", "P/A.mo"), ("broken", "nowhere"), ("P/.moconv", "..")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    for changes in ["=link/A.mo", "+link/New/A.mo", "=B.mo", "+broken/A.mo", "+P/.moconv/ledger.json"] {
        assert!(check(&folder, changes).ends_with("is a link, or is reached through one"), "{changes}");
    }
}
