//! Moves the text of a class to its new place: files and folders, `within`, and `package.order`.

use moconv_parser::transition::OldRange;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use moconv_files::{Encoding, EntryKind, Storage};
use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{FileTree, Flags, Kind, NamePath, Symbol, TextRange, parse_file};
use moconv_resolve::{Class, Resolver};
use moconv_source::{Db, Edit, apply_edits_unchecked};

use super::rename::refusal;
use crate::opened::LoadedPackage;
use crate::outcome::Failure;
use crate::transaction::Replacement;

const ORDER_FILE: &str = "package.order";

#[derive(Clone)]
enum Content {
    Text(String, Encoding),
    Bytes(Vec<u8>),
    Removed,
}

/// The files of a package, with the changes so far.
pub(super) struct Layout<'a> {
    opened: &'a LoadedPackage,
    changed: BTreeMap<PathBuf, Content>,
}

/// Where a class is stored.
struct Stored {
    file: PathBuf,
    /// The names from the top of the file down to it.
    inside: NamePath,
    /// For a package that is a folder.
    folder: Option<PathBuf>,
}

fn line_end(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

fn find<'f>(file: &'f FileTree, inside: &[Symbol]) -> Option<&'f moconv_parser::Tree> {
    let index = inside.iter().try_fold(None, |parent, &name| file.find(parent, name, 0).map(Some))??;
    Some(&file.classes[index as usize].tree)
}

/// Whether a path is a file, or has one somewhere in it.
fn holds_a_file(storage: &dyn Storage, path: &Path) -> bool {
    storage
        .list(path)
        .map_or(true, |entries| entries.iter().any(|it| it.is_link || holds_a_file(storage, &path.join(&it.name))))
}

fn margin(text: &str, at: u32) -> &str {
    let before = &text[..at as usize];
    Some(&before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..])
        .filter(|it| it.trim().is_empty())
        .unwrap_or_default()
}

impl<'a> Layout<'a> {
    pub(super) fn new(opened: &'a LoadedPackage) -> Self {
        Self { opened, changed: BTreeMap::new() }
    }

    fn content(&self, path: &Path) -> Option<(String, Encoding)> {
        match self.changed.get(path) {
            Some(Content::Text(text, encoding)) => Some((text.clone(), *encoding)),
            Some(_) => None,
            None => moconv_source::stored_text(&self.opened.db, path).content(&self.opened.db).clone().ok(),
        }
    }

    pub(super) fn text(&self, path: &Path) -> Option<String> {
        self.content(path).map(|(text, _)| text)
    }

    /// A file keeps its encoding, and a new one is UTF-8.
    pub(super) fn set(&mut self, path: &Path, text: Option<String>) {
        let encoding = self.content(path).map_or(Encoding::Utf8 { marked: false }, |(_, encoding)| encoding);
        self.changed.insert(path.to_owned(), text.map_or(Content::Removed, |text| Content::Text(text, encoding)));
    }

    pub(super) fn edit(&mut self, path: &Path, edits: &[Edit]) {
        if !edits.is_empty() {
            self.set(path, self.text(path).map(|text| apply_edits_unchecked(&text, edits)));
        }
    }

    fn stored(&self, path: &[Symbol]) -> Option<Stored> {
        let db = &self.opened.db;
        let class: Class<'_> = Resolver::new(db, self.opened.root(db))
            .global(path)
            .class()
            .found()
            .filter(|class| *class.path(db) == *path)?;
        let (definition, _) = class.node(db)?;
        let (file, folder) =
            (definition.text(db).path(db).to_path_buf(), class.folder(db).map(|it| it.path(db).to_path_buf()));
        Some(Stored { file, inside: definition.path_in_file(db), folder })
    }

    /// The class's own text has its new name already.
    pub(super) fn relocate(&mut self, old: &NamePath, new: &NamePath) -> Result<(), Failure> {
        let (Some(from), Some(to)) = (self.stored(old.parent()), self.stored(new.parent())) else { return Ok(()) };
        let (is_move, name) = (old.parent() != new.parent(), new.leaf().as_str());
        self.stored(old).map_or(Ok(()), |source| self.move_class(&source, &to, old, new))?;
        self.reorder(
            from.folder.as_deref(),
            |line| {
                if line == old.leaf().as_str() { (!is_move).then(|| name.to_owned()) } else { Some(line.to_owned()) }
            },
            None,
        );
        self.reorder(to.folder.as_deref().filter(|_| is_move), |line| Some(line.to_owned()), Some(name));
        Ok(())
    }

