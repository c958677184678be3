//! `moconv rename` changes a name in a library, and writes the rules that convert its users' models.

use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::folders::fixtures;
use crate::sandbox::Sandbox;

/// A library `L` with classes in folders, in files and inside files, and a model `User` that uses all of it.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(fixtures().join("rename"), ".");
    sandbox
}

#[test]
fn moving_a_class_updates_every_name_that_refers_to_it() {
    let output = library().run("rename L L.Parts.Base L.Tools.Core --diff").exits(0);
    assert_snapshot!("rename", output.text());
}

#[test]
fn renaming_a_package_moves_its_folder_and_undo_moves_it_back() {
    let sandbox = library();
    let before = sandbox.tree();
    sandbox.run("rename L L.Parts.Base L.Tools.Core --diff").exits(0);
    assert_eq!(sandbox.tree(), before);

    sandbox.run("rename L Parts Components").exits(0);
    assert!(sandbox.read("L/Components/Pump.mo").starts_with("within L.Components;"));
    assert!(!sandbox.work.join("L/Parts").exists());

    sandbox.run("undo L").exits(0);
    assert_eq!(sandbox.tree(), before);
    assert!(!sandbox.work.join("L/Components").exists());
}

#[test]
fn renaming_an_element_writes_a_rule_for_each_derived_class() {
    let sandbox = library();
    sandbox.run("rename L L.Parts.Base.k gain").exits(0);
    assert_snapshot!(sandbox.read("L/1_to_2.mos"), @r#"
    convertElement({"L.Parts.Base",
                    "L.Parts.Pump"},
                   "k", "gain");
    "#);
}

/// Asserts that a rename is refused with a message that mentions the facts, and that no file changes.
#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &str, facts: &[&str]) {
    let before = sandbox.tree();
    sandbox.run(&format!("rename {arguments}")).exits(2).reports("cannot-rename", facts);
    assert_eq!(sandbox.tree(), before);
}

/// A library in the single file `L.mo`.
fn library_with(members: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("L.mo", format!("package L {members} end L;"));
    sandbox
}

#[test]
fn a_name_that_is_taken_is_refused() {
    assert_refused(&library(), "L L.Parts.Base Pump", &["`L.Parts.Pump`"]);
    assert_refused(&library(), "L L.Parts.Base.k mode", &["`L.Parts.Pump.mode`"]);
}

#[test]
fn a_name_that_does_not_exist_is_refused() {
    assert_refused(&library(), "L L.Nothing X", &["`L.Nothing`"]);
}

#[test]
fn an_inherited_name_is_renamed_in_the_base_class_and_a_redeclared_one_in_either() {
    assert_refused(&library(), "L L.Parts.Pump.k gain", &["`L.Parts.Base`"]);
    let members = "package P replaceable record S end S; end P; package Q extends P; redeclare record S end S; end Q;";
    let sandbox = library_with(members);
    sandbox.run("rename L.mo L.Q.S T").exits(0).reports("renamed-together", &["`L.P.S`"]);
    assert!(sandbox.read("L.mo").contains(&members.replace('S', "T")));
}

#[test]
fn a_package_cannot_move_into_itself() {
    assert_refused(&library(), "L L.Parts L.Parts.Pin.X", &["`L.Parts.Pin`", "`L.Parts`"]);
}

#[test]
fn a_library_that_is_not_installed_cannot_be_compared() {
    let members = "connector Pin flow Real i; end Pin; model M Pin p; Lib.Ground g; equation connect(g.p, p); end M;";
    assert_refused(&library_with(members), "L.mo L.Pin.i current", &["`L.Pin.i`", "not found"]);
    let members = "model Wall Real T; end Wall; Lib.Tank tank(redeclare Wall wall);";
    library_with(members).run("rename L.mo L.Wall.T U").exits(0).reports("not-at-hand", &["`L.Wall`"]);
}

#[test]
fn a_new_name_may_not_hide_a_built_in_name() {
    assert_refused(&library_with("model A Real k = time; end A;"), "L.mo L.A.k time", &["`time`"]);
    assert_refused(&library_with("function f end f; constant Real x = sin(1);"), "L.mo L.f sin", &["`sin`"]);
}

#[test]
fn a_function_that_gives_its_name_to_an_external_call_cannot_be_renamed() {
    let members = r#"function f input Real x; external "C"; end f;"#;
    assert_refused(&library_with(members), "L.mo L.f g", &["`L.f`", "external"]);
}

#[test]
fn a_class_cannot_leave_a_package_whose_constants_are_modified() {
    let members = "package P constant Real c=1; model A Real x=c; end A; end P; package Q extends P(c=2); end Q;";
    assert_refused(&library_with(members), "L.mo L.P.A L.A", &["`L.P.c`", "`L.Q`"]);
}

#[test]
fn a_change_of_letter_case_takes_two_renames() {
    let sandbox = library();
    let count = sandbox.tree().len();
    for (old, new, file) in [("Demo", "demo", "L/demo.mo"), ("Parts", "parts", "L/parts/Pump.mo")] {
        assert_refused(&sandbox, &format!("L {old} {new}"), &["letter case"]);
        sandbox.run(&format!("rename L {old} Third")).exits(0);
        sandbox.run(&format!("rename L Third {new}")).exits(0);
        assert!(sandbox.tree().contains_key(file));
        assert_eq!(sandbox.tree().len(), count);
    }
}

#[test]
fn a_hidden_file_moves_and_an_empty_folder_is_named() {
    let sandbox = library();
    sandbox.write("L/Parts/.gitignore", "*.mat\n");
    std::fs::create_dir(sandbox.work.join("L/Parts/Results")).unwrap();
    let before = sandbox.tree();
    let output = sandbox.run("rename L L.Parts Machines").exits(0);
    output.reports("left-behind", &["L/Parts/Results"]);
    assert_eq!(sandbox.read("L/Machines/.gitignore"), "*.mat\n");
    sandbox.run("undo L").exits(0);
    assert_eq!(sandbox.tree(), before);
}

