//! Each file's result of the last run, and which of them still hold.
//!
//! A file reaches another only by naming it, by lying in its folder, or through a third file that it reaches so.
//! An edit that leaves a file's [`FileInterface`] alone therefore concerns that file only.

use std::ffi::OsStr;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use moconv_files::Stamp;
use moconv_source::Db;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::database::Database;
use crate::inputs::{FileKind, InputFile};
use crate::outcome::FileResult;
use crate::run::Run;
use crate::surface::{FileInterface, name_hash, spread};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CachedResults {
    /// Covers what concerns every file: the projects, the libraries at hand and the ledgers.
    situation: u64,
    /// What was read and is no input: libraries, scripts, the rest of a package.
    context: Vec<Seen>,
    units: Vec<Arc<Entry>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Seen {
    path: Arc<Path>,
    is_folder: bool,
    /// `None` if it could change without the stamp showing it.
    stamp: Option<Stamp>,
    content: u64,
}

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    seen: Seen,
    stem: [u8; 4],
    surface: FileInterface,
    result: Arc<FileResult>,
}

/// How to tell what has changed since the snapshot.
#[derive(Clone, Copy)]
pub(crate) struct Clock<'a> {
    /// Before anything was read for this run.
    pub(crate) started: SystemTime,
    /// If given, nothing else has changed.
    pub(crate) touched: Option<&'a FxHashSet<PathBuf>>,
}

/// For each unit, its entry if that still holds.
pub(crate) struct Reusable {
    entries: Vec<Option<Arc<Entry>>>,
    context: Vec<Seen>,
}

impl Reusable {
    pub(crate) fn results(&self) -> Vec<Option<Arc<FileResult>>> {
        self.entries.iter().map(|entry| entry.as_ref().map(|entry| entry.result.clone())).collect()
    }
}

impl Seen {
    fn new(db: &Database, clock: Clock<'_>, path: &Arc<Path>, is_folder: bool) -> Self {
        let (files, mut hasher) = (db.files(), Xxh3::new());
        if is_folder {
            files.folder(db, path).listing(db).hash(&mut hasher);
        } else if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mo")) || files.has_read(path) {
            moconv_source::stored_text(db, path)
                .content(db)
                .as_ref()
                .map(|(text, _)| text)
                .map_err(ToString::to_string)
                .hash(&mut hasher);
        } else {
            let bytes = files.storage().read_small(path, crate::convert::MAX_SIMULATION_SCRIPT).ok().flatten();
            hasher.write_u64(bytes.map_or(0, |bytes| xxh3_64(&bytes)));
        }
        let stamp =
            clock.touched.is_none().then(|| Stamp::of(path)).flatten().filter(|it| it.is_older_than(clock.started));
        Self { path: path.clone(), is_folder, stamp, content: hasher.finish() }
    }

    fn is_surely_unchanged(&self, db: &Database, clock: Clock<'_>) -> bool {
        match clock.touched {
            Some(touched) => !touched.iter().any(|it| it.as_os_str() == self.path.as_os_str()),
            None => self.stamp.is_some() && Stamp::of(&self.path) == self.stamp,
        }
    }

    /// As it is now, if its content is the same.
    fn confirmed(&self, db: &Database, clock: Clock<'_>) -> Option<Self> {
        let now = if self.is_surely_unchanged(db, clock) {
            self.clone()
        } else {
            Self::new(db, clock, &self.path, self.is_folder)
        };
        (now.content == self.content).then_some(now)
    }
}

impl Run<'_> {
    fn situation(&self) -> u64 {
        let mut hasher = Xxh3::new();
        for project in &self.inputs.projects {
            (&project.path, project.within.to_string(), project.host, project.is_partial).hash(&mut hasher);
            for (name, manifest) in &project.classes {
                let uses: Vec<_> = manifest
                    .uses
                    .iter()
                    .map(|it| (it.library.as_str(), it.version.as_ref().map(|it| it.as_str())))
                    .collect();
                (name.as_str(), manifest.version.as_ref().map(|it| it.as_str()), uses).hash(&mut hasher);
            }
        }
        self.setting.catalog.candidates().for_each(|(name, path)| (name.as_str(), path).hash(&mut hasher));
        self.ledgers.contents().for_each(|ledger| ledger.hash(&mut hasher));
        hasher.finish()
    }

    /// Whether the classes of the inputs can be reached through rules, and so without being named.
    fn has_rules_for_inputs(&self) -> bool {
        let is_input =
            |path: &Arc<Path>| self.inputs.projects.iter().any(|it| it.path == *path && !it.classes.is_empty());
        !self.options.scripts.is_empty()
            || self.setting.libraries.iter().any(|library| is_input(&library.install().path))
    }
}

