//! Measures `moconv --watch` while one equation is edited many times.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

use crate::timing::median;

/// The memory is read after each of these numbers of edits. The two values show whether it grows.
pub(crate) const FEW_EDITS: usize = 100;
pub(crate) const ALL_EDITS: usize = 1000;

pub(crate) struct WatchCost {
    /// The median time of a round, as moconv prints it. It does not include the wait for further changes.
    pub(crate) round_milliseconds: f64,
    /// The memory after `FEW_EDITS` and after `ALL_EDITS`. It is empty on a system without `/proc`.
    pub(crate) mebibytes: Vec<u64>,
}

/// `command` must watch the file `model`, and that file must have an equation section.
pub(crate) fn measure(mut command: Command, model: &Path) -> Result<WatchCost> {
    let mut watcher = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let cost = edit_repeatedly(&mut watcher, model);
    watcher.kill()?;
    watcher.wait()?;
    cost
}

fn edit_repeatedly(watcher: &mut Child, model: &Path) -> Result<WatchCost> {
    let messages = BufReader::new(watcher.stderr.take().context("cannot read from moconv")?);
    let mut rounds = messages.lines().map_while(Result::ok).filter_map(|line| round_milliseconds(&line));
    rounds.next().context("the first round failed")?;

    let original = fs::read_to_string(model)?;
    let mut times = Vec::new();
    let mut mebibytes = Vec::new();
    for edit in 1..=ALL_EDITS {
        // The length of the sum varies, so that each edit changes the syntax tree and not only a string.
        let sum = format!("time{}", "+time".repeat(edit % 7));
        let section = format!("\nequation\n  assert({sum} >= 0, \"{edit}\");\n");
        fs::write(model, original.replacen("\nequation\n", &section, 1))?;
        times.push(rounds.next().context("a round failed")?);
        if (edit == FEW_EDITS || edit == ALL_EDITS)
            && let Some(memory) = resident_mebibytes(watcher)
        {
            mebibytes.push(memory);
        }
    }
    Ok(WatchCost { round_milliseconds: median(times), mebibytes })
}

/// The time in the line that ends a round, which is the number before `ms`.
fn round_milliseconds(line: &str) -> Option<f64> {
    let (before_unit, _) = line.split_once(" ms")?;
    let (_, number) = before_unit.rsplit_once(' ')?;
    number.parse().ok()
}

pub(crate) fn resident_mebibytes(process: &Child) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    let (_, after_label) = status.split_once("VmRSS:")?;
    let kibibytes: u64 = after_label.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes / 1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_line_of_a_round_has_a_time() {
        assert_eq!(round_milliseconds("1 class re-resolved in 24.5 ms. Watching for changes."), Some(24.5));
        assert_eq!(round_milliseconds("Changed: msl/M.mo"), None);
    }
}
