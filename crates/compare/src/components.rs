//! Compares how two versions of a class declare and modify their own components and local classes.

use moconv_parser::ast::{self, Argument, ArgumentHolder};
use moconv_parser::{Flags, NamePath, Node, Restriction, Symbol};
use moconv_resolve::{Class, Member, Resolver, base_classes};

use crate::changed_code::{Changes, Version};
use crate::declared::as_declared;
use crate::defaults::ChangedDefault;
use crate::evaluate::{Evaluator, Open};
use crate::instance::{Declared, InstanceId, Place};
use crate::matching::has_other_statements;
use crate::pair::{Both, ClassPair};
use crate::parts::{MAX_PART_DEPTH, is_open_part};
use crate::relevance::{EFFECTIVE_ATTRIBUTES, can_alter_result, is_for_animation};
use crate::spelling::on_one_line;
use crate::term::{Head, Term};
use crate::versions::Formula;

/// Gives the changed defaults of a class. A caller that compares many classes keeps them.
pub type DefaultsOf<'a, 'db> = &'a dyn Fn(Class<'db>, Class<'db>) -> &'db [ChangedDefault];

/// Returns the types of the components, each in both versions.
pub(crate) fn compare_components<'db>(
    pair: &mut ClassPair<'_, 'db>,
    old: Class<'db>,
    new: Class<'db>,
    defaults_of: DefaultsOf<'_, 'db>,
    changes: &mut Changes<'_, 'db>,
) -> Vec<(Class<'db>, Class<'db>)> {
    let mut types = Vec::new();
    let roots = pair.roots();
    let mut comparer = Comparer { pair, changes };
    for element in comparer.pair.versions.elements(old, new).iter() {
        let pair = &mut *comparer.pair;
        let Some(both) = pair.descendants(roots, &[element.old], &element.new.name) else { continue };
        let flags = pair.old.instances[both.old].flags;
        if flags.intersects(Flags::CONSTANT | Flags::OUTER) || is_for_animation(&pair.old, both.old) {
            continue;
        }
        // A changed default concerns only the models that rely on it, and is found for those.
        let has_default = pair.has_default(both) && !element.is_inferred;
        let is_structured = pair.old.instances.restriction(both.old) != Restriction::Type;
        let views = pair.old.instances[both.old].view.zip(pair.new.instances[both.new].view);
        comparer.compare_declarations(both);
        if has_default {
            // The functions in the default are in use all the same.
            comparer.pair.old.assigned_value(both.old);
            comparer.pair.new.assigned_value(both.new);
        } else if flags.intersects(Flags::PARAMETER | Flags::INPUT) {
            comparer.compare_values(both, &[]);
        }
        let Some((old_view, new_view)) = views else { continue };
        let (old_db, new_db) = (comparer.pair.old.db, comparer.pair.new.db);
        let is_external = |base: &moconv_resolve::BaseClass<'db>| {
            base.class.predefined_name(old_db) == Some(moconv_parser::sym::ExternalObject)
        };
        if base_classes(old_db, old_view.class).classes.iter().any(is_external) {
            types.extend(
                constructor(&comparer.pair.old, old_view.class).zip(constructor(&comparer.pair.new, new_view.class)),
            );
        } else if !is_structured {
            comparer.compare_attributes(both);
        } else if !has_default {
            comparer.compare_modifiers(both);
            let Some((old_type, new_type)) =
                as_declared(old_db, old_view.class).zip(as_declared(new_db, new_view.class))
            else {
                continue;
            };
            let is_open = is_open_part(comparer.pair, both);
            for default in defaults_of(old_type, new_type).iter().filter(|it| !is_open || it.depth == MAX_PART_DEPTH) {
                if let Some(inner) = comparer.pair.descendants(both, &default.old_path, &default.new_path) {
                    comparer.compare_values(inner, &default.formulas);
                }
            }
            if !comparer.is_replaced(both, old_type, new_type, defaults_of) {
                types.push((old_type, new_type));
            }
        }
    }
    types
}

fn constructor<'db>(evaluator: &Evaluator<'_, 'db>, class: Class<'db>) -> Option<Class<'db>> {
    let resolver = Resolver::new(evaluator.db, class.package(evaluator.db));
    resolver.member(class.view(), moconv_parser::sym::constructor).found().and_then(Member::class)
}

