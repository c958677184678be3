//! Finds the places of a converted class that still resolve, and mean something else than before.
//!
//! Some checks need only the new version. They start from the [`Doubt`]s that the walk of `verify` has noted, so they
//! cost no walk of their own. The others need the old version too. For those, `earlier` walks the class as it was
//! before, and asks `comparison` what has become of each library class that it meets.

// What the checks share.
mod comparison;
mod finding;
mod renames;
mod subject;
mod wording;

// The checks that need only the new version.
mod buses;
mod connections;
mod doubts;
mod inner_outer;
mod records;
mod restrictions;

// The checks that need both versions.
mod captures;
mod defaults;
mod earlier;
mod elements;
mod equations;
mod literal_order;

use moconv_resolve::{Class, Db};

pub use self::comparison::Comparison;
pub(crate) use self::doubts::{Doubt, DoubtFinder};
pub use self::finding::{Closeness, Finding, MeaningReport, Repair, RepairEdit, RepairUse, UsedChange};
pub use self::renames::RuleRenames;
use self::subject::Subject;
pub use self::subject::{Before, MeaningFacts};

/// `class` is converted. The ranges in the result refer to its text.
pub fn check_meaning<'db>(db: &'db dyn Db, class: Class<'db>, facts: &MeaningFacts<'_, 'db>) -> MeaningReport {
    let mut report = MeaningReport::default();
    let Some(subject) = Subject::new(db, class, facts) else { return report };
    let all_doubts = &crate::verify(db, class).doubts;
    records::check(&subject, all_doubts, &mut report);
    let doubts = all_doubts.iter().filter(|doubt| facts.is_upgraded(doubt.library));
    restrictions::check(&subject, doubts.clone(), &mut report);
    connections::check(&subject, doubts, &mut report);
    inner_outer::check(&subject, &mut report);
    earlier::check(&subject, &mut report);
    report
}
