//! Checks the folder of a package: that its `package.order` lists its members, and that no member is stored twice
//! (specification, "Directory Hierarchy Mapping").

use std::collections::BTreeMap;
use std::path::PathBuf;

use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, LineIndex, Location, message};
use moconv_files::{FileKind, StoredAs, encrypted_package_entry, is_hidden, order_entry, stored_member};
use moconv_parser::ast::{self, ClassPart};
use moconv_parser::{Symbol, TextRange, TextSize, byte_range};
use moconv_source::{Db, Folder, Text, parse, stored_text};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::file::range_of_name;

/// The classes and components that the first class of a `package.mo` declares, in the order of the text.
pub fn declared_members(db: &dyn Db, text: Text) -> Vec<String> {
    declarations(db, text).into_iter().map(|(name, _)| name.to_string()).collect()
}

fn declarations(db: &dyn Db, text: Text) -> Vec<(Symbol, TextRange)> {
    let file = parse(db, text);
    let Some(package) = file.classes.first() else { return Vec::new() };
    let is_member = |class: &&moconv_parser::ClassTree| class.parent.is_some_and(|parent| parent.position() == 0);
    let mut members: Vec<_> = file.classes.iter().filter(is_member).map(|it| (it.name, range_of_name(it))).collect();
    for part in package.tree.class().into_iter().flat_map(ast::Class::parts) {
        if let ClassPart::Components(clause) = part {
            let idents = clause.declarations().filter_map(ast::Declaration::ident);
            members.extend(idents.map(|ident| (ident.name(), package.tree.range(ident.id()))));
        }
    }
    members.sort_by_key(|(_, range)| range.start());
    members
}

/// `declared` are the [`declared_members`] of the `package.mo` in `folder`. That file is parsed only if there is
/// something to report in it.
pub fn check_package_folder(db: &dyn Db, folder: Folder, declared: &[String]) -> Vec<Diagnostic> {
    let mut package = Package { db, folder, declared, stored: BTreeMap::new(), warnings: Vec::new() };
    package.find_stored_classes();
    if order_entry(folder.entries(db)).is_some() {
        let text = stored_text(db, &folder.order_file(db));
        match text.content(db) {
            Ok(_) => package.check_order(&Order::new(db, text)),
            Err(error) => {
                let message = message!["cannot read `", text.path(db), format!("`: {error}")];
                package.warnings.push(Diagnostic::new(Code::PackageOrder, message));
            }
        }
    }
    package.warnings
}

/// The lines of a `package.order` that are not blank.
struct Order<'db> {
    text: Text,
    source: &'db str,
    lines: Vec<Line<'db>>,
}

struct Line<'db> {
    name: &'db str,
    name_range: TextRange,
    /// With the line break.
    range: TextRange,
}

impl<'db> Order<'db> {
    fn new(db: &'db dyn Db, text: Text) -> Self {
        let source = text.source(db);
        let separator = if source.contains('\n') { '\n' } else { '\r' };
        let mut lines = Vec::new();
        let mut start = 0;
        for line in source.split_inclusive(separator) {
            let name = line.trim();
            let name_start = start + line.len() - line.trim_start().len();
            if !name.is_empty() {
                let name_range = byte_range(name_start..name_start + name.len());
                lines.push(Line { name, name_range, range: byte_range(start..start + line.len()) });
            }
            start += line.len();
        }
        Self { text, source, lines }
    }

    fn line_break(&self) -> &'static str {
        ["\r\n", "\n", "\r"].into_iter().find(|it| self.source.contains(it)).unwrap_or("\n")
    }
}

struct Package<'db> {
    db: &'db dyn Db,
    folder: Folder,
    declared: &'db [String],
    /// The classes that have a file or a folder, each with its file.
    stored: BTreeMap<&'db str, PathBuf>,
    warnings: Vec<Diagnostic>,
}

impl<'db> Package<'db> {
    fn find_stored_classes(&mut self) {
        let Self { db, folder, .. } = *self;
        let own_file = folder.package_file(db).map(|file| db.files().path(file));
        let declared: FxHashSet<&str> = self.declared.iter().map(String::as_str).collect();
        for entry in folder.entries(db).iter().filter(|entry| !is_hidden(&entry.name)) {
            let Some((name, stored_as)) = stored_member(entry) else { continue };
            let mut path = folder.path(db).join(&entry.name);
            if stored_as == StoredAs::Folder {
                let inner = db.files().folder(db, &path);
                if let Some(file) = inner.package_file(db) {
                    path = db.files().path(file).to_path_buf();
                } else if inner.listing(db).as_ref().is_ok_and(|it| encrypted_package_entry(it).is_none()) {
                    continue;
                }
            } else if own_file.is_some_and(|own| own.file_stem() == path.file_stem()) {
                continue;
            }
            let in_package_file = own_file.filter(|_| declared.contains(name)).map(|it| it.to_path_buf());
            let first = self.stored.insert(name, path.clone()).or(in_package_file);
            // An encrypted file is often kept beside its source.
            if let Some(first) = first.filter(|_| stored_as != StoredAs::Encrypted) {
                let message = message![format!("the package has two classes `{name}`; the other is in `"), &first, "`"];
                self.warnings.push(self.at_member(Diagnostic::new(Code::ExtraClass, message), name));
            }
        }
    }

