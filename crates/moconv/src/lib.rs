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
//! What this page lists is stable. The `moconv-*` crates behind it are internal, and change without notice.

#[doc(hidden)]
pub mod cli;
mod overlay;
mod report;
mod request;

pub use crate::report::{Change, Diagnostic, Error, File, Place, Report, Rule, Severity, Upgrade};
pub use crate::request::{Request, undo};
