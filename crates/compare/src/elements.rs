//! The elements of a class that keep their place in a model's text and mean something else in the new version.

use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_resolve::{Class, base_classes};
use moconv_source::class_tree;

use crate::equations::equation_changes;
use crate::evaluate::{Evaluator, Open};
use crate::instance::InstanceId;
use crate::pair::{Both, ClassPair};
use crate::relevance::{Usage, is_for_animation, usage};
use crate::spelling::ValueCode;
use crate::term::Term;
use crate::unit::{self, UnitRelation};
use crate::versions::{ElementPair, Formula, Versions};

/// How deep records inside records are searched for defaults.
const MAX_RECORD_DEPTH: usize = 4;
/// A longer expression is shortened in a message.
const MAX_SHOWN_CHARS: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ElementChanges {
    pub defaults: Vec<ChangedDefault>,
    pub units: Vec<ChangedUnit>,
    pub shared_names: Vec<SharedName>,
}

/// An element that has another value if a model does not set it. That may not be so for every value of the others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedDefault {
    /// Its path in the old class. It is dotted for the field of a record, and for a start value.
    pub old_path: NamePath,
    pub new_path: NamePath,
    /// The code of the old default.
    pub old: String,
    /// The code of the new default, if there is one.
    pub new: Option<String>,
    /// The value for a modifier that keeps the old default. There is none if the new element cannot be set.
    pub kept: Option<ValueCode>,
    pub(crate) formulas: Vec<Formula>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedUnit {
    /// The old name of the element.
    pub element: Symbol,
    pub new_element: NamePath,
    pub old: String,
    pub new: String,
    /// How a number in the old unit becomes one in the new unit, if both measure the same thing.
    pub scale: Option<Scale>,
    /// Whether a rule for this very class computes a new value from the one that a model sets.
    pub is_recomputed: bool,
    pub is_settable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub factor: f64,
    pub offset: f64,
}

/// Both numbers are always finite.
impl Eq for Scale {}

/// Two elements of the old class that have one name in converted code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SharedName {
    /// The element whose uses now denote something else.
    pub element: Symbol,
    /// The element that a rule gives the name.
    pub other: Symbol,
    pub name: Symbol,
    /// What `element` seems to be called now.
    pub successor: Option<Symbol>,
}

pub fn element_changes<'db>(versions: &Versions<'db>, old: Class<'db>, new: Class<'db>) -> ElementChanges {
    let mut finder = Finder {
        pair: ClassPair::new(versions, old, new, Open::Settable),
        old,
        new,
        changes: ElementChanges::default(),
    };
    let roots = finder.pair.roots();
    let elements = versions.elements(old, new);
    for element in elements.iter() {
        let Some(both) = finder.pair.descendants(roots, &[element.old], &element.new.name) else { continue };
        if !element.is_inferred {
            finder.check_default(both, &element.new.formulas);
            finder.check_unit(both, element);
        }
        finder.check_name(both, element, &elements);
    }
    finder.changes
}

struct Finder<'a, 'db> {
    pair: ClassPair<'a, 'db>,
    old: Class<'db>,
    new: Class<'db>,
    changes: ElementChanges,
}

