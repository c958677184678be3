//! The entry points of the public API: what to convert or check, and the ways to run it.

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::Session;
use moconv_journal::EditedFiles;
use moconv_project::{Exclude, Mode, Options, default_places};
use moconv_source::Mutability;

use crate::memory_texts::{self, MemoryTexts};
use crate::paths::Paths;
use crate::report::{Error, Report};
use crate::report_builder::ReportBuilder;
use crate::results::Results;
use crate::threads::on_threads;

/// The models to work on, and the options. Most methods match the command-line option of the same name.
///
/// A request reads no `moconv.toml`, and downloads nothing.
#[derive(Clone)]
pub struct Request {
    options: Options,
    texts: Vec<(PathBuf, String)>,
    jobs: usize,
}

impl Request {
    /// Each path is a `.mo` file, a package, or a folder that contains such files or packages.
    pub fn new<P: Into<PathBuf>>(paths: impl IntoIterator<Item = P>) -> Self {
        let options = Options {
            paths: paths.into_iter().map(Into::into).collect(),
            list_all_changes: true,
            ..Options::default()
        };
        Self { options, texts: Vec::new(), jobs: 0 }
    }

    /// Adds a file that exists only in memory.
    ///
    /// If a path of the request names this file or a folder above it, that path is read from memory, not from the disk.
    pub fn text(mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        self.texts.push((path.into(), text.into()));
        self
    }

    /// Adds a place to look for libraries: a folder of libraries, the folder of one library, a `.mo` file or a `.zip`.
    pub fn library_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.library_paths.push(path.into());
        self
    }

    /// Leaves out the files and folders that match a pattern in the syntax of `.gitignore`.
    pub fn exclude(mut self, pattern: impl Into<String>) -> Self {
        self.options.excludes.push(Exclude { pattern: pattern.into(), folder: None });
        self
    }

    /// Also looks for libraries in `MODELICAPATH`, where Modelica tools install them, and among those that
    /// `moconv fetch` has downloaded, as the command line does.
    pub fn installed_libraries(mut self) -> Self {
        self.options.default_places = default_places();
        self
    }

    /// Sets the version of a library that the models are written for. It overrides the `uses` annotation,
    /// but not that of a class further in which names a newer version.
    pub fn from(mut self, library: impl Into<String>, version: impl Into<String>) -> Self {
        self.options.from.push((library.into(), version.into()));
        self
    }

    /// Converts to this version of a library instead of the newest release.
    pub fn to(mut self, library: impl Into<String>, version: impl Into<String>) -> Self {
        self.options.to.push((library.into(), version.into()));
        self
    }

    /// Applies this script instead of the scripts of the libraries. Several scripts are applied in order.
    pub fn script(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.scripts.push(path.into());
        self
    }

    /// Converts the other files when one cannot be read or parsed.
    pub fn keep_going(mut self) -> Self {
        self.options.keep_going = true;
        self
    }

    /// Where a default has changed, writes the old one as a modifier.
    pub fn keep_defaults(mut self) -> Self {
        self.options.keep_defaults = true;
        self
    }

    /// Sets the number of threads. The default is one for each processor.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.jobs = jobs;
        self
    }

    /// Computes the conversion and writes nothing. The report holds the converted files.
    pub fn preview(&self) -> Result<Report, Error> {
        self.run(Mode::Preview)
    }

    /// Converts the files on the disk: all of them, or none if the run fails. [`undo`] restores them.
    ///
    /// ```no_run
    /// let report = moconv::Request::new(["MyLibrary"]).library_path("ModelicaStandardLibrary").convert()?;
    /// println!("{} files changed", report.files.len());
    /// # Ok::<(), moconv::Error>(())
    /// ```
    pub fn convert(&self) -> Result<Report, Error> {
        self.run(Mode::InPlace)
    }

    /// Reports every name that does not resolve.
    ///
    /// ```
    /// let report = moconv::Request::new(["."]).text("M.mo", "model M Real x = y; end M;").check()?;
    /// assert_eq!(report.diagnostics[0].code, "unresolved-name");
    /// # Ok::<(), moconv::Error>(())
    /// ```
    pub fn check(&self) -> Result<Report, Error> {
        self.run(Mode::Check)
    }

    fn run(&self, mode: Mode) -> Result<Report, Error> {
        let texts = MemoryTexts::new(&self.texts);
        let mut options = Options { mode, ..self.options.clone() };
        for path in options.paths.iter_mut().chain(&mut options.library_paths).chain(&mut options.scripts) {
            *path = texts.locate(path);
        }
        let paths = if has_input_in_memory(&options) { Paths::below(memory_texts::root()) } else { Paths::from_here() };
        let builder = ReportBuilder::new(&paths);
        on_threads(self.jobs, || run_session(options, texts, builder)).map_err(|failure| builder.error(&failure))
    }
}

fn has_input_in_memory(options: &Options) -> bool {
    options.paths.iter().any(|path| path.starts_with(memory_texts::root()))
}

fn run_session(options: Options, texts: MemoryTexts, builder: ReportBuilder<'_>) -> Result<Report, Failure> {
    let is_in_memory = has_input_in_memory(&options);
    let is_in_place = options.mode == Mode::InPlace;
    if is_in_place && is_in_memory {
        let error = Diagnostic::new(Code::Usage, "texts in memory cannot be converted in place");
        return Err(error.help("call `preview` instead").into());
    }

    let mut session = Session::new(texts.into_storage(), options, Mutability::Fixed);
    if !is_in_memory {
        session = session.on_disk();
    }
    let mut outcome = session.run()?;
    let replacements = session.replacements(&outcome, |_| true)?;
    if is_in_place {
        let errors = session.write_in_place(&outcome, None)?;
        outcome.diagnostics.extend(errors);
    }
    Ok(builder.report_with_contents(&Results::of_run(&outcome), replacements))
}

/// Restores the files that the last conversion at `path` changed, and returns their paths.
///
/// If one of the files has been edited since, nothing is restored, unless `force` is set.
pub fn undo(path: impl AsRef<Path>, force: bool) -> Result<Vec<PathBuf>, Error> {
    let edited = if force { EditedFiles::Overwrite } else { EditedFiles::Refuse };
    match moconv_journal::undo(path.as_ref(), edited, None) {
        Ok(undone) => Ok(undone.restored),
        Err(failure) => Err(ReportBuilder::new(&Paths::from_here()).error(&failure)),
    }
}
