use insta::assert_snapshot;

use super::find_inputs;
use crate::options::Options;
use crate::test_db::{TestDb, path, show_diagnostics, show_path};

const TREE: &[(&str, &str)] = &[
    ("work/Plant/package.mo", "package Plant end Plant;"),
    ("work/Plant/Parts/package.mo", "within Plant; package Parts end Parts;"),
    ("work/Plant/Parts/Pump.mo", "within Plant.Parts; model Pump end Pump;"),
    ("work/Plant/Resources/Sample.mo", "model Sample end Sample;"),
    ("work/Plant/Resources/run.mos", ""),
    ("work/Plant/Resources/notes.txt", ""),
    ("work/Plant/.old/Pump.mo", "model Pump end Pump;"),
    ("work/Extra.mo", "within Plant; model Extra end Extra;"),
    ("work/libs/Lib.mo", "package Lib end Lib;"),
    ("work/out/Plant.mo", "package Plant end Plant;"),
    ("work/out/.moconv/copy", ""),
];

/// Each project with its files.
fn check(paths: &[&str]) -> String {
    let paths = paths.iter().map(|name| path(name)).collect();
    let options = Options { paths, library_paths: vec![path("work/libs")], ..Options::default() };
    let inputs = match find_inputs(&TestDb::new(TREE), &options) {
        Ok(inputs) => inputs,
        Err(failure) => return show_diagnostics(&failure),
    };
    let mut shown = String::new();
    for (id, project) in inputs.projects.iter() {
        let host = project.host.map(|host| format!(" in {}", inputs.projects[host].name().unwrap()));
        let part = if project.is_partial { "a part of " } else { "" };
        shown += &format!("{part}{}{}\n", project.name().unwrap(), host.unwrap_or_default());
        for file in inputs.files_of(id) {
            shown += &format!("  {}\n", show_path(&file.path));
        }
    }
    shown
}

#[test]
fn a_folder_is_searched_without_libraries_copies_and_hidden_folders() {
    assert_snapshot!(check(&["work"]), @"
    Extra in Plant
      work/Extra.mo
    Plant
      work/Plant/Parts/Pump.mo
      work/Plant/Parts/package.mo
      work/Plant/Resources/run.mos
      work/Plant/package.mo
    Sample in Plant
      work/Plant/Resources/Sample.mo
    ");
}

#[test]
fn a_package_file_stands_for_its_folder() {
    assert_eq!(check(&["work/Plant/package.mo"]), check(&["work/Plant"]));
}

#[test]
fn a_path_inside_another_adds_nothing() {
    assert_eq!(check(&["work/Plant/Parts", "work/Plant", "work/Plant"]), check(&["work/Plant"]));
}

#[test]
fn a_subpackage_is_a_part_of_its_project() {
    assert_snapshot!(check(&["work/Plant/Parts"]), @"
    a part of Plant
      work/Plant/Parts/Pump.mo
      work/Plant/Parts/package.mo
    ");
}

#[test]
fn a_copy_is_an_input_when_it_is_given() {
    assert_snapshot!(check(&["work/out"]), @"
    Plant
      work/out/Plant.mo
    ");
}

#[test]
fn an_input_must_be_modelica() {
    assert_snapshot!(check(&["work/Plant/Resources/notes.txt"]), @"Error usage: `work/Plant/Resources/notes.txt` is not a Modelica file");
    assert_snapshot!(check(&["work/out/.moconv"]), @"Error usage: there is no Modelica file in `work/out/.moconv`");
}
