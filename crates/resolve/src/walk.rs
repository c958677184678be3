//! Goes through one class, without its nested classes, and resolves every name in it.

mod visitor;

use moconv_parser::{Flags, Kind, NamePath, Node, Restriction, Symbol, sym};
use rustc_hash::FxHashMap;

pub use self::visitor::{Entry, Modification, Reference, Role, Site, Visitor, Written};
use crate::class::{Class, Definition, Scope, View};
use crate::inheritance::base_classes;
use crate::lookup::{First, Route};
use crate::member::{Lookup, Member, Resolver, Target};
use crate::mention::{MentionKind, mentions};
use crate::outline::Outliner;

/// Reports every name and every modification of `class` to `visitor`, and stores nothing.
///
/// The class may be in any file: like [`Class::syntax`], this records that the file was read. If you need only the
/// names, and may ask for the same class again, use the cached query [`crate::references`].
pub fn walk<'db>(resolver: Resolver<'db>, class: Class<'db>, visitor: &mut dyn Visitor<'db>) {
    if let Some((definition, syntax)) = class.syntax(resolver.db) {
        walk_syntax(resolver, class, definition, syntax.node(), visitor);
    }
}

/// Like [`walk`], but records no read. It is for the class that a per-class pass such as `plan` or `verify` is
/// working on; see [`Class::own_syntax`].
pub fn walk_own<'db>(resolver: Resolver<'db>, class: Class<'db>, visitor: &mut dyn Visitor<'db>) {
    if let Some((definition, syntax)) = class.own_syntax(resolver.db) {
        walk_syntax(resolver, class, definition, syntax.node(), visitor);
    }
}

fn walk_syntax<'db>(
    resolver: Resolver<'db>,
    class: Class<'db>,
    definition: moconv_source::ClassDef<'db>,
    root: Node<'db>,
    visitor: &mut dyn Visitor<'db>,
) {
    let mut walker = Walker {
        resolver,
        scope: class.scope(),
        outliner: Outliner::new(root),
        visitor,
        known: FxHashMap::default(),
        loop_variables: Vec::new(),
        ranges: Vec::new(),
        in_annotation: false,
    };
    walker.class(root);
    if root.is(Flags::MENTIONS) {
        walker.in_annotation = true;
        for mention in mentions(resolver.db, definition) {
            let is_link = matches!(mention.kind, MentionKind::Link | MentionKind::LinkText);
            walker.report(Written::Text(mention), mention.path.clone(), is_link, Role::Mention);
        }
    }
}

struct Walker<'v, 'db> {
    resolver: Resolver<'db>,
    scope: Scope<'db>,
    outliner: Outliner<'db>,
    visitor: &'v mut dyn Visitor<'db>,
    /// The first identifiers that have been looked up.
    known: FxHashMap<Symbol, First<'db>>,
    loop_variables: Vec<Symbol>,
    /// For each of them, what it takes its values from.
    ranges: Vec<Target<'db>>,
    in_annotation: bool,
}

/// A view and the path of an element in it.
type Replaced<'db> = Option<(View<'db>, NamePath)>;

