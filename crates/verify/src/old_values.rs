//! Finds the values that a rule would have changed, in a file that has missed a conversion.
//!
//! An old name shows that the file has missed it. Whoever mends only that name keeps these values, which are valid in
//! both versions.

use moconv_diagnostics::{Code, Diagnostic, Relation};
use moconv_parser::ast::Argument;
use moconv_resolve::{Class, Db, Entry, Modification, Reference, Resolver, Visitor, base_classes, walk_own};
use moconv_rules::{Action, Anchor, Rule, Script, rule_set};
use moconv_shims::OldLibrary;
use moconv_source::NodeSpan;

use crate::cause::OlderVersion;

/// `missed` is the version that the file is written for. The run has applied the scripts in `applied`.
pub fn old_values<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    missed: &OlderVersion,
    applied: &[Script],
) -> Vec<Diagnostic<Anchor>> {
    let mut finder = Finder { db, missed: &missed.library, applied, diagnostics: Vec::new() };
    walk_own(Resolver::new(db, class.package(db)), class, &mut finder);
    finder.diagnostics.into_iter().map(|error| missed.mark(error)).collect()
}

struct Finder<'a, 'db> {
    db: &'db dyn Db,
    missed: &'a OldLibrary,
    applied: &'a [Script],
    diagnostics: Vec<Diagnostic<Anchor>>,
}

impl<'db> Visitor<'db> for Finder<'_, 'db> {
    fn reference(&mut self, _: &Reference<'_, 'db>) {}

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in modification.entries.iter().filter(|entry| entry.is_last && entry.member.found().is_some()) {
            if let Some(argument) = entry.argument().filter(|&it| Argument::value(it).is_some())
                && let Some(rule) = self.rule_for(entry)
            {
                let name = entry.ident.name();
                let message = format!(
                    "`{name}` may still have its old value, because this file has old names of {}",
                    self.missed.library
                );
                let error = Diagnostic::new(Code::MixedVersions, message)
                    .at(Anchor::Code(NodeSpan::Node(argument.id())))
                    .with_related(Relation::Rule, rule)
                    .help("if the place is written for the old version, the rule must be applied to it");
                self.diagnostics.push(error);
            }
        }
    }
}

impl<'db> Finder<'_, 'db> {
    fn rule_for(&self, entry: &Entry<'db>) -> Option<Anchor> {
        let (db, name) = (self.db, entry.ident.name());
        let changes_value = |rule: &Rule| match &rule.action {
            Action::Modifiers(lists) => lists.rescaled().any(|rescaled| **rescaled == [name]),
            _ => false,
        };
        let bases = base_classes(db, entry.owner?.class).classes.iter();
        for base in bases.filter(|base| base.top_level_name == self.missed.library) {
            for (position, &script) in
                self.missed.scripts.iter().enumerate().filter(|(_, it)| !self.applied.contains(it))
            {
                let from_here = OldLibrary { scripts: self.missed.scripts[position..].to_vec(), ..self.missed.clone() };
                let names = from_here.backward(db, base.class.path(db));
                let mut rules = names.iter().flat_map(|class| rule_set(db, script).of_class(class));
                if let Some(rule) = rules.find(|rule| changes_value(rule)) {
                    return Some(Anchor::Rule(script, rule.clone()));
                }
            }
        }
        None
    }
}