impl CachedResults {
    pub(crate) fn reusable(&self, db: &Database, run: &Run<'_>, clock: Clock<'_>) -> Reusable {
        let units = &run.inputs.units;
        let nothing = || Reusable { entries: vec![None; units.len()], context: Vec::new() };
        let context =
            (self.situation == run.situation()).then(|| db.map(&self.context, |db, seen| seen.confirmed(db, clock)));
        let Some(context) = context.and_then(|all| all.into_iter().collect()) else { return nothing() };
        let mut old: FxHashMap<&OsStr, &Arc<Entry>> =
            self.units.iter().map(|it| (it.seen.path.as_os_str(), it)).collect();
        let pairs: Vec<(&InputFile, Option<&Arc<Entry>>)> =
            units.iter().map(|unit| (unit, old.remove(unit.path.as_os_str()))).collect();
        // Whether a file is converted also depends on its exact text, once a ledger speaks of it.
        let is_delicate = run.ledgers.contents().next().is_some() || run.has_rules_for_inputs();
        let states = db.map(&pairs, |db, (unit, entry)| match entry {
            Some(entry) if entry.seen.is_surely_unchanged(db, clock) => (Some(Arc::clone(entry)), false),
            Some(entry) => match entry.seen.confirmed(db, clock) {
                Some(seen) => (Some(Arc::new(Entry { seen, ..Entry::clone(entry) })), false),
                None if unit.kind != FileKind::Model => {
                    (None, run.options.scripts.iter().any(|it| it.file_name() == unit.path.file_name()))
                }
                None => (
                    None,
                    is_delicate
                        || FileInterface::of(db, moconv_source::stored_text(db, &unit.path), None).fingerprint
                            != entry.surface.fingerprint,
                ),
            },
            None => (None, unit.kind != FileKind::Script),
        });
        let (mut entries, mut is_shaken): (Vec<_>, Vec<_>) = states.into_iter().unzip();
        let mut names: FxHashSet<[u8; 4]> = old.values().map(|removed| removed.stem).collect();
        if names.is_empty() && !is_shaken.contains(&true) {
            return Reusable { entries, context };
        }
        if run.has_rules_for_inputs() {
            return nothing();
        }
        spread(run.inputs, |at| pairs[at].1.map(|it| &it.surface), &mut is_shaken, &mut names);
        for ((unit, entry), is_shaken) in units.iter().zip(&mut entries).zip(is_shaken) {
            // A suggestion in a diagnostic may be any name at all.
            entry.take_if(|it| {
                is_shaken
                    || unit.kind == FileKind::Script
                    || !it.result.diagnostics.is_empty()
                    || it.surface.private.meets(&names)
            });
        }
        Reusable { entries, context }
    }

    /// `results` has an entry for each unit.
    pub(crate) fn new(
        db: &Database,
        run: &Run<'_>,
        clock: Clock<'_>,
        reused: Reusable,
        results: &[Arc<FileResult>],
    ) -> Self {
        let rows: Vec<_> = run.inputs.units.iter().zip(reused.entries).zip(results).collect();
        let units = db.map(&rows, |db, ((unit, entry), result)| {
            entry.clone().unwrap_or_else(|| {
                let surface = (unit.kind == FileKind::Model)
                    .then(|| FileInterface::of(db, moconv_source::stored_text(db, &unit.path), Some(result)));
                let (seen, stem) = (Seen::new(db, clock, &unit.path, false), name_hash(unit.stem().as_str()));
                Arc::new(Entry { seen, stem, surface: surface.unwrap_or_default(), result: Arc::clone(result) })
            })
        });
        let mut context = reused.context;
        // A conversion script, or a library's manifest, concerns every file even if it lies among the inputs.
        let scripts: Vec<Arc<Path>> = run.schedule.scripts(db, run.setting);
        let inputs = run.inputs.units.iter().map(|unit| &unit.path).filter(|path| !scripts.contains(path));
        let known: FxHashSet<&OsStr> = inputs
            .chain(&run.inputs.folders)
            .chain(context.iter().map(|it| &it.path))
            .map(|it| it.as_os_str())
            .collect();
        let files = db.files().read_files().into_iter().map(|path| (path, false));
        let read = files.chain(db.files().listed_folders().into_iter().map(|path| (path, true)));
        let is_above_inputs = |path: &Path| {
            run.inputs.paths.iter().any(|it| it.starts_with(path)) && !crate::inputs::is_package(db, path)
        };
        let new: Vec<_> = read
            .filter(|(path, is_folder)| !(known.contains(path.as_os_str()) || (*is_folder && is_above_inputs(path))))
            .collect();
        context.extend(db.map(&new, |db, (path, is_folder)| Seen::new(db, clock, path, *is_folder)));
        Self { situation: run.situation(), context, units }
    }
}
