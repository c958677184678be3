//! Finds the value of an instance, and decides whether its name stays open.

use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_resolve::{Class, Db, base_classes};

use crate::fold::{self};
use crate::instance::{InstanceId, Instances, Place};
use crate::term::{Head, Term};
use crate::versions::components;

use super::{Evaluator, MAX_DEPTH, Open, TOOL_LIBRARY};

/// A value with more parts than this stays a name, unless it is a table of literals.
const MAX_SIZE: usize = 400;

impl<'db> Evaluator<'_, 'db> {
    /// The value of an instance, or its name if it is open or has no value.
    pub(crate) fn value(&mut self, id: InstanceId<'db>) -> Term {
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        // A value that depends on itself finds the name.
        let name = self.name_of(id);
        self.values.insert(id, name.clone());
        if self.is_constant(id) {
            self.constants.push(id);
        }
        if self.is_open(id) {
            let Some(&(_, factor)) = self.factors.iter().find(|&&(scaled, _)| scaled == id) else { return name };
            let value = fold::scaled(1.0 / factor, name);
            self.values.insert(id, value.clone());
            return value;
        }
        let is_small = |value: &Term| value.size(MAX_SIZE) <= MAX_SIZE;
        let is_table = |value: &Term| value.size(MAX_SIZE * MAX_SIZE) <= MAX_SIZE * MAX_SIZE && value.is_constant();
        let value = self.assigned_value(id).filter(|value| is_small(value) || is_table(value)).unwrap_or(name);
        self.values.insert(id, value.clone());
        value
    }

    fn name_of(&self, id: InstanceId<'db>) -> Term {
        let instance = &self.instances[id];
        if instance.is_global { Term::Name(instance.path.clone()) } else { Term::Element(instance.path.clone()) }
    }

    /// The value that the modifiers give an instance, whether it is open or not.
    pub(crate) fn assigned_value(&mut self, id: InstanceId<'db>) -> Option<Term> {
        if self.depth >= MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let outer_loops = std::mem::take(&mut self.loop_variables);
        let value = stacker::maybe_grow(256 << 10, 4 << 20, || self.compute_value(id));
        self.loop_variables = outer_loops;
        self.depth -= 1;
        value
    }

    fn compute_value(&mut self, id: InstanceId<'db>) -> Option<Term> {
        if let Some((record, _)) = self.enclosing_binding(id) {
            let whole = self.assigned_value(record)?;
            let fields = &self.instances[id].path[self.instances[record].path.len()..];
            return Some(fields.iter().fold(whole, |record, &name| field_of(record, name)));
        }
        if let Some((layer, value)) = self.instances.binding_or_start(id) {
            self.has_read_user_code |= !layer.place.is_in_library(self.db);
            return Some(self.expression(layer.place, value));
        }
        (self.instances.restriction(id) == Restriction::Record).then(|| self.record(id))
    }

    /// The record around an instance that gets a value as a whole, if that value overrides the one of the instance.
    pub(crate) fn enclosing_binding(&mut self, id: InstanceId<'db>) -> Option<(InstanceId<'db>, Place<'db>)> {
        let depth = |instances: &Instances<'_, 'db>, place: Place<'db>| instances.with_parents(place.instance).count();
        self.instances[id].owner?;
        let own = self.instances.binding(id).map_or(usize::MAX, |(layer, _)| depth(&self.instances, layer.place));
        let enclosing: Vec<_> = self.instances.with_parents(id).skip(1).collect();
        enclosing.into_iter().rev().find_map(|record| {
            let (layer, _) = self.instances.binding(record)?;
            (depth(&self.instances, layer.place) < own).then_some((record, layer.place))
        })
    }

    /// The values of the fields of a record. Strings are left out, because they only describe the data.
    pub(super) fn record(&mut self, id: InstanceId<'db>) -> Term {
        let mut fields = Vec::new();
        for element in self.instances[id].view.map(|view| components(self.db, view.class)).unwrap_or_default() {
            if let Some(field) = self.instances.child(id, element.name)
                && let Some(value) = self.assigned_value(field).filter(|value| !matches!(value, Term::String(_)))
            {
                fields.push(Term::apply(Head::Named(self.instances[field].path.leaf()), [value]));
            }
        }
        let part = |name: &str| {
            fields.iter().find_map(|field| field.parts_of(Head::Named(Symbol::new(name)))?.first().cloned())
        };
        match (self.instances[id].view.is_some_and(|view| is_complex(self.db, view.class)), part("re"), part("im")) {
            (true, Some(re), Some(im)) => fold::complex(re, im),
            _ => Term::apply(Head::Record, fields),
        }
    }

    fn is_constant(&self, id: InstanceId<'db>) -> bool {
        self.instances.with_parents(id).any(|it| self.instances[it].flags.contains(Flags::CONSTANT))
    }

    fn is_open(&mut self, id: InstanceId<'db>) -> bool {
        let db = self.db;
        let chain: Vec<_> = self.instances.with_parents(id).collect();
        let flags: Flags = chain.iter().map(|&it| self.instances[it].flags).collect();
        let owner = self.instances[id].owner.map(|owner| owner.package(db));
        let is_of_tool = owner.is_some_and(|owner| owner.name(db).as_str() == TOOL_LIBRARY);
        if self.open == Open::Everything || (is_of_tool && !self.reads_tool_constants) {
            return true;
        }
        if self.instances[id].is_global || flags.contains(Flags::CONSTANT) {
            return false;
        }
        let [.., member_of_root, root] = chain[..] else { return false };
        let is_unset = self.unset.contains(&self.instances[member_of_root].name);
        let is_argument = flags.contains(Flags::INPUT) && self.instances.restriction(root) == Restriction::Function;
        if flags & (Flags::OUTER | Flags::INNER) == Flags::OUTER
            || !(flags.contains(Flags::PARAMETER) || (is_argument && is_unset))
        {
            return true;
        }
        let may_be_open = match self.open {
            Open::Settable => !is_unset,
            Open::UserParameters => owner.is_some_and(|owner| !owner.is_library(db)),
            Open::Everything | Open::Nothing => false,
        };
        may_be_open
            && self.instances[member_of_root].flags.contains(Flags::PARAMETER)
            && !self.instances.is_final(member_of_root)
    }
}

/// Whether a class is the `Complex` of the standard library. Its operators are taken to be the usual ones.
pub(super) fn is_complex<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    base_classes(db, class)
        .classes
        .iter()
        .any(|base| base.class.parent(db).is_none() && base.class.name(db).as_str() == "Complex")
}

fn field_of(record: Term, name: Symbol) -> Term {
    let field = record.parts_of(Head::Record).into_iter().flatten().find_map(|field| field.parts_of(Head::Named(name)));
    match (field, &record) {
        (Some([value]), _) => value.clone(),
        (_, Term::Element(path)) => Term::Element(path.child(name)),
        _ if let Some(part) = fold::part_of_complex(&record, name) => part,
        (_, Term::Apply(Head::Array, records)) => {
            Term::apply(Head::Array, records.iter().map(|it| field_of(it.clone(), name)))
        }
        (_, Term::Apply(Head::Record, _)) => Term::Name(name.into()),
        _ => Term::apply(Head::List, [record, Term::Name(NamePath::from(name))]),
    }
}
