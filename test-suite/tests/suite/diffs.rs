//! Applying the output of `--diff` with git gives what the command does without `--diff`.

use std::fs;

use crate::sandbox::{Output, Sandbox, Tree, model};

const RENAME: [&str; 6] = ["rename", "P", "P.Sub", "New", "--script", "rules.mos"];

#[track_caller]
fn apply(sandbox: &Sandbox, folder: &str, diff: &Output) {
    sandbox.write("../patch", &diff.stdout);
    let to_home = "../".repeat(folder.split('/').filter(|name| *name != ".").count() + 1);
    sandbox.git(folder, &["apply", "--whitespace=nowarn", &format!("{to_home}patch")]);
}

fn run_in(sandbox: &Sandbox, folder: &str, arguments: &[&str]) -> Output {
    let output = sandbox.command(arguments).current_dir(sandbox.work.join(folder)).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Output { code: output.status.code().unwrap(), stdout: output.stdout, stderr }
}

fn files_outside_git(sandbox: &Sandbox) -> Tree {
    let mut files = sandbox.tree();
    files.retain(|path, _| !path.split('/').any(|name| name == ".git"));
    files
}

/// Runs the command in one sandbox. In an equal one, it runs it with `--diff` and applies that in `apply_in`.
#[track_caller]
fn assert_diff_does_the_same(make: impl Fn() -> Sandbox, folder: &str, arguments: &[&str], apply_in: &str) -> Sandbox {
    let (direct, patched) = (make(), make());
    run_in(&direct, folder, arguments).exits(0);
    let diff = run_in(&patched, folder, &[arguments, &["--diff"]].concat()).exits(0);
    assert_eq!(diff.stderr.contains("Apply it in"), !apply_in.starts_with(folder), "{}", diff.stderr);
    assert_ne!(files_outside_git(&patched), files_outside_git(&direct));
    apply(&patched, apply_in, &diff);
    assert_eq!(files_outside_git(&patched), files_outside_git(&direct));
    patched
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn diff_from_another_folder() {
    // Each pair is a repository, and the folder in which the diff applies.
    for (repository, top) in [(Some("."), "."), (Some("src"), "src"), (Some("build"), "."), (None, ".")] {
        let make = || {
            let sandbox = Sandbox::with_library();
            sandbox.write("src/models/M.mo", model("Modelica.SIunits.Length x;")).write("build/log", "");
            if let Some(folder) = repository {
                sandbox.git(folder, &["init"]);
            }
            sandbox
        };
        assert_diff_does_the_same(make, "build", &["convert", "../src/models", "-L", "../../new"], top);
    }
}

/// A package in `folder`, with every kind of file that a plain diff cannot move.
fn write_package(sandbox: &Sandbox, folder: &str) {
    let files: [(&str, &[u8]); 9] = [
        ("package.mo", b"package P\r\n  Sub.M m;\r\nend P;"),
        ("Sub/package.mo", b"within P;\npackage Sub\nend Sub;\n"),
        ("Sub/M.mo", b"within P.Sub;\r\nmodel M \"\xe4\"\r\nend M;"),
        ("Sub/package.order", b""),
        ("Sub/run.sh", b"#!/bin/sh\n"),
        ("Sub/Images/a picture.png", b"\x89PNG\r\n\x1a\n\0\0"),
        ("Sub/Gr\u{f6}\u{df}e 1.txt", b"no line end"),
        ("Sub/utf-16.txt", b"\xff\xfea\0"),
        ("Sub/Resources/a model.mo", b"model N\n  P.Sub.M m;\nend N;\n"),
    ];
    for (path, content) in files {
        sandbox.write(&format!("{folder}/P/{path}"), content);
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn diff_of_a_rename() {
    #[cfg(unix)]
    use std::os::unix::fs::PermissionsExt;
    let make = || {
        let sandbox = Sandbox::new();
        write_package(&sandbox, ".");
        #[cfg(unix)]
        fs::set_permissions(sandbox.work.join("P/Sub/run.sh"), fs::Permissions::from_mode(0o755)).unwrap();
        sandbox
    };
    let patched = assert_diff_does_the_same(make, ".", &RENAME, ".");
    let script = fs::metadata(patched.work.join("P/New/run.sh")).unwrap();
    assert!(script.is_file());
    #[cfg(unix)]
    assert_ne!(script.permissions().mode() & 0o100, 0);
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn the_diff_of_a_rename_applies_in_a_subfolder_of_a_repository() {
    let make = || {
        let sandbox = Sandbox::new();
        write_package(&sandbox, "my libs");
        sandbox.git(".", &["init"]);
        sandbox
    };
    assert_diff_does_the_same(make, "my libs", &RENAME, "my libs");
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn the_diff_of_a_rename_reports_a_model_in_utf_16() {
    let sandbox = Sandbox::new();
    write_package(&sandbox, ".");
    let text = "\u{feff}within P; model Wide Sub.M m; end Wide;";
    sandbox.write("P/Wide.mo", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let diff = sandbox.run_with(&[&RENAME[..], &["--diff"]].concat());
    apply(&sandbox, ".", &diff.exits(1).reports("not-converted", &["P/Wide.mo", "UTF-16"]));
}

#[test]
#[cfg(unix)]
fn a_diff_names_the_targets_of_links() {
    use std::os::unix::fs::symlink;
    let make = || {
        let sandbox = Sandbox::new();
        write_package(&sandbox, ".");
        sandbox.write("P/shared/A.mo", "within P; model A Sub.M m; end A;");
        sandbox.write("P/shared/More/package.mo", "within P; package More Sub.M m; end More;");
        symlink("shared/A.mo", sandbox.work.join("P/A.mo")).unwrap();
        symlink("shared/More", sandbox.work.join("P/More")).unwrap();
        sandbox
    };
    assert_diff_does_the_same(make, ".", &RENAME, ".");
}

#[test]
fn a_rename_prints_no_diff_beside_json() {
    let sandbox = Sandbox::new();
    write_package(&sandbox, ".");
    let json = sandbox.run("rename P P.Sub New --diff --format json").exits(2).json();
    assert_eq!(json["diagnostics"][0]["code"], "usage");
}
