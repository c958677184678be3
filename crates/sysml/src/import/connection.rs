//! Prints a UML connector as a connect-equation, or as an equation if it joins two values.

use moconv_parser::{ast, parse_value};

use super::comments::description_and_annotation;
use super::component::kind_of;
use super::export_record::exported_name;
use super::model::Model;
use super::modification::{expression, subscripts};
use super::names::{identifier, name_of};
use super::printer::Printer;
use super::renames::Origin;
use super::report::Reason;
use crate::constraints::MemberKind;
use crate::uml::Node;

/// One end of a connector.
struct End<'m> {
    /// The properties that lead from the class to `role`.
    parts: Vec<Node<'m>>,
    role: Node<'m>,
}

impl<'m> End<'m> {
    /// Returns `None` if one of the properties is not in this file.
    fn read(end: Node<'m>) -> Option<Self> {
        let ids = end.tag_values("propertyPath").flat_map(str::split_whitespace);
        let mut parts: Vec<Node<'m>> = ids.map(|id| end.graph().find(id)).collect::<Option<_>>()?;
        // A tool that knows UML but not SysML changes `partWithPort` and leaves the path as it was.
        if let Some(part) = end.follow("partWithPort") {
            parts.pop();
            parts.push(part);
        }
        let role = end.follow("role")?;
        if parts.last() == Some(&role) {
            parts.pop();
        }
        Some(Self { parts, role })
    }

    fn properties(&self) -> impl Iterator<Item = Node<'m>> {
        self.parts.iter().copied().chain([self.role])
    }

    fn first_property(&self) -> Node<'m> {
        self.parts.first().copied().unwrap_or(self.role)
    }

    fn starts_in(&self, class: Node<'m>) -> bool {
        class.self_and_bases().any(|base| self.first_property().owner() == Some(base))
    }

    /// Whether `spelling`, such as `pipe[1].port`, starts with the exported name of the first property.
    fn fits(&self, spelling: &str) -> bool {
        spelling.split(['.', '[']).next() == exported_name(self.first_property())
    }

    /// A value inside a port counts as a port.
    fn kind(&self, model: &Model<'m>) -> MemberKind {
        if self.parts.iter().any(|&part| kind_of(model, part) == MemberKind::Port) {
            return MemberKind::Port;
        }
        kind_of(model, self.role)
    }
}

/// Returns `None` if the connector is left out.
pub(super) fn connection<'m>(printer: &mut Printer<'_, 'm>, connector: Node<'m>, margin: &str) -> Option<String> {
    let ends: Option<Vec<End<'m>>> = connector.children_in("end").map(End::read).collect();
    let Some([first, second]) = ends.as_deref() else { return printer.leave_out(connector, Reason::MissingEnd) };
    if !connector.has_profile() && [first, second].iter().any(|end| !end.starts_in(printer.class)) {
        return printer.leave_out(connector, Reason::EndOutsideBlock);
    }
    let [first_spelling, second_spelling] = exported_spellings(connector, first, second);
    let left = end_name(printer, first, first_spelling);
    let right = end_name(printer, second, second_spelling);

    let kinds = [first.kind(printer.model), second.kind(printer.model)];
    let joins_ports = kinds == [MemberKind::Port; 2] && !connector.has_stereotype("BindingConnector");
    let code = if joins_ports || connector.has_stereotype("ModelicaConnection") {
        format!("connect({left}, {right})")
    } else if kinds.contains(&MemberKind::Part) {
        return printer.leave_out(connector, Reason::EndAtPart);
    } else {
        format!("{left} = {right}")
    };
    printer.check_constraint(MemberKind::Connection, &code);
    Some(code + &description_and_annotation(printer, connector, margin) + ";")
}

/// The tags `firstEnd` and `secondEnd`. They change places if a tool has swapped the ends.
fn exported_spellings<'m>(connector: Node<'m>, first: &End<'m>, second: &End<'m>) -> [&'m str; 2] {
    let first_tag = connector.tag("firstEnd").unwrap_or_default();
    let second_tag = connector.tag("secondEnd").unwrap_or_default();
    let fit_as_tagged = first.fits(first_tag) || second.fits(second_tag);
    let fit_when_swapped = first.fits(second_tag) || second.fits(first_tag);
    if !fit_as_tagged && fit_when_swapped { [second_tag, first_tag] } else { [first_tag, second_tag] }
}

/// The dotted name of an end. Subscripts and undeclared members come from `spelling`, wherever that still names the
/// same property.
fn end_name<'m>(printer: &mut Printer<'_, 'm>, end: &End<'m>, spelling: &str) -> String {
    let fragment = parse_value(spelling);
    let spelled_name = fragment.expression().and_then(ast::Expression::as_name);
    let mut idents = spelled_name.into_iter().flat_map(ast::Name::idents);
    let mut segments = Vec::new();
    let mut undeclared_members = "";
    for property in end.properties() {
        let mut segment = name_of(property);
        undeclared_members = "";
        if let Some(ident) = idents.next()
            && ident.name().as_str() == exported_name(property).map_or_else(|| segment.clone(), identifier)
        {
            let mut indices = Vec::new();
            for index in ident.subscripts().into_iter().flat_map(ast::Subscripts::dimensions) {
                indices.push(expression(printer, &spelling[fragment.tree.range(index.id())], Origin::Export, ""));
            }
            segment += &subscripts(&indices);
            let last_node = ident.subscripts().map_or(ident.id(), ast::Subscripts::id);
            undeclared_members = &spelling[fragment.tree.range(last_node).end().into()..];
        }
        segments.push(segment);
    }
    segments.join(".") + undeclared_members
}
