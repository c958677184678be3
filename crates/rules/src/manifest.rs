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

use crate::conversion_entries::{ConversionEntries, ConversionEntry, IrregularForm};
use crate::entry::{array_entries, entry_name, inner_entries};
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
    /// Those of them that seem to stand for rules.
    pub lost_steps: Vec<LostStep>,
    pub irregular: Vec<(IrregularForm, TextRange)>,
}

/// A malformed entry that would be a conversion step. No route may pass it by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LostStep {
    /// The versions that it starts from. The list is empty if they cannot be read.
    pub from: Vec<Version>,
    pub range: TextRange,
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
    /// Whether it stands in the same `from(…)` as the conversion before it.
    pub continues_entry: bool,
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
        manifest.uses = read_uses(tree, text);
        let ConversionEntries { entries, irregular } = ConversionEntries::of(class);
        manifest.irregular = irregular.into_iter().map(|(form, node)| (form, parsed.range(node))).collect();
        for (position, entry) in (0..).zip(&entries) {
            let range = range_of(parsed, entry);
            if let Err(message) = manifest.read_conversion_entry(parsed, entry, position, range) {
                manifest.errors.push(SyntaxError { range, message });
                if entry.name() == sym::from || has_rules(entry) {
                    let from = entry.modifier(sym::version).and_then(|version| read_versions(parsed, version));
                    manifest.lost_steps.push(LostStep { from: from.unwrap_or_default(), range });
                }
            }
        }
        manifest
    }

    /// The version of `library` that the `uses` annotation names. If it names several, this is the first.
    pub fn used(&self, library: Symbol) -> Option<&Version> {
        self.uses.iter().filter(|entry| entry.library == library).find_map(|entry| entry.version.as_ref())
    }

    /// The error is the message for a malformed entry.
    fn read_conversion_entry(
        &mut self,
        parsed: ParsedText<'_>,
        entry: &ConversionEntry<'_>,
        position: u32,
        range: TextRange,
    ) -> Result<(), String> {
        match entry.name() {
            sym::from => self.conversions.push(read_from_entry(parsed, entry, position, range)?),
            sym::noneFromVersion => {
                let versions = entry.written.as_modifier().and_then(|modifier| read_versions(parsed, modifier));
                for version in versions.ok_or("`noneFromVersion` needs a string")? {
                    self.unchanged_from.push((version, range));
                }
            }
            // Tools add entries of their own.
            name if (is_vendor_name(name) || name.as_str() == "noneToVersion") && !has_rules(entry) => {}
            _ => return Err("expected `from(…)` or `noneFromVersion`".to_owned()),
        }
        Ok(())
    }
}

/// The entries of all `uses` annotations of the class with this tree. `text` is the text of its file.
pub fn read_uses(tree: &Tree, text: &str) -> Vec<Use> {
    let parsed = ParsedText { tree, text };
    let entries =
        tree.class().into_iter().flat_map(|class| annotations_named(class, sym::uses)).flat_map(inner_entries);
    let mut uses = Vec::new();
    for entry in entries.filter_map(Argument::as_modifier).filter(|entry| entry.head() != sym::conversion) {
        let version = entry.modifier(sym::version).and_then(|version| read_version(parsed, version));
        uses.push(Use { library: entry.head(), version, range: parsed.range(entry.id()) });
    }
    uses
}

fn is_vendor_name(name: Symbol) -> bool {
    name.as_str().starts_with("__")
}

fn has_rules(entry: &ConversionEntry<'_>) -> bool {
    entry.modifier(sym::script).or(entry.modifier(sym::change)).is_some()
}

fn range_of(parsed: ParsedText<'_>, entry: &ConversionEntry<'_>) -> TextRange {
    match (entry.arguments.first(), entry.arguments.last()) {
        (Some(first), Some(last)) if entry.is_one_of_several => parsed.range(first.id()).cover(parsed.range(last.id())),
        _ => parsed.range(entry.written.id()),
    }
}

/// Reads `from(version=…, to=…, script=…)`.
fn read_from_entry(
    parsed: ParsedText<'_>,
    entry: &ConversionEntry<'_>,
    position: u32,
    range: TextRange,
) -> Result<Conversion, String> {
    let from = entry
        .modifier(sym::version)
        .and_then(|version| read_versions(parsed, version))
        .ok_or("`from` needs a `version`: a string, or an array of strings")?;
    let to = match entry.modifier(sym::to) {
        Some(to) => Some(read_version(parsed, to).ok_or("`to` needs a string")?),
        None => None,
    };
    let source = match entry.modifier(sym::script).and_then(|script| read_string(parsed, script)) {
        Some(script) => Source::Script(script),
        None if entry.modifier(sym::change).is_some() => Source::Change(position),
        None => return Err("`from` needs a `script` or a `change`".to_owned()),
    };
    if let Some(&unknown) = entry.arguments.iter().find(|&&argument| !belongs_in_from(argument)) {
        return Err(format!("`from` has no `{}`", entry_name(unknown)));
    }
    let first_argument = inner_entries(entry.written).next().map(Argument::id);
    let continues_entry = entry.arguments.first().map(|argument| argument.id()) != first_argument;
    Ok(Conversion { from, to, source, continues_entry, range })
}

/// Old libraries also list the libraries that the script takes in, as in `from(version="1", Other(version="2"), …)`.
fn belongs_in_from(argument: Argument<'_>) -> bool {
    let name = entry_name(argument);
    matches!(name, sym::version | sym::to | sym::script | sym::change)
        || is_vendor_name(name)
        || argument.as_modifier().is_some_and(|library| library.modifier(sym::version).is_some())
}

/// The calls that [`Source::Change`] refers to.
pub(crate) fn change_calls(tree: &Tree, position: u32) -> Vec<Argument<'_>> {
    let entries = tree.class().map(ConversionEntries::of).unwrap_or_default().entries;
    entries.get(position as usize).map(ConversionEntry::change_calls).unwrap_or_default()
}

fn annotations_named(class: ast::Class<'_>, name: Symbol) -> impl Iterator<Item = Argument<'_>> {
    class.annotation_entries().filter(move |&annotation| entry_name(annotation) == name)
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
