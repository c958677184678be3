//! The old and the new list of a `convertModifiers` call. Blank entries in either list are ignored.

use std::fmt;

use moconv_lexer::{compact, quote};
use moconv_parser::{NamePath, parse_value};

use crate::template::NewModifier;

/// As the only entry of the new list, this word turns the old modifiers into equations.
const EQUATION: &str = "equation";

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ModifierRule {
    pub old: Vec<OldModifier>,
    /// The conditions in the old list. Each has a port, and `true` for `cardinality(port)=1` or `false` for `=0`.
    pub connections: Vec<(NamePath, bool)>,
    pub new: Vec<NewModifier>,
    /// Whether the new list is `{"equation"}`. Then `new` is empty.
    pub to_equations: bool,
    /// Whether the new list has a name without a value, as in `{"seed"}, {"localSeed"}`. Such a name is read as the new
    /// name of the old modifier at the same position.
    pub renames_by_position: bool,
    /// Whether constant parts of the new values are folded.
    pub simplify: bool,
}

/// An entry of the old list: `k`, or `k=1` with a default.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OldModifier {
    pub name: NamePath,
    /// The expression that `%name%` stands for where a model does not have the modifier.
    pub default: Option<String>,
}

impl ModifierRule {
    /// Returns `None` if an entry has a form without a known meaning.
    pub(crate) fn parse(old: &[String], new: &[String]) -> Option<Self> {
        let mut rule = Self::default();
        for entry in old {
            if !entry.trim().is_empty() {
                rule.read_old_entry(entry)?;
            }
        }
        let new: Vec<&str> = new.iter().map(|entry| entry.trim()).filter(|entry| !entry.is_empty()).collect();
        rule.read_new_list(&new)?;
        Some(rule)
    }

    /// Reads `name`, `name=default` or `cardinality(port)=count`.
    fn read_old_entry(&mut self, entry: &str) -> Option<()> {
        let (name, value) = match entry.split_once('=') {
            Some((name, value)) => (name, Some(value.trim())),
            None => (entry, None),
        };
        if let Some(rest) = compact(name).strip_prefix("cardinality(") {
            let port = NamePath::parse(rest.strip_suffix(')')?)?;
            let is_connected = match value?.parse::<u32>() {
                Ok(0) => false,
                Ok(1) => true,
                _ => return None,
            };
            self.connections.push((port, is_connected));
        } else {
            // A default that is not an expression is dropped. That matters only to a model that needs the default.
            let default = value.filter(|value| parse_value(value).errors.is_empty());
            self.old.push(OldModifier { name: NamePath::parse(name)?, default: default.map(str::to_owned) });
        }
        Some(())
    }

    /// The old list must have been read before.
    fn read_new_list(&mut self, entries: &[&str]) -> Option<()> {
        if entries == [EQUATION] {
            self.to_equations = true;
            return Some(());
        }
        for (position, &entry) in entries.iter().enumerate() {
            let has_no_value = NamePath::parse(entry).is_some();
            if !has_no_value {
                self.new.push(NewModifier::parse(entry)?);
            } else if entries.len() == self.old.len() {
                self.renames_by_position = true;
                self.new.push(NewModifier::parse(&format!("{entry}=%{}%", self.old[position].name))?);
            } else {
                return None;
            }
        }
        Some(())
    }

    /// The modifiers that keep their name and get a value that is computed from their old one, as in `d=%d%*1000`.
    pub fn rescaled(&self) -> impl Iterator<Item = &NamePath> {
        let rescaled = self.new.iter().filter(|new| new.renames.is_none() && new.placeholders.contains(&new.name));
        rescaled.map(|new| &new.name)
    }

    /// The old modifiers, and then the ports of the conditions.
    pub(crate) fn elements(&self) -> impl Iterator<Item = &NamePath> {
        self.old_names().chain(self.connections.iter().map(|(port, _)| port))
    }

    /// Whether both rules match the same modifiers under the same conditions, and disagree on the result.
    pub(crate) fn conflicts_with(&self, other: &Self) -> bool {
        if self.connections != other.connections || !self.old_names().eq(other.old_names()) {
            return false;
        }
        let only_one_removes = !self.old.is_empty() && self.new.is_empty() != other.new.is_empty();
        only_one_removes || self.new.iter().any(|new| other.sets_differently(new))
    }

    fn old_names(&self) -> impl Iterator<Item = &NamePath> {
        self.old.iter().map(|old| &old.name)
    }

    /// Whether this rule has a new modifier for the same element as `modifier`, but with another text.
    fn sets_differently(&self, modifier: &NewModifier) -> bool {
        self.new.iter().any(|new| new.name == modifier.name && compact(&new.template) != compact(&modifier.template))
    }
}

/// Writes the arguments of the call that follow the class.
impl fmt::Display for ModifierRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut old_entries = Vec::new();
        for (port, is_connected) in &self.connections {
            old_entries.push(format!("cardinality({port})={}", u8::from(*is_connected)));
        }
        for old in &self.old {
            old_entries.push(match &old.default {
                Some(default) => format!("{}={default}", old.name),
                None => old.name.to_string(),
            });
        }
        let mut new_entries: Vec<String> = self.new.iter().map(NewModifier::script_text).collect();
        if self.to_equations {
            new_entries.push(EQUATION.to_owned());
        }
        write!(f, "{}, {}", string_array(&old_entries), string_array(&new_entries))?;
        if self.simplify {
            f.write_str(", true")?;
        }
        Ok(())
    }
}

/// An array of strings in Modelica's syntax, which does not allow `{}`.
fn string_array(entries: &[String]) -> String {
    if entries.is_empty() {
        return "fill(\"\", 0)".to_owned();
    }
    let quoted: Vec<String> = entries.iter().map(|entry| quote(entry)).collect();
    format!("{{{}}}", quoted.join(", "))
}
