//! Measures the time and the memory that commands take.
//!
//! Two commands are compared by running them in turn. Other work on the machine then slows both alike, so the ratio
//! of their times is steadier than either time.

use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use wait4::Wait4;

const BYTES_PER_MEBIBYTE: f64 = 1024.0 * 1024.0;

pub(crate) struct Cost {
    pub(crate) milliseconds: f64,
    /// The most memory that the process held at one time.
    mebibytes: f64,
}

pub(crate) fn measure(mut command: Command) -> Result<Cost> {
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let start = Instant::now();
    let finished = command.spawn()?.wait4()?;
    let milliseconds = start.elapsed().as_secs_f64() * 1000.0;
    // moconv exits with 1 when it has findings, or when `--check` finds files that would change.
    ensure!(matches!(finished.status.code(), Some(0 | 1)), "{command:?} failed");
    Ok(Cost { milliseconds, mebibytes: finished.rusage.maxrss as f64 / BYTES_PER_MEBIBYTE })
}

/// Prints the median ratio between the times of two commands.
///
/// `subject` and `baseline` prepare a run and return its command. The preparation is not measured.
pub(crate) fn compare(
    label: &str,
    runs: usize,
    subject: impl Fn() -> Result<Command>,
    baseline: impl Fn() -> Result<Command>,
) -> Result<()> {
    // The first pair of runs fills the caches, and does not count.
    measure(subject()?)?;
    measure(baseline()?)?;

    let mut ratios = Vec::new();
    let mut subject_costs = Vec::new();
    let mut baseline_costs = Vec::new();
    for _ in 0..runs {
        let subject_cost = measure(subject()?)?;
        let baseline_cost = measure(baseline()?)?;
        ratios.push(subject_cost.milliseconds / baseline_cost.milliseconds);
        subject_costs.push(subject_cost);
        baseline_costs.push(baseline_cost);
    }
    println!("{label}: {:.2} ({} against {})", median(ratios), describe(&subject_costs), describe(&baseline_costs));
    Ok(())
}

fn describe(costs: &[Cost]) -> String {
    let milliseconds = median(costs.iter().map(|cost| cost.milliseconds).collect());
    let mebibytes = median(costs.iter().map(|cost| cost.mebibytes).collect());
    format!("{milliseconds:.0} ms, {mebibytes:.0} MiB")
}

/// There must be at least one value.
pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
