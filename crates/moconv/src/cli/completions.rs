//! `moconv completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::console::Console;
use super::status::Status;

pub(super) fn run(shell: Shell, console: &Console) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "moconv", &mut script);
    console.write_stdout(&script);
    Status::Success
}