impl<'db> Finder<'_, 'db> {
    fn check_default(&mut self, element: Both<'db>, formulas: &[Formula]) {
        let instances = &self.pair.old.instances;
        let restriction = instances.restriction(element.old);
        if !self.pair.is_settable(element.old) {
            if restriction == Restriction::Type && !self.pair.old.instances.is_final(element.old) {
                self.check_start(element);
            }
        } else if restriction == Restriction::Type {
            self.add_if_changed(element, element, formulas);
        } else if restriction == Restriction::Record {
            self.check_fields(element);
        }
    }

    fn check_fields(&mut self, record: Both<'db>) {
        let (old, new) = (&self.pair.old.instances[record.old], &self.pair.new.instances[record.new]);
        let (Some(old_view), Some(new_view), true) = (old.view, new.view, old.path.len() < MAX_RECORD_DEPTH) else {
            return;
        };
        for field in self.pair.versions.elements(old_view.class, new_view.class).iter().filter(|it| !it.is_inferred) {
            if let Some(both) = self.pair.descendants(record, &[field.old], &field.new.name) {
                self.check_default(both, &field.new.formulas);
            }
        }
    }

    /// The start value of a variable counts as a default if an instance can make it the initial value.
    fn check_start(&mut self, variable: Both<'db>) {
        if let Some(start) = self.pair.attributes(variable, "start")
            && !self.pair.old.instances.is_final(start.old)
            && !self.pair.old.instances[variable.old].flags.contains(Flags::CONSTANT)
            && self.pair.new.instances.binding(start.new).is_some()
            && unit_relation(&mut self.pair, variable) == UnitRelation::Same
        {
            self.add_if_changed(variable, start, &[]);
        }
    }

    /// `value` is the element itself, or its start value.
    fn add_if_changed(&mut self, element: Both<'db>, value: Both<'db>, formulas: &[Formula]) {
        if !self.pair.has_other_value(value, formulas) || !self.pair.can_alter_result(element) {
            return;
        }
        let kept = self.kept_value(value, formulas);
        let ClassPair { old, new, .. } = &mut self.pair;
        let (mut old_code, mut new_code) =
            (default_code(old, value.old).unwrap_or_default(), default_code(new, value.new));
        if new_code.as_ref() == Some(&old_code) || old_code.is_empty() {
            old_code = value_code(old, value.old).unwrap_or(old_code);
            new_code = value_code(new, value.new).or(new_code);
        }
        self.changes.defaults.push(ChangedDefault {
            old_path: old.instances.own_path(value.old),
            new_path: new.instances.own_path(value.new),
            old: old_code,
            new: new_code,
            kept,
            formulas: formulas.to_vec(),
        });
    }

    fn kept_value(&mut self, element: Both<'db>, formulas: &[Formula]) -> Option<ValueCode> {
        let chain: Vec<_> = self.pair.new.instances.with_parents(element.new).collect();
        if chain.into_iter().any(|it| self.pair.new.instances.is_final(it))
            || self.pair.new.enclosing_binding(element.new).is_some()
        {
            return None;
        }
        let value = self.pair.converted_value(element, formulas)?;
        let old = &mut self.pair.old;
        let written =
            old.instances.binding_or_start(element.old).filter(|_| old.enclosing_binding(element.old).is_none());
        if let Some((layer, code)) = written
            && code.node().descendants::<ast::Name<'db>>().next().is_none()
            && old.expression(layer.place, code).is_same(&value)
        {
            return Some(ValueCode::of_text(&on_one_line(layer.place.text(old.db, code.node()))));
        }
        let code = ValueCode::of(&value, enumeration_of(&self.pair.new, element.new, &value).as_ref())?;
        let new = &mut self.pair.new;
        // The elements that it reads must still be there, and must not be computed from this one.
        let is_usable = |new: &mut Evaluator<'_, 'db>, path: &NamePath| {
            let own = &new.instances[element.new].path.clone();
            new.instances.descendant(new.instances.root, path).is_some_and(|read| {
                let value = new.assigned_value(read).and_then(|value| ValueCode::of(&value, None));
                !new.instances[read].flags.contains(Flags::PROTECTED)
                    && value.is_none_or(|it| it.elements().all(|it| it != own))
            })
        };
        let is_usable = code.elements().all(|path| is_usable(new, path));
        is_usable.then_some(code)
    }

    fn check_unit(&mut self, element: Both<'db>, pair: &ElementPair) {
        let (old, new) = self.pair.units(element);
        let scale = match unit::relation(&old, &new) {
            UnitRelation::Same => return,
            _ if is_for_animation(&self.pair.new, element.new) => return,
            UnitRelation::Scaled { factor, offset } => Some(Scale { factor, offset }),
            UnitRelation::Unrelated if self.is_only_relabelled(element) => return,
            UnitRelation::Unrelated => None,
        };
        let versions = self.pair.versions;
        let own_rule = versions.renames.element(&self.old.path(versions.old_db), pair.old);
        let is_recomputed = own_rule.is_some_and(|rule| !rule.formulas.is_empty());
        let is_settable = self.pair.is_settable(element.old);
        self.changes.units.push(ChangedUnit {
            element: pair.old,
            new_element: pair.new.name.clone(),
            old,
            new,
            scale,
            is_recomputed,
            is_settable,
        });
    }

    /// Authors also correct a unit that was wrong. The equations that use the element then stay as they are.
    fn is_only_relabelled(&mut self, element: Both<'db>) -> bool {
        let name = self.pair.new.instances[element.new].name;
        let changes = equation_changes(self.pair.versions, self.old, self.new, &|_, _| &[]).changes;
        let mut changed_code = changes.iter().flat_map(|change| &change.new);
        let names_it =
            |code: &String| code.split(|it: char| !it.is_alphanumeric() && it != '_').any(|it| it == name.as_str());
        usage(&mut self.pair.new, element.new) != Usage::None && !changed_code.any(names_it)
    }

    fn check_name(&mut self, element: Both<'db>, pair: &ElementPair, all: &[ElementPair]) {
        let versions = self.pair.versions;
        // This is the name that a conversion writes, because a rule for a base class does not apply.
        let own_rule = versions.renames.element(&self.old.path(versions.old_db), pair.old);
        let written = own_rule.as_ref().map_or_else(|| pair.old.into(), |rule| rule.name.clone());
        let [name] = written[..] else { return };
        let is_rival = |other: &&ElementPair| {
            other.old != pair.old && other.old != name && !other.is_inferred && other.new.name == written
        };
        let Some(other) = all.iter().find(is_rival) else { return };
        let root = self.pair.roots();
        let Some(rival) = self.pair.descendants(root, &[other.old], &written) else { return };
        let is_listed = self.changes.shared_names.iter().any(|it| it.element == other.old && it.other == pair.old);
        let has_moved_on = pair.new.name != written;
        if is_listed
            || is_for_animation(&self.pair.old, element.old)
            || (!has_moved_on && self.are_merged(element, rival))
        {
            return;
        }
        let successor = has_moved_on.then(|| pair.new.name.head());
        self.changes.shared_names.push(SharedName { element: pair.old, other: other.old, name, successor });
    }

    /// Whether two old elements stood for the same thing, or the new element is described as the first of them was.
    fn are_merged(&mut self, element: Both<'db>, rival: Both<'db>) -> bool {
        let old = &mut self.pair.old;
        let (first, second) = (old.instances[element.old].name, old.instances[rival.old].name);
        // The output of a sensor may get the name of the variable that it shows.
        let prefixes = |id| old.instances[id].flags & (Flags::PARAMETER | Flags::CONSTANT);
        let is_connector = |id| {
            old.instances[id].view.is_some_and(|it| it.class.outline(old.db).restriction == Restriction::Connector)
        };
        if is_connector(rival.old) && !is_connector(element.old) && prefixes(element.old).is_empty() {
            return true;
        }
        let is_name = |side: Expression<'_>, name: Symbol| side.as_name().is_some_and(|it| *it.path() == [name]);
        let mut is_bound = |id, name| old.instances.binding(id).is_some_and(|(_, value)| is_name(value, name));
        if is_bound(element.old, second) || is_bound(rival.old, first) {
            return true;
        }
        let texts = old.instances.texts(old.instances.root);
        let sections = texts.iter().flat_map(|(_, class)| class.sections());
        let mut equations = sections.flat_map(ast::Section::equations).map(|it| it.node().find_all::<Expression<'_>>());
        let new_description = description(&self.pair.new, rival.new);
        equations.any(|sides| [first, second].iter().all(|&name| sides.clone().any(|side| is_name(side, name))))
            || (!new_description.is_empty() && description(old, element.old) == new_description)
    }
}

