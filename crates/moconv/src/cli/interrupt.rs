//! Makes Ctrl-C roll back a transaction. Before a transaction starts, Ctrl-C can safely end the process at once.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use moconv_journal::BeforeFileOperation;

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// After this call, Ctrl-C no longer ends the process. It makes the returned hook fail, so the transaction rolls back.
pub(super) fn roll_back_on_ctrl_c() -> BeforeFileOperation {
    // If the handler cannot be set, Ctrl-C ends the process, and the next command rolls back.
    let _ = ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed));
    Arc::new(|| {
        if IS_INTERRUPTED.load(Ordering::Relaxed) {
            return Err(io::Error::new(io::ErrorKind::Interrupted, "interrupted"));
        }
        Ok(())
    })
}
