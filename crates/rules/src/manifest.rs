//! The `version`, `uses` and `conversion` annotations of a top-level class.

use moconv_parser::{Kind, Node, Symbol, SyntaxError, TextRange, Tree, sym};

use crate::version::Version;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub version: Option<Version>,
    pub uses: Vec<Use>,
    /// Versions whose models need no change.
    pub none_from: Vec<(Version, TextRange)>,
    pub conversions: Vec<Conversion>,
    /// What is malformed in the `conversion` annotation.
    pub errors: Vec<SyntaxError>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub library: Symbol,
    pub version: Option<Version>,
    pub range: TextRange,
}

/// A `from` entry.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub from: Vec<Version>,
    pub to: Option<Version>,
    pub source: Source,
    pub range: TextRange,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// A `modelica://` URI, or a file name relative to the library.
    Script(String),
    /// The calls in the `from` entry at this position.
    Change(u32),
}

fn entries(class: Node<'_>, annotation: Symbol) -> impl Iterator<Item = Node<'_>> {
    class.annotations().filter(move |entry| entry.name() == annotation).flat_map(Node::arguments)
}

/// The calls of `change={…}` or `change(…)`.
pub(crate) fn change_calls(class: Node<'_>, position: u32) -> impl Iterator<Item = Node<'_>> {
    let change = entries(class, sym::conversion).nth(position as usize).and_then(|from| from.modifier(sym::change));
    change.into_iter().flat_map(|change| {
        let value = change.value().into_iter();
        let listed = value.flat_map(|it| if it.kind() == Kind::Array { it.children().collect() } else { vec![it] });
        listed.chain(change.arguments())
    })
}

impl Manifest {
    pub fn read(tree: &Tree, text: &str) -> Self {
        let (class, mut manifest) = (tree.root(), Self::default());
        let range = |node: Node<'_>| tree.range(node.id());
        let version = |node: Node<'_>| tree.string(node, text).map(|text| Version::new(&text));
        let versions = |modifier: Node<'_>| match modifier.value()? {
            array if array.kind() == Kind::Array => array.children().map(version).collect::<Option<Vec<_>>>(),
            single => Some(vec![version(single)?]),
        };
        manifest.version =
            class.annotations().find(|it| it.name() == sym::version).and_then(Node::value).and_then(version);
        for entry in entries(class, sym::uses).filter(|entry| entry.kind() == Kind::Modifier) {
            let version = entry.modifier(sym::version).and_then(Node::value).and_then(version);
            manifest.uses.push(Use { library: entry.name(), version, range: range(entry) });
        }
        for (position, entry) in (0..).zip(entries(class, sym::conversion)) {
            let fault = match entry.name() {
                sym::noneFromVersion => match versions(entry) {
                    Some(versions) => {
                        manifest.none_from.extend(versions.into_iter().map(|version| (version, range(entry))));
                        continue;
                    }
                    None => "`noneFromVersion` needs a string",
                },
                sym::from => {
                    let script = entry.modifier(sym::script).and_then(|it| tree.string(it.value()?, text));
                    let source =
                        script.map(Source::Script).or(entry.modifier(sym::change).map(|_| Source::Change(position)));
                    let to = entry.modifier(sym::to).map(|to| to.value().and_then(version));
                    match (entry.modifier(sym::version).and_then(versions), to, source) {
                        (None, _, _) => "`from` needs a `version`: a string, or an array of strings",
                        (_, Some(None), _) => "`to` needs a string",
                        (_, _, None) => "`from` needs a `script` or a `change`",
                        (Some(from), to, Some(source)) => {
                            manifest.conversions.push(Conversion {
                                from,
                                to: to.flatten(),
                                source,
                                range: range(entry),
                            });
                            continue;
                        }
                    }
                }
                // Tools add entries of their own.
                name if name.as_str().starts_with("__") || name.as_str() == "noneToVersion" => continue,
                _ => "expected `from(…)` or `noneFromVersion`",
            };
            manifest.errors.push(SyntaxError { range: range(entry), message: fault.to_owned() });
        }
        manifest
    }

    /// The version of a library that the class uses, if it says so.
    pub fn used(&self, library: Symbol) -> Option<&Version> {
        self.uses.iter().find(|entry| entry.library == library)?.version.as_ref()
    }
}
