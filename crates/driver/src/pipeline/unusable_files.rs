//! Decides whether a conversion may go on although some files cannot be read or parsed.

use moconv_diagnostics::Failure;
use moconv_files::is_package_file;
use moconv_project::{InputFile, Inputs};

use crate::outcome::FileResult;
use crate::run::Run;

/// `results` has one entry for each input file. A check always goes on, and a conversion only with `--keep-going`.
pub(super) fn stop_at_unusable_files(run: Run<'_>, results: &[&FileResult]) -> Result<(), Failure> {
    if !run.options.mode.converts() {
        return Ok(());
    }
    let mut skipped = run.inputs.files.iter().zip(results).filter(|(_, result)| result.is_skipped);
    if !run.options.keep_going {
        let diagnostics = run.inputs.listing_errors.iter().chain(skipped.flat_map(|(_, result)| &result.diagnostics));
        let mut errors: Failure = diagnostics.filter(|diagnostic| diagnostic.is_error()).cloned().collect();
        let Some(last) = errors.pop() else { return Ok(()) };
        errors.push(last.help("fix this, or give --keep-going to convert the other files now and this one later"));
        return Err(errors);
    }
    // Without that annotation, nothing says which versions the other files of the package are written for.
    if run.options.scripts.is_empty()
        && let Some((_, result)) = skipped.find(|(file, it)| holds_uses(run.inputs, file) && !it.diagnostics.is_empty())
    {
        let help = "--keep-going cannot leave out the file that holds the `uses` annotation of a package";
        return Err(result.diagnostics.iter().map(|diagnostic| diagnostic.clone().help(help)).collect());
    }
    Ok(())
}

fn holds_uses(inputs: &Inputs, file: &InputFile) -> bool {
    is_package_file(&file.path)
        && inputs.projects.values().any(|project| project.file == file.file && project.host.is_none())
}
