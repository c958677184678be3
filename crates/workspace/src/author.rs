//! Runs the tools for library authors on packages and scripts as they are stored.

mod classify;
mod layout;
mod preview;
mod rename;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use moconv_authoring::{Inventory, Place, describe, lint_annotation, lint_script, lint_targets, verify_script};
use moconv_diagnostics::{Code, Diagnostic, LineIndex};
use moconv_files::Disk;
use moconv_parser::{Symbol, TextRange};
use moconv_resolve::Resolver;
use moconv_rules::{Action, RuleSet, Script, Source, known_steps, route, rule_set};
use moconv_source::Db;
use rustc_hash::FxHashMap;

pub use self::rename::{Renamed, rename};
use crate::database::Database;
use crate::inputs::canonical;
use crate::library::{Library, load_script, place, script_path};
use crate::opened::LoadedPackage;
use crate::options::Options;
use crate::outcome::Failure;

fn open(path: &Path, options: &Options) -> Result<LoadedPackage, Failure> {
    LoadedPackage::new(Arc::new(Disk), Options { paths: vec![path.to_owned()], ..options.clone() })
}

fn placed(db: &Database, path: &Arc<Path>, mut found: Vec<Diagnostic<TextRange>>) -> Vec<Diagnostic> {
    found.sort_by_key(|it| it.location.map(TextRange::start));
    let lines = LineIndex::new(moconv_source::stored_text(db, path).source(db));
    found.into_iter().map(|it| it.map_locations(|range| Some(lines.location(path.clone(), range)))).collect()
}

/// `path` is a script, or a package with its `conversion` annotation and all its scripts.
pub fn lint(path: &Path, options: &Options) -> Result<Vec<Diagnostic>, Failure> {
    if path.is_file() && !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("mo")) {
        let db = Database::new(Arc::new(Disk), false);
        let script = db.script(&canonical(&db, path, "the script")?.into(), None);
        let text = script.text(&db).content(&db).as_ref();
        let (text, _) = text.map_err(|error| {
            vec![Diagnostic::new(Code::Unreadable, format!("cannot read `{}`: {error}", path.display()))]
        })?;
        return Ok(placed(&db, script.text(&db).path(&db), lint_script(rule_set(&db, script), Some(text))));
    }
    let opened = open(path, options)?;
    let (db, install) = (&opened.db, opened.install());
    let mut found = placed(db, &install.path, lint_annotation(&install.manifest));
    let script_of = |source: &Source| match source {
        Source::Change(position) => db.script(&install.path, Some((install.name, *position))),
        Source::Script(name) => db.script(&script_path(db, &install, name).into(), None),
    };
    let (steps, mut seen) = (known_steps(&[&install.manifest]), Vec::new());
    for conversion in &install.manifest.conversions {
        let script = script_of(&conversion.source);
        let text = script.text(db);
        if let Err(error) = text.content(db) {
            let error = Diagnostic::new(
                Code::BadScript,
                format!("cannot read the script `{}`: {error}", text.path(db).display()),
            );
            found.push(error.at(place(db, &install.path, conversion.range)));
        } else if !seen.contains(&script) {
            seen.push(script);
            let mut remarks = lint_script(rule_set(db, script), script.change(db).is_none().then(|| text.source(db)));
            let step = steps.iter().find(|step| step.range == conversion.range);
            if let Some(way) = step.zip(install.version()).and_then(|(step, current)| route(&steps, &step.to, current))
            {
                let later: Vec<&RuleSet> =
                    way.iter().filter_map(|step| Some(rule_set(db, script_of(step.source.as_ref()?)))).collect();
                remarks.extend(lint_targets(
                    Resolver::new(db, opened.root(db)),
                    &install.manifest,
                    rule_set(db, script),
                    &later,
                ));
            }
            found.extend(placed(db, text.path(db), remarks));
        }
    }
    Ok(found)
}

fn add_to(inventory: &mut Inventory, opened: &LoadedPackage) {
    let described = opened
        .map_models(|db, _, classes| classes.into_iter().filter_map(|class| describe(db, class)).collect::<Vec<_>>());
    inventory.add_library(described.into_iter().flatten().collect());
}

/// The two versions of a library.
struct Versions {
    old: LoadedPackage,
    new: LoadedPackage,
}

impl Versions {
    fn open(old: &Path, new: &Path, options: &Options) -> Result<Self, Failure> {
        let versions = Self { old: open(old, options)?, new: open(new, options)? };
        let partial =
            [&versions.old, &versions.new].into_iter().find(|opened| opened.top().is_partial).map(LoadedPackage::name);
        match partial {
            Some(name) => Err(vec![
                Diagnostic::new(Code::Usage, format!("a part of {name} is given")).help("give the whole library"),
            ]),
            None => Ok(versions),
        }
    }

    /// The new one includes `companions`, where those are at hand.
    fn inventories(&self, companions: &[Symbol], options: &Options) -> (Inventory, Inventory) {
        let (mut old, mut new) = (Inventory::default(), Inventory::default());
        add_to(&mut old, &self.old);
        add_to(&mut new, &self.new);
        let installs = companions
            .iter()
            .filter_map(|&name| self.new.setting.catalog.installs(&self.new.db, name).into_iter().next());
        installs
            .filter_map(|install| open(&install.path, options).ok())
            .for_each(|companion| add_to(&mut new, &companion));
        (old, new)
    }

