//! `moconv rename`.

use moconv_authoring::{RenameRequest, prepare_rename};
use moconv_diagnostics::Failure;
use moconv_journal::StateDir;

use super::arguments::Rename;
use super::console::Console;
use super::interrupt::roll_back_on_ctrl_c;
use super::status::Status;
use crate::output::diff;
use crate::output::words::counted;
use crate::results::Results;

pub(super) fn run(arguments: &Rename, console: &Console) -> Result<Status, Failure> {
    let Rename { package, old, new, script, libraries, .. } = arguments;
    let mut notes = StateDir::recover_around(package)?;
    let prepared = prepare_rename(&libraries.loader(), RenameRequest { package, old, new, script: script.as_deref() })?;
    notes.extend(prepared.notes);

    if arguments.diff {
        for file in &prepared.files {
            let path = console.paths.show(&file.path);
            console.write_stdout(&diff::unified(&path, file.before.as_deref(), file.after.as_deref()));
        }
    } else {
        StateDir::open(&prepared.folder)?.commit(&prepared.files, Some(&roll_back_on_ctrl_c()))?;
    }

    let files = counted(prepared.files.len(), "file");
    let scripts: Vec<String> = prepared.scripts.iter().map(|script| console.paths.show(script)).collect();
    let scripts = scripts.join(" and ");
    let summary = if arguments.diff {
        format!("Would change {files}, and add the rules to {scripts}.")
    } else {
        format!("Changed {files}, and added the rules to {scripts}.")
    };
    let results = Results::of_files(prepared.files.iter().map(|file| &file.path), &notes);
    Ok(console.finish(&results, Status::Success, &summary))
}
