//! Finds and reads `moconv.toml`. `docs/settings.md` describes the file.
//!
//! The file may have come with a download. So no key makes a run write or download anything.

use std::ops::Range;
use std::path::{Component, Path, PathBuf, Prefix};

use moconv_diagnostics::{Code, Diagnostic, Failure, LineIndex, Location, message};
use moconv_files::{Storage, decode};
use moconv_parser::{TextRange, TextSize};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::code_levels::{CodeLevels, Level, code_named};
use crate::inputs::check_exclude_pattern;
use crate::libraries::server_of;
use crate::options::Exclude;
use crate::spelling::closest;

const FILE_NAME: &str = "moconv.toml";
const VERSION_KEY: &str = "settings-version";
const VERSION: &str = "1";
const KEYS: [&str; 6] = ["library-path", "exclude", "allow", "deny", "baseline", VERSION_KEY];
/// The options that users may look for here.
const FLAGS_ONLY: [&str; 8] = ["fetch", "out", "report", "script", "to", "from", "force", "update-baseline"];

/// All paths are absolute.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub path: PathBuf,
    /// Each with the place at which it is written.
    pub library_paths: Vec<(PathBuf, Location)>,
    pub excludes: Vec<Exclude>,
    pub levels: CodeLevels,
    pub baseline: Option<PathBuf>,
}

impl Settings {
    /// The nearest settings file at or above a canonical path.
    pub fn find(storage: &dyn Storage, input: &Path) -> Option<PathBuf> {
        input.ancestors().map(|folder| folder.join(FILE_NAME)).find(|file| storage.is_file(file))
    }

    /// Fails with all mistakes in the file.
    pub fn read(storage: &dyn Storage, path: &Path) -> Result<Self, Failure> {
        let unreadable = |reason: &dyn std::fmt::Display| {
            Diagnostic::new(Code::BadSettings, message!["cannot read `", path, format!("`: {reason}")])
        };
        let bytes = storage.read(path).map_err(|error| unreadable(&error))?;
        let (text, _) = decode(bytes, |_| true).map_err(|error| unreadable(&error))?;
        let settings = Self { path: path.to_owned(), ..Self::default() };
        let mut reader = Reader { lines: LineIndex::new(&text), settings, errors: Vec::new() };
        match DeTable::parse(&text) {
            Ok(table) => reader.read_table(table.get_ref()),
            Err(error) => {
                let span = error.span().unwrap_or_default();
                let has_backslash = text[..text.floor_char_boundary(span.end)]
                    .rsplit('\n')
                    .next()
                    .is_some_and(|line| line.contains('\\'));
                let help = has_backslash.then(|| "write a path with `/`, or between single quotes".into());
                reader.fail(span, format!("this is not valid TOML: {}", error.message())).help.extend(help);
            }
        }
        reader.errors.sort_by_key(|error| error.location.as_ref().map(|location| location.range.start()));
        if reader.errors.is_empty() { Ok(reader.settings) } else { Err(reader.errors) }
    }

    /// The canonical places for libraries, and an error for each one that cannot be reached.
    pub fn library_places(&self, storage: &dyn Storage) -> (Vec<PathBuf>, Vec<Diagnostic>) {
        let (mut places, mut errors) = (Vec::new(), Vec::new());
        for (path, location) in &self.library_paths {
            match storage.canonical(path) {
                Ok(path) => places.push(path),
                Err(error) => {
                    let message = message!["cannot read the library path `", path, format!("`: {error}")];
                    errors.push(Diagnostic::new(Code::BadSettings, message).at(location.clone()));
                }
            }
        }
        (places, errors)
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }
}

struct Reader<'t> {
    lines: LineIndex<'t>,
    settings: Settings,
    errors: Failure,
}

type Value<'t> = Spanned<DeValue<'t>>;

