//! The progress bar. It appears only when a run takes long enough for the user to wait.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use moconv_project::Progress;

const DELAY: Duration = Duration::from_millis(500);

#[derive(Default)]
pub(super) struct DelayedBar {
    bar: Arc<OnceLock<ProgressBar>>,
}

impl DelayedBar {
    /// Starts the delay, and returns the function through which a run reports its progress.
    pub(super) fn start(&self) -> Progress {
        let bar = self.bar.clone();
        let start = Instant::now();
        Arc::new(move |done, total| {
            if start.elapsed() > DELAY {
                bar.get_or_init(|| new_bar(total)).set_position(done as u64);
            }
        })
    }

    /// Removes the bar from the terminal, if it has appeared.
    pub(super) fn clear(&self) {
        if let Some(bar) = self.bar.get() {
            bar.finish_and_clear();
        }
    }
}

fn new_bar(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%");
    ProgressBar::new(total as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
