//! The cache and `--watch` on real files. The tests in `crates/driver` cover which results are reused.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::sandbox::{Sandbox, tree};

const PACKAGE: &str = "package P annotation(uses(Modelica(version=\"3.2.3\"))); end P;";
const MODELS: &str = "within P; package Many
  model Base Modelica.Blocks.Sine s; end Base;
  model Derived extends Base; Real y = s.freqHz; end Derived;
  model Apart Modelica.Mechanics.World world(mue=1); Real z; equation z = 2; end Apart;
end Many;";

fn package() -> Sandbox {
    let sandbox = Sandbox::with_library();
    sandbox.write("P/package.mo", PACKAGE).write("P/Many.mo", MODELS);
    sandbox
}

#[test]
fn the_cache_follows_edits_of_models_and_scripts() {
    const COMMAND: &str = "convert P -L ../new --check --keep-going --format json";
    let sandbox = package();
    let mut reports = Vec::new();
    let mut compare_with_fresh_run = || {
        let cached = sandbox.run(COMMAND).text();
        assert_eq!(cached, sandbox.run(&format!("{COMMAND} --no-cache")).text());
        assert_ne!(reports.last(), Some(&cached), "each edit must change the result");
        reports.push(cached);
    };

    compare_with_fresh_run();
    assert_eq!(tree(&sandbox.work.join("../cache")).len(), 1);
    sandbox.write("P/User.mo", "within P; model User Many.Base b(s(freqHz=1)); end User;");
    compare_with_fresh_run();
    sandbox.replace("../new/convert.mos", "\"f\"", "\"y\"");
    compare_with_fresh_run();
    sandbox.replace("P/Many.mo", "Modelica.Blocks.Sine s;", "Real s;");
    compare_with_fresh_run();
    fs::remove_file(sandbox.work.join("P/Many.mo")).unwrap();
    compare_with_fresh_run();
}

/// Runs `command`, calls `change`, and requires the next run to give a new result that equals a fresh one.
#[track_caller]
fn assert_cache_notices(sandbox: &Sandbox, command: &str, change: impl FnOnce()) {
    let before = sandbox.run(command).text();
    change();
    let after = sandbox.run(command).text();
    assert_ne!(after, before);
    assert_eq!(after, sandbox.run(&format!("{command} --no-cache")).text());
}

#[test]
fn the_cache_notices_an_edit_that_keeps_the_size_and_the_date() {
    let sandbox = package();
    let set_old_date = || {
        let file = fs::File::options().write(true).open(sandbox.work.join("P/Many.mo")).unwrap();
        file.set_modified(std::time::UNIX_EPOCH + Duration::from_secs(1_000_000_000)).unwrap();
    };
    set_old_date();
    assert_cache_notices(&sandbox, "convert P -L ../new --check --format json", || {
        sandbox.replace("P/Many.mo", "mue=1", "mu =1");
        set_old_date();
    });
}

#[test]
#[cfg(unix)]
fn the_cache_notices_a_new_link_into_a_library() {
    let sandbox = package();
    sandbox.write("P/User.mo", "within P; model User Shared s; end User;");
    sandbox.write("../new/more/Shared.mo", "within P; model Shared end Shared;");
    assert_cache_notices(&sandbox, "convert P -L ../new --check --format json", || {
        std::os::unix::fs::symlink("../../new/more/Shared.mo", sandbox.work.join("P/Shared.mo")).unwrap();
    });
}

#[test]
fn the_cache_notices_that_a_converted_file_is_gone() {
    let sandbox = package();
    sandbox.run("convert P -L ../new --from Modelica=3.2.3").exits(0);
    sandbox.write("P/New.mo", "within P; model New Modelica.Blocks.Sine s(freqHz=1); end New;");
    assert_cache_notices(&sandbox, "convert P -L ../new --from Modelica=3.2.3 --check --format json", || {
        fs::remove_file(sandbox.work.join("P/Many.mo")).unwrap();
    });
}

/// A running `moconv --watch`.
struct Watch<'a> {
    sandbox: &'a Sandbox,
    process: Child,
    lines: Receiver<String>,
}

impl<'a> Watch<'a> {
    /// Converts `P` into `../copy`.
    fn start(sandbox: &'a Sandbox) -> Self {
        let arguments = ["convert", "P", "-L", "../new", "--out", "../copy", "--watch"];
        Self::spawn(sandbox, sandbox.command(&arguments))
    }

