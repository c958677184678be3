//! What is taken from a downloaded archive, and which archives are refused.

use serde_json::json;

use crate::http_server::Reply;
use crate::package_index::{MSL_3, MSL_4, STORE, Site, TOP_FOLDER, msl_4_archive};
use crate::sandbox::{Tree, tree};
use crate::zips::{library_files, zipped, zipped_with_links};

const LIB: &str = r#"package Lib
  model New end New;
  annotation(version="2", conversion(from(version="1", script="modelica://Lib/Scripts/1to2.mos")));
end Lib;"#;
const SCRIPT: &str = r#"convertClass("Lib.Old", "Lib.New");"#;

fn site_with_archive(archive: Vec<u8>) -> Site {
    let site = Site::new();
    site.server.serve(MSL_4, [Reply::Body(archive)]);
    site
}

fn msl_4_with(path: &str, text: &str) -> Tree {
    let mut files = library_files("msl-4.1.0");
    files.insert(path.to_owned(), text.into());
    files
}

#[test]
fn a_path_that_leads_outside_refuses_the_whole_archive() {
    let outside = tempfile::tempdir().unwrap();
    let absolute = outside.path().join("escaped").display().to_string();
    let relative = ["Modelica/../../../../../escaped", r"Modelica\..\..\..\escaped", "Unrelated/../../escaped"];
    for path in relative.map(|path| format!("{TOP_FOLDER}{path}")).into_iter().chain([absolute]) {
        let library =
            library_files("msl-4.1.0").into_iter().map(|(path, bytes)| (format!("{TOP_FOLDER}{path}"), bytes));
        let site = site_with_archive(zipped("", &library.chain([(path, b"x".to_vec())]).collect()));
        site.assert_fails("bad-download", &["escaped", "leads outside"]);
        assert!(tree(&site.sandbox.work.join("..")).keys().all(|path| !path.contains("escaped")));
        assert_eq!(tree(outside.path()), Tree::new());
    }
}

#[test]
fn the_index_cannot_lead_outside_either() {
    let mut site = Site::new();
    site.add("Lib 1", "Lib", &[("Lib/package.mo", LIB)], json!({"version": "../../../escaped"}));
    site.run("fetch Lib").exits(0);
    assert_eq!(site.stored(), ["Lib _.._.._escaped"]);
    site.list("Modelica 4.1.0+maint.om", MSL_4, "../Modelica", json!({}));
    site.run("fetch Modelica").exits(2).reports("bad-download", &["../Modelica"]);
}

#[test]
fn a_link_is_neither_made_nor_followed() {
    let outside = tempfile::tempdir().unwrap();
    let links = [("Modelica/Resources/Data", outside.path().to_str().unwrap()), ("Modelica/passwords", "/etc/passwd")];
    let files = msl_4_with("Modelica/Resources/Data/table.txt", "x");
    let site = site_with_archive(zipped_with_links(TOP_FOLDER, &files, &links));
    site.assert_converts().reports("bad-download", &["left out", "Resources/Data", "passwords"]);
    let library = site.sandbox.work.join(STORE).join("Modelica 4.1.0+maint.om");
    assert!(library.join("Resources/Data").symlink_metadata().unwrap().is_dir());
    assert!(library.join("passwords").symlink_metadata().is_err());
    assert_eq!(tree(outside.path()), Tree::new());
}

#[test]
fn a_library_that_needs_a_link_for_a_model_is_refused() {
    let archive = zipped_with_links(TOP_FOLDER, &library_files("msl-4.1.0"), &[("Modelica/Extra.mo", "../Complex.mo")]);
    site_with_archive(archive).assert_fails("bad-download", &["Extra.mo", "symbolic link"]);
}

