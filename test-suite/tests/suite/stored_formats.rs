//! Files that release 0.1.0 wrote can still be read. The samples in `fixtures` must never be regenerated.

use crate::folders::{fixtures, tree};
use crate::sandbox::Sandbox;
use crate::tokens::tokens;

/// Both are format 1. The second lacks the optional field `raised`.
const RECORDS: [&str; 2] = ["record", "record-without-raised"];

/// The package `P` after `convert . --keep-going`, which converted `P/M.mo` and skipped `P/Broken.mo`.
fn converted_package(record: &str) -> Sandbox {
    let sandbox = Sandbox::with_library();
    sandbox.copy(fixtures().join("record-1/converted"), ".");
    sandbox.copy(fixtures().join("record-1").join(record), ".moconv");
    sandbox
}

#[test]
fn a_stored_undo_record_restores_every_byte() {
    for record in RECORDS {
        let sandbox = converted_package(record);
        sandbox.run("undo").exits(0);
        assert_eq!(sandbox.tree(), tree(&fixtures().join("record-1/original")));
    }
}

#[test]
fn a_stored_history_keeps_a_rule_from_applying_again() {
    for record in RECORDS {
        let sandbox = converted_package(record);
        let before = sandbox.tree();
        sandbox.run("convert . -L ../new --from Modelica=3.2.3 --keep-going").reports("already-converted", &[]);
        assert_eq!(sandbox.tree(), before);
    }
}

#[test]
fn a_stored_history_knows_the_version_of_a_skipped_file() {
    for record in RECORDS {
        let sandbox = converted_package(record);
        sandbox.replace("P/Broken.mo", "Real x = ;", "Modelica.SIunits.Length x;");
        let output = sandbox.run("convert . -L ../new --format json").exits(0);
        assert_eq!(output.changed_files(), ["P/Broken.mo"]);
        assert!(sandbox.read("P/Broken.mo").contains("Modelica.Units.SI.Length x;"));
    }
}

#[test]
fn a_stored_sysml_export_is_imported_whole_in_both_dialects() {
    for sample in ["format-1.uml", "format-1.xmi"] {
        let sandbox = Sandbox::new();
        sandbox.copy(fixtures().join("sysml"), ".");
        sandbox.run(&format!("sysml import {sample} -o back")).exits(0);
        assert_eq!(tokens(sandbox.read("back/Forms/package.mo")), tokens(sandbox.read("Forms.mo")));
    }
}
