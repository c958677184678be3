//! `moconv check --fix`, and the checks that compare a package with its folders.

use crate::sandbox::Sandbox;

const GEARS: &str = r#"package Gears model Spur end Spur; annotation(version="5"); end Gears;"#;
const BELTS: &str = r#"package Belts model Flat Real width; end Flat;
  annotation(version="2", conversion(from(version="1",
    change={convertModifiers("Belts.Flat", {"width"}, {"width=%width%/1000"})})));
end Belts;"#;

fn untidy_package() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("libs/Gears.mo", GEARS).write("libs/Belts.mo", BELTS);
    sandbox.write("P/package.mo", "package P\r\n  constant Real a = 1;\r\n  constant Real b = 2;\r\nend P;\r\n");
    sandbox.write("P/package.order", "b\r\nGone\r\nstove\r\nb\r\nDraft");
    sandbox.write("P/Draft/notes.txt", "").write("P/Resources/Load.txt", "");
    sandbox
        .write("P/Stove.mo", "within P;\nmodel Stove\n  String s = \"modelica://P/resources/load.txt\";\nend Stove;\n");
    sandbox.write("P/Drive.mo", "model Drive\n  Gears.Spur spur;\n  Belts.Flat belt;\nend Drive;\n");
    sandbox
}

#[test]
fn safe_fixes_are_written_in_one_transaction_that_can_be_undone() {
    let sandbox = untidy_package();
    let before = sandbox.tree();
    sandbox.run("check P -L libs --fix").exits(0).says("Fixed 9 findings in 4 files");
    assert_eq!(sandbox.read("P/package.order"), "a\r\nb\r\nStove\r\nDraft\r\nDrive");
    assert!(sandbox.read("P/Stove.mo").contains("modelica://P/Resources/Load.txt"));
    assert!(sandbox.read("P/Drive.mo").starts_with("within P;\nmodel Drive"));
    assert!(sandbox.read("P/package.mo").contains(r#"uses(Belts(version="2"), Gears(version="5"))"#));

    // The folder may be a package whose `package.mo` is lost, so its line stays.
    let left = sandbox.run("check P -L libs --deny package-order").exits(1).has_errors(1);
    assert_eq!(left.codes(), ["package-order"]);
    sandbox.run("check P -L libs --fix").exits(0).says("No finding has a fix that is safe");
    sandbox.run("undo P").exits(0);
    assert_eq!(sandbox.tree(), before);
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn the_diff_of_the_fixes_gives_the_same_files() {
    let (by_diff, in_place) = (untidy_package(), untidy_package());
    let before = by_diff.tree();
    let output = by_diff.run("check P -L libs --fix --diff").exits(0).says("Would fix 9 findings");
    assert_eq!(by_diff.tree(), before);

    by_diff.write("../fixes.diff", &output.stdout).git(".", &["apply", "../fixes.diff"]);
    in_place.run("check P -L libs --fix").exits(0);
    assert_eq!(by_diff.tree(), in_place.tree());
}

#[test]
fn a_version_is_not_written_for_code_that_may_still_need_its_rules() {
    let sandbox = untidy_package();
    sandbox.replace("P/Drive.mo", "belt;", "belt(width=30);");
    sandbox.run("check P -L libs --fix").exits(0).reports("missing-uses", &["Belts"]);
    assert!(sandbox.read("P/package.mo").contains(r#"uses(Gears(version="5"))"#));
}

#[test]
fn an_allowed_finding_is_not_fixed() {
    let sandbox = untidy_package();
    let order = sandbox.read("P/package.order");
    sandbox.run("check P -L libs --fix --allow package-order").exits(0).says("Fixed 4 findings");
    assert_eq!(sandbox.read("P/package.order"), order);
}

#[test]
fn the_order_is_not_bent_to_a_file_with_the_wrong_name() {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", "package P end P;").write("P/package.order", "Control\n");
    sandbox.write("P/control.mo", "within P; model Control end Control;");
    assert_eq!(sandbox.run("check P --fix").exits(0).codes(), ["wrong-within"]);
    assert_eq!(sandbox.read("P/package.order"), "Control\n");
}

#[test]
fn the_members_of_the_package_file_must_be_listed_in_their_order() {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", "package P model A end A; constant Real b = 1; end P;");
    sandbox.write("P/package.order", "b\nA\n");
    sandbox.run("check P").exits(0).reports("package-order", &["`b` before `A`"]);
}

#[test]
fn a_cached_check_sees_changes_of_resources_and_of_the_order() {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", r#"package P constant String s = "modelica://P/Resources/a.txt"; end P;"#);
    sandbox.write("P/package.order", "t\n");
    assert_eq!(sandbox.run("check P").exits(0).codes(), ["package-order", "missing-resource", "package-order"]);
    sandbox.write("P/Resources/a.txt", "").write("P/package.order", "s\n");
    sandbox.run("check P").exits(0).has_no_diagnostics();
    std::fs::remove_file(sandbox.work.join("P/Resources/a.txt")).unwrap();
    assert_eq!(sandbox.run("check P").exits(0).codes(), ["missing-resource"]);
}

#[test]
fn a_baseline_hides_the_known_faults_of_a_package_and_no_new_one() {
    let sandbox = untidy_package();
    let check = "check P -L libs --baseline known.txt --deny package-order --deny missing-uses --deny resource-case";
    sandbox.run(&format!("{check} --update-baseline")).exits(0);
    sandbox.replace("P/package.order", "Gone\r\nstove", "\r\nstove\r\nGone");
    sandbox.run(check).exits(0).has_no_diagnostics();
    sandbox.write("P/Oven.mo", "within P; model Oven end Oven;");
    sandbox.run(check).exits(1).has_errors(1).reports("package-order", &["Oven"]);
}

#[test]
fn a_last_line_without_a_line_break_can_be_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", "package P model A end A; model B end B; end P;").write("P/package.order", "A\nA");
    sandbox.run("check P --fix").exits(0).has_no_diagnostics();
    assert_eq!(sandbox.read("P/package.order"), "A\nB\n");
}
