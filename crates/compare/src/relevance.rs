//! Decides whether the value of an element can alter the result of a simulation.
//!
//! It cannot if it serves only graphics and animation, or if it is read only in parts that are switched off.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, Argument, ArgumentHolder, Expression};
use moconv_parser::{Flags, NamePath, Node, Restriction, Symbol};
use moconv_resolve::{Class, Db, base_classes};

use crate::evaluate::Evaluator;
use crate::instance::{InstanceId, Place};

/// The attributes that change a result. The others describe a variable, or only help a solver.
pub(crate) const EFFECTIVE_ATTRIBUTES: [&str; 3] = ["start", "fixed", "stateSelect"];

/// By the convention of the standard library, the classes in packages with these names only draw.
const DRAWING_PACKAGES: [&str; 2] = ["Visualizers", "Animation"];

/// How many elements are followed from one. If that is not enough, the element counts as effective.
const MAX_FOLLOWED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Usage {
    /// The classes around it never name it. Other models may still read it.
    None,
    Harmless,
    Effective,
}

pub(crate) fn can_alter_result<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> bool {
    Search { evaluator, followed: Vec::new() }.is_effective(id)
}

pub(crate) fn usage<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Usage {
    Search { evaluator, followed: vec![id] }.usage(id)
}

/// Whether an instance, or one around it, is declared for animation alone.
pub(crate) fn is_for_animation<'db>(evaluator: &Evaluator<'_, 'db>, id: InstanceId<'db>) -> bool {
    let Evaluator { db, ref instances, .. } = *evaluator;
    instances.with_parents(id).any(|id| {
        let Some(declared) = instances.declared(id) else { return false };
        let annotations = declared.declaration.annotation().into_iter().chain(declared.clause.annotation());
        let dialogs = annotations.flat_map(ast::Annotation::modifiers).filter(|it| it.head().as_str() == "Dialog");
        let mut tabs =
            dialogs.flat_map(ast::Modifier::modifiers).filter(|it| matches!(it.head().as_str(), "tab" | "group"));
        speaks_of_animation(instances[id].name.as_str())
            || instances[id].view.is_some_and(|view| only_draws(db, view.class))
            || declared.declaration.condition().and_then(ast::Condition::expression).is_some_and(needs_animation)
            || tabs.any(|tab| speaks_of_animation(declared.place.text(db, tab.node())))
    })
}

/// Whether a class is one of the shapes of an animation.
pub fn only_draws<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    let mut enclosing = std::iter::successors(class.parent(db), |scope| scope.class.parent(db));
    let is_drawing = |class: Class<'db>| DRAWING_PACKAGES.contains(&class.name(db).as_str());
    let is_short = class.outline(db).is(Flags::SHORT);
    enclosing.any(|scope| is_drawing(scope.class) && scope.class.package(db).is_library(db))
        || (is_short
            && base_classes(db, class)
                .inherited()
                .iter()
                .any(|it| it.class.parent(db).is_some_and(|it| is_drawing(it.class))))
}

fn speaks_of_animation(text: &str) -> bool {
    text.contains("animat") || text.contains("Animat")
}

/// Whether a condition is false without animation, as `world.enableAnimation and showAxes` is.
fn needs_animation(condition: Expression<'_>) -> bool {
    match condition {
        Expression::Name(name) => speaks_of_animation(name.path().leaf().as_str()),
        Expression::Parentheses(parentheses) => parentheses.inner().is_some_and(needs_animation),
        Expression::Operation(all) if all.operators().all(|it| it.token() == TokenKind::And) => {
            all.operands().any(needs_animation)
        }
        _ => false,
    }
}

/// Whether the condition of an instance is true. An instance without a condition is always there.
pub(crate) fn is_enabled<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> Option<bool> {
    if !evaluator.instances[id].flags.contains(Flags::CONDITIONAL) {
        return Some(true);
    }
    let declared = evaluator.instances.declared(id)?;
    evaluator.expression(declared.place, declared.declaration.condition()?.expression()?).as_boolean()
}

/// Whether an instance is an array without entries.
fn is_empty<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> bool {
    evaluator.instances.declared(id).is_some_and(|declared| {
        let mut sizes = declared.declaration.subscripts().into_iter().flat_map(ast::Subscripts::dimensions);
        sizes.any(|size| evaluator.expression(declared.place, size).as_number() == Some(0.0))
    })
}

struct Search<'e, 'a, 'db> {
    evaluator: &'e mut Evaluator<'a, 'db>,
    followed: Vec<InstanceId<'db>>,
}

