//! Why one attempt to download something has failed, and whether another attempt is worth it.

use std::fmt::Display;
use std::time::Duration;

const MAX_ATTEMPTS: u32 = 3;
/// The pause doubles after each attempt.
const FIRST_PAUSE: Duration = Duration::from_millis(300);

#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) kind: FaultKind,
    pub(crate) reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FaultKind {
    /// The connection broke, or the server is busy.
    Passing,
    /// The server sends nothing. Each attempt costs a whole time-out.
    Stalled,
    /// The server or the proxy has refused, or cannot be trusted.
    Refused,
    /// The bytes that have come are no whole file. A reply without a length may have been cut off.
    Damaged,
    /// The file is whole, and must not be used.
    Unfit,
    /// This computer cannot store the file, so no other address will help.
    Local,
}

impl Fault {
    pub(crate) fn new(kind: FaultKind, reason: impl Display) -> Self {
        Self { kind, reason: reason.to_string() }
    }

    pub(crate) fn local(reason: impl Display) -> Self {
        Self::new(FaultKind::Local, reason)
    }

    pub(crate) fn unfit(reason: impl Display) -> Self {
        Self::new(FaultKind::Unfit, reason)
    }

    /// Whether the transfer has worked, and its content is at fault.
    pub(crate) fn is_in_content(&self) -> bool {
        matches!(self.kind, FaultKind::Damaged | FaultKind::Unfit)
    }
}

pub(crate) fn with_retries<T>(mut attempt: impl FnMut() -> Result<T, Fault>) -> Result<T, Fault> {
    let mut attempts = 1;
    loop {
        let fault = match attempt() {
            Ok(value) => return Ok(value),
            Err(fault) => fault,
        };
        let allowed = match fault.kind {
            FaultKind::Passing => MAX_ATTEMPTS,
            FaultKind::Stalled | FaultKind::Damaged => 2,
            FaultKind::Refused | FaultKind::Unfit | FaultKind::Local => 1,
        };
        if attempts >= allowed {
            return Err(fault);
        }
        std::thread::sleep(FIRST_PAUSE * (1 << (attempts - 1)));
        attempts += 1;
    }
}
