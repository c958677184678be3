//! Only what an edit can affect is worked out again, and the result is that of a fresh run.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;

use moconv_driver::{Evidence, Outcome, Session};
use moconv_files::Memory;
use moconv_project::{Mode, Options};
use moconv_source::Mutability;
use proptest::prelude::*;
use proptest::sample::select;

use crate::properties::seeded;
use crate::sandbox::{Sandbox, fixtures, model, tree};

const TOP: &str = "package P annotation(uses(Modelica(version=\"3.2.3\"))); end P;";
const MANY: &str = "within P; package Many
  model Base Modelica.Blocks.Sine s; Real x; equation x = 1; end Base;
  model Derived extends Base; Real y = s.freqHz; end Derived;
  model Apart Modelica.Mechanics.World world(mue=1); Real z; equation z = 2; end Apart;
  package Imports
    import Modelica.SIunits.Length;
    model User Length length; end User;
    model Other Real x; end Other;
  end Imports;
end Many;";

/// A lasting session on files in memory.
struct Live {
    memory: Arc<Memory>,
    session: Session,
}

fn path(name: &str) -> PathBuf {
    PathBuf::from(std::path::MAIN_SEPARATOR_STR).join(name)
}

fn session(memory: &Arc<Memory>, mutability: Mutability) -> Session {
    let options = Options {
        paths: vec![path("P")],
        library_paths: vec![path("lib")],
        mode: Mode::Preview,
        list_all_changes: true,
        ..Options::default()
    };
    Session::new(memory.clone(), options, mutability)
}

impl Live {
    fn new(files: &[(&str, &str)]) -> Self {
        let memory = Arc::new(Memory::default());
        for (name, bytes) in tree(&fixtures().join("standin/4.0.0")) {
            memory.insert(path("lib").join(name), bytes);
        }
        for (name, text) in [("P/package.mo", TOP)].iter().chain(files) {
            memory.insert(path(name), *text);
        }
        let mut live = Self { session: session(&memory, Mutability::Changing), memory };
        live.round();
        live
    }

    fn set(&mut self, name: &str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.memory.insert(path(name), text),
            None => self.memory.remove(&path(name)),
        }
        self.session.reload(&[path(name)], Evidence::Event);
        self
    }

    fn edit(&mut self, name: &str, old: &str, new: &str) -> &mut Self {
        let text = String::from_utf8(moconv_files::Storage::read(&*self.memory, &path(name)).unwrap()).unwrap();
        assert!(text.contains(old));
        self.set(name, Some(&text.replacen(old, new, 1)))
    }

    /// The classes that were planned again, and those that were verified again.
    fn round(&mut self) -> (String, String) {
        let comparable = |outcome| Outcome { computed_files: 0, ..outcome };
        assert_eq!(self.session.run().map(comparable), session(&self.memory, Mutability::Fixed).run().map(comparable));
        let resolutions = self.session.db().take_resolved_classes();
        let short = |names: Vec<String>| names.join(" ").replace("P.Many.", "");
        (short(resolutions.planned), short(resolutions.verified))
    }
}

fn both(classes: &str) -> (String, String) {
    (classes.to_owned(), classes.to_owned())
}

#[test]
fn an_equation_concerns_its_class_alone() {
    assert_eq!(Live::new(&[("P/Many.mo", MANY)]).edit("P/Many.mo", "x = 1;", "x = s.y + 1;").round(), both("Base"));
}

#[test]
fn a_comment_concerns_no_class() {
    assert_eq!(Live::new(&[("P/Many.mo", MANY)]).edit("P/Many.mo", "Real x;", "// why\nReal x;").round(), both(""));
}

#[test]
fn a_base_class_concerns_the_classes_that_extend_it() {
    assert_eq!(
        Live::new(&[("P/Many.mo", MANY)]).edit("P/Many.mo", "Real x;", "Real x, more;").round(),
        both("Base Derived")
    );
}

