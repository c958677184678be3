//! One class in both versions, with an evaluator for each. It answers whether an element has kept its value.

use std::f64::consts::PI;

use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, NamePath, Restriction, Symbol, Tree, parse_modifier};
use moconv_resolve::Class;

use crate::evaluate::{Evaluator, Open};
use crate::fold::{self, Factors};
use crate::instance::{InstanceId, Naming};
use crate::numbers::numbers;
use crate::relevance::can_alter_result;
use crate::term::{Head, Term, is_same_number};
use crate::unit::{self, UnitRelation};
use crate::versions::{Formula, Versions};

pub(crate) struct ClassPair<'a, 'db> {
    pub(crate) versions: &'a Versions<'db>,
    pub(crate) old: Evaluator<'a, 'db>,
    pub(crate) new: Evaluator<'a, 'db>,
}

/// One element in both versions.
#[derive(Clone, Copy)]
pub(crate) struct Both<'db> {
    pub(crate) old: InstanceId<'db>,
    pub(crate) new: InstanceId<'db>,
}

impl<'a, 'db> ClassPair<'a, 'db> {
    pub(crate) fn new(versions: &'a Versions<'db>, old: Class<'db>, new: Class<'db>, open: Open) -> Self {
        Self {
            versions,
            old: Evaluator::new(versions.old_db, old, Some(Naming { versions, new_root: new }), open),
            new: Evaluator::new(versions.new.db, new, None, open),
        }
    }

    pub(crate) fn set_open(&mut self, open: Open) {
        self.old.set_open(open);
        self.new.set_open(open);
    }

    pub(crate) fn roots(&self) -> Both<'db> {
        Both { old: self.old.instances.root, new: self.new.instances.root }
    }

    pub(crate) fn descendants(&mut self, start: Both<'db>, old: &[Symbol], new: &[Symbol]) -> Option<Both<'db>> {
        let old = self.old.instances.descendant(start.old, old)?;
        Some(Both { old, new: self.new.instances.descendant(start.new, new)? })
    }

    pub(crate) fn attributes(&mut self, element: Both<'db>, name: &str) -> Option<Both<'db>> {
        let name = [Symbol::new(name)];
        self.descendants(element, &name, &name)
    }

    pub(crate) fn can_alter_result(&mut self, element: Both<'db>) -> bool {
        can_alter_result(&mut self.old, element.old) || can_alter_result(&mut self.new, element.new)
    }

    /// The `unit` attributes. A missing one is empty.
    pub(crate) fn units(&mut self, element: Both<'db>) -> (String, String) {
        let Some(unit) = self.attributes(element, "unit") else { return Default::default() };
        let text =
            |value: Option<Term>| if let Some(Term::String(text)) = value { text.to_string() } else { String::new() };
        (text(self.old.assigned_value(unit.old)), text(self.new.assigned_value(unit.new)))
    }

    /// The old value of an element, as the new version must have it. `None` if it had none.
    pub(crate) fn converted_value(&mut self, element: Both<'db>, formulas: &[Formula]) -> Option<Term> {
        let value = self.old.assigned_value(element.old)?;
        if !formulas.is_empty() {
            return Some(formulas.iter().fold(value, |value, formula| self.apply(formula, element, &value)));
        }
        let (old_unit, new_unit) = self.units(element);
        Some(match unit::relation(&old_unit, &new_unit) {
            UnitRelation::Scaled { factor, offset } if value.is_constant() => {
                fold::shifted(offset, fold::scaled(factor, value))
            }
            _ => value,
        })
    }

    /// The factor by which a default has grown, if the element has gained a unit and that factor is one between units.
    ///
    /// `Real power=180 "in MW"` becomes `Power power=180e6`. Nothing else shows that 180 no longer means 180 MW.
    pub(crate) fn implied_factor(&mut self, element: Both<'db>) -> Option<f64> {
        let (old_unit, new_unit) = self.units(element);
        if !old_unit.is_empty() || matches!(new_unit.as_str(), "" | "1") {
            return None;
        }
        let old = self.old.assigned_value(element.old)?.as_number()?;
        let new = self.new.assigned_value(element.new)?.as_number().filter(|&new| new != 0.0)?;
        let factors = if new_unit == "rad" { &[PI / 180.0][..] } else { &[1e3, 1e6] };
        factors.iter().copied().find(|factor| is_same_number(old * factor, new))
    }

    /// Whether the old default gives the new value if the parameters that it reads have their new values. The cause of
    /// a difference then lies in those.
    pub(crate) fn follows_its_inputs(&mut self, element: Both<'db>, formulas: &[Formula]) -> bool {
        let Some((layer, code)) = self.old.instances.binding_or_start(element.old) else { return false };
        let open = self.old.open;
        self.old.set_open(open);
        for name in code.node().descendants::<ast::Name<'db>>() {
            let resolved = self.old.resolve(layer.place, name);
            if let Some(input) = self.old.locate(layer.place, name, &resolved)
                && !self.old.instances[input].is_global
                && self.is_settable(input)
                && let Some(new) =
                    self.new.instances.descendant(self.new.instances.root, &self.old.instances[input].path)
            {
                self.old.assume(input, self.new.value(new));
            }
        }
        let follows = !self.has_other_value(element, formulas);
        self.old.set_open(open);
        follows
    }

    /// Whether an element that had a value has another one now, or none.
    pub(crate) fn has_other_value(&mut self, element: Both<'db>, formulas: &[Formula]) -> bool {
        let Some(converted) = self.converted_value(element, formulas) else { return false };
        let Some(new) = self.new.assigned_value(element.new) else { return true };
        // A value that is taken from another element follows when that one is scaled.
        let follows = |old: Term| !old.is_constant() && old.is_same(&new);
        !converted.is_same(&new) && !self.old.assigned_value(element.old).is_some_and(follows)
    }

    /// Whether a model can give a value to a component of the root, in the old version.
    pub(crate) fn is_settable(&mut self, id: InstanceId<'db>) -> bool {
        let instances = &mut self.old.instances;
        let is_field = instances[id].parent.is_some_and(|it| instances.restriction(it) == Restriction::Record);
        let flags = instances[id].flags;
        (is_field || flags.intersects(Flags::PARAMETER | Flags::INPUT))
            && !flags.intersects(Flags::OUTER | Flags::CONSTANT)
            && !instances.is_final(id)
    }

    /// Whether the value of a component is a default. So is a final value that a model can set in the new version.
    pub(crate) fn has_default(&mut self, element: Both<'db>) -> bool {
        let is_parameter =
            |flags: Flags| flags & (Flags::PARAMETER | Flags::PROTECTED | Flags::OUTER) == Flags::PARAMETER;
        self.is_settable(element.old)
            || (is_parameter(self.old.instances[element.old].flags)
                && is_parameter(self.new.instances[element.new].flags)
                && !self.new.instances.is_final(element.new))
    }

    /// Makes the old code read `volume*1000` for `litres`, if a rule sets `volume=%litres%/1000`.
    pub(crate) fn undo_scaling_rules(&mut self, old: Class<'db>, new: Class<'db>) {
        for element in self.versions.elements(old, new).iter().filter(|it| !it.new.formulas.is_empty()) {
            let Some(both) = self.descendants(self.roots(), &[element.old], &element.new.name) else { continue };
            let mut converted = |value: Term| {
                element.new.formulas.iter().fold(value, |value, formula| self.apply(formula, both, &value))
            };
            let any_value = Term::Element(element.old.into());
            if let Some(factor) = converted(Term::Number(1.0)).as_number().filter(|factor| factor.is_normal())
                && converted(any_value.clone()).is_same(&fold::scaled(factor, any_value))
            {
                self.old.factors.push((both.old, factor));
            }
        }
    }

    fn apply(&mut self, formula: &Formula, element: Both<'db>, value: &Term) -> Term {
        let fragment = parse_modifier(&formula.modifier);
        let Some(expression) = fragment.argument().and_then(ast::Argument::value) else { return value.clone() };
        FormulaReader { pair: self, formula, tree: &fragment.tree, element, value }.term(expression)
    }
}