#[test]
fn a_cut_or_damaged_archive_is_refused() {
    let whole = msl_4_archive();
    let mut damaged = whole.clone();
    let name = b"ObsoleteModelica4.mo";
    let content = damaged.windows(name.len()).position(|window| window == name).unwrap() + name.len();
    // This is in the last file of the library `Modelica`, so other files have been unpacked by then.
    damaged[content - 500] ^= 0x55;
    for archive in [whole[..whole.len() / 2].to_vec(), Vec::new(), b"<html>Not found</html>".to_vec(), damaged] {
        site_with_archive(archive).assert_fails("bad-download", &[MSL_4, "cut off or damaged"]);
    }
}

#[test]
fn an_archive_with_something_else_in_it_is_refused() {
    let check = |files: Tree, fact| site_with_archive(zipped(TOP_FOLDER, &files)).assert_fails("bad-download", &[fact]);
    check(Tree::from([("README.md".to_owned(), Vec::new())]), "does not have the library Modelica");
    check(msl_4_with("Modelica/package.mo", "package Other end Other;"), "is not the library Modelica");
    check(msl_4_with("Complex.mo", ""), "is not the library Complex");
    check(library_files("msl-3.2.3"), "version 3.2.3 of Modelica");
}

#[test]
fn a_bad_archive_of_the_old_version_stops_the_run_too() {
    let site = Site::new();
    site.server.serve(MSL_3, [Reply::Body(b"PK".to_vec())]);
    let before = site.sandbox.tree();
    site.run("convert M.mo --fetch").exits(2).reports("bad-download", &["Modelica 3.2.3"]);
    assert_eq!(site.sandbox.tree(), before);
}

#[test]
fn a_version_that_its_author_has_not_raised_is_a_warning() {
    let mut site = Site::new();
    site.add("Lib 2.1.0", "Lib", &[("Lib/package.mo", LIB)], json!({}));
    site.run("fetch Lib").exits(0).reports("bad-download", &["Lib 2.1.0", "version 2"]);
    site.run("fetch Lib").exits(0).says("Nothing was missing");
}

#[test]
fn every_layout_of_the_real_index_is_understood() {
    let layouts = [
        ("Lib", "Lib/package.mo", "Lib/Scripts/1to2.mos"),
        ("Lib 2.0", "Lib 2.0/package.mo", "Lib 2.0/Scripts/1to2.mos"),
        ("src/modelica/Lib", "src/modelica/Lib/package.mo", "src/modelica/Lib/Scripts/1to2.mos"),
        ("", "package.mo", "Scripts/1to2.mos"),
        ("Lib.mo", "Lib.mo", "Scripts/1to2.mos"),
        ("src/Lib.mo", "src/Lib.mo", "src/Scripts/1to2.mos"),
    ];
    for (path, top_file, script) in layouts {
        let mut site = Site::new();
        site.add("Lib 2.0.0", path, &[(top_file, LIB), (script, SCRIPT)], json!({}));
        site.sandbox.write("M.mo", "model M Lib.Old x; annotation(uses(Lib(version=\"1\"))); end M;");
        site.run("convert M.mo --fetch").exits(0).reports("not-in-index", &["version 1 of Lib"]);
        assert!(site.sandbox.read("M.mo").contains("Lib.New x"), "{path}");
    }
}

#[test]
fn a_library_in_one_file_does_not_take_its_neighbours_along() {
    let site = Site::new();
    site.run("fetch Complex").exits(0);
    let files = tree(&site.sandbox.work.join(STORE).join("Complex 4.1.0+maint.om"));
    assert_eq!(files.keys().collect::<Vec<_>>(), [".moconv-origin.json", "package.mo"]);
}

#[test]
#[cfg(unix)]
fn a_full_disk_is_reported_as_such() {
    let site = site_with_archive(zipped(TOP_FOLDER, &msl_4_with("Modelica/large.txt", &"x".repeat(1 << 20))));
    site.sandbox.run_on_full_disk(100, "convert M.mo --fetch").exits(2).reports("write-failed", &["libraries-1"]);
    assert_eq!((site.stored().len(), site.server.count(MSL_4)), (0, 1));
}
