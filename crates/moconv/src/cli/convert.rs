//! `moconv convert` and `moconv check`. A check is a run that converts nothing, so the two commands share their code.

mod baseline;
mod fetch_command;
mod filter;
mod fix;
mod job;
mod watch;

use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::{Session, cache_folder};
use moconv_files::{Disk, may_name_modelica_file};
use moconv_project::{Exclude, Mode, Options};
use moconv_source::Mutability;

use self::baseline::Baseline;
use self::filter::Filter;
use self::fix::FixMode;
use self::job::Job;
use super::arguments::{BaselineOptions, Check, Convert, Format};
use super::console::Console;
use super::fetch::fetch_first;
use super::patch::require_text_format;
use super::settings::InputSettings;
use super::status::Status;

pub(super) fn convert(arguments: &Convert, console: &Console) -> Result<Status, Failure> {
    let mode = if arguments.check || arguments.diff {
        Mode::Preview
    } else if let Some(out) = &arguments.out {
        Mode::Copy { out: out.clone() }
    } else {
        Mode::InPlace
    };
    run(arguments, mode, &BaselineOptions::default(), None, console)
}

pub(super) fn check(check: &Check, console: &Console) -> Result<Status, Failure> {
    let arguments = Convert { models: check.models.clone(), ..Convert::default() };
    if check.diff {
        require_text_format(console.format, "leave out --fix and --diff; JSON and SARIF list every fix")?;
    }
    let fix = check.fix.then_some(if check.diff { FixMode::Diff } else { FixMode::Write });
    run(&arguments, Mode::Check, &check.baseline, fix, console)
}

fn run(
    arguments: &Convert,
    mode: Mode,
    baseline: &BaselineOptions,
    fix: Option<FixMode>,
    console: &Console,
) -> Result<Status, Failure> {
    let models = &arguments.models;
    validate_options(arguments, &mode, console)?;
    let settings = InputSettings::read(&models.inputs)?;
    let (mut options, mut notes) = session_options(arguments, &mode, &settings, console)?;
    let baselines = if mode.converts() { Vec::new() } else { Baseline::open_all(baseline, &settings)? };
    let filter = Filter::new(models, settings, baselines)?;
    if models.fetch {
        notes.extend(fetch_first(&options, console)?);
    }
    options.progress = console.start_progress();

    let job = &Job { arguments, mode, console, notes, filter };
    if let Some(fix) = fix {
        return fix::run(job, options, fix).map_err(|failure| [&job.notes[..], &failure].concat());
    }
    let mutability = if models.watch { Mutability::Changing } else { Mutability::Fixed };
    let mut session = Session::new(Arc::new(Disk), options, mutability).on_disk();
    let result = if models.watch { watch::run(job, &mut session) } else { run_once(job, &mut session) };
    session.abandon();
    result.map_err(|failure| [&job.notes[..], &failure].concat())
}

fn run_once(job: &Job<'_>, session: &mut Session) -> Result<Status, Failure> {
    let mut outcome = session.run()?;
    job.write_and_print(session, &mut outcome, None).map_err(|failure| [session.recovery_notes(), &failure].concat())
}

/// Rejects the wrong uses of options that clap does not find.
fn validate_options(arguments: &Convert, mode: &Mode, console: &Console) -> Result<(), Failure> {
    let models = &arguments.models;
    if models.watch && *mode == Mode::InPlace {
        let error = Diagnostic::new(Code::Usage, "--watch needs --check, --diff or --out");
        return Err(error.help("a conversion in place would change the files while you edit them").into());
    }
    if arguments.diff {
        require_text_format(console.format, "use --check instead of --diff; JSON and SARIF list every change")?;
    }
    if models.report.as_deref().is_some_and(may_name_modelica_file) {
        let error = Diagnostic::new(Code::Usage, "--report must not name a Modelica file");
        return Err(error.help("give it the name of the page to write, such as review.html").into());
    }
    Ok(())
}

/// The options, and the warnings about the settings.
fn session_options(
    arguments: &Convert,
    mode: &Mode,
    settings: &InputSettings,
    console: &Console,
) -> Result<(Options, Vec<Diagnostic>), Failure> {
    let models = &arguments.models;
    let (with_libraries, warnings) = settings.library_options(&models.libraries, models.fetch)?;
    let in_settings = settings.files.iter().flat_map(|file| &file.excludes).cloned();
    let in_flags = models.exclude.iter().map(|pattern| Exclude { pattern: pattern.clone(), folder: None });
    let options = Options {
        excludes: in_settings.chain(in_flags).collect(),
        mode: mode.clone(),
        paths: models.inputs.clone(),
        to: arguments.to.clone(),
        from: arguments.from.clone(),
        scripts: arguments.script.clone(),
        keep_going: arguments.keep_going,
        force: arguments.force,
        keep_defaults: arguments.keep_defaults,
        list_changed_classes: models.report.is_some(),
        list_all_changes: console.is_verbose() || console.format != Format::Text || models.report.is_some(),
        cache: if models.no_cache { None } else { cache_folder() },
        fetch_advice: fetch_command::advice(arguments, mode),
        ..with_libraries
    };
    Ok((options, warnings))
}
