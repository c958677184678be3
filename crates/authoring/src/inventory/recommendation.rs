//! Finds the classes that an obsolete class recommends in its place, as in `obsolete="Use Lib.Pump instead"`.

use moconv_parser::{NamePath, sym};
use moconv_resolve::{Class, Resolver};

use super::words::ClassText;

/// A description with one of these phrases is read like an `obsolete` annotation.
const OBSOLETE_PHRASES: &[&str] = &["obsolete", "instead", "will be removed"];

/// The full names of the other classes that the notice names. Top-level classes do not count.
pub(super) fn recommended_classes<'db>(
    resolver: Resolver<'db>,
    class: Class<'db>,
    text: ClassText<'db>,
) -> Vec<NamePath> {
    let mut recommended = Vec::new();
    for name in possible_class_names(&obsolete_notice(text)) {
        let Some(named) = resolver.resolve(class.scope(), &name, false).class().found() else { continue };
        if named != class && named.parent(resolver.db).is_some() {
            recommended.push(named.path(resolver.db));
        }
    }
    recommended.dedup();
    recommended
}

/// All that a class says about being obsolete, in its annotation and in its description.
fn obsolete_notice(text: ClassText<'_>) -> String {
    let value = text.syntax.annotation_entries_named(sym::obsolete).next().and_then(|entry| entry.value());
    let annotation = value.and_then(|value| text.tree.string_value(value, text.source)).unwrap_or_default();
    let description = text.description();
    let lower_case = description.to_lowercase();
    if OBSOLETE_PHRASES.iter().any(|phrase| lower_case.contains(phrase)) {
        format!("{annotation} {description}")
    } else {
        annotation
    }
}

/// The words and dotted names of a sentence that have a capital letter.
fn possible_class_names(sentence: &str) -> impl Iterator<Item = NamePath> {
    let words = sentence.split(|c: char| !c.is_alphanumeric() && c != '.' && c != '_');
    words.filter(|word| word.chars().any(char::is_uppercase)).filter_map(|word| NamePath::parse(word.trim_matches('.')))
}
