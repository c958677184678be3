//! `moconv rename`.

use moconv_authoring::{NamePair, RenameRequest, prepare_rename, read_name_pairs};
use moconv_diagnostics::Failure;
use moconv_files::Disk;
use moconv_journal::{StateDir, commit_moves};

use super::arguments::Rename;
use super::console::Console;
use super::interrupt::roll_back_on_ctrl_c;
use super::patch::{Patch, require_text_format};
use super::settings::package_loader;
use super::status::Status;
use crate::output::words::counted;
use crate::results::Results;

pub(super) fn run(arguments: &Rename, console: &Console) -> Result<Status, Failure> {
    let Rename { package, also, script, libraries, .. } = arguments;
    if arguments.diff {
        require_text_format(console.format, "leave out one of the two")?;
    }
    // With `--diff`, an interrupted run is an error when the library is loaded.
    let mut notes = Vec::new();
    for path in also.iter().chain([package]).filter(|_| !arguments.diff) {
        notes.extend(StateDir::recover_around(path, None)?);
    }
    let after_recovery = |failure: Failure| [notes.clone(), failure].concat();
    let loader = package_loader(package, libraries).map_err(after_recovery)?;
    let renames = &name_pairs(arguments).map_err(after_recovery)?;
    let request = RenameRequest { package, also, renames, script: script.as_deref() };
    let prepared = prepare_rename(&loader, request).map_err(after_recovery)?;

    let mut patch = Patch::default();
    let mut late_notes = if arguments.diff {
        patch = Patch::new(&prepared.files, &prepared.origins, &console.paths);
        console.write_stdout(&patch.bytes);
        std::mem::take(&mut patch.errors)
    } else {
        commit_moves(&prepared.folder, &prepared.files, Some(&roll_back_on_ctrl_c())).map_err(after_recovery)?
    };
    notes.extend(prepared.notes);
    notes.append(&mut late_notes);

    let files = counted(prepared.files.len(), "file");
    let scripts: Vec<String> = prepared.scripts.iter().map(|script| console.paths.show(script)).collect();
    let scripts = scripts.join(" and ");
    let mut summary = if arguments.diff {
        format!("Would change {files}, and add the rules to {scripts}.")
    } else {
        format!("Changed {files}, and added the rules to {scripts}.")
    };
    summary.extend(patch.summary_line(&console.paths).map(|line| format!("\n{line}")));
    let results = Results::of_files(prepared.files.iter().map(|file| &file.path), &notes);
    Ok(console.finish(&results, Status::of(&notes), &summary))
}

fn name_pairs(arguments: &Rename) -> Result<Vec<NamePair>, Failure> {
    if let Some(path) = &arguments.from_file {
        return read_name_pairs(&Disk, path);
    }
    let names = arguments.old.as_ref().zip(arguments.new.as_ref());
    Ok(Vec::from_iter(names.map(|(old, new)| NamePair::new(old, new))))
}
