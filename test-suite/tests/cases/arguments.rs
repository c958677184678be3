//! Turns the text of a `run:` or `then:` line into the arguments of a command.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::folders::{corpus, fixtures};

/// A library of the corpus, as in `{msl-4.1.0}`.
static LIBRARY: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\{([A-Za-z0-9_.-]+)\}").unwrap());

/// Where the libraries that a case names are taken from.
#[derive(Clone, Copy)]
pub(crate) enum Libraries {
    StandIns,
    Corpus,
}

impl Libraries {
    fn folder(self, name: &str) -> String {
        match self {
            Self::Corpus => corpus(name),
            Self::StandIns => {
                let folder = fixtures().join("libraries").join(name);
                assert!(folder.exists(), "`{name}` has no stand-in: write one, or give the case `stand-in: no`");
                folder.to_str().unwrap().to_owned()
            }
        }
    }
}

pub(crate) fn names_a_library(line: &str) -> bool {
    LIBRARY.is_match(line)
}

/// Splits a line into words, and replaces the name of each library by its folder.
pub(crate) fn expand(line: &str, libraries: Libraries) -> Result<Vec<String>, String> {
    let mut arguments = Vec::new();
    for word in split_words(line)? {
        let argument = LIBRARY.replace_all(&word, |library: &Captures| libraries.folder(&library[1]));
        arguments.push(argument.into_owned());
    }
    Ok(arguments)
}

/// Splits at spaces. As in a shell, single or double quotes keep spaces inside a word.
fn split_words(line: &str) -> Result<Vec<String>, String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut open_quote = None;
    for character in line.chars() {
        match (open_quote, character) {
            (Some(quote), _) if character == quote => open_quote = None,
            (None, '"' | '\'') => {
                open_quote = Some(character);
                word.get_or_insert_default();
            }
            (None, ' ') => {
                if let Some(finished) = word.take() {
                    words.push(finished);
                }
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    if open_quote.is_some() {
        return Err(format!("a quote is not closed in `{line}`"));
    }
    if let Some(last) = word {
        words.push(last);
    }
    Ok(words)
}
