//! Prints the members of a long class: in the recorded order if there is one, with new members where they belong.

use moconv_parser::{Kind, Restriction, parse_file, parse_value};
use rustc_hash::FxHashMap;

use super::class::{INDENT, Printer, entries_of, subscripts};
use super::document::Node;
use super::index::no_counterpart;
use super::renames::Form;
use crate::code::{identifier, with_entry, with_margin};
use crate::constraints::Content;
use crate::profile::EXTERNAL_TAGS;

/// The type that a port without one is given.
const UNTYPED_PORT: &str = "UntypedPort";

/// The part of a class that something must stand in, in the usual order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    /// Anywhere among the elements.
    Import,
    Public,
    Protected,
    InitialEquation,
    Equation,
    /// It brings its own keyword, and ends the section before it.
    Own,
    /// Anywhere.
    Annotation,
}

struct Item<'d> {
    id: Option<&'d str>,
    section: Section,
    /// For a component, its prefixes and type, which the next one may share.
    head: String,
    text: String,
    /// Whether it must be the last in its clause.
    is_constrained: bool,
}

enum Line<'d> {
    Member(Item<'d>),
    Keyword(Section),
    /// The next component continues the clause of the last.
    Comma,
}

impl<'d> Printer<'_, 'd> {
    pub(super) fn composition(&mut self, class: Node<'d>, restriction: Restriction, margin: &str) -> String {
        let inner = format!("{margin}{INDENT}");
        let mut items: Vec<Item<'d>> =
            class.children().filter_map(|member| self.item(class, restriction, member, margin)).collect();
        let plain = |section, text| Item { id: None, section, head: String::new(), text, is_constrained: false };
        if items.iter().any(|item| item.head.ends_with(UNTYPED_PORT)) {
            items.insert(
                0,
                plain(Section::Public, format!("{inner}connector {UNTYPED_PORT}\n{inner}end {UNTYPED_PORT};")),
            );
        }
        if self.index.simulation(class).is_some() && self.annotation_entries(class).is_none() {
            items.push(plain(
                Section::Annotation,
                format!("{inner}{};", self.annotation("experiment()", class, &inner)),
            ));
        }
        let entries = self.external_entries(class);
        if !entries.is_empty() && items.iter().all(|item| item.section != Section::Own) {
            items.push(plain(Section::Own, format!("{margin}external annotation({entries});")));
        }
        print(arrange(items, self.index.tag(class, "order").unwrap_or_default()), margin)
    }

    fn item(&mut self, class: Node<'d>, restriction: Restriction, member: Node<'d>, margin: &str) -> Option<Item<'d>> {
        let (index, inner) = (self.index, &format!("{margin}{INDENT}"));
        let is_hidden =
            matches!(member.get("visibility").or(index.tag(member, "visibility")), Some("protected" | "private"));
        let element = if is_hidden && index.has_profile(member) || member.get("visibility") == Some("protected") {
            Section::Protected
        } else {
            Section::Public
        };
        let is_initial = index.flag(member, "isInitial")
            || index.is(member, "ModelicaInitialEquation")
            || index.is(member, "ModelicaInitialAlgorithm");
        let equation = if is_initial { Section::InitialEquation } else { Section::Equation };
        let is_algorithm = index.is(member, "ModelicaAlgorithm") || index.is(member, "ModelicaInitialAlgorithm");
        let (section, text) = match member.tag_name() {
            "ownedAttribute" | "ownedParameter" => return self.component(class, restriction, member, element, inner),
            "ownedComment" if index.is(member, "ModelicaAnnotation") => {
                (Section::Annotation, self.annotation(entries_of(member), class, inner) + ";")
            }
            "ownedComment" if self.is_import(member) => {
                (Section::Import, with_margin(member.get("body")?.trim().trim_end_matches(';'), "", inner) + ";")
            }
            "generalization" if !index.flag(member, "isClassExtends") => {
                let Some(name) = self.type_name(member, "general", class) else {
                    return self.leave_out(class, member, "its class is in another file");
                };
                (
                    element,
                    format!(
                        "extends {name}{}{};",
                        self.modification(member, "general", class, inner),
                        self.comments(member, inner)
                    ),
                )
            }
            "ownedRule" | "ownedBehavior" if is_algorithm => {
                let body = self.statements(member, class, Form::Statements, inner).unwrap_or_default();
                self.check(class, restriction, Content::Algorithm, &body);
                let (keyword, gap) = (
                    if is_initial { "initial algorithm" } else { "algorithm" },
                    if body.is_empty() { "" } else { "\n" },
                );
                (Section::Own, format!("{keyword}{gap}{}{body}", if body.is_empty() { "" } else { inner }))
            }
            "ownedBehavior" if index.is(member, "ModelicaExternal") => (
                Section::Own,
                format!("{}{};", with_margin(member.get("body")?.trim(), "", margin), self.comments(member, margin)),
            ),
            "ownedRule" => (equation, self.equation(class, restriction, member, inner)?),
            "ownedConnector" => (equation, self.connection(class, restriction, member, inner)?),
            // Georgia Tech's tool keeps the name of an external function in its body.
            "body" if class.get("language").is_some_and(|it| !it.eq_ignore_ascii_case("Modelica")) => {
                (Section::Own, self.external(class)?)
            }
            // FEMTO-ST's tool keeps the algorithm in the function itself.
            "body" if restriction == Restriction::Function => {
                (Section::Own, format!("algorithm\n{inner}{}", self.statements(class, class, Form::Statements, inner)?))
            }
            "packagedElement" | "nestedClassifier" | "ownedBehavior"
                if !index.flag(member, "fromLibrary") && index.restriction(member).is_some() =>
            {
                self.apart.iter().all(|apart| apart.index != member.index).then_some(())?;
                (element, self.class(member, inner) + ";")
            }
            _ => return None,
        };
        let text = format!("{}{text}", if section == Section::Own { margin } else { inner });
        Some(Item { id: member.id(), section, head: String::new(), text, is_constrained: false })
    }

    fn external(&mut self, function: Node<'d>) -> Option<String> {
        let (index, language, body) = (self.index, function.get("language")?, function.get("body")?.trim());
        let parameters = |prefix: &'static str| {
            let all = function.children_named("ownedParameter");
            all.filter(|it| self.type_prefixes(*it).contains(prefix)).map(|it| index.name(it)).collect::<Vec<_>>()
        };
        let call = match (&parameters("output")[..], identifier(body) == body) {
            ([output], true) => format!("{output} = {body}({})", parameters("input").join(", ")),
            (_, true) => format!("{body}({})", parameters("").join(", ")),
            _ => return self.leave_out(function, function, &format!("its body is code in {language}")),
        };
        let entries = self.external_entries(function);
        Some(format!(
            "external {} {call}{};",
            moconv_lexer::quote(language),
            if entries.is_empty() { entries } else { format!(" annotation({entries})") }
        ))
    }

    fn external_entries(&self, function: Node<'d>) -> String {
        let stated = EXTERNAL_TAGS.into_iter().filter_map(|(tag, name)| Some((name, self.index.tag(function, tag)?)));
        stated.fold(String::new(), |entries, (name, value)| {
            with_entry(&entries, &[name], &moconv_lexer::quote(unquoted(value)))
        })
    }

    fn leave_out<T>(&mut self, class: Node<'d>, member: Node<'d>, reason: &str) -> Option<T> {
        let name = member.get("name").map(|name| format!(" `{}`", name.trim())).unwrap_or_default();
        self.diagnostics
            .push(no_counterpart(&format!("the {}{name} of `{}`", member.metaclass(), self.index.path(class)), reason));
        None
    }

    fn kind_of(&self, property: Node<'d>) -> Content {
        let restriction = self.index.follow(property, "type").and_then(|it| self.index.restriction(it));
        match restriction {
            _ if self.index.is(property, "ModelicaValueProperty") || property.tag_name() == "ownedParameter" => {
                Content::Value
            }
            _ if property.metaclass() == "Port" => Content::Port,
            Some(Restriction::Connector) => Content::Port,
            Some(Restriction::Model | Restriction::Block | Restriction::Class) => Content::Part,
            _ if self.index.is(property, "ModelicaPart") => Content::Part,
            _ => Content::Value,
        }
    }

    fn component(
        &mut self,
        class: Node<'d>,
        restriction: Restriction,
        member: Node<'d>,
        section: Section,
        margin: &str,
    ) -> Option<Item<'d>> {
        let (index, name, kind) = (self.index, self.index.name(member), self.kind_of(member));
        let is_reference = member.get("association").is_some() && member.get("aggregation") != Some("composite");
        if kind == Content::Part && is_reference && !index.has_profile(member) {
            return self.leave_out(class, member, "it refers to a block that it does not own");
        }
        let has_type = member.get("type").is_some() || member.children_named("type").next().is_some();
        let type_name = match self.type_name(member, "type", class) {
            Some(type_name) => type_name,
            None if has_type => {
                return self.leave_out(class, member, "its type is in another file, or is no Modelica class");
            }
            None if kind == Content::Part => return self.leave_out(class, member, "it has no type"),
            None => (if kind == Content::Port { UNTYPED_PORT } else { "Real" }).to_owned(),
        };
        let is_constant = index.tag(member, "variability") == Some("constant");
        self.check(class, restriction, if is_constant { Content::Constant } else { kind }, &name);
        let mut sizes = self.sizes(member, class, margin);
        let on_type = index.tag(member, "typeDimensions").and_then(|count| count.parse().ok()).unwrap_or(0);
        let type_sizes = sizes.split_off(sizes.len().saturating_sub(on_type));
        let default = self.default_value(member, &type_name);
        // Without the profile, a value with a default is one that the user of the block may set.
        let variability = if default.is_some()
            && !index.has_profile(member)
            && member.tag_name() == "ownedAttribute"
            && kind == Content::Value
        {
            "parameter "
        } else {
            ""
        };
        let head = format!(
            "{}{variability}{}{type_name}{}",
            self.prefixes(member),
            self.type_prefixes(member),
            subscripts(&type_sizes)
        );

        let mut text = format!("{name}{}{}", subscripts(&sizes), self.modification(member, "type", class, margin));
        let stated =
            || index.tag(member, "declarationEquation").map(|it| it.strip_prefix('=').unwrap_or(it).to_owned());
        let sign = if index.flag(member, "isAssignment") { ":=" } else { "=" };
        text.extend(default.or_else(stated).map(|value| format!(" {sign} {}", self.expression(&value, class, margin))));
        text.extend(
            index.tag(member, "conditionalExpression").map(|it| format!(" if {}", self.expression(it, class, margin))),
        );
        let constraint = self.constraint(member, class, margin);
        Some(Item {
            id: member.id(),
            section,
            head,
            text: text + &self.comments(member, margin) + &constraint,
            is_constrained: !constraint.is_empty(),
        })
    }

    fn default_value(&self, member: Node<'d>, type_name: &str) -> Option<String> {
        let value = member.children_named("defaultValue").next()?;
        let text = value.get("value").or(value.get("body"));
        match (value.metaclass(), text) {
            ("LiteralString", Some(text)) if type_name == "String" && !text.starts_with('"') => {
                Some(moconv_lexer::quote(text))
            }
            ("InstanceValue", _) => {
                Some(format!("{type_name}.{}", self.index.name(self.index.follow(value, "instance")?)))
            }
            ("LiteralBoolean", None) => Some("false".to_owned()),
            ("LiteralInteger" | "LiteralReal" | "LiteralUnlimitedNatural", None) => Some("0".to_owned()),
            _ => text.map(str::to_owned),
        }
    }

    /// The code of a constraint or behaviour, with its last semicolon.
    fn statements(&self, member: Node<'d>, class: Node<'d>, form: Form<'d>, margin: &str) -> Option<String> {
        let holder = member.children_named("specification").next().unwrap_or(member);
        let code = holder.get("body").or(holder.get("value"))?.trim();
        let last = moconv_lexer::significant_tokens(code).last()?;
        let end = last.range.end as usize;
        let code = if last.kind == moconv_lexer::TokenKind::Semicolon {
            code.to_owned()
        } else {
            format!("{};{}", &code[..end], &code[end..])
        };
        Some(with_margin(&self.index.follow_renames(&code, class, form), "", margin))
    }

    fn equation(&mut self, class: Node<'d>, restriction: Restriction, rule: Node<'d>, margin: &str) -> Option<String> {
        let parses = |code: &String| {
            self.index.has_profile(rule) || parse_file(&format!("model M equation {code}\nend M;")).errors.is_empty()
        };
        let Some(code) = self.statements(rule, class, Form::Equations, margin).filter(parses) else {
            return self.leave_out(class, rule, "it is no Modelica equation");
        };
        self.check(class, restriction, Content::Equation, &code);
        Some(code)
    }

    fn connection(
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
        let name =
            |path: &[Node<'d>], tag| self.end_name(path, self.index.tag(connector, tag).unwrap_or_default(), class);
        let (a, b) = (name(first, "firstEnd"), name(second, "secondEnd"));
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
                    .map(|size| self.expression(&written[tree.range(size.id())], class, ""))
                    .collect::<Vec<_>>()
            });
            let end = tree.range(ident.subscripts().unwrap_or(*ident).id()).end as usize;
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

