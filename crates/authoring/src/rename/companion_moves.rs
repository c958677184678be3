//! Finds the files that are named after a class, and their names after the class is renamed.
//!
//! For `Lib.Fluid.Pump`, these are:
//!
//! ```text
//! Resources/Scripts/Dymola/Fluid/Pump.mos                     the folders spell the name
//! Resources/Images/Fluid/Pump.png, PumpCurve.png, Pump/…
//! Resources/Reference/Lib/Fluid/Pump/comparisonSignals.txt
//! Fluid/Pump/curve.txt                                        what `modelica://Lib.Fluid.Pump/curve.txt` means
//! Lib.Fluid.Pump.mos, Lib.Fluid.Pump_res.mat                  the file name spells it, in any folder
//! ReferenceResults/Dymola/Lib_Fluid_Pump.txt
//! ```
//!
//! Other resources stay, because the models of the library's users may link to them, and no rule can move a file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use moconv_driver::LoadedPackage;
use moconv_files::{Companion, Entry, EntryKind, FileKind, Storage, UnfitName, is_image, package_folder};
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, Resolver};
use moconv_rewrite::model_spelled_as;
use moconv_source::{Db, class_tree};
use moconv_verify::resource_links;

use super::change::NameChange;
use super::folder_content::FolderContent;
use super::refusal::Refusal;

/// The new paths, by the old ones.
#[derive(Default)]
pub(super) struct CompanionMoves {
    pub(super) files: BTreeMap<PathBuf, PathBuf>,
    /// The folders of which all files move.
    pub(super) folders: Vec<(PathBuf, PathBuf)>,
}

/// `class` is what the old name denotes. Fails if a file cannot get its new name.
pub(super) fn companion_moves<'db>(
    library: &'db LoadedPackage,
    class: Class<'db>,
    change: &NameChange,
) -> Result<CompanionMoves, Refusal> {
    let db = &library.db;
    let resolver = Resolver::new(db, class.package(db));
    let storage = &**db.files().storage();
    let mut search = Search { library, resolver, storage, class, change, moves: CompanionMoves::default() };
    let top_file = class.package(db).file(db).map(|file| db.files().path(file));
    if let Some(folder) = top_file.and_then(|file| package_folder(file)) {
        search.in_library_folder(folder)?;
    }
    let companions = library.inputs.files.iter().filter(|file| !file.kind.is_class()).map(|file| &*file.path);
    for path in companions.chain(library.inputs.other_files.iter().map(|(path, _)| &**path)) {
        if let Some(name) = search.new_file_name(path) {
            let moved = search.moves.files.get(path).map_or(path, PathBuf::as_path);
            search.moves.files.insert(path.to_owned(), moved.with_file_name(name));
        }
    }
    search.check_destinations()?;
    Ok(search.moves)
}

struct Search<'a, 'db> {
    library: &'db LoadedPackage,
    resolver: Resolver<'db>,
    storage: &'a dyn Storage,
    class: Class<'db>,
    change: &'a NameChange,
    moves: CompanionMoves,
}

/// What a folder holds whose subfolders spell the names of classes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tree {
    Images,
    Scripts,
    References,
}

impl Search<'_, '_> {
    fn in_library_folder(&mut self, folder: &Path) -> Result<(), Refusal> {
        let NameChange { old, new } = self.change;
        let db = self.resolver.db;
        if self.class.folder(db).is_none() {
            self.move_folder(&below(folder, &old[1..]), &below(folder, &new[1..]), false)?;
        }
        let resources = folder.join("Resources");
        let scripts = resources.join("Scripts");
        let mut trees = vec![(resources.join("Images"), Tree::Images), (resources.join("Reference"), Tree::References)];
        for tool in db.files().folder(db, &scripts).entries(db).iter().filter(|it| it.kind == EntryKind::Folder) {
            // A folder that is named after a package of the library is not that of a tool.
            let is_package = self.is_class(&[old.head(), Symbol::new(&tool.name.to_string_lossy())]);
            if !is_package {
                trees.push((scripts.join(&tool.name), Tree::Scripts));
            }
        }
        trees.push((scripts, Tree::Scripts));
        for (root, tree) in trees {
            // The folders may or may not start with the name of the library.
            for skipped in 0..old.len().min(2) {
                self.in_tree(tree, &below(&root, &old[skipped..]), &below(&root, &new[skipped..]))?;
            }
        }
        self.rename_linked_images(folder);
        Ok(())
    }

