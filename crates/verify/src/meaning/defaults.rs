//! Reports each instance that relies on a default with another value, and writes the modifier that keeps the old one.

use moconv_compare::{ChangedDefault, ModelPair, Use, Versions, inputs};
use moconv_parser::ast::{self, ArgumentHolder};
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{
    Class, ElementKind, Entry, FoundVia, InnerModifier, Modification, Site, Target, View, base_classes,
};
use moconv_source::{ClassDef, NodeSpan};

use super::comparison::{ComparedClass, changed_defaults};
use super::finding::{MeaningReport, Repair, RepairEdit, RepairUse};
use super::subject::{Side, Subject};
use super::wording;

pub(super) struct Defaults<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    old: Side<'db>,
    versions: &'a Versions<'db>,
    /// Few classes use a class with a changed default, so this is made when it is first needed.
    models: Option<ModelPair<'a, 'db>>,
}

/// One use of a class, in both versions of the text.
struct Occurrence<'db> {
    old: Use<'db>,
    new: Use<'db>,
    /// What has the modifiers in the converted text.
    holder: ArgumentHolder<'db>,
    /// The way from there to the instance.
    inside: NamePath,
}

impl<'a, 'db> Defaults<'a, 'db> {
    pub(super) fn new(subject: &'a Subject<'a, 'db>, old: Side<'db>, versions: &'a Versions<'db>) -> Self {
        Self { subject, old, versions, models: None }
    }

