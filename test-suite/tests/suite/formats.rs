//! What the program prints for people and for other programs.

use std::io::Read;
use std::process::{Command, Stdio};

use insta::assert_snapshot;

use crate::folders::fixtures;
use crate::sandbox::{Sandbox, model};

/// A model with several kinds of change, one error, and a description that is dangerous in HTML.
fn sample() -> Sandbox {
    let body = r#"  Modelica.Blocks.Limiter a(limitsAtInit=true);
  Modelica.Mechanics.Box b(density=s.freqHz) "</pre><script>document.title='taken'</script>";
  Modelica.Blocks.Sine s;
  Boolean c = a.limitsAtInit;"#;
    let sandbox = Sandbox::new();
    sandbox.copy(fixtures().join("standin/4.0.0"), "lib");
    sandbox.write("My M.mo", model(body));
    sandbox
}

#[test]
fn text_shows_the_source_the_rule_and_a_summary() {
    let output = sample().run("convert -L lib").exits(1);
    assert_snapshot!("text", output.stderr);
}

#[test]
fn json_has_every_change_and_diagnostic() {
    let json = sample().run("convert -L lib --check --format json").exits(1).json();
    assert_snapshot!("json", format!("{json:#}"));
}

#[test]
fn sarif_has_a_result_for_each_diagnostic() {
    let sandbox = sample();
    sandbox.run("convert -L lib").exits(1);
    let sarif = sandbox.run("check -L lib --format sarif").exits(1).json();
    assert_snapshot!("sarif", format!("{sarif:#}").replace(env!("CARGO_PKG_VERSION"), "VERSION"));
}

#[test]
fn a_run_that_fails_still_prints_json() {
    let json = sample().run("convert -L nowhere --format json").exits(2).json();
    assert_eq!(json["exit_code"], 2);
    assert_eq!(json["diagnostics"][0]["code"], "unreadable");
}

#[test]
fn a_reader_that_closes_the_pipe_early_causes_no_error() {
    // The diff must be larger than the buffer of a pipe.
    let body: String = (0..5000).map(|number| format!("Modelica.SIunits.Length x{number};\n")).collect();
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(&body));
    let mut command = sandbox.command(&["convert", "-L", "../new", "--diff"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();

    let mut pipe = child.stdout.take().unwrap();
    pipe.read_exact(&mut [0]).unwrap();
    drop(pipe);

    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    const ESCAPE: u8 = 0x1b;
    const BELL: u8 = 0x07;
    let sandbox = Sandbox::new();
    sandbox.write("../s.mos", "convertMessage(\"L.A\", \"\x1b[2J\x07\");");
    sandbox.write("M.mo", "model M L.A a \"\x1b]0;x\x07\"; end M;");
    let output = sandbox.command(&["convert", "--script", "../s.mos"]).env_remove("NO_COLOR").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(!output.stderr.contains(&ESCAPE));
    assert!(!output.stderr.contains(&BELL));
}

/// Uses the review page as a reader would, and then replaces its body by what it observed.
const BROWSER_SCRIPT: &str = "<script>
  const countVisibleItems = () => document.querySelectorAll('.item:not([hidden])').length;
  const allItems = countVisibleItems();
  filter.value = 'DENSITY';
  filter.dispatchEvent(new Event('input'));
  const file = document.querySelector('.file');
  file.open = true;
  file.dispatchEvent(new Event('toggle'));
  document.body.textContent = [
    `title: ${document.title}`,
    `sections: ${Array.from(document.querySelectorAll('section'), section => section.id)}`,
    `items: ${allItems}`,
    `items after filtering: ${countVisibleItems()}`,
    `new lines in the file: ${file.querySelectorAll('.new').length}`,
    `script is shown as text: ${file.textContent.includes('<script>document')}`,
    `bars in the chart: ${document.querySelectorAll('#chart i').length}`,
  ].join('\\n');
</script>";

#[test]
#[ignore = "needs Chromium"]
fn the_review_page_works_in_a_browser() {
    let sandbox = sample();
    sandbox.run("convert -L lib --check --report ../page.html").exits(1);
    sandbox.write("../page.html", sandbox.read("../page.html") + BROWSER_SCRIPT);

    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"]);
    chromium.arg(format!("--user-data-dir={}", sandbox.work.join("../profile").display()));
    chromium.arg(sandbox.work.join("../page.html"));
    let document = String::from_utf8(chromium.output().unwrap().stdout).unwrap();

    let (_, body) = document.split_once("<body>").unwrap();
    let (observations, _) = body.split_once('<').unwrap();
    assert_snapshot!(observations.trim(), @"
    title: moconv review
    sections: meaning,attention,behaviour,renames,warnings,files
    items: 6
    items after filtering: 2
    new lines in the file: 3
    script is shown as text: true
    bars in the chart: 1
    ");
}
