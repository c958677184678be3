//! Spells the command that repeats a run with `--fetch`.
//!
//! It has every option that decides which files change and how, so that it is safe to paste. It leaves out those that
//! only shape the output, so that the message does not depend on them.

use std::path::Path;

use moconv_project::{FetchAdvice, Mode};

use crate::cli::arguments::Convert;

pub(super) fn advice(arguments: &Convert, mode: &Mode) -> FetchAdvice {
    let models = &arguments.models;
    if models.fetch {
        return FetchAdvice::None;
    }
    let path = |path: &Path| path.to_string_lossy().into_owned();
    let version = |(library, version): &(String, String)| format!("{library}={version}");
    let options = [
        ("-L", models.libraries.paths.iter().map(|it| path(it)).collect()),
        ("--exclude", models.exclude.clone()),
        ("--from", arguments.from.iter().map(version).collect()),
        ("--to", arguments.to.iter().map(version).collect()),
        ("--script", arguments.script.iter().map(|it| path(it)).collect()),
        ("--out", arguments.out.iter().map(|it| path(it)).collect()),
    ];
    let switches = [
        ("--check", arguments.check),
        ("--diff", arguments.diff),
        ("--keep-defaults", arguments.keep_defaults),
        ("--keep-going", arguments.keep_going),
        ("--fetch", true),
    ];

    let mut words = vec![format!("moconv {}", if mode.converts() { "convert" } else { "check" })];
    words.extend(models.inputs.iter().map(|input| quoted(&path(input))));
    for (flag, values) in options {
        words.extend(values.iter().map(|value| format!("{flag} {}", quoted(value))));
    }
    words.extend(switches.into_iter().filter(|&(_, is_on)| is_on).map(|(flag, _)| flag.to_owned()));
    FetchAdvice::Command(words.join(" "))
}

fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "./=+-_:".contains(c) || (cfg!(windows) && c == '\\');
    if word.chars().all(is_plain) {
        word.to_owned()
    } else if cfg!(windows) {
        format!("\"{word}\"")
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
