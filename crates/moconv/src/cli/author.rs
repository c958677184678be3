//! `moconv script` and `moconv rename`.

use std::path::Path;
use std::sync::Arc;

use moconv_authoring::{
    Generated, Loader, RenameRequest, VersionPaths, generate_script, lint, prepare_rename, verify_script,
};
use moconv_diagnostics::{Code, Diagnostic, Failure, Severity, message};
use moconv_files::Disk;
use moconv_journal::{StateDir, write_in_place};

use super::arguments::{Format, Libraries, Rename, Script, Versions};
use super::console::Console;
use super::interrupt::roll_back_on_ctrl_c;
use super::status::Status;
use crate::output::diff;
use crate::output::words::counted;
use crate::results::Results;

pub(super) fn script(command: &Script, console: &Console) -> Result<Status, Failure> {
    match command {
        Script::Lint { path, libraries } => Ok(finish_with_findings(&lint(&loader(libraries), path)?, console)),
        Script::Verify { versions, script } => {
            let findings = verify_script(&loader(&versions.libraries), paths_of(versions), script.as_deref())?;
            Ok(finish_with_findings(&findings, console))
        }
        Script::Generate { versions, output } => generate(versions, output.as_deref(), console),
    }
}

fn loader(libraries: &Libraries) -> Loader {
    Loader { storage: Arc::new(Disk), options: libraries.project_options() }
}

fn paths_of(versions: &Versions) -> VersionPaths<'_> {
    VersionPaths { old: &versions.old, new: &versions.new }
}

fn finish_with_findings(findings: &[Diagnostic], console: &Console) -> Status {
    let problems = findings.iter().filter(|finding| finding.severity > Severity::Note).count();
    let (status, mut summary) = if problems == 0 {
        (Status::Success, "Found nothing.".to_owned())
    } else {
        (Status::NeedsReview, format!("Found {}.", counted(problems, "problem")))
    };
    let in_examples = findings.iter().filter(|finding| finding.code == Code::ExampleChanged).count();
    if in_examples > 0 {
        summary += &format!(" Apart from that, {} in examples and documentation.", counted(in_examples, "change"));
    }
    console.finish_with_all_warnings(&Results::of_diagnostics(findings), status, &summary)
}

fn generate(versions: &Versions, output: Option<&Path>, console: &Console) -> Result<Status, Failure> {
    if let Some(path) = output
        && path.metadata().is_ok_and(|metadata| metadata.len() > 0)
    {
        let message = message!["`", path, "` exists, and may hold rules that were written by hand"];
        return Err(Diagnostic::new(Code::Usage, message).help("remove it, or give -o a new file").into());
    }
    let Generated { script, notes } = generate_script(&loader(&versions.libraries), paths_of(versions))?;
    if let Some(path) = output {
        write_in_place(path, script.text.as_bytes())?;
    } else if console.format == Format::Text {
        console.write_stdout(script.text.as_bytes());
    }
    let calls = counted(script.calls, "call");
    let suggestions = counted(script.suggestions, "suggestion");
    let results = Results { script: Some(&script.text), ..Results::of_diagnostics(&notes) };
    Ok(console.finish(&results, Status::Success, &format!("Inferred {calls}, and {suggestions} to review.")))
}

pub(super) fn rename(arguments: &Rename, console: &Console) -> Result<Status, Failure> {
    let Rename { package, old, new, script, libraries, .. } = arguments;
    let mut notes = StateDir::recover_around(package)?;
    let prepared = prepare_rename(&loader(libraries), RenameRequest { package, old, new, script: script.as_deref() })?;
    if arguments.diff {
        for file in &prepared.files {
            let path = console.paths.show(&file.path);
            console.write_stdout(&diff::unified(&path, file.before.as_deref(), file.after.as_deref()));
        }
    } else {
        StateDir::open(&prepared.folder)?.commit(&prepared.files, Some(&roll_back_on_ctrl_c()))?;
    }

    notes.extend(prepared.notes);
    let results = Results::of_files(prepared.files.iter().map(|file| &file.path), &notes);
    let files = counted(prepared.files.len(), "file");
    let scripts: Vec<String> = prepared.scripts.iter().map(|script| console.paths.show(script)).collect();
    let verb = if arguments.diff { "Would change" } else { "Changed" };
    let summary = format!("{verb} {files}; the rules are in {}.", scripts.join(" and "));
    Ok(console.finish(&results, Status::Success, &summary))
}
