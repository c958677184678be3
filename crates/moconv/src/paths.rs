//! How file paths are shown. Every output shortens its paths here, so all of them agree.

use std::path::{Path, PathBuf};

use moconv_diagnostics::Message;
use moconv_files::{Disk, Storage};

/// Shows the paths below one folder as relative paths.
pub(crate) struct Paths {
    base: PathBuf,
}

impl Paths {
    /// Shortens the paths below the current folder.
    pub(crate) fn from_here() -> Self {
        Self::below(Disk.canonical(Path::new(".")).unwrap_or_default())
    }

    pub(crate) fn below(base: PathBuf) -> Self {
        Self { base }
    }

    /// The separator is `/` on every system.
    pub(crate) fn show(&self, path: &Path) -> String {
        let shortened = match path.strip_prefix(&self.base) {
            Ok(relative) if !relative.as_os_str().is_empty() => relative,
            _ => path,
        };
        let text = shortened.to_string_lossy();
        if cfg!(windows) { text.replace('\\', "/") } else { text.into_owned() }
    }

    /// The text of a message, with its paths shortened.
    pub(crate) fn render(&self, message: &Message) -> String {
        message.render(|path| self.show(path))
    }
}

#[cfg(test)]
mod tests {
    use moconv_diagnostics::message;

    use super::*;

    fn show(path: &str) -> String {
        Paths::below("/here".into()).show(Path::new(path))
    }

    #[test]
    fn a_path_below_the_base_is_relative() {
        assert_eq!(show("/here/P/M.mo"), "P/M.mo");
    }

    #[test]
    fn other_paths_are_shown_in_full() {
        for path in ["/libraries/Lib.mo", "/workshop/M.mo", "../M.mo", "/here"] {
            assert_eq!(show(path), path);
        }
    }

    #[test]
    fn text_that_only_looks_like_a_path_is_kept() {
        let message = message!["`", Path::new("/here/M.mo"), "` loads `/here/table.txt`"];
        assert_eq!(Paths::below("/here".into()).render(&message), "`M.mo` loads `/here/table.txt`");
    }
}
