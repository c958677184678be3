//! The two lists of a `convertModifiers` call.

use std::fmt;

use moconv_lexer::{compact, quote};
use moconv_parser::{Flags, Kind, NamePath, Symbol, parse_modifier, parse_value};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ModifierRule {
    pub old: Vec<OldModifier>,
    /// From `cardinality(port)=…`: whether each port must be connected, or must not.
    pub connections: Vec<(NamePath, bool)>,
    pub new: Vec<NewModifier>,
    /// The new list is `{"equation"}`.
    pub to_equations: bool,
    /// The new list had names without values, which were read as renames by position.
    pub was_valueless: bool,
    pub simplify: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OldModifier {
    pub name: NamePath,
    pub default: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct NewModifier {
    pub name: NamePath,
    /// The whole modifier. It parses, as each `%name%` is in single quotes; see [`placeholder`].
    pub template: String,
    pub placeholders: Vec<NamePath>,
    /// The old modifier whose value it takes over, if that is all that it does.
    pub renames: Option<NamePath>,
}

/// The old modifier that an identifier of a template stands for.
pub fn placeholder(identifier: Symbol) -> Option<NamePath> {
    NamePath::parse(identifier.as_str().strip_prefix("'%")?.strip_suffix("%'")?)
}

impl ModifierRule {
    /// `None` if an entry has a form without a known meaning.
    pub(crate) fn parse(old: &[String], new: &[String], simplify: bool) -> Option<Self> {
        let (connections, to_equations, was_valueless) = (Vec::new(), false, false);
        let mut rule = Self { old: Vec::new(), connections, new: Vec::new(), to_equations, was_valueless, simplify };
        for entry in old.iter().filter(|entry| !entry.trim().is_empty()) {
            let (name, default) =
                entry.split_once('=').map_or((&entry[..], None), |(name, it)| (name, Some(it.trim())));
            if let Some(port) = compact(name).strip_prefix("cardinality(") {
                let count: u32 = default?.parse().ok().filter(|count| *count < 2)?;
                rule.connections.push((NamePath::parse(port.strip_suffix(')')?)?, count > 0));
                continue;
            }
            // A default that is no expression only matters when it is needed.
            let default = default.filter(|default| parse_value(default).errors.is_empty()).map(str::to_owned);
            rule.old.push(OldModifier { name: NamePath::parse(name)?, default });
        }
        let new: Vec<&str> = new.iter().map(|entry| entry.trim()).filter(|entry| !entry.is_empty()).collect();
        rule.to_equations = new == ["equation"];
        for (position, &entry) in new.iter().enumerate().filter(|_| new != ["equation"]) {
            let modifier = if NamePath::parse(entry).is_some() {
                rule.was_valueless = true;
                let old = rule.old.get(position).filter(|_| new.len() == rule.old.len())?;
                NewModifier::parse(&format!("{entry}=%{}%", old.name))
            } else {
                NewModifier::parse(entry)
            };
            rule.new.push(modifier?);
        }
        Some(rule)
    }

    /// The modifiers that keep their name, and whose new value is computed from their old one.
    pub fn rescaled(&self) -> impl Iterator<Item = &NamePath> {
        let is_rescaled = |new: &&NewModifier| new.renames.is_none() && new.placeholders.contains(&new.name);
        self.new.iter().filter(is_rescaled).map(|new| &new.name)
    }

    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        let names = |rule: &Self| rule.old.iter().map(|old| old.name.clone()).collect::<Vec<_>>();
        let differs = |new: &NewModifier| {
            other.new.iter().any(|twin| twin.name == new.name && compact(&twin.template) != compact(&new.template))
        };
        let only_one_removes = !self.old.is_empty() && self.new.is_empty() != other.new.is_empty();
        self.connections == other.connections
            && names(self) == names(other)
            && (only_one_removes || self.new.iter().any(differs))
    }
}

impl NewModifier {
    fn parse(text: &str) -> Option<Self> {
        let template = quote_placeholders(text);
        let fragment = parse_modifier(&template);
        let modifier = fragment.tree.root().first_child().filter(|_| fragment.errors.is_empty())?;
        let name = match modifier.kind() {
            Kind::Modifier => modifier.child(Kind::Name)?.path(),
            Kind::Components => modifier.child(Kind::Declaration)?.name().into(),
            _ => modifier.name().into(),
        };
        let idents = modifier.subtree().filter(|node| node.kind() == Kind::Ident);
        let placeholders: Vec<NamePath> = idents.filter_map(|ident| placeholder(ident.name())).collect();
        let is_bare = modifier.children().count() == 2 && !modifier.is(Flags::FINAL | Flags::EACH);
        let value = modifier.value().filter(|it| is_bare && it.kind() == Kind::Name && it.children().count() == 1);
        Some(Self { name, placeholders, renames: value.and_then(|value| placeholder(value.name())), template })
    }
}

fn quote_placeholders(text: &str) -> String {
    let (mut quoted, mut rest, mut in_string) = (String::new(), text, false);
    while let Some(c) = rest.chars().next() {
        let name = rest.strip_prefix('%').and_then(|after| after.split_once('%')).filter(|_| !in_string);
        if let Some((name, after)) = name.filter(|(name, _)| NamePath::parse(name).is_some()) {
            quoted += &format!("'%{}%'", name.trim());
            rest = after;
            continue;
        }
        let length = if in_string && rest.starts_with("\\\"") { 2 } else { c.len_utf8() };
        in_string ^= c == '"';
        quoted += &rest[..length];
        rest = &rest[length..];
    }
    quoted
}

/// The arguments after the class.
impl fmt::Display for ModifierRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |entries: Vec<String>| match &entries[..] {
            [] => "fill(\"\", 0)".to_owned(),
            _ => format!("{{{}}}", entries.iter().map(|entry| quote(entry)).collect::<Vec<_>>().join(", ")),
        };
        let conditions = self.connections.iter().map(|(port, is)| format!("cardinality({port})={}", u8::from(*is)));
        let old = self.old.iter().map(|old| match &old.default {
            Some(default) => format!("{}={default}", old.name),
            None => old.name.to_string(),
        });
        let new = self.new.iter().map(|new| new.template.replace("'%", "%").replace("%'", "%"));
        let new = new.chain(self.to_equations.then(|| "equation".to_owned()));
        write!(f, "{}, {}", list(conditions.chain(old).collect()), list(new.collect()))?;
        f.write_str(if self.simplify { ", true" } else { "" })
    }
}