#[test]
fn an_import_concerns_the_classes_that_use_it() {
    let mut live = Live::new(&[("P/Many.mo", MANY)]);
    assert_eq!(
        live.edit("P/Many.mo", "Modelica.SIunits.Length", "Length = Modelica.SIunits.Temp_K").round(),
        both("Imports Imports.User")
    );
}

#[test]
fn a_rule_concerns_the_classes_that_asked_about_its_name() {
    let mut live = Live::new(&[("P/Many.mo", MANY)]);
    assert_eq!(live.edit("lib/convert.mos", "\"mue\", \"mu\"", "\"mue\", \"my\"").round(), both("Apart"));
    assert_eq!(live.edit("lib/convert.mos", "NonSI.Temperature_degC", "SI.Temperature").round(), both(""));
}

#[test]
fn files_may_be_added_renamed_and_removed() {
    let mut live = Live::new(&[("P/Many.mo", MANY), ("P/User.mo", "within P; model User New a(freqHz=1); end User;")]);
    let new = "within P; model New extends Modelica.Blocks.Sine; end New;";
    assert_eq!(live.set("P/New.mo", Some(new)).round().0, "P.New P.User");
    assert_eq!(
        live.set("P/New.mo", None).set("P/Newer.mo", Some(&new.replace("New", "Newer"))).round().0,
        "P.Newer P.User"
    );
    assert_eq!(live.set("P/Newer.mo", None).round().0, "");
}

/// Each file may have any of its contents, or be missing.
const CHOICES: &[(&str, &[&str])] = &[
    (
        "P/Base.mo",
        &[
            "within P; model Base extends Modelica.Blocks.Sine; end Base;",
            "within P; model Base extends Modelica.Blocks.Sine; equation y = freqHz; end Base;",
            "within P; model Base Real freqHz; end Base;",
            "within P; model Base Modelica.Blocks.Plane p(y0=2); Modelica.Mechanics.Gear g; end Base;",
            "within P; model Base Modelica.Blocks.Plane p(y0=3); Modelica.Mechanics.Gear g; equation connect(g.bearing, g.bearing); end Base;",
            "within P; model Base extends Middle; end Base;",
            "within P; model Base ( end Base;",
        ],
    ),
    (
        "P/Middle.mo",
        &["within P; model Middle extends Base; end Middle;", "within P; model Middle = Modelica.Blocks.Sine;"],
    ),
    (
        "P/Sub/package.mo",
        &[
            "within P; package Sub end Sub;",
            "within P; package Sub import Thing = P.Middle; import Modelica.SIunits.*; end Sub;",
            "within P; encapsulated package Sub import Thing = Modelica.Blocks.Sine; import Modelica.SIunits.*; end Sub;",
        ],
    ),
    (
        "P/Sub/User.mo",
        &[
            "within P.Sub; model User Thing t(freqHz=1); Temp_K k; Temp_C c; end User;",
            "within P.Sub; model User extends Middle(p(k1=5)); Real r = freqHz; equation connect(g.bearing, g.bearing); end User;",
            "within P.Sub; model User annotation(Documentation(info=\"modelica://P.Base.freqHz\")); end User;",
        ],
    ),
    ("P/Sub/Temperature.mo", &["within P.Sub; type Temperature = Real;"]),
    ("P/Modelica.mo", &["within P; package Modelica end Modelica;"]),
    (
        "P/Resources/run.mos",
        &["simulateModel(\"P.Middle\"); plot({\"freqHz\"});", "simulateModel(\"P.Sub.User\"); plot({\"t.freqHz\"});"],
    ),
];

