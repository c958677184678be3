//! Stores cached results on the disk, one file for each request.
//!
//! A file that is damaged, or that another build of moconv has written, is ignored. So the format needs no version,
//! and a failure here costs only time.

use std::hash::{Hash, Hasher};
use std::io;
use std::path::PathBuf;

use etcetera::BaseStrategy;
use moconv_files::{Disk, MAX_FILE_SIZE, Stamp, Storage};
use moconv_journal::{FolderLimits, store_privately};
use moconv_project::{Mode, Options};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::results::CachedResults;

/// When the folder exceeds one of these limits, the files that were written longest ago are removed.
const MAX_FOLDER_BYTES: u64 = 256 << 20;
pub(super) const MAX_FILES: usize = 200;

/// The folder of the current user for cached results.
pub fn cache_folder() -> Option<PathBuf> {
    let base = match std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from) {
        Some(base) if base.is_absolute() => base,
        _ => etcetera::choose_base_strategy().ok()?.cache_dir(),
    };
    Some(base.join("moconv").join("results"))
}

pub(crate) struct CacheFile {
    path: PathBuf,
    /// The seed of the checksum. It covers the request and the program, so a file for any other fails the check.
    key: u64,
}

impl CacheFile {
    /// `inputs` are the canonical input paths. Returns `None` if the run uses no cache.
    pub(crate) fn new(options: &Options, inputs: &[PathBuf]) -> Option<Self> {
        if options.mode == Mode::InPlace {
            return None;
        }
        let mut hasher = Xxh3::new();
        hash_request(options, inputs, &mut hasher);
        let path = options.cache.as_ref()?.join(format!("{:016x}", hasher.finish()));
        format!("{:?}", Stamp::of(&std::env::current_exe().ok()?)?).hash(&mut hasher);
        Some(Self { path, key: hasher.finish() })
    }

    pub(crate) fn load(&self) -> Option<CachedResults> {
        let bytes = Disk.read(&self.path).ok()?;
        let (content, checksum) = bytes.split_last_chunk()?;
        if xxh3_64_with_seed(content, self.key) != u64::from_le_bytes(*checksum) {
            return None;
        }
        postcard::from_bytes(content).ok()
    }

    pub(crate) fn store(&self, results: &CachedResults) -> io::Result<()> {
        let mut bytes = postcard::to_stdvec(results).map_err(io::Error::other)?;
        bytes.extend(xxh3_64_with_seed(&bytes, self.key).to_le_bytes());
        if bytes.len() as u64 > MAX_FILE_SIZE {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        store_privately(&self.path, &bytes, FolderLimits { files: MAX_FILES, bytes: MAX_FOLDER_BYTES })
    }
}

fn hash_request(options: &Options, inputs: &[PathBuf], hasher: &mut Xxh3) {
    // There is no `..` here, so that a new option does not compile until it is hashed or named as irrelevant.
    let Options {
        mode,
        paths: _,
        excludes,
        library_paths,
        library_paths_from_settings,
        default_places,
        to,
        from,
        scripts,
        keep_going,
        force,
        keep_defaults,
        list_changed_classes,
        list_all_changes,
        cache: _,
        progress: _,
        fetch_advice: _,
    } = options;
    let canonical = |paths: &[PathBuf]| paths.iter().map(|path| Disk.canonical(path).ok()).collect::<Vec<_>>();
    (inputs, canonical(library_paths), default_places, canonical(scripts)).hash(hasher);
    (std::mem::discriminant(mode), to, from, keep_going, force).hash(hasher);
    (excludes, library_paths_from_settings, keep_defaults, list_changed_classes, list_all_changes).hash(hasher);
}
