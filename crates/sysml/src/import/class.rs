//! Prints one classifier as a Modelica class.

use moconv_diagnostics::{Code, Diagnostic};
use moconv_lexer::{TokenKind, quote, tokenize, unquote};
use moconv_parser::{Restriction, parse_value};

use super::document::Node;
use super::index::Index;
use super::renames::{Form, Site};
use crate::code::{entry_value, with_entry, with_margin};
use crate::constraints::{Content, names_of, violation};
use crate::profile::{EXTERNAL_TAGS, SIMULATION_TAGS};

pub(super) const INDENT: &str = "  ";
/// A modification that is longer gets a line for each modifier.
const LONGEST: usize = 70;

pub(super) struct Printer<'a, 'd> {
    pub(super) index: &'a Index<'d>,
    /// The classes that get files of their own.
    pub(super) apart: &'a [Node<'d>],
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) classes: usize,
}

impl<'a, 'd> Printer<'a, 'd> {
    pub(super) fn new(index: &'a Index<'d>, apart: &'a [Node<'d>]) -> Self {
        Self { index, apart, diagnostics: Vec::new(), classes: 0 }
    }

    /// Without the first margin and the last semicolon.
    pub(super) fn class(&mut self, class: Node<'d>, margin: &str) -> String {
        let (index, name) = (self.index, self.index.name(class));
        let restriction = index.restriction(class).unwrap_or(Restriction::Class);
        self.classes += 1;
        let stated = class.get("isAbstract").filter(|&it| it == "true" || index.tag(class, "order").is_some());
        let is_partial = stated.map_or_else(|| index.flag(class, "isPartial"), |it| it == "true");
        for base in class.children_named("generalization").filter_map(|base| index.follow(base, "general")) {
            if matches!(index.restriction(base), Some(Restriction::Model | Restriction::Block)) {
                self.check(class, restriction, Content::ModelAsBase, &index.path(base));
            }
        }
        let words = [
            (index.flag(class, "isModelicaEncapsulated"), "encapsulated "),
            (is_partial, "partial "),
            (index.flag(class, "isExpandable"), "expandable "),
            (index.tag(class, "purity") == Some("pure"), "pure "),
            (index.tag(class, "purity") == Some("impure"), "impure "),
            (index.flag(class, "isOperator"), "operator "),
        ];
        let mut text = self.prefixes(class);
        text.extend(words.iter().filter(|(is_set, _)| *is_set).map(|(_, word)| *word));
        text += names_of(restriction).1;
        if let Some(specifier) = self.short_specifier(class, restriction, margin) {
            return format!(
                "{text} {name} = {specifier}{}{}",
                self.comments(class, margin),
                self.constraint(class, class, margin)
            );
        }
        text += &match class.children_named("generalization").find(|base| index.flag(*base, "isClassExtends")) {
            Some(base) => format!(" extends {name}{}", self.modification(base, "general", class, margin)),
            None => format!(" {name}"),
        };
        text += &self.description(class, margin);
        text += &self.composition(class, restriction, margin);
        format!("{text}\n{margin}end {name}{}", self.constraint(class, class, margin))
    }

    /// What follows the `=`, if the class has nothing that only a long one can hold.
    fn short_specifier(&mut self, class: Node<'d>, restriction: Restriction, margin: &str) -> Option<String> {
        let index = self.index;
        let literals: Vec<Node<'d>> = class.children_named("ownedLiteral").collect();
        if class.metaclass() == "Enumeration" || !literals.is_empty() {
            let inner = format!("{margin}{INDENT}");
            let list: Vec<String> = literals.iter().map(|it| index.name(*it) + &self.comments(*it, &inner)).collect();
            return Some(format!(
                "enumeration{}",
                if index.flag(class, "isUnspecified") { "(:)".to_owned() } else { listed(&list, margin) }
            ));
        }
        if let Some(der) = index.dependency(class, "ModelicaDer") {
            let inputs: String = index.tags(der, "variable").map(|input| format!(", {}", input.trim())).collect();
            return Some(format!("der({}{inputs})", self.type_name(der, "supplier", class)?));
        }
        let is_member = |it: Node<'d>| {
            matches!(
                it.tag_name(),
                "ownedAttribute"
                    | "ownedParameter"
                    | "ownedRule"
                    | "ownedConnector"
                    | "ownedBehavior"
                    | "nestedClassifier"
                    | "packagedElement"
            )
        };
        let is_foreign = index.tag(class, "order").is_none();
        let is_data = matches!(class.metaclass(), "DataType" | "PrimitiveType") || restriction == Restriction::Type;
        match class.children_named("generalization").collect::<Vec<_>>()[..] {
            _ if class.children().any(is_member) => None,
            // A value type that says no more is a number.
            [] if is_foreign && is_data => Some("Real".to_owned()),
            [base]
                if index.flag(class, "isShort")
                    || (is_foreign
                        && (is_data || index.outside_name(base, "general").is_some_and(|it| !it.contains('.')))) =>
            {
                let (name, sizes) = (self.type_name(base, "general", class)?, self.sizes(base, class, margin));
                Some(format!(
                    "{}{name}{}{}",
                    self.type_prefixes(base),
                    subscripts(&sizes),
                    self.modification(base, "general", class, margin)
                ))
            }
            _ => None,
        }
    }

    pub(super) fn prefixes(&self, element: Node<'d>) -> String {
        let (index, scope) = (self.index, self.index.tag(element, "scope").unwrap_or_default().to_lowercase());
        let redeclaration = index.tag(element, "redeclaration");
        let words = [
            (index.flag(element, "isRedeclare") || redeclaration == Some("redeclare"), "redeclare"),
            (index.flag(element, "isFinal"), "final"),
            (scope.contains("inner"), "inner"),
            (scope.contains("outer"), "outer"),
            (index.flag(element, "isReplaceable") || redeclaration == Some("replaceable"), "replaceable"),
        ];
        let mut set: Vec<&str> = words.iter().filter(|(is_set, _)| *is_set).map(|(_, word)| *word).collect();
        let order = index.tag(element, "prefixOrder").unwrap_or_default();
        set.sort_by_key(|word| order.find(word));
        set.iter().map(|word| format!("{word} ")).collect()
    }

    pub(super) fn type_prefixes(&self, element: Node<'d>) -> String {
        let chosen = |tag, words: &[&'static str]| {
            self.index.tag(element, tag).and_then(|it| words.iter().find(|word| word.eq_ignore_ascii_case(it)).copied())
        };
        let direction = (element.tag_name() == "ownedParameter")
            .then(|| if matches!(element.get("direction"), Some("out" | "return")) { "output" } else { "input" });
        // An export states both, so a direction that says otherwise is the later word.
        let stated = direction.filter(|_| self.index.tag(element, "exportedName").is_some());
        let flow = self.index.tag(element, "direction").filter(|_| self.index.is(element, "FlowPort"));
        let flow = flow
            .and_then(|it| [("in", "input"), ("out", "output")].into_iter().find(|(word, _)| *word == it))
            .map(|it| it.1);
        let causality = stated.or(chosen("causality", &["input", "output"])).or(direction).or(flow);
        let words = [
            chosen("flowFlag", &["flow", "stream"]),
            chosen("variability", &["discrete", "parameter", "constant"]),
            causality,
        ];
        words.into_iter().flatten().map(|word| format!("{word} ")).collect()
    }

    /// How `class` spells the class that a property of `node` refers to.
    pub(super) fn type_name(&self, node: Node<'d>, property: &'static str, class: Node<'d>) -> Option<String> {
        let (index, written) = (self.index, self.index.tag(node, "typeName"));
        let target = index.follow(node, property);
        let is_unchanged = target.map_or(node.children_named(property).next().is_none(), |it| {
            Some(&index.stored_path(it)[..]) == index.tag(node, "typePath").or(written)
        });
        if let Some(name) =
            written.filter(|_| is_unchanged).map(str::to_owned).or_else(|| index.outside_name(node, property))
        {
            return Some(name);
        }
        // The shortest end of the full name that starts at something which the class sees first.
        let (target, mut name) = (target.filter(|it| index.restriction(*it).is_some())?, String::new());
        for start in std::iter::successors(Some(target), |it| index.owner(*it)) {
            name = if name.is_empty() { index.name(start) } else { format!("{}.{name}", index.name(start)) };
            let mut scopes = std::iter::successors(Some(class), |it| {
                index.owner(*it).filter(|_| !index.flag(*it, "isModelicaEncapsulated"))
            });
            let seen = scopes.clone().find_map(|scope| {
                scope.children().find(|it| it.get("name").is_some() && it.get("name") == start.get("name"))
            });
            let reaches_top = !scopes.any(|scope| index.flag(scope, "isModelicaEncapsulated"));
            if seen.map_or(reaches_top && index.owner(start).is_none(), |seen| seen.index == start.index) {
                return Some(name);
            }
        }
        Some(format!(".{name}"))
    }

    /// The place of the code in the tags of an element of `class`.
    pub(super) fn site(&self, element: Node<'d>, class: Node<'d>) -> Site<'d> {
        Site { class, is_new: self.index.tag(element, "typeName").is_none() }
    }

    /// An expression at a margin.
    pub(super) fn expression(&self, code: &str, site: Site<'d>, margin: &str) -> String {
        let ends_in_comment =
            code.contains("//") && tokenize(code.trim()).last().is_some_and(|it| it.kind == TokenKind::LineComment);
        let text = with_margin(&self.index.follow_renames(code.trim(), site, Form::Expression), "", margin);
        if ends_in_comment { format!("{text}\n{margin}{INDENT}") } else { text }
    }

    pub(super) fn sizes(&self, element: Node<'d>, class: Node<'d>, margin: &str) -> Vec<String> {
        let stated = self.index.tags(element, "arraySize").map(str::trim).filter(|size| !size.is_empty());
        // The draft has all dimensions in one value, with their brackets.
        let sizes: Vec<String> = stated
            .map(|size| {
                self.expression(
                    size.strip_prefix('[').and_then(|it| it.strip_suffix(']')).unwrap_or(size),
                    self.site(element, class),
                    margin,
                )
            })
            .collect();
        // An export states no multiplicity, so one beside its tag is the later word.
        let is_open = sizes.is_empty() || (sizes.len() == 1 && self.index.tag(element, "exportedName").is_some());
        match element.children_named("upperValue").find_map(|upper| upper.get("value")).filter(|_| is_open) {
            Some("*" | "-1") => vec![":".to_owned()],
            Some(upper) if upper.parse().is_ok_and(|count: u32| count > 1) => vec![upper.to_owned()],
            _ => sizes,
        }
    }

    /// The modification of the class that a property of `element` refers to, as written in `class`.
    pub(super) fn modification(
        &self,
        element: Node<'d>,
        property: &'static str,
        class: Node<'d>,
        margin: &str,
    ) -> String {
        let (index, inner) = (self.index, format!("{margin}{INDENT}"));
        let form = Form::Modifier(index.follow(element, property));
        let modifiers = index.tags(element, "modification").map(str::trim).filter(|modifier| !modifier.is_empty());
        let list: Vec<String> = modifiers
            .map(|modifier| with_margin(&index.follow_renames(modifier, self.site(element, class), form), "", &inner))
            .collect();
        if list.is_empty() && !index.flag(element, "hasEmptyModification") {
            String::new()
        } else {
            listed(&list, margin)
        }
    }

    /// The constraining clause of an element of `class`.
    pub(super) fn constraint(&self, element: Node<'d>, class: Node<'d>, margin: &str) -> String {
        let clause = self.index.dependency(element, "ModelicaConstrainedBy").and_then(|it| {
            let keyword = if self.index.flag(it, "isSpelledExtends") { "extends" } else { "constrainedby" };
            let (name, inner) = (self.type_name(it, "supplier", class)?, format!("{margin}{INDENT}"));
            Some(format!(
                "\n{inner}{keyword} {name}{}{}",
                self.modification(it, "supplier", class, &inner),
                self.comments(it, margin)
            ))
        });
        clause.unwrap_or_default()
    }

    /// Georgia Tech's tool keeps imports in plain comments.
    pub(super) fn is_import(&self, comment: Node<'d>) -> bool {
        let parses = |body: &str| {
            moconv_parser::parse_file(&format!("model M {}; end M;", body.trim_end_matches(';'))).errors.is_empty()
        };
        let is_foreign = || {
            comment.parent().is_some_and(|owner| {
                self.index.restriction(owner).is_some() && self.index.tag(owner, "order").is_none()
            })
        };
        self.index.is(comment, "ModelicaImport")
            || comment.get("body").is_some_and(|body| body.starts_with("import ") && is_foreign() && parses(body))
    }

    fn description(&self, element: Node<'d>, margin: &str) -> String {
        let comments =
            self.index.notes(element).filter(|it| !self.index.is(*it, "ModelicaAnnotation") && !self.is_import(*it));
        let literal = |comment: Node<'d>| {
            let body = comment.values("body").next().unwrap_or_default();
            let says_body = |spelling: &&str| {
                let tree = parse_value(spelling).tree;
                tree.root().first_child().and_then(|value| tree.string(value, spelling)).as_deref() == Some(body)
            };
            self.index
                .tag(comment, "spelling")
                .filter(says_body)
                .map_or_else(|| quote(body), |it| with_margin(it, "", margin))
        };
        let literals: Vec<String> = comments.map(literal).collect();
        match literals.join(" + \"\\n\" + ") {
            text if text.is_empty() => text,
            text if text.len() > 40 => format!("\n{margin}{INDENT}{text}"),
            text => format!(" {text}"),
        }
    }

    pub(super) fn annotation_entries(&self, element: Node<'d>) -> Option<String> {
        let bodies: Vec<&str> = element
            .children_named("ownedComment")
            .filter(|it| self.index.is(*it, "ModelicaAnnotation"))
            .map(entries_of)
            .collect();
        (!bodies.is_empty()).then(|| bodies.join(", "))
    }

    /// The description and the annotation of an element.
    pub(super) fn comments(&self, element: Node<'d>, margin: &str) -> String {
        let annotation = self
            .annotation_entries(element)
            .map(|entries| self.annotation(&entries, element, &format!("{margin}{INDENT}")));
        self.description(element, margin)
            + &annotation.map(|text| format!("\n{margin}{INDENT}{text}")).unwrap_or_default()
    }

    /// `owner` is the element that the annotation belongs to. Tags that repeat its entries have the last word.
    pub(super) fn annotation(&self, entries: &str, owner: Node<'d>, margin: &str) -> String {
        let (index, mut entries) = (self.index, entries.to_owned());
        for (tag, name) in SIMULATION_TAGS {
            let number = |text: &str| moconv_lexer::compact(text).parse::<f64>().ok();
            let Some(value) =
                index.simulation(owner).and_then(|it| it.get(tag)).filter(|it| number(it).is_some_and(f64::is_finite))
            else {
                continue;
            };
            let is_elsewhere = self.annotation_entries(owner).is_some_and(|all| all.contains("experiment"))
                && !entries.contains("experiment");
            if !is_elsewhere
                && entry_value(&entries, &["experiment", name]).and_then(|old| number(&old)) != number(value)
            {
                entries = with_entry(&entries, &["experiment", name], value);
            }
        }
        for (tag, name) in EXTERNAL_TAGS.into_iter().filter(|_| index.is(owner, "ModelicaExternal")) {
            let value =
                owner.parent().and_then(|function| index.tags(function, tag).next()).filter(|value| !value.is_empty());
            if let Some(value) =
                value.filter(|value| entry_value(&entries, &[name]).map(|old| unquote(&old)).as_deref() != Some(value))
            {
                entries = with_entry(&entries, &[name], &quote(value));
            }
        }
        let class = std::iter::successors(Some(owner), |it| it.parent())
            .find(|it| index.restriction(*it).is_some())
            .unwrap_or(owner);
        format!(
            "annotation({})",
            with_margin(
                &index.follow_renames(&entries, Site { class, is_new: false }, Form::Modifier(None)),
                "",
                margin
            )
        )
    }

    pub(super) fn check(&mut self, class: Node<'d>, restriction: Restriction, content: Content, member: &str) {
        if violation(restriction, "", content, "").is_some() {
            let message = violation(restriction, &self.index.path(class), content, member);
            self.diagnostics.extend(message.map(|message| Diagnostic::new(Code::ProfileConstraint, message)));
        }
    }
}

/// Other tools keep the keyword and the parentheses in the comment.
pub(super) fn entries_of(comment: Node<'_>) -> &str {
    let body = comment.get("body").unwrap_or_default().trim();
    let inner = body
        .strip_prefix("annotation")
        .and_then(|it| it.trim_start().strip_prefix('('))
        .and_then(|it| it.trim_end_matches(';').strip_suffix(')'));
    inner.unwrap_or(body)
}

pub(super) fn subscripts(sizes: &[String]) -> String {
    if sizes.is_empty() { String::new() } else { format!("[{}]", sizes.join(", ")) }
}

fn listed(items: &[String], margin: &str) -> String {
    let line = items.join(", ");
    if line.len() <= LONGEST && !line.contains('\n') {
        format!("({line})")
    } else {
        format!("(\n{margin}{INDENT}{})", items.join(&format!(",\n{margin}{INDENT}")))
    }
}