/// Evaluates the formula of a rule. Its other placeholders stand for the old values of the elements beside its own.
struct FormulaReader<'r, 'a, 'db> {
    pair: &'r mut ClassPair<'a, 'db>,
    formula: &'r Formula,
    tree: &'r Tree,
    element: Both<'db>,
    value: &'r Term,
}

impl FormulaReader<'_, '_, '_> {
    fn term(&mut self, expression: Expression<'_>) -> Term {
        let mut parts = |node: moconv_parser::Node<'_>| node.find_all().map(|it| self.term(it)).collect::<Vec<_>>();
        match expression {
            Expression::Call(call) => {
                let arguments = call.argument_list().map(|list| parts(list.node())).unwrap_or_default();
                fold::built_in(call.callee().map_or(Symbol::EMPTY, |name| name.path().leaf()), arguments)
            }
            Expression::Array(array) => Term::apply(Head::Array, parts(array.node())),
            Expression::Name(name) => self.name(&name.path()).unwrap_or_else(|| Term::Name(name.path().leaf().into())),
            Expression::Boolean(literal) => Term::Boolean(literal.value()),
            Expression::Number(_) | Expression::Unparsed(_) => {
                numbers(&self.formula.modifier[self.tree.range(expression.id())])
            }
            Expression::Operation(operation) => fold::operation(operation, Factors::Unordered, |it| self.term(it)),
            Expression::If(conditional) => fold::conditional(conditional, |it| self.term(it)),
            Expression::Parentheses(parentheses) if let Some(inner) = parentheses.inner() => self.term(inner),
            _ => Term::apply(Head::List, []),
        }
    }

    fn name(&mut self, path: &NamePath) -> Option<Term> {
        if path.head() == self.formula.input {
            return Some(self.value.clone());
        }
        if let Some(other) = path.head().as_str().strip_prefix("'%").and_then(|it| it.strip_suffix("%'")) {
            let old = &mut self.pair.old;
            let other = old.instances.descendant(old.instances[self.element.old].parent?, &NamePath::parse(other)?)?;
            return Some(old.value(other));
        }
        let owner = self.pair.versions.new.in_libraries(path.parent()).class().found()?;
        let new = &mut self.pair.new;
        if owner.outline(new.db).is(Flags::ENUMERATION) {
            return Some(Term::Literal(path.leaf()));
        }
        let package = new.instances.package(owner.view());
        let constant = new.instances.child(package, path.leaf())?;
        Some(new.value(constant))
    }
}
