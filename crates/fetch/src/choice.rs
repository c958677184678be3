//! Chooses the entries of the index that are needed and not at hand.
//!
//! Much of that is known only from the annotations and scripts of libraries that are still to be downloaded. So the
//! choice is made again after each round of downloads, until it is empty.

use moconv_diagnostics::Diagnostic;
use moconv_parser::Symbol;
use moconv_project::{Db, InputClass, Install, Library, Need, NeedSource, Needs, ScriptStep};
use moconv_rules::{Action, Use, Version, route, rule_set};

use crate::index::{Entry, Index};
use crate::store::{Store, folder_name};
use crate::wording;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The target, the versions in between, and the old one.
    Convert,
    /// The versions that the models are written for.
    Check,
    /// The versions that `moconv fetch` names.
    Named,
}

#[derive(Default)]
pub(crate) struct Choice<'i> {
    pub(crate) missing: Vec<&'i Entry>,
    /// Whether something was looked for in the index. If not, the index is not needed.
    pub(crate) has_asked_index: bool,
    /// What the index lacks. It is an error if the user has named it.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) fn choose<'i>(db: &dyn Db, store: &Store, index: &'i Index, needs: &Needs, purpose: Purpose) -> Choice<'i> {
    let mut chooser = Chooser { db, store, index, needs, purpose, choice: Choice::default(), visited: Vec::new() };
    let mut with_targets = Vec::new();
    for need in &needs.libraries {
        // Such a library may well come with another one, in the version that the other one uses.
        let can_wait = need.source == NeedSource::Code && !chooser.choice.missing.is_empty();
        if can_wait || (need.source == NeedSource::Code && !chooser.is_released_library(need.name)) {
            continue;
        }
        if let Some(input) = needs.among_inputs(need.name) {
            chooser.note_input(input);
        } else if purpose == Purpose::Check {
            chooser.want_for_check(need);
        } else {
            with_targets.push((need, chooser.want_target(need)));
        }
    }
    // The run must also see through a library that is itself written for an old version.
    let in_libraries: Vec<Use> = chooser.visited.iter().flat_map(|install| install.manifest.uses.clone()).collect();
    for (need, target) in with_targets {
        chooser.want_old_versions(need);
        let used =
            in_libraries.iter().filter(|used| used.library == need.name).filter_map(|used| used.version.as_ref());
        if let Some(target) = target {
            chooser.want_routes(need, &target, used.filter(|version| version.has_numbers()));
        }
    }
    chooser.choice
}

struct Chooser<'a, 'i> {
    db: &'a dyn Db,
    store: &'a Store,
    index: &'i Index,
    needs: &'a Needs,
    purpose: Purpose,
    choice: Choice<'i>,
    /// The installs whose `uses` annotation has been followed.
    visited: Vec<Install>,
}