impl Reader<'_> {
    fn read_table(&mut self, table: &DeTable<'_>) {
        // The other keys of a later version would only give misleading errors.
        if let Some(version) = table.get(VERSION_KEY)
            && version.get_ref().as_integer().is_none_or(|number| number.as_str() != VERSION)
        {
            let error = self.fail(version.span(), format!("this moconv reads only `{VERSION_KEY} = {VERSION}`"));
            return error.help.push("upgrade moconv".into());
        }
        for (key, value) in table {
            match key.get_ref().as_ref() {
                "library-path" => self.for_each_text(value, Self::add_library_path),
                "exclude" => self.for_each_text(value, Self::add_exclude),
                "allow" => self.for_each_text(value, |this, name, _| this.set_level(name, Level::Allow)),
                "deny" => self.for_each_text(value, |this, name, _| this.set_level(name, Level::Deny)),
                "baseline" if value.get_ref().is_str() => self.for_each_text(value, Self::set_baseline),
                "baseline" => _ = self.fail(value.span(), "expected one path between quotes".to_owned()),
                VERSION_KEY => {}
                unknown => self.reject_key(unknown, key.span()),
            }
        }
    }

    /// The value is a string or a list of strings.
    fn for_each_text(&mut self, value: &Value<'_>, read: fn(&mut Self, &str, Location) -> Result<(), String>) {
        let items = value.get_ref().as_array().map_or(std::slice::from_ref(value), |array| array);
        for item in items {
            let result = match item.get_ref().as_str() {
                Some(text) => read(self, text, self.location(item.span())),
                None => Err(format!("expected text between quotes, and found {}", item.get_ref().type_str())),
            };
            if let Err(message) = result {
                self.fail(item.span(), message);
            }
        }
    }

    fn add_library_path(&mut self, text: &str, location: Location) -> Result<(), String> {
        let path = self.path(text)?;
        self.settings.library_paths.push((path, location));
        Ok(())
    }

    fn set_baseline(&mut self, text: &str, _: Location) -> Result<(), String> {
        self.settings.baseline = Some(self.path(text)?);
        Ok(())
    }

    fn add_exclude(&mut self, pattern: &str, _: Location) -> Result<(), String> {
        check_exclude_pattern(pattern).map_err(|reason| format!("this is no pattern: {reason}"))?;
        let folder = Some(self.settings.folder().to_owned());
        self.settings.excludes.push(Exclude { pattern: pattern.to_owned(), folder });
        Ok(())
    }

    fn set_level(&mut self, name: &str, level: Level) -> Result<(), String> {
        self.settings.levels.add(code_named(name)?, level)
    }

    /// Windows sends the user's credentials to every server whose files a program opens, and that is a request too.
    fn path(&self, text: &str) -> Result<PathBuf, String> {
        let folder = self.settings.folder();
        let in_home = text.strip_prefix("~/").and_then(|rest| Some(etcetera::home_dir().ok()?.join(rest)));
        let path = in_home.clone().unwrap_or_else(|| folder.join(text));
        let is_local = |path: &Path| match path.components().next() {
            Some(Component::Prefix(prefix)) => {
                matches!(prefix.kind(), Prefix::Disk(_) | Prefix::VerbatimDisk(_))
            }
            _ => true,
        };
        let is_on_own_server = server_of(&path).is_some_and(|server| Some(server) == server_of(folder));
        if text.contains("://") || !(in_home.is_some() || is_local(&path) || is_on_own_server) {
            return Err("a settings file cannot name a place on another computer; give it on the command line".into());
        }
        Ok(path)
    }

    fn reject_key(&mut self, key: &str, span: Range<usize>) {
        let help = match closest(key, KEYS) {
            _ if FLAGS_ONLY.contains(&key) => {
                format!("give `--{key}` on the command line; no settings file can do that")
            }
            Some(known) => format!("did you mean `{known}`?"),
            None => format!("the keys are {}", KEYS.map(|key| format!("`{key}`")).join(", ")),
        };
        self.fail(span, format!("`{key}` is not a setting")).help.push(help.into());
    }

    fn location(&self, span: Range<usize>) -> Location {
        let [start, end] = [span.start, span.end].map(|offset| TextSize::new(offset as u32));
        self.lines.location(self.settings.path.as_path().into(), TextRange::new(start, end))
    }

    fn fail(&mut self, span: Range<usize>, message: String) -> &mut Diagnostic {
        let error = Diagnostic::new(Code::BadSettings, message).at(self.location(span));
        self.errors.push_mut(error)
    }
}
