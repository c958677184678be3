//! What other files can see of a file, and through which names it sees others.

use std::ffi::OsStr;
use std::hash::{Hash, Hasher};

use moconv_files::PACKAGE_FILE;
use moconv_parser::{Flags, Kind, Node, Symbol, Tree, sym};
use moconv_resolve::{Db, mentions};
use moconv_source::{ClassDef, Text, parse};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::inputs::Inputs;
use crate::outcome::FileResult;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FileInterface {
    /// Covers all that planning or verifying another file may read: not descriptions, not most annotations, and
    /// of the equations only the connections.
    pub(crate) fingerprint: u64,
    /// The identifiers in that part.
    pub(crate) exposed: Names,
    /// The other identifiers.
    pub(crate) private: Names,
}

/// Hashes of identifiers, as bytes because those are the quickest to store and load.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Names(#[serde(with = "serde_bytes")] Vec<u8>);

pub(crate) fn name_hash(name: &str) -> [u8; 4] {
    (xxh3_64(name.as_bytes()) as u32).to_le_bytes()
}

impl Names {
    fn of<'a>(names: impl Iterator<Item = &'a Symbol>) -> Self {
        Self(names.flat_map(|name| name_hash(name.as_str())).collect())
    }

    pub(crate) fn meets(&self, others: &FxHashSet<[u8; 4]>) -> bool {
        self.0.as_chunks().0.iter().any(|name| others.contains(name))
    }
}

struct Reader<'t> {
    source: &'t str,
    hasher: Xxh3,
    exposed: FxHashSet<Symbol>,
    private: FxHashSet<Symbol>,
}

impl FileInterface {
    /// With `result`, the names that its edits bring in count too.
    pub(crate) fn of(db: &dyn Db, text: Text, result: Option<&FileResult>) -> Self {
        let file = parse(db, text);
        let mut reader = Reader {
            source: text.source(db),
            hasher: Xxh3::new(),
            exposed: FxHashSet::default(),
            private: FxHashSet::default(),
        };
        (file.errors.is_empty(), text.content(db).is_ok()).hash(&mut reader.hasher);
        let mut definitions: Vec<ClassDef<'_>> = Vec::new();
        for class in &file.classes {
            reader.node(&class.tree, class.tree.root());
            definitions.push(ClassDef::new(
                db,
                text,
                class.parent.map(|it| definitions[it as usize]),
                class.name,
                class.ordinal,
            ));
            let strings = definitions.last().filter(|_| class.tree.root().is(Flags::MENTIONS));
            reader.private.extend(strings.into_iter().flat_map(|&it| mentions(db, it)).flat_map(|it| it.path.iter()));
        }
        for edit in result.iter().flat_map(|result| &result.edits).flat_map(|(_, edits)| edits.iter()) {
            let tokens = moconv_lexer::significant_tokens(&edit.text).filter(|token| token.kind.is_name());
            reader.exposed.extend(tokens.map(|token| Symbol::new(&edit.text.as_str()[token.range])));
        }
        let private = Names::of(reader.private.difference(&reader.exposed));
        Self { fingerprint: reader.hasher.finish(), exposed: Names::of(reader.exposed.iter()), private }
    }
}

/// Marks the files whose surface may mean something else now, and collects the names that lead to them.
pub(crate) fn spread<'a>(
    inputs: &Inputs,
    surface: impl Fn(usize) -> Option<&'a FileInterface>,
    is_shaken: &mut [bool],
    names: &mut FxHashSet<[u8; 4]>,
) {
    let (mut packages, mut is_spread): (FxHashSet<&OsStr>, _) = (FxHashSet::default(), vec![false; inputs.units.len()]);
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for (index, unit) in inputs.units.iter().enumerate() {
            let project = unit.project.map(|project| &inputs.projects[project]);
            let is_enclosed = || {
                let within = project.iter().flat_map(|it| it.within.iter());
                unit.enclosing.iter().any(|(_, path)| packages.contains(path.as_os_str()))
                    || within.into_iter().any(|it| names.contains(&name_hash(it.as_str())))
            };
            if is_spread[index]
                || !(is_shaken[index] || surface(index).is_some_and(|it| it.exposed.meets(names)) || is_enclosed())
            {
                continue;
            }
            (is_shaken[index], is_spread[index], is_settled) = (true, true, false);
            let own =
                project.filter(|it| it.path == unit.path).into_iter().flat_map(|it| &it.classes).map(|(name, _)| *name);
            names.extend(own.chain([unit.stem()]).map(|name| name_hash(name.as_str())));
            packages.extend(unit.path.ends_with(PACKAGE_FILE).then(|| unit.path.as_os_str()));
        }
    }
}

impl Reader<'_> {
    fn hide(&mut self, node: Node<'_>) {
        self.private.extend(node.subtree().filter(|it| it.kind() == Kind::Ident).map(Node::name));
    }

    fn node(&mut self, tree: &Tree, node: Node<'_>) {
        match node.kind() {
            Kind::Description => {}
            Kind::Annotation | Kind::EquationSection | Kind::AlgorithmSection => {
                self.hide(node);
                let is_read = |it: &Node<'_>| {
                    it.kind() == Kind::Connect || (it.kind() == Kind::Modifier && it.name() == sym::obsolete)
                };
                node.subtree().filter(is_read).for_each(|it| self.node(tree, it));
            }
            kind => {
                (kind, node.flags() - Flags::MENTIONS).hash(&mut self.hasher);
                if node.first_child().is_none() {
                    let text = if kind == Kind::NestedClass {
                        node.name().as_str()
                    } else {
                        &self.source[tree.range(node.id())]
                    };
                    text.hash(&mut self.hasher);
                    self.exposed.extend((kind == Kind::Ident).then(|| node.name()));
                }
                node.children().for_each(|child| self.node(tree, child));
                self.hasher.write_u8(0xff);
            }
        }
    }
}
