//! One Modelica class as a UML classifier.

use moconv_diagnostics::{Code, Diagnostic, LineIndex};
use moconv_lexer::{TokenKind, compact, quote, significant_tokens};
use moconv_parser::transition::OldRange;
use moconv_parser::{Flags, Kind, NamePath, Node, Restriction, Symbol, TextRange, Tree};
use moconv_resolve::{Class, Db, Definition, Resolver, base_classes};
use moconv_source::{Text, class_tree};
use rustc_hash::FxHashSet;

use super::{ExportedClass, predefined_path, unresolved_path};
use crate::code::{entry_value, margin_at, with_margin};
use crate::constraints::{Content, names_of, violation};
use crate::profile::SIMULATION_TAGS;
use crate::uml::{Element, Id};

pub fn export_class<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<ExportedClass> {
    Exporter::new(db, class, false).map(Exporter::export)
}

/// Bases, components and their descriptions, without values, equations or annotations.
pub(super) fn export_interface<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<ExportedClass> {
    Exporter::new(db, class, true).map(Exporter::export)
}

pub(super) struct Exporter<'db> {
    pub(super) resolver: Resolver<'db>,
    pub(super) class: Class<'db>,
    pub(super) root: Node<'db>,
    pub(super) tree: &'db Tree,
    text: Text,
    pub(super) source: &'db str,
    pub(super) is_interface: bool,
    pub(super) out: ExportedClass,
    /// The ids of the members, and the keywords between them.
    pub(super) order: Vec<String>,
    taken: FxHashSet<Id>,
}

impl<'db> Exporter<'db> {
    fn new(db: &'db dyn Db, class: Class<'db>, is_interface: bool) -> Option<Self> {
        let ((definition, root), path) = (class.node(db)?, class.path(db));
        let restriction = class.outline(db).restriction;
        // A data type cannot own classifiers.
        let is_data = restriction == Restriction::Type && root.child(Kind::NestedClass).is_none();
        let (metaclass, sysml) = match restriction {
            _ if is_data && root.is(Flags::ENUMERATION) => ("Enumeration", Some("ValueType")),
            _ if is_data => ("DataType", Some("ValueType")),
            Restriction::Function => ("FunctionBehavior", None),
            _ => ("Class", Some("Block")),
        };
        let element = Element::new("packagedElement", metaclass, Id::of_class(&path)).with("name", root.name());
        let element = sysml.into_iter().fold(element, Element::applying).applying(names_of(restriction).0);
        let out = ExportedClass { path, element, packaged: Vec::new(), used: Vec::new(), violations: Vec::new() };
        let (resolver, tree, text) =
            (Resolver::new(db, class.root(db)), class_tree(db, definition)?, definition.text(db));
        Some(Self {
            resolver,
            class,
            root,
            tree,
            text,
            source: text.source(db),
            is_interface,
            out,
            order: Vec::new(),
            taken: FxHashSet::default(),
        })
    }

    fn export(mut self) -> ExportedClass {
        self.heading();
        if self.root.is(Flags::SHORT) {
            self.short_class()
        } else {
            self.composition()
        }
        let description = self.description(self.root, self.out.element.id);
        self.out.element.children.splice(0..0, description);
        if !self.is_interface {
            let order = self.order.join(" ");
            self.out.element.tag("order", order);
            self.storage();
            self.simulation();
        }
        self.out
    }

    fn heading(&mut self) {
        let (root, element) = (self.root, &mut self.out.element);
        prefixes(element, root.flags());
        element.attributes.extend(root.is(Flags::PARTIAL).then(|| ("isAbstract", "true".to_owned())));
        let flags = [
            ("isPartial", Flags::PARTIAL),
            ("isModelicaEncapsulated", Flags::ENCAPSULATED),
            ("isExpandable", Flags::EXPANDABLE),
            ("isOperator", Flags::OPERATOR),
            ("isShort", Flags::SHORT),
            ("isUnspecified", Flags::UNSPECIFIED),
        ];
        flags.into_iter().for_each(|(tag, flag)| element.flag(tag, root.is(flag)));
        element.flag("fromLibrary", self.is_interface);
        choice(element, "purity", root.flags(), &[(Flags::PURE, "pure"), (Flags::IMPURE, "impure")]);
    }

