//! Holds back the changes that may have been made before, in a file that has names of the new version too.
//!
//! A branch that is merged after an upgrade gives such a file. Its old names can be converted. But nothing shows whether
//! a value such as `density=1.2` is the old one or the new one.

use std::cell::OnceCell;

use moconv_diagnostics::{Code, Diagnostic, Relation};
use moconv_plan::{Certainty, Change, Plan, VersionSigns};
use moconv_project::{Db, Library, ScheduledStep, StartSource, Upgrade};
use moconv_resolve::Class;
use moconv_rules::Anchor;

/// Follows one file through one step.
pub(super) struct MixedVersions<'a, 'db> {
    db: &'db dyn Db,
    step: &'a ScheduledStep,
    library: &'a Library,
    /// The classes of the file that the step applies to.
    classes: &'a [Class<'db>],
    /// Few files have a change in doubt, so this is found out only for those.
    is_mixed: OnceCell<bool>,
}

impl<'a, 'db> MixedVersions<'a, 'db> {
    pub(super) fn new(
        db: &'db dyn Db,
        step: &'a ScheduledStep,
        upgrade: &Upgrade,
        library: &'a Library,
        classes: &'a [Class<'db>],
    ) -> Self {
        let is_mixed = OnceCell::new();
        if upgrade.start.as_ref().is_some_and(|start| start.source == StartSource::Mixed)
            && upgrade.own_scripts.first() == Some(&step.script)
        {
            is_mixed.get_or_init(|| true);
        }
        Self { db, step, library, classes, is_mixed }
    }

    /// The changes of a plan that must not be made.
    pub(super) fn held_back<'p>(&self, class: Class<'db>, plan: &'p Plan) -> Vec<&'p Change> {
        let Some(signs) = self.signs(class) else { return Vec::new() };
        let changes = plan.changes.iter().zip(signs.certainties(plan));
        let in_doubt = changes.filter(|(change, certainty)| *certainty == Certainty::InDoubt && change.rule.is_some());
        let in_doubt: Vec<&Change> = in_doubt.map(|(change, _)| change).collect();
        let has_new_name =
            || self.classes.iter().filter_map(|&it| self.signs(it)).any(|it| it.first_new_name().is_some());
        if !in_doubt.is_empty() && *self.is_mixed.get_or_init(has_new_name) { in_doubt } else { Vec::new() }
    }

    fn signs(&self, class: Class<'db>) -> Option<VersionSigns<'db>> {
        VersionSigns::new(self.db, class, self.step.next_version(self.db, self.library))
    }

    pub(super) fn report(&self, change: &Change) -> Diagnostic<Anchor> {
        let name = self.library.name;
        let message =
            format!("this place is not converted, because other code here already has the new names of {name}");
        let error = Diagnostic::new(Code::MixedVersions, message)
            .at(Anchor::Code(change.subject))
            .help("it is valid in both versions; if it is still written for the old one, apply the rule by hand");
        match &change.rule {
            Some(rule) => error.with_related(Relation::Rule, Anchor::Rule(self.step.script, rule.clone())),
            None => error,
        }
    }
}
