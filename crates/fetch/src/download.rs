//! Downloads the index, and brings the chosen entries into the store.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, Failure};
use moconv_files::Archive;

use crate::fault::{Fault, FaultKind, with_retries};
use crate::http::Client;
use crate::index::{Entry, Index};
use crate::rounds::{Event, Fetched};
use crate::store::{Scratch, Store};
use crate::unpack::unpack;
use crate::wording;

const MAX_INDEX_SIZE: u64 = 64 << 20;
const MAX_ARCHIVE_SIZE: u64 = 2 << 30;

pub(crate) struct Downloader<'a> {
    store: &'a Store,
    client: Client,
    report: &'a dyn Fn(Event<'_>),
    /// It is made for the first download, so a run that finds everything takes no lock.
    scratch: Option<Scratch>,
    /// The archives of this run by their addresses. A later round may need another library from one of them.
    archives: BTreeMap<String, PathBuf>,
}

/// A library in the scratch folder, with the warnings about it.
type Unpacked = (PathBuf, Vec<Diagnostic>);

impl<'a> Downloader<'a> {
    pub(crate) fn new(store: &'a Store, report: &'a dyn Fn(Event<'_>)) -> Result<Self, Failure> {
        Ok(Self { store, client: Client::from_environment()?, report, scratch: None, archives: BTreeMap::new() })
    }

    pub(crate) fn index(&self, url: &str) -> Result<Index, Fault> {
        let progress = self.progress("Downloading the package index".to_owned());
        let download = || {
            let mut json = Vec::new();
            self.client.get(url, MAX_INDEX_SIZE, &mut json, &progress)?;
            let index = Index::parse(&json).map_err(|error| {
                let kind = if error.is_eof() { FaultKind::Damaged } else { FaultKind::Unfit };
                Fault::new(kind, format!("it is not a package index ({error})"))
            })?;
            self.store.save_index(url, &json);
            Ok(index)
        };
        with_retries(download)
    }

    /// Downloads each archive once. The libraries of one archive are added only when all of them are unpacked.
    pub(crate) fn add(&mut self, index: &Index, entries: &[&Entry], fetched: &mut Fetched) -> Result<(), Failure> {
        let scratch = match &self.scratch {
            Some(scratch) => scratch,
            None => self.scratch.insert(self.store.scratch(&|| (self.report)(Event::Waiting))?),
        };
        let scratch = scratch.path().to_owned();
        // Another run may have added some while this one was waiting.
        let mut missing: Vec<&Entry> = entries.iter().copied().filter(|entry| !self.store.has(entry)).collect();
        while let Some(url) = missing.first().map(|entry| entry.url.clone()) {
            let mut together: Vec<&Entry> = missing.extract_if(.., |entry| entry.url == url).collect();
            // Messages name an archive after its first library. That should be Modelica, and not Complex.
            together.sort_by_key(|entry| Reverse(entry.uses.len()));
            let unpacked = self.download_and_unpack(index, &url, &together, &scratch)?;
            for (entry, (folder, warnings)) in together.into_iter().zip(unpacked) {
                let library = self.store.add(entry, &folder)?;
                (self.report)(Event::Added(&library));
                fetched.added.push(library);
                fetched.notes.extend(warnings);
            }
        }
        Ok(())
    }

    fn download_and_unpack(
        &mut self,
        index: &Index,
        url: &str,
        entries: &[&Entry],
        scratch: &Path,
    ) -> Result<Vec<Unpacked>, Failure> {
        if let Some(file) = self.archives.get(url) {
            let unpacked = self.unpack_all(index, file, entries);
            return unpacked
                .map_err(|fault| wording::no_archive(self.store, entries, &[(url.to_owned(), fault)]).into());
        }
        let file = scratch.join(format!("{}.zip", self.archives.len()));
        let mut faults = Vec::new();
        for address in index.addresses(url) {
            let progress = self.progress(format!("Downloading {}", wording::title(entries[0])));
            let attempt = || {
                let mut out = File::create(&file).map_err(Fault::local)?;
                self.client.get(&address, MAX_ARCHIVE_SIZE, &mut out, &progress)?;
                self.unpack_all(index, &file, entries)
            };
            match with_retries(attempt) {
                Ok(unpacked) => {
                    self.archives.insert(url.to_owned(), file);
                    return Ok(unpacked);
                }
                Err(fault) => faults.push((address, fault)),
            }
            if faults.iter().any(|(_, fault)| fault.kind == FaultKind::Local) {
                break;
            }
        }
        Err(wording::no_archive(self.store, entries, &faults).into())
    }

    fn unpack_all(&self, index: &Index, file: &Path, entries: &[&Entry]) -> Result<Vec<Unpacked>, Fault> {
        let mut archive = Archive::open(file)?;
        let mut unpacked = Vec::new();
        for (number, entry) in entries.iter().enumerate() {
            let folder = file.with_file_name(number.to_string());
            // An earlier attempt may have left it.
            if folder.exists() {
                fs::remove_dir_all(&folder).map_err(Fault::local)?;
            }
            let progress = self.progress(format!("Unpacking {}", wording::title(entry)));
            let warnings = unpack(&mut archive, index, entry, &folder, &progress)?;
            unpacked.push((folder, warnings));
        }
        Ok(unpacked)
    }

    fn progress(&self, activity: String) -> impl Fn(u64, Option<u64>) + use<'a> {
        let report = self.report;
        move |done, total| report(Event::Progress { activity: &activity, done, total })
    }
}
