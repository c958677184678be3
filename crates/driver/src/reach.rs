//! Finds the input files whose meaning can depend on some *origins*, which are files that have changed or are broken.
//! It uses spelling alone, and no lookup.
//!
//! A file reaches another one only by naming it, by lying in its package, or through a third file that it reaches in
//! one of these ways. The answer may include too many files. It follows no way through a file that is no input.
//!
//! The names of a file are of two kinds. In this model, `Pump` is *exposed*: a file that uses `Rig` reaches `Pump`
//! through it. `Tools` is *private*: it matters to `Rig` alone.
//!
//! ```text
//! model Rig
//!   Pump pump;
//! equation
//!   pump.speed = Tools.ramp(time);
//! end Rig;
//! ```

use moconv_files::is_package_file;
use moconv_lexer::significant_tokens;
use moconv_parser::{Flags, Node, Symbol, ast};
use moconv_project::{Db, InputFile, Inputs};
use moconv_resolve::mentions;
use moconv_source::{FileId, Text, classes_in, parse};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::outcome::StepEdits;

/// A short hash of an identifier, which is the same in every process. A collision only makes more files count as
/// reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct NameHash([u8; 4]);

impl NameHash {
    pub(crate) fn of(name: Symbol) -> Self {
        Self((xxh3_64(name.as_str().as_bytes()) as u32).to_le_bytes())
    }
}

/// Hashes of names in one run of bytes, which is the fastest form to store and to load.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct NameList(#[serde(with = "serde_bytes")] Vec<u8>);

impl NameList {
    fn of<'a>(names: impl Iterator<Item = &'a Symbol>) -> Self {
        Self(names.flat_map(|&name| NameHash::of(name).0).collect())
    }

    fn has_any_of(&self, names: &FxHashSet<NameHash>) -> bool {
        self.0.as_chunks().0.iter().any(|&bytes| names.contains(&NameHash(bytes)))
    }
}

/// The identifiers in a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FileNames {
    /// Those in declarations and connections.
    exposed: NameList,
    /// Those that stand only in other equations, in algorithms, in annotations or in strings.
    private: NameList,
}

impl FileNames {
    pub(crate) fn has_any_of(&self, names: &FxHashSet<NameHash>) -> bool {
        self.exposed.has_any_of(names) || self.private.has_any_of(names)
    }

    /// The names in a text, and those that `edits` write into it.
    pub(crate) fn of(db: &dyn Db, text: Text, edits: &[StepEdits]) -> Self {
        let mut names = NameCollector::default();
        for (definition, class) in classes_in(db, text).into_iter().zip(&parse(db, text).classes) {
            let Some(syntax) = class.tree.class() else { continue };
            names.visit(syntax.node(), Visibility::Exposed);
            if syntax.is(Flags::MAY_HOLD_NAME) {
                names.private.extend(mentions(db, definition).iter().flat_map(|mention| mention.path.iter()));
            }
        }
        for edit in edits.iter().flat_map(|step| step.edits.iter()) {
            let identifiers = significant_tokens(&edit.text).filter(|token| token.kind.is_name());
            names.exposed.extend(identifiers.map(|token| Symbol::new(&edit.text.as_str()[token.range])));
        }
        Self {
            exposed: NameList::of(names.exposed.iter()),
            private: NameList::of(names.private.difference(&names.exposed)),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Visibility {
    Exposed,
    Private,
}

#[derive(Default)]
struct NameCollector {
    exposed: FxHashSet<Symbol>,
    private: FxHashSet<Symbol>,
}

impl NameCollector {
    fn visit(&mut self, node: Node<'_>, mut visibility: Visibility) {
        if let Some(ident) = node.cast::<ast::Ident<'_>>() {
            match visibility {
                Visibility::Exposed => self.exposed.insert(ident.name()),
                Visibility::Private => self.private.insert(ident.name()),
            };
        } else if node.cast::<ast::Section<'_>>().is_some() || node.cast::<ast::Annotation<'_>>().is_some() {
            visibility = Visibility::Private;
        } else if node.cast::<ast::Connect<'_>>().is_some() {
            visibility = Visibility::Exposed;
        }
        for child in node.children() {
            self.visit(child, visibility);
        }
    }
}

/// One input file, as the search sees it.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    /// Whether the search starts at this file.
    pub(crate) is_origin: bool,
    /// `None` for a file that holds no model, or whose names are not known.
    pub(crate) names: Option<&'a FileNames>,
    /// What its private names count as. They count as exposed if passes read the whole file for other files.
    pub(crate) private_names: Visibility,
}

/// How a file depends on the origins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dependence {
    None,
    /// Its own result may depend on them, but what other files see of it does not.
    Private,
    /// It is an origin, or it passes the dependence on to the files that reach it.
    Exposed,
}

/// `candidates` and the result have one entry for each input file. `removed` are the names of origins that are gone.
pub(crate) fn dependence(
    inputs: &Inputs,
    candidates: &[Candidate<'_>],
    removed: FxHashSet<NameHash>,
) -> Vec<Dependence> {
    let mut reached = Reached { inputs, names: removed, packages: FxHashSet::default() };
    let mut result = vec![Dependence::None; candidates.len()];
    let mut has_grown = true;
    while has_grown {
        has_grown = false;
        for ((file, candidate), dependence) in inputs.files.iter().zip(candidates).zip(&mut result) {
            if *dependence == Dependence::None && reached.exposes(file, candidate) {
                *dependence = Dependence::Exposed;
                reached.add(file);
                has_grown = true;
            }
        }
    }
    for (candidate, dependence) in candidates.iter().zip(&mut result) {
        if *dependence == Dependence::None && candidate.names.is_some_and(|it| it.private.has_any_of(&reached.names)) {
            *dependence = Dependence::Private;
        }
    }
    result
}

/// The names and the packages of the files that have been found so far.
struct Reached<'a> {
    inputs: &'a Inputs,
    names: FxHashSet<NameHash>,
    /// The `package.mo` files among them. Their members see them without naming them.
    packages: FxHashSet<FileId>,
}

impl Reached<'_> {
    fn add(&mut self, file: &InputFile) {
        self.names.insert(NameHash::of(file.stem()));
        if let Some(project) = self.inputs.project_of(file)
            && project.file == file.file
        {
            self.names.extend(project.classes.iter().map(|class| NameHash::of(class.name)));
        }
        if is_package_file(&file.path) {
            self.packages.insert(file.file);
        }
    }

    fn exposes(&self, file: &InputFile, candidate: &Candidate<'_>) -> bool {
        let names_one = |names: &FileNames| match candidate.private_names {
            Visibility::Private => names.exposed.has_any_of(&self.names),
            Visibility::Exposed => names.has_any_of(&self.names),
        };
        candidate.is_origin || candidate.names.is_some_and(names_one) || self.encloses(file)
    }

    fn encloses(&self, file: &InputFile) -> bool {
        let mut within = self.inputs.project_of(file).into_iter().flat_map(|project| project.within.iter());
        file.enclosing.iter().any(|package| self.packages.contains(&package.file))
            || within.any(|&name| self.names.contains(&NameHash::of(name)))
    }
}