    fn move_class(&mut self, source: &Stored, to: &Stored, old: &NamePath, new: &NamePath) -> Result<(), Failure> {
        let (is_move, has_own_file) = (old.parent() != new.parent(), source.inside.len() == 1);
        let name = new.leaf().as_str();
        if to.folder.is_some()
            && (has_own_file || is_move)
            && (name.starts_with('\'') || name.eq_ignore_ascii_case("package"))
        {
            return Err(refusal(format!("no file can be called {name}")));
        }
        match (&to.folder, &source.folder) {
            (None, Some(_)) => {
                return Err(refusal(format!("`{old}` is a folder, and `{}` is not", NamePath::from(new.parent()))));
            }
            (Some(folder), Some(own)) => {
                self.relink(old, new);
                self.move_files(own, &folder.join(name), old, new)?;
            }
            (Some(folder), None) if has_own_file => {
                self.move_files(&source.file, &folder.join(format!("{name}.mo")), old, new)?
            }
            _ if is_move => self
                .move_text(source, to, new)
                .ok_or_else(|| refusal(format!("`{old}` is protected or replaceable, and cannot leave its class")))?,
            _ => {}
        }
        Ok(())
    }

    /// Updates the links that reach a file by its path through a folder that moves.
    fn relink(&mut self, old: &[Symbol], new: &[Symbol]) {
        let link = |path: &[Symbol], classes: usize| {
            let folders: String = path[classes..].iter().map(|name| format!("{name}/")).collect();
            format!("://{}/{folders}", NamePath::from(&path[..classes]))
        };
        let shared = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        for unit in self.opened.models() {
            let text = self.text(&unit.path).unwrap_or_default();
            let linked =
                (1..old.len()).fold(text.clone(), |text, at| text.replace(&link(old, at), &link(new, at.min(shared))));
            if linked != text {
                self.set(&unit.path, Some(linked));
            }
        }
    }

    fn reorder(&mut self, folder: Option<&Path>, change: impl Fn(&str) -> Option<String>, added: Option<&str>) {
        let Some((path, text)) =
            folder.map(|it| it.join(ORDER_FILE)).and_then(|path| Some((path.clone(), self.text(&path)?)))
        else {
            return;
        };
        let lines =
            text.split_inclusive('\n').filter_map(|line| Some(line.replacen(line.trim(), &change(line.trim())?, 1)));
        let mut new: String = lines.collect();
        if let Some(added) = added {
            new += &format!(
                "{}{added}{}",
                if new.is_empty() || new.ends_with('\n') { "" } else { line_end(&text) },
                line_end(&text)
            );
        }
        self.set(&path, Some(new));
    }

    fn move_files(&mut self, from: &Path, to: &Path, old: &NamePath, new: &NamePath) -> Result<(), Failure> {
        let storage = self.opened.storage();
        let unreadable = |error: io::Error| refusal(format!("cannot read `{}`: {error}", from.display()));
        let siblings = to.parent().and_then(|folder| storage.list(folder).ok()).unwrap_or_default();
        // On Windows and macOS, names that differ only in letter case are one file.
        if from.as_os_str().eq_ignore_ascii_case(to) {
            return Err(refusal(
                "file names that differ only in letter case are one on Windows and macOS; go by way of a third name"
                    .to_owned(),
            ));
        }
        let is_rival = |name: &std::ffi::OsStr| {
            to.file_name().is_some_and(|it| it.eq_ignore_ascii_case(name))
                && holds_a_file(&*storage, &to.with_file_name(name))
        };
        if siblings.iter().any(|entry| is_rival(&entry.name)) {
            return Err(refusal(format!(
                "the name is taken: there is a `{}` already, perhaps in another letter case",
                to.display()
            )));
        }
        if from.is_symlink() {
            return Err(refusal(format!("`{}` is a symbolic link; move it by hand", from.display())));
        }
        if storage.kind(from).map_err(unreadable)? == EntryKind::Folder {
            return storage
                .list(from)
                .map_err(unreadable)?
                .iter()
                .try_for_each(|it| self.move_files(&from.join(&it.name), &to.join(&it.name), old, new));
        }
        let content = match self
            .content(from)
            .filter(|_| self.changed.contains_key(from) || from.extension().is_some_and(|it| it == "mo"))
        {
            Some((text, encoding)) => {
                let file = parse_file(&text);
                let edit = file.within.as_ref().zip(file.top_level().next()).and_then(|((within, range), class)| {
                    let is_top = **within == *old.parent() && class.name == new.leaf();
                    let package = if is_top { new.parent().into() } else { new.join(within.strip_prefix(&old[..])?) };
                    (package != *within).then(|| Edit::new(*range, package.to_string()))
                });
                Content::Text(apply_edits_unchecked(&text, edit.as_slice()), encoding)
            }
            None => Content::Bytes(storage.read(from).map_err(unreadable)?),
        };
        self.changed.extend([(from.to_owned(), Content::Removed), (to.to_owned(), content)]);
        Ok(())
    }

