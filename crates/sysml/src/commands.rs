//! The two commands, from files on the disk to files on the disk. No other module reads or writes a file, and this one
//! writes only through the journal crate.

mod export;
mod import;
#[cfg(test)]
mod tests;
mod translated;

pub use self::export::export_package;
pub use self::import::import_file;
pub use self::translated::Translated;
