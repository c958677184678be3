//! `moconv manual`: one man page, with a section for each command.
//!
//! clap_mangen returns the errors of its writer. They are ignored here, because writing to memory cannot fail.

use clap::Command;
use clap_mangen::Man;

use super::arguments::{command_tree, runnable_commands};
use super::console::Console;
use super::status::Status;

pub(super) fn run(console: &Console) -> Status {
    let program = command_tree();
    let mut page = Vec::new();
    let _ = Man::new(program.clone()).render(&mut page);
    for command in runnable_commands(&program) {
        page.extend(section(command).bytes());
    }
    console.write_stdout(&page);
    Status::Success
}

fn section(command: &Command) -> String {
    let man = Man::new(command.clone());
    let mut body = Vec::new();
    let _ = man.render_synopsis_section(&mut body);
    let _ = man.render_options_section(&mut body);
    // In a man page, `.SH` starts a section and `.SS` a subsection.
    let subsections = String::from_utf8_lossy(&body).replace(".SH ", ".SS ");
    let title = command.get_bin_name().unwrap_or(command.get_name()).to_uppercase();
    format!(".SH \"{title}\"\n{subsections}")
}
