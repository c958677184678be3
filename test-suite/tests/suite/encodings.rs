//! Files are read in the encodings that editors save, and keep their encoding and line ends.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1252};

use crate::folders::Tree;
use crate::sandbox::{Sandbox, model};

/// `TEXT` stands for a description in the characters of each encoding.
const ORIGINAL: &str = "Modelica.Blocks.Limiter a(
\tlimitsAtInit=true,
\tuMax=1);
Modelica.Mechanics.Joint b, c(planar=true) \"TEXT\";";
const CONVERTED: &str = "Modelica.Blocks.Limiter a(
\tuMax=1);
Modelica.Mechanics.Joint b;
Modelica.Mechanics.PlanarJoint c \"TEXT\";";

fn encode(template: &str, encoding: &'static Encoding, description: &str) -> Vec<u8> {
    let text = template.replace("TEXT", description);
    let (bytes, _, _) = encoding.encode(&text);
    bytes.into_owned()
}

/// Ends the indented lines with CR LF, and the others with LF.
fn with_mixed_line_ends(text: &str) -> String {
    let mut mixed = String::new();
    for line in text.lines() {
        mixed += line;
        mixed += if line.starts_with('\t') { "\r\n" } else { "\n" };
    }
    mixed
}

/// The same model once for each encoding and each kind of line end, each in a folder of its own.
fn in_every_format(template: &str) -> Tree {
    let text = template.replace("TEXT", "Größe 温度");
    // A diff must quote this name. Windows does not allow `"` in a name.
    let unusual_folder = if cfg!(windows) { "Küche 1" } else { "Küche \"1\"" };
    let variants = [
        ("byte order mark", format!("\u{feff}{text}").into_bytes()),
        ("crlf", text.replace('\n', "\r\n").into_bytes()),
        ("cr", text.replace('\n', "\r").into_bytes()),
        ("mixed", with_mixed_line_ends(&text).into_bytes()),
        ("no last line end", text.trim_end().into()),
        (unusual_folder, encode(template, WINDOWS_1252, "20 °C, 5 €")),
        ("sjis", encode(template, SHIFT_JIS, "配管の長さと温度を計算します。一覧表")),
        ("gbk", encode(template, GBK, "这个模型计算管道的长度和温度")),
    ];
    let mut files = Tree::new();
    for (folder, bytes) in variants {
        files.insert(format!("{folder}/M.mo"), bytes);
    }
    files
}

fn original_files() -> Sandbox {
    let sandbox = Sandbox::with_library();
    for (path, bytes) in in_every_format(&model(ORIGINAL)) {
        sandbox.write(&path, bytes);
    }
    sandbox
}

fn converted_files() -> Tree {
    in_every_format(&model(CONVERTED).replace("3.2.3", "4.0.0"))
}

#[test]
fn each_file_keeps_its_encoding_and_line_ends() {
    let sandbox = original_files();
    let before = sandbox.tree();
    sandbox.run("convert . -L ../new").exits(0);
    assert_eq!(sandbox.tree(), converted_files());
    sandbox.run("undo").exits(0);
    assert_eq!(sandbox.tree(), before);
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn git_applies_the_diff_in_every_encoding() {
    let sandbox = original_files();
    let diff = sandbox.run("convert . -L ../new --diff").exits(0).stdout;
    sandbox.write("../patch", diff);
    sandbox.git(".", &["apply", "--whitespace=nowarn", "../patch"]);
    assert_eq!(sandbox.tree(), converted_files());
}

#[test]
fn a_script_may_be_utf_16_and_columns_count_characters() {
    let script = "\u{feff}// 温度\r\nconvertMessage(\"L.A\", \"Größe\");";
    let script_bytes: Vec<u8> = script.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let sandbox = Sandbox::new();
    sandbox.write("../s.mos", script_bytes);
    sandbox.write("M.mo", b"model M \"\xb0\xe4\" L.A a; end M;");
    let output = sandbox.run("convert M.mo --script ../s.mos").exits(1);
    output.reports("library-message", &["M.mo:1:14", "Größe", "s.mos:2:1"]);
}