fn unit_relation<'db>(pair: &mut ClassPair<'_, 'db>, element: Both<'db>) -> UnitRelation {
    let (old, new) = pair.units(element);
    unit::relation(&old, &new)
}

fn description<'db>(evaluator: &Evaluator<'_, 'db>, id: InstanceId<'db>) -> String {
    let db = evaluator.db;
    let text = evaluator.instances.declared(id).and_then(|declared| {
        let definition = declared.place.definition;
        Some(
            class_tree(db, definition)?
                .description_text(declared.declaration.description()?, definition.text(db).source(db)),
        )
    });
    text.unwrap_or_default()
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
    if evaluator.enclosing_binding(id).is_some() {
        return value_code(evaluator, id);
    }
    let (layer, value) = evaluator.instances.binding_or_start(id)?;
    let code = on_one_line(layer.place.text(evaluator.db, value.node()));
    Some(match code.char_indices().nth(MAX_SHOWN_CHARS) {
        Some((end, _)) => format!("{}…", &code[..end]),
        None => code,
    })
}

fn value_code<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Option<String> {
    Some(ValueCode::of(&evaluator.assigned_value(id)?, None)?.spelled(&NamePath::default(), ""))
}

/// Code without its comments and line breaks.
pub(crate) fn on_one_line(code: &str) -> String {
    let mut line = String::new();
    let mut end = None;
    for token in moconv_lexer::significant_tokens(code) {
        if end.is_some_and(|end| end != token.range.start()) && !line.ends_with(['.', '(']) {
            line.push(' ');
        }
        line += &code[token.range];
        end = Some(token.range.end());
    }
    line
}
