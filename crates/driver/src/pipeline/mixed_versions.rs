//! Holds back the changes that may have been made before, in a file that has names of the new version too.
//!
//! A branch that is merged after an upgrade gives such a file. Its old names can be converted. But nothing shows
//! whether a value such as `density=1.2` is the old one or the new one.

use std::cell::OnceCell;

use moconv_diagnostics::{Code, Diagnostic, Relation};
use moconv_lexer::compact;
use moconv_plan::{Certainty, Change, Plan, VersionSigns};
use moconv_project::{Db, Library, ScheduledStep, StartSource, Upgrade};
use moconv_resolve::Class;
use moconv_rules::Anchor;
use moconv_source::class_tree;

/// Follows one file through one step.
pub(super) struct MixedVersions<'a, 'db> {
    db: &'db dyn Db,
    step: &'a ScheduledStep,
    library: &'a Library,
    /// The classes of the file that the step applies to.
    classes: &'a [Class<'db>],
    /// Whether the project is known to have new names.
    is_project_mixed: bool,
    /// Few files have a change in doubt, so the first new name is searched only in those.
    new_name: OnceCell<Option<&'db str>>,
}

impl<'a, 'db> MixedVersions<'a, 'db> {
    pub(super) fn new(
        db: &'db dyn Db,
        step: &'a ScheduledStep,
        upgrade: &Upgrade,
        library: &'a Library,
        classes: &'a [Class<'db>],
    ) -> Self {
        let is_project_mixed = upgrade.start.as_ref().is_some_and(|start| start.source == StartSource::Mixed)
            && upgrade.own_scripts.first() == Some(&step.script);
        Self { db, step, library, classes, is_project_mixed, new_name: OnceCell::new() }
    }

    /// The changes of a plan that must not be made.
    pub(super) fn held_back<'p>(&self, class: Class<'db>, plan: &'p Plan) -> Vec<&'p Change> {
        let Some(signs) = self.signs(class) else { return Vec::new() };
        let changes = plan.changes.iter().zip(signs.certainties(plan));
        let in_doubt = changes.filter(|(change, certainty)| *certainty == Certainty::InDoubt && change.rule.is_some());
        let in_doubt: Vec<&Change> = in_doubt.map(|(change, _)| change).collect();
        if !in_doubt.is_empty() && (self.is_project_mixed || self.new_name().is_some()) { in_doubt } else { Vec::new() }
    }

    fn signs(&self, class: Class<'db>) -> Option<VersionSigns<'db>> {
        VersionSigns::new(self.db, class, self.step.next_version(self.db, self.library))
    }

    fn new_name(&self) -> Option<&'db str> {
        let new_name_in = |&class: &Class<'db>| {
            let span = self.signs(class)?.first_new_name()?;
            let (definition, _) = class.own_syntax(self.db)?;
            Some(&definition.text(self.db).source(self.db)[span.range(class_tree(self.db, definition)?)])
        };
        *self.new_name.get_or_init(|| self.classes.iter().find_map(new_name_in))
    }

    pub(super) fn report(&self, change: &Change) -> Diagnostic<Anchor> {
        let message =
            format!("this place may be converted already, because the code has new names of {}", self.library.name);
        let mut error = Diagnostic::new(Code::MixedVersions, message).at(Anchor::Code(change.subject));
        if let Some(name) = self.new_name() {
            error = error.help(format!("`{}` in this file is such a name", compact(name)));
        }
        error = error.help("the place stays as it is; if it is written for the old version, apply the rule by hand");
        match &change.rule {
            Some(rule) => error.with_related(Relation::Rule, Anchor::Rule(self.step.script, rule.clone())),
            None => error,
        }
    }
}
