//! Checks Modelica code: names that do not resolve, meanings that have changed, and files that cannot be used.
//!
//! This crate never changes anything, and never reports a name that lookup cannot see as missing. A check of a
//! class reports a [`Problem`], which is data, and only `wording` turns it into a diagnostic. The checks of a whole
//! file are in `file`, those of a folder in `package_order` and `resources`, and those that compare a class with what
//! it was before a conversion are in `meaning`.

mod annotations;
mod cause;
mod check;
mod file;
mod inheritance;
mod meaning;
mod names;
mod obsolete;
mod old_values;
mod other_files;
mod package_order;
mod problem;
mod query;
mod resource_links;
mod resources;
mod similar_names;
#[cfg(test)]
mod tests;
mod tool_names;
mod unusable_classes;
mod wording;

pub use crate::cause::OlderVersion;
pub use crate::check::{ClassReport, RunFacts, check_class};
pub use crate::file::{FilePlace, check_storage, merge_conflict, misplacement, missing_content, read_errors};
pub use crate::meaning::{
    Before, Closeness, Comparison, Finding, MeaningFacts, MeaningReport, Repair, RepairEdit, RepairUse, RuleRenames,
    UsedChange, check_meaning,
};
pub use crate::old_values::old_values;
pub use crate::other_files::{old_name_in_text, searchable_text};
pub use crate::package_order::{check_package_folder, declared_members};
pub use crate::problem::{MissingName, Problem, ProblemKind, Usage, Verification};
pub use crate::query::verify;
pub use crate::resource_links::{ResourceLink, outputs_by_type, resource_links};
pub use crate::resources::{Completeness, Resources};