    /// `from` and `to` spell the two names of the class, without an extension.
    fn in_tree(&mut self, tree: Tree, from: &Path, to: &Path) -> Result<(), Refusal> {
        self.move_folder(from, to, true)?;
        let Some(folder) = from.parent().filter(|_| !self.change.is_of_library()) else { return Ok(()) };
        let db = self.resolver.db;
        let linked = self.linked_stems();
        for entry in db.files().folder(db, folder).entries(db).iter().filter(|it| it.kind == EntryKind::File) {
            let path = folder.join(&entry.name);
            let Some(rest) = entry.name.to_str().and_then(|it| it.strip_prefix(self.change.old.leaf().as_str())) else {
                continue;
            };
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let is_exact = stem == self.change.old.leaf().as_str();
            let belongs = match tree {
                Tree::Images => is_image(&path) && (is_exact || self.is_own_image(&stem, &linked)),
                Tree::Scripts => is_exact && FileKind::of(&path) == Some(FileKind::Script),
                Tree::References => is_exact,
            };
            if belongs {
                self.moves.files.insert(path, to.with_file_name(format!("{}{rest}", self.change.new.leaf())));
            }
        }
        Ok(())
    }

    /// `PumpCurve.png` is an image of `Pump` if that class shows it, and no class such as `PumpCurve` is nearer to it.
    fn is_own_image(&self, stem: &str, linked: &[String]) -> bool {
        let package = NamePath::from(self.change.old.parent());
        let mut longer =
            stem.char_indices().map(|(at, c)| at + c.len_utf8()).skip(self.change.old.leaf().as_str().len());
        linked.iter().any(|it| it == stem)
            && !longer.any(|end| self.is_class(&package.child(Symbol::new(&stem[..end]))))
    }

