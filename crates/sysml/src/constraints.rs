//! What the profile allows each kind of class to hold.

use moconv_parser::Restriction;

/// What one member of a class is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Part,
    Port,
    Value,
    Constant,
    Equation,
    Connection,
    Algorithm,
    /// A base class that is a model or a block.
    ModelAsBase,
}

/// The stereotype for each restriction, and its keyword.
pub(crate) const KINDS: &[(Restriction, &str, &str)] = &[
    (Restriction::Model, "ModelicaModel", "model"),
    (Restriction::Block, "ModelicaBlock", "block"),
    (Restriction::Record, "ModelicaRecord", "record"),
    (Restriction::Connector, "ModelicaConnector", "connector"),
    (Restriction::Type, "ModelicaType", "type"),
    (Restriction::Package, "ModelicaPackage", "package"),
    (Restriction::Function, "ModelicaFunction", "function"),
    (Restriction::Operator, "ModelicaOperator", "operator"),
    (Restriction::Class, "ModelicaClass", "class"),
];

/// The stereotype and the keyword.
pub(crate) fn names_of(restriction: Restriction) -> (&'static str, &'static str) {
    KINDS
        .iter()
        .find(|(kind, _, _)| *kind == restriction)
        .map_or(("", ""), |&(_, stereotype, keyword)| (stereotype, keyword))
}

/// The message, if a class may not hold a member. `member` names or quotes it.
pub(crate) fn violation(restriction: Restriction, class: &str, content: Content, member: &str) -> Option<String> {
    use Content::{Algorithm, Connection, Constant, Equation, ModelAsBase, Part, Port, Value};
    let is_allowed = match restriction {
        Restriction::Class | Restriction::Model | Restriction::Block => true,
        Restriction::Record => matches!(content, Value | Constant),
        Restriction::Connector => matches!(content, Value | Constant | Port),
        Restriction::Function => matches!(content, Value | Constant | Algorithm),
        Restriction::Package => content == Constant,
        Restriction::Type | Restriction::Operator => false,
    };
    let noun = match content {
        Part => "the part",
        Port => "the port",
        Value => "the value",
        Constant => "the constant",
        Equation => "the equation",
        Connection => "the connection",
        Algorithm => "the algorithm",
        ModelAsBase => "as its base the model or block",
    };
    (!is_allowed).then(|| {
        let (keyword, member) = (names_of(restriction).1, member.lines().next().unwrap_or_default());
        format!("the {keyword} `{class}` has {noun} `{member}`, which a {keyword} may not have")
    })
}
