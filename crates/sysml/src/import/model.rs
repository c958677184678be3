//! Says what each element of a SysML model is in Modelica: which kind of class, in which package, under which name.
//!
//! It also follows the relations that UML stores only at their other end, such as from a class to its simulation.

use moconv_parser::Restriction;
use rustc_hash::{FxHashMap, FxHashSet};

use super::export_record::{has_lost_member, is_renamed_or_moved};
use super::names::{is_predefined_type, name_of};
use crate::profile::CLASS_KINDS;
use crate::uml::{Graph, Node, NodeId};

/// What the outermost UML model becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TopLevel {
    /// A package around the classes in it.
    Package,
    /// Nothing: the classes in it are Modelica's top-level classes.
    Classes,
}

pub(super) struct Model<'m> {
    pub(super) graph: &'m Graph<'m>,
    /// The UML models and packages that have no owner.
    pub(super) top_models: Vec<Node<'m>>,
    top_level: TopLevel,
    /// The dependencies of each client.
    dependencies: FxHashMap<NodeId<'m>, Vec<Node<'m>>>,
    /// The application of «ModelicaSimulation» that refers to each class.
    simulations: FxHashMap<NodeId<'m>, Node<'m>>,
    /// The comments that are attached to each element, but are owned by another.
    attached_comments: FxHashMap<NodeId<'m>, Vec<Node<'m>>>,
    /// The classes without the profile that are the type of a port, and their base classes.
    port_types: FxHashSet<NodeId<'m>>,
    /// Whether an exported element has been renamed or moved.
    pub(super) has_renames: bool,
    /// Whether an exported member has been removed.
    pub(super) has_removals: bool,
}

impl<'m> Model<'m> {
    pub(super) fn new(graph: &'m Graph<'m>) -> Self {
        let mut model = Self {
            graph,
            top_models: Vec::new(),
            top_level: TopLevel::Classes,
            dependencies: FxHashMap::default(),
            simulations: FxHashMap::default(),
            attached_comments: FxHashMap::default(),
            port_types: FxHashSet::default(),
            has_renames: graph.nodes().any(is_renamed_or_moved),
            has_removals: graph.nodes().any(has_lost_member),
        };
        for node in graph.nodes() {
            model.record(node);
        }
        model.top_level = model.choose_top_level();
        model
    }

    fn record(&mut self, node: Node<'m>) {
        if node.owner().is_none() && node.element().is_top_model() {
            self.top_models.push(node);
        }
        match node.metaclass() {
            "Dependency" => {
                if let Some(client) = node.follow("client") {
                    self.dependencies.entry(client.index()).or_default().push(node);
                }
            }
            "Port" => self.record_port_type(node),
            _ if node.feature() == "ownedComment" => {
                if let Some(subject) = subject_elsewhere(node) {
                    self.attached_comments.entry(subject.index()).or_default().push(node);
                }
            }
            metaclass if metaclass.eq_ignore_ascii_case("ModelicaSimulation") => self.record_simulation(node),
            _ => {}
        }
    }

    fn record_port_type(&mut self, port: Node<'m>) {
        let Some(port_type) = port.follow("type") else { return };
        for class in port_type.self_and_bases() {
            if class.has_profile() || is_predefined_type(class) {
                break;
            }
            self.port_types.insert(class.index());
        }
    }

    /// Of several simulations of one class, the last in the file counts.
    fn record_simulation(&mut self, simulation: Node<'m>) {
        let Some(class) = simulation.follow("model") else { return };
        let chosen = self.simulations.entry(class.index()).or_insert(simulation);
        if simulation.element().position > chosen.element().position {
            *chosen = simulation;
        }
    }

    /// A model needs no package around its classes if they come from Modelica, or if it holds just one package.
    fn choose_top_level(&self) -> TopLevel {
        let Some(&first_model) = self.top_models.first() else { return TopLevel::Classes };
        let classes: Vec<Node<'m>> = self.nested_classes(first_model).collect();
        let is_from_modelica = self.format().is_some() || classes.iter().all(|class| class.has_profile());
        let is_one_package = matches!(classes[..], [only] if self.restriction(only) == Some(Restriction::Package));
        if is_from_modelica || is_one_package { TopLevel::Classes } else { TopLevel::Package }
    }

