//! One library of a run: its installed versions, the one that is converted to, and the scripts on the way.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, LineIndex, Location};
use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_rules::{Script, Source, Step, Version, known_steps, route, rule_set};
use moconv_shims::OldLibrary;
use moconv_source::{Db, parse};

use crate::catalog::Install;
use crate::database::Database;
use crate::inputs::entries;
use crate::outcome::Failure;
use crate::soundness::merge_conflict;

/// The most scripts on the way between two versions.
pub const MAX_STEPS: usize = 1000;

pub(crate) struct Library {
    pub(crate) name: Symbol,
    /// The newest first.
    pub(crate) installs: Vec<Install>,
    pub(crate) steps: Vec<Step>,
    /// The install that names are looked up in.
    pub(crate) chosen: usize,
    pub(crate) target: Option<Version>,
    /// The scripts from the target on to the chosen install, if the target itself is not installed.
    pub(crate) beyond: Vec<ScriptStep>,
}

/// A step that has rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ScriptStep {
    pub(crate) script: Script,
    /// Where the version that it starts from is installed.
    pub(crate) installed: Option<Arc<Path>>,
}

pub(crate) fn place(db: &Database, path: &Arc<Path>, range: TextRange) -> Location {
    LineIndex::new(moconv_source::stored_text(db, path).source(db)).location(path.clone(), range)
}

/// Fails if a script cannot be read, or has an error.
pub(crate) fn load_script(db: &Database, path: &Arc<Path>, change: Option<(Symbol, u32)>) -> Result<Script, Failure> {
    const SHOWN: usize = 10;
    let script = db.script(path, change);
    if let Err(error) = script.text(db).content(db) {
        return Err(vec![Diagnostic::new(
            Code::BadScript,
            format!("cannot read the script `{}`: {error}", path.display()),
        )]);
    }
    let errors = rule_set(db, script).errors.iter().take(SHOWN);
    let errors: Failure =
        errors.map(|it| Diagnostic::new(Code::BadScript, &it.message).at(place(db, path, it.range))).collect();
    if errors.is_empty() {
        return Ok(script);
    }
    Err(merge_conflict(path, script.text(db).source(db)).map_or(errors, |error| vec![error]))
}

/// The file that the `script` of a `conversion` annotation names. Letter case counts only where it must.
pub fn script_path(db: &Database, install: &Install, name: &str) -> PathBuf {
    let mut path = install.path.parent().unwrap_or(Path::new("")).to_owned();
    let uri = name.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("modelica"));
    let (class, rest) = uri.and_then(|(_, rest)| rest.trim_start_matches('/').split_once('/')).unwrap_or(("", name));
    let class = NamePath::parse(class).unwrap_or_default();
    if !class.is_empty() && class.head() != install.name {
        // Another library, which then lies beside this one.
        if install.path.ends_with(moconv_files::PACKAGE_FILE) {
            path.pop();
        }
        path.push(class.head().as_str());
    }
    let rest = if uri.is_some() { rest.replace("%20", " ") } else { rest.to_owned() };
    for part in class
        .iter()
        .skip(1)
        .map(|name| name.as_str())
        .chain(rest.split(['/', '\\']))
        .filter(|it| !matches!(*it, "" | "."))
    {
        let listed = entries(db, &path).iter().map(|entry| &entry.name);
        let found =
            listed.clone().find(|it| *it == part).or_else(|| listed.clone().find(|it| it.eq_ignore_ascii_case(part)));
        path.push(found.map_or(part.as_ref(), |name| name.as_os_str()));
    }
    path
}

impl Library {
    /// `installs` must not be empty.
    pub(crate) fn new(db: &Database, installs: Vec<Install>, wanted: Option<&Version>) -> Result<Self, Failure> {
        let steps = known_steps(&installs.iter().map(|install| &install.manifest).collect::<Vec<_>>());
        let target = wanted.or(installs[0].version()).cloned();
        let mut library = Self { name: installs[0].name, installs, steps, chosen: 0, target, beyond: Vec::new() };
        let Some(wanted) = wanted else { return Ok(library) };
        let leads_to =
            |install: &Install| install.version().is_some_and(|it| route(&library.steps, wanted, it).is_some());
        let exact = library.installs.iter().position(|install| install.version() == Some(wanted));
        let Some(chosen) = exact.or_else(|| library.installs.iter().rposition(leads_to)) else {
            return Err(vec![
                library.no_path(format!("version {wanted} of {} is not at hand, and no step ends there", library.name)),
            ]);
        };
        library.chosen = chosen;
        let way =
            library.installs[chosen].version().and_then(|to| route(&library.steps, wanted, to)).unwrap_or_default();
        library.beyond = library.legs(db, &way)?;
        Ok(library)
    }

    pub(crate) fn install(&self) -> &Install {
        &self.installs[self.chosen]
    }

