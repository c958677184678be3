//! `moconv explain`.

use moconv_diagnostics::{Code, Diagnostic, Failure};
use serde_json::json;

use super::arguments::Format;
use super::console::Console;
use super::status::Status;

/// Each example starts with a line `=== code`. Then come some sentences, the files, and the commands that show it.
const EXAMPLES: &str = include_str!("explain/examples.txt");

const WIDTH: usize = 100;

pub(super) fn run(code: Option<Code>, console: &Console) -> Result<Status, Failure> {
    let text = match (code, console.format) {
        (_, Format::Sarif) => {
            return Err(Diagnostic::new(Code::Usage, "`explain` has no SARIF output").into());
        }
        (Some(code), Format::Text) => explanation(code),
        (None, Format::Text) => list_of_codes(),
        (_, Format::Json) => {
            let codes: Vec<_> =
                Code::ALL.iter().copied().filter(|&it| code.is_none_or(|code| code == it)).map(as_json).collect();
            format!("{:#}\n", json!({ "codes": codes }))
        }
    };
    console.write_stdout(text.as_bytes());
    Ok(Status::Success)
}

fn explanation(code: Code) -> String {
    let mut text = format!("{} ({})\n\n", code.name(), code.severity().name());
    text += &format!("Cause\n{}\nWhat to do\n{}\nExample\n", wrapped(code.cause()), wrapped(code.cure()));
    let mut is_after_command = false;
    for line in example(code).lines() {
        let is_command = line.starts_with("$ ");
        if line.starts_with("--- ") || (is_command && !is_after_command) {
            text.push('\n');
        }
        is_after_command = is_command;
        text += &format!("  {line}\n");
    }
    text
}

fn list_of_codes() -> String {
    let mut text = String::new();
    for codes in Code::ALL.chunk_by(|a, b| a.topic() == b.topic()) {
        let names: Vec<&str> = codes.iter().map(|code| code.name()).collect();
        text += &format!("{}\n{}", codes[0].topic().title(), wrapped(&names.join(", ")));
    }
    text
}

fn as_json(code: Code) -> serde_json::Value {
    json!({
        "code": code.name(),
        "severity": code.severity().name(),
        "cause": code.cause(),
        "cure": code.cure(),
        "example": example(code),
    })
}

fn example(code: Code) -> String {
    let heading = format!("=== {}", code.name());
    let lines = EXAMPLES.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.is_empty());
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// A paragraph as indented lines.
fn wrapped(text: &str) -> String {
    let mut lines = vec![String::from(" ")];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => *line += &format!(" {word}"),
            _ => lines.push(format!("  {word}")),
        }
    }
    lines.join("\n") + "\n"
}
