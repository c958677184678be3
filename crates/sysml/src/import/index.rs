//! The model's elements by id, their stereotypes, and what each is in Modelica.

use moconv_parser::Restriction;
use moconv_source::{Code, Diagnostic};
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::{Document, Node};
use crate::code::identifier;
use crate::constraints::KINDS;
use crate::export::PREDEFINED;
use crate::profile::FORMAT;

/// The properties whose values are ids, where the import follows them.
const REFERENCES: &[&str] = &["type", "general", "role", "partWithPort", "client", "supplier", "propertyPath", "model"];
const CLASSIFIERS: &[&str] = &["packagedElement", "nestedClassifier", "ownedBehavior"];
/// What says nothing that the imported elements do not say.
const REDUNDANT: &[&str] = &["Association", "Dependency", "Extension", "Profile", "OpaqueBehavior"];

/// The ids of the predefined types in the library of FEMTO-ST's profile.
const FEMTO_TYPES: &[(&str, &str)] = &[
    ("_BwlE8O2IEeOP6pHABlJMzA", "Real"),
    ("_lsXvsPBuEeOMGadjETbILw", "Integer"),
    ("_tcr04PBvEeOMGadjETbILw", "Boolean"),
    ("_buAXMPBwEeOMGadjETbILw", "String"),
    ("_B86iQPBxEeOMGadjETbILw", "ExternalObject"),
];

pub(super) struct Index<'d> {
    models: Vec<Node<'d>>,
    by_id: FxHashMap<&'d str, Node<'d>>,
    /// These three by the index of the element that they are about.
    applications: FxHashMap<u32, Vec<Node<'d>>>,
    dependencies: FxHashMap<u32, Vec<Node<'d>>>,
    simulations: FxHashMap<u32, Node<'d>>,
    port_types: FxHashSet<u32>,
    /// Whether a model is a package around its classes, which it is unless it has just one, or they are Modelica's.
    is_wrapped: bool,
    pub(super) has_renames: bool,
}

