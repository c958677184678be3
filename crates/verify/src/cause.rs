//! Finds the likely cause of a missing name: a conversion rule that is about it, or a spelling mistake.

use std::sync::Arc;

use moconv_diagnostics::{Diagnostic, OldVersion};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{BaseClass, Lookup, Member, Resolver, base_classes};
use moconv_rules::{Action, Rule, Script, Version, rule_set};
use moconv_shims::OldLibrary;

use crate::problem::MissingName;
use crate::similar_names::similar_name;

/// How many old names of one class are tried. Steps that each merge classes would multiply them without end.
const MAX_OLD_NAMES: usize = 64;

/// An older version of a library whose names the code may still use.
pub struct OlderVersion {
    pub version: Option<Version>,
    /// The rules that lead from it to the installed version.
    pub library: OldLibrary,
    /// Whether this run has converted the code from it.
    pub is_converted: bool,
    /// Whether the library is one of the inputs, and no code there says that it is written for an older version.
    pub is_input: bool,
}

impl OlderVersion {
    /// Says in `diagnostic` that its place is written for this version, unless the run has converted it.
    pub(crate) fn mark<L>(&self, mut diagnostic: Diagnostic<L>) -> Diagnostic<L> {
        let old =
            |version: &Version| OldVersion { library: self.library.library.to_string(), version: version.to_string() };
        diagnostic.written_for = self.version.as_ref().filter(|_| !self.is_converted).map(old).map(Box::new);
        diagnostic
    }
}

pub(crate) enum Cause<'v> {
    /// The name is the old name of a class.
    MovedClass { old: NamePath, new: NamePath, version: &'v OlderVersion },
    /// A rule is about the missing element.
    ChangedElement {
        script: Script,
        rule: Arc<Rule>,
        /// Whether the rule names only a base class of the library class in use. Such a rule does not apply.
        is_for_base_class: bool,
        version: &'v OlderVersion,
    },
    /// A rule has turned `old` into the missing name, and the new version still has `old`.
    WrongRule { script: Script, rule: Arc<Rule>, old: NamePath },
    /// A rule converts to the missing name.
    MissingTarget { script: Script, rule: Arc<Rule> },
    /// No rule explains it.
    Unknown { similar_name: Option<Symbol> },
}

/// The first of `versions` that explains the name decides. Returns `None` if the name may be right after all.
pub(crate) fn find_cause<'v, 'db>(
    resolver: Resolver<'db>,
    missing: &MissingName<'db>,
    versions: &'v [OlderVersion],
) -> Option<Cause<'v>> {
    for version in versions {
        let cause = moved_class(resolver, missing, version).or_else(|| changed_element(resolver, missing, version));
        if cause.is_some() {
            return cause;
        }
    }
    let mut applied = versions.iter().filter(|version| version.is_converted).flat_map(|it| &it.library.scripts);
    if let Some(cause) = applied.find_map(|&script| faulty_rule(resolver, missing, script)) {
        return Some(cause);
    }
    if missing.is_in_replaceable_partial {
        return None;
    }
    let is_class = |name: Symbol| resolver.member(missing.owner.view(), name).found().and_then(Member::class).is_some();
    let similar_name = similar_name(resolver.db, missing.owner, missing.name());
    Some(Cause::Unknown { similar_name: similar_name.filter(|&name| !missing.must_be_class || is_class(name)) })
}

fn moved_class<'v, 'db>(
    resolver: Resolver<'db>,
    missing: &MissingName<'db>,
    version: &'v OlderVersion,
) -> Option<Cause<'v>> {
    let db = resolver.db;
    let mut packages = Vec::from_iter(missing.is_lexical.then(NamePath::default));
    // The owner may be another name for a package, as `S` is after `package S = Lib.Sources;`.
    packages.extend(base_classes(db, missing.owner).classes.iter().map(|base| base.class.path(db)));
    // The first identifier may have been a member of a package that is imported whole, or that encloses the class.
    let around = std::iter::successors(missing.is_lexical.then_some(missing.owner), |it| Some(it.parent(db)?.class));
    for class in around {
        packages.extend(resolver.wildcards(class).cloned().chain([class.path(db)]));
    }
    packages.into_iter().enumerate().find_map(|(position, package)| {
        let old = package.join(&missing.written[missing.position..]);
        let new = version.library.forward(db, &old);
        // The first package is the one that the code names. The others are guesses, so the new class must be seen.
        let is_there = |found: Lookup<()>| found == Lookup::Found(()) || (found == Lookup::Unknown && position == 0);
        let is_moved = new != old && is_there(resolver.in_libraries(&new).result);
        is_moved.then_some(Cause::MovedClass { old, new, version })
    })
}

/// Looks for a `convertClass` rule that has written the missing name.
fn faulty_rule<'db>(resolver: Resolver<'db>, missing: &MissingName<'db>, script: Script) -> Option<Cause<'static>> {
    if missing.is_lexical {
        return None;
    }
    let owner = missing.owner.path(resolver.db);
    let new = owner.join(&missing.written[missing.position..]);
    let rules = rule_set(resolver.db, script);
    for old in rules.backward(&new).into_iter().filter(|old| *old != new) {
        let mut of_prefixes = (1..=old.len()).rev().flat_map(|length| rules.of_class(&old[..length]));
        let rule = of_prefixes.find(|rule| matches!(rule.action, Action::Class(_)))?.clone();
        if resolver.in_libraries(&old).result == Lookup::Found(()) {
            return Some(Cause::WrongRule { script, rule, old });
        }
        if rules.target(&rule.class).is_some_and(|target| target.len() > owner.len()) {
            return Some(Cause::MissingTarget { script, rule });
        }
    }
    None
}

/// Looks for a rule about the element in the owner, and then in each library class that the owner extends.
fn changed_element<'v, 'db>(
    resolver: Resolver<'db>,
    missing: &MissingName<'db>,
    version: &'v OlderVersion,
) -> Option<Cause<'v>> {
    for base in &base_classes(resolver.db, missing.owner).classes {
        if version.library.top_level_names.contains(&base.top_level_name)
            && let Some((script, rule)) = last_rule_about(resolver, base, missing.name(), &version.library)
        {
            return Some(Cause::ChangedElement { script, rule, is_for_base_class: !base.is_boundary, version });
        }
    }
    None
}

/// Goes back through the scripts, from the newest one, and follows the class to its older names.
fn last_rule_about<'db>(
    resolver: Resolver<'db>,
    base: &BaseClass<'db>,
    element: Symbol,
    library: &OldLibrary,
) -> Option<(Script, Arc<Rule>)> {
    let mut class_names = vec![base.class.path(resolver.db)];
    for &script in library.scripts.iter().rev() {
        let rules = rule_set(resolver.db, script);
        class_names = class_names.iter().flat_map(|name| rules.backward(name)).take(MAX_OLD_NAMES).collect();
        let about_element = class_names
            .iter()
            .flat_map(|name| rules.of_class(name))
            .filter(|rule| rule.elements().into_iter().any(|path| **path == [element]));
        // A `convertElement` rule gives the most useful advice.
        if let Some(rule) = about_element.min_by_key(|rule| !matches!(rule.action, Action::Element { .. })) {
            return Some((script, rule.clone()));
        }
    }
    None
}
