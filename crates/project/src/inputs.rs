//! Which files a run works on, and the packages that they belong to.

mod model;
mod search;
#[cfg(test)]
mod tests;

pub use self::model::{EnclosingPackage, InputFile, Inputs, Project, ProjectId, TopLevelClass};
pub use self::search::find_inputs;
