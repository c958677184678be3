//! Input that passes a limit, or has a cycle, gives a short message and never a crash.

use crate::output::Output;
use crate::sandbox::{Sandbox, model};

const MAX_FILE_SIZE: u64 = 128 << 20;

/// Runs `convert --check` on a model. The exit code is 1 if all goes well, because the version would change.
fn convert(body: &str) -> Output {
    let sandbox = Sandbox::with_library();
    sandbox.write("M.mo", model(body));
    let output = sandbox.run("convert . -L ../new --check");
    assert!(output.stderr.len() < 4000, "the output is too long:\n{:.4000}", output.stderr);
    output
}

/// The message must name the limit of 200 levels.
#[track_caller]
fn assert_nested_too_deeply(body: &str) {
    convert(body).exits(2).reports("syntax", &["200"]);
}

#[test]
fn expressions_may_be_nested_only_up_to_a_limit() {
    for (open, close) in [("(", ")"), ("{", "}"), ("f(", ")"), ("a[", "]"), ("if true then ", " else 1")] {
        let nested =
            |depth| format!("function f end f; Real a; Real x = {}1{};", open.repeat(depth), close.repeat(depth));
        convert(&nested(90)).exits(1).has_errors(0);
        assert_nested_too_deeply(&nested(100_000));
    }
}

#[test]
fn classes_and_modifiers_may_be_nested_only_up_to_a_limit() {
    assert_nested_too_deeply(&"model A ".repeat(100_000));
    assert_nested_too_deeply(&format!("Real x{};", "(a".repeat(100_000)));
}

#[test]
fn a_sum_may_have_any_length() {
    convert(&format!("Real x = 1{};", "+x".repeat(100_000))).exits(1).has_errors(0);
}

#[test]
fn the_length_of_a_dotted_name_is_limited() {
    convert(&format!("Real x = y{};", ".y".repeat(150))).exits(1).reports("already-broken", &["`y`"]);
    assert_nested_too_deeply(&format!("Real x = y{};", ".y".repeat(20_000)));
    assert_nested_too_deeply(&format!("Modelica.Blocks.Sine s(y{}=1);", ".y".repeat(20_000)));
}

/// Classes `A0` to `A{length}`, each of which extends the next.
fn inheritance_chain(length: usize) -> String {
    let mut text = String::new();
    for number in 0..length {
        text += &format!("model A{number} extends A{}; end A{number};\n", number + 1);
    }
    text + &format!("model A{length} end A{length};")
}

#[test]
fn the_number_of_base_classes_is_limited() {
    convert(&inheritance_chain(300)).exits(1).has_errors(0);
    convert(&inheritance_chain(5000)).reports("limit", &["1000"]).has_errors(1);
}

#[test]
fn cycles_of_base_classes_and_imports_are_reported() {
    convert("model A extends A; end A;").reports("cycle", &["`M.A`"]);
    convert("type A = B; type B = A; A a;").reports("cycle", &["`M.B`"]);
    convert("package A extends A.B; package B extends A; end B; end A; A.B.B.C c;").reports("cycle", &["`M.A.B`"]);
    convert("import A = B.X; import B = A.Y; A a;").reports("cycle", &["import"]);
}

#[test]
fn lookup_ends_in_a_class_that_contains_itself() {
    convert("model A A a; end A; A a; Real x = a.a.a.a.b;").reports("already-broken", &["`M.A`", "`b`"]);
}

#[test]
fn a_file_that_is_too_large_is_refused() {
    let sandbox = Sandbox::with_library();
    let file = std::fs::File::create(sandbox.work.join("M.mo")).unwrap();
    file.set_len(MAX_FILE_SIZE + 1).unwrap();
    sandbox.run("convert . -L ../new").exits(2).reports("unreadable", &["M.mo", "128 MiB"]);
}

#[test]
fn the_number_of_conversion_steps_is_limited() {
    let mut steps = Vec::new();
    for version in 1..1100 {
        steps.push(format!(r#"from(version="{version}", to="{}", change={{}})"#, version + 1));
    }
    let library = format!(r#"package L annotation(version="1100", conversion({})); end L;"#, steps.join(","));
    let sandbox = Sandbox::new();
    sandbox.write("../L.mo", library);
    sandbox.write("M.mo", r#"model M annotation(uses(L(version="1"))); end M;"#);
    sandbox.run("convert -L ../L.mo").exits(2).reports("limit", &["1000"]);
}
