//! The progress bars.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use moconv_diagnostics::printable;
use moconv_project::Progress;

const DELAY: Duration = Duration::from_millis(500);

/// The bar of a run. It appears only when the run takes long enough for the user to wait.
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
    ProgressBar::new(total as u64).with_style(style("{wide_bar} {percent:>3}%"))
}

/// The bar of a download. It starts anew with each activity.
#[derive(Default)]
pub(super) struct ByteBar {
    shown: RefCell<Option<(String, ProgressBar)>>,
}

impl ByteBar {
    /// GitHub makes an archive while it sends it, so the `total` is often unknown.
    pub(super) fn show(&self, activity: &str, done: u64, total: Option<u64>) {
        if done == 0 || self.shown.borrow().as_ref().is_some_and(|(shown, _)| shown != activity) {
            self.clear();
        }
        let start = || {
            let bar = match total {
                Some(total) => ProgressBar::new(total).with_style(style("{msg} {wide_bar} {bytes} of {total_bytes}")),
                None => ProgressBar::no_length().with_style(style("{msg}: {bytes}, at {bytes_per_sec}")),
            };
            (activity.to_owned(), bar.with_message(printable(activity)))
        };
        self.shown.borrow_mut().get_or_insert_with(start).1.set_position(done);
    }

    pub(super) fn clear(&self) {
        if let Some((_, bar)) = self.shown.take() {
            bar.finish_and_clear();
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar())
}
