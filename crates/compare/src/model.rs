//! Questions about the instances in a user's class, whose answers depend on the modifiers that the class gives them.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, ArgumentHolder, Expression};
use moconv_parser::{Flags, NamePath, Restriction};
use moconv_resolve::{Class, Db, View};

use crate::defaults::ChangedDefault;
use crate::evaluate::{Evaluator, Open};
use crate::instance::{InstanceId, Place};
use crate::pair::{Both, ClassPair};
use crate::relevance::{is_enabled, is_for_animation};
use crate::spelling::on_one_line;
use crate::term::Term;
use crate::versions::Versions;

/// One use of a class inside a user's class.
#[derive(Clone)]
pub enum Use<'db> {
    /// The instance at this path. The empty path is the user's class itself, with what it inherits.
    Instance(NamePath),
    /// A call, or a short class in a modification, with the construct that has its arguments.
    Detached(View<'db>, ArgumentHolder<'db>),
}

/// A user's class before and after its conversion.
pub struct ModelPair<'a, 'db> {
    pair: ClassPair<'a, 'db>,
}

impl<'a, 'db> ModelPair<'a, 'db> {
    /// If `is_closed`, the parameters of the class keep their values. Otherwise a model that uses it may set them.
    pub fn new(versions: &'a Versions<'db>, old: Class<'db>, new: Class<'db>, is_closed: bool) -> Self {
        Self { pair: ClassPair::new(versions, old, new, if is_closed { Open::Nothing } else { Open::UserParameters }) }
    }

    /// Whether an instance takes its value from `default`, gets another value by that, and may give another result.
    pub fn relies_on(&mut self, old: &Use<'db>, new: &Use<'db>, default: &ChangedDefault) -> bool {
        let pair = &mut self.pair;
        let Some((old, new)) = instance(&mut pair.old, old).zip(instance(&mut pair.new, new)) else { return false };
        let Some(value) = pair.descendants(Both { old, new }, &default.old_path, &default.new_path) else {
            return false;
        };
        if is_set_by_user(&mut pair.old, value.old) || is_set_by_user(&mut pair.new, value.new) {
            return false;
        }
        let variable = pair.old.instances[value.old].parent.zip(pair.new.instances[value.new].parent);
        let element = match variable.filter(|_| pair.old.instances[value.old].owner.is_none()) {
            Some((old, new)) if is_fixed(&mut pair.old, old) && is_fixed(&mut pair.new, new) => Both { old, new },
            Some(_) => return false,
            None => value,
        };
        pair.has_other_value(value, &default.formulas)
            && !pair.follows_its_inputs(value, &default.formulas)
            && pair.can_alter_result(element)
    }
}

fn instance<'db>(evaluator: &mut Evaluator<'_, 'db>, wanted: &Use<'db>) -> Option<InstanceId<'db>> {
    let place = root_place(evaluator)?;
    let instances = &mut evaluator.instances;
    match wanted {
        Use::Instance(path) => instances.descendant(instances.root, path),
        Use::Detached(view, holder) => Some(instances.detached(*view, *holder, place)),
    }
}

fn root_place<'db>(evaluator: &Evaluator<'_, 'db>) -> Option<Place<'db>> {
    let instances = &evaluator.instances;
    Some(instances.text_of(instances.root, instances[instances.root].view?.class)?.0)
}

fn is_set_by_user<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> bool {
    let of_record = evaluator.enclosing_binding(id).map(|(_, place)| place);
    let place = of_record.or_else(|| Some(evaluator.instances.binding_or_start(id)?.0.place));
    place.is_some_and(|place| !place.is_in_library(evaluator.db))
}