/// Compares the classes that short classes such as `package Medium = Water` stand for, also in modifications.
pub(crate) fn compare_local_classes<'db>(pair: &mut ClassPair<'_, 'db>, changes: &mut Changes<'_, 'db>) {
    let (old, new) = (local_classes(&mut pair.old), local_classes(&mut pair.new));
    for local in &old {
        let mut namesakes = new.iter().filter(|other| other.name == local.name);
        if let Some(other) = namesakes.clone().next().filter(|_| namesakes.all(|other| other.base != local.base)) {
            changes.add(Version::Old, local.owner, format!("{} = {};", local.name, local.base));
            changes.add(Version::New, other.owner, format!("{} = {};", other.name, other.base));
        }
    }
}

struct LocalClass<'db> {
    name: Symbol,
    /// The last identifier of its base class, in the new version.
    base: Symbol,
    owner: Class<'db>,
}

fn local_classes<'db>(evaluator: &mut Evaluator<'_, 'db>) -> Vec<LocalClass<'db>> {
    let db = evaluator.db;
    let mut locals = Vec::new();
    for (place, class) in evaluator.instances.texts(evaluator.instances.root) {
        let nested = class.nested_classes().filter_map(|it| place.definition.nested(db, it.name()).syntax(db));
        let holders = class.declarations().map(|(_, it)| it.holder()).chain(class.base_modifications());
        let lists = holders.filter_map(ArgumentHolder::argument_list);
        for short in nested.chain(lists.flat_map(|list| list.node().descendants())) {
            if let Some(name) = short.base_name().filter(|_| short.restriction() != Restriction::Type)
                && let Some(base) = evaluator.resolve(place, name).class().found()
            {
                locals.push(LocalClass { name: short.name(), base: evaluator.note_class(base), owner: place.class });
            }
        }
    }
    locals
}

struct Comparer<'c, 'a, 'v, 'db> {
    pair: &'c mut ClassPair<'a, 'db>,
    changes: &'c mut Changes<'v, 'db>,
}

