//! Builds Modelica files from the elements of a SysML model.

mod archive;
mod arrange;
mod behaviour;
mod class;
mod document;
mod index;
mod members;
mod renames;

use std::path::{Path, PathBuf};

use moconv_diagnostics::{Diagnostic, LineIndex};
use moconv_parser::{Flags, Restriction, parse_file};
use rayon::prelude::*;

pub use self::archive::MAX_MODEL_SIZE;
use self::class::Printer;
use self::document::{Document, Node};
use self::index::Index;

#[derive(Default)]
pub struct Imported {
    /// Each path is relative, and stays inside the output folder.
    pub files: Vec<(PathBuf, String)>,
    pub diagnostics: Vec<Diagnostic>,
    pub classes: usize,
    /// If an export has been edited so that its code may name what is gone: the top-level classes that it lacks.
    pub outside: Option<Vec<String>>,
}

/// Reads a `.uml`, `.xmi` or `.mdzip` file. Nothing that it refers to is opened. An error is the reason why not.
pub fn import(bytes: Vec<u8>) -> Result<Imported, String> {
    let texts = archive::model_texts(bytes)?;
    let document = Document::parse(&texts)?;
    let index = Index::new(&document)?;
    let mut imported = Imported { diagnostics: index.left_out(), ..Imported::default() };
    let roots = index.roots();
    if (index.has_renames || index.has_removals) && roots.iter().all(|root| index.owner(*root).is_none()) {
        imported.outside = Some(index.outside_heads());
    }
    index.twins().map_or(Ok(()), |twin| Err(format!("two elements are called `{twin}`; rename one")))?;
    for root in roots {
        imported.absorb(files_of(&index, root, Path::new(""), true)?);
    }
    if imported.files.is_empty() {
        return Err("it holds nothing that has a counterpart in Modelica".to_owned());
    }
    Ok(imported)
}

impl Imported {
    fn absorb(&mut self, other: Self) {
        self.files.extend(other.files);
        self.diagnostics.extend(other.diagnostics);
        self.classes += other.classes;
    }
}

/// Whether every system takes the name for a file's.
fn is_portable(name: &str) -> bool {
    const DEVICES: &[&str] = &["con", "prn", "aux", "nul", "package"];
    !name.starts_with('\'') && name.len() < 200 && !DEVICES.iter().any(|it| name.eq_ignore_ascii_case(it))
}

/// The files of a class that is not stored inside another's text.
fn files_of<'d>(index: &Index<'d>, class: Node<'d>, folder: &Path, is_root: bool) -> Result<Imported, String> {
    let (name, storage) = (index.name(class), index.tag(class, "storage"));
    let is_package = index.restriction(class) == Some(Restriction::Package) && !index.flag(class, "isShort");
    let is_folder = storage == Some("folder") || (is_package && (is_root || storage.is_none()));
    let is_apart = |child: &Node<'d>| {
        let is_bound = ["isReplaceable", "isRedeclare"].iter().any(|tag| index.flag(*child, tag))
            && index.tag(*child, "order").is_none();
        let wants_file =
            index.tag(*child, "storage").map_or(index.tag(*child, "order").is_none(), |storage| storage != "nested");
        is_folder
            && wants_file
            && !is_bound
            && is_portable(&index.name(*child))
            && !matches!(child.get("visibility"), Some("protected" | "private"))
    };
    let mut apart: Vec<Node<'d>> = index.nested(class).filter(is_apart).collect();
    // Names that differ only in letter case are one file on Windows and macOS.
    let mut taken = rustc_hash::FxHashSet::default();
    apart.retain(|child| taken.insert(index.name(*child).to_lowercase()));

    let mut printer = Printer::new(index, &apart);
    let within = index.owner(class).map(|owner| format!(" {}", index.path(owner))).unwrap_or_default();
    let text = format!("within{within};\n{};\n", printer.class(class, ""));
    let stem: String = name
        .trim_matches('\'')
        .chars()
        .map(|c| if c.is_alphanumeric() || " _-".contains(c) { c } else { '_' })
        .collect();
    let own = folder.join(&stem);
    let path = if is_folder { own.join(moconv_files::PACKAGE_FILE) } else { folder.join(format!("{stem}.mo")) };
    let file = parse_file(&text);
    if let Some(error) = file.errors.first() {
        let damaged = file.classes.iter().rfind(|it| it.parent.is_some() && it.tree.root().is(Flags::DAMAGED));
        let inner = damaged.map(|it| format!("`{}` in ", it.name)).unwrap_or_default();
        let excerpt = LineIndex::new(&text).location(path.into(), error.range).excerpt;
        return Err(format!(
            "{inner}`{}` holds text that is not Modelica: {}, in `{}`",
            index.path(class),
            error.message,
            excerpt.trim()
        ));
    }
    let mut imported = Imported {
        files: vec![(path, text)],
        diagnostics: printer.diagnostics,
        classes: printer.classes,
        outside: None,
    };
    if is_folder {
        imported.files.push((own.join("package.order"), package_order(index, class)));
    }
    for inner in apart.par_iter().map(|child| files_of(index, *child, &own, false)).collect::<Vec<_>>() {
        imported.absorb(inner?);
    }
    Ok(imported)
}

fn package_order<'d>(index: &Index<'d>, package: Node<'d>) -> String {
    let recorded = ["packageOrder", "order"].into_iter().filter_map(|tag| index.tag(package, tag));
    let listed: Vec<&str> = recorded.flat_map(str::split_whitespace).collect();
    let mut members: Vec<Node<'d>> = index.nested(package).chain(package.children_named("ownedAttribute")).collect();
    members.sort_by_cached_key(|member| listed.iter().position(|id| Some(*id) == member.id()).unwrap_or(usize::MAX));
    members.into_iter().map(|member| index.name(member) + "\n").collect()
}
