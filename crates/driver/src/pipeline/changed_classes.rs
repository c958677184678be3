//! Lists the library classes in use whose code has changed, and the models that depend on each.

use std::collections::BTreeMap;
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic};
use moconv_parser::{Flags, NamePath, Restriction};
use moconv_project::Db;
use moconv_resolve::Class;
use moconv_verify::MeaningReport;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::outcome::{ChangedClass, ClassDependencies, FileResult};
use crate::run::Run;

/// Adds what one class of a file depends on.
pub(super) fn record<'db>(
    db: &'db dyn Db,
    run: Run<'_>,
    class: Class<'db>,
    report: &MeaningReport,
    result: &mut FileResult,
) {
    let has_details = run.options.list_changed_classes;
    for change in &report.changes {
        let (code, name) = (&change.code, change.code.name.to_string());
        if let Some(known) = result.changed_classes.iter_mut().find(|known| known.name == name) {
            known.closeness = known.closeness.min(change.closeness);
            continue;
        }
        let (old, new) = if has_details { (code.old.clone(), code.new.clone()) } else { Default::default() };
        let old_name = if has_details { code.old_name.to_string() } else { String::new() };
        result.changed_classes.push(ChangedClass {
            name,
            old_name,
            closeness: change.closeness,
            old,
            new,
            models: Vec::new(),
        });
    }
    if has_details && run.schedule.baselines.iter().next().is_some() {
        let outline = class.outline(db);
        let is_model = matches!(outline.restriction, Restriction::Model | Restriction::Block | Restriction::Class);
        result.dependencies.push(ClassDependencies {
            name: class.path(db).to_string(),
            enclosing: class.parent(db).map(|parent| parent.class.path(db).to_string()),
            is_model: is_model && !outline.is(Flags::REPLACEABLE | Flags::REDECLARE),
            used_classes: report.used_classes.iter().map(NamePath::to_string).collect(),
            changed_classes: report.changes.iter().map(|change| change.code.name.to_string()).collect(),
        });
    }
}

/// The changed classes of all files, the nearest first.
pub(super) fn collect(results: &[Arc<FileResult>]) -> Vec<ChangedClass> {
    let mut by_name: BTreeMap<&str, ChangedClass> = BTreeMap::new();
    for class in results.iter().flat_map(|result| &result.changed_classes) {
        let known = by_name.entry(&class.name).or_insert_with(|| class.clone());
        known.closeness = known.closeness.min(class.closeness);
    }
    let classes: Vec<&ClassDependencies> = results.iter().flat_map(|result| &result.dependencies).collect();
    let users = users_by_class(&classes);
    let mut changed: Vec<ChangedClass> = by_name.into_values().collect();
    for class in &mut changed {
        class.models = dependent_models(&classes, &users, &class.name);
    }
    changed.sort_by_key(|class| class.closeness);
    changed
}

/// For each class, the positions of those that depend on it directly.
///
/// A class also depends on the classes inside it. For a package, that counts only where it is used as a whole.
fn users_by_class<'a>(classes: &[&'a ClassDependencies]) -> FxHashMap<&'a str, Vec<usize>> {
    let positions: FxHashMap<&str, usize> = classes.iter().enumerate().map(|(at, it)| (it.name.as_str(), at)).collect();
    let mut users: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
    for (position, class) in classes.iter().enumerate() {
        for used in &class.used_classes {
            users.entry(used).or_default().push(position);
        }
        if let Some(&enclosing) = class.enclosing.as_deref().and_then(|name| positions.get(name)) {
            users.entry(&class.name).or_default().push(enclosing);
        }
    }
    users
}

fn dependent_models(classes: &[&ClassDependencies], users: &FxHashMap<&str, Vec<usize>>, changed: &str) -> Vec<String> {
    let is_direct = |&position: &usize| classes[position].changed_classes.iter().any(|name| name == changed);
    let mut waiting: Vec<usize> = (0..classes.len()).filter(is_direct).collect();
    let mut reached: FxHashSet<usize> = waiting.iter().copied().collect();
    while let Some(position) = waiting.pop() {
        waiting
            .extend(users.get(classes[position].name.as_str()).into_iter().flatten().filter(|&&it| reached.insert(it)));
    }
    let mut models: Vec<String> =
        reached.into_iter().filter(|&it| classes[it].is_model).map(|it| classes[it].name.clone()).collect();
    models.sort_unstable();
    models
}

/// Moves the notes about changed classes behind all other diagnostics, in the order of `changed`.
pub(super) fn sort_notes(diagnostics: &mut [Diagnostic], changed: &[ChangedClass]) {
    if changed.is_empty() {
        return;
    }
    let positions: FxHashMap<&str, usize> = changed.iter().enumerate().map(|(at, it)| (it.name.as_str(), at)).collect();
    diagnostics
        .sort_by_cached_key(|it| positions.get(it.subject.as_deref().filter(|_| it.code == Code::OtherEquations)?));
}
