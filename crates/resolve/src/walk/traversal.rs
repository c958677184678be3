//! Follows the grammar through one class, and reports each name and each modification that it meets.
//!
//! There is one function for each construct that needs special care. They are in one file because they call each other:
//! a modification holds expressions, and a call in an expression has a modification. The order of the reports decides
//! the order of diagnostics, so it must stay as it is.

use moconv_parser::ast::{self, ClassPart, ImportForm};
use moconv_parser::{Flags, NamePath, Node, Symbol, sym};
use moconv_source::ClassDef;

use super::local_scope::LocalScope;
use super::modifiers::{Level, ModifierResolver};
use super::visitor::{Modification, Reference, Role, Site, Visitor, Written};
use crate::answer::{Lookup, Resolved};
use crate::class::{Class, View};
use crate::lookup::Resolver;
use crate::mention::{MentionKind, mentions};

/// See [`Modification::replaces`].
type Replaces<'db> = Option<(View<'db>, NamePath)>;

pub(super) struct Traversal<'v, 'db> {
    resolver: Resolver<'db>,
    class: Class<'db>,
    scope: LocalScope<'db>,
    modifiers: ModifierResolver<'db>,
    visitor: &'v mut dyn Visitor<'db>,
    in_annotation: bool,
}

// Classes and their elements.
impl<'v, 'db> Traversal<'v, 'db> {
    pub(super) fn run(
        resolver: Resolver<'db>,
        class: Class<'db>,
        definition: ClassDef<'db>,
        syntax: ast::Class<'db>,
        visitor: &'v mut dyn Visitor<'db>,
    ) {
        let scope = LocalScope::new(resolver, class);
        let modifiers = ModifierResolver::new(resolver, class, syntax);
        let mut traversal = Self { resolver, class, scope, modifiers, visitor, in_annotation: false };
        if syntax.is(Flags::SHORT) {
            traversal.short_class(syntax, None);
        } else {
            traversal.long_class(syntax);
        }
        if syntax.is(Flags::MAY_HOLD_NAME) && traversal.visitor.wants_annotations() {
            traversal.mentions(definition);
        }
    }

    fn long_class(&mut self, class: ast::Class<'db>) {
        if class.is(Flags::EXTENDS) {
            let base = self.resolver.replaced(self.class).found();
            self.modification(Modification::new(Site::ClassExtends, class.holder(), None), base);
        } else if class.is(Flags::OPTIMIZATION) {
            // The names in `optimization M(objective = cost)` are attributes that Optimica defines.
            for attribute in class.holder().modifiers() {
                self.annotation_entry(ast::Argument::Modifier(attribute), None);
            }
        }
        self.class_parts(class);
    }

    fn short_class(&mut self, class: ast::Class<'db>, replaces: Replaces<'db>) {
        // An enumeration has no base name.
        if let Some(name) = class.base_name() {
            let site = if class.is(Flags::DER) { Site::Derivative } else { Site::ShortClass };
            let base = self.name(name, Role::Type);
            let mut modification = Modification::new(site, class.holder(), Some(&base));
            modification.replaces = replaces;
            self.modification(modification, base.resolved.class().found());
        }
        self.class_parts(class);
    }

    fn class_parts(&mut self, class: ast::Class<'db>) {
        for part in class.parts() {
            match part {
                ClassPart::Import(import) => self.import(import),
                ClassPart::Extends(extends) => self.extends(extends),
                ClassPart::Components(clause) => self.components(clause, self.replaced_by_element(clause)),
                ClassPart::Constraint(constraint) => self.constraint(constraint),
                ClassPart::Annotation(annotation) => self.annotation(annotation, None),
                // The node of a nested class holds only its `constrainedby` clause and the annotation of that.
                ClassPart::NestedClass(_)
                | ClassPart::Subscripts(_)
                | ClassPart::EnumerationLiteral(_)
                | ClassPart::Section(_)
                | ClassPart::External(_) => self.children(part.node()),
                // The caller has handled the base name and its modification.
                ClassPart::BaseName(_) | ClassPart::Arguments(_) | ClassPart::Ident(_) | ClassPart::Description(_) => {}
            }
        }
    }

    fn import(&mut self, import: ast::Import<'db>) {
        let Some(name) = import.name() else { return };
        let ImportForm::List(list) = import.form() else {
            self.reference(Written::Code(name), name.path(), Role::Import);
            return;
        };
        for item in list.items() {
            self.reference(Written::Listed(name, item), name.path().child(item.name()), Role::Import);
        }
    }

    fn extends(&mut self, extends: ast::Extends<'db>) {
        let Some(name) = extends.type_name() else { return };
        let path = name.path();
        let base = self.resolved_type(name, self.scope.resolve_base(&path, name.is_global()), path);
        let modification = Modification::new(Site::Extends, extends.holder(), Some(&base));
        self.modification(modification, base.resolved.class().found());
        if let Some(annotation) = extends.annotation() {
            self.annotation(annotation, None);
        }
    }