impl<'db> Comparer<'_, '_, '_, 'db> {
    /// Whether `differs` holds both with all names open, and with the inner values put in.
    fn really(&mut self, differs: impl Fn(&mut ClassPair<'_, 'db>) -> bool) -> bool {
        if !differs(self.pair) {
            return false;
        }
        self.pair.set_open(Open::Settable);
        let differs = differs(self.pair);
        self.pair.set_open(Open::Everything);
        differs
    }

    /// Whether a component has another class now, although its old class is still there. The two classes have then not
    /// changed, but the class around the component has, unless they compute the same.
    fn is_replaced(
        &mut self,
        component: Both<'db>,
        old: Class<'db>,
        new: Class<'db>,
        defaults_of: DefaultsOf<'_, 'db>,
    ) -> bool {
        let versions = self.pair.versions;
        if versions
            .successor(old)
            .is_none_or(|successor| successor.path(self.pair.new.db) == new.path(self.pair.new.db))
        {
            return false;
        }
        let is_connector = self.pair.new.instances.restriction(component.new) == Restriction::Connector;
        let differs = !is_connector && (has_other_statements(versions, old, new) || !defaults_of(old, new).is_empty());
        if differs {
            self.add_declarations(component);
        }
        differs
    }

    /// Compares the conditions, the sizes and the prefixes that change the equations.
    fn compare_declarations(&mut self, element: Both<'db>) {
        if self.really(|pair| have_other_forms(pair, element)) {
            self.add_declarations(element);
        }
    }

    fn add_declarations(&mut self, element: Both<'db>) {
        for (version, evaluator, id) in
            [(Version::Old, &self.pair.old, element.old), (Version::New, &self.pair.new, element.new)]
        {
            let Some(declared) = evaluator.instances.declared(id) else { continue };
            let text = |node: Node<'db>| on_one_line(declared.place.text(evaluator.db, node));
            let flags = declared.clause.flags();
            let prefix =
                [(Flags::FLOW, "flow "), (Flags::STREAM, "stream ")].into_iter().find(|it| flags.contains(it.0));
            let type_name = declared.clause.type_name().map(|name| text(name.node())).unwrap_or_default();
            let sizes = declared.declaration.subscripts().map(|it| text(it.node())).unwrap_or_default();
            let condition =
                declared.declaration.condition().map(|it| format!(" {}", text(it.node()))).unwrap_or_default();
            let code = format!(
                "{}{type_name} {}{sizes}{condition};",
                prefix.map_or("", |it| it.1),
                declared.declaration.name()
            );
            self.changes.add(version, declared.place.class, code);
        }
    }

    fn compare_attributes(&mut self, variable: Both<'db>) {
        let is_parameter = self.pair.old.instances[variable.old].flags.contains(Flags::PARAMETER);
        for name in EFFECTIVE_ATTRIBUTES.into_iter().filter(|&name| !is_parameter || name == "fixed") {
            if let Some(attribute) = self.pair.attributes(variable, name)
                && (name != "start" || self.may_need_start(variable, attribute))
            {
                self.compare_values(attribute, &[]);
            }
        }
    }

    /// Whether the two start values of a variable may differ in more than a guess for the solver.
    fn may_need_start(&mut self, variable: Both<'db>, start: Both<'db>) -> bool {
        self.pair.has_other_value(start, &[])
            && !(is_start_a_guess(&mut self.pair.old, variable.old, start.old)
                && is_start_a_guess(&mut self.pair.new, variable.new, start.new))
    }

    /// Compares every value that either version of the root gives to a part of a component.
    fn compare_modifiers(&mut self, component: Both<'db>) {
        let mut compared = Vec::new();
        for old in modified_parts(&mut self.pair.old, component.old) {
            let path = self.pair.old.instances[old].path.clone();
            if let Some(new) = self.pair.new.instances.descendant(self.pair.new.instances.root, &path) {
                compared.push(new);
                self.compare_values(Both { old, new }, &[]);
            }
        }
        for new in modified_parts(&mut self.pair.new, component.new).into_iter().filter(|it| !compared.contains(it)) {
            let path = self.pair.new.instances[new].path.clone();
            let inside = &path[self.pair.new.instances[component.new].path.len()..];
            let old = self.pair.old.instances.descendant(component.old, inside);
            if let Some(old) = old.filter(|&old| self.pair.old.instances[old].path == path) {
                self.compare_values(Both { old, new }, &[]);
            } else if self.really(|pair| overrides_default(&mut pair.new, new)) {
                self.changes.add_binding(Version::New, &mut self.pair.new, new);
            }
        }
    }

    fn compare_values(&mut self, part: Both<'db>, formulas: &[Formula]) {
        let instance = &self.pair.old.instances[part.old];
        let attribute = instance.owner.is_none().then_some(instance.name.as_str());
        if attribute.is_some_and(|name| !EFFECTIVE_ATTRIBUTES.contains(&name)) {
            return;
        }
        let parents = instance.parent.zip(self.pair.new.instances[part.new].parent);
        let element = parents.filter(|_| attribute.is_some()).map_or(part, |(old, new)| Both { old, new });
        let differs = |pair: &mut ClassPair<'_, 'db>| {
            let differs = match (attribute, pair.old.assigned_value(part.old), pair.new.assigned_value(part.new)) {
                (_, None, None) => false,
                (Some(name), Some(only), None) | (Some(name), None, Some(only)) => {
                    !is_usual(name, &only, pair, element)
                }
                (None, None, Some(_)) => !pair.old.instances[part.old].flags.contains(Flags::PARAMETER),
                _ => pair.has_other_value(part, formulas),
            };
            differs && (pair.old.open == Open::Everything || pair.can_alter_result(element))
        };
        if self.really(differs) {
            self.changes.add_binding(Version::Old, &mut self.pair.old, part.old);
            self.changes.add_binding(Version::New, &mut self.pair.new, part.new);
        }
    }
}

/// A start value that only the type gives is a guess, unless it is fixed or the variable has a memory.
fn is_start_a_guess<'db>(
    evaluator: &mut Evaluator<'_, 'db>,
    variable: InstanceId<'db>,
    start: InstanceId<'db>,
) -> bool {
    let instances = &mut evaluator.instances;
    let name = instances[variable].name;
    let fixed = instances.child(variable, Symbol::new("fixed"));
    let has_name = |node: Node<'db>| node.descendants().any(|ident: ast::Ident<'db>| ident.name() == name);
    let db = instances.db;
    let remembers = |&(place, class): &(Place<'db>, ast::Class<'db>)| {
        let is_memory = |call: &ast::Call<'db>| matches!(call.head().as_str(), "der" | "pre" | "previous");
        let calls = class.node().descendants().filter(is_memory).map(ast::Call::node);
        let branches = class.node().descendants().map(ast::Branches::node);
        calls.chain(branches.filter(|&it| place.text(db, it).starts_with("when"))).any(has_name)
    };
    instances.binding(start).is_none_or(|(layer, _)| layer.place.instance == variable)
        && fixed.is_none_or(|fixed| instances.binding(fixed).is_none())
        && !instances.texts(instances.root).iter().any(remembers)
}