impl<'i> Chooser<'_, 'i> {
    fn index(&mut self) -> &'i Index {
        self.choice.has_asked_index = true;
        self.index
    }

    fn installs(&self, name: Symbol) -> Vec<Install> {
        self.needs.catalog.installs(self.db, name)
    }

    /// A development version does not stand in for its release, and one build not for another that is named.
    fn at_hand(&self, name: Symbol, version: &Version) -> Option<Install> {
        let is_named_build = self.purpose == Purpose::Named && version.build().is_some();
        self.installs(name).into_iter().find(|install| {
            let is_same = install.version() == Some(version) && install.is_pre_release() == version.is_pre_release();
            is_same && (!is_named_build || is_stored_as(install, &format!("{name} {version}")))
        })
    }

    /// The index also has drafts with names such as `Icons`. A name in the code is too weak a sign for one of those.
    fn is_released_library(&mut self, name: Symbol) -> bool {
        !self.installs(name).is_empty() || self.index().entries(name).iter().any(Entry::is_release)
    }

    /// An input hides the library of its name. That matters if it is a copy of a version that could be upgraded.
    fn note_input(&mut self, input: &InputClass) {
        let converts_it = |newest: &Entry| input.version.as_ref().is_some_and(|it| newest.converts_from.contains(it));
        if self.purpose == Purpose::Convert && self.index.newest(input.name).is_some_and(converts_it) {
            self.choice.diagnostics.push(wording::among_inputs(input));
        }
    }

    fn want_for_check(&mut self, need: &Need) {
        let wanted: Vec<Option<&Version>> =
            if need.starts.is_empty() { vec![None] } else { need.starts.iter().map(Some).collect() };
        for version in wanted {
            if !self.want_used(need.name, version, None) {
                self.choice.diagnostics.push(wording::not_in_index(self.index, need.name, version, false));
            }
        }
    }

    /// Returns the target if it is at hand.
    fn want_target(&mut self, need: &Need) -> Option<Install> {
        let name = need.name;
        if let Some(install) = need.target.as_ref().and_then(|target| self.at_hand(name, target)) {
            return Some(self.follow(install));
        }
        let index = self.index();
        let installs = self.installs(name);
        let newest_install = installs.iter().find(|install| !install.is_pre_release()).or(installs.first()).cloned();
        let entry = match &need.target {
            // `--to` may name any version at which a step ends.
            Some(target) => index.serving(name, target).or_else(|| {
                let knows_target = |entry: &&Entry| entry.is_release() && entry.converts_from.contains(target);
                index.entries(name).iter().find(knows_target).filter(|_| self.purpose == Purpose::Convert)
            }),
            None => index.newest(name).map(|newest| {
                let beyond = need.starts.iter().max().filter(|&start| *start > newest.version);
                beyond.and_then(|start| index.serving(name, start)).unwrap_or(newest)
            }),
        };
        let is_outdated = |entry: &Entry, install: &Install| {
            need.target.is_none() && !install.is_pre_release() && install.version() > Some(&entry.version)
        };
        match (entry, newest_install) {
            (Some(entry), Some(install)) if is_outdated(entry, &install) => Some(self.follow(install)),
            (Some(entry), _) => {
                if let (Purpose::Named, Some(target)) = (self.purpose, &need.target) {
                    self.choice.diagnostics.extend(wording::stands_in(entry, target));
                }
                self.want(entry)
            }
            // The run itself says whether what is at hand leads to the target.
            (None, Some(install)) if self.purpose == Purpose::Convert => Some(self.follow(install)),
            (None, _) => {
                let is_held = need.target.as_ref().is_some_and(|target| need.starts.contains(target));
                let is_error = need.source == NeedSource::Flag && !is_held;
                self.choice.diagnostics.push(wording::not_in_index(index, name, need.target.as_ref(), is_error));
                None
            }
        }
    }

    /// Wants what the routes to the target need. They start at the versions of `need`, and at `other_starts`.
    fn want_routes<'v>(&mut self, need: &Need, target: &Install, other_starts: impl Iterator<Item = &'v Version>) {
        let Ok(library) = Library::new(self.db, self.installs(need.name), target.version()) else { return };
        let mut starts: Vec<Version> = other_starts.cloned().collect();
        starts.extend(need.starts.iter().chain(&need.inner_starts).cloned());
        if self.purpose == Purpose::Named {
            starts = library.script_starts().into_iter().cloned().collect();
        } else if need.may_be_older || (need.starts.is_empty() && !library.has_scripts()) {
            self.want_version_between(&library, None);
        }
        for start in starts.iter().filter(|&start| Some(start) < target.version()) {
            match library.route_from(start) {
                Some(route) => {
                    for step in route {
                        let declaring = self.follow(library.installs[step.manifest.0].clone());
                        self.want_named_by_rules(&declaring, &library.load_steps(self.db, &[step]).unwrap_or_default());
                    }
                }
                None if self.purpose == Purpose::Convert => self.want_version_between(&library, Some(start)),
                None => {}
            }
        }
    }

    fn want_old_versions(&mut self, need: &Need) {
        for start in need.starts.iter().filter(|&start| need.target.as_ref().is_none_or(|target| start < target)) {
            if !self.want_used(need.name, Some(start), None) && !self.index.entries(need.name).is_empty() {
                self.choice.diagnostics.push(wording::not_in_index(self.index, need.name, Some(start), false));
            }
        }
    }

    /// Wants one more version whose steps lead to the target, and reach further back towards `start` than the others.
    fn want_version_between(&mut self, library: &Library, start: Option<&Version>) {
        let Some(target) = &library.target else { return };
        let leads_on = |version: &Version| route(&library.steps, version, target).is_some();
        let index = self.index();
        let mut between: Vec<&Entry> = index.entries(library.name).iter().collect();
        between.retain(|entry| entry.is_release() && start < Some(&entry.version) && entry.version < *target);
        between.retain(|entry| leads_on(&entry.version) || entry.provides.iter().any(leads_on));
        let oldest = between.first().map(|entry| &entry.version);
        between.retain(|entry| !self.store.has(entry) && self.at_hand(entry.name, &entry.version).is_none());

        let reach = |entry: &&'i Entry| entry.predecessors().filter(|&it| Some(it) >= start && !leads_on(it)).min();
        // Of those that reach equally far, the newest has the most corrections to its script.
        let reaching = between.iter().rev().filter(|entry| reach(entry).is_some());
        let furthest = reaching.min_by_key(|entry| (reach(entry), !leads_on(&entry.version)));
        // The index may lack a step. It is then in the oldest version, or in one for which the index lists none.
        let may_have_more =
            |entry: &&&Entry| Some(&entry.version) == oldest || (start.is_some() && entry.converts_from.is_empty());
        if let Some(entry) = furthest.or_else(|| between.iter().find(may_have_more)) {
            self.want(index.best_build(entry));
        }
    }

    /// A rule may convert a class into one of another library, such as `ObsoleteModelica4`.
    fn want_named_by_rules(&mut self, install: &Install, steps: &[ScriptStep]) {
        let mut names: Vec<Symbol> = Vec::new();
        for (rule, _) in steps.iter().flat_map(|step| rule_set(self.db, step.script).rules()) {
            if let Action::Class(target) | Action::ClassIf { target, .. } = &rule.action
                && target.len() > 1
                && target.head() != install.name
                && !names.contains(&target.head())
            {
                names.push(target.head());
            }
        }
        let archive = self.archive_of(install);
        for name in names {
            self.want_used(name, None, archive);
        }
    }

    /// The archive that the index has for the version of an install.
    fn archive_of(&self, install: &Install) -> Option<&'i str> {
        let entries = self.index.entries(install.name);
        let stored = entries.iter().find(|entry| is_stored_as(install, &folder_name(entry)));
        Some(&stored.or_else(|| self.index.exact(install.name, install.version()?))?.url)
    }

    /// Wants a library that something uses, in `version` or else in any version. It prefers the one in `archive`.
    /// Returns false if neither that version nor one that stands in for it can be had.
    fn want_used(&mut self, name: Symbol, version: Option<&Version>, archive: Option<&str>) -> bool {
        if self.needs.among_inputs(name).is_some() {
            return true;
        }
        let installed = match version {
            Some(version) => self.at_hand(name, version),
            None => self.installs(name).into_iter().next(),
        };
        if let Some(install) = installed {
            self.follow(install);
            return true;
        }
        let index = self.index();
        let fits = |entry: &Entry| version.is_none_or(|it| entry.version == *it || entry.provides.contains(it));
        let beside = index.entries(name).iter().rfind(|entry| Some(&*entry.url) == archive && fits(entry));
        let entry = beside.or_else(|| version.map_or_else(|| index.newest(name), |it| index.serving(name, it)));
        entry.map(|entry| self.want(entry)).is_some()
    }

    /// Returns the library if it is at hand already.
    fn want(&mut self, entry: &'i Entry) -> Option<Install> {
        let folder = folder_name(entry);
        let stored = self.installs(entry.name).into_iter().find(|install| is_stored_as(install, &folder));
        let is_branch = !entry.is_release() && !entry.version.is_pre_release();
        if let Some(install) = stored.or_else(|| self.at_hand(entry.name, &entry.version).filter(|_| !is_branch)) {
            return Some(self.follow(install));
        }
        // A folder of the store that cannot be read is not replaced. The run reports it.
        if !self.store.has(entry) && self.choice.missing.iter().all(|known| folder_name(known) != folder) {
            self.choice.missing.push(entry);
            for (name, version) in &entry.uses {
                self.want_used(*name, Some(version), Some(&entry.url));
            }
        }
        None
    }

    /// Wants what an install uses.
    fn follow(&mut self, install: Install) -> Install {
        if self.visited.iter().all(|known| (known.name, known.file) != (install.name, install.file)) {
            self.visited.push(install.clone());
            let archive = self.archive_of(&install);
            for used in &install.manifest.uses {
                let version = used.version.as_ref().filter(|version| version.has_numbers());
                // Another version is better for lookup than none.
                if !self.want_used(used.library, version, archive) && !self.want_used(used.library, None, archive) {
                    self.choice.diagnostics.push(wording::used_not_in_index(&install, used.library));
                }
            }
        }
        install
    }
}

fn is_stored_as(install: &Install, folder_name: &str) -> bool {
    install.path.parent().is_some_and(|folder| folder.ends_with(folder_name))
}
