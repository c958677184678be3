//! What a run on a whole repository reports, and what git's files mean for it. `untidy.case` has the conversions.

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{Sandbox, model};

const OLD_CODE: &str = "  Modelica.Blocks.Sine s(freqHz=1);";

fn class(name: &str, version: &str, body: &str) -> String {
    format!("model {name}\n{body}\n  annotation(uses(Modelica(version=\"{version}\")));\nend {name};\n")
}

/// One class to convert, one that needs no change, and three that stay.
fn repository() -> Sandbox {
    let sandbox = Sandbox::with_library();
    sandbox.write("Good.mo", class("Good", "3.2.3", OLD_CODE));
    sandbox.write("Done.mo", class("Done", "4.0.0", ""));
    sandbox.write("Ancient.mo", class("Ancient", "1.0", OLD_CODE));
    sandbox.write("Broken.mo", class("Broken", "3.2.3", "  Real x y;"));
    sandbox.write("User.mo", class("User", "3.2.3", "  Ancient a;"));
    sandbox
}

#[test]
fn the_summary_lists_each_class_and_the_cure_for_those_that_stay() {
    let output = repository().run("convert . -L ../new").exits(1);
    assert_snapshot!(&output.stderr[output.stderr.find("Converted 1 of").unwrap()..], @"
    Converted 1 of 5 files: Modelica 3.2.3 → 4.0.0.
      1 element name, 1 version number
    1 top-level class converted: Good.mo.
    1 top-level class without changes: Done.mo.
    Not converted: Ancient.mo
      no conversion leads from Modelica 1.0 to 4.0.0; get a version in between with --fetch or -L, or keep this one with `--to Modelica=1.0`
    Not converted: Broken.mo
      `Broken.mo` has an error in line 2; fix this, and convert again
    Not converted: User.mo
      it builds on Ancient in `Ancient.mo`, which stays; convert it together with Ancient
    Checked names only. To compare defaults, units and equations too, get Modelica 3.2.3 with --fetch or -L.
    3 places need manual review.
    To restore the files, run `moconv undo` with the same path.
    ");
}

#[test]
fn json_has_the_status_of_each_class() {
    let json = repository().run("convert . -L ../new --format json").exits(1).json();
    let classes = json["classes"].as_array().unwrap().iter();
    let statuses: Vec<_> =
        classes.map(|it| json!([it["name"], it["status"], it["reasons"].as_array().unwrap().len()])).collect();
    assert_eq!(
        json!(statuses),
        json!([
            ["Ancient", "stays", 1],
            ["Broken", "stays", 1],
            ["Done", "unchanged", 0],
            ["Good", "converted", 0],
            ["User", "stays", 1]
        ])
    );
}

#[test]
fn a_class_that_stayed_is_converted_once_it_is_mended() {
    let sandbox = repository();
    sandbox.run("convert . -L ../new").exits(1);
    let good = sandbox.read("Good.mo");
    sandbox.replace("Broken.mo", "Real x y;", OLD_CODE);
    sandbox.replace("Ancient.mo", "1.0", "3.2.3");
    let output = sandbox.run("convert . -L ../new --format json").exits(0);
    assert_eq!(output.changed_files(), ["Ancient.mo", "Broken.mo", "User.mo"]);
    assert_eq!(sandbox.read("Good.mo"), good);
}

#[test]
fn only_the_plain_text_output_groups_the_places_of_one_cause() {
    let sandbox = Sandbox::with_library();
    let declarations: String = (0..30).map(|number| format!("  Modelica.Nowhere n{number};\n")).collect();
    sandbox.write("M.mo", class("M", "4.0.0", &declarations));
    sandbox.run("check . -L ../new").exits(1).has_errors(1).says("30 places in all");
    sandbox.run("check . -L ../new -v").exits(1).has_errors(30);
    let json = sandbox.run("check . -L ../new --format json").exits(1).json();
    assert_eq!(json["diagnostics"].as_array().unwrap().len(), 30);
    let sarif = sandbox.run("check . -L ../new --format sarif").exits(1).json();
    assert_eq!(sarif["runs"][0]["results"].as_array().unwrap().len(), 30);
}

#[test]
fn json_and_sarif_mark_the_faults_from_before_the_run() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(&format!("{OLD_CODE}\n  Real y = typo;")));
    let json = sandbox.run("convert . -L ../new --out ../a --format json").exits(0).json();
    assert_eq!(
        json!([json["diagnostics"][0]["code"], json["diagnostics"][0]["preexisting"]]),
        json!(["already-broken", true])
    );
    let sarif = sandbox.run("convert . -L ../new --out ../b --format sarif").exits(0).json();
    assert_eq!(sarif["runs"][0]["results"][0]["properties"]["preexisting"], true);
}

#[test]
fn json_names_the_libraries_that_check_has_not_found() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", class("M", "4.0.0", "  Steam.Drum d;").replace("uses(", "uses(Steam(version=\"1\"), "));
    assert_eq!(sandbox.run("check . -L ../new --format json").exits(0).json()["unchecked_libraries"], json!(["Steam"]));
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn git_does_not_ignore_a_tracked_file() {
    for (format, index_version) in [("sha1", "2"), ("sha1", "4"), ("sha256", "2"), ("sha256", "4")] {
        let sandbox = Sandbox::with_library();
        for path in ["A.mo", "out/a/Kept.mo", "out/a/KeptToo.mo", "out/a/Planned.mo", "out/a/Stray.mo", "local/B.mo"] {
            sandbox.write(path, model(OLD_CODE));
        }
        sandbox.write(".gitignore", "out/\n");
        sandbox.git(".", &["init", "--object-format", format]);
        sandbox.write(".git/info/exclude", "local\n");
        sandbox.git(".", &["add", "--force", "A.mo", "out/a/Kept.mo", "out/a/KeptToo.mo"]);
        sandbox.git(".", &["update-index", "--index-version", index_version]);
        // This gives an entry with more flags, which turns version 2 into version 3.
        sandbox.git(".", &["add", "--force", "--intent-to-add", "out/a/Planned.mo"]);
        let output = sandbox.run("convert . -L ../new --check --format json").exits(1);
        assert_eq!(output.changed_files(), ["A.mo", "out/a/Kept.mo", "out/a/KeptToo.mo", "out/a/Planned.mo"]);
    }
}

#[test]
fn the_patterns_of_the_folders_above_count_up_to_the_top_of_the_repository() {
    let sandbox = Sandbox::with_library();
    sandbox.write(".gitignore", "A.mo\n").write("repo/.git/HEAD", "").write("repo/.gitignore", "*.bak.mo\n");
    sandbox.write("repo/models/.gitignore", "!C.bak.mo\n");
    for name in ["A", "B.bak", "C.bak"] {
        sandbox.write(&format!("repo/models/{name}.mo"), model(OLD_CODE));
    }
    let output = sandbox.run("convert repo/models -L ../new --check --format json").exits(1);
    assert_eq!(output.changed_files(), ["repo/models/A.mo", "repo/models/C.bak.mo"]);
}
