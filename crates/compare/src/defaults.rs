//! Finds the elements of a class that have another value if a model does not set them.

use moconv_parser::{Flags, NamePath, Restriction, ast};
use moconv_resolve::base_classes;

use crate::evaluate::{Evaluator, Open};
use crate::instance::InstanceId;
use crate::operators::is_operator_record;
use crate::pair::{Both, ClassPair};
use crate::spelling::{ValueCode, on_one_line};
use crate::term::Term;
use crate::unit::{self, UnitRelation};
use crate::versions::Formula;

/// How deep records inside records are searched.
const MAX_RECORD_DEPTH: usize = 4;
/// A longer expression is shortened in a message.
const MAX_SHOWN_CHARS: usize = 100;

/// The two defaults differ for some values of the other parameters. An instance may have values for which they agree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedDefault {
    /// Its path in the old class. It is dotted for the field of a record, and for a start value.
    pub old_path: NamePath,
    pub new_path: NamePath,
    /// The code of the old default.
    pub old: String,
    /// The old default after the rules and in the new unit, if that is another number.
    pub converted: Option<String>,
    /// The code of the new default, if there is one.
    pub new: Option<String>,
    /// The value for a modifier that keeps the old default. There is none if the new element cannot be set.
    pub kept: Option<ValueCode>,
    /// Whether only the new version states a unit, so that the old number may have meant another one.
    pub has_gained_unit: bool,
    /// Whether the two defaults differ just as much as a change of the unit would make them.
    pub may_be_same: bool,
    pub(crate) formulas: Vec<Formula>,
    /// How many components lie between the class and the one that has the default.
    pub(crate) depth: usize,
}

/// Adds the changed defaults of `element`, or of its fields. `formulas` are what the rules do to its value.
pub(crate) fn find_changed_defaults<'db>(
    pair: &mut ClassPair<'_, 'db>,
    element: Both<'db>,
    formulas: &[Formula],
    found: &mut Vec<ChangedDefault>,
) {
    let instances = &pair.old.instances;
    let restriction = instances.restriction(element.old);
    let views = instances[element.old].view.zip(pair.new.instances[element.new].view);
    let is_shallow = instances[element.old].path.len() < MAX_RECORD_DEPTH;
    let is_one_value =
        restriction == Restriction::Type || views.is_some_and(|(old, _)| is_operator_record(pair.old.db, old.class));
    if !pair.has_default(element) {
        found.extend(changed_start(pair, element).filter(|_| restriction == Restriction::Type));
    } else if is_one_value {
        found.extend(changed_value(pair, element, element, formulas));
    } else if let (Restriction::Record, Some((old, new)), true) = (restriction, views, is_shallow) {
        for field in pair.versions.elements(old.class, new.class).iter().filter(|field| !field.is_inferred) {
            if let Some(both) = pair.descendants(element, &[field.old], &field.new.name) {
                find_changed_defaults(pair, both, &field.new.formulas, found);
            }
        }
    }
}

/// The start value of a variable counts as a default, because an instance can make it the initial value.
pub(crate) fn changed_start<'db>(pair: &mut ClassPair<'_, 'db>, variable: Both<'db>) -> Option<ChangedDefault> {
    let instances = &mut pair.old.instances;
    if instances[variable.old].flags.intersects(Flags::CONSTANT | Flags::PARAMETER) || instances.is_final(variable.old)
    {
        return None;
    }
    let start = pair.attributes(variable, "start")?;
    pair.new.instances.binding(start.new).filter(|_| !pair.old.instances.is_final(start.old))?;
    let changed = changed_value(pair, variable, start, &[])?;
    let (old_unit, new_unit) = pair.units(variable);
    (unit::relation(&old_unit, &new_unit) == UnitRelation::Same).then_some(changed)
}

/// `value` is the element itself, or its start value.
fn changed_value<'db>(
    pair: &mut ClassPair<'_, 'db>,
    element: Both<'db>,
    value: Both<'db>,
    formulas: &[Formula],
) -> Option<ChangedDefault> {
    if !pair.has_other_value(value, formulas) || is_computed_otherwise(pair, value) || !pair.can_alter_result(element) {
        return None;
    }
    let (old_unit, new_unit) = pair.units(element);
    let converted = pair
        .converted_value(value, formulas)
        .filter(|it| pair.old.assigned_value(value.old).is_some_and(|old| !old.is_same(it)));
    let (mut old, mut new) = (default_code(&mut pair.old, value.old)?, default_code(&mut pair.new, value.new));
    if new.as_ref() == Some(&old) {
        old = value_code(&mut pair.old, value.old).unwrap_or(old);
        new = value_code(&mut pair.new, value.new).or(new);
    }
    Some(ChangedDefault {
        old_path: pair.old.instances.own_path(value.old),
        new_path: pair.new.instances.own_path(value.new),
        old,
        converted: converted.filter(Term::is_constant).and_then(|it| spelled(&it)),
        new,
        kept: kept_value(pair, value, formulas),
        has_gained_unit: formulas.is_empty() && old_unit.is_empty() && !matches!(new_unit.as_str(), "" | "1"),
        may_be_same: formulas.is_empty() && pair.implied_factor(value).is_some(),
        formulas: formulas.to_vec(),
        depth: 0,
    })
}

