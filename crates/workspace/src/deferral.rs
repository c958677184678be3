//! With `--keep-going`: finds the files that cannot be converted rightly while another one cannot be read.

use moconv_parser::{Symbol, TextRange};
use moconv_resolve::{Modification, Reference, Resolver, Visitor, walk};
use moconv_rules::rule_set;
use moconv_source::{Db, NodeSpan, parse};
use rustc_hash::FxHashSet;

use crate::database::Database;
use crate::inputs::{FileKind, InputFile};
use crate::run::Run;
use crate::surface::{FileInterface, spread};

/// Looks for a name that lookup cannot follow up to an identifier which some rule is about.
struct Hidden<'a> {
    subjects: &'a FxHashSet<Symbol>,
    found: Option<NodeSpan>,
}

impl<'db> Visitor<'db> for Hidden<'_> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let mut rest = reference.path.iter().enumerate().skip(reference.resolved.steps.len());
        let hidden = rest.find(|(_, name)| self.subjects.contains(name));
        self.found = self.found.or(hidden.map(|(at, _)| reference.written.span(at, at)));
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let mut unfound = modification.entries.iter().filter(|entry| entry.member.found().is_none());
        let hidden = unfound.find(|entry| self.subjects.contains(&entry.ident.name()));
        self.found = self.found.or(hidden.map(|entry| NodeSpan::Nodes(entry.ident.id(), entry.ident.id())));
    }
}

impl Run<'_> {
    /// For each unit that must wait for a broken one, the place that shows why. Both have an entry for each unit.
    pub(crate) fn waiting(&self, db: &Database, is_broken: &[bool]) -> Vec<Option<TextRange>> {
        let units = &self.inputs.units;
        let surfaces = db.map(units, |db, unit| {
            (unit.kind == FileKind::Model)
                .then(|| FileInterface::of(db, moconv_source::stored_text(db, &unit.path), None))
        });
        let (mut is_reached, mut names) = (is_broken.to_vec(), FxHashSet::default());
        spread(self.inputs, |at| surfaces[at].as_ref(), &mut is_reached, &mut names);
        let rules = self.schedule.passes.iter().flat_map(|pass| rule_set(db, pass.script).rules());
        let subjects: FxHashSet<Symbol> = rules
            .flat_map(|(rule, _)| rule.elements().into_iter().map(|it| it.leaf()).chain([rule.class.leaf()]))
            .collect();
        db.map(&Vec::from_iter(0..units.len()), |db, &at| {
            let is_concerned = !is_broken[at] && (is_reached[at] || surfaces[at].as_ref()?.private.meets(&names));
            is_concerned.then(|| self.hidden_name(db, &units[at], &subjects))?
        })
    }

    fn hidden_name(&self, db: &Database, unit: &InputFile, subjects: &FxHashSet<Symbol>) -> Option<TextRange> {
        let project = unit.project.filter(|_| unit.kind == FileKind::Model)?;
        self.schedule.passes.iter().find(|pass| pass.upgrades[project].is_some())?;
        let (text, classes) = unit.classes(db, self.schedule.passes[0].package_set, &self.inputs.projects[project])?;
        classes.into_iter().zip(&parse(db, text).classes).find_map(|(class, syntax)| {
            let mut hidden = Hidden { subjects, found: None };
            walk(Resolver::new(db, class.root(db)), class, &mut hidden);
            Some(hidden.found?.range(&syntax.tree))
        })
    }
}