    fn short_class(&mut self) {
        let (root, id) = (self.root, self.out.element.id);
        for literal in root.children_of(Kind::EnumerationLiteral) {
            let mut element =
                Element::new("ownedLiteral", "EnumerationLiteral", self.unique(id.part(literal.name().as_str())))
                    .with("name", literal.name());
            self.comments(&mut element, literal);
            self.out.element.children.push(element);
        }
        if root.is(Flags::DER) {
            let mut dependency = self.dependency(id, root, "ModelicaDer");
            root.children_of(Kind::Ident).skip(1).for_each(|input| dependency.tag("variable", input.name()));
            self.out.packaged.push(dependency);
        } else if root.child(Kind::Name).is_some() {
            let mut base = self.generalization(root);
            type_prefixes(&mut base, root.flags());
            self.dimensions(&mut base, root);
            self.out.element.children.push(base);
        }
        let annotation = root.child(Kind::Annotation).and_then(|annotation| self.annotation(annotation, id));
        self.out.element.children.extend(annotation);
    }

    /// How the class is stored, and for a folder the order of its members.
    fn storage(&mut self) {
        let db = self.resolver.db;
        let Some(folder) = self.class.folder(db) else {
            let is_file = self.class.node(db).is_some_and(|(definition, _)| definition.parent(db).is_none());
            if is_file {
                self.out.element.tag("storage", "file");
            }
            return;
        };
        let listed = moconv_source::stored_text(db, &folder.path(db).join("package.order"))
            .source(db)
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty());
        let (path, outline) = (&self.out.path, self.class.outline(db));
        let is_component = |name: Symbol| {
            outline.find(name).is_some_and(|it| outline.elements[it].kind != moconv_resolve::ElementKind::Class)
        };
        let id = |name: Symbol| {
            if is_component(name) { Id::of_component(path, name) } else { Id::of_class(&path.child(name)) }
        };
        let order: Vec<String> = listed.map(|name| id(Symbol::new(name)).to_string()).collect();
        self.out.element.tag("storage", "folder");
        self.out.element.tag("packageOrder", order.join(" "));
    }

    fn simulation(&mut self) {
        let Some(experiment) = self.root.annotations().find(|entry| entry.name().as_str() == "experiment") else {
            return;
        };
        let (entries, model) = (self.code(experiment), self.out.element.id);
        let element = Element::new("packagedElement", "Class", model.part("experiment()"))
            .with("name", format!("Simulation of {}", self.out.path));
        let mut element = element.applying("Block").applying("ModelicaSimulation");
        for (tag, name) in SIMULATION_TAGS {
            let value = entry_value(&entries, &["experiment", name]).map(|value| compact(&value));
            value
                .filter(|value| value.parse::<f64>().is_ok_and(f64::is_finite))
                .into_iter()
                .for_each(|value| element.tag(tag, value));
        }
        element.tag("model", model);
        self.out.packaged.push(element);
    }

    /// `id`, or another that is as stable if a member has it already.
    pub(super) fn unique(&mut self, mut id: Id) -> Id {
        while !self.taken.insert(id) {
            id = id.part("again");
        }
        id
    }

    pub(super) fn slice(&self, range: TextRange) -> String {
        with_margin(&self.source[range], margin_at(self.source, range.lo()), "")
    }

    pub(super) fn code(&self, node: Node<'_>) -> String {
        self.slice(self.tree.range(node.id()))
    }

    /// From the first of some nodes to the end of the last, or to the token after that.
    pub(super) fn span(&self, mut nodes: impl Iterator<Item = Node<'db>>) -> Option<TextRange> {
        let first = self.tree.range(nodes.next()?.id());
        Some(moconv_parser::transition::old_range(
            first.lo(),
            nodes.last().map_or(first, |last| self.tree.range(last.id())).hi(),
        ))
    }

    pub(super) fn check(&mut self, content: Content, node: Node<'_>, member: &str) {
        let (db, name) = (self.resolver.db, || self.out.path.to_string());
        let restriction = self.class.outline(db).restriction;
        if violation(restriction, "", content, "").is_some()
            && let Some(message) = violation(restriction, &name(), content, member)
        {
            let place = LineIndex::new(self.source).location(self.text.path(db).clone(), self.tree.range(node.id()));
            self.out.violations.push(Diagnostic::new(Code::ProfileConstraint, message).at(place));
        }
    }

    fn description(&self, holder: Node<'_>, owner: Id) -> Option<Element> {
        let node = holder.child(Kind::Description)?;
        let (value, written) = (self.tree.string(node, self.source)?, self.code(node));
        let is_plain = quote(&value) == written;
        let mut comment = comment(owner, owner.part("\"\""), value);
        if !is_plain {
            comment = comment.applying("ModelicaDescription");
            comment.tag("spelling", written);
        }
        Some(comment)
    }

    pub(super) fn annotation(&mut self, annotation: Node<'db>, owner: Id) -> Option<Element> {
        let entries = self.span(annotation.arguments()).filter(|_| !self.is_interface);
        // Counted from the line of the keyword, so that entries on lines of their own stay indented.
        let margin = margin_at(self.source, self.tree.range(annotation.id()).lo());
        let body = entries.map(|range| with_margin(&self.source[range], margin, "")).unwrap_or_default();
        (!self.is_interface)
            .then(|| comment(owner, self.unique(owner.part("annotation()")), body).applying("ModelicaAnnotation"))
    }

    /// Gives an element the description and the annotation that stand directly in `holder`.
    pub(super) fn comments(&mut self, element: &mut Element, holder: Node<'db>) {
        element.children.extend(self.description(holder, element.id));
        element
            .children
            .extend(holder.child(Kind::Annotation).and_then(|annotation| self.annotation(annotation, element.id)));
    }

    /// The name of the element that stands for a class.
    pub(super) fn target(&mut self, class: Option<Class<'db>>, written: &str) -> NamePath {
        let db = self.resolver.db;
        // A short class inside a modification is no element, so its base stands for it.
        let bases = class.map_or(&[][..], |class| &base_classes(db, class).classes);
        let path = bases.iter().find_map(|layer| match layer.class.definition(db) {
            Definition::Source(_, 0) => Some(layer.class.path(db)),
            Definition::Predefined(name) => Some(predefined_path(name)),
            _ => None,
        });
        let path = path.unwrap_or_else(|| unresolved_path(written));
        self.out.used.push(path.clone());
        path
    }

    pub(super) fn class_named(&self, name: Node<'_>, is_base: bool) -> Option<Class<'db>> {
        let (path, is_global) = (name.path(), name.is(Flags::GLOBAL));
        let base = is_base.then(|| self.resolver.base(self.class, &path, is_global).class().found()).flatten();
        base.or_else(|| self.resolver.resolve(self.class.scope(), &path, is_global).class().found())
    }

    /// Makes `property` of an element refer to the class that `holder` names.
    pub(super) fn refer(
        &mut self,
        element: &mut Element,
        property: &'static str,
        holder: Node<'db>,
    ) -> Option<Class<'db>> {
        let name = holder.child(Kind::Name)?;
        let (class, written) =
            (self.class_named(name, holder.kind() == Kind::Extends), compact(&self.source[self.tree.range(name.id())]));
        let path = self.target(class, &written);
        element.set(property, Id::of_class(&path));
        if !self.is_interface {
            element.tag("typeName", &written);
            Some(path.to_string())
                .filter(|path| *path != written)
                .into_iter()
                .for_each(|path| element.tag("typePath", path));
        }
        class
    }

    pub(super) fn modification(&self, element: &mut Element, holder: Node<'_>) {
        let Some(list) = holder.child(Kind::Arguments).filter(|_| !self.is_interface) else { return };
        list.children().for_each(|argument| element.tag("modification", self.code(argument)));
        element.flag("hasEmptyModification", list.first_child().is_none());
    }

    pub(super) fn dimensions(&self, element: &mut Element, holder: Node<'_>) {
        holder
            .child(Kind::Subscripts)
            .into_iter()
            .flat_map(Node::children)
            .for_each(|size| element.tag("arraySize", self.code(size)));
    }

    pub(super) fn generalization(&mut self, holder: Node<'db>) -> Element {
        let key = holder.child(Kind::Name).map(Node::path).unwrap_or_default();
        let id = self.unique(self.out.element.id.part(&format!("extends {key}")));
        let mut element = Element::new("generalization", "Generalization", id).applying("ModelicaExtends");
        if let Some(base) = self.refer(&mut element, "general", holder).filter(|it| is_model(self.resolver.db, *it)) {
            self.check(Content::ModelAsBase, holder, &base.path(self.resolver.db).to_string());
        }
        self.modification(&mut element, holder);
        element
    }

    pub(super) fn dependency(&mut self, client: Id, holder: Node<'db>, stereotype: &'static str) -> Element {
        let mut element = Element::new("packagedElement", "Dependency", client.part(stereotype))
            .with("client", client)
            .applying(stereotype);
        self.refer(&mut element, "supplier", holder);
        self.modification(&mut element, holder);
        element
    }

    /// The constraining clause of `clause`, with the description and the annotation that follow it.
    pub(super) fn constraint(&mut self, client: Id, clause: Node<'db>) {
        let Some(constraint) = clause.child(Kind::Constraint).filter(|_| !self.is_interface) else { return };
        let mut element = self.dependency(client, constraint, "ModelicaConstrainedBy");
        let keyword = significant_tokens(&self.source[self.tree.range(constraint.id())]).next();
        element.flag("isSpelledExtends", keyword.is_some_and(|it| it.kind == TokenKind::Extends));
        self.comments(&mut element, clause);
        self.out.packaged.push(element);
    }
}