    fn check_order(&mut self, order: &Order<'db>) {
        let mut members: FxHashSet<&str> = self.members().collect();
        let listed: FxHashSet<&str> = order.lines.iter().map(|line| line.name).collect();
        let mut unlisted: Vec<&'db str> = self.members().filter(|name| !listed.contains(name)).collect();
        let mut seen = FxHashSet::default();
        unlisted.retain(|name| seen.insert(*name));
        // A file that holds another class than its name says, or none, is reported there. The order may be right.
        unlisted.retain(|name| {
            let Some(classes) = self.classes_in_file_of(name) else { return true };
            members.extend(&classes);
            classes.contains(name)
        });
        let lines = LineIndex::new(order.source);
        let path = order.text.path(self.db);
        let locate = |range| lines.location(path.clone(), range);

        for line in &order.lines {
            let name = line.name;
            let is_repeated = !seen.insert(name);
            if members.contains(name) && !is_repeated {
                continue;
            }
            let removal = Fix { title: "remove the line".to_owned(), ..safe(locate(line.range), "") };
            let warning = |what| Diagnostic::new(Code::PackageOrder, format!("`package.order` lists `{name}`{what}"));
            let warning = if members.contains(name) {
                warning(" twice").help("remove this line").with_fix(removal)
            } else if let Some(position) = unlisted.iter().position(|it| it.eq_ignore_ascii_case(name)) {
                let meant = unlisted.remove(position);
                let warning = warning(", which differs from its class in letter case").help(format!("write `{meant}`"));
                warning.with_fix(safe(locate(line.name_range), meant))
            } else if self.may_be_meant(name) {
                warning(", but the file or folder of that name is no class")
                    .help("a package needs a `package.mo`; restore it, or remove this line")
            } else {
                warning(", but the package has no such class or constant").help("remove this line").with_fix(removal)
            };
            self.warnings.push(warning.at(locate(line.name_range)));
        }
        for name in unlisted {
            let (offset, text) = self.insertion(order, name);
            let fix = Fix { title: format!("add `{name}` to `package.order`"), ..safe(locate(offset), text) };
            let warning = Diagnostic::new(Code::PackageOrder, format!("`package.order` does not list `{name}`"));
            self.warnings.push(self.at_member(warning.help(message!["add it to `", path, "`"]).with_fix(fix), name));
        }
        if let Some((early, late)) = self.first_pair_out_of_order(order) {
            let message = format!(
                "`package.order` lists `{}` before `{}`, but `package.mo` declares them the other way round",
                early.name, late.name
            );
            let warning = Diagnostic::new(Code::PackageOrder, message).help("use the same order in both files");
            self.warnings.push(warning.at(locate(late.name_range)));
        }
    }

    fn members(&self) -> impl Iterator<Item = &'db str> {
        self.declared.iter().map(String::as_str).chain(self.stored.keys().copied())
    }

    /// `None` if the member has no `.mo` file of its own.
    fn classes_in_file_of(&self, name: &str) -> Option<Vec<&'db str>> {
        let path = self.stored.get(name).filter(|path| FileKind::of(path) == Some(FileKind::Model))?;
        Some(parse(self.db, stored_text(self.db, path)).top_level().map(|class| class.name.as_str()).collect())
    }

    /// Whether the folder has something with this name, such as a submodule that is not checked out.
    fn may_be_meant(&self, name: &str) -> bool {
        self.folder.entries(self.db).iter().any(|entry| entry.name.eq_ignore_ascii_case(name))
    }

    /// A member of `package.mo` goes before the next one of that file, and everything else goes last.
    fn insertion(&self, order: &Order<'_>, name: &str) -> (TextRange, String) {
        let line_break = order.line_break();
        let mut later = self.declared.iter().skip_while(|it| *it != name);
        if let Some(next) = later.find_map(|later| order.lines.iter().find(|line| line.name == later)) {
            return (TextRange::empty(next.range.start()), format!("{name}{line_break}"));
        }
        let end = TextRange::empty(TextSize::of(order.source));
        if order.source.is_empty() || order.source.ends_with(['\n', '\r']) {
            return (end, format!("{name}{line_break}"));
        }
        (end, format!("{line_break}{name}"))
    }

    fn first_pair_out_of_order<'o>(&self, order: &'o Order<'db>) -> Option<(&'o Line<'db>, &'o Line<'db>)> {
        let mut positions: FxHashMap<&str, usize> = self.declared.iter().map(String::as_str).zip(0..).collect();
        let declared: Vec<_> = order.lines.iter().filter_map(|it| Some((it, positions.remove(it.name)?))).collect();
        declared.windows(2).find(|pair| pair[0].1 > pair[1].1).map(|pair| (pair[0].0, pair[1].0))
    }

    /// Puts a warning at the name of a member, in the file that declares it.
    fn at_member(&self, warning: Diagnostic, name: &str) -> Diagnostic {
        let db = self.db;
        if let Some(path) = self.stored.get(name) {
            let text = stored_text(db, path);
            let range = parse(db, text).top_level().next().map(range_of_name);
            return warning.at(text.location(db, range.unwrap_or_default()));
        }
        let Some(file) = self.folder.package_file(db) else { return warning };
        let text = stored_text(db, db.files().path(file));
        let range =
            declarations(db, text).into_iter().find(|(other, _)| other.as_str() == name).map(|(_, range)| range);
        warning.at(text.location(db, range.unwrap_or_default()))
    }
}

fn safe(location: Location, text: impl Into<String>) -> Fix {
    Fix::replace(location, text, Applicability::Safe)
}