fn edits() -> impl Strategy<Value = Vec<(&'static str, Option<&'static str>)>> {
    let edit = select(CHOICES).prop_flat_map(|(name, texts)| {
        proptest::option::weighted(0.85, select(texts)).prop_map(move |text| (name, text))
    });
    proptest::collection::vec(edit, 25)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_lasting_session_equals_a_fresh_one(edits in edits(), rule in select(&["\"amplitude\"", "\"y\"", "\"\""][..])) {
        let mut live = Live::new(&[]);
        for (number, (name, text)) in edits.into_iter().enumerate() {
            if number == 15 {
                live.edit("lib/convert.mos", "\"f\"", rule);
            }
            live.set(name, text).round();
        }
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_cached_result_equals_a_fresh_one(edits in edits()) {
        let sandbox = Sandbox::with_library();
        sandbox.write("P/package.mo", TOP);
        for (number, (name, text)) in edits.into_iter().enumerate() {
            match text {
                Some(text) => _ = sandbox.write(name, text),
                None => _ = std::fs::remove_file(sandbox.work.join(name)),
            }
            if number == 15 {
                sandbox.write("../new/convert.mos", sandbox.read("../new/convert.mos").replace("\"f\"", "\"y\""));
            }
            let run = |more: &str| sandbox.run(&format!("convert P -L ../new --check --keep-going --format json{more}")).text();
            prop_assert_eq!(run(""), run(" --no-cache"));
        }
    }
}

#[test]
fn a_damaged_cache_costs_only_time() {
    let sandbox = Sandbox::with_library();
    let options = Options {
        paths: vec![sandbox.write("M.mo", model("Modelica.SIunits.Length x;")).work.clone()],
        library_paths: vec![sandbox.work.join("../new")],
        mode: Mode::Preview,
        cache: Some(sandbox.work.join("../cache")),
        ..Options::default()
    };
    let run = || Session::new(Arc::new(moconv_files::Disk), options.clone(), Mutability::Fixed).run().unwrap();
    let fresh = run();
    assert_eq!(run(), Outcome { computed_files: 0, ..fresh.clone() });
    let (name, bytes) = tree(&sandbox.work.join("../cache")).pop_first().unwrap();
    let altered = bytes.iter().map(|&byte| if byte == b'U' { b'V' } else { byte }).collect();
    for damaged in [Vec::new(), bytes[..bytes.len() / 2].to_vec(), altered] {
        sandbox.write(&format!("../cache/{name}"), damaged);
        assert_eq!(run(), fresh);
    }
}

#[test]
fn watch_follows_models_scripts_and_new_folders() {
    let sandbox = Sandbox::with_library();
    sandbox.write("P/package.mo", TOP).write("P/Many.mo", MANY);
    let mut child = sandbox
        .command(&["convert", "P", "-L", "../new", "--out", "../copy", "--watch"])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let stderr = BufReader::new(child.stderr.take().unwrap());
    std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
    // A slow machine may see one edit as several, so this waits for the result and not for one round.
    let rounds_until = |file: &str, text: &str| {
        let mut said = String::new();
        while let Ok(line) = lines.recv_timeout(std::time::Duration::from_secs(60)) {
            said += &(line.clone() + "\n");
            if line.contains("Watching")
                && std::fs::read_to_string(sandbox.work.join(file)).is_ok_and(|it| it.contains(text))
            {
                break;
            }
        }
        said
    };
    rounds_until("../copy/Many.mo", "s.f;");
    sandbox.write("P/.new", MANY.replace("z = 2", "z = world.mue"));
    std::fs::rename(sandbox.work.join("P/.new"), sandbox.work.join("P/Many.mo")).unwrap();
    let edit = rounds_until("../copy/Many.mo", "z = world.mu;");
    sandbox.write("../new/convert.mos", sandbox.read("../new/convert.mos").replace("\"f\"", "\"y\""));
    let rule = rounds_until("../copy/Many.mo", "y = s.y;");
    sandbox.write("P/Sub/package.mo", "within P; package Sub Modelica.SIunits.Length x; end Sub;");
    let folder = rounds_until("../copy/Sub/package.mo", "Units.SI");
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(
        edit.contains("Changed: P/Many.mo") && edit.contains("Wrote 1 file") && edit.contains("1 class re-resolved"),
        "{edit}"
    );
    assert!(rule.contains("convert.mos") && folder.contains("P/Sub"), "{rule}{folder}");
    assert!(
        sandbox.read("../copy/Sub/package.mo").contains("Units.SI")
            && sandbox.read("../copy/Many.mo").contains("y = s.y;")
    );
}
