use std::fs;
use std::path::Path;
use std::sync::Arc;

use insta::assert_snapshot;
use moconv_files::{Disk, Memory, Storage};
use moconv_project::{Mode, Options};
use moconv_source::Mutability;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::file::{CacheFile, MAX_FILES};
use super::results::CachedResults;
use crate::test_files::{files_with, options, path};
use crate::{Outcome, ReloadReason, Session};

/// Two sessions on the same files: one that watches them, and one process after another that share a cache file.
struct Scenario {
    memory: Arc<Memory>,
    options: Options,
    watching: Session,
    cache: tempfile::TempDir,
}

impl Scenario {
    fn new(files: &[(&str, &str)]) -> Self {
        Self::with_options(files, options())
    }

    fn with_options(files: &[(&str, &str)], options: Options) -> Self {
        let memory = files_with(files);
        let watching = Session::new(memory.clone(), options.clone(), Mutability::Changing);
        let mut scenario = Self { memory, options, watching, cache: tempfile::tempdir().unwrap() };
        scenario.run();
        scenario
    }

    /// Writes a file, or removes it.
    fn set(&mut self, name: &str, text: Option<&str>) -> &mut Self {
        match text {
            Some(text) => self.memory.insert(path(name), text),
            None => self.memory.remove(&path(name)),
        }
        self.watching.reload(&[path(name)], ReloadReason::Event);
        self
    }

    fn edit(&mut self, name: &str, old: &str, new: &str) -> &mut Self {
        let text = String::from_utf8(self.memory.read(&path(name)).unwrap()).unwrap();
        assert!(text.contains(old));
        self.set(name, Some(&text.replacen(old, new, 1)))
    }

    /// Requires both to give the result of a fresh run, and says how much work the watching session has done.
    fn run(&mut self) -> String {
        let run_once = |cache: Option<&Path>| {
            let options = Options { cache: cache.map(Path::to_owned), ..self.options.clone() };
            Session::new(self.memory.clone(), options, Mutability::Fixed).run().map(without_work)
        };
        let fresh = run_once(None);
        assert_eq!(run_once(Some(self.cache.path())), fresh);
        let watched = self.watching.run();
        let files = watched.as_ref().map_or(0, |outcome| outcome.computed_files);
        assert_eq!(watched.map(without_work), fresh);

        let classes = self.watching.db().take_resolved_classes();
        let short = |names: Vec<String>| names.join(" ").replace("P.Many.", "");
        format!("files: {files}, planned: [{}], verified: [{}]", short(classes.planned), short(classes.verified))
    }
}

fn without_work(outcome: Outcome) -> Outcome {
    Outcome { computed_files: 0, ..outcome }
}

const MANY: &str = "within P; package Many
  model Base Lib.Sine s; Real x; equation x = 1; end Base;
  model Derived extends Base; Real y = s.freqHz; end Derived;
  model Apart Lib.World world(mue=1); Real z; equation z = 2; end Apart;
  package Imports
    import Lib.SIunits.Length;
    model User Length length; end User;
    model Other Real x; end Other;
  end Imports;
end Many;";

fn many_with_user() -> Scenario {
    Scenario::new(&[("P/Many.mo", MANY), ("P/User.mo", "within P; model User Many.Apart a; end User;")])
}

#[test]
fn an_equation_concerns_only_its_class() {
    assert_snapshot!(many_with_user().edit("P/Many.mo", "x = 1;", "x = s.y + 1;").run(), @"files: 1, planned: [Base], verified: [Base]");
}

/// Files in memory have no stamps, just as files on Windows have none that can be trusted.
#[test]
fn without_stamps_the_contents_tell_what_has_changed() {
    let script = r#"simulateModel("P.Many.Base"); plot({"s.freqHz"});"#;
    let mut scenario = Scenario::new(&[("P/Many.mo", MANY), ("P/run.mos", script), ("P/idle.mos", "x = 1;")]);
    let options = Options { cache: Some(scenario.cache.path().to_owned()), ..options() };
    let memory = scenario.memory.clone();
    let computed = || Session::new(memory.clone(), options.clone(), Mutability::Fixed).run().unwrap().computed_files;
    assert_eq!(computed(), 0);
    scenario.edit("P/Many.mo", "mue=1", "mue=2");
    assert_eq!(computed(), 1);
}

#[test]
fn a_comment_concerns_no_class() {
    assert_snapshot!(many_with_user().edit("P/Many.mo", "Real x;", "// why\nReal x;").run(), @"files: 1, planned: [], verified: []");
}

#[test]
fn a_declaration_concerns_the_classes_that_inherit_it() {
    assert_snapshot!(many_with_user().edit("P/Many.mo", "Real x;", "Real x, more;").run(), @"files: 2, planned: [Base Derived], verified: [Base Derived]");
}

