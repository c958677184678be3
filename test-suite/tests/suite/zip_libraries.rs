//! A `.zip` as a place for libraries.

use crate::sandbox::{Sandbox, Tree, model, tree};
use crate::zips::{library_files, zipped};

fn sandbox_with(archive: Vec<u8>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("../MSL.zip", archive).write("M.mo", model("  Modelica.SIunits.Temp_K T = 300;"));
    sandbox
}

fn msl_4_with_folder(name: &str) -> Tree {
    library_files("msl-4.1.0").into_iter().map(|(path, bytes)| (path.replacen("Modelica/", name, 1), bytes)).collect()
}

#[test]
fn every_way_in_which_releases_are_packed_works() {
    let mut from_macos = msl_4_with_folder("Modelica/");
    from_macos.insert("__MACOSX/Modelica/._package.mo".to_owned(), vec![0; 10]);
    let with_backslashes = library_files("msl-4.1.0").into_iter().map(|(path, bytes)| (path.replace('/', "\\"), bytes));
    let archives = [
        zipped("ModelicaStandardLibrary-4.1.0/", &library_files("msl-4.1.0")),
        zipped("", &msl_4_with_folder("Modelica 4.1.0/")),
        zipped("repository-main/src/", &library_files("msl-4.1.0")),
        zipped("", &msl_4_with_folder("msl-main/")),
        zipped("", &msl_4_with_folder("")),
        zipped("", &from_macos),
        zipped("", &with_backslashes.collect()),
    ];
    for (number, archive) in archives.into_iter().enumerate() {
        let sandbox = sandbox_with(archive);
        sandbox.run("convert M.mo -L ../MSL.zip").exits(0);
        assert!(sandbox.read("M.mo").contains("Modelica.Units.SI.Temperature T"), "{number}");
        // Nothing is unpacked.
        assert_eq!(tree(&sandbox.work.join("..")).keys().collect::<Vec<_>>(), ["MSL.zip", "work/M.mo"]);
    }
}

#[test]
fn the_old_version_can_be_an_archive_too_and_rules_are_shown_inside_it() {
    let sandbox = sandbox_with(zipped("MSL/", &library_files("msl-4.1.0")));
    sandbox.write("../old.ZIP", zipped("MSL/", &library_files("msl-3.2.3")));
    let output = sandbox.run("convert M.mo -L ../MSL.zip -L ../old.ZIP --check --format json").exits(1);
    assert!(output.text().contains("MSL.zip/MSL/Modelica/Resources/Scripts/Conversion/"));
    output.says("the old version was compared");
}

#[test]
fn the_cache_sees_a_changed_archive() {
    let mut files = library_files("msl-4.1.0");
    let sandbox = sandbox_with(zipped("MSL/", &files));
    sandbox.write("M.mo", "model M\n  Modelica.Extra x;\nend M;\n");
    let mut check = |name: &str| {
        files.insert("Modelica/Extra.mo".to_owned(), format!("within Modelica; model Extra {name} end Extra;").into());
        sandbox.write("../MSL.zip", zipped("MSL/", &files)).run("check M.mo -L ../MSL.zip")
    };
    sandbox.replace("M.mo", " x;", " x(a=1);");
    check("Real a;").exits(0);
    check("Real b;").exits(1);
}

#[test]
fn an_archive_among_the_inputs_stays_as_it_is() {
    let sandbox = sandbox_with(Vec::new());
    let archive = zipped("MSL/", &library_files("msl-4.1.0"));
    sandbox.write("MSL.zip", &archive);
    sandbox.run("convert . -L MSL.zip --out ../copy").exits(0);
    assert!(sandbox.read("../copy/M.mo").contains("4.1.0"));
    sandbox.run("convert . -L MSL.zip").exits(0);
    assert_eq!(sandbox.tree()["MSL.zip"], archive);
}

#[test]
fn a_bad_archive_is_an_error() {
    let whole = zipped("MSL/", &library_files("msl-4.1.0"));
    let escaping = zipped("../", &library_files("msl-4.1.0"));
    for (archive, fact) in [(whole[..whole.len() / 2].to_vec(), "cut off"), (escaping, "leads outside")] {
        sandbox_with(archive).run("convert M.mo -L ../MSL.zip").exits(2).reports("unreadable", &["MSL.zip", fact]);
    }
    let other = zipped("", &Tree::from([("notes.txt".to_owned(), Vec::new())]));
    sandbox_with(other).run("convert M.mo -L ../MSL.zip").exits(2).reports("no-library", &["MSL.zip"]);
}
