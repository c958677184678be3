//! Which files a run works on, and the packages that they belong to.

mod bounds;
mod companions;
mod excludes;
mod git_ignore;
mod git_index;
mod letter_case;
mod links;
mod model;
mod preflight;
mod projects;
mod search;
mod survey;
#[cfg(test)]
mod tests;
mod wording;

pub use self::companions::find_models_of_companions;
pub(crate) use self::excludes::check_exclude_pattern;
pub use self::git_ignore::is_ignored_folder;
pub use self::links::{Link, LinkedFile};
pub use self::model::{EnclosingPackage, InputFile, Inputs, Project, ProjectId, TopLevelClass};
pub use self::preflight::{Preflight, preflight};
pub use self::search::find_inputs;
pub use self::survey::{FileSurvey, InnerUses, survey_inputs};