fn arrange<'d>(items: Vec<Item<'d>>, order: &str) -> Vec<Line<'d>> {
    let positions: FxHashMap<&str, usize> =
        items.iter().enumerate().filter_map(|(at, item)| Some((item.id?, at))).collect();
    let mut items: Vec<Option<Item<'d>>> = items.into_iter().map(Some).collect();
    let line = |word: &str| match word {
        "public" => Some(Line::Keyword(Section::Public)),
        "protected" => Some(Line::Keyword(Section::Protected)),
        "initial" => Some(Line::Keyword(Section::InitialEquation)),
        "equation" => Some(Line::Keyword(Section::Equation)),
        "," => Some(Line::Comma),
        id => items[*positions.get(id)?].take().map(Line::Member),
    };
    let mut lines: Vec<Line<'d>> = order.split_whitespace().filter_map(line).collect();
    let mut new: Vec<Item<'d>> = items.into_iter().flatten().collect();
    new.sort_by_key(|item| (item.section, !item.text.trim_start().starts_with("extends ")));
    for item in new {
        let section = |line: &Line<'d>| match line {
            Line::Member(item) => Some(item.section),
            Line::Keyword(section) => Some(*section),
            Line::Comma => None,
        };
        let same = lines.iter().rposition(|line| section(line) == Some(item.section));
        let earlier = || lines.iter().rposition(|line| section(line).is_some_and(|it| it < item.section));
        lines.insert(same.or_else(earlier).map_or(0, |at| at + 1), Line::Member(item));
    }
    lines
}

