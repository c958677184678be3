//! Reads the `version`, `uses` and `conversion` annotations of a top-level class. Together they are its *manifest*.
//!
//! ```text
//! annotation(version="2.0", uses(Base(version="4.0")),
//!   conversion(noneFromVersion="1.9", from(version="1.0", to="1.9", script="convert.mos")));
//! ```
//!
//! A malformed entry of `conversion` gives an error, and the other entries are still read.

use moconv_parser::ast::{Argument, Expression, Modifier};
use moconv_parser::{Symbol, SyntaxError, TextRange, Tree, ast, sym};

use crate::entry::{array_entries, entry_name, inner_entries, inner_modifier};
use crate::value::ParsedText;
use crate::version::Version;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub version: Option<Version>,
    pub uses: Vec<Use>,
    /// The versions whose models need no change, each with the range of its `noneFromVersion` entry.
    pub unchanged_from: Vec<(Version, TextRange)>,
    pub conversions: Vec<Conversion>,
    /// The malformed entries of the `conversion` annotation.
    pub errors: Vec<SyntaxError>,
}

/// An entry of the `uses` annotation, such as `Base(version="4.0")`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub library: Symbol,
    pub version: Option<Version>,
    pub range: TextRange,
}

/// A `from(…)` entry of the `conversion` annotation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub from: Vec<Version>,
    pub to: Option<Version>,
    pub source: Source,
    pub range: TextRange,
}

/// Where the rules of a [`Conversion`] are written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// In a script file, which is given by a `modelica://` URI or by a file name relative to the library.
    Script(String),
    /// In the `change` of the `from` entry. The number is the position of that entry among all entries of the class's
    /// `conversion` annotations, counted from zero.
    Change(u32),
}

impl Manifest {
    /// The manifest of the class with this tree. `text` is the text of its file.
    pub fn read(tree: &Tree, text: &str) -> Self {
        let mut manifest = Self::default();
        let Some(class) = tree.class() else { return manifest };
        let parsed = ParsedText { tree, text };
        if let Some(Argument::Modifier(version)) = annotations_named(class, sym::version).next() {
            manifest.version = read_version(parsed, version);
        }
        for entry in entries_of(class, sym::uses).filter_map(Argument::as_modifier) {
            let version = entry.modifier(sym::version).and_then(|version| read_version(parsed, version));
            manifest.uses.push(Use { library: entry.head(), version, range: parsed.range(entry.id()) });
        }
        for (position, entry) in (0..).zip(entries_of(class, sym::conversion)) {
            if let Err(message) = manifest.read_conversion_entry(parsed, entry, position) {
                manifest.errors.push(parsed.error(entry.id(), message));
            }
        }
        manifest
    }

    /// The version of `library` that the `uses` annotation names.
    pub fn used(&self, library: Symbol) -> Option<&Version> {
        self.uses.iter().find(|entry| entry.library == library)?.version.as_ref()
    }

    fn read_conversion_entry(
        &mut self,
        parsed: ParsedText<'_>,
        entry: Argument<'_>,
        position: u32,
    ) -> Result<(), &'static str> {
        match entry_name(entry) {
            sym::from => self.conversions.push(read_from_entry(parsed, entry, position)?),
            sym::noneFromVersion => {
                let versions = entry.as_modifier().and_then(|modifier| read_versions(parsed, modifier));
                for version in versions.ok_or("`noneFromVersion` needs a string")? {
                    self.unchanged_from.push((version, parsed.range(entry.id())));
                }
            }
            // Tools add entries of their own.
            name if name.as_str().starts_with("__") || name.as_str() == "noneToVersion" => {}
            _ => return Err("expected `from(…)` or `noneFromVersion`"),
        }
        Ok(())
    }
}

/// Reads `from(version=…, to=…, script=…)`. The error is the message for a malformed entry.
fn read_from_entry(parsed: ParsedText<'_>, entry: Argument<'_>, position: u32) -> Result<Conversion, &'static str> {
    let from = inner_modifier(entry, sym::version)
        .and_then(|version| read_versions(parsed, version))
        .ok_or("`from` needs a `version`: a string, or an array of strings")?;
    let to = match inner_modifier(entry, sym::to) {
        Some(to) => Some(read_version(parsed, to).ok_or("`to` needs a string")?),
        None => None,
    };
    let source = match inner_modifier(entry, sym::script).and_then(|script| read_string(parsed, script)) {
        Some(script) => Source::Script(script),
        None if inner_modifier(entry, sym::change).is_some() => Source::Change(position),
        None => return Err("`from` needs a `script` or a `change`"),
    };
    Ok(Conversion { from, to, source, range: parsed.range(entry.id()) })
}

/// The calls that [`Source::Change`] refers to. They are written as `change={…}`, as `change=…` or as `change(…)`.
pub(crate) fn change_calls(tree: &Tree, position: u32) -> Vec<Argument<'_>> {
    let from_entry = tree.class().and_then(|class| entries_of(class, sym::conversion).nth(position as usize));
    let Some(change) = from_entry.and_then(|entry| inner_modifier(entry, sym::change)) else { return Vec::new() };
    let mut calls = match change.value() {
        Some(Expression::Array(array)) => array_entries(array).collect(),
        Some(call) => vec![Argument::Positional(call)],
        None => Vec::new(),
    };
    calls.extend(change.arguments());
    calls
}

fn annotations_named(class: ast::Class<'_>, name: Symbol) -> impl Iterator<Item = Argument<'_>> {
    class.annotation_entries().filter(move |&annotation| entry_name(annotation) == name)
}

/// The entries in the parentheses of all annotations with this name: `A` and `B` in `uses(A), uses(B)`.
fn entries_of(class: ast::Class<'_>, name: Symbol) -> impl Iterator<Item = Argument<'_>> {
    annotations_named(class, name).flat_map(inner_entries)
}

fn read_string(parsed: ParsedText<'_>, modifier: Modifier<'_>) -> Option<String> {
    parsed.tree.string_value(modifier.value()?, parsed.text)
}

fn read_version(parsed: ParsedText<'_>, modifier: Modifier<'_>) -> Option<Version> {
    Some(Version::new(&read_string(parsed, modifier)?))
}

/// Reads `version="1.0"` or `version={"1.0", "1.1"}`.
fn read_versions(parsed: ParsedText<'_>, modifier: Modifier<'_>) -> Option<Vec<Version>> {
    match modifier.value()? {
        Expression::Array(array) => {
            array_entries(array).map(|entry| Some(Version::new(&parsed.string(entry)?))).collect()
        }
        _ => Some(vec![read_version(parsed, modifier)?]),
    }
}

#[cfg(test)]
mod tests;
