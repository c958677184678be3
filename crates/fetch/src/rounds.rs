//! Chooses and downloads in turn, until nothing more is needed.

use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_driver::Database;
use moconv_files::Disk;
use moconv_project::{Needs, Options};
use moconv_source::Mutability;

use crate::choice::{Purpose, choose};
use crate::download::Downloader;
use crate::index::Index;
use crate::store::{Store, StoredLibrary};
use crate::wording;

const INDEX_VARIABLE: &str = "MOCONV_INDEX";
const DEFAULT_INDEX: &str = "https://libraries.openmodelica.org/index/v1/index.json";

/// What the caller may show while libraries are fetched.
pub enum Event<'a> {
    /// Another run is adding libraries.
    Waiting,
    /// The numbers are bytes.
    Progress {
        activity: &'a str,
        done: u64,
        total: Option<u64>,
    },
    Added(&'a StoredLibrary),
}

#[derive(Default)]
pub struct Fetched {
    pub added: Vec<StoredLibrary>,
    /// What the user should know. None of these is an error.
    pub notes: Vec<Diagnostic>,
}

/// Fetches what a conversion or a check with these options needs, and does not find in any of its places.
pub fn fetch_for_run(options: &Options, report: &dyn Fn(Event<'_>)) -> Result<Fetched, Failure> {
    let purpose = if options.mode.converts() { Purpose::Convert } else { Purpose::Check };
    // The run reports what is wrong with its inputs, and may be able to repair that.
    fetch(options, purpose, report, &|db| Ok(Needs::of_run(db, options).unwrap_or_default()))
}

/// Fetches libraries by their names, each in the given version or else in the newest. Only the store counts as at hand.
pub fn fetch_named(libraries: &[(String, Option<String>)], report: &dyn Fn(Event<'_>)) -> Result<Fetched, Failure> {
    let store = Store::of_user()?;
    fetch(&Options::default(), Purpose::Named, report, &|db| Needs::of_names(db, libraries, store.folder()))
}

fn fetch(
    options: &Options,
    purpose: Purpose,
    report: &dyn Fn(Event<'_>),
    find_needs: &dyn Fn(&mut Database) -> Result<Needs, Failure>,
) -> Result<Fetched, Failure> {
    let store = Store::of_user()?;
    let mut downloader = Downloader::new(&store, report)?;
    let mut fetched = Fetched::default();
    let mut index: Option<Index> = None;
    // It is set if `index` is the one of an earlier run. That is good enough to see that nothing is missing.
    let mut index_error: Option<Diagnostic> = None;
    loop {
        let mut db = Database::new(options.with_archives(Arc::new(Disk)), Mutability::Fixed);
        let needs = find_needs(&mut db)?;
        let index = match &index {
            Some(index) => index,
            None if !choose(&db, &store, &Index::default(), &needs, purpose).has_asked_index => return Ok(fetched),
            None => index.insert(load_index(&downloader, &store, &mut index_error)?),
        };
        let mut choice = choose(&db, &store, index, &needs, purpose);
        let has_errors = choice.diagnostics.iter().any(Diagnostic::is_error);
        if let Some(error) = index_error.take() {
            if has_errors || !choice.missing.is_empty() {
                return Err(error.into());
            }
            fetched.notes.push(wording::index_of_earlier_run(error));
        }
        if has_errors {
            choice.diagnostics.retain(Diagnostic::is_error);
            return Err(choice.diagnostics);
        }
        if choice.missing.is_empty() {
            for note in choice.diagnostics {
                if !fetched.notes.contains(&note) {
                    fetched.notes.push(note);
                }
            }
            return Ok(fetched);
        }
        downloader.add(index, &choice.missing, &mut fetched)?;
    }
}

/// If the index of an earlier run is returned, `error` says why.
fn load_index(downloader: &Downloader<'_>, store: &Store, error: &mut Option<Diagnostic>) -> Result<Index, Failure> {
    let url = std::env::var_os(INDEX_VARIABLE).filter(|url| !url.is_empty());
    let url = url.map_or_else(|| DEFAULT_INDEX.to_owned(), |url| url.to_string_lossy().into_owned());
    downloader.index(&url).or_else(|fault| {
        let error = error.insert(wording::no_index(&url, &fault));
        store.saved_index(&url).and_then(|json| Index::parse(&json).ok()).ok_or_else(|| error.clone().into())
    })
}
