//! Generates the two reference pages of the manual, and tests that the pages in `docs/` are current.

use std::fs;
use std::path::Path;

use clap::{Arg, ArgAction, Command};
use moconv_diagnostics::Code;

use crate::cli::arguments::{command_tree, runnable_commands};

const UPDATE_VARIABLE: &str = "MOCONV_UPDATE_DOCS";

const DIAGNOSTICS_INTRODUCTION: &str = "\
Each diagnostic has a code, which never changes its meaning. The tables give the usual severity of each code. Some
codes have another severity in some commands or places.

An error makes the exit code 1, or 2 if it stops the run. For `script lint` and `script verify`, a warning also makes
the exit code 1. The text output shows the first ten warnings of each code, and `-v` shows all of them.

Other pages list the [limits](safety.md#limits) on the input and the [standard forms of rules](rules.md#scripts).
";

#[test]
fn the_list_of_diagnostics_is_current() {
    check_page("diagnostics.md", &diagnostics_page());
}

#[test]
fn the_command_reference_is_current() {
    check_page("commands.md", &commands_page());
}

fn check_page(name: &str, generated: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs").join(name);
    if std::env::var_os(UPDATE_VARIABLE).is_some() {
        fs::write(&path, generated).unwrap();
    }
    // On Windows, git may check the page out with CRLF.
    let stored = fs::read_to_string(&path).unwrap_or_default().replace("\r\n", "\n");
    assert!(stored == generated, "docs/{name} is not current. To update it, run `{}`.", update_command());
}

fn update_command() -> String {
    format!("{UPDATE_VARIABLE}=1 cargo test -p moconv --lib")
}

fn page_header(title: &str, source: &str) -> String {
    let command = update_command();
    format!(
        "# {title}\n\n> This page is generated from `{source}`. Do not edit it.\n> To update it, run `{command}`.\n\n"
    )
}

fn table_header(titles: &[&str]) -> String {
    format!("\n{}{}", table_row(titles), table_row(&vec!["---"; titles.len()]))
}

fn table_row(cells: &[&str]) -> String {
    let escaped: Vec<String> = cells.iter().map(|cell| cell.replace('|', "\\|")).collect();
    format!("| {} |\n", escaped.join(" | "))
}

fn diagnostics_page() -> String {
    let mut page = page_header("Diagnostics", "crates/diagnostics/src/code.rs") + DIAGNOSTICS_INTRODUCTION;
    for codes in Code::ALL.chunk_by(|a, b| a.topic() == b.topic()) {
        page += &format!("\n## {}\n", codes[0].topic().title());
        page += &table_header(&["Code", "Severity", "Cause", "What to do"]);
        for code in codes {
            page += &table_row(&[&format!("`{}`", code.name()), code.severity().name(), code.cause(), code.cure()]);
        }
    }
    page
}

fn commands_page() -> String {
    let program = command_tree();
    let commands = runnable_commands(&program);
    let mut page = page_header("Commands", "crates/moconv/src/cli/arguments.rs");
    page += "`moconv --help` and `moconv COMMAND --help` print the same information.\n";

    page += &table_header(&["Command", "Purpose"]);
    for command in &commands {
        let name = command.get_bin_name().unwrap();
        let link = format!("[`{name}`](#{})", name.replace(' ', "-"));
        page += &table_row(&[&link, &command.get_about().unwrap().to_string()]);
    }
    page += &examples(&program);

    page += "\n## Options of every command\n";
    page += &argument_table(program.get_arguments().filter(|argument| argument.is_global_set()).collect());
    for command in commands {
        page += &command_section(command);
    }
    page
}

fn command_section(command: &Command) -> String {
    let name = command.get_bin_name().unwrap();
    let about = command.get_about().unwrap();
    let usage = command.clone().render_usage();
    let mut section = format!("\n## {name}\n\n{about}.\n\n```text\n{usage}\n```\n");
    section += &argument_table(command.get_arguments().filter(|argument| is_own_argument(argument)).collect());
    section + &examples(command)
}

fn is_own_argument(argument: &Arg) -> bool {
    !argument.is_global_set() && !matches!(argument.get_action(), ArgAction::Help)
}

fn examples(command: &Command) -> String {
    match command.get_after_help() {
        Some(text) => format!("\n```text\n{text}\n```\n"),
        None => String::new(),
    }
}

fn argument_table(arguments: Vec<&Arg>) -> String {
    if arguments.is_empty() {
        return String::new();
    }
    let mut table = table_header(&["Argument", "Meaning"]);
    for argument in arguments {
        table += &table_row(&[&spelling(argument), &meaning(argument)]);
    }
    table
}

fn spelling(argument: &Arg) -> String {
    match argument.get_short() {
        Some(short) => format!("`-{short}`, `{argument}`"),
        None => format!("`{argument}`"),
    }
}

fn meaning(argument: &Arg) -> String {
    let mut text = argument.get_help().expect("every argument needs a help text").to_string();
    if !argument.get_action().takes_values() {
        return text;
    }
    let mut values = Vec::new();
    for value in argument.get_possible_values() {
        match value.get_help() {
            Some(help) => values.push(format!("`{}` ({help})", value.get_name())),
            None => values.push(format!("`{}`", value.get_name())),
        }
    }
    if !values.is_empty() {
        text += &format!(" [values: {}]", values.join(", "));
    }
    if let [default] = argument.get_default_values() {
        text += &format!(" [default: `{}`]", default.display());
    }
    text
}
