//! The baseline of `check`.

use crate::sandbox::Sandbox;

/// A baseline of version 1. Every later release must read it.
const BASELINE: &str = "# moconv baseline 1\nsrc/M.mo\tunresolved-name\tgone\nsrc/M.mo\tunresolved-name\tgone\n";

fn with_two_faults() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("src/M.mo", "model M\n  Real x = gone;\n  Real y = gone;\nend M;\n");
    sandbox
}

#[test]
fn an_update_lists_each_finding() {
    let sandbox = with_two_faults();
    sandbox.run("check . --baseline known.txt --update-baseline").exits(0).says("Wrote 2 findings to known.txt");
    assert_eq!(sandbox.read("known.txt"), BASELINE);
}

#[test]
fn listed_findings_do_not_count_although_lines_have_moved_and_one_more_does() {
    let sandbox = with_two_faults();
    sandbox.write("known.txt", BASELINE.replace('\n', "\r\n")).write("moconv.toml", "baseline = \"known.txt\"");
    sandbox.replace("src/M.mo", "model M\n", "model M\n  Real first;\n\n");
    sandbox.run("check src").exits(0).has_no_diagnostics().says("known.txt lists them: 2 findings");
    sandbox.replace("src/M.mo", "end M;", "  Real z = gone;\nend M;");
    sandbox.run("check src").exits(1).has_errors(1);
}

#[test]
fn an_update_for_a_part_keeps_the_other_entries() {
    let sandbox = with_two_faults();
    sandbox.write("known.txt", format!("{BASELINE}test/T.mo\tunresolved-name\tmended\n"));
    sandbox.write("test/T.mo", "model T end T;").write("moconv.toml", "baseline = \"known.txt\"");
    sandbox.run("check test --update-baseline").exits(0);
    assert_eq!(sandbox.read("known.txt"), BASELINE);
}

#[test]
fn only_a_baseline_of_this_version_is_read_or_replaced() {
    let sandbox = with_two_faults();
    sandbox.write("later.txt", "# moconv baseline 2\n");
    let before = sandbox.tree();
    for update in ["", " --update-baseline"] {
        sandbox
            .run(&format!("check . --baseline later.txt{update}"))
            .exits(2)
            .reports("bad-settings", &["later version"]);
        sandbox
            .run(&format!("check . --baseline src/M.mo{update}"))
            .exits(2)
            .reports("bad-settings", &["not a baseline"]);
    }
    sandbox.run("check . --baseline missing.txt").exits(2).reports("bad-settings", &["--update-baseline"]);
    assert_eq!(sandbox.tree(), before);
}

#[test]
fn the_settings_cannot_make_an_update_write_somewhere_else() {
    let sandbox = with_two_faults();
    sandbox.write("../other.txt", "# moconv baseline 1\n");
    for path in ["new.txt", "../other.txt"] {
        sandbox.write("moconv.toml", format!("baseline = \"{path}\""));
        sandbox.run("check . --update-baseline").exits(2).reports("usage", &["--baseline"]);
    }
    assert!(!sandbox.work.join("new.txt").exists());
    assert_eq!(sandbox.read("../other.txt"), "# moconv baseline 1\n");
}

#[test]
#[cfg_attr(windows, ignore = "needs git, which Wine does not have")]
fn git_merges_the_updates_of_two_branches() {
    let sandbox = Sandbox::new();
    let model = |name: &str, part: &str| format!("model {name}\n  {part} x;\nend {name};\n");
    let git = |command: &str| sandbox.git(".", &command.split(' ').collect::<Vec<_>>());
    let update_and_commit = || {
        sandbox.run("check . --baseline known.txt --update-baseline").exits(0);
        git("add --all");
        git("commit --message change");
    };
    for name in ["A", "B", "C"] {
        sandbox.write(&format!("{name}.mo"), model(name, &format!("{name}.Gone")));
    }
    git("init --initial-branch main");
    update_and_commit();
    git("switch --create feature");
    sandbox.write("A.mo", model("A", "Real"));
    update_and_commit();
    git("switch main");
    sandbox.write("D.mo", model("D", "D.Gone"));
    update_and_commit();

    git("merge --no-edit feature");
    sandbox.run("check . --baseline known.txt").exits(0).says("3 findings");
    sandbox.write("A.mo", model("A", "A.Gone")).run("check . --baseline known.txt").exits(1);
}
