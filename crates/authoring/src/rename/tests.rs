use insta::assert_snapshot;

use super::*;
use crate::testing::{loader, render, show_path};

const VERSION_2: &str = r#"annotation(version="2", conversion(from(version="1", script="s.mos")));"#;

/// Renames in the library whose top file comes first. Returns each file that changes, or the refusal.
fn check(files: &[(&str, &str)], old: &str, new: &str) -> String {
    let top_file = Path::new(files[0].0);
    let package = moconv_files::package_folder(top_file).unwrap_or(top_file);
    let prepared = match prepare_rename(
        &loader(files),
        RenameRequest { package, also: &[], renames: &[NamePair::new(old, new)], script: None },
    ) {
        Ok(prepared) => prepared,
        Err(failure) => return render(&failure),
    };
    let mut text = render(&prepared.notes);
    for file in prepared.files {
        let content = file.after.map_or("(removed)".to_owned(), |bytes| String::from_utf8(bytes).unwrap());
        text += &format!("--- {}\n{}\n", show_path(&file.path), content.trim_end().replace(VERSION_2, "…"));
    }
    text
}

/// Renames in a library `L` of one file, which has these members.
fn check_members(members: &str, old: &str, new: &str) -> String {
    check(&[("/L.mo", &format!("package L\n{members}\n  {VERSION_2}\nend L;"))], old, new)
}

