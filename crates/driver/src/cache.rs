//! Keeps the result of each file, so that a later run computes only the results that a change can affect.
//!
//! A session that watches keeps the results in memory, and separate processes share them through a file. A result
//! from the cache must always equal the one that a fresh run would give.

mod context;
mod file;
mod interface;
mod observed;
mod results;
#[cfg(test)]
mod tests;

pub(crate) use self::file::CacheFile;
pub use self::file::cache_folder;
pub(crate) use self::observed::ChangeDetection;
pub(crate) use self::results::CachedResults;
