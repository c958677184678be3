//! The command line. Public only for the program's `main`, and not part of the stable interface.

mod arguments;
mod author;
mod console;
mod convert;
mod diff;
mod html;
mod interrupt;
mod machine;
mod summary;
mod sysml;
mod watch;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_journal::{EditedFiles, Undone};

use self::arguments::{Arguments, Command};
use self::console::Console;
use self::convert::Task;
use crate::report::Report;
use crate::request::on_threads;

/// The exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Done = 0,
    /// Done, but a person must look.
    Attention = 1,
    /// Nothing was written.
    Failed = 2,
}

impl Status {
    fn of(report: &Report) -> Self {
        if report.needs_attention() { Self::Attention } else { Self::Done }
    }
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::new(&arguments);
    let result = on_threads(arguments.jobs.map_or(0, usize::from), || run(&arguments.command, &console));
    let status = result.unwrap_or_else(|failure| console.failure(&failure));
    // A result that cannot be printed is a failure, but files that have changed must not be denied.
    let has_written = match &arguments.command {
        Command::Convert(it) => !it.check && !it.diff,
        Command::Rename(it) => !it.diff,
        command => matches!(command, Command::Undo { .. } | Command::Sysml(_)),
    };
    let least = match (console.has_failed(), has_written) {
        (false, _) => Status::Done,
        (true, true) => Status::Attention,
        (true, false) => Status::Failed,
    };
    ExitCode::from((status as u8).max(least as u8))
}

fn run(command: &Command, console: &Console) -> Result<Status, Failure> {
    match command {
        Command::Convert(arguments) => convert::run(arguments, Task::Convert, console),
        Command::Check(models) => convert::run(&models.clone().into(), Task::Check, console),
        Command::Undo { path, force } => {
            let edited = if *force { EditedFiles::Overwrite } else { EditedFiles::Refuse };
            let Undone { restored: files, notes } = moconv_journal::undo(path, edited, Some(&interrupt::probe()))?;
            let report = console.report_on(&files, &notes);
            console.list("restored", &report);
            console.finish(&report, Status::Done, &format!("Restored {}.", summary::counted(files.len(), "file")))
        }
        Command::Script(command) => author::script(command, console),
        Command::Rename(arguments) => author::rename(arguments, console),
        Command::Sysml(command) => sysml::run(command, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "moconv", &mut script);
            console.result(&script);
            Ok(Status::Done)
        }
        Command::Manual => {
            console.result(&arguments::manual());
            Ok(Status::Done)
        }
    }
}

fn write_file(path: &Path, content: &[u8]) -> Result<(), Failure> {
    let unwritable =
        |error| vec![Diagnostic::new(Code::WriteFailed, format!("cannot write `{}`: {error}", path.display()))];
    std::fs::write(path, content).map_err(unwritable)
}
