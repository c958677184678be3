//! A temporary folder in which the real program runs.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) type Tree = BTreeMap<String, Vec<u8>>;

pub(crate) struct Sandbox {
    top: tempfile::TempDir,
    /// Where commands run.
    pub(crate) work: PathBuf,
}

pub(crate) struct Ran {
    pub(crate) code: i32,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

pub(crate) fn fixtures() -> PathBuf {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../test-suite")).join("fixtures")
}

pub(crate) fn corpus(name: &str) -> String {
    let default = || std::env::home_dir().unwrap().join(".cache/moconv/corpus");
    let path = std::env::var_os("MOCONV_CORPUS").map_or_else(default, PathBuf::from).join(name);
    assert!(path.exists(), "{} is missing: run `cargo xtask corpus`", path.display());
    path.to_str().unwrap().to_owned()
}

/// Every file below a folder, but for the records.
pub(crate) fn tree(folder: &Path) -> Tree {
    let mut files = Tree::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != ".moconv") {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().unwrap().is_dir() {
            files.extend(tree(&entry.path()).into_iter().map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
        } else {
            files.insert(name, fs::read(entry.path()).unwrap_or_default());
        }
    }
    files
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        let top = tempfile::tempdir().unwrap();
        let work = top.path().join("work");
        fs::create_dir(&work).unwrap();
        Self { top, work }
    }

    /// With the stand-in library in `../old` and `../new`.
    pub(crate) fn with_library() -> Self {
        let sandbox = Self::new();
        sandbox.copy(fixtures().join("standin/3.2.3"), "../old").copy(fixtures().join("standin/4.0.0"), "../new");
        sandbox
    }

    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.work.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub(crate) fn copy(&self, folder: impl AsRef<Path>, to: &str) -> &Self {
        tree(folder.as_ref()).iter().fold(self, |sandbox, (path, bytes)| sandbox.write(&format!("{to}/{path}"), bytes))
    }

    pub(crate) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.work.join(path)).unwrap()
    }

    pub(crate) fn tree(&self) -> Tree {
        tree(&self.work)
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_moconv"));
        command.args(arguments).current_dir(&self.work).env("NO_COLOR", "1");
        command
            .env("HOME", self.top.path())
            .env("APPDATA", self.top.path())
            .env("XDG_CACHE_HOME", self.top.path().join("cache"));
        command.env_remove("MODELICAPATH").env_remove("OPENMODELICALIBRARY").env_remove("OPENMODELICAHOME");
        command
    }

    pub(crate) fn run_with(&self, arguments: &[&str]) -> Ran {
        let output = self.command(arguments).output().unwrap();
        let top = format!("{}/", self.top.path().canonicalize().unwrap().display());
        let stderr = String::from_utf8_lossy(&output.stderr).replace(&top, "../");
        Ran { code: output.status.code().unwrap_or_else(|| panic!("killed: {stderr}")), stdout: output.stdout, stderr }
    }

    /// `line` is split at spaces.
    pub(crate) fn run(&self, line: &str) -> Ran {
        self.run_with(&line.split(' ').collect::<Vec<_>>())
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}", self.stderr);
        self
    }

    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "does not say {text:?}:\n{}", self.stderr);
        self
    }

    pub(crate) fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

/// A model for the stand-in library.
pub(crate) fn model(body: &str) -> String {
    format!("model M\n{body}\n  annotation(uses(Modelica(version=\"3.2.3\")));\nend M;\n")
}
