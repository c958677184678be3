//! Lets the text decide which version of a library a project is written for, if no annotation says it.
//!
//! Each script of the library is tried on the stored text. An old name shows that the text is from before that script,
//! and a new name that it is from after it. A place that is valid on both sides of a script, and that the script would
//! change, is *in doubt*. The text decides only if no such place is left.

use std::collections::BTreeMap;

use moconv_diagnostics::Location;
use moconv_files::FileKind;
use moconv_plan::{Certainty, VersionSigns, plan};
use moconv_resolve::PackageSet;
use moconv_rules::{Script, Version, rule_location};
use moconv_source::parse;

use super::inner_starts::with_enclosing_classes;
use super::package_sets::{NextScript, next_version};
use super::selection::{LibrarySelection, StartSource};
use super::stated_versions::stated_versions;
use super::trials::Trials;
use crate::db::{Db, parallel_map};
use crate::inputs::{InputFile, Inputs, ProjectId};
use crate::libraries::{Library, LibraryId};

pub(super) enum Verdict {
    /// The version is the target if no script has anything to change.
    Start(Version, StartSource),
    /// The result depends on which of these versions, the oldest first, is meant.
    Ambiguous { versions: Vec<Version>, doubts: Vec<Doubt> },
}

#[derive(Clone)]
pub(super) struct Doubt {
    pub(super) place: Location,
    pub(super) rule: Option<Location>,
}

/// What the text of a project says about one script.
#[derive(Default)]
struct Signs {
    has_old_name: bool,
    has_new_name: bool,
    doubts: Vec<Doubt>,
}

/// The projects that get one version: one without a host, and those that follow it.
pub(super) type Groups = BTreeMap<ProjectId, Vec<ProjectId>>;

pub(super) struct Inferred {
    /// One for each group.
    pub(super) verdicts: BTreeMap<ProjectId, Verdict>,
    /// Whether some code that names the library may be older than all scripts that are known.
    pub(super) may_be_older: bool,
}

pub(super) fn infer_versions(
    db: &mut dyn Db,
    inputs: &Inputs,
    selection: &LibrarySelection,
    trials: &mut Trials,
    id: LibraryId,
    groups: &Groups,
) -> Inferred {
    let library = &selection.libraries[id];
    let Some(target) = &library.target else { return Inferred { verdicts: BTreeMap::new(), may_be_older: false } };
    let projects: Vec<ProjectId> = groups.values().flatten().copied().collect();
    let by_project = inputs.files_by_project();
    let mut files: Vec<(ProjectId, &InputFile)> = Vec::new();
    for (&root, members) in groups {
        let own_files = members.iter().filter_map(|&member| by_project.get(member)).flatten();
        files.extend(own_files.filter(|file| file.kind == FileKind::Model).map(|&file| (root, file)));
    }

    let mut signs: BTreeMap<ProjectId, Vec<(&Version, Signs)>> = BTreeMap::new();
    for start in library.script_starts().into_iter().rev() {
        let steps = library.scripts_from(db, start).unwrap_or_default();
        let Some(first) = steps.first() else { continue };
        let next = NextScript { library: id, steps: &steps };
        let package_set = trials.package_set(db, inputs, selection, Some(next), &projects);
        let trial = Trial { inputs, library, package_set, script: first.script };
        for &root in groups.keys() {
            signs.entry(root).or_default().push((start, Signs::default()));
        }
        for (&(root, _), found) in files.iter().zip(parallel_map(db, &files, |db, (_, file)| trial.signs_in(db, file)))
        {
            let Some((_, all)) = signs.get_mut(&root).and_then(|by_script| by_script.last_mut()) else { continue };
            all.has_old_name |= found.has_old_name;
            all.has_new_name |= found.has_new_name;
            all.doubts.extend(found.doubts);
        }
    }
    let names_library = |root| groups[root].iter().any(|&it| inputs.projects[it].first_names.contains(&library.name));
    let may_be_older = signs.iter().any(|(root, by_script)| names_library(root) && !has_lower_bound(by_script));
    let verdicts = groups.keys().map(|&root| (root, verdict(signs.remove(&root).unwrap_or_default(), target)));
    Inferred { verdicts: verdicts.collect(), may_be_older }
}

