//! `moconv script` and `moconv rename`.

use moconv_diagnostics::{Code, Diagnostic, Severity};
use moconv_workspace::{Failure, StateDir, author};

use super::arguments::{Format, Rename, Script};
use super::console::Console;
use super::interrupt::roll_back_on_ctrl_c;
use super::status::Status;
use crate::output::diff;
use crate::output::words::counted;
use crate::results::Results;

pub(super) fn script(command: &Script, console: &Console) -> Result<Status, Failure> {
    match command {
        Script::Lint { path, libraries } => findings(&author::lint(path, &libraries.options())?, console),
        Script::Verify { versions, script } => findings(
            &author::verify(&versions.old, &versions.new, script.as_ref(), &versions.libraries.options())?,
            console,
        ),
        Script::Generate { versions, output } => {
            if let Some(path) = output.as_ref().filter(|path| path.metadata().is_ok_and(|it| it.len() > 0)) {
                let error = Diagnostic::new(
                    Code::Usage,
                    format!("`{}` exists, and may hold rules that were written by hand", path.display()),
                );
                return Err(vec![error.help("remove it, or give -o a new file")]);
            }
            let (text, notes) = author::infer_script(&versions.old, &versions.new, &versions.libraries.options())?;
            match output {
                Some(path) => moconv_journal::write_in_place(path, text.as_bytes())?,
                None if console.format == Format::Text => console.write_stdout(text.as_bytes()),
                None => {}
            }
            let count = |start: &str| text.lines().filter(|line| line.starts_with(start)).count();
            let summary = format!(
                "Inferred {}, and {} to review.",
                counted(count("convert"), "call"),
                counted(count("// Uncertain"), "suggestion")
            );
            let results = Results { script: Some(&text), ..Results::of_diagnostics(&notes) };
            Ok(console.finish(&results, Status::Success, &summary))
        }
    }
}

fn findings(diagnostics: &[Diagnostic], console: &Console) -> Result<Status, Failure> {
    let count = diagnostics.iter().filter(|diagnostic| diagnostic.severity > Severity::Note).count();
    let apart = diagnostics.iter().filter(|diagnostic| diagnostic.code == Code::ExampleChanged).count();
    let mut summary = format!("Found {}.", if count == 0 { "nothing".to_owned() } else { counted(count, "problem") });
    summary.extend(
        (apart > 0).then(|| format!(" Apart from that, {} in examples and documentation.", counted(apart, "change"))),
    );
    let status = if count == 0 { Status::Success } else { Status::NeedsReview };
    Ok(console.finish_with_all_warnings(&Results::of_diagnostics(diagnostics), status, &summary))
}

pub(super) fn rename(arguments: &Rename, console: &Console) -> Result<Status, Failure> {
    let mut notes = StateDir::recover_around(&arguments.package)?;
    let Rename { package, old, new, script, libraries, .. } = arguments;
    let renamed = author::rename(package, old, new, script.as_deref(), &libraries.options())?;
    notes.extend(renamed.diagnostics);
    if arguments.diff {
        for file in &renamed.files {
            console.write_stdout(&diff::unified(
                &console.paths.show(&file.path),
                file.before.as_deref(),
                file.after.as_deref(),
            ));
        }
    } else {
        StateDir::open(&renamed.home)?.commit(&renamed.files, Some(&roll_back_on_ctrl_c()))?;
    }
    let (verb, script) = (
        if arguments.diff { "Would change" } else { "Changed" },
        Vec::from_iter(renamed.scripts.iter().map(|it| console.paths.show(it))).join(" and "),
    );
    Ok(console.finish(
        &Results::of_files(renamed.files.iter().map(|file| &file.path), &notes),
        Status::Success,
        &format!("{verb} {}; the rules are in {script}.", counted(renamed.files.len(), "file")),
    ))
}
