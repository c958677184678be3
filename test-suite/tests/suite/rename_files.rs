//! `moconv rename` takes along the files that are named after a class, and can rename a whole library.

use insta::assert_snapshot;

use crate::sandbox::Sandbox;

const PUMP: &str = r#"within L.Parts;
model Pump
  Real speed;
  annotation(__Dymola_Commands(file="modelica://L/Resources/Scripts/Dymola/Parts/Pump.mos"),
    Documentation(info="<img src=\"modelica://L/Resources/Images/Parts/PumpCurve.png\">
      <img src=\"modelica://L/Resources/Images/Parts/Pump.png\">
      <img src=\"modelica://L/Resources/Images/Parts/Pump_y.png\">"));
end Pump;
"#;

/// A library in the layouts of both the standard library and Buildings.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    let files = [
        ("package.mo", r#"package L annotation(version="2", conversion(from(version="1", script="up.mos"))); end L;"#),
        ("up.mos", ""),
        ("Parts/package.mo", "within L; package Parts end Parts;"),
        ("Parts/Pump.mo", PUMP),
        ("Parts/Pump_y.mo", "within L.Parts; model Pump_y L.Parts.Pump pump; end Pump_y;"),
        ("Resources/Data/Parts/Pump.txt", "1 2"),
        ("Resources/Images/Parts/Pump.png", "pump"),
        ("Resources/Images/Parts/PumpCurve.png", "curve"),
        ("Resources/Images/Parts/PumpCurve.svg", "drawing"),
        ("Resources/Images/Parts/PumpHouse.png", "house"),
        ("Resources/Images/Parts/Pump_y.png", "of another class"),
        ("Resources/Language/L.de.po", "#: Parts/Pump.mo:2\nmsgctxt \"L.Parts.\"\n\"Pump\"\nmsgid \"a\"\n"),
        ("Resources/Reference/L/Parts/Pump/Pump.csv", "\"time\",\"speed\"\n"),
        ("Resources/Reference/L/Parts/Pump/comparisonSignals.txt", "time\nspeed\n"),
        ("Resources/ReferenceResults/Dymola/L_Parts_Pump.txt", "speed=[1]\n"),
        ("Resources/ReferenceResults/Dymola/L_Parts_Pump_y.txt", "pump.speed=[1]\n"),
        ("Resources/Scripts/BuildingsPy/conf.yml", "- model_name: L.Parts.Pump\n- model_name: L.Parts.Pump_y\n"),
        (
            "Resources/Scripts/Dymola/Parts/Pump.mos",
            r#"openModel("../../../../Parts/Pump.mo"); simulateModel("L.Parts.Pump", resultFile="Pump");"#,
        ),
        ("Resources/Scripts/OpenModelica/compareVars/L.Parts.Pump.mos", r#"compareVars := {"speed"};"#),
        ("Resources/Scripts/run.py", "run('L.Parts.Pump')"),
    ];
    for (path, text) in files {
        sandbox.write(&format!("L/{path}"), text);
    }
    let pump = r#"L.Parts.Pump p "modelica://L/Resources/Images/Parts/Pump.png";"#;
    sandbox.write("U.mo", format!(r#"model U {pump} annotation(uses(L(version="2"))); end U;"#));
    sandbox
}

/// Runs a rename, and returns the files that are new. Afterwards the library must be valid, and `inspect` is called.
fn rename_and_undo(arguments: &str, library_after: &str, inspect: impl Fn(&Sandbox)) -> String {
    let sandbox = library();
    let before = sandbox.tree();
    sandbox.run(&format!("rename L {arguments} --also U.mo")).exits(0);
    sandbox.run(&format!("check {library_after} U.mo")).exits(0).has_no_diagnostics();
    inspect(&sandbox);
    let after = sandbox.tree();
    assert_eq!(after.len(), before.len());
    sandbox.run(&format!("undo {library_after}")).exits(0);
    assert_eq!(sandbox.tree(), before);
    let new = after.keys().filter(|path| !before.contains_key(*path));
    new.map(|path| format!("{}\n", std::path::Path::new(path).display()).replace('\\', "/")).collect()
}

#[test]
fn a_class_that_moves_takes_its_scripts_results_and_images_along() {
    let new_files = rename_and_undo("L.Parts.Pump L.Fan", "L", |sandbox| {
        let read = |path: &str| sandbox.read(&format!("L/Resources/{path}"));
        assert_snapshot!(read("Scripts/Dymola/Fan.mos"), @r#"openModel("../../../Fan.mo"); simulateModel("L.Fan", resultFile="Fan");"#);
        assert_eq!(read("Language/L.de.po"), "#: Fan.mo:2\nmsgctxt \"L.Fan\"\nmsgid \"a\"\n");
        assert_eq!(read("Scripts/BuildingsPy/conf.yml"), "- model_name: L.Fan\n- model_name: L.Parts.Pump_y\n");
        assert_eq!(read("Scripts/run.py"), "run('L.Parts.Pump')");
    });
    assert_snapshot!(new_files, @"
    L/Fan.mo
    L/Resources/Images/Fan.png
    L/Resources/Images/FanCurve.png
    L/Resources/Images/FanCurve.svg
    L/Resources/Reference/L/Fan/Fan.csv
    L/Resources/Reference/L/Fan/comparisonSignals.txt
    L/Resources/ReferenceResults/Dymola/L_Fan.txt
    L/Resources/Scripts/Dymola/Fan.mos
    L/Resources/Scripts/OpenModelica/compareVars/L.Fan.mos
    ");
    library().run("rename L L.Parts.Pump L.Fan").exits(0).reports("old-name-in-file", &["run.py", "L.Fan"]);
}

#[test]
fn a_package_takes_those_of_all_its_classes_along() {
    rename_and_undo("L.Parts Machines", "L", |sandbox| {
        let old: Vec<String> =
            sandbox.tree().keys().map(|it| format!("{it:?}")).filter(|it| it.contains("Parts")).collect();
        assert!(old.len() == 1 && old[0].contains("Data"), "{old:?}");
    });
}

#[test]
fn an_element_is_renamed_in_all_files_of_the_tests() {
    let new_files = rename_and_undo("L.Parts.Pump.speed n", "L", |sandbox| {
        let has_old_name = |bytes: &&Vec<u8>| String::from_utf8_lossy(bytes).contains("speed");
        assert_eq!(
            sandbox.tree().values().filter(has_old_name).collect::<Vec<_>>(),
            [sandbox.read("L/up.mos").as_bytes()]
        );
    });
    assert_eq!(new_files, "");
}

#[test]
fn a_whole_library_is_renamed_with_its_files_and_in_the_code_that_uses_it() {
    let new_files = rename_and_undo("L Hydro", "Hydro", |sandbox| {
        assert!(!sandbox.work.join("L").exists());
        assert_snapshot!(sandbox.read("U.mo"), @r#"model U Hydro.Parts.Pump p "modelica://Hydro/Resources/Images/Parts/Pump.png"; annotation(uses(Hydro(version="2"))); end U;"#);
    });
    for name in
        ["Language/Hydro.de.po", "Reference/Hydro/Parts/Pump/", "Hydro_Parts_Pump_y.txt", "Hydro.Parts.Pump.mos"]
    {
        assert!(new_files.contains(name), "{new_files}");
    }
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn a_library_that_is_a_repository_keeps_its_folder() {
    let sandbox = library();
    sandbox.git("L", &["init"]);
    sandbox.run("rename L L Hydro").exits(0).reports("left-behind", &["keeps its name"]);
    assert!(sandbox.read("L/Parts/Pump.mo").starts_with("within Hydro.Parts;"));
    sandbox.run("check L").exits(0).has_no_diagnostics();
}

#[test]
fn many_renames_are_one_transaction_and_one_script() {
    let names = tempfile::tempdir().unwrap();
    let path = names.path().join("names.txt");
    std::fs::write(&path, "L.Parts.Pump Fan\nL.Parts Machines\nL Hydro\nL.Parts.Pump.speed n\n").unwrap();
    let sandbox = library();
    let before = sandbox.tree();
    sandbox.run_with(&["rename", "L", "--from-file", path.to_str().unwrap()]).exits(0);
    sandbox.run("check Hydro").exits(0).has_no_diagnostics();
    assert_eq!(sandbox.read("Hydro/Resources/Images/Machines/Fan.png"), "pump");
    assert_eq!(sandbox.read("Hydro/Resources/ReferenceResults/Dymola/Hydro_Machines_Fan.txt"), "n=[1]\n");
    sandbox.write("../V.mo", "model V L.Parts.Pump p(speed=1); L.Parts.Pump_y y; end V;");
    sandbox.run("convert ../V.mo --script Hydro/up.mos -L Hydro").exits(0);
    assert!(sandbox.read("../V.mo").starts_with("model V Hydro.Machines.Fan p(n=1); Hydro.Machines.Pump_y y;"));
    sandbox.run("undo Hydro").exits(0);
    assert_eq!(sandbox.tree(), before);
}

#[test]
fn no_file_is_overwritten_by_one_that_moves() {
    let sandbox = library();
    sandbox.write("L/Resources/Images/Parts/fan.png", "another");
    let before = sandbox.tree();
    sandbox.run("rename L L.Parts.Pump Fan").exits(2).reports("cannot-rename", &["fan.png"]);
    assert_eq!(sandbox.tree(), before);
}

#[test]
fn a_converted_list_of_overrides_is_restored_by_undo() {
    let sandbox = library();
    sandbox.write("L/run.mos", r#"simulate(L.Parts.Pump, simflags="-overrideFile=values.txt");"#);
    sandbox.write("L/values.txt", "speed=2\n").run("rename L L.Parts.Pump.speed n").exits(0);
    assert_eq!(sandbox.read("L/values.txt"), "n=2\n");
    sandbox.run("undo L").exits(0);
    assert_eq!(sandbox.read("L/values.txt"), "speed=2\n");
}

#[test]
fn a_path_that_cannot_be_updated_is_listed() {
    let sandbox = library();
    sandbox
        .write("L/Resources/plot.py", "open('Images/Parts/Pump.png')")
        .write("L/Resources/other.py", "open('Data/Parts/Pump.txt')");
    let strings = r#"constant String a = "modelica://L/Resources/Images/Parts/" + "Pump.png";
      constant String b = "modelica://L.Parts.Pump/../../Resources/./Images/Parts/Pump.png";"#;
    sandbox.write("L/Paths.mo", format!("within L; package Paths {strings} end Paths;"));
    let output = sandbox.run("rename L L.Parts.Pump L.Fan -v").exits(0);
    assert!(!output.stderr.contains("other.py"));
    output.reports("old-name-in-file", &["plot.py", "Images/Fan.png"]).reports("old-name-in-file", &["Paths.mo"]);
    assert!(sandbox.read("L/Paths.mo").contains(r#"b = "modelica://L/Resources/Images/Fan.png""#));
}

#[test]
fn the_end_of_a_path_is_not_listed_if_it_also_fits_a_file_that_stays() {
    let sandbox = library();
    sandbox
        .write("L/Resources/Images/Logos/Pump.png", "")
        .write("L/Resources/short.py", "open(folder + '/Pump.png')")
        .write("L/Resources/long.py", "open('Parts/Pump.png')");
    let output = sandbox.run("rename L L.Parts.Pump L.Fan -v").exits(0);
    assert!(!output.stderr.contains("short.py"));
    output.reports("old-name-in-file", &["long.py"]);
}

#[test]
fn an_old_name_is_listed_in_any_encoding() {
    let sandbox = library();
    let utf16: Vec<u8> = "\u{feff}run L.Parts.Pump".encode_utf16().flat_map(u16::to_le_bytes).collect();
    sandbox.write("L/Resources/wide.ps1", utf16).write("L/Resources/legacy.py", b"# W\xe4rme\nrun('L.Parts.Pump')");
    let output = sandbox.run("rename L L.Parts.Pump L.Fan -v").exits(0);
    output.reports("old-name-in-file", &["wide.ps1"]).reports("old-name-in-file", &["legacy.py"]);
}

#[test]
fn a_new_script_moves_with_its_library() {
    let sandbox = library();
    sandbox.run("rename L L Hydro --script L/Resources/new.mos").exits(0);
    assert_eq!(sandbox.read("Hydro/Resources/new.mos"), "convertClass(\"L\", \"Hydro\");\n");
    assert!(!sandbox.work.join("L").exists());
}
