//! Runs the files in `cases/`, whose format `docs/testing.md` describes.

use std::collections::BTreeMap;
use std::path::Path;

use regex::{Captures, Regex};

use crate::sandbox::{Sandbox, corpus};

#[derive(Clone, Default)]
struct Case {
    name: String,
    settings: BTreeMap<String, String>,
    says: Vec<String>,
    /// Each path with its options and its marked text.
    files: Vec<(String, String, String)>,
}

fn load(path: &Path) -> Vec<Case> {
    let (mut cases, mut macros, mut in_file) = (vec![Case::default()], Vec::<(String, String)>::new(), false);
    for line in std::fs::read_to_string(path).unwrap().lines() {
        if let Some(name) = line.strip_prefix("=== ") {
            cases.push(Case { name: format!("{}/{name}", path.file_stem().unwrap().display()), ..cases[0].clone() });
            in_file = false;
            continue;
        }
        let case = cases.last_mut().unwrap();
        if let Some(file) = line.strip_prefix("--- ") {
            let (path, options) = file.trim_end_matches(']').split_once(" [").unwrap_or((file, ""));
            case.files.retain(|(other, _, _)| other != path);
            case.files.push((path.to_owned(), options.to_owned(), String::new()));
            in_file = true;
        } else if in_file {
            let expanded = macros.iter().fold(line.to_owned(), |line, (name, text)| line.replace(name, text));
            case.files.last_mut().unwrap().2 += &(expanded + "\n");
        } else if let Some((name, text)) = line.split_once(" = ").filter(|_| line.starts_with('@')) {
            macros.push((name.to_owned(), text.to_owned()));
            macros.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        } else if let Some((key, value)) = line.split_once(": ").filter(|_| !line.starts_with('#')) {
            match key {
                "says" => case.says.push(value.to_owned()),
                _ => drop(case.settings.insert(key.to_owned(), value.to_owned())),
            }
        }
    }
    cases.split_off(1)
}

/// Cases name encodings as Python does.
fn encoding(label: &str) -> &'static encoding_rs::Encoding {
    encoding_rs::Encoding::for_label(label.replace("_kr", "-kr").replace("-be", "be").as_bytes()).unwrap()
}

fn encode(text: &str, options: &str) -> Vec<u8> {
    let text = if options.contains("crlf") { text.replace('\n', "\r\n") } else { text.to_owned() };
    match options.split(' ').find(|option| *option != "crlf").unwrap_or_default() {
        "" => text.into_bytes(),
        "utf-8-sig" => format!("\u{feff}{text}").into_bytes(),
        "utf-16" => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "utf-16-be" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        label => encoding(label).encode(&text).0.into_owned(),
    }
}

/// Outside the marks every byte must stay; inside them spacing is free.
fn accepts(marked: &str, options: &str, bytes: &[u8], marks: &Regex) -> Result<(), String> {
    let label = options.split(' ').find(|option| !matches!(*option, "crlf" | "utf-8-sig" | "")).unwrap_or("utf-8");
    let text = encoding(label).decode(bytes).0.replace("\r\n", "\n");
    let mark = if marked.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let text = format!("{mark}{text}");
    let token = Regex::new(r"[\w.]+|\S").unwrap();
    let spaced = |text: &str| {
        let edge = |space: bool| if space { r"\s*" } else { "" };
        let tokens: Vec<String> = token.find_iter(text).map(|it| regex::escape(it.as_str())).collect();
        format!(
            "{}{}{}",
            edge(text.starts_with(char::is_whitespace)),
            tokens.join(r"\s*"),
            edge(text.ends_with(char::is_whitespace))
        )
    };
    let (mut pattern, mut end) = ("^".to_owned(), 0);
    for mark in marks.captures_iter(marked) {
        let options: Vec<String> = mark[2].split('¦').map(spaced).collect();
        pattern += &format!("{}(?:{})", regex::escape(&marked[end..mark.get_match().start()]), options.join("|"));
        end = mark.get_match().end();
    }
    let fits = if end == 0 {
        text == marked
    } else {
        Regex::new(&(pattern + &regex::escape(&marked[end..]) + "$")).unwrap().is_match(&text)
    };
    if fits && encode(&text, options) == bytes { Ok(()) } else { Err(format!("got\n{text}expected\n{marked}")) }
}

fn run(case: &Case, marks: &Regex) -> Result<(), String> {
    let sandbox = Sandbox::new();
    for (path, options, marked) in &case.files {
        sandbox.write(path, encode(&marks.replace_all(marked, |mark: &Captures| mark[1].to_owned()), options));
    }
    let word =
        |word: &str| word.strip_prefix('{').map_or_else(|| word.to_owned(), |name| corpus(&name.replace('}', "")));
    let words: Vec<String> = case.settings["run"].split(' ').map(word).collect();
    let setting = |key: &str| case.settings.get(key).map(String::as_str);
    for round in 0..if setting("twice") == Some("yes") { 2 } else { 1 } {
        let ran = sandbox.run_with(&words.iter().map(String::as_str).collect::<Vec<_>>());
        let output = (ran.text() + &ran.stderr).to_lowercase();
        for (path, options, marked) in &case.files {
            accepts(marked, options, &std::fs::read(sandbox.work.join(path)).unwrap(), marks)?;
        }
        let is_right = setting("exit").unwrap_or("0").split(' ').any(|code| code == ran.code.to_string())
            && case.says.iter().all(|text| output.contains(&text.to_lowercase()))
            && setting("silent").is_none_or(|text| !output.contains(&text.to_lowercase()));
        if round == 0 && !is_right {
            return Err(format!("exit {}\n{}", ran.code, ran.stderr));
        }
    }
    Ok(())
}

fn run_all(with_corpus: bool) {
    let files =
        std::fs::read_dir(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-suite")).join("cases")).unwrap();
    let mut cases: Vec<Case> = files.flat_map(|file| load(&file.unwrap().path())).collect();
    cases.retain(|case| case.settings["run"].contains('{') == with_corpus);
    assert!(cases.len() > 30);
    let marks = Regex::new(r"(?s)«(.*?)→(.*?)»").unwrap();
    let faults: Vec<String> =
        cases.iter().filter_map(|case| run(case, &marks).err().map(|it| format!("{}: {it}", case.name))).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn with_libraries_of_their_own() {
    run_all(false);
}

#[test]
#[ignore = "needs the corpus"]
fn with_the_standard_library() {
    run_all(true);
}