/// The name that is searched, as the code at one place spells it.
#[derive(Clone, Copy)]
struct Wanted<'p, 'db> {
    place: Place<'db>,
    path: &'p [Symbol],
}

impl Wanted<'_, '_> {
    fn is_named_in(self, node: Node<'_>) -> bool {
        node.descendants().any(|name| self.is(name))
    }

    /// A part of the element counts, and so does a record that holds it.
    fn is(self, name: ast::Name<'_>) -> bool {
        name.head() == self.path[0] && name.idents().zip(self.path).all(|(ident, &part)| ident.name() == part)
    }
}

impl<'db> Search<'_, '_, 'db> {
    fn is_effective(&mut self, id: InstanceId<'db>) -> bool {
        if self.followed.contains(&id) || self.is_inactive(id) {
            return false;
        }
        self.followed.push(id);
        if self.followed.len() > MAX_FOLLOWED {
            return true;
        }
        let is_first = self.followed.len() == 1;
        let usage = self.usage(id);
        let instances = &self.evaluator.instances;
        let is_shared =
            |it| instances[it].flags.contains(Flags::INNER) || instances.restriction(it) == Restriction::Record;
        let is_data = instances.with_parents(id).any(is_shared);
        let flags: Flags = instances.with_parents(id).map(|it| instances[it].flags).collect();
        match usage {
            // A value that is handed to a part which ignores it has reached its end.
            Usage::None => !flags.contains(Flags::PROTECTED) && (is_first || is_data),
            Usage::Harmless => flags.intersects(Flags::INNER | Flags::OUTPUT),
            Usage::Effective => true,
        }
    }

    fn is_inactive(&mut self, id: InstanceId<'db>) -> bool {
        let chain: Vec<_> = self.evaluator.instances.with_parents(id).collect();
        is_for_animation(self.evaluator, id)
            || chain.into_iter().any(|it| is_enabled(self.evaluator, it) == Some(false) || is_empty(self.evaluator, it))
    }

    fn usage(&mut self, id: InstanceId<'db>) -> Usage {
        let path = self.evaluator.instances.own_path(id);
        let owners: Vec<_> = self.evaluator.instances.with_parents(id).skip(1).collect();
        let mut usage = Usage::None;
        for (distance, owner) in owners.into_iter().enumerate() {
            for (place, syntax) in self.evaluator.instances.texts(owner) {
                let wanted = Wanted { place, path: &path[path.len() - distance - 1..] };
                usage = usage.max(self.usage_in_class(wanted, syntax));
                if usage == Usage::Effective {
                    return usage;
                }
            }
        }
        usage
    }

