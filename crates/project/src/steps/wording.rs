//! What the choice of the steps tells the user.

use std::collections::BTreeMap;

use moconv_diagnostics::{Code, Diagnostic, Message, Relation, Severity, message};
use moconv_files::is_package_file;
use moconv_rules::{Step, StepEnd, Version};
use moconv_source::{TextVersion, stored_text};

use super::inference::Doubt;
use super::inner_starts::InnerStart;
use super::selection::{LibrarySelection, StayReason, Staying};
use crate::db::Db;
use crate::inputs::{InnerUses, Inputs, Project};
use crate::libraries::Library;
use crate::options::{FetchAdvice, Options};

/// How many classes a note names.
const NAMES_SHOWN: usize = 5;

/// Each reason why a route may not be the one that the library's author meant.
pub(super) fn about_route(db: &dyn Db, library: &Library, route: &[&Step]) -> Vec<Diagnostic> {
    if route.is_empty() {
        return Vec::new();
    }
    let name = library.name;
    let errors = library.annotation_errors(db).into_iter();
    let mut notes: Vec<Diagnostic> = errors.map(|error| error.with_severity(Severity::Warning)).collect();
    let inferred: Vec<&str> = route.iter().filter(|it| it.end == StepEnd::Inferred).map(|it| it.to.as_str()).collect();
    if !inferred.is_empty() {
        let message = format!(
            "steps of {name} have no `to`; they are taken to end at {}, where the next scripts start",
            inferred.join(", ")
        );
        notes.push(Diagnostic::new(Code::InferredStep, message));
    }
    let gaps = route.iter().filter(|step| step.end == StepEnd::Gap);
    let gaps: Vec<String> = gaps.map(|step| format!("from {} to {}", step.from, step.to)).collect();
    if !gaps.is_empty() {
        let message = format!("{name} lists no step {}; the scripts before and after are applied", gaps.join(", or "));
        notes.push(Diagnostic::new(Code::MissingStep, message).help("read the release notes of those versions"));
    }
    for step in route {
        let StepEnd::NotInferred(named) = &step.end else { continue };
        let message = format!(
            "the step of {name} from {} is taken to end at {}, and the rules from {named} are not applied",
            step.from, step.to
        );
        let help = format!("the name of its script says {named}, but no steps lead from there to {}", step.to);
        notes.push(Diagnostic::new(Code::MissingStep, message).at(library.step_location(db, step)).help(help));
    }
    notes
}

pub(super) fn no_route(
    db: &dyn Db,
    options: &Options,
    project: &Project,
    library: &Library,
    version: &Version,
) -> (Diagnostic, StayReason) {
    let name = library.name;
    let target = library.target.as_ref().map_or("the installed one".to_owned(), ToString::to_string);
    let cause = format!("no conversion leads from {name} {version} to {target}");
    let can_fetch = !matches!(options.fetch_advice, FetchAdvice::None);
    let means = if can_fetch { "--fetch or -L" } else { "-L" };
    let cure = match library.furthest_from(version) {
        Some(end) => format!("the published steps end at {end}; to go that far, give {}", flag("--to", library, end)),
        None if library.target.as_ref() < Some(version)
            && library.installs.iter().any(|it| it.version() >= Some(version)) =>
        {
            "no conversion goes back to an older version; leave out `--to`, or leave out this class".to_owned()
        }
        None if Some(version) > library.target.as_ref() => {
            format!("get version {version} or a later one with {means}")
        }
        None => {
            format!("get a version in between with {means}, or keep this one with {}", flag("--to", library, version))
        }
    };
    let mut error = library.no_path(cause.clone()).help(&*cure);
    if can_fetch && library.furthest_from(version).is_some() {
        error = error.help("a version in between may have the missing steps; --fetch looks for one");
    }
    let last_known = library.furthest_from(version).unwrap_or(version);
    if let Some(next) = library.script_starts().into_iter().rfind(|&start| start > last_known) {
        let flag = flag("--from", library, next);
        error = error.help(format!("once the models are right for {next}, convert on from there with {flag}"));
    }
    if let Some(entry) = project.uses().find(|used| used.library == name) {
        error = error.at(stored_text(db, &project.path).location(db, entry.range));
    }
    (error, StayReason { cause: cause.into(), cure: cure.into() })
}

/// `versions` are those that fit the text and give different results.
pub(super) fn ambiguous(
    project: &Project,
    library: &Library,
    versions: &[Version],
    doubts: &[Doubt],
) -> (Vec<Diagnostic>, StayReason) {
    let name = library.name;
    let listed = versions.iter().map(Version::as_str).collect::<Vec<_>>().join(" or ");
    let cause = format!("it fits {name} {listed}, with different results");
    let example = versions.first().map(|oldest| flag("--from", library, oldest)).unwrap_or_default();
    let cure = message![
        "name the version in its `uses` annotation, or convert `",
        project.place(),
        format!("` with a flag such as {example}")
    ];
    let is_contradicted = project.uses().filter(|used| used.library == name).count() > 1;
    let lack = if is_contradicted { "the entries of `uses` disagree on" } else { "nothing says" };
    let message =
        format!("{lack} whether {} is written for {name} {listed}, and that matters here", project.shown_name());
    let mut errors = Vec::new();
    for doubt in doubts {
        let mut error =
            Diagnostic::new(Code::NoVersion, &*message).about(name).at(doubt.place.clone()).help(cure.clone());
        if let Some(rule) = &doubt.rule {
            error = error.with_related(Relation::Rule, rule.clone());
        }
        errors.push(error);
    }
    (errors, StayReason { cause: cause.into(), cure })
}

