//! Checks with OpenModelica that a converted model gives the same result as before, or that moconv reports it.

mod conversion;
mod models;
mod omc;
mod results;
mod verdict;

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::folders;
use conversion::Converted;
use models::{Model, ModelSet};
use omc::Omc;
use results::Outcome;
use verdict::Verdict;

/// Prints one line for each model. The exit code is 1 if a model fails.
pub(crate) fn run(arguments: &[String]) -> Result<ExitCode> {
    ensure!(arguments.is_empty(), "`simulate` takes no arguments");
    let omc = Omc::find_or_install()?;
    let moconv = conversion::program()?;

    let mut verdicts = judge_set(&omc, &moconv, &ModelSet::on_small_library())?;
    match ModelSet::on_standard_library(&folders::corpus()?) {
        Some(set) => verdicts.extend(judge_set(&omc, &moconv, &set)?),
        None => println!("Skipped the models that use the MSL: `cargo xtask corpus` downloads it."),
    }

    let failed = verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Failed(_))).count();
    println!("{} passed, {failed} failed.", verdicts.len() - failed);
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn judge_set(omc: &Omc, moconv: &Path, set: &ModelSet) -> Result<Vec<Verdict>> {
    let models = set.models()?;
    let converted = Converted::create(moconv, set, &[])?;
    let verdicts: Vec<Verdict> =
        models.par_iter().map(|model| judge_model(omc, moconv, set, &converted, model)).collect::<Result<_>>()?;
    for (model, verdict) in models.iter().zip(&verdicts) {
        match verdict {
            Verdict::Passed(reason) => println!("ok      {}: {reason}", model.name),
            Verdict::Failed(reason) => println!("FAILED  {}: {reason}", model.name),
        }
    }
    Ok(verdicts)
}

fn judge_model(omc: &Omc, moconv: &Path, set: &ModelSet, converted: &Converted, model: &Model) -> Result<Verdict> {
    let before = match omc.simulate(&set.old, &set.package, &model.name)? {
        Ok(before) => before,
        Err(reason) => return Ok(Verdict::Failed(format!("it does not simulate before the conversion ({reason})"))),
    };
    let outcome_in = |copy: &Converted| -> Result<Outcome> {
        Ok(match omc.simulate(&set.new, &copy.package, &model.name)? {
            Ok(after) => before.compare(&after),
            Err(reason) => Outcome::Breaks(reason),
        })
    };
    let with_old_defaults = || outcome_in(&Converted::create(moconv, set, &["--keep-defaults"])?);
    verdict::judge(&model.expected, &outcome_in(converted)?, &converted.diagnostics_in(&model.file), with_old_defaults)
}
