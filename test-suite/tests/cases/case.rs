//! Reads a `.case` file. A line that is not understood is an error, so that a typing mistake cannot turn a check off.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::arguments::names_a_library;
use crate::encoding::FileFormat;
use crate::marked_text::MarkedText;

static ABBREVIATION: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"@\w+").unwrap());

#[derive(Clone)]
pub(crate) struct Case {
    pub(crate) name: String,
    /// The arguments of the main run.
    pub(crate) run: String,
    pub(crate) allowed_exit_codes: Vec<i32>,
    pub(crate) runs_twice: bool,
    pub(crate) runs_on_stand_ins: bool,
    pub(crate) expectations: Vec<Expectation>,
    /// The arguments of each further run.
    pub(crate) later_runs: Vec<String>,
    pub(crate) files: BTreeMap<String, CaseFile>,
}

#[derive(Clone)]
pub(crate) enum Expectation {
    OutputContains(String),
    OutputLacks(String),
    SomeFileContains(TextInFiles),
    NoFileContains(TextInFiles),
}

#[derive(Clone)]
pub(crate) struct TextInFiles {
    pub(crate) glob: String,
    pub(crate) text: String,
}

#[derive(Clone)]
pub(crate) struct CaseFile {
    pub(crate) format: FileFormat,
    pub(crate) text: MarkedText,
}

impl Case {
    fn with_defaults() -> Self {
        Self {
            name: String::new(),
            run: String::new(),
            allowed_exit_codes: vec![0],
            runs_twice: false,
            runs_on_stand_ins: true,
            expectations: Vec::new(),
            later_runs: Vec::new(),
            files: BTreeMap::new(),
        }
    }

    /// Whether a command of the case names a library of the corpus.
    pub(crate) fn names_a_library(&self) -> bool {
        names_a_library(&self.run) || self.later_runs.iter().any(|line| names_a_library(line))
    }

    fn apply_setting(&mut self, key: &str, value: &str) -> Result<(), String> {
        if value.is_empty() {
            return Err(format!("`{key}` has no value"));
        }
        match key {
            "run" => self.run = value.to_owned(),
            "then" => self.later_runs.push(value.to_owned()),
            "exit" => self.allowed_exit_codes = parse_exit_codes(value)?,
            "twice" => self.runs_twice = parse_yes_or_no(value)?,
            "stand-in" => self.runs_on_stand_ins = parse_yes_or_no(value)?,
            "says" => self.expectations.push(Expectation::OutputContains(value.to_owned())),
            "silent" => self.expectations.push(Expectation::OutputLacks(value.to_owned())),
            "has" => self.expectations.push(Expectation::SomeFileContains(parse_text_in_files(value)?)),
            "lacks" => self.expectations.push(Expectation::NoFileContains(parse_text_in_files(value)?)),
            // These name the libraries with which another compiler can check the case.
            "old" | "new" => {}
            _ => return Err(format!("unknown setting `{key}`")),
        }
        Ok(())
    }
}

pub(crate) fn parse(text: &str) -> Result<Vec<Case>, String> {
    let mut parser =
        Parser { shared: Case::with_defaults(), cases: Vec::new(), abbreviations: BTreeMap::new(), open_file: None };
    for (index, line) in text.lines().enumerate() {
        if let Err(message) = parser.read_line(line) {
            return Err(format!("line {}: {message}", index + 1));
        }
    }
    if parser.cases.is_empty() {
        return Err("there is no case".to_owned());
    }
    for case in &parser.cases {
        if case.run.is_empty() {
            return Err(format!("the case `{}` has no `run`", case.name));
        }
        if !case.runs_on_stand_ins && !case.names_a_library() {
            return Err(format!("the case `{}` has `stand-in: no` but names no library", case.name));
        }
    }
    Ok(parser.cases)
}

struct Parser {
    /// The settings and files before the first case. Each case starts as a copy of them.
    shared: Case,
    cases: Vec<Case>,
    abbreviations: BTreeMap<String, String>,
    /// The path of the file that the next lines belong to.
    open_file: Option<String>,
}

impl Parser {
    fn read_line(&mut self, line: &str) -> Result<(), String> {
        if let Some(name) = line.strip_prefix("=== ") {
            return self.start_case(name);
        }
        if let Some(heading) = line.strip_prefix("--- ") {
            return self.start_file(heading);
        }
        if let Some(path) = self.open_file.clone() {
            let line = self.expand_abbreviations(line);
            self.current_case().files.get_mut(&path).unwrap().text.push_line(&line);
            return Ok(());
        }
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        if line.starts_with('@')
            && let Some((name, text)) = line.split_once(" = ")
        {
            self.abbreviations.insert(name.to_owned(), text.to_owned());
            return Ok(());
        }
        let Some((key, value)) = line.split_once(':') else {
            return Err(format!("expected a setting, found `{line}`"));
        };
        self.current_case().apply_setting(key, value.trim_start())
    }

    fn current_case(&mut self) -> &mut Case {
        self.cases.last_mut().unwrap_or(&mut self.shared)
    }

    fn start_case(&mut self, name: &str) -> Result<(), String> {
        if self.cases.iter().any(|case| case.name == name) {
            return Err(format!("two cases are named `{name}`"));
        }
        self.cases.push(Case { name: name.to_owned(), ..self.shared.clone() });
        self.open_file = None;
        Ok(())
    }

    /// Reads a heading such as `M.mo` or `M.mo [cp1252 crlf]`.
    fn start_file(&mut self, heading: &str) -> Result<(), String> {
        let (path, options) = match heading.rsplit_once(" [") {
            Some((path, options)) if options.ends_with(']') => (path, options.trim_end_matches(']')),
            _ => (heading, ""),
        };
        let file = CaseFile { format: FileFormat::parse(options)?, text: MarkedText::default() };
        self.current_case().files.insert(path.to_owned(), file);
        self.open_file = Some(path.to_owned());
        Ok(())
    }

    /// A word that starts with `@` and is no abbreviation stays as it is.
    fn expand_abbreviations(&self, line: &str) -> String {
        let expand = |word: &Captures| match self.abbreviations.get(&word[0]) {
            Some(text) => text.clone(),
            None => word[0].to_owned(),
        };
        ABBREVIATION.replace_all(line, expand).into_owned()
    }
}

fn parse_exit_codes(value: &str) -> Result<Vec<i32>, String> {
    let mut codes = Vec::new();
    for word in value.split_whitespace() {
        let Ok(code) = word.parse() else {
            return Err(format!("expected an exit code, found `{word}`"));
        };
        codes.push(code);
    }
    Ok(codes)
}

fn parse_yes_or_no(value: &str) -> Result<bool, String> {
    match value {
        "yes" => Ok(true),
        "no" => Ok(false),
        _ => Err(format!("expected `yes` or `no`, found `{value}`")),
    }
}

fn parse_text_in_files(value: &str) -> Result<TextInFiles, String> {
    let Some((glob, text)) = value.split_once(' ') else {
        return Err(format!("expected a file pattern and a text, found `{value}`"));
    };
    Ok(TextInFiles { glob: glob.to_owned(), text: text.to_owned() })
}
