//! Makes the paths in models, scripts and translations follow the files that a rename has moved.
//!
//! The names of classes, also those at the start of a link, must have been changed before.

use std::path::{Path, PathBuf};

use moconv_diagnostics::Failure;
use moconv_driver::LoadedPackage;
use moconv_files::{Companion, FileKind, joined, relative_path};
use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{NamePath, byte_range};
use moconv_project::parallel_map;
use moconv_source::{Db, Edit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::NameChange;
use super::changed_files::ChangedFiles;
use super::name_edits::text_with;

const SCHEME: &str = "modelica";

pub(super) fn update_links(
    library: &LoadedPackage,
    files: &mut ChangedFiles<'_>,
    changes: &[NameChange],
) -> Result<(), Failure> {
    let Some(change) = changes.first() else { return Ok(()) };
    if files.destinations().is_empty() && !change.is_of_library() {
        return Ok(());
    }
    let links = Links::new(library, files, changes);
    let leaf = change.old.leaf().as_str();
    let with_name = parallel_map(&library.db, &library.inputs.files, |db, file| {
        let has_paths =
            matches!(file.kind, FileKind::Model | FileKind::Script | FileKind::Companion(Companion::Translation));
        let is_moved_script = file.kind == FileKind::Script && links.destinations.contains_key(&*file.path);
        let is_wanted =
            |text: &str| is_moved_script || memchr::memmem::find(text.as_bytes(), leaf.as_bytes()).is_some();
        (has_paths && text_with(db, file, is_wanted).is_some()).then(|| file.path.clone())
    });
    let moved = with_name.iter().flatten().map(|path| files.new_path_of(path));
    let paths: FxHashSet<PathBuf> = moved.chain(files.edited()).map(Path::to_owned).collect();
    for path in paths {
        let Some(text) = files.text(&path) else { continue };
        let old_path = files.origins().get(&path).unwrap_or(&path);
        let mut edits = links.uri_edits(text);
        if FileKind::of(&path) == Some(FileKind::Script) {
            edits.extend(links.script_edits(text, old_path, &path));
        }
        if Companion::of(&path) == Some(Companion::Translation) {
            edits.extend(links.source_comment_edits(text));
        }
        if old_path.starts_with(links.old_folder) {
            let free = |new: &Edit| !edits.iter().any(|edit| edit.range.intersect(new.range).is_some());
            let relative: Vec<Edit> = links.relative_edits(text).into_iter().filter(free).collect();
            edits.extend(relative);
        }
        Edit::sort(&mut edits);
        if !edits.is_empty() {
            files.edit(&path, &edits)?;
        }
    }
    Ok(())
}

struct Links<'a> {
    library: &'a LoadedPackage,
    changes: &'a [NameChange],
    old_folder: &'a Path,
    destinations: FxHashMap<PathBuf, PathBuf>,
    /// The moves inside the folder of the library, as paths from there. The old paths are in lower case, because many
    /// links that work on Windows differ from their files in letter case.
    inner_moves: FxHashMap<String, String>,
}

impl<'a> Links<'a> {
    fn new(library: &'a LoadedPackage, files: &ChangedFiles<'_>, changes: &'a [NameChange]) -> Self {
        let top_file = &*library.install.path;
        let [old_folder, new_folder] = [top_file, files.new_path_of(top_file)].map(|it| it.parent().unwrap_or(it));
        let inside = files.destinations().iter().filter(|(from, _)| from.starts_with(old_folder));
        let moves = inside.map(|(from, to)| (relative_path(old_folder, from), relative_path(new_folder, to)));
        let inner_moves = moves.filter(|(from, to)| from != to).map(|(from, to)| (from.to_ascii_lowercase(), to));
        let destinations = files.destinations().clone();
        let old_folder = top_file.parent().unwrap_or(top_file);
        Self { library, changes, old_folder, destinations, inner_moves: inner_moves.collect() }
    }

    /// For a text that starts with a path from the library's folder: how much of it moves, and the new path.
    fn moved_start(&self, text: &str) -> Option<(usize, &str)> {
        let path = text.split(['"', '\\', '\'', '<', '>', '\n']).next()?;
        let ends = path.match_indices(['/', '#', '?', ' ', ':', ')', ',', '\r']).map(|(at, _)| at);
        let mut ends = ends.chain([path.trim_end_matches('.').len()]).rev();
        ends.find_map(|end| {
            Some((end, &**self.inner_moves.get(&path[..end].to_ascii_lowercase().replace("%20", " "))?))
        })
    }

    /// Edits for links such as `modelica://Lib/Resources/pump.png` and `modelica://Lib.Parts/pump.png`.
    fn uri_edits(&self, text: &str) -> Vec<Edit> {
        let mut edits = Vec::new();
        for colon in memchr::memmem::find_iter(text.as_bytes(), ":/") {
            if text.get(colon.wrapping_sub(SCHEME.len())..colon).is_some_and(|it| it.eq_ignore_ascii_case(SCHEME)) {
                let target = text[colon + 1..].trim_start_matches('/');
                let start = text.len() - target.len();
                let edit = self.new_target(target).filter(|(length, new)| target[..*length] != *new);
                edits.extend(edit.map(|(length, new)| Edit::new(byte_range(start..start + length), new)));
            }
        }
        edits
    }

