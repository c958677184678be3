//! What has become of each library class, as queries. All classes of the user share the answers.

use std::sync::Arc;

use moconv_compare::{
    ChangedCode, ChangedDefault, CodeKind, ElementChanges, EquationChanges, MAX_PART_DEPTH, OpenPart, PartModifiers,
    Versions, as_declared, changed_constant, element_changes, equation_changes, is_operator_record, only_draws,
    open_parts,
};
use moconv_parser::{NamePath, Restriction, Symbol};
use moconv_resolve::{Class, Db, PackageId, PackageSet, Resolver, base_classes};
use moconv_rules::Script;
use rustc_hash::FxHashSet;

use super::renames::RuleRenames;

/// The new libraries, and the scripts that lead to them from the old ones.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct Comparison<'db> {
    #[returns(copy)]
    pub new_packages: PackageSet,
    pub scripts: Vec<Script>,
}

impl<'db> Comparison<'db> {
    pub(super) fn versions(self, db: &'db dyn Db) -> Versions<'db> {
        let viewer = PackageId::new(db, self.new_packages(db), Symbol::EMPTY, None);
        Versions::new(db, Resolver::new(db, viewer), self.renames(db))
    }

    pub(super) fn renames(self, db: &'db dyn Db) -> RuleRenames<'db> {
        RuleRenames::new(db, self.scripts(db))
    }
}

/// A library class in both versions.
#[salsa::interned(debug, revisions = usize::MAX)]
pub(super) struct ComparedClass<'db> {
    #[returns(copy)]
    comparison: Comparison<'db>,
    #[returns(copy)]
    pub(super) old: Class<'db>,
    #[returns(copy)]
    pub(super) new_class: Class<'db>,
}

impl<'db> ComparedClass<'db> {
    /// Returns `None` if both are from the same install.
    pub(super) fn of(db: &'db dyn Db, comparison: Comparison<'db>, old: Class<'db>, new: Class<'db>) -> Option<Self> {
        let (old, new) = (as_declared(db, old)?, as_declared(db, new)?);
        (old.package(db).file(db) != new.package(db).file(db)).then(|| Self::new(db, comparison, old, new))
    }
}

/// The library classes that a class is made of.
#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct LibraryParts<'db> {
    /// The class itself if it is in a library, and else the library classes that it extends.
    pub(super) parts: Vec<ComparedClass<'db>>,
    pub(super) is_library_class: bool,
    pub(super) is_operator_record: bool,
    /// Whether any of the parts has a changed default.
    pub(super) has_defaults: bool,
    /// Whether the new class depends on the modifiers, so that `parts` may not have the right one.
    pub(super) depends_on_modifiers: bool,
}

/// `class` is from before the conversion.
#[salsa::tracked]
pub(super) fn library_parts<'db>(db: &'db dyn Db, comparison: Comparison<'db>, class: Class<'db>) -> LibraryParts<'db> {
    let is_in_library = |class: Class<'db>| class.is_from_source(db) && class.package(db).is_library(db);
    let mut outermost: Vec<Class<'db>> = Vec::new();
    for base in base_classes(db, class).classes.iter().filter(|base| is_in_library(base.class)) {
        if !outermost.iter().any(|&it| base_classes(db, it).classes.iter().any(|it| it.class == base.class)) {
            outermost.push(base.class);
        }
    }
    let is_library_class = is_in_library(class);
    let parts: Vec<_> = outermost.iter().filter_map(|&old| compared_class(db, comparison, old)).collect();
    LibraryParts {
        has_defaults: parts.iter().any(|&part| !changed_defaults(db, part).is_empty()),
        is_operator_record: is_operator_record(db, class),
        parts,
        is_library_class,
        depends_on_modifiers: is_library_class && comparison.renames(db).depends_on_modifiers(&class.path(db)),
    }
}

/// Cached because many classes extend the same library class.
#[salsa::tracked(returns(copy))]
fn compared_class<'db>(db: &'db dyn Db, comparison: Comparison<'db>, old: Class<'db>) -> Option<ComparedClass<'db>> {
    let new = comparison.versions(db).successor(as_declared(db, old)?)?;
    ComparedClass::of(db, comparison, old, new).filter(|_| !only_draws(db, new))
}

#[salsa::tracked]
pub(super) fn changed_elements<'db>(db: &'db dyn Db, class: ComparedClass<'db>) -> ElementChanges {
    element_changes(&class.comparison(db).versions(db), class.old(db), class.new_class(db))
}

