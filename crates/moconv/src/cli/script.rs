//! `moconv script lint`, `moconv script verify` and `moconv script generate`.

use std::path::Path;

use moconv_authoring::{Generated, Loader, VersionPaths, generate_script, lint, verify_script};
use moconv_diagnostics::{Code, Diagnostic, Failure, Severity, message};
use moconv_journal::{require_finished_around, write_output};

use super::arguments::{Format, Script, Versions};
use super::console::Console;
use super::settings::package_loader;
use super::status::Status;
use crate::output::words::counted;
use crate::results::Results;

pub(super) fn run(command: &Script, console: &Console) -> Result<Status, Failure> {
    match command {
        Script::Lint { path, libraries } => {
            require_finished_around(path)?;
            let findings = lint(&package_loader(path, libraries)?, path)?;
            Ok(print_findings(&findings, console))
        }
        Script::Verify { versions, script } => {
            let findings = verify_script(&loader_of(versions)?, paths_of(versions), script.as_deref())?;
            Ok(print_findings(&findings, console))
        }
        Script::Generate { versions, output } => generate(versions, output.as_deref(), console),
    }
}

fn loader_of(versions: &Versions) -> Result<Loader, Failure> {
    package_loader(&versions.new, &versions.libraries)
}

fn paths_of(versions: &Versions) -> VersionPaths<'_> {
    VersionPaths { old: &versions.old, new: &versions.new }
}

/// A warning counts as a problem here, because the user has asked to find everything that is wrong with a script.
fn print_findings(findings: &[Diagnostic], console: &Console) -> Status {
    let problems = findings.iter().filter(|finding| finding.severity >= Severity::Warning).count();
    let status = if problems == 0 { Status::Success } else { Status::NeedsReview };

    let mut summary = match problems {
        0 => "Found no problems.".to_owned(),
        _ => format!("Found {}.", counted(problems, "problem")),
    };
    let in_examples = findings.iter().filter(|finding| finding.code == Code::ExampleChanged).count();
    if in_examples > 0 {
        summary += &format!(" This does not count {} in examples and documentation.", counted(in_examples, "change"));
    }
    console.finish_with_all_warnings(&Results::of_diagnostics(findings), status, &summary)
}

fn generate(versions: &Versions, output: Option<&Path>, console: &Console) -> Result<Status, Failure> {
    if let Some(path) = output
        && path.metadata().is_ok_and(|metadata| metadata.len() > 0)
    {
        let message = message!["`", path, "` exists, and may contain rules that were written by hand"];
        return Err(Diagnostic::new(Code::Usage, message).help("remove it, or give another file with -o").into());
    }
    let Generated { script, notes } = generate_script(&loader_of(versions)?, paths_of(versions))?;
    if let Some(path) = output {
        write_output(path, script.text.as_bytes())?;
    } else if console.format == Format::Text {
        console.write_stdout(script.text.as_bytes());
    }

    let calls = counted(script.calls, "call");
    let suggestions = counted(script.suggestions, "suggestion");
    let summary = format!("Generated a script with {calls}, and {suggestions} to review.");
    let results = Results { script: Some(&script.text), ..Results::of_diagnostics(&notes) };
    Ok(console.finish(&results, Status::Success, &summary))
}