    fn spawn(sandbox: &'a Sandbox, mut command: Command) -> Self {
        let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
        let stderr = BufReader::new(process.stderr.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || stderr.lines().map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { sandbox, process, lines }
    }

    /// The output of all rounds until a file of the copy contains `text`. A slow machine may need several rounds for
    /// one edit.
    fn output_until(&self, file: &str, text: &str) -> String {
        let path = self.sandbox.work.join("../copy").join(file);
        self.rounds_until(|_| fs::read_to_string(&path).is_ok_and(|content| content.contains(text)))
    }

    /// The output of all rounds until it satisfies `is_done` at the end of one.
    fn rounds_until(&self, is_done: impl Fn(&str) -> bool) -> String {
        let mut output = String::new();
        while let Ok(line) = self.lines.recv_timeout(Duration::from_secs(60)) {
            output += &format!("{line}\n");
            if line.contains("Watching") && is_done(&output) {
                return output;
            }
        }
        panic!("no round had the expected result:\n{output}");
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn watch_follows_models_scripts_and_new_folders() {
    let sandbox = package();
    let watch = Watch::start(&sandbox);
    watch.output_until("Many.mo", "s.f;");

    // Many editors save by renaming a hidden file.
    sandbox.write("P/.new", MODELS.replace("z = 2", "z = world.mue"));
    fs::rename(sandbox.work.join("P/.new"), sandbox.work.join("P/Many.mo")).unwrap();
    let output = watch.output_until("Many.mo", "z = world.mu;");
    for expected in ["P/Many.mo", "Wrote 1 file", "1 class "] {
        assert!(output.contains(expected), "{output}");
    }

    sandbox.replace("../new/convert.mos", "\"f\"", "\"y\"");
    assert!(watch.output_until("Many.mo", "y = s.y;").contains("convert.mos"));

    sandbox.write("P/Sub/package.mo", "within P; package Sub Modelica.SIunits.Length x; end Sub;");
    assert!(watch.output_until("Sub/package.mo", "Units.SI").contains("P/Sub"));
}

#[test]
#[cfg(unix)]
fn watch_below_a_folder_that_cannot_be_listed() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    const NOBODY: u32 = 65534;

    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", "package P end P;").write("M.mo", "model M end M;");
    let set_mode = |path: &str, mode| fs::set_permissions(sandbox.work.join(path), fs::Permissions::from_mode(mode));
    let arguments = ["check", "P", "M.mo", "--watch"];
    let mut command = sandbox.command(&arguments);
    // Root may list every folder. So the program runs as another user, from a place that this user can reach.
    if sandbox.work.metadata().unwrap().uid() == 0 {
        let program = sandbox.work.join("../moconv");
        // Linux does not start a file that is open for writing. With `fs::copy`, a process that another test starts at
        // that moment could inherit the open file.
        assert!(Command::new("cp").arg("-p").arg(command.get_program()).arg(&program).status().unwrap().success());
        command = Command::new(program);
        command.args(arguments).current_dir(&sandbox.work).env_clear().uid(NOBODY).gid(NOBODY);
        set_mode("..", 0o755).unwrap();
    }
    set_mode(".", 0o311).unwrap();

    let watch = Watch::spawn(&sandbox, command);
    watch.rounds_until(|_| true);
    sandbox.write("P/package.mo", "package P InPackage x; end P;");
    watch.rounds_until(|output| output.contains("InPackage"));
    sandbox.write("M.mo", "model M InLooseFile x; end M;");
    watch.rounds_until(|output| output.contains("InLooseFile"));
    set_mode(".", 0o755).unwrap();
}

#[test]
#[cfg(unix)]
fn watch_follows_links_that_change() {
    let sandbox = Sandbox::new();
    let link = |path: &str, target: &str| {
        std::os::unix::fs::symlink(target, sandbox.work.join(".link")).unwrap();
        fs::rename(sandbox.work.join(".link"), sandbox.work.join(path)).unwrap();
    };
    let model = |used: &str| format!("within P; model A {used} x; end A;");
    let package = |used: &str| format!("within P; package Sub {used} x; end Sub;");
    sandbox.write("P/package.mo", "package P end P;");
    sandbox.write("one/A.mo", model("Same")).write("two/A.mo", model("Same"));
    link("P/A.mo", "../one/A.mo");
    link("P/Sub", "../later/Sub");
    let watch = Watch::spawn(&sandbox, sandbox.command(&["check", "P", "--watch"]));
    let wait_for = |text: &str| watch.rounds_until(|output| output.contains(text));
    wait_for("Same");

    link("P/A.mo", "../two/A.mo");
    wait_for("Changed: P/A.mo");
    sandbox.write("two/A.mo", model("InNewTarget"));
    wait_for("InNewTarget");
    sandbox.write("later/Sub/package.mo", package("InLateTarget"));
    wait_for("InLateTarget");
    sandbox.write("later/Sub/package.mo", package("BehindFolderLink"));
    wait_for("BehindFolderLink");
}

#[test]
fn a_watching_check_follows_resources_and_the_order() {
    let sandbox = Sandbox::new();
    sandbox.write("P/package.mo", r#"package P constant String s = "modelica://P/Resources/load.txt"; end P;"#);
    sandbox.write("P/Resources/load.txt", "");
    let watch = Watch::spawn(&sandbox, sandbox.command(&["check", "P", "--watch"]));
    watch.rounds_until(|_| true);
    fs::remove_file(sandbox.work.join("P/Resources/load.txt")).unwrap();
    watch.rounds_until(|output| output.contains("missing-resource"));
    sandbox.write("P/package.order", "Gone\n");
    watch.rounds_until(|output| output.contains("lists `Gone`"));
}