/// The changed defaults of a class, with those of the components in it that a modifier can reach.
pub(super) fn changed_defaults<'db>(db: &'db dyn Db, class: ComparedClass<'db>) -> &'db [ChangedDefault] {
    defaults_down_to(db, class, MAX_PART_DEPTH)
}

/// The depth keeps a recursive model from making a cycle of queries.
#[salsa::tracked(returns(deref))]
fn defaults_down_to<'db>(db: &'db dyn Db, class: ComparedClass<'db>, depth: usize) -> Vec<ChangedDefault> {
    let mut defaults = changed_elements(db, class).defaults.clone();
    for part in depth.checked_sub(1).map_or(&[][..], |_| parts_of(db, class)) {
        defaults.extend(defaults_down_to(db, part.class, depth - 1).iter().filter_map(|it| part.modifiers.lift(it)));
    }
    defaults
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct Part<'db> {
    class: ComparedClass<'db>,
    modifiers: PartModifiers,
}

#[salsa::tracked(returns(deref))]
fn parts_of<'db>(db: &'db dyn Db, class: ComparedClass<'db>) -> Vec<Part<'db>> {
    let comparison = class.comparison(db);
    if !matches!(
        class.new_class(db).outline(db).restriction,
        Restriction::Model | Restriction::Block | Restriction::Class
    ) {
        return Vec::new();
    }
    let parts = open_parts(&comparison.versions(db), class.old(db), class.new_class(db)).into_iter();
    let part = |it: OpenPart<'db>| {
        Some(Part { class: ComparedClass::of(db, comparison, it.old_class, it.new_class)?, modifiers: it.modifiers })
    };
    parts.filter_map(part).collect()
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct OwnCode<'db> {
    changes: Vec<Arc<ChangedCode>>,
    uses: Vec<ComparedClass<'db>>,
}

#[salsa::tracked]
fn own_code<'db>(db: &'db dyn Db, class: ComparedClass<'db>) -> OwnCode<'db> {
    let comparison = class.comparison(db);
    let defaults_of = |old, new| changed_defaults(db, ComparedClass::new(db, comparison, old, new));
    let EquationChanges { changes, uses } =
        equation_changes(&comparison.versions(db), class.old(db), class.new_class(db), &defaults_of);
    OwnCode {
        changes: changes.into_iter().map(Arc::new).collect(),
        uses: uses.into_iter().map(|(old, new)| ComparedClass::new(db, comparison, old, new)).collect(),
    }
}

/// Code that has changed, and that a class depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ReachedCode {
    pub(super) code: Arc<ChangedCode>,
    /// Whether it is in the class itself or in a base class.
    pub(super) is_own: bool,
}

/// The changed code in a class and in all that it uses, the nearest first.
#[salsa::tracked(returns(deref))]
pub(super) fn reached_code<'db>(db: &'db dyn Db, class: ComparedClass<'db>) -> Vec<ReachedCode> {
    let mut reached: Vec<ReachedCode> = Vec::new();
    let mut seen = FxHashSet::from_iter([class]);
    let mut waiting = std::collections::VecDeque::from([class]);
    while let Some(next) = waiting.pop_front() {
        let own = own_code(db, next);
        for code in &own.changes {
            if reached.iter().all(|known| known.code.name != code.name) {
                reached
                    .push(ReachedCode { code: code.clone(), is_own: next == class && code.kind != CodeKind::Constant });
            }
        }
        waiting.extend(own.uses.iter().filter(|&&used| seen.insert(used)));
    }
    reached
}

/// `path` is a constant of the old class `owner`, or a field of such a constant.
#[salsa::tracked(returns(as_ref))]
pub(super) fn other_constant<'db>(
    db: &'db dyn Db,
    comparison: Comparison<'db>,
    owner: Class<'db>,
    path: NamePath,
    is_in_divisor: bool,
) -> Option<Arc<ChangedCode>> {
    changed_constant(&comparison.versions(db), as_declared(db, owner)?, &path, is_in_divisor).map(Arc::new)
}

/// Whether a class is an operator record, or declares a component that is one.
#[salsa::tracked(returns(copy))]
pub(super) fn has_operator_record<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    let resolver = Resolver::new(db, class.package(db));
    let members = class.outline(db).elements.values().filter_map(|it| resolver.member(class.view(), it.name).found());
    let mut types = members.filter(|member| member.class().is_none()).filter_map(|it| resolver.view_of(it).found());
    is_operator_record(db, class) || types.any(|view| is_operator_record(db, view.class))
}
