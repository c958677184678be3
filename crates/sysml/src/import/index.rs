//! The model's elements by id, with their stereotypes and relations.

mod meaning;

use moconv_parser::Restriction;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::meaning::no_counterpart;
use super::document::{Document, Node};
use crate::code::identifier;
use crate::profile::FORMAT;

/// The properties whose values are ids, where the import follows them.
const REFERENCES: &[&str] = &["type", "general", "role", "partWithPort", "client", "supplier", "propertyPath", "model"];
const CLASSIFIERS: &[&str] = &["packagedElement", "nestedClassifier", "ownedBehavior"];

pub(crate) struct Index<'d> {
    models: Vec<Node<'d>>,
    by_id: FxHashMap<&'d str, Node<'d>>,
    /// These three by the index of the element that they are about.
    applications: FxHashMap<u32, Vec<Node<'d>>>,
    dependencies: FxHashMap<u32, Vec<Node<'d>>>,
    simulations: FxHashMap<u32, Node<'d>>,
    /// The comments that another element owns, by the element that they are attached to.
    notes: FxHashMap<u32, Vec<Node<'d>>>,
    port_types: FxHashSet<u32>,
    /// Whether a model is a package around its classes, which it is unless it has just one, or they are Modelica's.
    is_wrapped: bool,
    pub(super) has_renames: bool,
    /// Whether a member that was exported is gone.
    pub(super) has_removals: bool,
}

impl<'d> Index<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Result<Self, String> {
        let (models, by_id, applications, dependencies, simulations, notes, port_types) = Default::default();
        let mut index = Self {
            models,
            by_id,
            applications,
            dependencies,
            simulations,
            notes,
            port_types,
            has_removals: false,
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
            let named = std::iter::successors(Some(node), |it| it.parent()).find(|it| it.attribute("name").is_some());
            let named = named
                .map_or_else(|| format!("{} {}", node.tag_name(), node.id().unwrap_or_default()), |it| self.path(it));
            return Err(format!("`{named}` refers to the id `{id}`, which no element has"));
        }
        let name = node.attribute("name").filter(|_| {
            CLASSIFIERS.contains(&node.tag_name()) || node.parent().is_none_or(|it| it.tag_name() == "XMI")
        });
        // A quoted name inside a class stays in that class's text.
        let is_inside = node.tag_name() == "nestedClassifier";
        let name = name.filter(|name| !(is_inside && name.starts_with('\'') && identifier(name) == *name));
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
            "Port" => {
                let lineage = self.follow(node, "type").into_iter().flat_map(|it| self.lineage(it));
                let plain: Vec<u32> = lineage
                    .take_while(|it| !self.has_profile(*it) && !self.is_predefined(*it))
                    .map(|it| it.index)
                    .collect();
                self.port_types.extend(plain);
            }
            _ if node.tag_name() == "ownedComment" => {
                self.subject(node)
                    .into_iter()
                    .for_each(|subject| self.notes.entry(subject.index).or_default().push(node));
            }
            name if name.eq_ignore_ascii_case("ModelicaSimulation") => {
                self.simulations.extend(self.follow(node, "model").map(|it| (it.index, node)))
            }
            _ => {}
        }
        self.has_renames |=
            self.tag(node, "exportedName").is_some_and(|old| old != self.name(node)) || self.is_displaced(node);
        let mut members = self.tag(node, "order").into_iter().flat_map(str::split_whitespace);
        self.has_removals |= members.any(|id| id.starts_with('_') && !self.by_id.contains_key(id));
    }

    /// The element that a comment is attached to, if that is not its owner.
    fn subject(&self, comment: Node<'d>) -> Option<Node<'d>> {
        let subject = self.follow(comment, "annotatedElement").filter(|_| !self.has_profile(comment));
        subject.filter(|it| comment.parent().is_some_and(|owner| owner.index != it.index))
    }

    /// The comments that are about an element.
    pub(super) fn notes(&self, element: Node<'d>) -> impl Iterator<Item = Node<'d>> {
        let own = element.children_named("ownedComment").filter(|it| self.subject(*it).is_none());
        own.chain(self.notes.get(&element.index).into_iter().flatten().copied())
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
}
