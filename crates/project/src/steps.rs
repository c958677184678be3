//! Which conversion steps each project needs, and the order in which a run applies them.

mod baseline;
mod hidden_rules;
mod history;
mod inference;
mod inner_starts;
mod library_copies;
mod needs;
mod package_sets;
mod schedule;
mod select;
mod selection;
mod single_file;
mod stated_versions;
mod staying;
#[cfg(test)]
mod tests;
mod trials;
mod upgrades;
mod wording;

pub use self::baseline::{Baseline, ComparedLibrary};
pub use self::history::{application, history_status, rule_marks, was_skipped};
pub use self::inner_starts::InnerStart;
pub use self::needs::{InputClass, Need, NeedSource, Needs};
pub use self::schedule::{Schedule, ScheduledStep};
pub use self::select::select_libraries;
pub use self::selection::{
    LibrarySelection, Obstacle, StartSource, StartVersion, StayReason, Staying, Upgrade, UpgradeId,
};
pub use self::single_file::steps_of_file;
pub use self::upgrades::plan_upgrades;
