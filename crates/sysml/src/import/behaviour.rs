//! Prints equations, algorithms and connections.

use moconv_parser::transition::OldRange;
use moconv_parser::{Kind, Restriction, parse_file, parse_value};

use super::class::{Printer, subscripts};
use super::document::Node;
use super::renames::{Form, Site};
use crate::code::{identifier, with_margin};
use crate::constraints::Content;

impl<'d> Printer<'_, 'd> {
    /// The code of a constraint or behaviour, with its last semicolon.
    pub(super) fn statements(&self, member: Node<'d>, class: Node<'d>, form: Form<'d>, margin: &str) -> Option<String> {
        let holder = member.children_named("specification").next().unwrap_or(member);
        let code = holder.get("body").or(holder.get("value"))?.trim();
        // SysML shows a constraint in braces, and some users type them.
        let code = code
            .strip_prefix('{')
            .and_then(|it| it.strip_suffix('}'))
            .filter(|_| !self.index.has_profile(member))
            .unwrap_or(code);
        let is_exported = match form {
            Form::Equations => !self.index.has_renames || self.index.is_exported_equation(member, code),
            _ => member.id().zip(self.index.tag(class, "order")).is_some_and(|(id, order)| order.contains(id)),
        };
        let last = moconv_lexer::significant_tokens(code).last()?;
        let end = last.range.hi() as usize;
        let code = if last.kind == moconv_lexer::TokenKind::Semicolon {
            code.to_owned()
        } else {
            format!("{};{}", &code[..end], &code[end..])
        };
        Some(with_margin(&self.index.follow_renames(&code, Site { class, is_new: !is_exported }, form), "", margin))
    }

    pub(super) fn equation(
        &mut self,
        class: Node<'d>,
        restriction: Restriction,
        rule: Node<'d>,
        margin: &str,
    ) -> Option<String> {
        let is_ocl =
            rule.children_named("specification").filter_map(|it| it.get("language")).any(|it| it.starts_with("OCL"));
        let parses = |code: &String| {
            self.index.has_profile(rule)
                || (!is_ocl && parse_file(&format!("model M equation {code}\nend M;")).errors.is_empty())
        };
        let Some(code) = self.statements(rule, class, Form::Equations, margin).filter(parses) else {
            return self.leave_out(class, rule, "it is no Modelica equation");
        };
        self.check(class, restriction, Content::Equation, &code);
        Some(code)
    }

    pub(super) fn connection(
        &mut self,
        class: Node<'d>,
        restriction: Restriction,
        connector: Node<'d>,
        margin: &str,
    ) -> Option<String> {
        let ends: Option<Vec<Vec<Node<'d>>>> =
            connector.children_named("end").map(|end| self.properties(end)).collect();
        let Some([first, second]) = ends.as_deref() else {
            return self.leave_out(class, connector, "it does not have two ends in this file");
        };
        let is_own = |path: &[Node<'d>]| {
            self.index.lineage(class).any(|it| path[0].parent().is_some_and(|owner| owner.index == it.index))
        };
        if !self.index.has_profile(connector) && [first, second].iter().any(|path| !is_own(path)) {
            return self.leave_out(class, connector, "one of its ends is not reached through a part of the block");
        }
        let mut written = ["firstEnd", "secondEnd"].map(|tag| self.index.tag(connector, tag).unwrap_or_default());
        let starts =
            |text: &str, path: &[Node<'d>]| text.split(['.', '[']).next() == self.index.tag(path[0], "exportedName");
        if !(starts(written[0], first) || starts(written[1], second))
            && (starts(written[1], first) || starts(written[0], second))
        {
            written.reverse();
        }
        let (a, b) = (self.end_name(first, written[0], class), self.end_name(second, written[1], class));
        let kinds = [first, second]
            .map(|path| path.iter().map(|it| self.kind_of(*it)).max_by_key(|kind| *kind == Content::Port));
        let code = match kinds {
            _ if self.index.is(connector, "ModelicaConnection") => format!("connect({a}, {b})"),
            [Some(Content::Port), Some(Content::Port)] if !self.index.is(connector, "BindingConnector") => {
                format!("connect({a}, {b})")
            }
            [Some(Content::Part), _] | [_, Some(Content::Part)] => {
                return self.leave_out(class, connector, "Modelica connects ports, and it ends at a part");
            }
            _ => format!("{a} = {b}"),
        };
        self.check(class, restriction, Content::Connection, &code);
        Some(code + &self.comments(connector, margin) + ";")
    }

    /// The properties from the class down to the role of a connector's end.
    fn properties(&self, end: Node<'d>) -> Option<Vec<Node<'d>>> {
        let ids = self.index.tags(end, "propertyPath").flat_map(str::split_whitespace);
        let mut path: Vec<Node<'d>> = ids.map(|id| self.index.element(id)).collect::<Option<_>>()?;
        // A tool that knows nothing of SysML changes the part and leaves the path.
        if let Some(part) = self.index.follow(end, "partWithPort") {
            path.pop();
            path.push(part);
        }
        let role = self.index.follow(end, "role")?;
        path.pop_if(|last| last.index == role.index);
        Some(path.into_iter().chain([role]).collect())
    }

    /// `written` gives the subscripts and undeclared members, for as long as it names the same properties.
    fn end_name(&self, path: &[Node<'d>], written: &str, class: Node<'d>) -> String {
        let tree = parse_value(written).tree;
        let idents: Vec<_> =
            tree.root().child(Kind::Name).into_iter().flat_map(|name| name.children_of(Kind::Ident)).collect();
        let segment = |(at, property): (usize, &Node<'d>)| {
            let exported =
                self.index.tag(*property, "exportedName").map_or_else(|| self.index.name(*property), identifier);
            let Some(ident) = idents.get(at).filter(|ident| ident.name().as_str() == exported) else {
                return self.index.name(*property);
            };
            let sizes = ident.subscripts().map(|it| {
                it.children()
                    .map(|size| self.expression(&written[tree.range(size.id())], Site { class, is_new: false }, ""))
                    .collect::<Vec<_>>()
            });
            let end = tree.range(ident.subscripts().unwrap_or(*ident).id()).hi() as usize;
            format!(
                "{}{}{}",
                self.index.name(*property),
                subscripts(&sizes.unwrap_or_default()),
                if at + 1 == path.len() { &written[end..] } else { "" }
            )
        };
        path.iter().enumerate().map(segment).collect::<Vec<_>>().join(".")
    }
}