    fn notes(&self) -> Vec<Diagnostic> {
        let mut notes = [self.old.notes(), self.new.notes()].concat();
        notes.dedup();
        notes
    }

    /// The one script that the new version's annotation has for the old version.
    fn published_script(&self) -> Result<Script, Failure> {
        let (db, name) = (&self.new.db, self.new.name());
        let usage = |error: Diagnostic| vec![error.help("give the script with --script")];
        let Some(from) = &self.old.manifest().version else {
            return Err(usage(Diagnostic::new(Code::NoVersion, format!("the old {name} has no `version` annotation"))));
        };
        let library = Library::new(db, vec![self.new.install()], None)?;
        // A maintenance release may be newer than every version that the annotation lists.
        let listed = library
            .steps
            .iter()
            .map(|step| &step.from)
            .filter(|listed| *listed <= from && listed.is_same_series(from))
            .max();
        let way = library.route_from(from).or_else(|| library.route_from(listed?));
        let way =
            way.ok_or_else(|| usage(library.no_path(format!("the new {name} has no conversion from version {from}"))))?;
        match &library.legs(db, &way)?[..] {
            [leg] => Ok(leg.script),
            [] => Ok(Script::new(
                db,
                moconv_source::Text::new(
                    db,
                    db.files().id(&self.new.top().path),
                    Ok((String::new(), moconv_files::Encoding::Utf8 { marked: false })),
                ),
                None,
            )),
            legs => {
                let message =
                    format!("{} scripts lie between these versions, and one is verified at a time", legs.len());
                Err(vec![Diagnostic::new(Code::Usage, message).help("give two versions that one script leads between")])
            }
        }
    }
}

/// Whether a script converts all that the old version offers. Without `script`, it is the one that `new` names.
pub fn verify(old: &Path, new: &Path, script: Option<&PathBuf>, options: &Options) -> Result<Vec<Diagnostic>, Failure> {
    let versions = Versions::open(old, new, options)?;
    let db = &versions.new.db;
    let script = script.map_or_else(
        || versions.published_script(),
        |path| load_script(db, &canonical(db, path, "the script")?.into(), None),
    )?;
    let (rules, mut companions) = (rule_set(db, script), Vec::new());
    for (rule, _) in rules.rules() {
        if let Action::Class(target) = &rule.action
            && target.head() != versions.new.name()
            && !companions.contains(&target.head())
        {
            companions.push(target.head());
        }
    }
    let (old, new) = versions.inventories(&companions, options);
    let (script_lines, mut lines) = (LineIndex::new(script.text(db).source(db)), FxHashMap::default());
    let mut locate = |place: Place| match place {
        Place::Script(call) => Some(script_lines.location(script.text(db).path(db).clone(), call)),
        Place::OldVersion(text, range) => {
            let old = &versions.old.db;
            let lines = lines.entry(text).or_insert_with(|| LineIndex::new(text.source(old)));
            Some(lines.location(text.path(old).clone(), range))
        }
    };
    let diagnostics: Vec<Diagnostic> =
        verify_script(&old, &new, rules).into_iter().map(|it| it.map_locations(&mut locate)).collect();
    // What `lint` finds counts here if it makes the script convert wrongly, and has not been said yet.
    let resolver = Resolver::new(db, versions.new.root(db));
    let mut remarks = lint_script(rules, None);
    remarks.extend(lint_targets(resolver, versions.new.manifest(), rules, &[]));
    remarks.retain(|it| {
        matches!(
            it.code,
            Code::RuleConflict
                | Code::ValuelessModifier
                | Code::DroppedValue
                | Code::BadPlaceholder
                | Code::UnknownLibrary
        )
    });
    let mut faults = placed(db, script.text(db).path(db), remarks);
    faults.retain(|fault| {
        !diagnostics
            .iter()
            .any(|it| it.code == fault.code && it.related.first().map(|it| &it.location) == fault.location.as_ref())
    });
    Ok([versions.notes(), diagnostics, faults].concat())
}

/// The inferred script, and notes.
pub fn infer_script(old: &Path, new: &Path, options: &Options) -> Result<(String, Vec<Diagnostic>), Failure> {
    let versions = Versions::open(old, new, options)?;
    // Libraries put the classes that they drop into a companion whose name says so.
    let names = versions.new.setting.catalog.candidates().map(|(name, _)| *name);
    let mut companions: Vec<Symbol> =
        names.filter(|name| name.as_str().starts_with(&format!("Obsolete{}", versions.new.name()))).collect();
    companions.sort_by_key(|name| name.as_str());
    companions.dedup();
    companions.retain(|&name| {
        versions
            .old
            .setting
            .catalog
            .installs(&versions.old.db, name)
            .iter()
            .all(|it| it.version() != versions.old.manifest().version.as_ref())
    });
    let (old, new) = versions.inventories(&companions, options);
    Ok((moconv_authoring::infer_script(&old, &new).text, versions.notes()))
}