#[test]
#[cfg(unix)]
fn a_symbolic_link_is_neither_moved_nor_replaced() {
    let links =
        [("L/Parts/order.txt", "package.order", "L.Parts Machines"), ("L/Parts/order.txt", "gone", "L.Parts Machines")];
    for (link, target, names) in links {
        let sandbox = library();
        std::os::unix::fs::symlink(target, sandbox.work.join(link)).unwrap();
        assert_refused(&sandbox, &format!("L {names}"), &[link]);
    }

    let sandbox = library();
    std::os::unix::fs::symlink("gone", sandbox.work.join("L/Show.mo")).unwrap();
    sandbox.run("rename L L.Demo Show").exits(2).reports("unreadable", &["L/Show.mo"]);
}

fn library_with_redeclarations(function: &str, input: &str) -> String {
    format!(
        "package L
  partial package Base
    replaceable partial function {function} input Real {input}; output Real y; end {function};
  end Base;
  package Water
    extends Base;
    redeclare function extends {function} algorithm y := {input}; end {function};
  end Water;
  package Air
    extends Base;
    redeclare function {function} input Real {input}; output Real y = {input}; end {function};
  end Air;
  constant Real x = Air.{function}({input}=1);
end L;"
    )
}

#[test]
fn a_replaceable_class_is_renamed_with_its_redeclarations() {
    let sandbox = Sandbox::new();
    sandbox.write("L.mo", library_with_redeclarations("d", "p"));
    sandbox.run("rename L.mo L.Base.d density --script s.mos").exits(0);
    sandbox.run("rename L.mo L.Base.density.p pressure --script s.mos").exits(0);
    assert_eq!(sandbox.read("L.mo"), library_with_redeclarations("density", "pressure"));
    assert!(!sandbox.read("s.mos").contains("convertClass"));
}

#[test]
fn the_order_file_resource_links_and_all_current_scripts_are_updated() {
    let sandbox = library();
    sandbox.replace("L/package.mo", r#"1_to_2.mos")"#, r#"1_to_2.mos"), from(version="0", script="0_to_2.mos")"#);
    sandbox.write("L/0_to_2.mos", "convertElement(\"L.Demo\", \"gain\", \"pump.k\");\n");
    sandbox.write("L/Parts/pump.png", "");
    sandbox.replace("L/Demo.mo", "modelica://L.Parts.Pump", "modelica://L/Parts/pump.png");

    sandbox.run("rename L L.g gravity").exits(0);
    sandbox.run("rename L L.Parts.Base.k factor").exits(0);
    sandbox.run("rename L L.Parts Machines").exits(0);

    assert_eq!(sandbox.read("L/package.order"), "gravity\nMode\nMachines\nTools\nDemo\n");
    assert!(sandbox.read("L/Demo.mo").contains("modelica://L/Machines/pump.png"));
    let older_script = sandbox.read("L/0_to_2.mos");
    assert!(older_script.contains("\"pump.factor\""), "{older_script}");
    assert!(older_script.contains("L.Machines"), "{older_script}");
    sandbox.run("script lint L").exits(0);
}

/// The packages that a class may move into.
const PACKAGES: [&str; 3] = ["L", "L.Parts", "L.Tools"];
/// A package is renamed but not moved, because a folder cannot move into a file.
const RENAMED_ONLY: [&str; 9] = [
    "L.Parts",
    "L.Tools",
    "L.g",
    "L.Mode.off",
    "L.Parts.Pin.v",
    "L.Parts.Base.k",
    "L.Parts.Base.pin",
    "L.Tools.twice.x",
    "L.Demo.pump",
];
const MOVABLE: [&str; 6] = ["L.Mode", "L.Demo", "L.Parts.Pin", "L.Parts.Base", "L.Parts.Pump", "L.Tools.twice"];

/// The full name that `original` has after the given renames, each of which is an old and a new full name.
fn current_name(original: &str, renames: &[(String, String)]) -> String {
    let mut name = original.to_owned();
    for (old, new) in renames {
        if name == *old || name.starts_with(&format!("{old}.")) {
            name = name.replacen(old, new, 1);
        }
    }
    name
}

/// Each step chooses a name, a package, and whether the name moves into that package.
fn rename_at_random(sandbox: &Sandbox, steps: &[(Index, Index, bool)]) {
    let names = [RENAMED_ONLY.as_slice(), MOVABLE.as_slice()].concat();
    let mut renames = Vec::new();
    for (number, (name_choice, package_choice, moves)) in steps.iter().enumerate() {
        let original = name_choice.get(&names);
        let old = current_name(original, &renames);
        let parent = if *moves && MOVABLE.contains(original) {
            current_name(PACKAGES[package_choice.index(PACKAGES.len())], &renames)
        } else {
            old.rsplit_once('.').unwrap().0.to_owned()
        };
        let new = format!("{parent}.n{number}");
        sandbox.run(&format!("rename L {old} {new}")).exits(0);
        renames.push((old, new));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn after_random_renames_the_library_is_valid_and_old_models_convert(
        steps in proptest::collection::vec(any::<(Index, Index, bool)>(), 1..7)
    ) {
        let sandbox = library();
        rename_at_random(&sandbox, &steps);
        sandbox.run("check L").exits(0).has_no_diagnostics();
        sandbox.run("script lint L").exits(0);
        sandbox.run("convert User.mo -L L").exits(0);
        sandbox.run("check User.mo -L L").exits(0);
    }
}
