//! The elements of a class that keep their place in a model's text and mean something else in the new version.

use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_resolve::Class;
use moconv_source::class_tree;

use crate::defaults::{ChangedDefault, changed_start, find_changed_defaults};
use crate::equations::equation_changes;
use crate::evaluate::{Evaluator, Open};
use crate::instance::InstanceId;
use crate::pair::{Both, ClassPair};
use crate::relevance::{Usage, is_for_animation, usage};
use crate::unit::{self, UnitRelation};
use crate::versions::{ElementPair, Versions};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ElementChanges {
    pub defaults: Vec<ChangedDefault>,
    pub units: Vec<ChangedUnit>,
    pub shared_names: Vec<SharedName>,
    /// For a type such as `Length`: its own unit. The element in it has no name.
    pub own_unit: Option<ChangedUnit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedUnit {
    /// The old name of the element.
    pub element: Symbol,
    pub new_element: NamePath,
    /// It is empty if the old version has no unit, and only the default shows the change.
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
    if finder.pair.old.instances.restriction(roots.old) == Restriction::Type {
        finder.check_type(roots);
    }
    let elements = versions.elements(old, new);
    for element in elements.iter() {
        let Some(both) = finder.pair.descendants(roots, &[element.old], &element.new.name) else { continue };
        if !element.is_inferred {
            find_changed_defaults(&mut finder.pair, both, &element.new.formulas, &mut finder.changes.defaults);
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
    /// The unit and the start value of a type are those of each variable that a model declares with it.
    fn check_type(&mut self, root: Both<'db>) {
        let (old, new) = self.pair.units(root);
        if let UnitRelation::Scaled { factor, offset } = unit::relation(&old, &new) {
            let (element, new_element, scale) = (Symbol::EMPTY, NamePath::default(), Some(Scale { factor, offset }));
            self.changes.own_unit =
                Some(ChangedUnit { element, new_element, old, new, scale, is_recomputed: false, is_settable: true });
        }
        self.changes.defaults.extend(changed_start(&mut self.pair, root));
    }

    fn check_unit(&mut self, element: Both<'db>, pair: &ElementPair) {
        let (old, new) = self.pair.units(element);
        let scale = match unit::relation(&old, &new) {
            UnitRelation::Same => match self.pair.implied_factor(element).filter(|_| pair.new.formulas.is_empty()) {
                Some(factor) => Some(Scale { factor, offset: 0.0 }),
                None => return,
            },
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