/// Whether the default has kept its code, and reads an inner parameter that has another formula. That counts among
/// the equations of the class.
fn is_computed_otherwise<'db>(pair: &mut ClassPair<'_, 'db>, value: Both<'db>) -> bool {
    if pair.old.assigned_value(value.old).is_some_and(|old| old.is_constant()) {
        return false;
    }
    pair.set_open(Open::Everything);
    let has_other_code = pair.has_other_value(value, &[]);
    pair.set_open(Open::Settable);
    !has_other_code
}

fn kept_value<'db>(pair: &mut ClassPair<'_, 'db>, element: Both<'db>, formulas: &[Formula]) -> Option<ValueCode> {
    let chain: Vec<_> = pair.new.instances.with_parents(element.new).collect();
    if chain.into_iter().any(|it| pair.new.instances.is_final(it)) || pair.new.enclosing_binding(element.new).is_some()
    {
        return None;
    }
    let value = pair.converted_value(element, formulas)?;
    let ClassPair { old, new, .. } = pair;
    let written = old.instances.binding_or_start(element.old).filter(|_| old.enclosing_binding(element.old).is_none());
    if let Some((layer, code)) = written
        && code.node().descendants::<ast::Name<'db>>().next().is_none()
        && old.expression(layer.place, code).is_same(&value)
    {
        return Some(ValueCode::of_text(&on_one_line(layer.place.text(old.db, code.node()))));
    }
    let is_scalar_type = new.instances.restriction(element.new) == Restriction::Type;
    let code = ValueCode::of(&value, enumeration_of(new, element.new, &value).as_ref()).filter(|_| is_scalar_type)?;
    let can_read_all = code.elements().all(|path| can_read(new, path, element.new));
    can_read_all.then_some(code)
}

/// Whether a modifier for `target` can read the element at `path`: it is public, and is not computed from `target`.
fn can_read<'db>(evaluator: &mut Evaluator<'_, 'db>, path: &NamePath, target: InstanceId<'db>) -> bool {
    let Some(read) = evaluator.instances.descendant(evaluator.instances.root, path) else { return false };
    let (target, instances) = (evaluator.instances[target].path.clone(), &evaluator.instances);
    !instances.with_parents(read).any(|it| instances[it].flags.contains(Flags::PROTECTED))
        && evaluator.assigned_value(read).is_none_or(|value| !value.reads(&target))
}

/// The full name of the type of an element, if it is an enumeration that has the literal in `value`.
fn enumeration_of<'db>(evaluator: &Evaluator<'_, 'db>, id: InstanceId<'db>, value: &Term) -> Option<NamePath> {
    let (db, instances) = (evaluator.db, &evaluator.instances);
    let view = instances[id].view.or_else(|| instances[instances[id].parent?].view)?;
    let Term::Literal(literal) = value else { return None };
    let base = base_classes(db, view.class).classes.iter().find(|base| base.outline.find(*literal).is_some())?;
    Some(base.class.path(db))
}

fn default_code<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Option<String> {
    let record = evaluator.enclosing_binding(id).map(|(record, _)| record);
    if let Some(code) = record.and_then(|_| value_code(evaluator, id)) {
        return Some(code);
    }
    let Some((layer, value)) = evaluator.instances.binding_or_start(record.unwrap_or(id)) else {
        // A record can get its value field by field.
        let declared = evaluator.assigned_value(id).and(evaluator.instances.declared(id))?;
        let list = declared.declaration.argument_list().map(|list| declared.place.text(evaluator.db, list.node()));
        return Some(on_one_line(list.unwrap_or("()")));
    };
    let code = on_one_line(layer.place.text(evaluator.db, value.node()));
    Some(match code.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{}…", &code[..end]),
        None => code,
    })
}

fn value_code<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Option<String> {
    spelled(&evaluator.assigned_value(id)?)
}

fn spelled(value: &Term) -> Option<String> {
    Some(ValueCode::of(value, Some(&NamePath::default()))?.spelled(&NamePath::default(), ""))
}
