//! What each element of a model is in Modelica, and what it is called there.

use moconv_diagnostics::{Code, Diagnostic};
use moconv_parser::Restriction;
use rustc_hash::FxHashMap;

use super::{CLASSIFIERS, Index};
use crate::code::identifier;
use crate::constraints::KINDS;
use crate::export::PREDEFINED;
use crate::import::document::Node;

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

impl<'d> Index<'d> {
    /// Whether a classifier without the profile is only a name for one of Modelica's own types.
    pub(crate) fn is_predefined(&self, element: Node<'d>) -> bool {
        matches!(element.metaclass(), "PrimitiveType" | "DataType")
            && !self.has_profile(element)
            && element.children().next().is_none()
            && element.get("name").and_then(predefined).is_some()
    }

    /// What kind of Modelica class an element is, if any.
    pub(crate) fn restriction(&self, element: Node<'d>) -> Option<Restriction> {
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

    pub(crate) fn is_written(&self, element: Node<'d>) -> bool {
        !self.flag(element, "fromLibrary") && !self.is_predefined(element) && self.restriction(element).is_some()
    }

    /// The classes in a class that are to be written.
    pub(crate) fn nested(&self, owner: Node<'d>) -> Box<dyn Iterator<Item = Node<'d>> + '_> {
        Box::new(self.classifiers(owner).filter(|child| self.is_written(*child)))
    }

    /// The classes that are to be written and lie in no other such class.
    pub(crate) fn roots(&self) -> Vec<Node<'d>> {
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
    pub(crate) fn owner(&self, element: Node<'d>) -> Option<Node<'d>> {
        element.parent().filter(|parent| {
            parent.tag_name() != "XMI" && (self.is_wrapped || !self.models.iter().any(|it| it.index == parent.index))
        })
    }

    pub(crate) fn name(&self, element: Node<'d>) -> String {
        let number = || {
            element.parent().map_or(0, |parent| parent.children().take_while(|it| it.index != element.index).count())
                + 1
        };
        match element.get("name") {
            Some(name @ ("Real" | "Integer" | "Boolean" | "String" | "time"))
                if !self.has_profile(element) && element.tag_name() != "ownedLiteral" =>
            {
                format!("'{name}'")
            }
            Some(name) => identifier(name),
            None => format!("unnamed{}", number()),
        }
    }

    pub(crate) fn path(&self, element: Node<'d>) -> String {
        self.owner(element).map(|owner| self.path(owner) + ".").unwrap_or_default() + &self.name(element)
    }

    /// The full name as the export spells it in a `typePath`, without quotes around names that are not Modelica's.
    pub(crate) fn stored_path(&self, element: Node<'d>) -> String {
        self.owner(element).map(|owner| self.stored_path(owner) + ".").unwrap_or_default()
            + element.get("name").unwrap_or_default()
    }

    /// The Modelica name of a type that is predefined, in a library that is not at hand, or in another file.
    pub(crate) fn outside_name(&self, node: Node<'d>, property: &'static str) -> Option<String> {
        if let Some(target) = self.follow(node, property) {
            let (name, owner) = (target.get("name")?, target.parent()?);
            let is_primitive = owner.get("name") == Some(PREDEFINED) || self.is_predefined(target);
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

    /// The first identifiers of the classes that the model uses and does not hold.
    pub(crate) fn outside_heads(&self) -> Vec<String> {
        let tops = self.models.iter().flat_map(|model| self.classifiers(*model));
        let held = tops.flat_map(|top| {
            [top].into_iter().chain(self.classifiers(top).filter(move |_| top.metaclass() == "Package"))
        });
        let names = held
            .filter(|it| self.flag(*it, "fromLibrary"))
            .filter_map(|it| it.get("name")?.split('.').find(|it| !it.is_empty()));
        names.map(str::to_owned).collect()
    }

    /// A full name that two elements have, unless Modelica had them so.
    pub(crate) fn twins(&self) -> Option<String> {
        let mut open = self.roots();
        while let Some(class) = open.pop() {
            let is_exported = |it: Node<'d>| {
                self.tag(it, "exportedName").map_or_else(
                    || self.tag(it, "order").is_some() && !self.is_displaced(it),
                    |old| Some(old) == it.get("name"),
                )
            };
            let properties = class.children().filter(|it| matches!(it.tag_name(), "ownedAttribute" | "ownedParameter"));
            let mut seen = FxHashMap::default();
            for member in properties.chain(self.nested(class)) {
                if seen
                    .insert(self.name(member), member)
                    .is_some_and(|other| !(is_exported(other) && is_exported(member)))
                {
                    return Some(self.path(member));
                }
            }
            open.extend(self.nested(class));
        }
        None
    }

    /// A warning for each element that Modelica has nothing for.
    pub(crate) fn left_out(&self) -> Vec<Diagnostic> {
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
        found.sort_by_key(|it| it.message.to_string()); // TRANSITION: sort the facts, not the messages

        found
    }
}

/// Modelica's name for a type that UML, SysML or the profile predefines.
fn predefined(name: &str) -> Option<String> {
    let name = name.strip_prefix("Modelica").unwrap_or(name);
    match &name.to_lowercase()[..] {
        "real" | "number" | "double" | "float" | "edouble" => Some("Real".to_owned()),
        "integer" | "int" | "unlimitednatural" | "eint" => Some("Integer".to_owned()),
        "boolean" | "eboolean" => Some("Boolean".to_owned()),
        "string" | "estring" => Some("String".to_owned()),
        "stateselect" | "assertionlevel" | "clock" | "externalobject" => Some(name.to_owned()),
        _ => None,
    }
}

pub(crate) fn no_counterpart(what: &str, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::NoCounterpart, format!("{what} is left out: {reason}"))
}
