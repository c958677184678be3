//! What the program prints for people and for other programs.

use std::io::Read;
use std::process::{Command, Stdio};

use insta::assert_snapshot;

use crate::sandbox::{Sandbox, fixtures, model};

fn sample() -> Sandbox {
    let sandbox = Sandbox::new();
    let body = "  Modelica.Blocks.Limiter a(limitsAtInit=true);\n  Modelica.Mechanics.Box b(density=s.freqHz) \"</pre><script>document.title='taken'</script>\";\n  Modelica.Blocks.Sine s;\n  Boolean c = a.limitsAtInit;";
    sandbox.copy(fixtures().join("standin/4.0.0"), "lib").write("My M.mo", model(body));
    sandbox
}

#[test]
fn text_shows_the_source_the_rule_and_a_summary() {
    assert_snapshot!("text", sample().run("convert -L lib").exits(1).stderr);
}

#[test]
fn json_has_every_change_and_diagnostic() {
    assert_snapshot!("json", format!("{:#}", sample().run("convert -L lib --check --format json").exits(1).json()));
}

#[test]
fn sarif_has_a_result_for_each_diagnostic() {
    let sandbox = sample();
    sandbox.run("convert -L lib").exits(1);
    assert_snapshot!(
        "sarif",
        format!("{:#}", sandbox.run("check -L lib --format sarif").exits(1).json())
            .replace(env!("CARGO_PKG_VERSION"), "VERSION")
    );
}

#[test]
fn a_failure_is_json_too() {
    let json = sample().run("convert -L nowhere --format json").exits(2).json();
    assert_eq!((&json["exit_code"], &json["diagnostics"][0]["code"]), (&2.into(), &"unreadable".into()));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(&(0..5000).map(|n| format!("Modelica.SIunits.Length x{n};\n")).collect::<String>()));
    let mut child = sandbox
        .command(&["convert", "-L", "../new", "--diff"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
#[ignore = "needs Chromium"]
fn the_review_page_works_in_a_browser() {
    const DRIVER: &str = "<script>
      const visible = () => document.querySelectorAll('.item:not([hidden])').length;
      const all = visible();
      filter.value = 'DENSITY'; filter.dispatchEvent(new Event('input'));
      const file = document.querySelector('.file');
      file.open = true; file.dispatchEvent(new Event('toggle'));
      const order = Array.from(document.querySelectorAll('section'), it => it.id);
      document.body.textContent = [document.title, order, all, visible(), file.querySelectorAll('.new').length,
        file.textContent.includes('<script>document'), document.querySelectorAll('#chart i').length].join('|');
    </script>";
    let sandbox = sample();
    sandbox.run("convert -L lib --check --report ../page.html").exits(1);
    sandbox.write("../page.html", sandbox.read("../page.html") + DRIVER);
    let mut chromium = Command::new("chromium");
    chromium.args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"]);
    let output = chromium
        .arg(format!("--user-data-dir={}", sandbox.work.join("../profile").display()))
        .arg(sandbox.work.join("../page.html"))
        .output()
        .unwrap();
    let dom = String::from_utf8_lossy(&output.stdout);
    assert_snapshot!(dom.split_once("<body>").unwrap().1.split('<').next().unwrap().trim(), @"moconv review|attention,behaviour,renames,warnings,files|6|2|3|true|1");
}
