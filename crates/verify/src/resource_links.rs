//! Finds the links to files in the strings of a model (specification, "External Resources").
//!
//! A link counts if it is a whole string, or the value of an attribute of an HTML tag. In prose and in listings it is
//! often only an example.

use std::ops::Range;

use moconv_parser::{Flags, TextRange, ast, byte_range};
use moconv_resolve::{Class, Resolver};
use moconv_source::{Db, Text, class_tree, parse};
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

const SCHEME: &str = "modelica:/";

/// A link such as `modelica://Lib.Pumps/Resources/curve.txt`. It depends only on the text of its file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ResourceLink {
    /// What follows the scheme, as it is written: `Lib.Pumps/Resources/curve.txt`.
    pub target: String,
    /// The range of `target`.
    pub range: TextRange,
}

impl ResourceLink {
    /// The name of the top-level class.
    pub fn library(&self) -> &str {
        self.target.split(['.', '/']).next().unwrap_or_default()
    }

    pub fn lowercase_file_name(&self) -> String {
        let name = self.target.rsplit(['/', '\\']).next().unwrap_or_default();
        percent_decode_str(name).decode_utf8_lossy().to_lowercase()
    }
}

pub fn resource_links(db: &dyn Db, text: Text) -> Vec<ResourceLink> {
    let source = text.source(db);
    let mut links = Vec::new();
    for class in parse(db, text).classes.iter().filter(|class| class.tree.root().is(Flags::MAY_HOLD_NAME)) {
        let declarations = class.tree.class().into_iter().flat_map(ast::Class::declarations);
        let outputs: Vec<_> =
            declarations.filter_map(|(_, it)| it.value().filter(|_| names_output(it.annotation()))).collect();
        for string in class.tree.root().descendants::<ast::StringLiteral<'_>>() {
            if string.is(Flags::MAY_HOLD_NAME) && !outputs.iter().any(|it| it.node().contains(string.id())) {
                add_links_of_string(source, class.tree.range(string.id()).into(), &mut links);
            }
        }
    }
    links.sort_by_key(|link| link.range.start());
    links
}

/// The values in `class` that name an output only by their type, such as `type ResultFile = String annotation(…)`.
pub fn outputs_by_type<'db>(resolver: Resolver<'db>, class: Class<'db>) -> Vec<TextRange> {
    let db = resolver.db;
    let Some((definition, syntax)) = class.syntax(db) else { return Vec::new() };
    let Some(tree) = class_tree(db, definition) else { return Vec::new() };
    let has_output_type = |declaration: ast::Declaration<'_>| {
        let member = resolver.member(class.view(), declaration.name());
        let view = member.and_then(|member| resolver.view_of(member)).found();
        view.and_then(|view| view.class.syntax(db)).is_some_and(|(_, it)| names_output(it.annotations()))
    };
    let values = syntax.declarations().filter_map(|(_, it)| it.value().filter(|_| has_output_type(it)));
    values.map(|value| tree.range(value.node().id())).collect()
}

/// Whether annotations say that a string is the name of a file that the model writes, and that need not exist before.
fn names_output<'t>(annotations: impl IntoIterator<Item = ast::Annotation<'t>>) -> bool {
    let mut attributes = annotations.into_iter().flat_map(|it| it.modifiers()).flat_map(|it| it.modifiers());
    attributes.any(|attribute| matches!(attribute.head().as_str(), "saveSelector" | "__Dymola_saveSelector"))
}

fn add_links_of_string(source: &str, literal: Range<usize>, links: &mut Vec<ResourceLink>) {
    let start = literal.start + 1;
    let Some(content) = source.get(start..literal.end - 1) else { return };
    if !starts_with_scheme(content) {
        let values = attribute_values(content).filter(|value| starts_with_scheme(&content[value.clone()]));
        return links.extend(values.filter_map(|value| link(source, start + value.start..start + value.end)));
    }
    // In `"modelica://Lib/Data/day" + String(n)`, only the folder is known.
    let is_continued = source[literal.end..].trim_start().starts_with('+');
    let length = if is_continued { content.rfind('/').unwrap_or(0) } else { content.trim_end().len() };
    links.extend(link(source, start..start + length));
}

fn starts_with_scheme(text: &str) -> bool {
    text.get(..SCHEME.len()).is_some_and(|start| start.eq_ignore_ascii_case(SCHEME))
}

/// `None` if the URI in `range` names a class and no file.
fn link(source: &str, range: Range<usize>) -> Option<ResourceLink> {
    let target = source[range.clone()].get(SCHEME.len()..)?.trim_start_matches('/');
    let start = range.end - target.len();
    let target = target.split(['#', '?']).next()?;
    let (_, path) = target.split_once('/')?;
    if path.is_empty() {
        return None;
    }
    Some(ResourceLink { target: target.to_owned(), range: byte_range(start..start + target.len()) })
}

/// The ranges of the attribute values in HTML that is written as the content of a Modelica string.
fn attribute_values(html: &str) -> impl Iterator<Item = Range<usize>> {
    let mut offset = 0;
    let mut is_in_tag = false;
    std::iter::from_fn(move || {
        loop {
            let rest = &html.as_bytes()[offset..];
            offset += if is_in_tag { memchr::memchr2(b'=', b'>', rest)? } else { memchr::memchr(b'<', rest)? };
            let rest = &html[offset..];
            offset += 1;
            if rest.starts_with("<!--") {
                offset += rest.find("-->")?;
            } else if let Some(after_equals) = rest.strip_prefix('=') {
                let value = value_at(html, html.len() - after_equals.trim_start().len())?;
                offset = value.end;
                return Some(value);
            } else {
                is_in_tag = rest.starts_with('<') && rest[1..].starts_with(char::is_alphabetic);
            }
        }
    })
}

/// The value that starts at `start`, without its quotes.
fn value_at(html: &str, start: usize) -> Option<Range<usize>> {
    let rest = &html[start..];
    let Some(quote) = ["\\\"", "'"].into_iter().find(|quote| rest.starts_with(quote)) else {
        return Some(start..start + rest.find(|c: char| c.is_whitespace() || c == '>')?);
    };
    let start = start + quote.len();
    let value = &html[start..start + html[start..].find(quote)?];
    let blanks = value.len() - value.trim_start().len();
    Some(start + blanks..start + blanks + value.trim().len())
}