/// A flag as it is typed in a shell, between backticks.
fn flag(flag: &str, library: &Library, version: &Version) -> String {
    let quote = if version.as_str().contains(' ') { "\"" } else { "" };
    format!("`{flag} {quote}{}={version}{quote}`", library.name)
}

/// For a class further in that is newer than its project, or that has no route of its own.
pub(super) fn inner_start(
    db: &dyn Db,
    library: &Library,
    inner: &InnerUses,
    start: &InnerStart,
    outer: &Version,
) -> Diagnostic {
    let (name, version) = (library.name, &start.version);
    let diagnostic = if start.scripts.is_some() {
        let message =
            format!("this class says that it is written for {name} {version}, so it is not converted from {outer}");
        Diagnostic::new(Code::InnerUses, message).help("if that is wrong, run `moconv undo`, and correct this entry")
    } else {
        let message = format!(
            "no conversion leads on from {name} {version}, so this class is converted from {outer} \
             like the code around it"
        );
        Diagnostic::new(Code::InnerUses, message)
            .help("this entry stays; remove it if it is out of date, or give a version in between with -L")
    };
    match inner.uses.iter().find(|used| used.library == name) {
        Some(entry) => diagnostic.at(db.files().text(db, inner.file, TextVersion::STORED).location(db, entry.range)),
        None => diagnostic,
    }
}

/// One note for each version that the text of some projects has decided.
pub(super) fn inferred_versions(inputs: &Inputs, selection: &LibrarySelection) -> Vec<Diagnostic> {
    let mut by_version: BTreeMap<(&str, Option<&Version>), Vec<&str>> = BTreeMap::new();
    for upgrade in selection.upgrades.values() {
        let project = &inputs.projects[upgrade.project];
        if let Some(start) = &upgrade.start
            && upgrade.is_inferred()
            && project.host.is_none()
        {
            let library = selection.libraries[start.library].name.as_str();
            let version = if upgrade.own_scripts.is_empty() { None } else { Some(&start.version) };
            by_version.entry((library, version)).or_default().push(project.shown_name().as_str());
        }
    }
    let note = |((library, version), names): ((&str, Option<&Version>), Vec<&str>)| {
        let mut listed = names[..names.len().min(NAMES_SHOWN)].join(", ");
        if names.len() > NAMES_SHOWN {
            listed += &format!(" and {} more", names.len() - NAMES_SHOWN);
        }
        let result = match version {
            Some(version) => format!("the code has old names, and is converted from {version}"),
            None => "the code needs none of the known rules".to_owned(),
        };
        let message = format!("no `uses` annotation gives the version of {library} for {listed}; {result}");
        Diagnostic::new(Code::InferredVersion, message).about(library)
    };
    by_version.into_iter().map(note).collect()
}

/// `errors` are those of the files and folders of a project that cannot be read. There is at least one.
pub(super) fn broken(project: &Project, mut errors: Vec<Diagnostic>) -> Staying {
    let is_in_top_file = |error: &Diagnostic| error.location.as_ref().is_some_and(|place| place.path == project.path);
    let can_keep_going =
        is_package_file(&project.path) && !project.classes.is_empty() && !errors.iter().any(is_in_top_file);
    let cure = if can_keep_going {
        "fix this, or give --keep-going to convert the other files now and this one later"
    } else {
        "fix this, and convert again"
    };
    let cause = match errors.first().map(|error| (&error.location, &error.message)) {
        Some((Some(place), _)) => message!["`", &place.path, format!("` has an error in line {}", place.line)],
        Some((None, message)) => message.clone(),
        None => Message::default(),
    };
    if can_keep_going && let Some(last) = errors.last_mut() {
        last.help.push(cure.into());
    }
    Staying { reason: StayReason { cause, cure: cure.into() }, errors }
}

/// `follows` says whether `project` is a part of the one that it needs, and so needs no error of its own.
pub(super) fn builds_on(project: &Project, needed: &Project, follows: bool) -> Staying {
    let cause = message![format!("it builds on {} in `", needed.shown_name()), needed.place(), "`, which stays"];
    let cure = format!("convert it together with {}", needed.shown_name());
    let mut errors = Vec::new();
    if !follows {
        let message = message!["`", project.place(), "` is not converted: ", cause.clone()];
        errors.push(Diagnostic::new(Code::Deferred, message).help(&*cure));
    }
    Staying { reason: StayReason { cause, cure: cure.into() }, errors }
}

/// For a route whose annotation or scripts have errors.
pub(super) fn unusable_steps(library: &Library, version: &Version) -> StayReason {
    StayReason {
        cause: format!("the conversion of {} from {version} cannot be read", library.name).into(),
        cure: "mend or replace that library, or give its scripts with --script".into(),
    }
}

/// A warning if only some of the top-level classes in one file say which version of a library they are written for.
pub(super) fn shared_version(project: &Project, library: &Library, version: &Version) -> Option<Diagnostic> {
    let name = library.name;
    project.uses().find(|used| used.library == name)?;
    let silent = project.classes.iter().find(|class| class.manifest.used(name).is_none())?;
    let message = message![
        format!("{} in `", silent.name),
        project.place(),
        format!("` does not say its version of {name}, and is taken to be written for {version} like its file")
    ];
    let help = "if that is wrong, run `moconv undo`, and give each top-level class of the file a `uses` annotation";
    Some(Diagnostic::new(Code::InnerUses, message).about(name).help(help))
}