impl<'d> Index<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Result<Self, String> {
        let (models, by_id, applications, dependencies, simulations, port_types) = Default::default();
        let mut index = Self {
            models,
            by_id,
            applications,
            dependencies,
            simulations,
            port_types,
            is_wrapped: false,
            has_renames: false,
        };
        // A tool's own extensions have ids and references that are not UML's.
        let is_uml = |node: &Node<'d>| {
            !std::iter::successors(Some(*node), |it| it.parent())
                .any(|it| matches!(it.tag_name(), "Extension" | "eAnnotations"))
        };
        let nodes: Vec<Node<'d>> = document.nodes().filter(is_uml).collect();
        let is_top = |node: Node<'d>| node.parent().is_none_or(|parent| parent.tag_name() == "XMI");
        for &node in &nodes {
            let Some(id) = node.id() else { continue };
            if index.by_id.insert(id, node).is_some() && !matches!(node.metaclass(), "Model" | "Package") {
                return Err(format!("two elements have the id `{id}`"));
            }
        }
        for &node in &nodes {
            if is_top(node) && matches!(node.tag_name(), "Model" | "Package") {
                index.models.push(node);
            } else if is_top(node) && node.has_prefix() {
                index.apply(node)?;
            }
            index.check(node, is_top(node))?;
        }
        for &node in &nodes {
            index.relate(node);
        }
        let format = index.models.iter().find_map(|model| index.tag(*model, "format"));
        if format.is_some_and(|format| !format.parse().is_ok_and(|format: u32| format <= FORMAT)) {
            return Err(format!("it has format {}, which only a newer moconv can read", format.unwrap_or_default()));
        }
        let first = *index.models.first().ok_or("it holds no UML model")?;
        let tops: Vec<Node<'d>> = index.nested(first).collect();
        index.is_wrapped = format.is_none()
            && !tops.iter().all(|top| index.has_profile(*top))
            && !matches!(tops[..], [only] if index.restriction(only) == Some(Restriction::Package));
        Ok(index)
    }

    fn apply(&mut self, application: Node<'d>) -> Result<(), String> {
        let in_children =
            || application.children().find(|it| it.tag_name().starts_with("base_"))?.attribute("xmi:idref");
        let Some(id) =
            application.attributes().find(|(name, _)| name.starts_with("base_")).map(|(_, id)| id).or_else(in_children)
        else {
            return Ok(());
        };
        let dangling = || format!("a «{}» is applied to the id `{id}`, which no element has", application.tag_name());
        match self.by_id.get(id) {
            Some(element) => self.applications.entry(element.index).or_default().push(application),
            // Tools stereotype their diagrams, which are no UML elements.
            None if application.tag_name().to_lowercase().contains("diagram") => {}
            None => return Err(dangling()),
        }
        Ok(())
    }

    fn check(&self, node: Node<'d>, is_application: bool) -> Result<(), String> {
        let is_followed = |property: &&&str| is_application == matches!(**property, "propertyPath" | "model");
        let is_foreign = is_application
            && !matches!(&node.tag_name().to_lowercase()[..], "nestedconnectorend" | "modelicasimulation");
        let mut ids = REFERENCES
            .iter()
            .filter(is_followed)
            .flat_map(|property| node.values(property))
            .flat_map(str::split_whitespace);
        if let Some(id) = ids.find(|id| !is_foreign && !id.contains('#') && !self.by_id.contains_key(id)) {
            let named = std::iter::successors(Some(node), |it| it.parent())
                .find_map(|it| it.attribute("name"))
                .unwrap_or(node.tag_name());
            return Err(format!("`{named}` refers to the id `{id}`, which no element has"));
        }
        let name = node.attribute("name").filter(|_| {
            CLASSIFIERS.contains(&node.tag_name()) || node.parent().is_none_or(|it| it.tag_name() == "XMI")
        });
        match name.map(|name| name.trim_matches('\'')).filter(|name| {
            name.starts_with(['/', '\\']) && name.len() > 1 || name.split(['/', '\\']).any(|part| part == "..")
        }) {
            Some(name) => Err(format!("the name `{name}` would lead out of the output folder")),
            None => Ok(()),
        }
    }

    fn relate(&mut self, node: Node<'d>) {
        match node.metaclass() {
            "Dependency" => self
                .follow(node, "client")
                .into_iter()
                .for_each(|client| self.dependencies.entry(client.index).or_default().push(node)),
            "Port" => self.port_types.extend(self.follow(node, "type").map(|it| it.index)),
            name if name.eq_ignore_ascii_case("ModelicaSimulation") => {
                self.simulations.extend(self.follow(node, "model").map(|it| (it.index, node)))
            }
            _ => {}
        }
        self.has_renames |= self.tag(node, "exportedName").is_some_and(|old| old != self.name(node));
    }

    pub(super) fn element(&self, id: &str) -> Option<Node<'d>> {
        self.by_id.get(id).copied()
    }

    /// The element that a property refers to, if it is in this file.
    pub(super) fn follow(&self, node: Node<'d>, property: &'static str) -> Option<Node<'d>> {
        let local = || node.children_named(property).find_map(|it| it.attribute("href")?.strip_prefix('#'));
        self.element(node.get(property).and_then(|ids| ids.split_whitespace().next()).or_else(local)?)
    }

    fn applied(&self, element: Node<'d>) -> impl Iterator<Item = Node<'d>> {
        self.applications.get(&element.index).into_iter().flatten().copied()
    }

    /// Stereotypes are known by their names alone, as every tool has its own namespace for them.
    pub(super) fn is(&self, element: Node<'d>, stereotype: &str) -> bool {
        self.applied(element).any(|application| application.tag_name().eq_ignore_ascii_case(stereotype))
    }

    pub(super) fn has_profile(&self, element: Node<'d>) -> bool {
        self.applied(element)
            .any(|it| it.tag_name().get(..8).is_some_and(|start| start.eq_ignore_ascii_case("Modelica")))
    }

    pub(super) fn tags(&self, element: Node<'d>, tag: &'static str) -> impl Iterator<Item = &'d str> {
        self.applied(element).flat_map(move |application| application.values(tag))
    }

    /// A blank value counts as none, except for `order`, which shows that moconv wrote the class.
    pub(super) fn tag(&self, element: Node<'d>, tag: &'static str) -> Option<&'d str> {
        self.tags(element, tag).map(str::trim).find(|value| !value.is_empty() || tag == "order")
    }

    pub(super) fn flag(&self, element: Node<'d>, tag: &'static str) -> bool {
        self.tag(element, tag) == Some("true")
    }

    pub(super) fn dependency(&self, client: Node<'d>, stereotype: &str) -> Option<Node<'d>> {
        self.dependencies.get(&client.index)?.iter().copied().find(|it| self.is(*it, stereotype))
    }

    /// The application of «ModelicaSimulation» that refers to a class.
    pub(super) fn simulation(&self, class: Node<'d>) -> Option<Node<'d>> {
        self.simulations.get(&class.index).copied()
    }

    /// What kind of Modelica class an element is, if any.
    pub(super) fn restriction(&self, element: Node<'d>) -> Option<Restriction> {
        if let Some((restriction, _, _)) = KINDS.iter().find(|(_, stereotype, _)| self.is(element, stereotype)) {
            return Some(*restriction);
        }
        let is_port_type = self.port_types.contains(&element.index)
            || self.is(element, "InterfaceBlock")
            || self.is(element, "FlowSpecification");
        let is_other = |it: Node<'d>| {
            it.tag_name().to_lowercase().ends_with("requirement")
                || matches!(
                    &it.tag_name().to_lowercase()[..],
                    "modelicasimulation" | "view" | "viewpoint" | "stakeholder"
                )
        };
        match element.metaclass() {
            _ if self.applied(element).any(is_other) => None,
            "Package" | "Model" => self.nested(element).next().map(|_| Restriction::Package),
            "Enumeration" => Some(Restriction::Type),
            "Class" | "Interface" | "DataType" | "PrimitiveType" if is_port_type => Some(Restriction::Connector),
            "DataType" | "PrimitiveType" if element.children_named("ownedAttribute").next().is_some() => {
                Some(Restriction::Record)
            }
            "DataType" | "PrimitiveType" => Some(Restriction::Type),
            "Class" | "Component" => Some(Restriction::Model),
            "FunctionBehavior" => Some(Restriction::Function),
            _ => None,
        }
    }

    fn classifiers(&self, owner: Node<'d>) -> impl Iterator<Item = Node<'d>> + use<'d> {
        owner.children().filter(|child| CLASSIFIERS.contains(&child.tag_name()))
    }

    /// The classes in a class that are to be written.
    pub(super) fn nested(&self, owner: Node<'d>) -> Box<dyn Iterator<Item = Node<'d>> + '_> {
        Box::new(
            self.classifiers(owner)
                .filter(|child| !self.flag(*child, "fromLibrary") && self.restriction(*child).is_some()),
        )
    }

    /// The classes that are to be written and lie in no other such class.
    pub(super) fn roots(&self) -> Vec<Node<'d>> {
        if self.is_wrapped {
            return self.models.iter().copied().filter(|model| self.restriction(*model).is_some()).collect();
        }
        let (mut roots, mut open) = (Vec::new(), self.models.clone());
        while let Some(owner) = open.pop() {
            roots.extend(self.nested(owner));
            open.extend(self.classifiers(owner).filter(|child| self.flag(*child, "fromLibrary")));
        }
        roots
    }

    /// The element whose name comes before an element's own in its full name.
    pub(super) fn owner(&self, element: Node<'d>) -> Option<Node<'d>> {
        element.parent().filter(|parent| {
            parent.tag_name() != "XMI" && (self.is_wrapped || !self.models.iter().any(|it| it.index == parent.index))
        })
    }

    pub(super) fn name(&self, element: Node<'d>) -> String {
        let number = || {
            element.parent().map_or(0, |parent| parent.children().take_while(|it| it.index != element.index).count())
                + 1
        };
        element.get("name").map_or_else(|| format!("unnamed{}", number()), identifier)
    }

    pub(super) fn path(&self, element: Node<'d>) -> String {
        self.owner(element).map(|owner| self.path(owner) + ".").unwrap_or_default() + &self.name(element)
    }

    /// The full name as the export spells it in a `typePath`, without quotes around names that are not Modelica's.
    pub(super) fn stored_path(&self, element: Node<'d>) -> String {
        self.owner(element).map(|owner| self.stored_path(owner) + ".").unwrap_or_default()
            + element.get("name").unwrap_or_default()
    }

    /// The Modelica name of a type that is predefined, in a library that is not at hand, or in another file.
    pub(super) fn outside_name(&self, node: Node<'d>, property: &'static str) -> Option<String> {
        let predefined = |name: &str| {
            let name = name.strip_prefix("Modelica").unwrap_or(name);
            match &name.to_lowercase()[..] {
                "real" | "number" | "double" | "float" | "edouble" => Some("Real".to_owned()),
                "integer" | "int" | "unlimitednatural" | "eint" => Some("Integer".to_owned()),
                "boolean" | "eboolean" => Some("Boolean".to_owned()),
                "string" | "estring" => Some("String".to_owned()),
                "stateselect" | "assertionlevel" | "clock" | "externalobject" => Some(name.to_owned()),
                _ => None,
            }
        };
        if let Some(target) = self.follow(node, property) {
            let (name, owner) = (target.get("name")?, target.parent()?);
            let is_primitive = owner.get("name") == Some(PREDEFINED)
                || (matches!(target.metaclass(), "PrimitiveType" | "DataType")
                    && !self.has_profile(target)
                    && target.children().next().is_none());
            let is_placeholder = self.flag(target, "fromLibrary")
                && owner.metaclass() == "Package"
                && !self.flag(owner, "fromLibrary")
                && self.owner(target).is_some();
            return is_primitive.then(|| predefined(name)).flatten().or(is_placeholder.then(|| name.to_owned()));
        }
        let reference = node.children_named(property).next()?;
        let referent = reference.children().flat_map(Node::children).find_map(|it| it.attribute("referentPath"));
        let fragment = reference.attribute("href")?.rsplit('#').next()?;
        let femto = FEMTO_TYPES.iter().find(|(id, _)| *id == fragment).map(|(_, name)| (*name).to_owned());
        let last =
            referent.map_or_else(|| fragment.rsplit(['_', '.', '/', '-']).next(), |path| path.rsplit("::").next());
        femto
            .or_else(|| predefined(last?))
            .or_else(|| Some(referent?.split("::").map(identifier).collect::<Vec<_>>().join(".")))
    }

    /// A warning for each element that Modelica has nothing for.
    pub(super) fn left_out(&self) -> Vec<Diagnostic> {
        let (mut found, mut open) = (Vec::new(), self.models.clone());
        while let Some(owner) = open.pop() {
            for child in owner.children().filter(|it| {
                CLASSIFIERS.contains(&it.tag_name()) || matches!(it.tag_name(), "ownedOperation" | "ownedReception")
            }) {
                open.push(child);
                let is_plain_behavior = child.metaclass() == "OpaqueBehavior" && !self.has_profile(child);
                let is_covered = (REDUNDANT.contains(&child.metaclass())
                    && !is_plain_behavior
                    && (child.metaclass() != "Dependency" || self.has_profile(child)))
                    || matches!(child.metaclass(), "Package" | "Model");
                if self.restriction(child).is_none() && !is_covered && !self.has_profile(child) {
                    let kind = self.applied(child).next().map_or(child.metaclass(), Node::tag_name);
                    found.push(no_counterpart(
                        &format!("the {kind} `{}`", self.path(child)),
                        "Modelica has nothing like it",
                    ));
                }
            }
        }
        found.sort_by(|a, b| a.message.cmp(&b.message));
        found
    }
}

pub(super) fn no_counterpart(what: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::NoCounterpart, format!("{what} is left out: {reason}"))
}
