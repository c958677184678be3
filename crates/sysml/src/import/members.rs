//! Prints the members of a long class.

use moconv_diagnostics::{Code, Diagnostic};
use moconv_parser::{Restriction, parse_value};

use super::arrange::{Item, Section, arrange, print};
use super::class::{INDENT, Printer, entries_of, subscripts};
use super::document::Node;
use super::index::no_counterpart;
use super::renames::{Form, Site};
use crate::code::{identifier, with_entry, with_margin};
use crate::constraints::Content;
use crate::profile::EXTERNAL_TAGS;

/// The type that a port without one is given.
const UNTYPED_PORT: &str = "UntypedPort";
/// The connectors that ports of these types are given.
const SIGNALS: [(&str, &str); 4] =
    [("Real", "RealSignal"), ("Integer", "IntegerSignal"), ("Boolean", "BooleanSignal"), ("String", "StringSignal")];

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
        let ports = || class.children().filter(|it| it.metaclass() == "Port" && !self.index.has_profile(*it));
        for (base, signal) in SIGNALS
            .into_iter()
            .filter(|(base, _)| ports().any(|it| self.index.outside_name(it, "type").as_deref() == Some(base)))
        {
            items.insert(0, plain(Section::Public, format!("{inner}connector {signal} = {base};")));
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
                let code = member.get("body")?.trim().trim_end_matches(';');
                (
                    Section::Import,
                    with_margin(&index.follow_renames(code, Site { class, is_new: false }, Form::Import), "", inner)
                        + ";",
                )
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
            "packagedElement" | "nestedClassifier" | "ownedBehavior" if index.is_written(member) => {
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

    pub(super) fn leave_out<T>(&mut self, class: Node<'d>, member: Node<'d>, reason: &str) -> Option<T> {
        let body =
            || member.children_named("specification").find_map(|it| it.get("body").or(it.get("value")))?.lines().next();
        let name = member
            .get("name")
            .or_else(body)
            .or(member.id())
            .map(|name| format!(" `{}`", name.trim()))
            .unwrap_or_default();
        self.diagnostics
            .push(no_counterpart(&format!("the {}{name} of `{}`", member.metaclass(), self.index.path(class)), reason));
        None
    }

    pub(super) fn kind_of(&self, property: Node<'d>) -> Content {
        let restriction = self.index.follow(property, "type").and_then(|it| self.index.restriction(it));
        match restriction {
            Some(Restriction::Model | Restriction::Block) if property.metaclass() != "Port" => Content::Part,
            _ if self.index.is(property, "ModelicaValueProperty") || property.tag_name() == "ownedParameter" => {
                Content::Value
            }
            _ if property.metaclass() == "Port" => Content::Port,
            Some(Restriction::Connector) => Content::Port,
            Some(Restriction::Class) => Content::Part,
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
        let is_reference =
            member.get("aggregation").map_or(member.get("association").is_some(), |it| it != "composite");
        if kind == Content::Part && is_reference && !index.has_profile(member) {
            return self.leave_out(class, member, "it refers to a block that it does not own");
        }
        let has_type = member.get("type").is_some() || member.children_named("type").next().is_some();
        let type_name = match self.type_name(member, "type", class) {
            Some(name) if member.metaclass() == "Port" && !index.has_profile(member) => {
                SIGNALS.iter().find(|(base, _)| *base == name).map_or(name, |(_, signal)| (*signal).to_owned())
            }
            Some(type_name) => type_name,
            None if has_type => {
                return self.leave_out(class, member, "its type is in another file, or is no Modelica class");
            }
            None if kind == Content::Part => return self.leave_out(class, member, "it has no type"),
            None => (if kind == Content::Port { UNTYPED_PORT } else { "Real" }).to_owned(),
        };
        let mut sizes = self.sizes(member, class, margin);
        let on_type = index.tag(member, "typeDimensions").and_then(|count| count.parse().ok()).unwrap_or(0);
        let type_sizes = sizes.split_off(sizes.len().saturating_sub(on_type));
        let value = self.value(class, member, &type_name, &sizes, margin);
        // Without the profile, a value with a default is one that the user of the block may set.
        let is_set = value.is_some()
            && !index.has_profile(member)
            && member.tag_name() == "ownedAttribute"
            && kind == Content::Value;
        let is_fixed = restriction == Restriction::Package || member.get("isReadOnly") == Some("true");
        let variability = if !is_set {
            ""
        } else if is_fixed {
            "constant "
        } else {
            "parameter "
        };
        let is_constant = index.tag(member, "variability") == Some("constant") || (is_set && is_fixed);
        self.check(class, restriction, if is_constant { Content::Constant } else { kind }, &name);
        self.note_losses(class, member);
        let head = format!(
            "{}{variability}{}{type_name}{}",
            self.prefixes(member),
            self.type_prefixes(member),
            subscripts(&type_sizes)
        );

        let mut text = format!("{name}{}{}", subscripts(&sizes), self.modification(member, "type", class, margin));
        let sign = if index.flag(member, "isAssignment") { ":=" } else { "=" };
        text.extend(value.map(|value| format!(" {sign} {value}")));
        let condition = index.tag(member, "conditionalExpression");
        text.extend(condition.map(|it| format!(" if {}", self.expression(it, self.site(member, class), margin))));
        let constraint = self.constraint(member, class, margin);
        Some(Item {
            id: member.id(),
            section,
            head,
            text: text + &self.comments(member, margin) + &constraint,
            is_constrained: !constraint.is_empty(),
        })
    }

    /// The binding of a component. UML's default is a later word than the tag.
    fn value(
        &mut self,
        class: Node<'d>,
        member: Node<'d>,
        type_name: &str,
        sizes: &[String],
        margin: &str,
    ) -> Option<String> {
        let default = self.default_value(member, type_name);
        let site = Site { is_new: default.is_some() || self.site(member, class).is_new, class };
        let stated =
            || self.index.tag(member, "declarationEquation").map(|it| it.strip_prefix('=').unwrap_or(it).to_owned());
        let code = default.or_else(stated)?;
        if code.trim() != "break" && !parse_value(&code).errors.is_empty() {
            let what = format!("the value `{}` of `{}`", code.trim(), self.index.path(member));
            self.diagnostics.push(no_counterpart(&what, "it is no Modelica expression"));
            return None;
        }
        let value = self.expression(&code, site, margin);
        let is_scalar = !self.index.has_profile(member)
            && (value.parse::<f64>().is_ok() || ["true", "false"].contains(&&value[..]));
        Some(match sizes {
            [size] if is_scalar && size != ":" => format!("fill({value}, {size})"),
            _ => value,
        })
    }

    /// Says what a property has that its declaration cannot show.
    fn note_losses(&mut self, class: Node<'d>, member: Node<'d>) {
        let (index, bound) =
            (self.index, |name| member.children_named(name).next().map(|it| it.get("value").unwrap_or("0")));
        let is_range = bound("lowerValue")
            .zip(bound("upperValue"))
            .is_some_and(|(lower, upper)| lower != upper && !["*", "-1"].contains(&upper));
        let is_word = |tag, words: &[&str]| {
            index.tag(member, tag).is_none_or(|it| words.iter().any(|word| word.eq_ignore_ascii_case(it)))
        };
        let losses = [
            (is_range && !index.has_profile(member), "lower bound", "an array has one size"),
            (
                member.get("isConjugated") == Some("true") || index.flag(member, "isConjugated"),
                "conjugation",
                "a connector has none",
            ),
            (
                index.is(member, "FlowProperty") && index.tag(member, "direction").is_some_and(|it| it != "inout"),
                "direction",
                "both ends share one connector",
            ),
            (
                !is_word("variability", &["discrete", "parameter", "constant", "continuous", "none"]),
                "variability",
                "Modelica has no such one",
            ),
        ];
        for (_, what, reason) in losses.into_iter().filter(|(is_lost, _, _)| *is_lost) {
            self.diagnostics.push(no_counterpart(&format!("the {what} of `{}`", index.path(member)), reason));
        }
        let typed =
            index.follow(member, "type").filter(|it| member.metaclass() == "Port" && !index.flag(*it, "fromLibrary"));
        if let Some(typed) =
            typed.filter(|it| matches!(index.restriction(*it), Some(Restriction::Model | Restriction::Block)))
        {
            let message = format!(
                "the port `{}` of `{}` has the type `{}`, which is no connector",
                index.name(member),
                index.path(class),
                index.path(typed)
            );
            self.diagnostics.push(Diagnostic::new(Code::ProfileConstraint, message));
        }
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
}

/// Some tools store the value of a tag with its quotes.
fn unquoted(value: &str) -> &str {
    value.strip_prefix('"').and_then(|it| it.strip_suffix('"')).unwrap_or(value)
}
