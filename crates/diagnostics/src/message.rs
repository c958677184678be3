//! Text for a person, in which file paths stay paths. Each output decides how to shorten them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The words of a diagnostic. Make one from a string, or with [`message!`](crate::message!) if it names a file.
///
/// It has no method that searches or changes the text, because the wording may change in any release.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Message(Vec<MessagePart>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum MessagePart {
    Text(String),
    Path(PathBuf),
}

/// Joins strings, paths and messages into a [`Message`]: ``message!["cannot read `", path, "`"]``.
#[macro_export]
macro_rules! message {
    ($($part:expr),* $(,)?) => {
        <$crate::Message as ::std::iter::FromIterator<$crate::Message>>::from_iter([$($crate::Message::from($part)),*])
    };
}

impl Message {
    /// The text, with each path as `show_path` writes it.
    pub fn render(&self, show_path: impl Fn(&Path) -> String) -> String {
        let mut rendered = String::new();
        for part in &self.0 {
            match part {
                MessagePart::Text(text) => rendered.push_str(text),
                MessagePart::Path(path) => rendered.push_str(&show_path(path)),
            }
        }
        rendered
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(|path| path.display().to_string()))
    }
}

impl FromIterator<Message> for Message {
    fn from_iter<I: IntoIterator<Item = Message>>(messages: I) -> Self {
        Self(messages.into_iter().flat_map(|message| message.0).collect())
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![MessagePart::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&Path> for Message {
    fn from(path: &Path) -> Self {
        Self(vec![MessagePart::Path(path.to_owned())])
    }
}

impl From<&PathBuf> for Message {
    fn from(path: &PathBuf) -> Self {
        path.as_path().into()
    }
}

impl From<&Arc<Path>> for Message {
    fn from(path: &Arc<Path>) -> Self {
        Self::from(&**path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_paths_are_shortened() {
        let message = message!["`", Path::new("/top/M.mo"), "` holds the text /top/x"];
        let shortened = message.render(|path| path.strip_prefix("/top").unwrap().display().to_string());
        assert_eq!(shortened, "`M.mo` holds the text /top/x");
    }
}