    pub(crate) fn route_from(&self, from: &Version) -> Option<Vec<&Step>> {
        route(&self.steps, from, self.target.as_ref()?)
    }

    pub(crate) fn step_place(&self, db: &Database, step: &Step) -> Location {
        place(db, &self.installs[step.manifest].path, step.range)
    }

    pub(crate) fn legs(&self, db: &Database, way: &[&Step]) -> Result<Vec<ScriptStep>, Failure> {
        if way.len() > MAX_STEPS {
            return Err(vec![Diagnostic::new(
                Code::Limit,
                format!("{} needs more steps than the limit of {MAX_STEPS}", self.name),
            )]);
        }
        way.iter().filter_map(|step| Some(self.leg(db, step, step.source.as_ref()?))).collect()
    }

    fn leg(&self, db: &Database, step: &Step, source: &Source) -> Result<ScriptStep, Failure> {
        let install = &self.installs[step.manifest];
        let script = match source {
            Source::Change(position) => load_script(db, &install.path, Some((self.name, *position))),
            Source::Script(name) => load_script(db, &script_path(db, install, name).into(), None),
        };
        let located =
            |error: Diagnostic| if error.location.is_some() { error } else { error.at(self.step_place(db, step)) };
        let script = script.map_err(|errors| errors.into_iter().map(located).collect::<Failure>())?;
        let shares_step = |version: &Version| {
            self.steps.iter().any(|it| it.from == *version && it.manifest == step.manifest && it.range == step.range)
        };
        let exact = self.installs.iter().find(|install| install.version() == Some(&step.from));
        let old = exact.or_else(|| self.installs.iter().find(|install| install.version().is_some_and(shares_step)));
        Ok(ScriptStep { script, installed: old.map(|install| install.path.clone()) })
    }

    /// Fails if the annotations do not say clearly which steps to take.
    pub(crate) fn check_way(&self, db: &Database, way: &[&Step]) -> Result<(), Failure> {
        for step in way {
            let is_rival = |other: &&Step| {
                other.manifest == step.manifest && other.from == step.from && other.source != step.source
            };
            if let Some(other) = self.steps.iter().find(is_rival) {
                let message = format!("{} lists version {} twice, with different conversions", self.name, step.from);
                let mut error =
                    self.with_steps(Diagnostic::new(Code::BadAnnotation, message)).at(self.step_place(db, step));
                error = error.with_related(moconv_diagnostics::Relation::Other, self.step_place(db, other));
                return Err(vec![error.help("give the right script with --script")]);
            }
        }
        Ok(())
    }

    pub(crate) fn annotation_errors(&self, db: &Database) -> Vec<Diagnostic> {
        let errors =
            self.installs.iter().flat_map(|install| install.manifest.errors.iter().map(move |error| (install, error)));
        let diagnostic = |(install, error): (&Install, &moconv_parser::SyntaxError)| {
            let message = format!("the `conversion` annotation of {} is malformed: {}", self.name, error.message);
            Diagnostic::new(Code::BadAnnotation, message).at(place(db, &install.path, error.range))
        };
        let syntax = self.installs.iter().filter_map(|install| {
            let error = parse(db, moconv_source::stored_text(db, &install.path)).errors.first()?;
            Some(Diagnostic::new(Code::Syntax, &error.message).at(place(db, &install.path, error.range)))
        });
        syntax.chain(errors.map(diagnostic)).collect()
    }

    pub(crate) fn no_path(&self, message: String) -> Diagnostic {
        self.with_steps(Diagnostic::new(Code::NoPath, message))
    }

    fn with_steps(&self, diagnostic: Diagnostic) -> Diagnostic {
        const SHOWN: usize = 30;
        let groups =
            self.steps.chunk_by(|a, b| a.manifest == b.manifest && a.to == b.to && a.source == b.source).take(SHOWN);
        let describe = |group: &[Step]| {
            let from: Vec<&str> = group.iter().take(SHOWN).map(|step| step.from.as_str()).collect();
            format!("\n  {} → {}", from.join(", "), group[0].to)
        };
        let versions: Vec<&str> =
            self.installs.iter().map(|it| it.version().map_or("without a version", Version::as_str)).collect();
        let steps = match groups.map(describe).collect::<String>() {
            none if none.is_empty() => "it states no conversion".to_owned(),
            steps => format!("the steps that exist:{steps}"),
        };
        diagnostic.help(format!("at hand: {} {}", self.name, versions.join(", "))).help(steps)
    }

    /// How code that still has these legs to go sees the library; `None` if as it is installed.
    pub(crate) fn old_library(&self, db: &Database, legs: &[ScriptStep]) -> Option<OldLibrary> {
        let mut all = legs.iter().chain(&self.beyond).peekable();
        let installed =
            all.peek()?.installed.clone().filter(|path| *path != self.install().path).map(|it| db.files().id(&it));
        Some(OldLibrary::new(db, self.name, all.map(|leg| leg.script).collect(), installed))
    }
}