/// Renames in a library with a folder, a class in its own file, and classes inside a file.
fn check_folders(old: &str, new: &str) -> String {
    let demo = r#"within L; model Demo Parts.Pump pump "modelica://L/Parts/pump.png"; end Demo;"#;
    let files = [
        ("/L/package.mo", &*format!("package L {VERSION_2} end L;")),
        ("/L/package.order", "Parts\nTools\nDemo\n"),
        ("/L/Demo.mo", demo),
        ("/L/Parts/package.mo", "within L;\npackage Parts\n  constant Real g = 1;\nend Parts;"),
        ("/L/Parts/Pump.mo", "within L.Parts;\n// Kept.\nmodel Pump\n  Real x = g;\nend Pump;"),
        ("/L/Parts/pump.png", "image"),
        ("/L/Tools.mo", "within L;\npackage Tools\n  function f\n    input Real x;\n  end f;\nend Tools;"),
        ("/L/Demo.mos", r#"simulateModel("L.Demo"); plot({"pump.x"});"#),
    ];
    check(&files, old, new)
}

#[test]
fn a_component_is_renamed_in_each_class_that_inherits_it() {
    let members = "  model A parameter Real k; end A;\n  model B extends A(k = 2); Real y = k; end B;";
    assert_snapshot!(check_members(members, "A.k", "gain"), @r#"
    --- /L.mo
    package L
      model A parameter Real gain; end A;
      model B extends A(gain = 2); Real y = gain; end B;
      …
    end L;
    --- /s.mos
    convertElement({"L.A",
                    "L.B"},
                   "k", "gain");
    "#);
}

#[test]
fn an_enumeration_literal_is_renamed_like_a_class() {
    assert_snapshot!(check_members("  type E = enumeration(of, on);\n  constant E e = E.of;", "E.of", "off"), @r#"
    --- /L.mo
    package L
      type E = enumeration(off, on);
      constant E e = E.off;
      …
    end L;
    --- /s.mos
    convertClass("L.E.of", "L.E.off");
    "#);
}

#[test]
fn a_renamed_folder_takes_its_files_and_the_links_to_them_along() {
    assert_snapshot!(check_folders("Parts", "Machines"), @r#"
    --- /L/Demo.mo
    within L; model Demo Machines.Pump pump "modelica://L/Machines/pump.png"; end Demo;
    --- /L/Machines/Pump.mo
    within L.Machines;
    // Kept.
    model Pump
      Real x = g;
    end Pump;
    --- /L/Machines/package.mo
    within L;
    package Machines
      constant Real g = 1;
    end Machines;
    --- /L/Machines/pump.png
    image
    --- /L/Parts/Pump.mo
    (removed)
    --- /L/Parts/package.mo
    (removed)
    --- /L/Parts/pump.png
    (removed)
    --- /L/package.order
    Machines
    Tools
    Demo
    --- /L/s.mos
    convertClass("L.Parts", "L.Machines");
    "#);
}

#[test]
fn a_file_moves_into_another_class_with_its_comments_and_gets_full_names() {
    assert_snapshot!(check_folders("Parts.Pump", "Tools.Pump"), @r#"
    --- /L/Demo.mo
    within L; model Demo L.Tools.Pump pump "modelica://L/Parts/pump.png"; end Demo;
    --- /L/Parts/Pump.mo
    (removed)
    --- /L/Tools.mo
    within L;
    package Tools
      function f
        input Real x;
      end f;
      // Kept.
      model Pump
        Real x = L.Parts.g;
      end Pump;
    end Tools;
    --- /L/s.mos
    convertClass("L.Parts.Pump", "L.Tools.Pump");
    "#);
}

#[test]
fn a_nested_class_that_moves_into_a_folder_gets_a_file() {
    assert_snapshot!(check_folders("Tools.f", "L.f"), @r#"
    --- /L/Tools.mo
    within L;
    package Tools
    end Tools;
    --- /L/f.mo
    within L;
    function f
      input Real x;
    end f;
    --- /L/package.order
    Parts
    Tools
    Demo
    f
    --- /L/s.mos
    convertClass("L.Tools.f", "L.f");
    "#);
}

#[test]
fn a_simulation_script_follows_a_renamed_component() {
    assert_snapshot!(check_folders("Demo.pump", "machine"), @r#"
    --- /L/Demo.mo
    within L; model Demo Parts.Pump machine "modelica://L/Parts/pump.png"; end Demo;
    --- /L/Demo.mos
    simulateModel("L.Demo"); plot({"machine.x"});
    --- /L/s.mos
    convertElement("L.Demo", "pump", "machine");
    "#);
}

#[test]
fn without_a_step_to_the_current_version_a_new_script_is_started() {
    let library = r#"package L model A end A; annotation(version="1"); end L;"#;
    assert_snapshot!(check(&[("/L.mo", library)], "A", "B"), @r#"
    new-script: no script of the `conversion` annotation ends at this version, so the rules go into a separate script
      when you raise the version, add: conversion(from(version="1", script="modelica://L/ConvertL_from_1.mos"))
    --- /ConvertL_from_1.mos
    convertClass("L.A", "L.B");
    --- /L.mo
    package L model B end B; annotation(version="1"); end L;
    "#);
}

#[test]
fn a_request_that_makes_no_sense_is_refused() {
    let members = "model A Real x; model N end N; end A; model B extends A; Real y; end B;";
    let requests =
        [("A.z", "w"), ("A", "1"), ("L", "L.A.M"), ("B.x", "w"), ("A.x", "B.w"), ("A", "A.N.A"), ("A.x", "y")];
    assert_snapshot!(requests.map(|(old, new)| check_members(members, old, new)).concat(), @"
    cannot-rename: there is no `L.A.z`
    cannot-rename: `1` is not a Modelica name
    cannot-rename: `L` is the library itself, so it can be renamed but not moved
    cannot-rename: `L.B.x` is declared in `L.A`
      rename it there
    cannot-rename: `L.A.x` is not a class, so it can be renamed but not moved
    cannot-rename: `L.A.N` is not a class of the library that can hold `L.A`
    cannot-rename: the name is taken: `L.B.y` already exists
    ");
}

#[test]
fn a_name_that_the_language_depends_on_is_refused() {
    let members = r#"model A Real k = sin(1); end A; function f external "C"; end f;"#;
    let requests = [("A.k", "end"), ("A.k", "time"), ("A.k", "sin"), ("f", "g")];
    assert_snapshot!(requests.map(|(old, new)| check_members(members, old, new)).concat(), @"
    cannot-rename: `end` is a keyword of Modelica, so it cannot be a name
      choose another name
    cannot-rename: the name is taken: `time` belongs to the language
    cannot-rename: the name is taken: `L.A` uses the built-in `sin`
    cannot-rename: `L.f` cannot be renamed: its name is also the name of the external function
      first write out the call after `external`
    ");
}

#[test]
fn an_inner_element_cannot_get_the_name_of_another_one() {
    let members = "model A inner Real x; end A; model B outer Real y; end B;";
    assert_snapshot!(check_members(members, "A.x", "y"), @"cannot-rename: the name is taken: `L.B.y` is `inner` or `outer` too, and the two could find each other");
}

#[test]
fn a_class_cannot_leave_a_package_whose_constants_may_be_modified() {
    let members = "package P constant Real c = 1; model A Real x = c; end A; end P; package Q extends P(c = 2); end Q;";
    assert_snapshot!(check_members(members, "P.A", "L.A"), @"cannot-rename: `L.P.A` cannot leave its package: it uses `L.P.c`, which `L.Q` inherits and may modify");
}

#[test]
fn a_result_that_cannot_be_stored_is_refused() {
    let requests = [("Parts", "Tools.Parts"), ("Demo", "Package")];
    assert_snapshot!(requests.map(|(old, new)| check_folders(old, new)).concat(), @"
    cannot-rename: `L.Parts` is stored as a folder, and `L.Tools` is not
    cannot-rename: a class in a file of its own cannot have the name Package: Windows and macOS would take the file for that of the package
      choose another name
    ");
}

#[test]
fn a_rename_after_which_a_name_does_not_resolve_is_refused() {
    // The moved class would hide the type that it uses.
    let members = "type E = enumeration(a); package P end P; package Q model M E e = E.a; end M; end Q;";
    assert_snapshot!(check_members(members, "Q.M", "P.E"), @"
    unresolved-name: `L.P.E` has no `a`
    cannot-rename: after the rename these names would not resolve, so nothing is changed
    ");
}

#[test]
fn overlapping_edits_are_an_internal_error() {
    let library = loader(&[("/L.mo", "package L end L;")]).load("/L.mo".as_ref()).unwrap();
    let edit = |range| moconv_source::Edit::new(moconv_parser::byte_range(range), "");
    let failure = ChangedFiles::new(&library.db).edit("/L.mo".as_ref(), &[edit(0..3), edit(2..4)]).unwrap_err();
    assert_snapshot!(render(&failure), @"
    internal-error: internal error: in `/L.mo`, the edit of the bytes 2..4 overlaps the edit before it
      nothing was written; please report this together with the input
    ");
}
