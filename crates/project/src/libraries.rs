//! The installed libraries: where they are, which versions they have, and which scripts lead between those.

mod archives;
mod catalog;
mod default_places;
mod file_uri;
mod gather;
mod library;
mod not_found;
mod places;
mod scripts;

pub(crate) use self::catalog::Place;
pub use self::catalog::{Catalog, Install};
pub use self::default_places::{default_places, fetched_folder};
pub(crate) use self::file_uri::server_of;
pub(crate) use self::gather::{Gathered, gather_libraries};
pub use self::library::{Library, LibraryId, MAX_STEPS, ScriptStep};
pub(crate) use self::not_found::{how_to_get, library_not_found, unusable_installs};
pub(crate) use self::places::catalog_for;
pub(crate) use self::scripts::empty_scripts;
pub use self::scripts::{load_script, script_path};
