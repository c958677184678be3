//! After any series of edits, the server's diagnostics are those of a fresh `moconv check` on the same text.

use std::collections::BTreeSet;

use serde_json::Value;

use super::editor::Editor;
use super::project::{member, project};
use crate::sandbox::Sandbox;

const SERIES: u64 = 16;
const EDITS: usize = 40;

const FILES: [&str; 8] = [
    "P/package.mo",
    "P/Base.mo",
    "P/Heir.mo",
    "P/Sub/package.mo",
    "P/Sub/User.mo",
    "P/New.mo",
    "P/package.order",
    "Loose.mo",
];

const LINES: &[&str] = &[
    "parameter Real k = 1 \"größe 𝜋\";",
    "Real x = k + gain;",
    "extends Base(k=2);",
    "extends P.Heir;",
    "extends Lib.Tank(litres=1);",
    "import Lib.*;",
    "import P.Sub.User;",
    "Lib.OldPump old(n=1);",
    "Lib.OldTank mixed; Lib.Machines.Pump rescaled(head=2);",
    "Lib.Machines.Pump pump(head=2);",
    "P.Base base(x=1, pump(n=2));",
    "P.New fresh;",
    "Tank tank(volume=base.k);",
    "model Base Real gain; end Base;",
    "constant String s = \"modelica://P/data.txt modelica://P.New\";",
    "annotation(uses(Lib(version=\"1\")));",
    "equation x = 1;",
    "Lib.Machines.Pump half(speed=",
    "if x > 1 then",
    "New",
];

const KEYS: &[&str] = &["x", "ä", "𝜋", ".", ";", "\"", "(", ")", " ", "\n", "\r\n", "//", "/*", "end "];

fn first_text(file: &str) -> String {
    match file {
        "P/package.mo" => super::project::package("3"),
        "P/Base.mo" => member("Base", "  parameter Real k = 1;\n  Real x;"),
        "P/Heir.mo" => member("Heir", "  extends Base(k=2);\n  Lib.Tank tank(volume=x);").replace('\n', "\r\n"),
        "P/Sub/package.mo" => "within P;\npackage Sub\n  import Lib.Valve;\nend Sub;\n".to_owned(),
        "P/Sub/User.mo" => {
            "within P.Sub;\nmodel User\n  Heir heir(k=1, tank(level=2));\n  Valve v;\nend User;\n".to_owned()
        }
        "P/New.mo" => member("New", "  extends Sub.User;"),
        "P/package.order" => "Base\nHeir\nSub\n".to_owned(),
        _ => "model Loose\n  P.Sub.User user(heir(x=1));\n  Lib.Valve v;\nend Loose;\n".to_owned(),
    }
}

fn type_something(editor: &mut Editor<'_>, file: &str, random: &mut fastrand::Rng) {
    let text = editor.text(file);
    let is_place = |&it: &usize| text.is_char_boundary(it) && !text[..it].ends_with('\r');
    let places = Vec::from_iter((0..=text.len()).filter(is_place));
    let line_starts = Vec::from_iter(places.iter().copied().filter(|&it| it == 0 || text[..it].ends_with('\n')));
    // Most lines go between the head of the class and its end.
    let inner = line_starts.get(2.min(line_starts.len() / 2)..line_starts.len().saturating_sub(1)).unwrap_or_default();
    let line = random.choice(inner).copied().unwrap_or(0);
    let place = random.usize(..places.len());
    match random.usize(..10) {
        0..5 => editor.change(file, line..line, &format!("  {}\n", random.choice(LINES).unwrap())),
        5 => editor.change(file, line..line_starts.iter().copied().find(|&it| it > line).unwrap_or(line), ""),
        6 => editor.change(file, places[place]..places[place], random.choice(KEYS).unwrap()),
        7 => editor.change(file, places[place]..places[(place + random.usize(1..4)).min(places.len() - 1)], ""),
        8 if random.usize(..4) == 0 => editor.change(file, 0..text.len(), ""),
        _ => editor.change(file, 0..text.len(), &first_text(file)),
    }
}