    /// `parts` are the modified class itself, or the library classes that it extends.
    pub(super) fn modification(
        &mut self,
        modification: &Modification<'_, 'db>,
        parts: &[ComparedClass<'db>],
        is_library_class: bool,
        report: &mut MeaningReport,
    ) {
        let is_only_outer = modification.prefixes() & (Flags::INNER | Flags::OUTER) == Flags::OUTER;
        if is_only_outer || (!is_library_class && modification.entries.is_empty()) {
            return;
        }
        let Some((occurrence, view)) = self.occurrence(modification, &NamePath::default()).zip(modification.view)
        else {
            return;
        };
        let holder = modification.holder();
        let positional = if modification.site == Site::Call {
            holder.arguments().filter(|it| it.as_modifier().is_none()).count()
        } else {
            0
        };
        let mut by_position = if positional > 0 { inputs(self.subject.db, view.class) } else { Vec::new() };
        by_position.truncate(positional);
        let place = NodeSpan::Node(holder.first_name().map_or(holder.id(), |name| name.id()));
        let reported_at = (!is_library_class).then(|| (view.class, NamePath::default()));
        let constraints = self.constraints(modification);
        let is_given = |path: &NamePath| {
            by_position.contains(&path.head())
                || constraints.iter().any(|&(definition, it)| InnerModifier::within(definition, it, path).is_some())
        };
        self.report(parts, &occurrence, place, &is_given, reported_at, report);
    }

    /// `component` is an entry for a component that another class of the user declares.
    pub(super) fn inner_component(
        &mut self,
        modification: &Modification<'_, 'db>,
        component: &Entry<'db>,
        parts: &[ComparedClass<'db>],
        report: &mut MeaningReport,
    ) {
        if let Some((occurrence, view)) = self.occurrence(modification, &component.path).zip(modification.view) {
            let reported_at = Some((view.class, component.path.clone()));
            self.report(parts, &occurrence, NodeSpan::Node(component.ident.id()), &|_| false, reported_at, report);
        }
    }

    /// For a short class: the modifications that apply to it because it is replaceable, or replaces another class.
    fn constraints(&self, modification: &Modification<'_, 'db>) -> Vec<(ClassDef<'db>, ArgumentHolder<'db>)> {
        let (db, Side { class, resolver, syntax, .. }) = (self.subject.db, self.old);
        let mut holders = Vec::new();
        if modification.site != Site::ShortClass {
            return holders;
        }
        let declared = match &modification.replaces {
            Some((view, path)) => {
                holders.extend(
                    class.own_syntax(db).zip(modification.constraint()).map(|((it, _), own)| (it, own.holder())),
                );
                let inside = |view: View<'db>, &name: &Symbol| {
                    resolver.member(view, name).and_then(|it| resolver.view_of(it)).found()
                };
                let owner = path.parent().iter().try_fold(*view, inside);
                owner.map(|owner| (owner.class, path.leaf()))
            }
            None => class.parent(db).map(|parent| (parent.class, syntax.name())),
        };
        if let Some((owner, name)) = declared {
            for (definition, base) in base_classes(db, owner).classes.iter().filter_map(|base| base.class.syntax(db)) {
                let Some(nested) = base.nested_classes().find(|nested| nested.name() == name) else { continue };
                // Without a constraining clause, the modifiers of the class that is replaced are kept.
                let own = definition.nested(db, name);
                let replaced = own.syntax(db).filter(|_| Some(own) != class.own_syntax(db).map(|it| it.0));
                let constraint = nested.constraint().map(|constraint| (definition, constraint.holder()));
                holders.extend(constraint.or(replaced.map(|replaced| (own, replaced.holder()))));
            }
        }
        holders
    }

    /// If the instance lies in another class of the user, `further_in` is that class with the path in it. What is
    /// reported there is not repeated.
    fn report(
        &mut self,
        parts: &[ComparedClass<'db>],
        occurrence: &Occurrence<'db>,
        place: NodeSpan,
        is_given: &dyn Fn(&NamePath) -> bool,
        further_in: Option<(Class<'db>, NamePath)>,
        report: &mut MeaningReport,
    ) {
        let (subject, db) = (self.subject, self.subject.db);
        for &part in parts {
            for default in changed_defaults(db, part).iter().filter(|it| !is_given(&it.old_path)) {
                let is_closed = self.old.syntax.annotation_entries_named(Symbol::new("experiment")).next().is_some();
                let models = self
                    .models
                    .get_or_insert_with(|| ModelPair::new(self.versions, self.old.class, subject.new.class, is_closed));
                if models.relies_on(&occurrence.old, &occurrence.new, default)
                    && !further_in.as_ref().is_some_and(|(class, path)| self.is_reported_in(*class, path, default))
                {
                    let repair = self.repair(occurrence, default);
                    let diagnostic = wording::other_default(&part.new_class(db).path(db), default, repair.as_ref());
                    report.add(diagnostic.at(subject.converted(place)), repair);
                }
            }
        }
    }

    fn is_reported_in(&self, class: Class<'db>, path: &NamePath, default: &ChangedDefault) -> bool {
        let db = self.subject.db;
        let new = self.subject.new.resolver.global(&class.path(db)).class().found();
        let place = Use::Instance(path.clone());
        new.is_none_or(|new| ModelPair::new(self.versions, class, new, false).relies_on(&place, &place, default))
    }

    fn occurrence(&self, modification: &Modification<'_, 'db>, inside: &NamePath) -> Option<Occurrence<'db>> {
        let (old, new) = (modification.holder(), self.subject.new);
        let is_whole_class = old.id() == self.old.syntax.id();
        let holder = if is_whole_class { new.syntax.holder() } else { self.subject.counterpart(old.id())? };
        if let Some((old, new)) = instance_path(old).zip(instance_path(holder)) {
            let (old, new) = (Use::Instance(old.join(inside)), Use::Instance(new.join(inside)));
            return Some(Occurrence { old, new, holder, inside: inside.clone() });
        }
        let with_type = if modification.component_clause().is_some() { holder.node().parent()? } else { holder.node() };
        let name: ast::Name<'db> = with_type.find().filter(|_| inside.is_empty())?;
        let class = new.resolver.resolve(new.class.scope(), &name.path(), name.is_global()).class().found()?;
        let (old, new) = (Use::Detached(modification.view?, old), Use::Detached(class.view(), holder));
        Some(Occurrence { old, new, holder, inside: NamePath::default() })
    }

    fn repair(&self, occurrence: &Occurrence<'db>, default: &ChangedDefault) -> Option<Repair> {
        let (value, new) = (default.kept.as_ref().filter(|_| !default.may_be_same)?, self.subject.new);
        let holder = occurrence.holder;
        let modified = occurrence.inside.join(&default.new_path);
        let (instance, can_name_elements) = match &occurrence.new {
            Use::Instance(path) => (path.clone(), !new.syntax.is(Flags::SHORT)),
            Use::Detached(..) => (NamePath::default(), false),
        };
        let at_holder = NamePath::from(&instance[..instance.len() - occurrence.inside.len()]);
        let (prefix, usage) = can_add_modifier(self.subject, holder, &at_holder, &modified)?;
        let usage = if default.has_gained_unit { RepairUse::Offered } else { usage };
        let has_elements = value.elements().next().is_some();
        if has_elements && (!can_name_elements || !prefix.is_empty()) {
            return None;
        }
        let is_hidden = |name: &NamePath| {
            let found_via = new.resolver.resolve(new.class.scope(), &[name.head()], false).found_via;
            !matches!(found_via, FoundVia::TopLevel | FoundVia::Predefined)
        };
        let code = value.spelled(&instance, if value.literals().any(is_hidden) { "." } else { "" });
        let fits_old_version = default.old_path == default.new_path && code == default.old;
        let text = format!("{prefix}{modified}={code}");
        Some(Repair {
            title: format!("add `{text}`"),
            edit: RepairEdit::AddModifier { holder: holder.id(), text },
            usage,
            fits_old_version,
        })
    }
}

/// The path of the instance that `holder` modifies. It is `None` inside a call, or inside a class in a modification.
fn instance_path(holder: ArgumentHolder<'_>) -> Option<NamePath> {
    let mut path = NamePath::default();
    for node in std::iter::successors(Some(holder.node()), |node| node.parent()) {
        if let Some(declaration) = node.cast::<ast::Declaration<'_>>() {
            path = NamePath::from(declaration.name()).join(&path);
        } else if let Some(modifier) = node.cast::<ast::Modifier<'_>>() {
            path = modifier.path().join(&path);
        } else if node.cast::<ast::Call<'_>>().is_some()
            || node.cast::<ast::Constraint<'_>>().is_some()
            || (node.cast::<ast::Class<'_>>().is_some() && node.parent().is_some())
        {
            return None;
        }
    }
    Some(path)
}

/// Whether `holder`, which modifies `instance`, can get a modifier for `modified`. Returns the prefix that it needs,
/// and whether it surely keeps the meaning.
pub(super) fn can_add_modifier<'db>(
    subject: &Subject<'_, 'db>,
    holder: ArgumentHolder<'db>,
    instance: &NamePath,
    modified: &[Symbol],
) -> Option<(&'static str, RepairUse)> {
    let (db, new) = (subject.db, subject.new);
    if holder.node().cast::<ast::Call<'db>>().is_some() {
        return (modified.len() == 1).then_some(("", RepairUse::KeepsDefault));
    }
    let path = instance.join(&modified[..modified.len().checked_sub(1)?]);
    let members = if path.is_empty() {
        Default::default()
    } else {
        new.resolver.resolve(new.class.scope(), &path, false).members
    };
    let is_array = |member: &moconv_resolve::Member<'db>| {
        let Target::Component(scope, element, _) = member.target else { return false };
        matches!(&scope.class.outline(db).elements[element].kind, ElementKind::Component(it) if it.is_array)
    };
    let arrays: Vec<usize> =
        members.iter().enumerate().filter(|(_, it)| is_array(it)).map(|(position, _)| position + 1).collect();
    let prefix = match arrays[..] {
        [] if holder.subscripts().is_none() => "",
        [] if instance.is_empty() => "each ",
        [only] if only == instance.len() && only == 1 => "each ",
        _ => return None,
    };
    // The modifiers of a replaceable element also apply to what replaces it, unless it has a constraining clause.
    let clause = holder.node().cast::<ast::Declaration<'db>>().and_then(ast::Declaration::clause);
    let is_passed_on = match clause {
        Some(clause) => clause.is(Flags::REPLACEABLE) && clause.constraint().is_none(),
        None => holder.is(Flags::REPLACEABLE),
    };
    Some((prefix, if is_passed_on { RepairUse::Offered } else { RepairUse::KeepsDefault }))
}
