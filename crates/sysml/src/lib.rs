//! Modelica to SysML and back, with the SysML4Modelica profile. Knows nothing of conversions, and writes no file.
//!
//! Both directions go through UML elements. What the profile has no place for is in tags of our own, each of which
//! may be missing: `docs/sysml.md` lists them.

mod code;
mod constraints;
mod export;
mod import;
mod profile;
mod uml;
mod xmi;

pub use crate::export::{ExportedClass, Model, export_class};
pub use crate::import::{Imported, MAX_MODEL_SIZE, import};
pub use crate::profile::profile;
pub use crate::xmi::Dialect;
