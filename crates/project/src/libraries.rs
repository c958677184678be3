//! The installed libraries: where they are, which versions they have, and which scripts lead between those.

mod catalog;
mod default_places;
mod gather;
mod library;
mod not_found;
mod scripts;

pub use self::catalog::{Catalog, Install};
pub use self::default_places::default_places;
pub(crate) use self::gather::{Gathered, gather_libraries};
pub use self::library::{Library, LibraryId, MAX_STEPS, ScriptStep};
pub(crate) use self::not_found::library_not_found;
pub use self::scripts::{load_script, script_path};
