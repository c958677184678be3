//! The command line: it reads the arguments, runs a command, prints the results and chooses the exit code.
//!
//! This module is public only so that `main` can call it. It is not part of the stable API.

// What all commands use.
pub(crate) mod arguments;
mod console;
mod interrupt;
mod patch;
mod progress;
mod settings;
mod status;

// The commands.
mod completions;
mod convert;
mod explain;
mod fetch;
mod lsp;
mod manual;
mod rename;
mod script;
mod sysml;
mod undo;

use std::process::ExitCode;

use clap::Parser;
use moconv_diagnostics::Failure;

use self::arguments::{Arguments, Command};
use self::console::Console;
use self::status::Status;
use crate::threads::on_threads;

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::new(&arguments);
    let thread_count = arguments.jobs.map_or(0, usize::from);
    let mut status = match on_threads(thread_count, || run(&arguments.command, &console)) {
        Ok(status) => status,
        Err(failure) => {
            console.print_failure(&failure);
            Status::Failed
        }
    };
    if console.has_lost_output() {
        // `Failed` promises that no file has changed, so a command that may have changed files must not use it here.
        status = status.max(if arguments.command.changes_files() { Status::NeedsReview } else { Status::Failed });
    }
    ExitCode::from(status.exit_code())
}

fn run(command: &Command, console: &Console) -> Result<Status, Failure> {
    match command {
        Command::Convert(arguments) => convert::convert(arguments, console),
        Command::Check(arguments) => convert::check(arguments, console),
        Command::Explain { code } => explain::run(*code, console),
        Command::Fetch(arguments) => fetch::run(arguments, console),
        Command::Undo(arguments) => undo::run(arguments, console),
        Command::Script(command) => script::run(command, console),
        Command::Rename(arguments) => rename::run(arguments, console),
        Command::Lsp(arguments) => Ok(lsp::run(arguments)),
        Command::Sysml(command) => sysml::run(command, console),
        Command::Completions { shell } => Ok(completions::run(*shell, console)),
        Command::Manual => Ok(manual::run(console)),
    }
}
