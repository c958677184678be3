//! `moconv sysml`.

use moconv_workspace::{Failure, Options, sysml};

use super::Status;
use super::arguments::{Dialect, Sysml};
use super::console::Console;
use super::summary::counted;

pub(super) fn run(command: &Sysml, console: &Console) -> Result<Status, Failure> {
    let (verb, done) = match command {
        Sysml::Export { path, output, dialect, libraries } => {
            let dialect = match dialect {
                None if output.extension().is_some_and(|it| it.eq_ignore_ascii_case("xmi")) => sysml::Dialect::Omg,
                None | Some(Dialect::Papyrus) => sysml::Dialect::Papyrus,
                Some(Dialect::Omg) => sysml::Dialect::Omg,
            };
            ("Exported", sysml::export(Options { paths: vec![path.clone()], ..libraries.options() }, output, dialect)?)
        }
        Sysml::Import { file, output } => ("Imported", sysml::import(file, output)?),
    };
    let written: Vec<String> = done.written.iter().map(|path| console.paths.show(path)).collect();
    let interfaces = (done.library_classes > 0)
        .then(|| format!(", with the interfaces of {} from libraries,", done.library_classes));
    let summary = format!(
        "{verb} {}{} to {}.",
        counted(done.classes, "class"),
        interfaces.unwrap_or_default(),
        written.join(" and ")
    );
    let report = console.report_on(&done.written, &done.diagnostics);
    console.finish_in_full(&report, Status::of(&report), &summary)
}