    fn linked_stems(&self) -> Vec<String> {
        let stems = self.linked_paths().into_iter().filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned()));
        stems.collect()
    }

    /// The files of the library that the text of the class links to, relative to the library's folder.
    fn linked_paths(&self) -> Vec<PathBuf> {
        let db = self.resolver.db;
        let Some((definition, syntax)) = self.class.syntax(db) else { return Vec::new() };
        let Some(tree) = class_tree(db, definition) else { return Vec::new() };
        let links = resource_links(db, definition.text(db)).into_iter();
        let own = links.filter(|link| tree.range(syntax.id()).contains_range(link.range));
        let library = format!("{}/", self.change.old.head());
        own.filter_map(|link| Some(link.target.strip_prefix(&library)?.split('/').collect())).collect()
    }

    /// An image that has exactly the name of the class gets the new name in its folder, whatever folder that is.
    fn rename_linked_images(&mut self, library_folder: &Path) {
        let NameChange { old, new } = self.change;
        for path in self.linked_paths().into_iter().map(|relative| library_folder.join(relative)) {
            let is_named = path.file_stem().is_some_and(|stem| stem == old.leaf().as_str()) && old.leaf() != new.leaf();
            let is_listed = || self.library.inputs.other_files.iter().any(|(other, _)| *other == path);
            if is_named && is_image(&path) && !self.change.is_of_library() && is_listed() && !self.is_namesakes(&path) {
                let name = Path::new(new.leaf().as_str()).with_extension(path.extension().unwrap_or_default());
                self.moves.files.entry(path.clone()).or_insert(path.with_file_name(name));
            }
        }
    }

    /// Whether the folders of an image spell the name of another class, from which this one borrows it.
    fn is_namesakes(&self, image: &Path) -> bool {
        let stem = image.with_extension("");
        let inner = stem.iter().rev().take_while(|name| *name != "Images").map(|it| Symbol::new(&it.to_string_lossy()));
        let names: Vec<Symbol> = inner.chain([self.change.old.head()]).collect();
        self.is_class(&NamePath::from_iter(names.into_iter().rev()))
    }

    /// With `renames_namesakes`, a file such as `Pump/Pump.csv` gets the new name of its folder.
    fn move_folder(&mut self, from: &Path, to: &Path, renames_namesakes: bool) -> Result<(), Refusal> {
        let db = self.resolver.db;
        let siblings = from.parent().map(|folder| db.files().folder(db, folder).entries(db)).unwrap_or_default();
        let Some(entry) =
            siblings.iter().find(|it| it.kind == EntryKind::Folder && Some(&*it.name) == from.file_name())
        else {
            return Ok(());
        };
        if entry.is_link {
            return Err(Refusal::SymbolicLink(from.to_owned()));
        }
        for relative in FolderContent::of(self.storage, from)?.files {
            let mut new_path = to.join(&relative);
            if renames_namesakes && relative.with_extension("") == Path::new(self.change.old.leaf().as_str()) {
                new_path =
                    to.join(self.change.new.leaf().as_str()).with_extension(relative.extension().unwrap_or_default());
            }
            self.moves.files.insert(from.join(relative), new_path);
        }
        self.moves.folders.push((from.to_owned(), to.to_owned()));
        Ok(())
    }

    /// The new name of a file whose name spells the class, or a class inside it.
    fn new_file_name(&self, path: &Path) -> Option<String> {
        let NameChange { old, new } = self.change;
        let name = path.file_name()?.to_str()?;
        let after_library = name.strip_prefix(old.head().as_str())?;
        let kind = Companion::of(path);
        if kind == Some(Companion::ReferenceResults) && after_library.starts_with('_') {
            let underscored = |name: &NamePath| name.to_string().replace('.', "_");
            let rest = name.strip_prefix(&underscored(old)).filter(|rest| rest.starts_with(['_', '.']))?;
            // `L_Pump_y.txt` may be for `L.Pump.y` or for `L.Pump_y`. If its model is gone, it goes with the package.
            let model = model_spelled_as(path.file_stem()?.to_str()?, &|name| self.is_class(name));
            let is_package = self.class.folder(self.resolver.db).is_some();
            return model.map_or(is_package, |model| model.starts_with(old)).then(|| underscored(new) + rest);
        }
        let is_result = path.extension().is_some_and(|it| it == "mat" || it == "csv" || it == "txt");
        if !is_result && kind.is_none() && !is_image(path) && FileKind::of(path) != Some(FileKind::Script) {
            return None;
        }
        let rest = name.strip_prefix(&old.to_string()).filter(|it| it.starts_with('.') || it.starts_with("_res."))?;
        // `Lib.png` is not named after a model, but `Lib.de.po` must have the name of the library.
        let names_model = !self.change.is_of_library() || rest.matches('.').count() > 1;
        (names_model || kind == Some(Companion::Translation)).then(|| format!("{new}{rest}"))
    }

    fn is_class(&self, name: &[Symbol]) -> bool {
        self.resolver.global(name).class().found().is_some()
    }

    /// No new path may differ only in letter case from one that exists, as Windows and macOS would take them for one.
    fn check_destinations(&self) -> Result<(), Refusal> {
        let db = self.resolver.db;
        let leaf = self.change.new.leaf();
        for (from, to) in &self.moves.files {
            if let Some(reason) = UnfitName::of(leaf.as_str()).filter(|it| *it != UnfitName::PackageFile) {
                return Err(Refusal::BadCompanionName(from.clone(), reason));
            }
            if from.is_symlink() {
                return Err(Refusal::SymbolicLink(from.clone()));
            }
            if from.as_os_str().eq_ignore_ascii_case(to) {
                return Err(Refusal::OnlyLetterCase);
            }
            for path in to.ancestors().take_while(|path| !from.starts_with(path)) {
                let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { break };
                let mut namesakes = db.files().folder(db, folder).entries(db).iter();
                let is_in_the_way = |it: &&Entry| {
                    it.name.eq_ignore_ascii_case(name) && (path == to || it.name != name || it.kind == EntryKind::File)
                };
                if let Some(other) = namesakes.find(is_in_the_way) {
                    return Err(Refusal::FileExists(folder.join(&other.name)));
                }
            }
        }
        Ok(())
    }
}

fn below(folder: &Path, names: &[Symbol]) -> PathBuf {
    names.iter().fold(folder.to_owned(), |path, name| path.join(name.as_str()))
}