    fn usage_in_class(&mut self, wanted: Wanted<'_, 'db>, class: ast::Class<'db>) -> Usage {
        let mut usage = Usage::None;
        for part in class.parts().filter(|part| wanted.is_named_in(part.node())) {
            usage = usage.max(match part {
                ast::ClassPart::Components(clause) => self.usage_in_clause(wanted, clause, &NamePath::default()),
                ast::ClassPart::Extends(extends) => {
                    self.usage_in_holder(wanted, extends.holder(), &NamePath::default())
                }
                ast::ClassPart::Arguments(_) => self.usage_in_holder(wanted, class.holder(), &NamePath::default()),
                ast::ClassPart::Section(_) | ast::ClassPart::External(_) | ast::ClassPart::Annotation(_) => {
                    self.usage_in_code(wanted, part.node())
                }
                _ => Usage::None,
            });
        }
        // A local class, such as a medium, can take the value too.
        let instances = &self.evaluator.instances;
        let nested = class.nested_classes().map(|it| wanted.place.definition.nested(instances.db, it.name()));
        let mut local_classes = nested.filter_map(|definition| definition.syntax(instances.db));
        let is_passed_on = |local: ast::Class<'db>| {
            local.node().descendants().filter_map(ast::Binding::value).any(|value| wanted.is_named_in(value.node()))
        };
        if local_classes.any(is_passed_on) { Usage::Effective } else { usage }
    }

    fn usage_in_clause(
        &mut self,
        wanted: Wanted<'_, 'db>,
        clause: ast::ComponentClause<'db>,
        owner: &NamePath,
    ) -> Usage {
        let mut usage = Usage::None;
        for declaration in clause.declarations() {
            let path = owner.child(declaration.name());
            let dimensions = clause.subscripts().into_iter().chain(declaration.subscripts()).map(ast::Subscripts::node);
            let mut structure = dimensions.chain(declaration.condition().map(ast::Condition::node));
            if structure.any(|node| wanted.is_named_in(node)) {
                let instance = self.evaluator.instances.descendant(wanted.place.instance, &path);
                let is_drawn = instance.is_some_and(|it| is_for_animation(self.evaluator, it));
                usage = usage.max(if is_drawn { Usage::Harmless } else { Usage::Effective });
            }
            for holder in std::iter::once(declaration.holder()).chain(clause.constraint().map(ast::Constraint::holder))
            {
                usage = usage.max(self.usage_in_holder(wanted, holder, &path));
            }
            if let Some(annotation) = declaration.annotation() {
                usage = usage.max(self.usage_in_code(wanted, annotation.node()));
            }
        }
        usage
    }

    /// `holder` modifies the element at `path`.
    fn usage_in_holder(&mut self, wanted: Wanted<'_, 'db>, holder: ArgumentHolder<'db>, path: &NamePath) -> Usage {
        let mut usage = holder.value().map_or(Usage::None, |value| self.usage_in_value(wanted, value, path));
        for argument in holder.arguments().filter(|argument| wanted.is_named_in(argument.node())) {
            usage = usage.max(match argument {
                Argument::Modifier(it) => self.usage_in_holder(wanted, it.holder(), &path.join(&it.path())),
                Argument::Component(clause) => self.usage_in_clause(wanted, clause, path),
                other => self.usage_in_code(wanted, other.node()),
            });
        }
        usage
    }

    /// `value` is given to the element at `path`, so it matters as much as that element does.
    fn usage_in_value(&mut self, wanted: Wanted<'_, 'db>, value: Expression<'db>, path: &NamePath) -> Usage {
        let usage = self.usage_in_code(wanted, value.node());
        if usage != Usage::Effective {
            return usage;
        }
        let instances = &mut self.evaluator.instances;
        let Some(mut target) = instances.descendant(wanted.place.instance, path) else { return usage };
        let is_overridden = instances
            .binding(target)
            .is_some_and(|(layer, used)| used.id() != value.id() || layer.place.definition != wanted.place.definition);
        if is_overridden {
            return Usage::Harmless;
        }
        if instances[target].owner.is_none() {
            if !EFFECTIVE_ATTRIBUTES.contains(&path.leaf().as_str()) {
                return Usage::Harmless;
            }
            target = instances[target].parent.unwrap_or(target);
        }
        let has_own_life = !instances[target].flags.intersects(Flags::PARAMETER | Flags::CONSTANT | Flags::PROTECTED);
        let is_effective = if has_own_life { !self.is_inactive(target) } else { self.is_effective(target) };
        if is_effective { Usage::Effective } else { Usage::Harmless }
    }

    /// For equations, statements and expressions. A branch that is never taken is harmless.
    fn usage_in_code(&mut self, wanted: Wanted<'_, 'db>, node: Node<'db>) -> Usage {
        if !wanted.is_named_in(node) {
            return Usage::None;
        }
        if node.cast::<ast::Annotation<'db>>().is_some() {
            return Usage::Harmless;
        }
        if let Some(argument) = node.cast::<ast::Modifier<'db>>() {
            let parts = argument
                .argument_list()
                .map(ast::ArgumentList::node)
                .into_iter()
                .chain(argument.binding().map(ast::Binding::node));
            return parts.map(|part| self.usage_in_code(wanted, part)).max().unwrap_or(Usage::None);
        }
        if node.cast().is_some_and(|name| wanted.is(name)) {
            return Usage::Effective;
        }
        let is_choice = node.cast::<ast::IfExpression<'db>>().is_some() || node.cast::<ast::Branches<'db>>().is_some();
        if is_choice {
            return self.usage_in_branches(wanted, node);
        }
        node.children().map(|child| self.usage_in_code(wanted, child)).max().unwrap_or(Usage::None)
    }

    fn usage_in_branches(&mut self, wanted: Wanted<'_, 'db>, node: Node<'db>) -> Usage {
        let mut usage = Usage::None;
        let (mut is_taken, mut is_decided) = (true, false);
        for (tokens, child) in self.evaluator.children_with_tokens(wanted.place, node) {
            let is_condition = matches!(tokens.last(), Some(TokenKind::If | TokenKind::Elseif));
            if is_condition || tokens.contains(&TokenKind::Else) {
                is_taken = !is_decided;
            }
            let own = self.usage_in_code(wanted, child);
            usage = usage.max(if is_taken { own } else { own.min(Usage::Harmless) });
            if is_condition && let Some(condition) = child.cast() {
                let value = self.evaluator.expression(wanted.place, condition).as_boolean();
                is_taken &= value != Some(false);
                is_decided |= value == Some(true);
            }
        }
        usage
    }
}