fn have_other_forms<'db>(pair: &mut ClassPair<'_, 'db>, element: Both<'db>) -> bool {
    let form = |evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>| {
        let Declared { clause, declaration, place } = evaluator.instances.declared(id)?;
        let condition = declaration.condition().and_then(ast::Condition::expression);
        let condition = condition.map_or(Term::Boolean(true), |condition| evaluator.expression(place, condition));
        let sizes =
            declaration.subscripts().into_iter().chain(clause.subscripts()).flat_map(ast::Subscripts::dimensions);
        let sizes: Vec<Term> = sizes.map(|size| evaluator.expression(place, size)).collect();
        Some((clause.flags() & (Flags::FLOW | Flags::STREAM), condition, sizes))
    };
    let Some((old, new)) = form(&mut pair.old, element.old).zip(form(&mut pair.new, element.new)) else { return false };
    // Where a size is not a number, the value or the equations of the element show whether it has changed.
    let mut sizes = old.2.iter().zip(&new.2).filter_map(|(old, new)| old.as_number().zip(new.as_number()));
    old.0 != new.0 || !old.1.is_same(&new.1) || sizes.any(|(old, new)| old != new)
}

/// Whether a modifier turns on something that only the new version of a component has.
fn overrides_default<'db>(evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) -> bool {
    let Some(parent) = evaluator.instances[id].parent.filter(|_| evaluator.instances[id].owner.is_some()) else {
        return false;
    };
    let layers = evaluator.instances.layers(id);
    let mut of_its_class = layers.iter().filter(|layer| layer.place.instance == parent && layer.rest.is_empty());
    let default = of_its_class.find_map(|layer| Some(evaluator.expression(layer.place, layer.holder.value()?)));
    let is_default = default.zip(evaluator.assigned_value(id)).is_some_and(|(default, value)| default.is_same(&value));
    !is_default && can_alter_result(evaluator, id)
}

/// Whether an attribute has the value that it has without a modifier.
fn is_usual<'db>(attribute: &str, value: &Term, pair: &ClassPair<'_, 'db>, element: Both<'db>) -> bool {
    let is_parameter = pair.old.instances[element.old].flags.contains(Flags::PARAMETER);
    match value {
        Term::Apply(Head::Array, entries) => entries.iter().all(|entry| is_usual(attribute, entry, pair, element)),
        Term::Boolean(value) => *value == (attribute == "fixed" && is_parameter),
        Term::Literal(literal) => literal.as_str() == "default",
        _ => is_parameter || value.as_number() == Some(0.0),
    }
}

/// The instances inside a component to which the classes around it give a value.
fn modified_parts<'db>(evaluator: &mut Evaluator<'_, 'db>, component: InstanceId<'db>) -> Vec<InstanceId<'db>> {
    modified_paths(evaluator, component).iter().filter_map(|it| evaluator.instances.descendant(component, it)).collect()
}

pub(crate) fn modified_paths<'db>(evaluator: &mut Evaluator<'_, 'db>, component: InstanceId<'db>) -> Vec<NamePath> {
    fn collect(holder: ArgumentHolder<'_>, path: &NamePath, paths: &mut Vec<NamePath>) {
        if holder.value().is_some() && !path.is_empty() && !paths.contains(path) {
            paths.push(path.clone());
        }
        for argument in holder.arguments() {
            let inner = match argument {
                Argument::Modifier(modifier) => Some(modifier.holder()),
                Argument::Component(clause) => clause.first_declaration().map(ast::Declaration::holder),
                _ => None,
            };
            if let Some((inner, name)) = inner.zip(argument.element_path()) {
                collect(inner, &path.join(&name), paths);
            }
        }
    }
    let mut paths = Vec::new();
    for layer in evaluator.instances.layers(component).iter() {
        collect(layer.holder, &layer.rest, &mut paths);
    }
    paths
}
