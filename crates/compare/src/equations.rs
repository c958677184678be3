//! Compares what two versions of a class compute: their equations, their algorithms, and the values that they give to
//! their own parts. Layout, order, descriptions, renames and the place in the inheritance do not count.
//!
//! The classes that it uses are not entered. They are listed, so that a caller can compare each of them once.

use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_resolve::{Class, Db, Member, Resolver, base_classes};

use crate::changed_code::{ChangedCode, Changes, Version};
use crate::components::{DefaultsOf, compare_components, compare_local_classes};
use crate::elements::value_code;
use crate::evaluate::{Evaluator, Open, TOOL_LIBRARY};
use crate::instance::InstanceId;
use crate::operators::{is_operator_record, overloaded_calls};
use crate::pair::{Both, ClassPair};
use crate::relevance::{can_alter_result, is_for_animation, only_draws};
use crate::statements::{Statement, equality, statements};
use crate::term::{Head, Term};
use crate::versions::{Versions, components};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EquationChanges<'db> {
    /// One entry for each class with other code: the class itself, a base class, or a constant that it reads.
    pub changes: Vec<ChangedCode>,
    /// The classes that it has components of, or calls, each in both versions.
    pub uses: Vec<(Class<'db>, Class<'db>)>,
}

/// `defaults_of` gives the changed defaults of the type of a component.
pub fn equation_changes<'db>(
    versions: &Versions<'db>,
    old: Class<'db>,
    new: Class<'db>,
    defaults_of: DefaultsOf<'_, 'db>,
) -> EquationChanges<'db> {
    if old.package(versions.old_db).name(versions.old_db).as_str() == TOOL_LIBRARY {
        return EquationChanges::default();
    }
    let mut pair = ClassPair::new(versions, old, new, Open::Everything);
    let mut changes = Changes::new(versions, old, new);
    let mut uses = Vec::new();
    if is_package(versions.old_db, old) {
        read_package(&mut pair.old);
        read_package(&mut pair.new);
    } else {
        compare_statements(&mut pair, old, new, &mut changes);
        uses = compare_components(&mut pair, old, new, defaults_of, &mut changes);
        compare_local_classes(&mut pair, &mut changes);
        note_operators(&mut pair.old);
        note_operators(&mut pair.new);
    }
    compare_constants(&mut pair, &mut changes);

    let mut new_classes = pair.new.classes.clone();
    for &(name, class) in &pair.old.classes {
        let successor = versions.successor(class).map(|it| it.path(pair.new.db));
        let by_rule = new_classes.iter().position(|&(_, it)| Some(it.path(pair.new.db)) == successor);
        let position = by_rule.or_else(|| new_classes.iter().position(|&(other, _)| other == name));
        uses.extend(position.map(|position| (class, new_classes.remove(position).1)));
    }
    let mut declared = Vec::new();
    for (old, new) in uses {
        if let (Some(old), Some(new)) = (as_declared(pair.old.db, old), as_declared(pair.new.db, new))
            && old.package(pair.old.db).file(pair.old.db) != new.package(pair.new.db).file(pair.new.db)
            && !only_draws(pair.new.db, new)
            && !declared.contains(&(old, new))
        {
            declared.push((old, new));
        }
    }
    EquationChanges { changes: changes.finish(), uses: declared }
}

/// A class as its own package has it, whichever package inherits it. A short class in a modification gives its base.
pub fn as_declared<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<Class<'db>> {
    let class = base_classes(db, class).classes.iter().map(|base| base.class).find(|class| !class.is_inline(db))?;
    let found = || Resolver::new(db, class.package(db)).global(&class.path(db)).class().found();
    class.is_from_source(db).then(|| found().filter(|it| it.file(db) == class.file(db)).unwrap_or(class))
}

/// Whether a constant has another value in the new version. `old` is the class that has it.
pub fn changed_constant<'db>(versions: &Versions<'db>, old: Class<'db>, path: &[Symbol]) -> Option<ChangedCode> {
    let new_name = versions.renames.class(&old.path(versions.old_db).child(*path.first()?));
    let new = versions.new.in_libraries(new_name.parent()).class().found()?;
    let mut pair = ClassPair::new(versions, old, new, Open::Nothing);
    let (old_package, new_package) = (pair.old.instances.package(old.view()), pair.new.instances.package(new.view()));
    let old_constant = pair.old.instances.descendant(old_package, path)?;
    let new_constant = pair.new.instances.descendant(new_package, &pair.old.instances[old_constant].path.clone())?;
    other_constant(&mut pair, Both { old: old_constant, new: new_constant })
}

fn is_package<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    class.outline(db).restriction == Restriction::Package
}

