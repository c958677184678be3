//! Makes Ctrl-C safe while files are written. Before that, ending the process at once loses nothing.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use moconv_journal::BeforeFileOperation;

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);

/// From this call on, Ctrl-C makes the transaction roll back.
pub(super) fn probe() -> BeforeFileOperation {
    // Without a handler the process ends, and the next command rolls back.
    let _ = ctrlc::set_handler(|| IS_REQUESTED.store(true, Ordering::Relaxed));
    Arc::new(|| match IS_REQUESTED.load(Ordering::Relaxed) {
        true => Err(io::Error::new(io::ErrorKind::Interrupted, "interrupted")),
        false => Ok(()),
    })
}
