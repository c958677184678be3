//! `moconv lsp`.

use std::io::{stdin, stdout};

use moconv_lsp::{Ending, serve};

use super::arguments::Lsp;
use super::status::Status;

/// The protocol asks for the exit code 1 if the editor leaves without `shutdown`.
pub(super) fn run(arguments: &Lsp) -> Status {
    match serve(stdin(), stdout(), arguments.libraries.paths.clone()) {
        Ending::Orderly => Status::Success,
        Ending::Abrupt => Status::NeedsReview,
    }
}
