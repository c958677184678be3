//! A text that shows a file both before and after a run, as in `Sine s(«freqHz→f»=1);`.

use std::sync::LazyLock;

use regex::{Captures, Regex};

static MARK: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?s)«(?<old>.*?)→(?<new>.*?)»").unwrap());
/// A dotted name, a number, or any other single character.
static TOKEN: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"[\w.]+|\S").unwrap());

const ANY_SPACE: &str = r"\s*";

#[derive(Clone, Default)]
pub(crate) struct MarkedText(String);

impl MarkedText {
    pub(crate) fn push_line(&mut self, line: &str) {
        self.0.push_str(line);
        self.0.push('\n');
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn before(&self) -> String {
        MARK.replace_all(&self.0, |mark: &Captures| mark["old"].to_owned()).into_owned()
    }

    /// Whether `text` is a correct result. Inside a mark spacing is free, and outside it every character must stay.
    pub(crate) fn accepts(&self, text: &str) -> bool {
        if !MARK.is_match(&self.0) {
            return text == self.0;
        }
        let mut pattern = String::new();
        let mut position = 0;
        for mark in MARK.captures_iter(&self.0) {
            let range = mark.get_match().range();
            let alternatives: Vec<String> = mark["new"].split('¦').map(pattern_with_any_spacing).collect();
            pattern += &regex::escape(&self.0[position..range.start]);
            pattern += &format!("(?:{})", alternatives.join("|"));
            position = range.end;
        }
        pattern += &regex::escape(&self.0[position..]);
        Regex::new(&format!("^{pattern}$")).unwrap().is_match(text)
    }
}

/// A regular expression that matches the tokens of `text`, however they are spaced.
pub(crate) fn pattern_with_any_spacing(text: &str) -> String {
    let tokens: Vec<String> = TOKEN.find_iter(text).map(|token| regex::escape(token.as_str())).collect();
    let mut pattern = tokens.join(ANY_SPACE);
    if text.starts_with(char::is_whitespace) {
        pattern.insert_str(0, ANY_SPACE);
    }
    if text.ends_with(char::is_whitespace) {
        pattern.push_str(ANY_SPACE);
    }
    pattern
}