    /// The number of the stored format, if the model is an export.
    pub(super) fn format(&self) -> Option<&'m str> {
        self.top_models.iter().find_map(|model| model.tag("format"))
    }

    /// The comments that are about an element.
    pub(super) fn comments_about(&self, element: Node<'m>) -> impl Iterator<Item = Node<'m>> {
        let owned = element.children_in("ownedComment").filter(|&comment| subject_elsewhere(comment).is_none());
        let attached = self.attached_comments.get(&element.index()).map_or(&[][..], Vec::as_slice);
        owned.chain(attached.iter().copied())
    }

    pub(super) fn dependency(&self, client: Node<'m>, stereotype: &str) -> Option<Node<'m>> {
        self.dependencies.get(&client.index())?.iter().copied().find(|dependency| dependency.has_stereotype(stereotype))
    }

    pub(super) fn simulation(&self, class: Node<'m>) -> Option<Node<'m>> {
        self.simulations.get(&class.index()).copied()
    }

    /// Which kind of Modelica class an element is. Returns `None` if it is no class.
    pub(super) fn restriction(&self, element: Node<'m>) -> Option<Restriction> {
        if let Some(kind) = CLASS_KINDS.iter().find(|kind| element.has_stereotype(kind.stereotype)) {
            return Some(kind.restriction);
        }
        if element.stereotypes().any(|application| marks_no_class(application.feature())) {
            return None;
        }
        match element.metaclass() {
            "Package" | "Model" if self.has_nested_class(element) => Some(Restriction::Package),
            "Enumeration" => Some(Restriction::Type),
            "Class" | "Interface" | "DataType" | "PrimitiveType" if self.is_port_type(element) => {
                Some(Restriction::Connector)
            }
            "DataType" | "PrimitiveType" if element.child_in("ownedAttribute").is_some() => Some(Restriction::Record),
            "DataType" | "PrimitiveType" => Some(Restriction::Type),
            "Class" | "Component" => Some(Restriction::Model),
            "FunctionBehavior" => Some(Restriction::Function),
            _ => None,
        }
    }

    fn is_port_type(&self, class: Node<'m>) -> bool {
        self.port_types.contains(&class.index())
            || class.has_stereotype("InterfaceBlock")
            || class.has_stereotype("FlowSpecification")
    }

    /// Whether an element is a class that the import writes.
    pub(super) fn is_imported_class(&self, element: Node<'m>) -> bool {
        is_classifier(element)
            && !element.flag("fromLibrary")
            && !is_predefined_type(element)
            && self.restriction(element).is_some()
    }

    /// The classes directly in `owner` that the import writes.
    pub(super) fn nested_classes(&self, owner: Node<'m>) -> impl Iterator<Item = Node<'m>> {
        owner.children().filter(|&child| self.is_imported_class(child))
    }

    fn has_nested_class(&self, owner: Node<'m>) -> bool {
        self.nested_classes(owner).next().is_some()
    }

    /// The classes that the import writes and that lie in no other such class. They can lie in a package of a library.
    pub(super) fn outermost_classes(&self) -> Vec<Node<'m>> {
        if self.top_level == TopLevel::Package {
            return self.top_models.iter().copied().filter(|&model| self.restriction(model).is_some()).collect();
        }
        let mut classes = Vec::new();
        let mut pending = self.top_models.clone();
        while let Some(owner) = pending.pop() {
            classes.extend(self.nested_classes(owner));
            pending.extend(owner.children().filter(|&child| is_classifier(child) && child.flag("fromLibrary")));
        }
        classes
    }

    /// The element whose name comes before the name of `element` in its full Modelica name.
    pub(super) fn enclosing(&self, element: Node<'m>) -> Option<Node<'m>> {
        let owner = element.owner()?;
        if self.top_level == TopLevel::Classes && self.top_models.contains(&owner) { None } else { Some(owner) }
    }

    pub(super) fn full_name(&self, element: Node<'m>) -> String {
        match self.enclosing(element) {
            Some(enclosing) => format!("{}.{}", self.full_name(enclosing), name_of(element)),
            None => name_of(element),
        }
    }
}

/// Whether an element stands in a place where UML keeps classes, packages and behaviors.
pub(super) fn is_classifier(element: Node<'_>) -> bool {
    matches!(element.feature(), "packagedElement" | "nestedClassifier" | "ownedBehavior")
}

/// The element that a plain comment is attached to, if that is not its owner.
fn subject_elsewhere(comment: Node<'_>) -> Option<Node<'_>> {
    let subject = comment.follow("annotatedElement")?;
    if comment.has_profile() || comment.owner()? == subject { None } else { Some(subject) }
}

/// Whether a stereotype makes a UML class into something that is not part of the modelled system.
fn marks_no_class(stereotype: &str) -> bool {
    let name = stereotype.to_lowercase();
    name.ends_with("requirement")
        || matches!(name.as_str(), "modelicasimulation" | "view" | "viewpoint" | "stakeholder")
}