/// Whether the oldest script that finds any sign finds a new name.
fn has_lower_bound(by_script: &[(&Version, Signs)]) -> bool {
    by_script.iter().find(|(_, it)| it.has_old_name || it.has_new_name).is_some_and(|(_, signs)| signs.has_new_name)
}

/// `by_script` has the start of each script, the oldest first.
fn verdict(mut by_script: Vec<(&Version, Signs)>, target: &Version) -> Verdict {
    // The text is not newer than the first script that finds an old name.
    let (newest, source) = match by_script.iter().position(|(_, signs)| signs.has_old_name) {
        Some(position) => {
            let (start, signs) = &by_script[position];
            let found = (*start, if signs.has_new_name { StartSource::Mixed } else { StartSource::Inferred });
            by_script.truncate(position);
            found
        }
        None => (target, StartSource::Inferred),
    };
    // And it is newer than the last script that has brought one of its names.
    let oldest = by_script.iter().rposition(|(_, signs)| signs.has_new_name).map_or(0, |position| position + 1);
    let mut versions = Vec::new();
    let mut doubts: Vec<Doubt> = Vec::new();
    for (start, signs) in by_script.into_iter().skip(oldest).filter(|(_, signs)| !signs.doubts.is_empty()) {
        versions.push(start.clone());
        doubts.extend(signs.doubts);
    }
    if doubts.is_empty() {
        return Verdict::Start(newest.clone(), source);
    }
    versions.push(newest.clone());
    doubts.sort_by_key(|doubt| (doubt.place.path.clone(), doubt.place.line, doubt.place.column));
    doubts.dedup_by(|a, b| a.place == b.place);
    Verdict::Ambiguous { versions, doubts }
}

/// One script, tried on the stored texts.
struct Trial<'a> {
    inputs: &'a Inputs,
    library: &'a Library,
    package_set: PackageSet,
    script: Script,
}

impl Trial<'_> {
    fn signs_in(&self, db: &dyn Db, file: &InputFile) -> Signs {
        let mut found = Signs::default();
        let Some(project) = self.inputs.project_of(file) else { return found };
        // A class with an annotation of its own says nothing about the others.
        let states_version = |file, class| {
            let mut inner = project.inner_uses.iter().filter(|inner| inner.file == file && inner.class == class);
            inner.any(|inner| !stated_versions(&inner.uses, self.library).is_empty())
        };
        if file.enclosing.iter().any(|package| states_version(package.file, 0)) {
            return found;
        }
        let Some((text, classes)) = file.classes(db, self.package_set, project) else { return found };
        let parsed = parse(db, text);
        for (position, (class, syntax)) in classes.into_iter().zip(&parsed.classes).enumerate() {
            if with_enclosing_classes(parsed, position).any(|class| states_version(file.file, class)) {
                continue;
            }
            let next = next_version(db, self.package_set, self.library);
            let Some(signs) = VersionSigns::new(db, class, next) else { continue };
            found.has_new_name = found.has_new_name || signs.first_new_name().is_some();
            let Some(plan) = plan(db, class) else { continue };
            found.has_old_name |= plan.diagnostics.iter().any(|diagnostic| signs.is_about_old_name(diagnostic));
            for (change, certainty) in plan.changes.iter().zip(signs.certainties(plan)) {
                match certainty {
                    Certainty::Certain => found.has_old_name = true,
                    Certainty::InDoubt => found.doubts.push(Doubt {
                        place: text.location(db, change.subject.range(&syntax.tree)),
                        rule: change.rule.as_ref().and_then(|rule| rule_location(db, self.script, rule)),
                    }),
                    Certainty::Harmless => {}
                }
            }
        }
        found
    }
}
