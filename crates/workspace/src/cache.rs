//! Keeps snapshots between processes. A cache file that is anything but right is passed over, and costs only time.

use std::fs;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use moconv_files::{Disk, Storage};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use crate::options::{Options, Task};
use crate::snapshot::CachedResults;

/// Beyond either, the files that were written longest ago are removed.
const MOST_BYTES: u64 = 256 << 20;
const MOST_FILES: usize = 200;

pub(crate) struct Cache {
    file: PathBuf,
    /// Covers the program itself and the request, so that a file from any other fails its checksum.
    key: u64,
}

impl Cache {
    /// `paths` are the canonical inputs.
    pub(crate) fn new(options: &Options, task: Task, paths: &[PathBuf]) -> Option<Self> {
        let (folder, mut hasher) = (options.cache.as_ref()?, Xxh3::new());
        let Options { library_paths, default_places, to, from, scripts, keep_going, force, details, .. } = options;
        let canonical = |paths: &[PathBuf]| paths.iter().map(|path| Disk.canonical(path).ok()).collect::<Vec<_>>();
        (paths, canonical(library_paths), default_places, canonical(scripts)).hash(&mut hasher);
        (task == Task::Check, options.excluded.is_some(), to, from, keep_going, force, details).hash(&mut hasher);
        let file = folder.join(format!("{:016x}", hasher.finish()));
        format!("{:?}", moconv_files::Stamp::of(&std::env::current_exe().ok()?)?).hash(&mut hasher);
        Some(Self { file, key: hasher.finish() })
    }

    pub(crate) fn load(&self) -> Option<CachedResults> {
        let bytes = Disk.read(&self.file).ok()?;
        let (content, checksum) = bytes.split_last_chunk()?;
        (xxh3_64_with_seed(content, self.key) == u64::from_le_bytes(*checksum))
            .then(|| postcard::from_bytes(content).ok())?
    }

    pub(crate) fn store(&self, snapshot: &CachedResults) -> Option<()> {
        let mut bytes =
            postcard::to_stdvec(snapshot).ok().filter(|bytes| (bytes.len() as u64) < moconv_files::MAX_FILE_SIZE)?;
        bytes.extend(xxh3_64_with_seed(&bytes, self.key).to_le_bytes());
        let (folder, temporary) = (self.file.parent()?, self.file.with_extension(std::process::id().to_string()));
        fs::create_dir_all(folder).ok()?;
        // Renaming over a file makes some file systems write the new one out at once.
        let written = fs::write(&temporary, bytes)
            .map(|()| fs::remove_file(&self.file))
            .and_then(|_| fs::rename(&temporary, &self.file));
        if written.is_err() {
            fs::remove_file(&temporary).ok()?;
        }
        trim(folder)
    }
}

fn trim(folder: &Path) -> Option<()> {
    let describe = |entry: fs::DirEntry| entry.metadata().ok().map(|it| (it.modified().ok(), it.len(), entry.path()));
    let mut files: Vec<_> = fs::read_dir(folder).ok()?.flatten().filter_map(describe).collect();
    files.sort_by(|a, b| b.cmp(a));
    let mut total = 0;
    for (index, (_, size, path)) in files.into_iter().enumerate() {
        total += size;
        if index >= MOST_FILES || total > MOST_BYTES {
            let _ = fs::remove_file(path);
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_folder_stays_within_its_bound() {
        let folder = tempfile::tempdir().unwrap();
        for key in 0..MOST_FILES as u64 + 20 {
            Cache { file: folder.path().join(key.to_string()), key }.store(&CachedResults::default()).unwrap();
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), MOST_FILES);
    }
}
