//! The lines of the summary that say what has become of each top-level class.

use moconv_driver::{ClassResult, ClassStatus};
use moconv_project::Mode;

use crate::output::summary::Listing;
use crate::output::words::{counted, shortened};
use crate::paths::Paths;

const MAX_NAMES: usize = 10;
const MAX_REASONS: usize = 10;

/// A run on one class that is converted in full needs no such lines.
pub(super) fn lines(classes: &[ClassResult], mode: &Mode, listing: Listing, paths: &Paths) -> Vec<String> {
    if classes.len() < 2 && classes.iter().all(|class| class.reasons.is_empty()) {
        return Vec::new();
    }
    let limit = |most| if listing == Listing::AllChanges { usize::MAX } else { most };
    let mut lines = Vec::new();
    let verb = if *mode == Mode::Preview { "to convert" } else { "converted" };
    for (status, label) in [(ClassStatus::Converted, verb), (ClassStatus::Unchanged, "without changes")] {
        let of_status: Vec<&ClassResult> = classes.iter().filter(|class| class.status == status).collect();
        if !of_status.is_empty() {
            let count = counted(of_status.len(), "top-level class");
            lines.push(format!("{count} {label}: {}.", listed(&of_status, limit(MAX_NAMES), paths)));
        }
    }

    // Classes with the same reason share their lines.
    let mut groups: Vec<Vec<&ClassResult>> = Vec::new();
    for class in classes.iter().filter(|class| !class.reasons.is_empty()) {
        match groups.iter_mut().find(|group| group[0].status == class.status && group[0].reasons == class.reasons) {
            Some(group) => group.push(class),
            None => groups.push(vec![class]),
        }
    }
    for group in groups.iter().take(limit(MAX_REASONS)) {
        let outcome = if group[0].status == ClassStatus::Stays { "Not converted" } else { "Converted in part" };
        lines.push(format!("{outcome}: {}", listed(group, limit(MAX_NAMES), paths)));
        for reason in &group[0].reasons {
            lines.push(shortened(&format!("  {}; {}", paths.render(&reason.cause), paths.render(&reason.cure))));
        }
    }
    let others: Vec<&ClassResult> = groups.into_iter().skip(limit(MAX_REASONS)).flatten().collect();
    if !others.is_empty() {
        lines.push(format!(
            "Use -v to see why these are not converted in full: {}.",
            listed(&others, 3 * MAX_NAMES, paths)
        ));
    }
    lines
}

fn listed(classes: &[&ClassResult], most: usize, paths: &Paths) -> String {
    let show = |class: &&ClassResult| match paths.show(&class.path) {
        path if path.is_empty() || path == "." => class.name.clone(),
        path => path,
    };
    let text = classes.iter().take(most).map(show).collect::<Vec<_>>().join(", ");
    if classes.len() > most { format!("{text} and {} more", classes.len() - most) } else { text }
}
