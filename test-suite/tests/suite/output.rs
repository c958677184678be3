//! What one run of the program printed, and assertions about it.

use std::sync::LazyLock;

use regex::Regex;

/// The first line of a diagnostic, as in `error[syntax]: expected a name`.
static HEADING: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"^(error|warning|note)\[([a-z-]+)\]").unwrap());
/// A line that quotes a source file, as in `3 |   Real x;`.
static EXCERPT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"^[ 0-9]*\|").unwrap());

pub(crate) struct Output {
    pub(crate) code: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

/// A diagnostic in the text format.
struct PrintedDiagnostic {
    severity: String,
    code: String,
    /// The message, the places and the help. Quoted source lines are left out, because they contain every name.
    text: String,
}

impl Output {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.stderr);
        self
    }

    /// Asserts that the messages contain a text. Use `reports` for a diagnostic.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "the output does not contain {text:?}:\n{}", self.stderr);
        self
    }

    /// Asserts that one diagnostic has this code and mentions all the facts: names, values, places or options.
    #[track_caller]
    pub(crate) fn reports(self, code: &str, facts: &[&str]) -> Self {
        assert!(self.has_diagnostic(code, facts), "no `{code}` diagnostic mentions {facts:?}:\n{}", self.stderr);
        self
    }

    /// Asserts how many diagnostics are errors.
    #[track_caller]
    pub(crate) fn has_errors(self, count: usize) -> Self {
        let errors = self.diagnostics().iter().filter(|diagnostic| diagnostic.severity == "error").count();
        assert_eq!(errors, count, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn has_no_diagnostics(self) -> Self {
        assert!(self.diagnostics().is_empty(), "{}", self.stderr);
        self
    }

    /// The code of each diagnostic, in the order of the output.
    pub(crate) fn codes(&self) -> Vec<String> {
        self.diagnostics().into_iter().map(|diagnostic| diagnostic.code).collect()
    }

    pub(crate) fn has_diagnostic(&self, code: &str, facts: &[&str]) -> bool {
        for diagnostic in self.diagnostics() {
            if diagnostic.code == code && facts.iter().all(|fact| diagnostic.text.contains(fact)) {
                return true;
            }
        }
        false
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }

    /// The paths of the files that changed, for a run with `--format json`.
    pub(crate) fn changed_files(&self) -> Vec<String> {
        let mut paths = Vec::new();
        for file in self.json()["files"].as_array().unwrap() {
            paths.push(file["path"].as_str().unwrap().to_owned());
        }
        paths
    }

    /// The position, severity and code of each diagnostic, for a run with `--format json`.
    pub(crate) fn findings(&self) -> String {
        let mut text = String::new();
        for diagnostic in self.json()["diagnostics"].as_array().unwrap() {
            let place = &diagnostic["place"];
            let severity = diagnostic["severity"].as_str().unwrap();
            let code = diagnostic["code"].as_str().unwrap();
            text += &format!("{}:{} {severity} {code}\n", place["line"], place["column"]);
        }
        text
    }

    /// Asserts that a diagnostic on this line mentions a fact in its message or its help, for a run with
    /// `--format json`. Each sequence of white space counts as one space.
    #[track_caller]
    pub(crate) fn assert_line_mentions(&self, line: u32, fact: &str) {
        let mut words = Vec::new();
        let json = self.json();
        for diagnostic in json["diagnostics"].as_array().unwrap() {
            if diagnostic["place"]["line"] != line {
                continue;
            }
            words.extend(diagnostic["message"].as_str().unwrap().split_whitespace());
            for help in diagnostic["help"].as_array().unwrap() {
                words.extend(help.as_str().unwrap().split_whitespace());
            }
        }
        let text = words.join(" ");
        assert!(text.contains(fact), "the diagnostics on line {line} do not mention {fact:?}:\n{text}");
    }

    /// An empty line ends each diagnostic.
    fn diagnostics(&self) -> Vec<PrintedDiagnostic> {
        let mut diagnostics = Vec::new();
        for paragraph in self.stderr.split("\n\n") {
            let Some(heading) = HEADING.captures(paragraph) else {
                continue;
            };
            let lines: Vec<&str> = paragraph.lines().filter(|line| !EXCERPT.is_match(line)).collect();
            diagnostics.push(PrintedDiagnostic {
                severity: heading[1].to_owned(),
                code: heading[2].to_owned(),
                text: lines.join("\n"),
            });
        }
        diagnostics
    }
}
