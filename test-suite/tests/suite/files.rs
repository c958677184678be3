//! Files as people save them, and what a run may and may not touch.

use std::fs;
use std::process::Command;

use crate::sandbox::{Sandbox, model, tree};

const LINES: &str = "Modelica.Blocks.Limiter a(\n\tlimitsAtInit=true,\n\tuMax=1);\nModelica.Mechanics.Joint b, c(planar=true) \"TEXT\";";
const CONVERTED: &str =
    "Modelica.Blocks.Limiter a(\n\tuMax=1);\nModelica.Mechanics.Joint b;\nModelica.Mechanics.PlanarJoint c \"TEXT\";";

/// One file for each encoding and line end, with or without a last one.
fn variants(text: &str) -> Vec<(String, Vec<u8>)> {
    let legacy = |label: &str, words| {
        encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(&text.replace("TEXT", words)).0.into_owned()
    };
    let plain = text.replace("TEXT", "Größe 温度");
    let mixed: String = plain
        .split_inclusive('\n')
        .map(|line| if line.starts_with('\t') { line.replace('\n', "\r\n") } else { line.to_owned() })
        .collect();
    let files = [
        ("mark", format!("\u{feff}{plain}").into_bytes()),
        ("crlf", plain.replace('\n', "\r\n").into_bytes()),
        ("cr", plain.replace('\n', "\r").into_bytes()),
        ("mixed", mixed.into_bytes()),
        ("no end", plain.trim_end().into()),
        ("Küche \"1\"", legacy("windows-1252", "20 °C, 5 €")),
        ("sjis", legacy("shift_jis", "配管の長さと温度を計算します。一覧表")),
        ("gbk", legacy("gbk", "这个模型计算管道的长度和温度")),
    ];
    files
        .into_iter()
        .map(|(name, bytes)| {
            (format!("{}/M.mo", if cfg!(windows) { name.replace('"', "") } else { name.into() }), bytes)
        })
        .collect()
}

#[test]
fn each_file_keeps_its_encoding_and_line_ends_and_git_applies_the_diff() {
    let sandbox = Sandbox::with_library();
    variants(&model(LINES)).iter().for_each(|(path, bytes)| _ = sandbox.write(path, bytes));
    let expected = variants(&model(CONVERTED).replace("3.2.3", "4.0.0")).into_iter().collect();
    sandbox.write("../patch", sandbox.run("convert . -L ../new --diff").exits(0).stdout);
    sandbox.run("convert . -L ../new").exits(0);
    assert_eq!(sandbox.tree(), expected);
    sandbox.run("undo").exits(0);
    let git = Command::new("git")
        .args(["-c", "core.autocrlf=false", "apply", "--whitespace=nowarn", "../patch"])
        .current_dir(&sandbox.work)
        .status();
    assert!(git.unwrap().success());
    assert_eq!(sandbox.tree(), expected);
}

#[test]
fn a_script_may_be_utf_16_and_columns_count_characters() {
    let sandbox = Sandbox::new();
    let script: Vec<u8> =
        "\u{feff}// 温度\r\nconvertMessage(\"L.A\", \"Größe\");".encode_utf16().flat_map(u16::to_be_bytes).collect();
    sandbox.write("../s.mos", script).write("M.mo", b"model M \"\xb0\xe4\" L.A a; end M;");
    sandbox.run("convert M.mo --script ../s.mos").exits(1).says("M.mo:1:14").says("Größe").says("s.mos:2:1");
}

#[test]
fn what_cannot_be_converted_is_named_by_its_cause() {
    let sandbox = Sandbox::with_library();
    sandbox.write("P/package.mo", model("").replace("model M", "package P").replace("end M", "end P"));
    sandbox.write("P/A.mo", "within Q; model A end A;").run("convert . -L ../new --check").says("`within` says `Q`");
    sandbox.write("P/Secret.moe", [0, 1, 2]).run("convert . -L ../new").exits(2).says("`P/Secret.moe` is encrypted");
}

#[test]
fn a_library_is_never_written() {
    let sandbox = Sandbox::with_library();
    let other = model("Modelica.SIunits.Length x;").replace("model M", "model Other").replace("end M", "end Other");
    sandbox.write("libs/Other.mo", &other).write("M.mo", model("Modelica.SIunits.Length x;"));
    sandbox.run("convert . -L ../new -L libs").exits(0);
    sandbox.run("convert libs/Other.mo -L ../new -L libs/Other.mo").exits(2).says("never written");
    assert_eq!(sandbox.read("libs/Other.mo"), other);
}

