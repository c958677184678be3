//! Tells which files and folders `--exclude` and the settings leave out. The patterns are those of `.gitignore`.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_files::Storage;

use crate::options::Exclude;

pub(super) struct Excludes {
    patterns: Vec<Pattern>,
    /// The canonical input paths.
    given: Vec<PathBuf>,
}

struct Pattern {
    written: Exclude,
    matcher: Gitignore,
    /// The pattern is relative to each of these folders.
    roots: Vec<PathBuf>,
    /// The given paths that a pattern of the settings matches. The command line wins, so it does not hold inside these.
    exempt: Vec<PathBuf>,
    has_matched: Cell<bool>,
}

impl Excludes {
    pub(super) fn new(storage: &dyn Storage, excludes: &[Exclude], given: &[PathBuf]) -> Result<Self, Failure> {
        let patterns = excludes.iter().map(|exclude| Pattern::new(storage, exclude, given));
        Ok(Self { patterns: patterns.collect::<Result<_, _>>()?, given: given.to_vec() })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.patterns.is_empty()
    }

    /// Whether a path is excluded, or a folder between it and the nearest given path above it.
    pub(super) fn cover(&self, path: &Path, is_folder: bool) -> bool {
        let mut below_given = path.ancestors().take_while(|&it| self.given.iter().all(|given| given != it));
        !self.is_empty() && below_given.any(|it| self.is_excluded(it, is_folder || it != path))
    }

    /// The last pattern that matches decides.
    fn is_excluded(&self, path: &Path, is_folder: bool) -> bool {
        let mut is_excluded = false;
        for pattern in &self.patterns {
            if pattern.matches(path, is_folder) && !pattern.exempt.iter().any(|given| path.starts_with(given)) {
                pattern.has_matched.set(true);
                is_excluded = pattern.matcher.num_whitelists() == 0;
            }
        }
        is_excluded
    }

    /// A warning for each `--exclude` that has matched nothing. A mistake in it would convert what should stay.
    pub(super) fn idle_flags(&self) -> impl Iterator<Item = Diagnostic> {
        self.patterns.iter().filter(|pattern| pattern.written.folder.is_none() && !pattern.has_matched.get()).map(
            |pattern| {
                Diagnostic::new(Code::IdleExclude, format!("`--exclude {}` matches nothing", pattern.written.pattern))
                    .help("a pattern with a slash starts at the current folder or at an input folder")
            },
        )
    }
}

/// The error is the reason why a text is no pattern.
pub(crate) fn check_exclude_pattern(pattern: &str) -> Result<(), String> {
    matcher(pattern).map(drop)
}

fn matcher(pattern: &str) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(".");
    builder.allow_unclosed_class(false).add_line(None, pattern).map_err(|error| error.to_string())?;
    let matcher = builder.build().map_err(|error| error.to_string())?;
    if matcher.is_empty() { Err("it is empty, or starts with `#`".to_owned()) } else { Ok(matcher) }
}

impl Pattern {
    fn new(storage: &dyn Storage, exclude: &Exclude, given: &[PathBuf]) -> Result<Self, Failure> {
        let text = if cfg!(windows) { exclude.pattern.replace('\\', "/") } else { exclude.pattern.clone() };
        let (sign, glob) = text.split_at(usize::from(text.starts_with('!')));
        let base = exclude.folder.clone().unwrap_or_else(|| PathBuf::from("."));
        let (roots, glob) = match leading_folder(storage, &base, glob, exclude.folder.is_none()) {
            Some((folder, rest)) => (vec![folder], format!("/{rest}")),
            None if exclude.folder.is_some() => (vec![base], glob.to_owned()),
            None => (storage.canonical(&base).into_iter().chain(given.iter().cloned()).collect(), glob.to_owned()),
        };
        let matcher = matcher(&format!("{sign}{glob}")).map_err(|reason| {
            Diagnostic::new(Code::Usage, format!("`{}` is no pattern for --exclude: {reason}", exclude.pattern))
        })?;
        let mut pattern =
            Self { written: exclude.clone(), matcher, roots, exempt: Vec::new(), has_matched: Cell::new(false) };
        if sign.is_empty() && exclude.folder.is_some() {
            pattern.exempt = given.iter().filter(|it| pattern.matches(it, storage.is_folder(it))).cloned().collect();
        }
        Ok(pattern)
    }

    fn matches(&self, path: &Path, is_folder: bool) -> bool {
        let relative = self.roots.iter().filter_map(|root| path.strip_prefix(root).ok());
        let mut inside = relative.filter(|relative| !relative.as_os_str().is_empty());
        inside.any(|relative| !self.matcher.matched(relative, is_folder).is_none())
    }
}

/// A pattern may be written like a path: `./Old`, `../Lib/Old/*.mo`, or on the command line in full. This splits it
/// into the canonical folder with which it starts, and the rest.
fn leading_folder<'g>(
    storage: &dyn Storage,
    base: &Path,
    glob: &'g str,
    may_be_absolute: bool,
) -> Option<(PathBuf, &'g str)> {
    let is_absolute = may_be_absolute && Path::new(glob).is_absolute();
    if !is_absolute && !glob.starts_with("./") && !glob.starts_with("../") {
        return None;
    }
    let literal = glob.split(['*', '?', '[', '{']).next()?;
    let end = literal[..literal.len().min(glob.trim_end_matches('/').len())].rfind('/')?;
    // `/Old` is a pattern of git for `Old` at the top, and not a folder at the root of the file system.
    let folder = storage.canonical(&base.join(glob.get(..end).filter(|it| !it.is_empty())?)).ok()?;
    Some((folder, &glob[end + 1..]))
}
