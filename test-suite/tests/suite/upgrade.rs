//! A model `M` between two versions of a small library `Lib`, for the tests of changed meaning.

use crate::output::Output;
use crate::sandbox::Sandbox;

pub(crate) const WITH_BOTH: &str = "convert . -L ../old -L ../new";
pub(crate) const WITH_NEW: &str = "convert . -L ../new";

/// The members of the old and the new version of `Lib`, and the rules between them.
pub(crate) struct Upgrade {
    old: String,
    new: String,
    rules: String,
}

impl Upgrade {
    /// The new version has the same members until `change` is called.
    pub(crate) fn of(members: &str) -> Self {
        Self { old: members.to_owned(), new: members.to_owned(), rules: "// The rules from 1 to 2.\n".to_owned() }
    }

    /// Replaces text in the new version.
    #[track_caller]
    pub(crate) fn change(mut self, old: &str, new: &str) -> Self {
        assert!(self.new.contains(old), "the library does not contain {old:?}");
        self.new = self.new.replace(old, new);
        self
    }

    pub(crate) fn rule(mut self, rule: &str) -> Self {
        self.rules += &format!("{rule};\n");
        self
    }

    /// The versions are in `../old` and `../new`. The body of the model starts in line 2 of `M.mo`.
    pub(crate) fn sandbox(&self, body: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        let conversion = r#"conversion(from(version="1", script="modelica://Lib/rules.mos"))"#;
        let (old, new) = (&self.old, &self.new);
        sandbox.write("../old/Lib/package.mo", format!("package Lib {old} annotation(version=\"1\"); end Lib;"));
        let new = format!("package Lib {new} annotation(version=\"2\", {conversion}); end Lib;");
        sandbox.write("../new/Lib/package.mo", new).write("../new/Lib/rules.mos", &self.rules);
        sandbox.write("M.mo", format!("model M\n{body}\nannotation(uses(Lib(version=\"1\")));\nend M;\n"));
        sandbox
    }

    /// Converts a model with both versions at hand, and shows the notes too.
    pub(crate) fn convert(&self, body: &str) -> Output {
        self.sandbox(body).run(&format!("{WITH_BOTH} -v"))
    }

    /// Asserts that the model has exactly these diagnostics, in any order.
    #[track_caller]
    pub(crate) fn gives(&self, body: &str, codes: &[&str]) {
        let output = self.convert(body);
        let mut found = output.codes();
        found.sort();
        assert_eq!(found, codes, "{body}\n{}", output.stderr);
    }

    /// The body of the model after a conversion with `--keep-defaults`, which must leave no error.
    #[track_caller]
    pub(crate) fn kept(&self, body: &str) -> String {
        let sandbox = self.sandbox(body);
        sandbox.run(&format!("{WITH_BOTH} --keep-defaults")).exits(0);
        let text = sandbox.read("M.mo");
        text["model M\n".len()..text.find("\nannotation(uses").unwrap()].to_owned()
    }

    pub(crate) fn verify(&self) -> Output {
        self.sandbox("").run("script verify --old ../old/Lib --new ../new/Lib")
    }
}
