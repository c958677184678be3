//! The recipe of `docs/repositories.md` for a repository with open branches, with real git.

use crate::pipes::{CONVERT, pipe_model, pipes};
use crate::sandbox::Sandbox;

const LONGER_MODEL: &str = "within P;\nmodel B\n  Fluid.Pipe p(density=7);\n\n\n\n  Real x;\nend B;\n";

fn git(sandbox: &Sandbox, command: &str) {
    sandbox.git(".", &command.split(' ').collect::<Vec<_>>());
}

fn commit(sandbox: &Sandbox) {
    git(sandbox, "add --all");
    git(sandbox, "commit --message change");
}

/// `main` has been converted, in the commit `upgrade`. The branch `feature` has left it earlier, and has made `change`.
fn with_open_branch(change: impl Fn(&Sandbox)) -> Sandbox {
    let sandbox = pipes();
    sandbox.write("P/B.mo", LONGER_MODEL);
    git(&sandbox, "init --initial-branch main");
    commit(&sandbox);
    git(&sandbox, "switch --create feature");
    change(&sandbox);
    commit(&sandbox);

    git(&sandbox, "switch main");
    sandbox.write("P/Before.mo", pipe_model("Before", "P"));
    commit(&sandbox);
    sandbox.run(CONVERT).exits(0);
    commit(&sandbox);
    git(&sandbox, "tag upgrade");
    sandbox.write("P/After.mo", pipe_model("After", "P").replace('7', "7000"));
    commit(&sandbox);
    sandbox
}

fn add_old_code(sandbox: &Sandbox) {
    sandbox.write("P/New.mo", pipe_model("New", "P"));
    sandbox.replace("P/B.mo", "  Real x;\n", "  Real x;\n  Fluid.Pipe q(density=2);\n");
}

fn convert_branch(sandbox: &Sandbox) {
    git(sandbox, "switch feature");
    git(sandbox, "merge --no-edit upgrade~1");
    sandbox.run(CONVERT).exits(0);
    commit(sandbox);
}

#[track_caller]
fn assert_converted_once(sandbox: &Sandbox) {
    for file in ["P/A.mo", "P/Before.mo", "P/After.mo", "P/New.mo"] {
        assert!(sandbox.read(file).contains("(density=7000)"), "{}", sandbox.read(file));
    }
    assert!(sandbox.read("P/B.mo").contains("q(density=2000)"));
    sandbox.run(&format!("{CONVERT} --check")).exits(0);
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn a_plain_merge_is_clean_and_leaves_old_values() {
    let sandbox = with_open_branch(add_old_code);
    git(&sandbox, "merge --no-edit feature");
    assert!(sandbox.read("P/package.mo").contains("2.0"));
    assert!(sandbox.read("P/New.mo").contains("(density=7)") && sandbox.read("P/B.mo").contains("q(density=2)"));
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn a_branch_that_is_converted_first_merges_to_the_right_text() {
    let sandbox = with_open_branch(add_old_code);
    convert_branch(&sandbox);
    git(&sandbox, "switch main");
    git(&sandbox, "merge --no-edit feature");
    assert_converted_once(&sandbox);
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn a_line_that_both_have_changed_needs_no_work_by_hand() {
    let sandbox = with_open_branch(|sandbox| {
        add_old_code(sandbox);
        sandbox.replace("P/B.mo", "p(density=7)", "p(density=9)");
    });
    convert_branch(&sandbox);
    assert!(!sandbox.try_git(".", &["merge", "--no-edit", "main"]).status.success());
    git(&sandbox, "merge --abort");

    git(&sandbox, "merge --no-edit --strategy ours upgrade");
    git(&sandbox, "switch main");
    git(&sandbox, "merge --no-edit feature");
    assert_converted_once(&sandbox);
    assert!(sandbox.read("P/B.mo").contains("p(density=9000)"));
}