pub(super) fn is_model(db: &dyn Db, class: Class<'_>) -> bool {
    matches!(class.outline(db).restriction, Restriction::Model | Restriction::Block)
}

pub(super) fn comment(owner: Id, id: Id, body: String) -> Element {
    Element::new("ownedComment", "Comment", id).with("annotatedElement", owner).with_text("body", body)
}

fn choice(element: &mut Element, tag: &'static str, flags: Flags, literals: &[(Flags, &str)]) {
    literals
        .iter()
        .find(|(wanted, _)| flags.contains(*wanted))
        .into_iter()
        .for_each(|(_, literal)| element.tag(tag, literal));
}

pub(super) fn prefixes(element: &mut Element, flags: Flags) {
    element.attributes.extend(flags.contains(Flags::PROTECTED).then(|| ("visibility", "protected".to_owned())));
    for (tag, flag) in
        [("isFinal", Flags::FINAL), ("isReplaceable", Flags::REPLACEABLE), ("isRedeclare", Flags::REDECLARE)]
    {
        element.flag(tag, flags.contains(flag));
    }
    choice(
        element,
        "scope",
        flags,
        &[(Flags::INNER | Flags::OUTER, "innerouter"), (Flags::INNER, "inner"), (Flags::OUTER, "outer")],
    );
}

pub(super) fn type_prefixes(element: &mut Element, flags: Flags) {
    choice(element, "flowFlag", flags, &[(Flags::FLOW, "flow"), (Flags::STREAM, "stream")]);
    choice(
        element,
        "variability",
        flags,
        &[(Flags::DISCRETE, "discrete"), (Flags::PARAMETER, "parameter"), (Flags::CONSTANT, "constant")],
    );
    choice(element, "causality", flags, &[(Flags::INPUT, "input"), (Flags::OUTPUT, "output")]);
}