impl<'db> Walker<'_, 'db> {
    fn class(&mut self, root: Node<'db>) {
        let class = self.scope.class;
        if root.is(Flags::SHORT) {
            return self.short_class(root, None);
        }
        if root.is(Flags::EXTENDS) {
            let base = self.resolver.replaced(class).found();
            self.modification(Site::ClassExtends, root, root, None, base, None);
        }
        for child in root.children() {
            match child.kind() {
                Kind::Import => self.import(child),
                Kind::Extends => self.typed(Site::Extends, child, None),
                Kind::Components => {
                    let first = child.child(Kind::Declaration).filter(|_| child.is(Flags::REDECLARE));
                    self.components(child, first.map(|first| (class.view(), first.name().into())));
                }
                Kind::NestedClass => self.children(child, |child| child.kind() != Kind::Description),
                Kind::Ident | Kind::Arguments | Kind::Description => {}
                _ => self.node(child),
            }
        }
    }

    fn import(&mut self, import: Node<'db>) {
        let Some(name) = import.child(Kind::Name) else { return };
        let Some(list) = import.child(Kind::ImportList) else {
            return drop(self.report(Written::Code(name), name.path(), true, Role::Import));
        };
        for item in list.children() {
            self.report(Written::Listed(name, item), name.path().child(item.name()), true, Role::Import);
        }
    }

    fn short_class(&mut self, class: Node<'db>, replaces: Replaced<'db>) {
        if class.child(Kind::Name).is_none() {
            return self.children(class, |_| true);
        }
        self.typed(if class.is(Flags::DER) { Site::Derivative } else { Site::ShortClass }, class, replaces);
    }

    /// A node with a type name and a modification of that type.
    fn typed(&mut self, site: Site, holder: Node<'db>, replaces: Replaced<'db>) {
        let Some(name) = holder.child(Kind::Name) else { return };
        let reference = if site == Site::Extends { self.base_name(name) } else { self.name(name, Role::Type) };
        let class = reference.resolved.class().found();
        self.modification(site, holder, holder, Some(&reference), class, replaces);
        self.children(holder, |child| !matches!(child.kind(), Kind::Name | Kind::Arguments));
    }

    fn base_name(&mut self, name: Node<'db>) -> Reference<'static, 'db> {
        let (path, is_global) = (name.path(), name.is(Flags::GLOBAL));
        let mut resolved = self.resolver.base(self.scope.class, &path, is_global);
        if resolved.steps.is_empty() {
            // Not legal, but tools find an inherited class too.
            let inherited = self.resolver.resolve(self.scope, &path, is_global);
            resolved = if inherited.steps.is_empty() { resolved } else { inherited };
        }
        let (written, role) = (Written::Code(name), Role::Type);
        let reference =
            Reference { written, path, is_global, role, resolved, in_annotation: false, loop_variables: &[] };
        self.visitor.reference(&reference);
        reference
    }

    fn components(&mut self, clause: Node<'db>, replaces: Replaced<'db>) {
        let Some(name) = clause.child(Kind::Name) else { return };
        let reference = self.name(name, Role::Type);
        let class = reference.resolved.class().found();
        for child in clause.children().skip(1) {
            match child.kind() {
                Kind::Declaration => {
                    self.modification(Site::Component, child, clause, Some(&reference), class, replaces.clone());
                    self.children(child, |part| !matches!(part.kind(), Kind::Arguments | Kind::Annotation));
                    child.children_of(Kind::Annotation).for_each(|annotation| self.annotation(annotation, class));
                }
                Kind::Annotation => self.annotation(child, class),
                _ => self.node(child),
            }
        }
    }

    fn modification(
        &mut self,
        site: Site,
        holder: Node<'db>,
        clause: Node<'db>,
        type_name: Option<&Reference<'_, 'db>>,
        class: Option<Class<'db>>,
        replaces: Replaced<'db>,
    ) {
        let db = self.resolver.db;
        let scope = class.map(|class| match site {
            // What a base class declares may be redeclared by the class that extends it.
            Site::Extends | Site::ClassExtends => Scope { class, this: self.scope.this },
            Site::Call => class.scope(),
            // Only a modifier with modifiers of its own can depend on a redeclaration.
            _ if !holder.arguments().any(has_parts) => class.scope(),
            _ => {
                let skeleton = self.outliner.skeleton([holder].into_iter().chain(clause.child(Kind::Constraint)));
                Scope { class, this: View::modified(db, class, [(self.scope, skeleton)].into_iter()) }
            }
        });
        let view = scope.map(|scope| if scope.this.class == scope.class { scope.this } else { scope.class.view() });
        let in_annotation = self.in_annotation;
        let mut modification =
            Modification { site, holder, clause, type_name, view, replaces, entries: Vec::new(), in_annotation };
        self.arguments(holder, scope, None, &mut modification);
        // In `der(f, x)`, `x` is an input of `f`.
        for ident in holder.children_of(Kind::Ident).skip(1).filter(|_| holder.is(Flags::DER)) {
            let member = view.map_or(Lookup::Unknown, |view| self.resolver.member(view, ident.name()));
            modification.entries.push(Entry {
                parent: None,
                argument: ident,
                ident,
                path: ident.name().into(),
                is_last: true,
                owner: view,
                member,
            });
        }
        self.visitor.modification(&modification);
    }

    fn arguments(
        &mut self,
        holder: Node<'db>,
        scope: Option<Scope<'db>>,
        parent: Option<usize>,
        into: &mut Modification<'_, 'db>,
    ) {
        for argument in holder.arguments() {
            let names = match argument.kind() {
                Kind::Modifier => argument.child(Kind::Name),
                Kind::Components => argument.child(Kind::Declaration),
                Kind::Class(_) | Kind::Break => Some(argument),
                _ => None,
            };
            let Some(names) = names else {
                self.node(argument);
                continue;
            };
            let count = if argument.kind() == Kind::Modifier { names.children().count() } else { 1 };
            let (mut scope, mut parent) = (scope, parent);
            for (index, ident) in names.children_of(Kind::Ident).take(count).enumerate() {
                let member = scope.map_or(Lookup::Unknown, |scope| self.resolver.member_of_scope(scope, ident.name()));
                let above = parent.map(|parent| into.entries[parent].path.clone()).unwrap_or_default();
                let (path, is_last) = (above.child(ident.name()), index + 1 == count);
                let owner = scope.map(|scope| scope.class.view());
                into.entries.push(Entry { parent, argument, ident, path, is_last, owner, member });
                parent = Some(into.entries.len() - 1);
                let is_entered = !is_last || (argument.kind() == Kind::Modifier && has_parts(argument));
                let view =
                    member.found().filter(|_| is_entered).and_then(|member| self.resolver.view_of(member).found());
                scope = view.map(|this| Scope { class: this.class, this });
            }
            let replaces = || into.view.zip(parent.map(|entry| into.entries[entry].path.clone()));
            match argument.kind() {
                Kind::Modifier => {
                    self.arguments(argument, scope, parent, into);
                    argument.value().into_iter().for_each(|value| self.node(value));
                }
                Kind::Components => self.components(argument, replaces()),
                Kind::Class(_) => self.short_class(argument, replaces()),
                _ => self.children(argument, |_| true),
            }
        }
    }

    /// `subject` is the type of the element that the annotation belongs to.
    fn annotation(&mut self, annotation: Node<'db>, subject: Option<Class<'db>>) {
        let outer = std::mem::replace(&mut self.in_annotation, true);
        for entry in annotation.arguments().filter(|entry| !matches!(entry.name(), sym::uses | sym::conversion)) {
            self.annotation_entry(entry, subject);
        }
        self.in_annotation = outer;
    }

    fn annotation_entry(&mut self, entry: Node<'db>, subject: Option<Class<'db>>) {
        match entry.kind() {
            Kind::Components => self.components(entry, None),
            Kind::Class(_) => self.short_class(entry, None),
            Kind::Modifier => {
                if entry.name() == sym::choice && entry.arguments().all(|it| it.kind() == Kind::Modifier) {
                    self.modification(Site::Choice, entry, entry, None, subject, None);
                } else {
                    for argument in entry.arguments() {
                        if let (sym::inverse, Some(input)) = (entry.name(), argument.child(Kind::Name)) {
                            self.name(input, Role::Value);
                        }
                        self.annotation_entry(argument, subject);
                    }
                }
                entry.value().into_iter().for_each(|value| self.node(value));
            }
            _ => {}
        }
    }

    fn children(&mut self, node: Node<'db>, wanted: impl Fn(&Node<'db>) -> bool) {
        node.children().filter(wanted).for_each(|child| self.node(child));
    }

    /// An equation, a statement, an expression, or something that holds some.
    fn node(&mut self, node: Node<'db>) {
        match node.kind() {
            Kind::Ident | Kind::Number | Kind::String | Kind::Operator(_) | Kind::Unparsed | Kind::Description => {}
            Kind::Name if self.in_annotation && node.name().is_graphical() => {}
            Kind::Name => drop(self.name(node, Role::Value)),
            Kind::Annotation => self.annotation(node, None),
            Kind::Constraint => self.typed(Site::Constraint, node, None),
            Kind::Modifier => node.value().into_iter().for_each(|value| self.node(value)),
            Kind::Connect => {
                node.children_of(Kind::Name).for_each(|end| drop(self.name(end, Role::Connector)));
                self.children(node, |child| child.kind() != Kind::Name);
            }
            Kind::Call => self.call(node),
            Kind::For | Kind::Array | Kind::Arguments => self.iterating(node, |walker| {
                walker.children(node, |child| child.kind() != Kind::ForIndex);
            }),
            _ => self.children(node, |_| true),
        }
    }

    /// Runs `body` with the loop variables of a node in scope.
    fn iterating(&mut self, node: Node<'db>, body: impl FnOnce(&mut Self)) {
        let outer = self.loop_variables.len();
        for index in node.children_of(Kind::ForIndex) {
            let array = index.child(Kind::Name).and_then(|name| self.name(name, Role::Value).resolved.last().found());
            self.children(index, |range| range.kind() != Kind::Name);
            self.loop_variables.push(index.name());
            self.ranges.push(
                array.map(|it| it.target).filter(|it| matches!(it, Target::Component(..))).unwrap_or(Target::Value),
            );
        }
        body(self);
        self.loop_variables.truncate(outer);
        self.ranges.truncate(outer);
    }

    fn call(&mut self, call: Node<'db>) {
        let (Some(name), Some(arguments)) = (call.child(Kind::Name), call.child(Kind::Arguments)) else { return };
        let is_record =
            name.name().is_graphical() || matches!(name.name(), sym::Figure | sym::Plot | sym::Curve | sym::Axis);
        if self.in_annotation && is_record {
            return self.node(arguments);
        }
        let reference = self.name(name, Role::Value);
        let callee = reference.resolved.last().and_then(|member| self.resolver.view_of(member)).found();
        match callee.and_then(|view| self.parameters_of(view.class)) {
            Some(class) if arguments.child(Kind::ForIndex).is_none() => {
                self.modification(Site::Call, call, call, Some(&reference), Some(class), None);
            }
            _ => self.node(arguments),
        }
    }

    /// The class whose elements the named arguments of a call are.
    fn parameters_of(&self, callee: Class<'db>) -> Option<Class<'db>> {
        let db = self.resolver.db;
        let bases = &base_classes(db, callee).classes;
        match bases.last()?.class.definition(db) {
            Definition::Predefined(sym::ExternalObject) => {
                self.resolver.member(callee.view(), sym::constructor).found()?.class()
            }
            Definition::Predefined(_) => None,
            // An operator record can have constructors with any arguments.
            _ if bases
                .iter()
                .any(|it| it.outline.restriction == Restriction::Record && it.outline.is(Flags::OPERATOR))
                && self.resolver.boundaries(callee).all(|(_, front)| front.elements.is_empty()) =>
            {
                None
            }
            _ => Some(callee),
        }
    }

    fn name(&mut self, name: Node<'db>, role: Role) -> Reference<'static, 'db> {
        self.children(name, |child| child.kind() == Kind::Subscripts);
        self.report(Written::Code(name), name.path(), name.is(Flags::GLOBAL), role)
    }

    fn report(
        &mut self,
        written: Written<'db>,
        path: NamePath,
        is_global: bool,
        role: Role,
    ) -> Reference<'static, 'db> {
        let (resolver, scope, head) = (self.resolver, self.scope, path.head());
        let resolved = if is_global {
            resolver.global(&path)
        } else if let Some(index) = self.loop_variables.iter().rposition(|&variable| variable == head) {
            resolver.follow(First::new(Lookup::Found(Member::plain(self.ranges[index])), Route::LoopVariable), &path)
        } else {
            resolver.follow(*self.known.entry(head).or_insert_with(|| resolver.first(scope, head)), &path)
        };
        let (in_annotation, loop_variables) = (self.in_annotation, &self.loop_variables[..]);
        let reference = Reference { written, path, is_global, role, resolved, in_annotation, loop_variables };
        self.visitor.reference(&reference);
        let Reference { path, resolved, .. } = reference;
        Reference { written, path, is_global, role, resolved, in_annotation, loop_variables: &[] }
    }
}

/// Whether a modifier reaches below the element that it names.
fn has_parts(argument: Node<'_>) -> bool {
    argument.kind() == Kind::Modifier
        && (argument.child(Kind::Arguments).is_some()
            || argument.first_child().is_some_and(|name| name.children().nth(1).is_some()))
}
