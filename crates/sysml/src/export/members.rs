//! The elements, equations and algorithms of a long class as UML members.

use moconv_lexer::{TokenKind, compact, significant_tokens, unquote};
use moconv_parser::transition::OldRange;
use moconv_parser::{Flags, Kind, Node, Restriction, TextRange, sym};
use moconv_resolve::{Class, Definition, Target, base_classes};

use super::class::{Exporter, comment, is_model, prefixes, type_prefixes};
use crate::code::entry_value;
use crate::constraints::Content;
use crate::profile::EXTERNAL_TAGS;
use crate::uml::{Element, Id};

/// The usual order of an element's prefixes.
const PREFIXES: [&str; 5] = ["redeclare", "final", "inner", "outer", "replaceable"];

impl<'db> Exporter<'db> {
    pub(super) fn composition(&mut self) {
        let (root, id) = (self.root, self.out.element.id);
        if root.is(Flags::EXTENDS) {
            let replaced = self.target(self.resolver.replaced(self.class).found(), root.name().as_str());
            let base = Element::new("generalization", "Generalization", id.part("extends"))
                .with("general", Id::of_class(&replaced));
            let mut base = base.applying("ModelicaExtends");
            base.flag("isClassExtends", true);
            self.modification(&mut base, root);
            self.out.element.children.push(base);
        }
        let mut end = root.first_child().map_or(0, |name| self.tree.range(name.id()).hi());
        for child in root.children().skip(1) {
            let range = self.tree.range(child.id());
            let keywords = significant_tokens(&self.source[moconv_parser::transition::old_range(end, range.lo())])
                .filter_map(|token| match token.kind {
                    TokenKind::Public => Some("public"),
                    TokenKind::Protected => Some("protected"),
                    _ => None,
                });
            self.order.extend(keywords.map(str::to_owned));
            end = range.hi();
            self.member(child);
        }
    }

    fn add(&mut self, element: Element) {
        self.order.push(element.id.to_string());
        self.out.element.children.push(element);
    }

    fn member(&mut self, node: Node<'db>) {
        let id = self.out.element.id;
        match node.kind() {
            Kind::Extends => {
                let mut base = self.generalization(node);
                node.is(Flags::PROTECTED).then(|| base.tag("visibility", "protected"));
                self.comments(&mut base, node);
                self.add(base);
            }
            Kind::Components => self.components(node),
            _ if self.is_interface => {}
            Kind::NestedClass => {
                let nested = id.part(node.name().as_str());
                self.order.push(nested.to_string());
                self.constraint(nested, node);
            }
            Kind::Import => {
                let own = self.unique(id.part(&compact(&self.code(node))));
                self.add(comment(id, own, self.code(node)).applying("ModelicaImport"));
            }
            Kind::Annotation => self.annotation(node, id).into_iter().for_each(|annotation| self.add(annotation)),
            Kind::EquationSection => {
                self.order.push(if node.is(Flags::INITIAL) { "initial" } else { "equation" }.to_owned());
                node.children().for_each(|equation| self.equation(equation, node.is(Flags::INITIAL)));
            }
            Kind::AlgorithmSection => self.algorithm(node),
            Kind::External => self.external(node),
            _ => {}
        }
    }

    fn kind_of(&self, class: Option<Class<'db>>, clause: Node<'_>, declaration: Node<'_>) -> Content {
        let db = self.resolver.db;
        let is_external = |class| {
            base_classes(db, class)
                .classes
                .iter()
                .any(|it| it.class.definition(db) == Definition::Predefined(sym::ExternalObject))
        };
        let known = class.filter(|class| class.definition(db) != Definition::Opaque);
        let mut ends = self
            .root
            .children_of(Kind::EquationSection)
            .flat_map(Node::subtree)
            .filter(|it| it.kind() == Kind::Connect)
            .flat_map(Node::children);
        match known.map(|class| (class.outline(db).restriction, class)) {
            Some((Restriction::Connector, _)) => Content::Port,
            Some((Restriction::Model | Restriction::Block, _)) => Content::Part,
            Some((Restriction::Class, class)) if !is_external(class) => Content::Part,
            // For a type that is not at hand, the use of the component is all there is to go by.
            None if ends.any(|end| end.kind() == Kind::Name && *end.path() == [declaration.name()]) => Content::Port,
            None if !clause.is(Flags::PARAMETER | Flags::CONSTANT | Flags::FLOW)
                && declaration.value().is_none()
                && self.may_have_parts() =>
            {
                Content::Part
            }
            _ => Content::Value,
        }
    }

