//! What to convert or check, and the three ways to run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::Session;
use moconv_journal::EditedFiles;
use moconv_project::{Mode, Options, default_places};
use moconv_source::Mutability;

use crate::overlay::Overlay;
use crate::report::{Error, Paths, Report};

/// Room for the deepest nesting that the parser accepts, in every pass and in a debug build.
const STACK_SIZE: usize = 64 << 20;

/// Runs `work` where its parallel parts get `jobs` threads; with 0, one for each processor.
pub(crate) fn on_threads<T: Send>(jobs: usize, work: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().num_threads(jobs).stack_size(STACK_SIZE).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}

/// The models to work on, and how. Each method stands for the command-line option of that name.
#[derive(Clone)]
pub struct Request {
    options: Options,
    texts: Vec<(PathBuf, String)>,
    jobs: usize,
}

impl Request {
    /// Each path is a `.mo` file, a package, or a folder that holds some.
    pub fn new<P: Into<PathBuf>>(paths: impl IntoIterator<Item = P>) -> Self {
        let options = Options {
            paths: paths.into_iter().map(Into::into).collect(),
            list_all_changes: true,
            ..Options::default()
        };
        Self { options, texts: Vec::new(), jobs: 0 }
    }

    /// Adds a file in memory. A path of the request that names it, or a folder above it, then means the memory.
    pub fn text(mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        self.texts.push((path.into(), text.into()));
        self
    }

    /// Adds a folder of libraries, one library's folder, or a `.mo` file.
    pub fn library_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.library_paths.push(path.into());
        self
    }

    /// Also looks for libraries in `MODELICAPATH` and where Modelica tools install them, as the command line does.
    pub fn installed_libraries(mut self) -> Self {
        self.options.default_places = default_places();
        self
    }

    /// Supplies or overrides the version that the `uses` annotation gives for a library.
    pub fn from(mut self, library: impl Into<String>, version: impl Into<String>) -> Self {
        self.options.from.push((library.into(), version.into()));
        self
    }

    /// Converts to this version of a library, and not to the newest.
    pub fn to(mut self, library: impl Into<String>, version: impl Into<String>) -> Self {
        self.options.to.push((library.into(), version.into()));
        self
    }

    /// Applies this script instead of the libraries' own; several are applied in order.
    pub fn script(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.scripts.push(path.into());
        self
    }

    /// Converts the other files when one cannot be read or parsed.
    pub fn keep_going(mut self) -> Self {
        self.options.keep_going = true;
        self
    }

    /// The number of threads; by default, one for each processor.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.jobs = jobs;
        self
    }

    /// Works out the conversion and writes nothing. The report holds the converted files.
    pub fn preview(&self) -> Result<Report, Error> {
        self.run(Mode::Preview)
    }

    /// Converts the files on the disk, all or none; [`undo`] takes that back.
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
        let writes = mode == Mode::InPlace;
        let (mut options, overlay) = (Options { mode, ..self.options.clone() }, Overlay::new(&self.texts));
        for path in options.paths.iter_mut().chain(&mut options.library_paths).chain(&mut options.scripts) {
            *path = overlay.locate(path);
        }
        let is_in_memory = options.paths.iter().any(|path| path.starts_with(&overlay.root));
        let paths = if is_in_memory { Paths::below(overlay.root.clone()) } else { Paths::from_here() };
        let run = || -> Result<Report, Failure> {
            if writes && is_in_memory {
                return Err(vec![
                    Diagnostic::new(Code::Usage, "texts in memory cannot be converted in place").help("call `preview`"),
                ]);
            }
            let mut session = Session::new(Arc::new(overlay), options, Mutability::Fixed);
            if !is_in_memory {
                session = session.on_disk();
            }
            let outcome = session.run()?;
            let replacements = session.replacements(&outcome, |_| true)?;
            if writes {
                session.write_in_place(&outcome, None)?;
            }
            Ok(Report::new(&outcome, replacements, &paths))
        };
        on_threads(self.jobs, run).map_err(|failure| Error::new(&failure, &paths))
    }
}

/// Restores what the last conversion at `path` changed, and returns the files. It refuses to overwrite a file that
/// has been edited since, unless `force` is set.
pub fn undo(path: impl AsRef<Path>, force: bool) -> Result<Vec<PathBuf>, Error> {
    let edited = if force { EditedFiles::Overwrite } else { EditedFiles::Refuse };
    moconv_journal::undo(path.as_ref(), edited, None)
        .map(|undone| undone.restored)
        .map_err(|failure| Error::new(&failure, &Paths::from_here()))
}