    fn constraint(&mut self, constraint: ast::Constraint<'db>) {
        let Some(name) = constraint.type_name() else { return };
        let type_name = self.name(name, Role::Type);
        let modification = Modification::new(Site::Constraint, constraint.holder(), Some(&type_name));
        self.modification(modification, type_name.resolved.class().found());
    }

    /// What an element such as `redeclare Pump pump;` replaces.
    fn replaced_by_element(&self, clause: ast::ComponentClause<'db>) -> Replaces<'db> {
        if !clause.is(Flags::REDECLARE) {
            return None;
        }
        Some((self.class.view(), clause.first_declaration()?.name().into()))
    }

    fn components(&mut self, clause: ast::ComponentClause<'db>, replaces: Replaces<'db>) {
        let Some(name) = clause.type_name() else { return };
        let type_name = self.type_of_components(name);
        let class = type_name.resolved.class().found();
        if let Some(subscripts) = clause.subscripts() {
            self.children(subscripts.node());
        }
        for declaration in clause.declarations() {
            let mut modification = Modification::new(Site::Component, declaration.holder(), Some(&type_name));
            modification.component_clause = Some(clause);
            modification.replaces = replaces.clone();
            self.modification(modification, class);
            self.rest_of_declaration(declaration, class);
        }
        if let Some(constraint) = clause.constraint() {
            self.constraint(constraint);
        }
        if let Some(annotation) = clause.annotation() {
            self.annotation(annotation, class);
        }
    }

    /// All but the modification: the dimensions, the value, the condition and the annotation.
    fn rest_of_declaration(&mut self, declaration: ast::Declaration<'db>, class: Option<Class<'db>>) {
        for part in declaration.node().children() {
            if let Some(annotation) = part.cast() {
                self.annotation(annotation, class);
            } else if part.cast::<ast::ArgumentList<'db>>().is_none() {
                self.children(part);
            }
        }
    }
}

// Modifications and annotations.
impl<'db> Traversal<'_, 'db> {
    /// Fills in a new modification of the class `modified`, and reports it after all that is inside it.
    fn modification(&mut self, mut modification: Modification<'_, 'db>, modified: Option<Class<'db>>) {
        let holder = modification.holder();
        let level = self.modifiers.top_level(&modification, modified);
        modification.view = level.view();
        modification.in_annotation = self.in_annotation;
        self.arguments(holder, level, &mut modification);
        if let Some(class) = holder.node().cast::<ast::Class<'db>>() {
            for input in class.derivative_inputs() {
                self.modifiers.add_derivative_input(input, modification.view, &mut modification.entries);
            }
        }
        self.visitor.modification(&modification);
    }

    fn arguments(&mut self, holder: ast::ArgumentHolder<'db>, level: Level<'db>, into: &mut Modification<'_, 'db>) {
        for argument in holder.arguments() {
            match argument {
                ast::Argument::Modifier(modifier) => {
                    let inner_level = self.modifiers.add_modifier(modifier, level, &mut into.entries);
                    for subscripts in modifier.name().into_iter().flat_map(ast::Name::subscripts) {
                        self.children(subscripts.node());
                    }
                    self.arguments(modifier.holder(), inner_level, into);
                    self.value_of(modifier);
                }
                ast::Argument::Component(clause) => {
                    let ident = clause.first_declaration().and_then(ast::Declaration::ident);
                    let replaces = self.named_element(argument, ident, level, into);
                    self.components(clause, replaces);
                }
                ast::Argument::Class(class) => {
                    let replaces = self.named_element(argument, class.ident(), level, into);
                    self.short_class(class, replaces);
                }
                ast::Argument::Break(removal) => {
                    self.named_element(argument, removal.ident(), level, into);
                    if let Some(connect) = removal.connect() {
                        self.connect(connect);
                    }
                }
                ast::Argument::ForIndex(_) | ast::Argument::Positional(_) => self.node(argument.node()),
            }
        }
    }

    /// Adds the entry for the element that a redeclaration or a `break` names, and returns where that element is.
    fn named_element(
        &self,
        argument: ast::Argument<'db>,
        ident: Option<ast::Ident<'db>>,
        level: Level<'db>,
        into: &mut Modification<'_, 'db>,
    ) -> Replaces<'db> {
        self.modifiers.add_element(argument, ident?, level, &mut into.entries);
        Some((into.view?, into.entries.last()?.path.clone()))
    }

    /// If the annotation belongs to a component, `component_type` is the type of that component.
    fn annotation(&mut self, annotation: ast::Annotation<'db>, component_type: Option<Class<'db>>) {
        if !self.visitor.wants_annotations() {
            return;
        }
        let was_in_annotation = std::mem::replace(&mut self.in_annotation, true);
        for entry in annotation.arguments() {
            // These two name libraries and versions, and nothing in the scope of the class.
            if !matches!(entry.node().name(), sym::uses | sym::conversion) {
                self.annotation_entry(entry, component_type);
            }
        }
        self.in_annotation = was_in_annotation;
    }

    /// The name of an entry, such as `Dialog`, is not looked up. Its values and redeclarations are.
    fn annotation_entry(&mut self, entry: ast::Argument<'db>, component_type: Option<Class<'db>>) {
        let modifier = match entry {
            ast::Argument::Modifier(modifier) => modifier,
            ast::Argument::Component(clause) => return self.components(clause, None),
            ast::Argument::Class(class) => return self.short_class(class, None),
            ast::Argument::Break(_) | ast::Argument::ForIndex(_) | ast::Argument::Positional(_) => return,
        };
        if modifier.head() == sym::choice && modifier.arguments().all(|argument| argument.as_modifier().is_some()) {
            // `choice(k = 1)` offers a modification of the component.
            self.modification(Modification::new(Site::Choice, modifier.holder(), None), component_type);
        } else {
            for argument in modifier.arguments() {
                // In `inverse(x = f(y))`, `x` is an input of the function that has the annotation.
                if modifier.head() == sym::inverse
                    && let Some(input) = argument.node().find()
                {
                    self.name(input, Role::Value);
                }
                self.annotation_entry(argument, component_type);
            }
        }
        self.value_of(modifier);
    }

    fn value_of(&mut self, modifier: ast::Modifier<'db>) {
        if let Some(value) = modifier.value() {
            self.node(value.node());
        }
    }
}