    fn may_have_parts(&self) -> bool {
        matches!(self.root.kind(), Kind::Class(Restriction::Model | Restriction::Block | Restriction::Class))
    }

    fn components(&mut self, clause: Node<'db>) {
        let class = clause.child(Kind::Name).and_then(|name| self.class_named(name, false));
        let is_parameter = self.out.element.metaclass == "FunctionBehavior" && clause.is(Flags::INPUT | Flags::OUTPUT);
        let mut last = None;
        for declaration in clause.children_of(Kind::Declaration) {
            let (name, kind) = (declaration.name(), self.kind_of(class, clause, declaration));
            if self.is_interface && kind == Content::Value && clause.is(Flags::PROTECTED) {
                continue;
            }
            let checked = if clause.is(Flags::CONSTANT) {
                Content::Constant
            } else if is_parameter && !class.is_some_and(|it| is_model(self.resolver.db, it)) {
                Content::Value
            } else {
                kind
            };
            self.check(checked, declaration, name.as_str());
            let id = self.unique(Id::of_component(&self.out.path, name));
            let new = |feature, metaclass| Element::new(feature, metaclass, id).with("name", name);
            let mut element = match kind {
                _ if is_parameter => {
                    let direction = if clause.is(Flags::INPUT) { "in" } else { "out" };
                    new("ownedParameter", "Parameter")
                        .with("direction", direction)
                        .applying("ModelicaFunctionParameter")
                }
                Content::Port => {
                    new("ownedAttribute", "Port").with("aggregation", "composite").applying("ModelicaPort")
                }
                Content::Part => {
                    new("ownedAttribute", "Property").with("aggregation", "composite").applying("ModelicaPart")
                }
                _ => {
                    new("ownedAttribute", "Property").with("aggregation", "composite").applying("ModelicaValueProperty")
                }
            };
            self.declaration(&mut element, clause, declaration);
            self.order.extend(last.replace(id).map(|_| ",".to_owned()));
            self.add(element);
        }
        last.into_iter().for_each(|id| self.constraint(id, clause));
    }

    fn declaration(&mut self, element: &mut Element, clause: Node<'db>, declaration: Node<'db>) {
        self.refer(element, "type", clause);
        prefixes(element, clause.flags());
        type_prefixes(element, clause.flags());
        self.dimensions(element, declaration);
        self.dimensions(element, clause);
        self.comments(element, declaration);
        if self.is_interface {
            return;
        }
        element.tag("exportedName", declaration.name());
        clause.child(Kind::Subscripts).into_iter().for_each(|it| element.tag("typeDimensions", it.children().count()));
        self.modification(element, declaration);
        if let Some((binding, value)) = declaration.child(Kind::Binding).zip(declaration.value()) {
            element.tag("declarationEquation", self.code(value));
            element.flag("isAssignment", self.source[self.tree.range(binding.id())].starts_with(":="));
        }
        declaration
            .child(Kind::Condition)
            .and_then(Node::first_child)
            .into_iter()
            .for_each(|it| element.tag("conditionalExpression", self.code(it)));
        let text = &self.source[self.tree.range(clause.id())];
        let written: Vec<&str> = significant_tokens(text)
            .map(|token| &text[token.range])
            .take_while(|word| PREFIXES.contains(word))
            .collect();
        if !written.is_sorted_by_key(|word| PREFIXES.iter().position(|it| it == word)) {
            element.tag("prefixOrder", written.join(" "));
        }
    }

    fn equation(&mut self, node: Node<'db>, is_initial: bool) {
        if node.kind() == Kind::Annotation {
            return self.member(node);
        }
        let text = self.code(node);
        self.check(if node.kind() == Kind::Connect { Content::Connection } else { Content::Equation }, node, &text);
        let mut element = self.connector(node).unwrap_or_else(|| {
            let id = self.unique(self.out.element.id.part(&compact(&text)));
            let body = Element::new("specification", "OpaqueExpression", id.part("="))
                .with_text("language", "Modelica")
                .with_text("body", text + ";");
            let mut constraint = Element::new("ownedRule", "Constraint", id).applying("ModelicaEquation");
            constraint.children.push(body);
            constraint
        });
        element.flag("isInitial", is_initial);
        self.add(element);
    }