    /// For a text that starts with the class of a link: how much of it changes, and into what.
    fn new_target(&self, target: &str) -> Option<(usize, String)> {
        let class_length = target.find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.')?;
        let path = target[class_length..].strip_prefix('/')?.split(['"', '\n']).next()?;
        let written = NamePath::parse(&target[..class_length])?;
        let backward = |it: &NameChange| Some(it.old.join(written.strip_prefix(&*it.new)?));
        let old_class = self.changes.iter().find_map(backward).unwrap_or(written);
        let new_class = self.changes.iter().find_map(|it| it.applied_to(&old_class)).unwrap_or(old_class.clone());
        if old_class.head() != self.library.name() {
            return None;
        }
        let folders = |class: &NamePath| String::from_iter(class[1..].iter().map(|name| format!("{name}/")));
        let old_path = folders(&old_class) + path;
        let written = path.split(['\\', '\'', '<', '>', '#']).next()?;
        if written.split('/').any(|part| matches!(part, "." | "..")) {
            let place = |class: &NamePath| joined(self.old_folder, &(folders(class) + written));
            let old_path = relative_path(self.old_folder, &place(&old_class));
            let moved = self.moved_start(&old_path).map(|(length, start)| format!("{start}{}", &old_path[length..]));
            let new_path = moved.unwrap_or(old_path);
            if place(&new_class) != joined(self.old_folder, &new_path) {
                return Some((class_length + 1 + written.len(), format!("{}/{new_path}", new_class.head())));
            }
        }
        let Some((length, new_path)) = self.moved_start(&old_path) else {
            return (old_class.len() == 1).then(|| (class_length, new_class.to_string()));
        };
        // If only a folder of the class has moved, the new name of the class says that.
        let length_in_path = length.checked_sub(folders(&old_class).len())?;
        let new_path =
            if old_path[..length].contains("%20") { new_path.replace(' ', "%20") } else { new_path.to_owned() };
        let new = match new_path.strip_prefix(&folders(&new_class)) {
            Some(rest) => format!("{new_class}/{rest}"),
            None => format!("{}/{new_path}", new_class.head()),
        };
        Some((class_length + 1 + length_in_path, new))
    }

    /// Edits for strings such as `"Resources/Scripts/Pump.mos"`, which Dymola takes to start at the library's folder.
    fn relative_edits(&self, text: &str) -> Vec<Edit> {
        let library = format!("{}/", self.library.name());
        let is_at_start = |&(start, _): &(usize, &str)| {
            let before = &text[..start];
            before.strip_suffix(&library).unwrap_or(before).trim_end_matches(['.', '/']).ends_with('"')
        };
        text.match_indices("Resources/")
            .filter(is_at_start)
            .filter_map(|(start, _)| self.edit_at(text, start))
            .collect()
    }

    /// Edits for comments such as `#: Parts/Pump.mo:12`, which say where a translated string comes from.
    fn source_comment_edits(&self, text: &str) -> Vec<Edit> {
        let library = format!("{}/", self.library.name());
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1));
        let paths = line_starts.filter_map(|start| text[start..].strip_prefix("#: "));
        let starts = paths.map(|path| text.len() - path.strip_prefix(&library).unwrap_or(path).len());
        starts.filter_map(|start| self.edit_at(text, start)).collect()
    }

    fn edit_at(&self, text: &str, start: usize) -> Option<Edit> {
        let (length, new_path) = self.moved_start(&text[start..])?;
        Some(Edit::new(byte_range(start..start + length), new_path))
    }

    /// Edits for the paths that lead from a script to a file, as in `loadFile("../package.mo")`.
    fn script_edits(&self, text: &str, old_path: &Path, new_path: &Path) -> Vec<Edit> {
        let (Some(old_folder), Some(new_folder)) = (old_path.parent(), new_path.parent()) else { return Vec::new() };
        let storage = self.library.db.files().storage();
        let mut edits = Vec::new();
        for token in significant_tokens(text).filter(|token| token.kind == TokenKind::String) {
            let written = text[token.range].trim_matches('"');
            let old_target = joined(old_folder, written);
            let is_relative = Path::new(written).is_relative() && !written.contains(['\\', ':']);
            let is_path = written.contains('/') || FileKind::of(&old_target).is_some();
            if is_relative && is_path && storage.is_file(&old_target) {
                let new_target = self.destinations.get(&old_target).unwrap_or(&old_target);
                if joined(new_folder, written) != *new_target {
                    edits.push(Edit::new(token.range, format!("\"{}\"", relative_path(new_folder, new_target))));
                }
            }
        }
        edits
    }
}
