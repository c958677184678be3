//! Compares what two versions of a class compute: their equations, their algorithms, and the values that they give to
//! their own parts. Layout, order, descriptions, renames and the place in the inheritance do not count.
//!
//! The classes that it uses are not entered. They are listed, so that a caller can compare each of them once.

use moconv_parser::{Flags, Restriction, Symbol, ast};
use moconv_resolve::{Class, Db, Member, Resolver, base_classes};

use crate::changed_code::{ChangedCode, Changes, Version};
use crate::components::{DefaultsOf, compare_components, compare_local_classes};
use crate::constants::compare_constants;
use crate::declared::as_declared;
use crate::defaults::ChangedDefault;
use crate::evaluate::{Evaluator, Open, TOOL_LIBRARY};
use crate::matching::compare_statements;
use crate::operators::{is_operator_record, overloaded_calls};
use crate::pair::ClassPair;
use crate::relevance::only_draws;
use crate::signature::inputs;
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
    } else if let Some(literals) = reordered_literals(versions, old, new) {
        changes.add(Version::Old, old, literals.0);
        changes.add(Version::New, new, literals.1);
    } else {
        pair.new.unset = new_parameters(versions, old, new);
        pair.undo_scaling_rules(old, new);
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
        let position =
            by_rule.or_else(|| new_classes.iter().position(|&(other, _)| other == name && name != Symbol::EMPTY));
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
            if is_function(pair.new.db, new) {
                compare_omitted_inputs(&pair.new, new, defaults_of(old, new), &mut changes);
            }
        }
    }
    EquationChanges { changes: changes.finish(), uses: declared }
}

/// The parameters and inputs that only the new version has, and that no rule sets. An old model leaves them alone.
fn new_parameters<'db>(versions: &Versions<'db>, old: Class<'db>, new: Class<'db>) -> Vec<Symbol> {
    let paired = versions.elements(old, new);
    let class = old.path(versions.old_db);
    let mut added = components(versions.new.db, new);
    added.retain(|element| element.flags.intersects(Flags::PARAMETER | Flags::INPUT));
    added.retain(|element| paired.iter().all(|pair| pair.new.name.head() != element.name));
    added.into_iter().map(|element| element.name).filter(|&name| !versions.renames.sets(&class, name)).collect()
}

/// The two lists of literals, if an enumeration has moved some of those that it has kept. Their order gives the value
/// of `Integer(e)`, of a comparison, and the order of an array over the type.
fn reordered_literals<'db>(versions: &Versions<'db>, old: Class<'db>, new: Class<'db>) -> Option<(String, String)> {
    let literals = |db: &'db dyn Db, class: Class<'db>| {
        let outline = class.outline(db);
        outline.is(Flags::ENUMERATION).then(|| Vec::from_iter(outline.elements.values().map(|it| it.name.as_str())))
    };
    let (old, new) = (literals(versions.old_db, old)?, literals(versions.new.db, new)?);
    let has_moved =
        |(position, literal)| new.iter().position(|other| other == literal).is_some_and(|it| it != position);
    let code = |literals: &[&str]| format!("enumeration({});", literals.join(", "));
    old.iter().enumerate().any(has_moved).then(|| (code(&old), code(&new)))
}

fn is_function<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    class.outline(db).restriction == Restriction::Function
}

/// A call that leaves out an input computes something else if the default of that input has changed.
fn compare_omitted_inputs<'db>(
    caller: &Evaluator<'_, 'db>,
    function: Class<'db>,
    defaults: &[ChangedDefault],
    changes: &mut Changes<'_, 'db>,
) {
    let db = caller.db;
    for default in defaults {
        let input = default.new_path.head();
        let position = inputs(db, function).iter().position(|&other| other == input).unwrap_or(0);
        for (place, syntax) in caller.instances.texts(caller.instances.root) {
            let omits_it = |call: ast::Call<'db>| {
                let callee = call.callee().and_then(|name| caller.resolve(place, name).class().found());
                callee.is_some_and(|callee| callee.path(db) == function.path(db))
                    && call.arguments().filter(|it| it.as_modifier().is_none()).count() <= position
                    && call.modifier(input).is_none()
            };
            if syntax.node().descendants().any(omits_it) {
                let code = |value: &str| format!("{}({input} = {value});", function.name(db));
                changes.add_both(place.class, code(&default.old), code(default.new.as_deref().unwrap_or_default()));
            }
        }
    }
}

fn is_package<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    class.outline(db).restriction == Restriction::Package
}

/// A package that is passed to a model, as a medium is, acts through its constants and through what it redeclares.
fn read_package<'db>(evaluator: &mut Evaluator<'_, 'db>) {
    let (db, root) = (evaluator.db, evaluator.instances.root);
    let Some(view) = evaluator.instances[root].view else { return };
    let bases = &base_classes(db, view.class).classes;
    // A package that extends no other one is only a folder, or a table from which the code reads single constants.
    if bases[1..].iter().all(|base| base.outline.elements.is_empty()) {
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
            // It has no name in the code, so only its own successor can stand for it.
            evaluator.classes.push((Symbol::EMPTY, function));
        }
    }
}