    /// `None` unless it is a connect-equation that starts at two known components.
    fn connector(&mut self, connect: Node<'db>) -> Option<Element> {
        let names: Vec<Node<'db>> = connect
            .children_of(Kind::Name)
            .filter(|it| connect.kind() == Kind::Connect && !it.is(Flags::GLOBAL))
            .collect();
        let paths: Vec<Vec<Id>> =
            names.iter().map(|name| self.properties(*name)).filter(|path| !path.is_empty()).collect();
        let written: Vec<String> = names.iter().map(|name| self.code(*name)).collect();
        let id = (paths.len() == 2).then(|| self.unique(self.out.element.id.part(&compact(&written.join(",")))))?;
        let mut connector = Element::new("ownedConnector", "Connector", id).applying("ModelicaConnection");
        self.comments(&mut connector, connect);
        for (((tag, path), name), written) in ["firstEnd", "secondEnd"].into_iter().zip(paths).zip(names).zip(written) {
            let (role, outer) = path.split_last()?;
            let mut end = Element::new("end", "ConnectorEnd", id.part(tag)).with("role", role);
            if let Some(part) = outer.last() {
                end = end.with("partWithPort", part).applying("NestedConnectorEnd");
                end.tag("propertyPath", outer.iter().map(Id::to_string).collect::<Vec<_>>().join(" "));
            }
            // Subscripts, and the members of an expandable connector, have no place in UML.
            (name.children().count() > path.len()).then(|| connector.tag(tag, written));
            connector.children.push(end);
        }
        Some(connector)
    }

    /// The components that a name goes through, as far as they are declared.
    fn properties(&mut self, name: Node<'_>) -> Vec<Id> {
        let (db, path) = (self.resolver.db, name.path());
        let resolved = self.resolver.resolve(self.class.scope(), &path, false);
        let is_own = resolved.route == moconv_resolve::Route::Element(self.class);
        let owners = resolved.steps.iter().map_while(|step| {
            if let Target::Component(scope, ..) = step.target { Some(scope.class.path(db)) } else { None }
        });
        let owners: Vec<_> = owners.filter(|_| is_own).collect();
        let ids = owners.iter().zip(path.iter()).map(|(owner, &name)| Id::of_component(owner, name)).collect();
        self.out.used.extend(owners);
        ids
    }

    fn behavior(&mut self, key: &str, body: String, stereotype: &'static str) -> Element {
        let id = self.unique(self.out.element.id.part(key));
        Element::new("ownedBehavior", "OpaqueBehavior", id)
            .with_text("language", "Modelica")
            .with_text("body", body)
            .applying(stereotype)
    }

    fn algorithm(&mut self, section: Node<'db>) {
        // The annotation of the class follows the last section, and is parsed as a part of it.
        let parts: Vec<Node<'db>> = section.children().collect();
        let (statements, annotations) =
            parts.split_at(parts.iter().rposition(|it| it.kind() != Kind::Annotation).map_or(0, |at| at + 1));
        let body = self.span(statements.iter().copied()).map(|range| self.slice(range) + ";").unwrap_or_default();
        self.check(Content::Algorithm, section, &body);
        let mut element = self.behavior("algorithm()", body, "ModelicaAlgorithm");
        element.flag("isInitial", section.is(Flags::INITIAL));
        self.add(element);
        annotations.iter().for_each(|annotation| self.member(*annotation));
    }

    fn external(&mut self, node: Node<'db>) {
        let range = self.tree.range(node.id());
        let end = node.children().filter(|it| !matches!(it.kind(), Kind::Annotation | Kind::Description)).last();
        let end = end.map_or(range.lo() + "external".len() as u32, |last| self.tree.range(last.id()).hi());
        let mut element = self.behavior(
            "external()",
            self.slice(moconv_parser::transition::old_range(range.lo(), end)),
            "ModelicaExternal",
        );
        self.comments(&mut element, node);
        self.add(element);
        let entries = self.span(node.annotations()).map(|range| self.slice(range)).unwrap_or_default();
        for (tag, name) in EXTERNAL_TAGS.into_iter().filter(|_| self.root.kind() == Kind::Class(Restriction::Function))
        {
            let value = entry_value(&entries, &[name])
                .filter(|value| value.starts_with('"') && significant_tokens(value).count() == 1);
            value.into_iter().for_each(|value| self.out.element.tag(tag, unquote(&value)));
        }
    }
}
