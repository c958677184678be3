//! Decides what a run works on: which files, which libraries, and which conversion steps in which order.
//!
//! A run calls [`find_inputs`], [`select_libraries`] and [`Schedule::new`], in that order. A conversion also calls
//! [`survey_inputs`] after the first, and [`plan_upgrades`] before the last. This crate converts nothing and writes
//! nothing.

mod code_levels;
mod db;
mod folders;
mod inputs;
mod known_findings;
mod libraries;
mod options;
mod settings;
mod spelling;
mod steps;
#[cfg(test)]
mod test_db;

pub use crate::code_levels::{CodeLevels, Level, code_named};
pub use crate::db::{Db, Handle, PackageSetKey, Registry, ViewedPackage, parallel_map, script_input, set_package_set};
pub use crate::folders::{canonical, enclosing_packages, is_package};
pub use crate::inputs::{
    EnclosingPackage, FileSurvey, InnerUses, InputFile, Inputs, Link, LinkedFile, Preflight, Project, ProjectId,
    TopLevelClass, find_inputs, find_models_of_companions, is_ignored_folder, preflight, survey_inputs,
};
pub use crate::known_findings::KnownFindings;
pub use crate::libraries::{
    Catalog, Install, Library, LibraryId, MAX_STEPS, ScriptStep, default_places, fetched_folder, load_script,
    script_path,
};
pub use crate::options::{Exclude, FetchAdvice, Mode, Options, Progress};
pub use crate::settings::Settings;
pub use crate::spelling::closest;
pub use crate::steps::{
    Baseline, ComparedLibrary, InnerStart, InputClass, LibrarySelection, Need, NeedSource, Needs, Obstacle, Schedule,
    ScheduledStep, StartSource, StartVersion, StayReason, Staying, Upgrade, UpgradeId, application, history_status,
    plan_upgrades, rule_marks, select_libraries, steps_of_file, was_skipped,
};