/// Edits a buffer, opens or closes one, or changes a file behind the editor's back and reports that.
fn act(sandbox: &Sandbox, editor: &mut Editor<'_>, random: &mut fastrand::Rng) {
    let file = random.choice(FILES).unwrap();
    let path = sandbox.work.join(file);
    match (editor.open_files().iter().any(|open| open == file), random.usize(..12)) {
        (true, 0) => editor.close(file),
        (true, 1) => {
            sandbox.write(file, editor.text(file));
            editor.report_change(file);
        }
        (true, _) => type_something(editor, file, random),
        (false, 0) if path.exists() => {
            std::fs::remove_file(path).unwrap();
            editor.report_change(file);
        }
        (false, 1) => {
            sandbox.write(file, first_text(file));
            editor.report_change(file);
        }
        (false, _) if path.exists() => editor.open(file),
        (false, _) => editor.open_with(file, &first_text(file)),
    }
}

/// The findings of a check of a copy in which the buffers are saved.
fn check_of_saved_copy(sandbox: &Sandbox, editor: &Editor<'_>) -> Vec<Value> {
    let copy = project();
    std::fs::remove_file(copy.work.join("P/package.mo")).unwrap();
    std::fs::create_dir(copy.work.join("P/Sub")).unwrap();
    copy.copy(&sandbox.work, ".");
    editor.open_files().iter().for_each(|file| _ = copy.write(file, editor.text(file)));
    copy.run("check --no-cache --format json").json()["diagnostics"].as_array().unwrap().clone()
}

fn as_checked(finding: &Value) -> String {
    let (place, help) = (&finding["place"], finding["help"].as_array().into_iter().flatten());
    let text = String::from_iter(help.map(|help| format!("\nhelp: {}", help.as_str().unwrap())));
    let [severity, code, message] = ["severity", "code", "message"].map(|key| finding[key].as_str().unwrap());
    let position = ["line", "column", "end_line", "end_column"].map(|key| place[key].as_u64().unwrap());
    format!("{position:?} {severity} {code} {message}{text}")
}

fn as_published(editor: &Editor<'_>, text: &str, finding: &Value) -> String {
    let range = editor.offsets(text, &finding["range"]);
    let position = [range.start, range.end].map(|offset| {
        let before = &text[..offset];
        [before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap().chars().count() + 1]
    });
    let severity = ["error", "warning", "note"][finding["severity"].as_u64().unwrap() as usize - 1];
    let [code, message] = ["code", "message"].map(|key| finding[key].as_str().unwrap());
    format!("{:?} {severity} {code} {message}", position.concat())
}

#[test]
fn after_any_edits_the_diagnostics_are_those_of_a_fresh_check() {
    let mut codes = BTreeSet::new();
    let series = std::env::var("MOCONV_EDIT_SERIES").map_or(SERIES, |count| count.parse().unwrap());
    for seed in 0..series {
        let mut random = fastrand::Rng::with_seed(seed);
        let sandbox = project();
        FILES.iter().filter(|&&file| file != "P/New.mo").for_each(|file| _ = sandbox.write(file, first_text(file)));
        let mut editor = Editor::start(&sandbox);
        for step in 0..EDITS {
            act(&sandbox, &mut editor, &mut random);
            editor.synchronize();
            if random.usize(..3) > 0 {
                continue;
            }
            let checked = check_of_saved_copy(&sandbox, &editor);
            for file in editor.open_files() {
                let text = editor.text(&file);
                let mut expected =
                    Vec::from_iter(checked.iter().filter(|it| it["place"]["path"] == file).map(as_checked));
                let mut published =
                    Vec::from_iter(editor.published[&file].iter().map(|it| as_published(&editor, &text, it)));
                expected.sort();
                published.sort();
                assert_eq!(published, expected, "seed {seed}, step {step}, {file}:\n{text}");
                codes.extend(editor.published[&file].iter().map(|it| it["code"].as_str().unwrap().to_owned()));
            }
        }
        assert!(editor.received.iter().all(|it| it["method"] != "window/logMessage"), "{:?}", editor.received);
    }
    for code in ["syntax", "unresolved-name", "mixed-versions", "missing-uses", "package-order", "missing-resource"] {
        assert!(codes.contains(code), "no series has led to {code}: {codes:?}");
    }
}
