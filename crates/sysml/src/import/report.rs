//! Lists what an import leaves out, and puts it into words.

use moconv_diagnostics::{Code, Diagnostic};

use super::model::{Model, is_classifier};
use super::names::name_of;
use crate::uml::Node;

/// Something in the model that the Modelica does not have.
pub(super) enum Omission<'m> {
    /// An element of a kind that Modelica does not have, such as a requirement.
    Element(Node<'m>),
    Member {
        class: Node<'m>,
        member: Node<'m>,
        reason: Reason<'m>,
    },
    /// The default value of a component, which is not a Modelica expression.
    Value {
        component: Node<'m>,
        code: String,
    },
    Detail {
        component: Node<'m>,
        detail: Detail,
    },
}

/// Why a member is left out.
pub(super) enum Reason<'m> {
    BaseInOtherFile,
    UnknownType,
    PartWithoutType,
    PartNotOwned,
    NotAnEquation,
    ForeignCode { language: &'m str },
    MissingEnd,
    EndOutsideBlock,
    EndAtPart,
}

/// What a UML property can say and a Modelica declaration cannot.
pub(super) enum Detail {
    LowerBound,
    Conjugation,
    FlowDirection,
    UnknownVariability,
}

impl<'m> Omission<'m> {
    pub(super) fn to_diagnostic(&self, model: &Model<'m>) -> Diagnostic {
        let message = match self {
            Self::Element(element) => {
                let name = quoted_name(model, *element);
                format!("the {} {name} is left out: Modelica has nothing like it", kind_name(*element))
            }
            Self::Member { class, member, reason } => {
                let label = label_of(*member).map(|label| format!(" `{}`", label.trim())).unwrap_or_default();
                let class = model.full_name(*class);
                format!("the {}{label} of `{class}` is left out: {}", member.metaclass(), reason.to_words())
            }
            Self::Value { component, code } => {
                let name = model.full_name(*component);
                format!("the value `{}` of `{name}` is left out: it is not a Modelica expression", code.trim())
            }
            Self::Detail { component, detail } => {
                let (noun, reason) = match detail {
                    Detail::LowerBound => ("lower bound", "a Modelica array has one fixed size"),
                    Detail::Conjugation => ("conjugation", "a Modelica connector cannot be conjugated"),
                    Detail::FlowDirection => ("direction", "both ends of a connection have the same connector"),
                    Detail::UnknownVariability => ("variability", "Modelica has no variability of that name"),
                };
                format!("the {noun} of `{}` is left out: {reason}", model.full_name(*component))
            }
        };
        Diagnostic::new(Code::NoCounterpart, message)
    }
}

impl Reason<'_> {
    fn to_words(&self) -> String {
        let words = match self {
            Self::BaseInOtherFile => "its class is in another file",
            Self::UnknownType => "its type is in another file, or is not a Modelica class",
            Self::PartWithoutType => "it has no type",
            Self::PartNotOwned => "it refers to a block that it does not own",
            Self::NotAnEquation => "it is not a Modelica equation",
            Self::ForeignCode { language } => return format!("its body is code in {language}"),
            Self::MissingEnd => "it does not have two ends in this file",
            Self::EndOutsideBlock => "one of its ends is not reached through a part of the block",
            Self::EndAtPart => "it ends at a part, and Modelica connects only ports",
        };
        words.to_owned()
    }
}

/// The first stereotype of an element, or else its metaclass.
fn kind_name(element: Node<'_>) -> &str {
    element.stereotypes().next().map_or(element.metaclass(), Node::feature)
}

fn quoted_name<'m>(model: &Model<'m>, element: Node<'m>) -> String {
    format!("`{}`", model.full_name(element))
}

/// What a user can recognise a member by: its name, the first line of its code, or its id.
fn label_of(member: Node<'_>) -> Option<&str> {
    let code = member.children_in("specification").find_map(|it| it.get("body").or(it.get("value")));
    member.get("name").or(code.and_then(|code| code.lines().next())).or(member.id())
}

/// The error for a port whose type is a model or a block.
pub(super) fn port_without_connector<'m>(
    model: &Model<'m>,
    class: Node<'m>,
    port: Node<'m>,
    port_type: Node<'m>,
) -> Diagnostic {
    let message = format!(
        "the port `{}` of `{}` has the type `{}`, which is not a connector",
        name_of(port),
        model.full_name(class),
        model.full_name(port_type)
    );
    Diagnostic::new(Code::ProfileConstraint, message)
}

/// The elements of kinds that Modelica does not have, sorted by kind and then by name.
pub(super) fn elements_without_counterpart<'m>(model: &Model<'m>) -> Vec<Omission<'m>> {
    let mut found = Vec::new();
    let mut pending = model.top_models.clone();
    while let Some(owner) = pending.pop() {
        for child in owner.children() {
            if !is_classifier(child) && !matches!(child.feature(), "ownedOperation" | "ownedReception") {
                continue;
            }
            pending.push(child);
            if !child.has_profile() && !needs_no_counterpart(child) && model.restriction(child).is_none() {
                found.push(child);
            }
        }
    }
    found.sort_by_cached_key(|&element| (kind_name(element), quoted_name(model, element)));
    found.into_iter().map(Omission::Element).collect()
}

/// These elements say nothing that the imported elements do not say.
fn needs_no_counterpart(element: Node<'_>) -> bool {
    matches!(element.metaclass(), "Association" | "Extension" | "Profile" | "Package" | "Model")
}