// Equations, statements and expressions.
impl<'db> Traversal<'_, 'db> {
    /// Any part of an equation, a statement or an expression. Most of them only hold other parts.
    fn node(&mut self, node: Node<'db>) {
        if node.is_leaf() {
            return;
        }
        if let Some(name) = node.cast::<ast::Name<'db>>() {
            // A name such as `FillPattern.Solid` is declared in no class.
            if !(self.in_annotation && is_graphical_literal(name)) {
                self.name(name, Role::Value);
            }
        } else if let Some((name, member)) = node.cast().and_then(ast::Parentheses::member_of_name) {
            for subscripts in name.subscripts() {
                self.children(subscripts.node());
            }
            self.reference(Written::Listed(name, member), name.path().child(member.name()), Role::Value);
        } else if let Some((call, member)) = node.cast().and_then(ast::Parentheses::member_of_call) {
            self.call(call, Some(member));
        } else if let Some(call) = node.cast() {
            self.call(call, None);
        } else if let Some(connect) = node.cast() {
            self.connect(connect);
        } else if let Some(annotation) = node.cast() {
            self.annotation(annotation, None);
        } else if let Some(constraint) = node.cast() {
            self.constraint(constraint);
        } else if let Some(named_argument) = node.cast() {
            self.value_of(named_argument);
        } else if can_have_loop_variables(node) {
            self.iteration(node);
        } else {
            self.children(node);
        }
    }

    fn children(&mut self, node: Node<'db>) {
        for child in node.children() {
            self.node(child);
        }
    }

    fn connect(&mut self, connect: ast::Connect<'db>) {
        for end in connect.ends() {
            self.name(end, Role::Connector);
        }
        if let Some(annotation) = connect.annotation() {
            self.annotation(annotation, None);
        }
    }

    /// Visits the ranges first, and then the rest with the loop variables in scope.
    fn iteration(&mut self, node: Node<'db>) {
        let outer_count = self.scope.loop_variables().len();
        for index in node.find_all::<ast::ForIndex<'db>>() {
            let mut range = None;
            match index.range() {
                Some(ast::Expression::Name(name)) => range = self.name(name, Role::Value).resolved.last().found(),
                Some(expression) => self.node(expression.node()),
                None => {}
            }
            self.scope.push_loop_variable(index.name(), range);
        }
        for child in node.children() {
            if child.cast::<ast::ForIndex<'db>>().is_none() {
                self.node(child);
            }
        }
        self.scope.truncate_loop_variables(outer_count);
    }

    /// `member` is the `c` in `(f(x)).c`.
    fn call(&mut self, call: ast::Call<'db>, member: Option<ast::Ident<'db>>) {
        let (Some(name), Some(arguments)) = (call.callee(), call.argument_list()) else { return };
        if self.in_annotation && is_annotation_record(name.head()) {
            return self.iteration(arguments.node());
        }
        let callee = match member {
            Some(member) => self.member_of_result(name, member),
            None => self.name(name, Role::Value),
        };
        // In PDEModelica's `pder(u, x)`, the `x` is a coordinate of the domain of `u`, and no name of the class.
        if callee.resolved.members.is_empty() && name.head().as_str() == "pder" {
            return arguments.node().children().take(1).for_each(|field| self.node(field));
        }
        let callee_view = callee.resolved.last().and_then(|member| self.resolver.view_of(member)).found();
        let class_with_inputs = callee_view.and_then(|view| self.modifiers.class_with_inputs(view.class));
        let is_reduction = arguments.indices().next().is_some();
        if class_with_inputs.is_none() || is_reduction {
            return self.iteration(arguments.node());
        }
        self.modification(Modification::new(Site::Call, call.holder(), Some(&callee)), class_with_inputs);
    }
}