/// A package that is passed to a model, as a medium is, acts through its constants and through what it redeclares.
fn read_package<'db>(evaluator: &mut Evaluator<'_, 'db>) {
    let (db, root) = (evaluator.db, evaluator.instances.root);
    let Some(view) = evaluator.instances[root].view else { return };
    let bases = &base_classes(db, view.class).classes;
    let is_redeclared = |base: &&moconv_resolve::BaseClass<'db>| {
        base.outline.elements.values().any(|it| it.flags.contains(Flags::REDECLARE))
    };
    if bases.len() == 1
        || (!bases.iter().any(|base| is_redeclared(&base))
            && evaluator
                .instances
                .texts(root)
                .iter()
                .all(|(_, it)| it.base_modifications().all(|it| it.argument_list().is_none())))
    {
        return;
    }
    let resolver = Resolver::new(db, view.class.package(db));
    for element in bases.iter().flat_map(|base| base.outline.elements.values()) {
        if element.flags.intersects(Flags::REDECLARE | Flags::REPLACEABLE)
            && let Some(class) = resolver.member(view, element.name).found().and_then(Member::class)
        {
            evaluator.note_class(class);
        }
    }
    for element in components(db, view.class) {
        let constant = evaluator.instances.child(root, element.name);
        evaluator.constants.extend(constant);
    }
}

fn note_operators(evaluator: &mut Evaluator<'_, '_>) {
    let db = evaluator.db;
    let named = evaluator.instances.classes().chain(evaluator.classes.iter().map(|&(_, class)| class));
    if !named.into_iter().any(|class| is_operator_record(db, class)) {
        return;
    }
    for (place, syntax) in evaluator.instances.texts(evaluator.instances.root) {
        for (_, function) in overloaded_calls(db, place.class, syntax) {
            evaluator.note_class(function);
        }
    }
}

/// An equation or a statement, or the value in the declaration of a variable, which is an equation too.
#[derive(Clone, Copy)]
enum Item<'db> {
    Statement(Statement<'db>),
    Binding(InstanceId<'db>),
}

impl<'db> Item<'db> {
    fn all(evaluator: &mut Evaluator<'_, 'db>, class: Class<'db>) -> Vec<Self> {
        let mut items: Vec<Self> = statements(evaluator).into_iter().map(Self::Statement).collect();
        let has_variables = evaluator.instances.restriction(evaluator.instances.root) != Restriction::Record;
        for element in components(evaluator.db, class).into_iter().filter(|_| has_variables) {
            let is_input = element.flags & (Flags::INPUT | Flags::PROTECTED | Flags::FINAL) == Flags::INPUT;
            if !is_input
                && !element.flags.intersects(Flags::PARAMETER | Flags::CONSTANT)
                && let Some(variable) = evaluator.instances.child(evaluator.instances.root, element.name)
                && evaluator.instances.binding(variable).is_some()
            {
                items.push(Self::Binding(variable));
            }
        }
        items
    }

    fn term(self, evaluator: &mut Evaluator<'_, 'db>) -> Option<Term> {
        match self {
            Self::Statement(statement) => statement.term(evaluator),
            Self::Binding(variable) => Some(equality(evaluator.value(variable), evaluator.assigned_value(variable)?)),
        }
    }

    fn is_ordered(self) -> bool {
        matches!(self, Self::Statement(statement) if statement.is_ordered)
    }
}

type Terms<'db> = Vec<(Item<'db>, Term)>;

fn with_terms<'db>(evaluator: &mut Evaluator<'_, 'db>, items: impl IntoIterator<Item = Item<'db>>) -> Terms<'db> {
    items.into_iter().filter_map(|item| Some((item, item.term(evaluator)?))).collect()
}

/// Removes what both lists have.
fn remove_common<'db>(old: &mut Terms<'db>, new: &mut Terms<'db>) {
    old.retain(|(_, term)| new.iter().position(|(_, other)| term.is_same(other)).map(|it| new.remove(it)).is_none());
}

fn compare_statements<'db>(
    pair: &mut ClassPair<'_, 'db>,
    old: Class<'db>,
    new: Class<'db>,
    changes: &mut Changes<'_, 'db>,
) {
    let (old_items, new_items) = (Item::all(&mut pair.old, old), Item::all(&mut pair.new, new));
    let (all_old, all_new) = (with_terms(&mut pair.old, old_items), with_terms(&mut pair.new, new_items));
    let (mut only_old, mut only_new) = (all_old.clone(), all_new.clone());
    remove_common(&mut only_old, &mut only_new);
    if only_old.is_empty() && only_new.is_empty() {
        let algorithm = |terms: Terms<'db>| terms.into_iter().filter(|(item, _)| item.is_ordered());
        (only_old, only_new) = algorithm(all_old).zip(algorithm(all_new)).filter(|(a, b)| !a.1.is_same(&b.1)).unzip();
    } else {
        // The two may differ only in whether a constant or an inner parameter stands for a value.
        pair.set_open(Open::Settable);
        only_old = with_terms(&mut pair.old, only_old.into_iter().map(|(item, _)| item));
        only_new = with_terms(&mut pair.new, only_new.into_iter().map(|(item, _)| item));
        remove_common(&mut only_old, &mut only_new);
        only_old.retain(|(item, term)| has_effect(&mut pair.old, *item, term));
        only_new.retain(|(item, term)| has_effect(&mut pair.new, *item, term));
        pair.set_open(Open::Everything);
    }

    let paired = pair.versions.elements(old, new);
    let is_kept = |path: &NamePath| paired.iter().any(|element| element.new.name.head() == path.head());
    if only_old.iter().chain(&only_new).all(|(_, term)| defined_variables(term).any(|path| !is_kept(path))) {
        return;
    }
    for (version, evaluator, terms) in
        [(Version::Old, &mut pair.old, only_old), (Version::New, &mut pair.new, only_new)]
    {
        for (item, _) in terms {
            match item {
                Item::Statement(statement) => changes.add(version, statement.place.class, statement.code(evaluator)),
                Item::Binding(variable) => changes.add_binding(version, evaluator, variable),
            }
        }
    }
}

