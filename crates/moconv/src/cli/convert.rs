//! `moconv convert` and `moconv check`. A check is a run that converts nothing, so the two commands share their code.

mod job;
mod watch;

use std::sync::Arc;

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_driver::{Session, cache_folder};
use moconv_files::{Disk, may_name_modelica_file};
use moconv_project::{Mode, Options};
use moconv_source::Mutability;

use self::job::Job;
use super::arguments::{Convert, Format, Models};
use super::console::Console;
use super::patch::require_text_format;
use super::status::Status;

pub(super) fn convert(arguments: &Convert, console: &Console) -> Result<Status, Failure> {
    let mode = if arguments.check || arguments.diff {
        Mode::Preview
    } else if let Some(out) = &arguments.out {
        Mode::Copy { out: out.clone() }
    } else {
        Mode::InPlace
    };
    run(&Job { arguments, mode, console })
}

pub(super) fn check(models: &Models, console: &Console) -> Result<Status, Failure> {
    let arguments = Convert { models: models.clone(), ..Convert::default() };
    run(&Job { arguments: &arguments, mode: Mode::Check, console })
}

fn run(job: &Job<'_>) -> Result<Status, Failure> {
    validate_options(job)?;
    let is_watching = job.arguments.models.watch;
    let mutability = if is_watching { Mutability::Changing } else { Mutability::Fixed };
    let mut session = Session::new(Arc::new(Disk), session_options(job), mutability).on_disk();
    let result = if is_watching { watch::run(job, &mut session) } else { run_once(job, &mut session) };
    session.abandon();
    result
}

fn run_once(job: &Job<'_>, session: &mut Session) -> Result<Status, Failure> {
    let mut outcome = session.run()?;
    job.write_and_print(session, &mut outcome, None).map_err(|failure| [session.recovery_notes(), &failure].concat())
}

/// Rejects the wrong uses of options that clap does not find.
fn validate_options(job: &Job<'_>) -> Result<(), Failure> {
    let models = &job.arguments.models;
    if models.watch && job.mode == Mode::InPlace {
        let error = Diagnostic::new(Code::Usage, "--watch needs --check, --diff or --out");
        return Err(error.help("a conversion in place would change the files while you edit them").into());
    }
    if job.arguments.diff {
        require_text_format(job.console.format, "use --check instead of --diff; JSON and SARIF list every change")?;
    }
    if models.report.as_deref().is_some_and(may_name_modelica_file) {
        let error = Diagnostic::new(Code::Usage, "--report must not name a Modelica file");
        return Err(error.help("give it the name of the page to write, such as review.html").into());
    }
    Ok(())
}

fn session_options(job: &Job<'_>) -> Options {
    let Job { arguments, mode, console } = job;
    let models = &arguments.models;
    Options {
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
        progress: console.start_progress(),
        ..models.libraries.options()
    }
}