// Names.
impl<'db> Traversal<'_, 'db> {
    /// Reports the names in the subscripts of `name`, and then `name` itself.
    fn name(&mut self, name: ast::Name<'db>, role: Role) -> Reference<'static, 'db> {
        for subscripts in name.subscripts() {
            self.children(subscripts.node());
        }
        self.reference(Written::Code(name), name.path(), role)
    }

    /// Reports `f` and `c` in `(f(x)).c` as one name, in which `c` is a member of the result. Returns `f` alone.
    fn member_of_result(&mut self, callee: ast::Name<'db>, member: ast::Ident<'db>) -> Reference<'static, 'db> {
        let resolved = self.scope.resolve(&callee.path(), callee.is_global());
        let Some(result) = resolved.class().found().and_then(|class| self.resolver.result_of(class)) else {
            return self.name(callee, Role::Value);
        };
        let found = self.resolver.member(result, member.name());
        let mut whole = Reference {
            written: Written::Listed(callee, member),
            path: callee.path().child(member.name()),
            is_global: callee.is_global(),
            role: Role::Value,
            resolved: resolved.clone(),
            in_annotation: self.in_annotation,
            loop_variables: &[],
        };
        whole.resolved.members.extend(found.found());
        whole.resolved.result = found.and_then(|_| Lookup::Found(()));
        self.visitor.reference(&whole);
        Reference { written: Written::Code(callee), path: callee.path(), resolved, ..whole }
    }

    fn type_of_components(&mut self, name: ast::Name<'db>) -> Reference<'static, 'db> {
        let path = name.path();
        let resolved = self.scope.resolve_type(&path, name.is_global());
        self.resolved_type(name, resolved, path)
    }

    /// Reports the name of a class that was looked up in a way of its own.
    fn resolved_type(
        &mut self,
        name: ast::Name<'db>,
        resolved: Resolved<'db>,
        path: NamePath,
    ) -> Reference<'static, 'db> {
        let reference = Reference {
            resolved,
            written: Written::Code(name),
            path,
            is_global: name.is_global(),
            role: Role::Type,
            in_annotation: self.in_annotation,
            loop_variables: &[],
        };
        self.visitor.reference(&reference);
        reference
    }

    fn mentions(&mut self, definition: ClassDef<'db>) {
        self.in_annotation = true;
        for mention in mentions(self.resolver.db, definition) {
            self.reference(Written::Text(mention), mention.path.clone(), Role::Mention);
        }
    }

    /// Resolves a name and reports it. The result lacks the loop variables, so that the walk can go on while it lives.
    fn reference(&mut self, written: Written<'db>, path: NamePath, role: Role) -> Reference<'static, 'db> {
        let is_global = match written {
            Written::Text(mention) => matches!(mention.kind, MentionKind::Link | MentionKind::LinkText),
            Written::Code(name) | Written::Listed(name, _) => role == Role::Import || name.is_global(),
        };
        let resolved = self.scope.resolve(&path, is_global);
        let in_annotation = self.in_annotation;
        let loop_variables = self.scope.loop_variables();
        let reference = Reference { written, path, is_global, role, resolved, in_annotation, loop_variables };
        self.visitor.reference(&reference);
        let Reference { path, resolved, .. } = reference;
        Reference { written, path, is_global, role, resolved, in_annotation, loop_variables: &[] }
    }
}

/// Whether `node` is a `for` loop, or can be like `{f(i) for i in 1:n}` or the arguments in `sum(x[i] for i in 1:n)`.
fn can_have_loop_variables(node: Node<'_>) -> bool {
    node.cast::<ast::ForLoop<'_>>().is_some()
        || node.cast::<ast::Array<'_>>().is_some()
        || node.cast::<ast::ArgumentList<'_>>().is_some()
}

fn is_graphical_literal(name: ast::Name<'_>) -> bool {
    name.head().is_graphical_enumeration() && name.path().leaf().is_graphical_literal()
}

/// Whether `name` is one of the records for graphics and figures, which the language provides inside annotations.
fn is_annotation_record(name: Symbol) -> bool {
    name.is_graphical_function() || matches!(name, sym::Figure | sym::Plot | sym::Curve | sym::Axis)
}