#[test]
fn libraries_are_found_through_modelicapath_and_where_tools_install_them() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model("")).run("convert --check").exits(2).says(".openmodelica").says("-L");
    let output = sandbox.command(&["convert", "--check"]).env("MODELICAPATH", "../new").output().unwrap();
    assert_eq!(output.stdout, b"M.mo\n");
    assert_eq!(
        sandbox.copy(sandbox.work.join("../new"), "../.openmodelica/libraries").run("convert --check").text(),
        "M.mo\n"
    );
}

#[cfg(unix)]
#[test]
fn permissions_and_links_are_kept_and_other_files_untouched() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
    let sandbox = Sandbox::with_library();
    let path = |name: &str| sandbox.work.join(name);
    sandbox
        .write("../elsewhere/M.mo", model(""))
        .write("Same.mo", "model Same end Same;")
        .write(".hidden/M.mo", model(""));
    symlink("../elsewhere/M.mo", path("M.mo")).and_then(|()| symlink(".", path("loop"))).unwrap();
    fs::set_permissions(path("M.mo"), fs::Permissions::from_mode(0o640)).unwrap();
    let identity = || path("Same.mo").metadata().map(|it| (it.ino(), it.modified().unwrap())).unwrap();
    let before = identity();
    assert!(sandbox.run("convert . -L ../new --diff").text().contains("elsewhere/M.mo\n@@"));
    sandbox.run("convert . -L ../new").exits(0).says("1 of 2 files");
    assert!(path("M.mo").is_symlink() && sandbox.read("../elsewhere/M.mo").contains("4.0.0"));
    assert_eq!((path("M.mo").metadata().unwrap().mode() & 0o777, identity()), (0o640, before));
    sandbox.run("undo").exits(0);
    assert!(
        path("M.mo").is_symlink() && sandbox.read("M.mo") == model("") && sandbox.read(".hidden/M.mo") == model("")
    );
}

#[test]
fn out_writes_a_whole_copy_and_keeps_it_up_to_date() {
    let sandbox = Sandbox::with_library();
    let before = sandbox.write("M.mo", model("")).write("Resources/data.bin", [0, 255]).write("old.txt", "").tree();
    sandbox.run("convert . -L ../new --out ../copy").exits(0).says("Wrote 3 files");
    assert_eq!(sandbox.tree(), before);
    fs::remove_file(sandbox.work.join("old.txt")).unwrap();
    sandbox.run("convert . -L ../new --out ../copy").exits(0).says("Wrote 0 files").says("Removed 1 file");
    sandbox.run("convert . -L ../new").exits(0);
    assert_eq!(tree(&sandbox.work.join("../copy")), sandbox.tree());
    sandbox
        .write("../theirs/notes.txt", "")
        .run("convert . -L ../new --out ../theirs")
        .exits(2)
        .says("not made by moconv");
}

#[test]
fn a_page_or_a_copy_never_takes_the_place_of_a_source() {
    let sandbox = Sandbox::with_library();
    let before = sandbox.write("M.mo", model("")).write("lib/L/package.mo", "package L end L;").tree();
    sandbox.run("convert M.mo -L ../new --report M.mo").exits(2).says("not a Modelica file");
    sandbox.run("convert M.mo -L ../new -L lib --out lib/L/copy").exits(2).says("never written");
    sandbox.run("convert M.mo -L ../new --out copy --report missing/page.html").exits(2);
    assert_eq!(sandbox.tree(), before);
}

#[test]
fn a_library_path_that_is_nearly_right_gets_a_hint() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model("")).write("../MSL.zip", "PK");
    sandbox.run("convert M.mo -L ../old").exits(0).says("Modelica 3.2.3 is the newest version found");
    sandbox.run("convert M.mo -L ..").exits(2).says("give that folder with -L");
    sandbox.run("convert M.mo -L ../MSL.zip").exits(2).says("unpack");
    sandbox.run("convert M.mo -L ../new --from modelica=3.2.3").exits(2).says("letter case counts");
    sandbox.run("check M.mo").exits(0).says("looked in:");
}
