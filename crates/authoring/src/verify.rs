//! `moconv script verify`: checks that a script is complete and right, by converting everything that the old version
//! of a library offers to models.
//!
//! It compares names, and asks `compare` for the defaults, units and names that mean something else, as a conversion
//! does. What it cannot see, such as a class of a library that was not found, is never reported as missing.

mod check;
mod classes;
mod context;
mod idle;
mod meaning;
mod members;
mod new_names;
mod problem;
mod published_script;
mod suggest;
mod usage;
mod values;
mod wording;

use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Failure, LineIndex};
use moconv_parser::Symbol;
use moconv_project::{canonical, load_script};
use moconv_rules::{Action, RuleSet, Script, rule_set};
use rustc_hash::FxHashMap;

use self::check::check_script;
use self::published_script::published_script;
use self::wording::Place;
use crate::lint::lint_rules;
use crate::loader::Loader;
use crate::versions::{VersionPaths, Versions};

/// The findings of `lint` that make a script convert wrongly. `verify` reports these too.
const CODES_FROM_LINT: &[Code] =
    &[Code::RuleConflict, Code::ValuelessModifier, Code::DroppedValue, Code::BadPlaceholder, Code::UnknownLibrary];

/// Without `script`, this verifies the script that the `conversion` annotation of the new version names.
pub fn verify_script(
    loader: &Loader,
    paths: VersionPaths<'_>,
    script: Option<&Path>,
) -> Result<Vec<Diagnostic>, Failure> {
    let versions = Versions::load(loader, paths)?;
    let db = &versions.new.db;
    let script = match script {
        Some(path) => load_script(db, &canonical(db, path, "the script")?, None)?,
        None => published_script(&versions)?,
    };
    let findings = locate(&versions, script, compare_versions(loader, &versions, script));

    let mut from_lint = lint_rules(&versions.new, script);
    from_lint.retain(|linted| {
        CODES_FROM_LINT.contains(&linted.code) && !findings.iter().any(|finding| is_same_finding(finding, linted))
    });
    Ok([versions.notes(), findings, from_lint].concat())
}

fn compare_versions(loader: &Loader, versions: &Versions, script: Script) -> Vec<Diagnostic<Place>> {
    let rules = rule_set(&versions.new.db, script);
    let old = versions.old_inventory();
    let new = versions.new_inventory(loader, &companions(rules, versions.new.name()));
    check_script(&old, &new, rules, &versions.element_changes(script))
}

/// The other libraries that the rules move classes into.
fn companions(rules: &RuleSet, library: Symbol) -> Vec<Symbol> {
    let mut companions = Vec::new();
    for (rule, _) in rules.rules() {
        if let Action::Class(target) = &rule.action
            && target.head() != library
            && !companions.contains(&target.head())
        {
            companions.push(target.head());
        }
    }
    companions
}

fn locate(versions: &Versions, script: Script, diagnostics: Vec<Diagnostic<Place>>) -> Vec<Diagnostic> {
    let old_db = &versions.old.db;
    let new_db = &versions.new.db;
    let script = script.text(new_db);
    let script_lines = LineIndex::new(script.source(new_db));
    let mut old_lines = FxHashMap::default();
    let mut location_of = |place: Place| match place {
        Place::Script(call) => Some(script_lines.location(script.path(new_db).clone(), call)),
        Place::OldVersion(text, range) => {
            let lines = old_lines.entry(text).or_insert_with(|| LineIndex::new(text.source(old_db)));
            Some(lines.location(text.path(old_db).clone(), range))
        }
    };
    diagnostics.into_iter().map(|diagnostic| diagnostic.map_locations(&mut location_of)).collect()
}

/// `lint` points to a rule, where `verify` points to a class and gives the rule as a related place.
fn is_same_finding(verified: &Diagnostic, linted: &Diagnostic) -> bool {
    verified.code == linted.code && verified.related.first().map(|rule| &rule.location) == linted.location.as_ref()
}

#[cfg(test)]
mod tests;
