//! Past a limit there is a short refusal, and never a crash.

use crate::sandbox::{Output, Sandbox, model};

fn convert(body: &str) -> Output {
    let ran = Sandbox::with_library().write("M.mo", model(body)).run("convert . -L ../new --check");
    assert!(ran.stderr.len() < 4000, "{}", &ran.stderr[..4000]);
    ran
}

#[test]
fn nesting_is_limited() {
    for (open, close) in [("(", ")"), ("{", "}"), ("f(", ")"), ("a[", "]"), ("if true then ", " else 1")] {
        let value =
            |depth| format!("function f end f; Real a; Real x = {}1{};", open.repeat(depth), close.repeat(depth));
        convert(&value(90)).exits(1).says("No place needs a person");
        convert(&value(100_000)).exits(2).says("nested more than");
    }
    convert(&"model A ".repeat(100_000)).exits(2).says("nested more than");
    convert(&format!("Real x{};", "(a".repeat(100_000))).exits(2).says("nested more than");
}

#[test]
fn sums_may_be_long_and_names_are_limited() {
    convert(&format!("Real x = 1{};", "+x".repeat(100_000))).exits(1).says("No place needs a person");
    convert(&format!("Real x = y{};", ".y".repeat(150))).exits(1).says("cannot find `y`");
    convert(&format!("Real x = y{};", ".y".repeat(20_000))).exits(2).says("nested more than");
    convert(&format!("Modelica.Blocks.Sine s(y{}=1);", ".y".repeat(20_000))).exits(2).says("nested more than");
}

#[test]
fn inheritance_is_limited() {
    let chain = |length: usize| {
        (0..length).map(|n| format!("model A{n} extends A{}; end A{n};\n", n + 1)).collect::<String>()
            + &format!("model A{length} end A{length};")
    };
    convert(&chain(300)).says("No place needs a person");
    convert(&chain(5000)).says("more base classes than the limit").says("1 place needs a person");
}

#[test]
fn cycles_are_reported() {
    convert("model A extends A; end A;").says("cycle");
    convert("type A = B; type B = A; A a;").says("cycle");
    convert("package A extends A.B; package B extends A; end B; end A; A.B.B.C c;").says("cycle");
    convert("import A = B.X; import B = A.Y; A a;").says("cycle");
    convert("model A A a; end A; A a; Real x = a.a.a.a.b;").says("has no `b`");
}

#[test]
fn a_huge_file_is_refused_unread() {
    let sandbox = Sandbox::with_library();
    std::fs::File::create(sandbox.work.join("M.mo")).unwrap().set_len((128 << 20) + 1).unwrap();
    sandbox.run("convert . -L ../new").exits(2).says("larger than the limit");
}

#[test]
fn a_chain_of_versions_is_limited() {
    let steps: Vec<String> =
        (1..1100).map(|n| format!("from(version=\"{n}\", to=\"{}\", change={{}})", n + 1)).collect();
    let sandbox = Sandbox::new();
    sandbox
        .write("../L.mo", format!("package L annotation(version=\"1100\", conversion({})); end L;", steps.join(",")));
    sandbox
        .write("M.mo", "model M annotation(uses(L(version=\"1\"))); end M;")
        .run("convert -L ../L.mo")
        .exits(2)
        .says("limit of 1000");
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox
        .write("../s.mos", "convertMessage(\"L.A\", \"\x1b[2J\x07\");")
        .write("M.mo", "model M L.A a \"\x1b]0;x\x07\"; end M;");
    let output = sandbox.command(&["convert", "--script", "../s.mos"]).env_remove("NO_COLOR").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(!output.stderr.iter().any(|byte| matches!(byte, 0x1b | 0x07)));
}