/// Whether the start value of a variable may be its initial value.
fn is_fixed<'db>(evaluator: &mut Evaluator<'_, 'db>, variable: InstanceId<'db>) -> bool {
    let fixed = evaluator.instances.child(variable, moconv_parser::Symbol::new("fixed"));
    let value = fixed.and_then(|fixed| evaluator.assigned_value(fixed));
    let is_false = |value: &Term| value.as_boolean() == Some(false);
    value.is_some_and(|it| !it.parts_of(crate::term::Head::Array).map_or(is_false(&it), |all| all.iter().all(is_false)))
}

/// Whether one end of a connect-equation is there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ConnectorState<'db> {
    On,
    Off(DisabledConnector<'db>),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisabledConnector<'db> {
    /// The path of the conditional component. It is the connector, or a component around it.
    pub path: NamePath,
    /// The class that declares that component.
    pub owner: Class<'db>,
    /// The class of the instance that has it.
    pub class: Class<'db>,
    /// The code of its condition.
    pub condition: String,
    /// Whether the user's code has given a value to something that the condition reads.
    pub is_chosen: bool,
    /// The parameter that turns it on, by its path from the user's class, and the value that does so.
    pub switch: Option<(NamePath, bool)>,
}

/// Evaluates the conditions of the connectors in one class.
pub struct Connectors<'db> {
    evaluator: Evaluator<'db, 'db>,
}

impl<'db> Connectors<'db> {
    pub fn new(db: &'db dyn Db, class: Class<'db>) -> Self {
        Self { evaluator: Evaluator::new(db, class, None, Open::Nothing) }
    }

    /// `path` is the name of the connector in the class.
    pub fn state(&mut self, path: &NamePath) -> ConnectorState<'db> {
        let evaluator = &mut self.evaluator;
        let mut id = evaluator.instances.root;
        let mut state = ConnectorState::On;
        for &name in path.iter() {
            let Some(child) = evaluator.instances.child(id, name) else { return ConnectorState::Unknown };
            id = child;
            evaluator.set_open(Open::Nothing);
            evaluator.has_read_user_code = false;
            match is_enabled(evaluator, id) {
                Some(true) => {}
                Some(false) if !is_for_animation(evaluator, id) => {
                    return disabled(evaluator, id).map_or(ConnectorState::Unknown, ConnectorState::Off);
                }
                _ => state = ConnectorState::Unknown,
            }
        }
        state
    }
}

fn disabled<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Option<DisabledConnector<'db>> {
    let is_chosen = evaluator.has_read_user_code;
    let declared = evaluator.instances.declared(id)?;
    let condition = declared.declaration.condition()?.expression()?;
    let switch = switch_of(condition).and_then(|(name, value)| {
        let switch = evaluator.instances.child(declared.place.instance, name.head())?;
        let instances = &mut evaluator.instances;
        let chain: Vec<_> = instances.with_parents(switch).collect();
        // The user's own class may modify its protected components.
        let inside = &chain[..chain.len().saturating_sub(2).max(1)];
        let is_settable = instances[switch].flags.contains(Flags::PARAMETER)
            && instances.restriction(switch) == Restriction::Type
            && !inside.iter().any(|&it| instances.is_final(it));
        is_settable.then(|| (instances.own_path(switch), value))
    });
    Some(DisabledConnector {
        path: evaluator.instances.own_path(id),
        owner: declared.place.class,
        class: evaluator.instances[declared.place.instance].view?.class,
        condition: on_one_line(declared.place.text(evaluator.db, condition.node())),
        is_chosen,
        switch,
    })
}

/// The parameter in a condition such as `on` or `not off`, and the value that makes the condition true.
fn switch_of(condition: Expression<'_>) -> Option<(ast::Name<'_>, bool)> {
    match condition {
        Expression::Name(name) if name.is_single_ident() => Some((name, true)),
        Expression::Parentheses(parentheses) => switch_of(parentheses.inner()?),
        Expression::Operation(operation) => match operation.as_prefix()? {
            (TokenKind::Not, operand) => switch_of(operand).map(|(name, value)| (name, !value)),
            _ => None,
        },
        _ => None,
    }
}
