//! A temporary folder in which the real program runs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) use crate::folders::{Tree, corpus, fixtures, tree};
pub(crate) use crate::output::Output;

pub(crate) struct Sandbox {
    /// The program's home folder. Tests put libraries and scripts here, so that they are not part of the input.
    home: tempfile::TempDir,
    /// The folder in which commands run. It is directly inside the home folder.
    pub(crate) work: PathBuf,
    /// They are set for every command.
    pub(crate) variables: Vec<(&'static str, String)>,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        let home = tempfile::tempdir().unwrap();
        let work = home.path().join("work");
        fs::create_dir(&work).unwrap();
        Self { home, work, variables: Vec::new() }
    }

    /// A sandbox with the two versions of `fixtures/standin` in `../old` and `../new`.
    pub(crate) fn with_library() -> Self {
        let sandbox = Self::new();
        sandbox.copy(fixtures().join("standin/3.2.3"), "../old");
        sandbox.copy(fixtures().join("standin/4.0.0"), "../new");
        sandbox
    }

    pub(crate) fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.work.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub(crate) fn append(&self, path: &str, text: &str) -> &Self {
        self.write(path, self.read(path) + text)
    }

    /// Replaces text in a file. The file must contain the old text.
    #[track_caller]
    pub(crate) fn replace(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "{path} does not contain {old:?}");
        self.write(path, text.replace(old, new));
    }

    /// Copies the files below `folder` into the sandbox.
    pub(crate) fn copy(&self, folder: impl AsRef<Path>, to: &str) -> &Self {
        for (path, bytes) in tree(folder.as_ref()) {
            self.write(&format!("{to}/{path}"), bytes);
        }
        self
    }

    pub(crate) fn read(&self, path: &str) -> String {
        fs::read_to_string(self.work.join(path)).unwrap()
    }

    /// Runs git in `folder`. It must succeed.
    #[track_caller]
    pub(crate) fn git(&self, folder: &str, arguments: &[&str]) {
        let output = self.try_git(folder, arguments);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&[output.stdout, output.stderr].concat()));
    }

    pub(crate) fn try_git(&self, folder: &str, arguments: &[&str]) -> std::process::Output {
        let mut git = Command::new("git");
        for setting in ["core.autocrlf=false", "commit.gpgsign=false", "user.name=test", "user.email=test@test.invalid"]
        {
            git.args(["-c", setting]);
        }
        git.args(arguments).current_dir(self.work.join(folder));
        git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE").output().unwrap()
    }

    pub(crate) fn tree(&self) -> Tree {
        tree(&self.work)
    }

    /// A command that sees neither the user's cache nor the user's libraries.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(program());
        command.args(arguments);
        command.current_dir(&self.work);
        command.env("NO_COLOR", "1");
        command.env("HOME", self.home.path());
        command.env("USERPROFILE", self.home.path());
        command.env("APPDATA", self.home.path());
        command.env("LOCALAPPDATA", self.home.path().join("cache"));
        command.env("XDG_CACHE_HOME", self.home.path().join("cache"));
        command.env("XDG_DATA_HOME", self.home.path().join("data"));
        // This is no address, so a test that has no server of its own cannot make a request.
        command.env("MOCONV_INDEX", "none");
        for proxy in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
            command.env_remove(proxy).env_remove(proxy.to_uppercase());
        }
        for variable in [
            "MOCONV_TIMEOUT",
            "MODELICAPATH",
            "OPENMODELICALIBRARY",
            "OPENMODELICAHOME",
            "ProgramFiles",
            "ProgramW6432",
            "ProgramFiles(x86)",
        ] {
            command.env_remove(variable);
        }
        command.envs(self.variables.iter().cloned());
        command
    }

    /// Runs the program. In its messages, the path of the home folder is replaced by `..`.
    pub(crate) fn run_with(&self, arguments: &[&str]) -> Output {
        self.output_of(self.command(arguments))
    }

    /// Runs the program so that no file can grow past `blocks` times 512 bytes. A write then fails as on a full disk.
    #[cfg(unix)]
    pub(crate) fn run_on_full_disk(&self, blocks: u32, arguments: &str) -> Output {
        let program = self.command(&[]);
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!(r#"trap '' XFSZ; ulimit -f {blocks}; exec "$0" "$@""#));
        shell.arg(program.get_program()).args(arguments.split(' ')).current_dir(&self.work).env_clear();
        shell.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
        self.output_of(shell)
    }

    fn output_of(&self, mut command: Command) -> Output {
        let output = command.output().unwrap();
        let home = format!("{}/", as_shown(self.home.path()));
        let stderr = String::from_utf8_lossy(&output.stderr).replace(&home, "../");
        let Some(code) = output.status.code() else {
            panic!("a signal ended the program:\n{stderr}");
        };
        Output { code, stdout: output.stdout, stderr }
    }

    /// Runs the program with arguments that are separated by spaces.
    pub(crate) fn run(&self, arguments: &str) -> Output {
        let arguments: Vec<&str> = arguments.split(' ').collect();
        self.run_with(&arguments)
    }
}

/// The full path of a file or folder, as moconv prints it.
pub(crate) fn as_shown(path: &Path) -> String {
    let full = path.canonicalize().unwrap().display().to_string();
    if cfg!(windows) { full.trim_start_matches(r"\\?\").replace('\\', "/") } else { full }
}

/// The program that Cargo built, unless `MOCONV_PROGRAM` holds the absolute path of another build.
fn program() -> PathBuf {
    match std::env::var_os("MOCONV_PROGRAM") {
        Some(path) => PathBuf::from(path),
        None => std::path::absolute(env!("CARGO_BIN_EXE_moconv")).unwrap(),
    }
}

/// A model `M` that is written for the old version of `fixtures/standin`.
pub(crate) fn model(body: &str) -> String {
    format!("model M\n{body}\n  annotation(uses(Modelica(version=\"3.2.3\")));\nend M;\n")
}