fn print(lines: Vec<Line<'_>>, margin: &str) -> String {
    let (mut text, mut current) = (String::new(), Section::Public);
    // The head of the clause that a comma may continue.
    let (mut open, mut is_continued) = (None::<String>, false);
    let keyword = |section| match section {
        Section::Protected => "protected",
        Section::InitialEquation => "initial equation",
        Section::Equation => "equation",
        _ => "public",
    };
    for line in lines {
        let item = match line {
            Line::Member(item) => item,
            Line::Comma => {
                is_continued = true;
                continue;
            }
            Line::Keyword(section) => {
                text += &format!("\n{margin}{}", keyword(section));
                (current, open) = (section, None);
                continue;
            }
        };
        let wanted = match item.section {
            Section::Import if current > Section::Protected => Section::Public,
            Section::Import | Section::Annotation => current,
            section => section,
        };
        if std::mem::replace(&mut current, wanted) != wanted && wanted != Section::Own {
            text += &format!("\n{margin}{}", keyword(wanted));
            open = None;
        }
        if item.head.is_empty() {
            text += &format!("\n{}", item.text);
        } else if std::mem::take(&mut is_continued) && open.as_ref() == Some(&item.head) {
            text.pop();
            text += &format!(", {};", item.text);
        } else {
            text += &format!("\n{margin}{INDENT}{} {};", item.head, item.text);
        }
        open = Some(item.head).filter(|head| !head.is_empty() && !item.is_constrained);
    }
    text
}

/// Some tools store the value of a tag with its quotes.
fn unquoted(value: &str) -> &str {
    value.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(value)
}