/// The variables that stand alone on one side of an equation, or on the left side of an assignment.
///
/// An equation for a variable that only one version has changes nothing else, unless another equation changes too.
fn defined_variables(term: &Term) -> impl Iterator<Item = &NamePath> {
    use moconv_lexer::TokenKind::{Assign, Equals};
    let sides = term.parts_of(Head::Token(Equals)).or_else(|| term.parts_of(Head::Token(Assign))?.get(..1));
    sides.into_iter().flatten().filter_map(|side| match side {
        Term::Element(path) if path.len() == 1 => Some(path),
        _ => None,
    })
}

/// An equation has none if it serves only the animation.
fn has_effect<'db>(evaluator: &mut Evaluator<'_, 'db>, item: Item<'db>, term: &Term) -> bool {
    if let Item::Binding(variable) = item {
        return !is_for_animation(evaluator, variable)
            && (!evaluator.instances[variable].flags.contains(Flags::PROTECTED)
                || can_alter_result(evaluator, variable));
    }
    let ends = term.parts_of(Head::Token(moconv_lexer::TokenKind::Connect)).unwrap_or_default();
    !ends.iter().any(|end| {
        let Term::Element(path) = end else { return false };
        evaluator
            .instances
            .child(evaluator.instances.root, path.head())
            .is_some_and(|it| is_for_animation(evaluator, it))
    })
}

/// Compares the values of the constants that both versions read under one name.
fn compare_constants<'db>(pair: &mut ClassPair<'_, 'db>, changes: &mut Changes<'_, 'db>) {
    let distinct = |constants: &[InstanceId<'db>]| {
        let mut seen = rustc_hash::FxHashSet::default();
        constants.iter().copied().filter(|&it| seen.insert(it)).collect::<Vec<_>>()
    };
    let (old_constants, mut new_constants) = (distinct(&pair.old.constants), distinct(&pair.new.constants));
    pair.set_open(Open::Nothing);
    for old in old_constants {
        let (path, owner) = (&pair.old.instances[old].path, pair.old.instances[old].owner);
        let owner = owner.and_then(|owner| pair.versions.successor(owner)).map(|owner| owner.path(pair.new.db));
        let candidates = || new_constants.iter().enumerate().filter(|&(_, &new)| pair.new.instances[new].path == *path);
        let has_owner = |&(_, &new): &(usize, &InstanceId<'db>)| {
            pair.new.instances[new].owner.map(|it| it.path(pair.new.db)) == owner
        };
        let Some((position, _)) = candidates().find(has_owner).or_else(|| candidates().next()) else { continue };
        let new = new_constants.remove(position);
        changes.add_whole(other_constant(pair, Both { old, new }));
    }
}

fn other_constant<'db>(pair: &mut ClassPair<'_, 'db>, constant: Both<'db>) -> Option<ChangedCode> {
    let (old, new) = (pair.old.value(constant.old), pair.new.value(constant.new));
    let is_unknown = |value: &Term| matches!(value, Term::Name(_) | Term::Element(_) | Term::String(_));
    if old.is_same(&new) || is_unknown(&old) || is_unknown(&new) || is_for_animation(&pair.new, constant.new) {
        return None;
    }
    let describe = |evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>| {
        let outermost =
            evaluator.instances.with_parents(id).filter(|&it| evaluator.instances[it].parent.is_some()).last()?;
        let written = evaluator.instances.binding(outermost);
        let owner = written.as_ref().map(|(layer, _)| layer.place.class).or(evaluator.instances[outermost].owner)?;
        let path = evaluator.instances.own_path(id);
        let code = value_code(evaluator, id)
            .or_else(|| written.map(|(layer, it)| layer.place.text(evaluator.db, it.node()).to_owned()));
        Some((
            owner.path(evaluator.db).child(path.head()),
            Vec::from_iter(code.map(|code| format!("{path} = {code};"))),
        ))
    };
    let ((old_name, old), (name, new)) =
        (describe(&mut pair.old, constant.old)?, describe(&mut pair.new, constant.new)?);
    Some(ChangedCode { name, old_name, is_constant: true, old, new })
}
