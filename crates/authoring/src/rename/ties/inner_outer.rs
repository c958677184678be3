//! Ties each `inner` element to the `outer` elements that can find it ("Instance Hierarchy Name Lookup").

use moconv_parser::{Flags, Restriction, Symbol, TextRange, TextSize};
use moconv_resolve::{Class, ElementKind, PackageId, Resolver, View, base_classes};
use moconv_source::class_tree;
use rustc_hash::{FxHashMap, FxHashSet};

use super::collector::{Collector, Declarer, Place, Reason, Tie, is_scalar, without_synonyms};
use super::replaceable::{Alternatives, Replacements};

pub(super) fn tie_instances<'db>(collector: &mut Collector<'db>, package: PackageId<'db>, replacements: &Replacements) {
    let db = collector.db;
    let resolver = Resolver::new(db, package);
    let mut alternatives = Alternatives::new(resolver, replacements);
    let mut outer_by_type: FxHashMap<Class<'db>, Declarer> = FxHashMap::default();
    for (path, place) in std::mem::take(&mut collector.found.instances) {
        let Some(class) = resolver.global(&path).class().found() else { continue };
        let Some(member) = resolver.member(class.view(), collector.name).found() else { continue };
        let Some(own) = collector.declarer_in(class.view()) else { continue };
        let mut declarers = vec![own.clone()];
        if member.flags(db).contains(Flags::INNER) {
            let holders = outers_below(resolver, &mut alternatives, class.view(), collector.name);
            declarers.extend(holders.into_iter().filter_map(|holder| collector.declarer_in(holder)));
        }
        let own_type = resolver.view_of(member).found().map(|view| without_synonyms(db, view.class));
        if let Some(own_type) = own_type.filter(|&it| !is_scalar(db, it)) {
            let is_outer = member.flags(db).contains(Flags::OUTER);
            // A user's model can hold both classes, and then has one `inner` element for the two.
            if is_outer {
                declarers.push(outer_by_type.entry(own_type).or_insert_with(|| own.clone()).clone());
            }
            let of_type = collector.declarer(own_type);
            match default_name(collector, own_type) {
                Some(_) if of_type.is_foreign && is_outer => declarers.push(of_type),
                Some(place) if !of_type.is_foreign => {
                    collector.found.ties.push(Tie { declarers: vec![own], reason: Reason::DefaultName, place });
                }
                _ => {}
            }
        }
        collector.tie(declarers, Reason::InnerOuter, place);
    }
}

/// The class of an `inner` component must have all members of the classes of the `outer` ones that find it.
pub(super) fn tie_types<'db>(collector: &mut Collector<'db>, package: PackageId<'db>, replacements: &Replacements) {
    let db = collector.db;
    let resolver = Resolver::new(db, package);
    let mut alternatives = Alternatives::new(resolver, replacements);
    let type_in = |holder, name| resolver.member(holder, name).and_then(|member| resolver.view_of(member)).found();
    let mut inners = Vec::new();
    let mut with_own_type = FxHashSet::default();
    for (path, place) in std::mem::take(&mut collector.found.shared) {
        let Some(holder) = resolver.global(path.parent()).class().found().map(Class::view) else { continue };
        let Some(own_type) = type_in(holder, path.leaf()) else { continue };
        if !collector.declarer(own_type.class).is_foreign {
            with_own_type.insert(path.leaf());
        }
        if resolver.global(&path).last().found().is_some_and(|member| member.flags(db).contains(Flags::INNER)) {
            inners.push((holder.class, path.leaf(), own_type, place));
        }
    }
    for (holder, name, inner, place) in inners.into_iter().filter(|(_, name, ..)| with_own_type.contains(name)) {
        for outer in outers_below(resolver, &mut alternatives, holder.view(), name) {
            if let Some(outer) = type_in(outer, name) {
                collector.require_match(inner, outer, &Reason::InnerOuter, place);
            }
        }
    }
}

/// The classes that have `name` as `outer` among the components of `top`, down to the next `inner` one.
fn outers_below<'db>(
    resolver: Resolver<'db>,
    alternatives: &mut Alternatives<'_, 'db>,
    top: View<'db>,
    name: Symbol,
) -> Vec<View<'db>> {
    let db = resolver.db;
    let mut outers = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![top];
    while let Some(view) = pending.pop() {
        let elements = base_classes(db, view.class).classes.iter().flat_map(|base| base.outline.elements.values());
        for element in
            elements.filter(|it| matches!(it.kind, ElementKind::Component(_)) && !it.flags.contains(Flags::OUTER))
        {
            let Some(component) = resolver.member(view, element.name).found() else { continue };
            for part in alternatives.of_name(component, &[element.name]) {
                let restriction = part.class.outline(db).restriction;
                if matches!(restriction, Restriction::Type | Restriction::Package) || !seen.insert(part.class) {
                    continue;
                }
                let flags = resolver.member(part, name).found().map(|it| it.flags(db)).unwrap_or_default();
                if flags.contains(Flags::OUTER) {
                    outers.push(part);
                }
                if !flags.contains(Flags::INNER) {
                    pending.push(part);
                }
            }
        }
    }
    outers
}

/// Where a class asks tools to give the identifier to its components, as in `defaultComponentName="world"`.
fn default_name<'db>(collector: &Collector<'db>, class: Class<'db>) -> Option<Place> {
    let db = collector.db;
    let (definition, syntax) = class.syntax(db)?;
    let mut entries = syntax.annotation_entries().filter_map(|entry| entry.as_modifier());
    let value = entries.find(|entry| entry.head().as_str() == "defaultComponentName")?.value()?;
    let text = definition.text(db);
    let range = class_tree(db, definition)?.range(value.id());
    let name = text.source(db)[range].strip_prefix('"')?.strip_suffix('"')?;
    let range = TextRange::at(range.start() + TextSize::of('"'), TextSize::of(name));
    (name == collector.name.as_str()).then_some(Place { file: text.file(db), range })
}
