//! Upgrades Modelica models when the libraries under them change.
//!
//! Describe the models and the libraries in a [`Request`], and get a [`Report`]. The models may be files on the
//! disk, or texts in memory:
//!
//! ```
//! let library = r#"package Lib
//!   model Pump parameter Real speed; end Pump;
//!   annotation(version="2", conversion(from(version="1", change={convertElement("Lib.Pump", "n", "speed")})));
//! end Lib;"#;
//! let model = r#"model M Lib.Pump pump(n=3); annotation(uses(Lib(version="1"))); end M;"#;
//!
//! let request = moconv::Request::new(["M.mo"]).text("M.mo", model).text("libs/Lib.mo", library).library_path("libs");
//! let report = request.preview()?;
//!
//! let converted = r#"model M Lib.Pump pump(speed=3); annotation(uses(Lib(version="2"))); end M;"#;
//! assert_eq!(report.files[0].converted_text(), Some(converted));
//! assert!(!report.needs_attention());
//! # Ok::<(), moconv::Error>(())
//! ```
//!
//! Everything on this page is stable. The `moconv-*` crates behind it are internal, and may change in any release.

// A run produces `results`. `report_builder` turns them into the public `report`, and `output` turns them into text.
// Only `cli` prints.
#[doc(hidden)]
pub mod cli;
#[cfg(test)]
mod generated_pages;
mod memory_texts;
mod output;
mod paths;
mod report;
mod report_builder;
mod request;
mod results;
#[cfg(test)]
mod test_results;
mod threads;

pub use crate::report::{
    Applicability, Change, ClassStatus, Diagnostic, Error, File, Fix, FixEdit, Place, Reason, Report, Rule, Severity,
    TopLevelClass, Upgrade,
};
pub use crate::request::{Request, undo};