#[test]
fn an_import_concerns_the_classes_that_use_it() {
    assert_snapshot!(many_with_user().edit("P/Many.mo", "Lib.SIunits.Length", "Length = Lib.SIunits.Temp_K").run(), @"files: 2, planned: [Imports Imports.User], verified: [Imports Imports.User]");
}

#[test]
fn a_rule_concerns_the_classes_that_asked_about_its_name() {
    let mut scenario = many_with_user();
    assert_snapshot!(scenario.edit("lib/second.mos", r#""mue", "mu""#, r#""mue", "my""#).run(), @"files: 3, planned: [Apart Imports], verified: [Apart]");
    assert_snapshot!(scenario.edit("lib/second.mos", r#"Temp_K", "Lib.Units.Temperature"#, r#"Temp_K", "Lib.Units.Length"#).run(), @"files: 3, planned: [Imports Imports.User], verified: []");
}

#[test]
fn a_uses_annotation_further_in_concerns_the_files_below_it() {
    let mut scenario = Scenario::new(&[
        ("P/Sub/package.mo", "within P; package Sub end Sub;"),
        ("P/Sub/A.mo", "within P.Sub; model A Lib.Box b(density=1); end A;"),
    ]);
    let before = scenario.watching.run().map(without_work);
    scenario.edit("P/Sub/package.mo", "end Sub", r#"annotation(uses(Lib(version="3"))); end Sub"#).run();
    assert_ne!(scenario.watching.run().map(without_work), before);
}

#[test]
fn an_old_name_in_one_file_decides_the_version_of_the_others() {
    let mut scenario = Scenario::new(&[
        ("P/package.mo", "package P end P;"),
        ("P/A.mo", "within P; model A Lib.Sine s(freqHz=1); end A;"),
        ("P/B.mo", "within P; model B Lib.Box b(density=1); end B;"),
    ]);
    assert!(scenario.watching.run().is_ok());
    scenario.edit("P/A.mo", "Lib.Sine s(freqHz=1);", "").run();
    assert!(scenario.watching.run().is_err());
    scenario.edit("P/A.mo", "end A", "Lib.Sine s(f=1); end A").run();
}

#[test]
fn files_may_be_added_renamed_and_removed() {
    let mut scenario =
        Scenario::new(&[("P/Many.mo", MANY), ("P/User.mo", "within P; model User New a(freqHz=1); end User;")]);
    let new = "within P; model New extends Lib.Sine; end New;";
    assert_snapshot!(scenario.set("P/New.mo", Some(new)).run(), @"files: 3, planned: [P.New P.User], verified: [P.New P.User]");
    assert_snapshot!(scenario.set("P/New.mo", None).set("P/Newer.mo", Some(&new.replace("New", "Newer"))).run(), @"files: 3, planned: [P.Newer P.User], verified: [P.Newer P.User]");
    assert_snapshot!(scenario.set("P/Newer.mo", None).run(), @"files: 1, planned: [], verified: []");
}

/// No outline holds the value of `y0`. Planning `User` reads it from the syntax of `Base`.
#[test]
fn a_value_concerns_the_files_that_have_read_it() {
    let mut scenario = Scenario::new(&[
        ("P/Base.mo", "within P; model Base Lib.Plane p(y0=0); end Base;"),
        ("P/User.mo", "within P; model User extends Base(p(k=5)); end User;"),
        ("P/Other.mo", "within P; model Other end Other;"),
    ]);
    assert_snapshot!(scenario.edit("P/Base.mo", "y0=0", "y0=3").run(), @"files: 2, planned: [P.Base P.User], verified: []");
}

/// The stored outline of `Base` stays the same, but `j` becomes a class that has an `angle`.
#[test]
fn a_value_that_decides_the_new_class_concerns_the_files_that_use_it() {
    let mut scenario = Scenario::new(&[
        ("P/Base.mo", "within P; model Base Lib.Joint j(planar=false); end Base;"),
        ("P/User.mo", "within P; model User Base b; Real x = b.j.angle; end User;"),
    ]);
    assert_snapshot!(scenario.edit("P/Base.mo", "false", "true").run(), @"files: 3, planned: [P.Base], verified: [P.Base P.User]");
}

#[test]
fn a_value_can_make_keep_going_leave_out_another_file() {
    let files = [
        ("P/package.mo", r#"package P annotation(uses(Lib(version="2"), Gone(version="1"))); end P;"#),
        ("P/Broken.mo", "within P; model Broken ( end Broken;"),
        ("P/M.mo", "within P; model M Real r = 1; end M;"),
        ("P/User.mo", "within P; model User M m; Gone.T t(freqHz=1); Lib.Sine s(freqHz=2); end User;"),
    ];
    let mut scenario = Scenario::with_options(&files, Options { keep_going: true, ..options() });
    assert_snapshot!(scenario.edit("P/M.mo", "= 1", "= Broken.c").run(), @"files: 3, planned: [P.M], verified: [P.M]");
}

#[test]
fn a_run_that_fails_reports_what_a_fresh_one_reports() {
    let mut scenario = Scenario::new(&[
        ("P/package.mo", r#"package P annotation(uses(Lib(version="1"))); end P;"#),
        ("lib/first.mos", r#"convertClassIf("Lib.Joint", "planar", "true", "Lib.PlanarJoint");"#),
        (
            "lib/second.mos",
            r#"convertElement("Lib.PlanarJoint", "a", "n"); convertElement("Lib.PlanarJoint", "a", "angle");"#,
        ),
        ("P/A.mo", "within P; model A Base b; Real x = b.j.a; end A;"),
        ("P/Base.mo", "within P; model Base Lib.Joint j(planar=false, a=1); end Base;"),
    ]);
    scenario.edit("P/Base.mo", "false", "true").run();
    let failure = scenario.watching.run().unwrap_err();
    assert_eq!(*failure[0].location.as_ref().unwrap().path, *path("P/A.mo"));
}

const THROUGH_A_THIRD_FILE: &[(&str, &str)] = &[
    ("P/A.mo", "within P; model A X x(freqHz=1); end A;"),
    ("P/X.mo", "within P; model X extends B; end X;"),
    ("P/B.mo", "within P; model B extends Lib.Sine; end B;"),
    ("P/C.mo", "within P; model C Vendor v(freqHz=1); end C;"),
    ("lib/Vendor.mo", "model Vendor extends P.B; end Vendor;"),
];

#[test]
fn a_change_passes_through_the_rest_of_a_package() {
    let paths = vec![path("P/A.mo"), path("P/B.mo")];
    let mut scenario = Scenario::with_options(THROUGH_A_THIRD_FILE, Options { paths, ..options() });
    assert_snapshot!(scenario.edit("P/B.mo", "extends Lib.Sine", "Real freqHz").run(), @"files: 2, planned: [P.A P.B], verified: [P.A P.B]");
}

#[test]
fn a_change_passes_through_a_library_that_uses_an_input() {
    let mut scenario = Scenario::with_options(THROUGH_A_THIRD_FILE, Options { mode: Mode::Check, ..options() });
    scenario.edit("P/B.mo", "extends Lib.Sine", "Real freqHz").run();
    assert_snapshot!(scenario.edit("P/B.mo", "freqHz", "other").run(), @"files: 5, planned: [], verified: [P.A P.B P.C P.X]");
}

#[test]
fn an_encrypted_package_may_disappear() {
    let files = [("P/Secret/package.moe", ""), ("P/User.mo", "within P; model User Secret.M m; end User;")];
    let mut scenario = Scenario::with_options(&files, Options { mode: Mode::Check, ..options() });
    assert_snapshot!(scenario.set("P/Secret/package.moe", None).run(), @"files: 2, planned: [], verified: [P.User]");
}

#[test]
fn a_script_among_the_inputs_concerns_the_advice_that_it_gave() {
    let options =
        Options { mode: Mode::Check, paths: vec![path("P"), path("lib")], library_paths: Vec::new(), ..options() };
    let files = [
        ("P/M.mo", "within P; model M Old.Sine s; end M;"),
        ("lib/second.mos", r#"convertClass("Old.Sine", "Lib.Sine");"#),
    ];
    let mut scenario = Scenario::with_options(&files, options);
    assert_snapshot!(scenario.edit("lib/second.mos", "Lib.Sine", "Lib.Box").run(), @"files: 5, planned: [], verified: []");
}

#[test]
fn a_given_script_among_the_inputs_concerns_every_file() {
    let files = [
        ("P/M.mo", "within P; model M Lib.Sine s(a=1); end M;"),
        ("P/Resources/rules.mos", r#"convertElement("Lib.Sine", "a", "f");"#),
    ];
    let mut scenario =
        Scenario::with_options(&files, Options { scripts: vec![path("P/Resources/rules.mos")], ..options() });
    assert_snapshot!(scenario.edit("P/Resources/rules.mos", r#""f""#, r#""y""#).run(), @"files: 3, planned: [P.M], verified: [P.M]");
}

#[test]
fn a_simulation_script_may_change_together_with_its_folder() {
    let mut scenario =
        Scenario::new(&[("P/M.mo", "within P; model M Lib.Sine s; end M;"), ("P/Resources/run.mos", "")]);
    scenario.memory.insert(path("P/Resources/run.mos"), r#"simulateModel("P.M"); plot({"s.freqHz"});"#);
    scenario.watching.reload(&[path("P/Resources")], ReloadReason::Event);
    assert_snapshot!(scenario.run(), @"files: 1, planned: [], verified: []");
}

/// Each file may have any of its texts, or be missing.
const CHOICES: &[(&str, &[&str])] = &[
    (
        "P/Base.mo",
        &[
            "within P; model Base extends Lib.Sine; end Base;",
            "within P; model Base extends Lib.Sine; equation y = freqHz; end Base;",
            "within P; model Base Real freqHz; end Base;",
            "within P; model Base Lib.Plane p(y0=2); Lib.Gear g; Lib.Joint j(planar=true); end Base;",
            "within P; model Base Lib.Plane p(y0=3); Lib.Gear g; Lib.Joint j(planar=false); end Base;",
            "within P; model Base Lib.Plane p(y0=3); Lib.Gear g; Lib.Joint j; equation connect(g.bearing, g.bearing); end Base;",
            "within P; model Base extends Middle; end Base;",
            "within P; model Base ( end Base;",
        ],
    ),
    ("P/Middle.mo", &["within P; model Middle extends Base; end Middle;", "within P; model Middle = Lib.Sine;"]),
    (
        "P/Sub/package.mo",
        &[
            "within P; package Sub end Sub;",
            "within P; package Sub import Thing = P.Middle; import Lib.SIunits.*; end Sub;",
            "within P; encapsulated package Sub import Thing = Lib.Sine; import Lib.SIunits.*; end Sub;",
        ],
    ),
    (
        "P/Sub/User.mo",
        &[
            "within P.Sub; model User Thing t(freqHz=1); Temp_K k; Distance d; end User;",
            "within P.Sub; model User extends Middle(p(k=5)); Real r = freqHz; equation connect(g.bearing, g.bearing); end User;",
            "within P.Sub; model User Middle m; equation m.j.angle = 0; end User;",
            r#"within P.Sub; model User annotation(Documentation(info="modelica://P.Base.freqHz")); end User;"#,
        ],
    ),
    ("P/Sub/Temperature.mo", &["within P.Sub; type Temperature = Real;"]),
    ("P/Lib.mo", &["within P; package Lib end Lib;"]),
    (
        "P/Resources/run.mos",
        &[r#"simulateModel("P.Middle"); plot({"freqHz"});"#, r#"simulateModel("P.Sub.User"); plot({"t.freqHz"});"#],
    ),
];

fn edits() -> impl Strategy<Value = Vec<(&'static str, Option<&'static str>)>> {
    let edit = select(CHOICES).prop_flat_map(|(name, texts)| {
        proptest::option::weighted(0.85, select(texts)).prop_map(move |text| (name, text))
    });
    proptest::collection::vec(edit, 25)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn reused_results_equal_fresh_ones(edits in edits(), new_name in select(&[r#""amplitude""#, r#""y""#, r#""""#][..])) {
        let mut scenario = Scenario::new(&[]);
        for (number, (name, text)) in edits.into_iter().enumerate() {
            if number == 15 {
                scenario.edit("lib/second.mos", r#""f""#, new_name);
            }
            scenario.set(name, text).run();
        }
    }
}

#[test]
fn a_damaged_cache_file_is_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options { cache: Some(folder.path().to_owned()), ..options() };
    let memory = files_with(&[("P/Many.mo", MANY)]);
    let run = || Session::new(memory.clone(), options.clone(), Mutability::Fixed).run().unwrap();
    let fresh = run();
    assert_eq!(fresh.computed_files, 2);
    assert_eq!(run(), without_work(fresh.clone()));

    let file = folder.path().join(&Disk.list(folder.path()).unwrap()[0].name);
    let bytes = fs::read(&file).unwrap();
    let altered = bytes.iter().map(|&byte| if byte == b'U' { b'V' } else { byte }).collect();
    for damaged in [Vec::new(), bytes[..bytes.len() / 2].to_vec(), altered] {
        fs::write(&file, damaged).unwrap();
        assert_eq!(run(), fresh);
    }
}

#[test]
fn the_cache_folder_stays_within_its_limit() {
    let folder = tempfile::tempdir().unwrap();
    let options = Options { cache: Some(folder.path().to_owned()), ..options() };
    for number in 0..MAX_FILES + 20 {
        CacheFile::new(&options, &[path(&number.to_string())]).unwrap().store(&CachedResults::default()).unwrap();
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), MAX_FILES);
}