    /// Cuts a class out of its file, and puts it into a new file or into the text of another class.
    fn move_text(&mut self, source: &Stored, to: &Stored, new: &NamePath) -> Option<()> {
        let text = self.text(&source.file)?;
        let (file, inside) = (parse_file(&text), NamePath::from(source.inside.parent()).child(new.leaf()));
        let tree = find(&file, &inside)?;
        if tree.root().is(Flags::PROTECTED | Flags::REPLACEABLE | Flags::REDECLARE | Flags::INNER | Flags::OUTER) {
            return None;
        }
        let holder = find(&file, inside.parent()).and_then(|it| {
            Some(it.range(it.root().children_of(Kind::NestedClass).find(|it| it.name() == new.leaf())?.id()))
        });
        let range = holder.unwrap_or(tree.range(tree.root().id()));
        let end = range.hi() + significant_tokens(&text[range.hi() as usize..]).next()?.range.hi();
        let (old_margin, ending) = (margin(&text, range.lo()), line_end(&text));
        let mut class = text.as_str()[moconv_parser::transition::old_range(range.lo(), end)].to_owned();
        if inside.len() == 1 {
            // Comments around the class go with it.
            let start = file
                .within
                .as_ref()
                .and_then(|_| significant_tokens(&text).find(|it| it.kind == TokenKind::Semicolon))
                .map_or(0, |it| it.range.hi());
            class = text[start as usize..].trim().to_owned();
            self.set(&source.file, None);
        } else {
            let rest = text[end as usize..]
                .trim_start_matches([' ', '\t'])
                .strip_prefix(ending)
                .filter(|_| !old_margin.is_empty());
            let cut = rest.map_or(moconv_parser::transition::old_range(range.lo(), end), |rest| {
                moconv_parser::byte_range(range.lo() as usize - old_margin.len()..text.len() - rest.len())
            });
            self.edit(&source.file, &[Edit::new(cut, "")]);
        }
        if let Some(folder) = &to.folder {
            let moved = format!(
                "within {};{ending}{}{ending}",
                NamePath::from(new.parent()),
                reindented(&class, old_margin, "")
            );
            self.set(&folder.join(format!("{}.mo", new.leaf())), Some(moved));
            return Some(());
        }
        let target = self.text(&to.file)?;
        let file = parse_file(&target);
        let tree = find(&file, &to.inside).filter(|tree| !tree.root().is(Flags::SHORT))?;
        // After the last public element that comes before any section.
        let is_early = |it: &moconv_parser::Node<'_>| {
            !it.is(Flags::PROTECTED)
                && !matches!(
                    it.kind(),
                    Kind::Annotation | Kind::EquationSection | Kind::AlgorithmSection | Kind::External
                )
        };
        let count = tree.root().children().count() - 1;
        let last = tree.root().children().take(count).take_while(is_early).last()?;
        let mut at = tree.range(last.id()).hi();
        if !matches!(last.kind(), Kind::Ident | Kind::Description | Kind::Arguments) {
            at += significant_tokens(&target[at as usize..]).next()?.range.hi();
        }
        let (new_margin, ending) =
            (format!("{}  ", margin(&target, tree.range(tree.root().id()).lo())), line_end(&target));
        let class = reindented(&class, old_margin, &new_margin).replace("\r\n", "\n").replace('\n', ending);
        let closing = if class.lines().last().is_some_and(|line| line.contains("//")) { ending } else { "" };
        self.edit(
            &to.file,
            &[Edit::new(moconv_parser::transition::old_empty(at), format!("{ending}{new_margin}{class}{closing}"))],
        );
        Some(())
    }

    pub(super) fn replacements(self) -> Result<Vec<Replacement>, Failure> {
        let (storage, mut files) = (self.opened.storage(), Vec::new());
        for (path, content) in self.changed {
            let after = match content {
                Content::Text(text, encoding) => {
                    let lacking = || {
                        refusal(format!(
                            "the encoding of `{}`, {}, lacks a character of the new text",
                            path.display(),
                            encoding.name()
                        ))
                    };
                    Some(encoding.encode(&text).ok_or_else(lacking)?)
                }
                Content::Bytes(bytes) => Some(bytes),
                Content::Removed => None,
            };
            // What was parsed is what must still be there when the files are replaced.
            let db = &self.opened.db;
            let parsed = db
                .files()
                .has_read(&path)
                .then(|| moconv_source::stored_text(db, &path).content(db).as_ref().ok())
                .flatten();
            let before = parsed.map_or_else(|| storage.read(&path).ok(), |(text, encoding)| encoding.encode(text));
            files.extend((before != after).then_some(Replacement { path, before, after }));
        }
        Ok(files)
    }
}

/// Changes the margin of each line, but not inside a string.
fn reindented(class: &str, old: &str, new: &str) -> String {
    let part = |token: moconv_lexer::Token| match class[token.range]
        .rsplit_once('\n')
        .filter(|_| token.kind == TokenKind::Whitespace)
    {
        Some((before, blanks)) => format!("{before}\n{new}{}", blanks.strip_prefix(old).unwrap_or(blanks)),
        None => class[token.range].to_owned(),
    };
    moconv_lexer::tokenize(class).map(part).collect()
}
