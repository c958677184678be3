//! `moconv explain` has an example for each code, and each example that has commands really gives its code.

use crate::sandbox::Sandbox;

#[test]
fn an_explanation_has_the_cause_the_cure_and_an_example() {
    let text = Sandbox::new().run("explain package-order").exits(0).text();
    for part in ["package-order (warning)", "does not list each class", "`check --fix`", "$ moconv check P"] {
        assert!(text.contains(part), "{text}");
    }
    Sandbox::new().run("explain package-oder").exits(2).says("package-order");
    assert!(Sandbox::new().run("explain").exits(0).text().contains("package-order, extra-class"));
}

#[test]
fn each_example_gives_its_code() {
    let list = Sandbox::new().run("explain --format json").exits(0).json();
    let mut with_commands = 0;
    for entry in list["codes"].as_array().unwrap() {
        let (code, example) = (entry["code"].as_str().unwrap(), entry["example"].as_str().unwrap());
        assert!(!example.is_empty(), "{code} has no example");
        let sandbox = Sandbox::new();
        let mut file = None;
        let mut output = None;
        for line in example.lines() {
            if let Some(arguments) = line.strip_prefix("$ moconv ") {
                output = Some(sandbox.run(&format!("{arguments} --format json")).json());
            } else if let Some(path) = line.strip_prefix("--- ") {
                sandbox.write(path, "");
                file = Some(path);
            } else if let Some(path) = file {
                sandbox.append(path, &format!("{line}\n"));
            }
        }
        let Some(output) = output else { continue };
        with_commands += 1;
        assert!(output["diagnostics"].as_array().unwrap().iter().any(|it| it["code"] == code), "{code}: {output}");
    }
    assert!(with_commands > 80, "only {with_commands} examples have commands");
}
