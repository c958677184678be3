//! Which files a run may write, and which it must leave alone.

use std::fs;

use crate::folders::tree;
use crate::sandbox::{Sandbox, model};

#[test]
fn a_library_is_never_written() {
    let library = r#"model Other Modelica.SIunits.Length x; annotation(uses(Modelica(version="3.2.3"))); end Other;"#;
    let sandbox = Sandbox::with_library();
    sandbox.write("libs/Other.mo", library);
    sandbox.write("M.mo", model("Modelica.SIunits.Length x;"));
    sandbox.run("convert . -L ../new -L libs").exits(0);
    sandbox.run("convert libs/Other.mo -L ../new -L libs/Other.mo").exits(2).reports("usage", &["Other", "-L"]);
    assert_eq!(sandbox.read("libs/Other.mo"), library);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept_and_other_files_are_not_touched() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let sandbox = Sandbox::with_library();
    sandbox.write("../elsewhere/M.mo", model(""));
    sandbox.write("Same.mo", "model Same end Same;");
    sandbox.write(".hidden/M.mo", model(""));
    let link = sandbox.work.join("M.mo");
    symlink("../elsewhere/M.mo", &link).unwrap();
    symlink(".", sandbox.work.join("loop")).unwrap();
    fs::set_permissions(&link, fs::Permissions::from_mode(0o640)).unwrap();
    let unchanged_file = sandbox.work.join("Same.mo");
    let before = unchanged_file.metadata().unwrap();

    let diff = sandbox.run("convert . -L ../new --diff").text();
    assert!(diff.contains("elsewhere/M.mo\n@@"), "{diff}");

    let output = sandbox.run("convert . -L ../new --format json").exits(0);
    assert_eq!(output.changed_files().len(), 1);
    assert_eq!(output.json()["files_read"], 2);
    assert!(link.is_symlink());
    assert!(sandbox.read("../elsewhere/M.mo").contains("4.0.0"));
    assert_eq!(link.metadata().unwrap().mode() & 0o777, 0o640);
    let after = unchanged_file.metadata().unwrap();
    assert_eq!(after.ino(), before.ino());
    assert_eq!(after.modified().unwrap(), before.modified().unwrap());

    sandbox.run("undo").exits(0);
    assert!(link.is_symlink());
    assert_eq!(sandbox.read("M.mo"), model(""));
    assert_eq!(sandbox.read(".hidden/M.mo"), model(""));
}

#[test]
fn out_writes_a_whole_copy_and_keeps_it_up_to_date() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(""));
    sandbox.write("Resources/data.bin", [0, 255]);
    sandbox.write("old.txt", "");
    let before = sandbox.tree();
    sandbox.run("convert . -L ../new --out ../copy").exits(0).says("3 files");
    assert_eq!(sandbox.tree(), before);

    // The second run writes no file, and removes one.
    fs::remove_file(sandbox.work.join("old.txt")).unwrap();
    sandbox.run("convert . -L ../new --out ../copy").exits(0).says("0 files").says("Removed 1 file");

    sandbox.run("convert . -L ../new").exits(0);
    assert_eq!(tree(&sandbox.work.join("../copy")), sandbox.tree());
}

#[test]
fn out_refuses_a_folder_that_moconv_did_not_make() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(""));
    sandbox.write("../theirs/notes.txt", "");
    sandbox.run("convert . -L ../new --out ../theirs").exits(2).reports("usage", &["`../theirs`", "--out"]);
    assert!(!sandbox.work.join("../theirs/M.mo").exists());
}

#[test]
fn a_report_or_a_copy_never_overwrites_a_model_or_a_library() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(""));
    sandbox.write("lib/L/package.mo", "package L end L;");
    let before = sandbox.tree();
    sandbox.run("convert M.mo -L ../new --report M.mo").exits(2).reports("usage", &["--report"]);
    sandbox.run("convert M.mo -L ../new -L lib --out lib/L/copy").exits(2).reports("usage", &["`lib/L/copy`", "-L"]);
    sandbox.run("convert M.mo -L ../new --out copy --report missing/page.html").exits(2);
    assert_eq!(sandbox.tree(), before);
}
