//! One entry of the new list of `convertModifiers`, such as `volume=%litres%/1000`.
//!
//! `%litres%` is a *placeholder* for the value of the old modifier `litres`. It is not valid Modelica, so it is stored
//! as the quoted identifier `'%litres%'`. The result is a *template*, which always parses as a modifier.

use moconv_parser::ast::{Argument, Ident};
use moconv_parser::{Flags, NamePath, Symbol, parse_modifier};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NewModifier {
    /// The element that it modifies or redeclares.
    pub name: NamePath,
    /// The whole modifier, with each `%name%` in single quotes so that it parses. See [`placeholder`].
    pub template: String,
    /// The old modifiers whose values the template uses, in the order of the text.
    pub placeholders: Vec<NamePath>,
    /// The old modifier whose value it takes over, if that is all that it does: `freqHz` for `f=%freqHz%`.
    pub renames: Option<NamePath>,
}

/// The old modifier that an identifier of a template stands for: `a.b` for `'%a.b%'`.
pub fn placeholder(identifier: Symbol) -> Option<NamePath> {
    NamePath::parse(identifier.as_str().strip_prefix("'%")?.strip_suffix("%'")?)
}

impl NewModifier {
    /// Returns `None` if the text is not a modifier.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let template = quote_placeholders(text);
        let fragment = parse_modifier(&template);
        let argument = fragment.argument()?;
        let idents = argument.node().descendants::<Ident<'_>>();
        Some(Self {
            // `break x` modifies no element.
            name: argument.element_path().unwrap_or_else(|| Symbol::EMPTY.into()),
            placeholders: idents.filter_map(|ident| placeholder(ident.name())).collect(),
            renames: renamed_modifier(argument),
            template,
        })
    }

    /// The modifier as a script writes it, without the quotes around its placeholders.
    pub(crate) fn script_text(&self) -> String {
        self.template.replace("'%", "%").replace("%'", "%")
    }
}

/// Returns `old` if the argument is `new='%old%'` and nothing more.
fn renamed_modifier(argument: Argument<'_>) -> Option<NamePath> {
    let modifier = argument.as_modifier()?;
    let has_prefix = modifier.is(Flags::FINAL | Flags::EACH);
    if has_prefix || modifier.argument_list().is_some() || modifier.description().is_some() {
        return None;
    }
    let value = modifier.value()?.as_name()?;
    if value.is_single_ident() { placeholder(value.head()) } else { None }
}

/// Puts each `%name%` in single quotes, except inside string literals.
fn quote_placeholders(text: &str) -> String {
    const ESCAPED_QUOTE: &str = "\\\"";
    let mut template = String::new();
    let mut rest = text;
    let mut is_in_string = false;
    while let Some(character) = rest.chars().next() {
        if !is_in_string && let Some((name, after)) = split_placeholder(rest) {
            template += &format!("'%{}%'", name.trim());
            rest = after;
        } else if is_in_string && let Some(after) = rest.strip_prefix(ESCAPED_QUOTE) {
            template += ESCAPED_QUOTE;
            rest = after;
        } else {
            if character == '"' {
                is_in_string = !is_in_string;
            }
            template.push(character);
            rest = &rest[character.len_utf8()..];
        }
    }
    template
}

/// If `text` starts with `%name%`, returns the name and the text after the placeholder.
fn split_placeholder(text: &str) -> Option<(&str, &str)> {
    let (name, after) = text.strip_prefix('%')?.split_once('%')?;
    if NamePath::parse(name).is_some() { Some((name, after)) } else { None }
}

#[cfg(test)]
mod tests;
