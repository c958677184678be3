//! What a fetch tells the user.

use moconv_diagnostics::{Code, Diagnostic, Severity, message};
use moconv_parser::Symbol;
use moconv_project::{InputClass, Install, closest};
use moconv_rules::Version;

use crate::fault::{Fault, FaultKind};
use crate::http::{TIMEOUT_VARIABLE, shown_url};
use crate::index::{Entry, Index};
use crate::store::Store;

const VERSIONS_SHOWN: usize = 20;
const FILES_SHOWN: usize = 3;

pub(crate) fn title(entry: &Entry) -> String {
    format!("{} {}", entry.name, entry.version)
}

pub(crate) fn no_index(url: &str, fault: &Fault) -> Diagnostic {
    let error = transfer_error("the package index", &[(url.to_owned(), fault)]);
    error.help("a run without --fetch uses the libraries that are on this computer")
}

pub(crate) fn index_of_earlier_run(error: Diagnostic) -> Diagnostic {
    let help = "by the index of an earlier run, nothing is missing; there may be newer versions by now";
    Diagnostic { help: vec![help.into()], ..error.with_severity(Severity::Warning) }
}

/// `faults` has one entry for each address that was tried.
pub(crate) fn no_archive(store: &Store, entries: &[&Entry], faults: &[(String, Fault)]) -> Diagnostic {
    if let Some((_, fault)) = faults.iter().find(|(_, fault)| fault.kind == FaultKind::Local) {
        return Diagnostic::unwritable(store.folder(), &fault.reason);
    }
    let faults: Vec<(String, &Fault)> = faults.iter().map(|(url, fault)| (url.clone(), fault)).collect();
    transfer_error(&format!("the archive of {}", title(entries[0])), &faults)
        .about(entries[0].name)
        .help("nothing of it was kept; try again later, or download the library by hand and give it with -L")
}

/// The message has the most telling fault, and the help has the others.
fn transfer_error(what: &str, faults: &[(String, &Fault)]) -> Diagnostic {
    let main = faults.iter().position(|(_, fault)| fault.is_in_content()).unwrap_or(0);
    let (url, fault) = &faults[main];
    let (code, verb) =
        if fault.is_in_content() { (Code::BadDownload, "use") } else { (Code::DownloadFailed, "download") };
    let mut error = Diagnostic::new(code, format!("cannot {verb} {what} from {}: {}", shown_url(url), fault.reason));
    for (_, (url, other)) in faults.iter().enumerate().filter(|&(number, _)| number != main) {
        error = error.help(format!("also tried {}: {}", shown_url(url), other.reason));
    }
    match fault.kind {
        FaultKind::Stalled => error.help(format!("to wait longer, set `{TIMEOUT_VARIABLE}` to a number of seconds")),
        FaultKind::Passing => error.help("if you reach the internet through a proxy, set `HTTPS_PROXY` to its address"),
        _ => error,
    }
}

pub(crate) fn not_in_index(index: &Index, name: Symbol, version: Option<&Version>, is_error: bool) -> Diagnostic {
    let entries = index.entries(name);
    let (lack, help) = match version.filter(|_| !entries.is_empty()) {
        Some(version) => (format!("version {version} of {name}"), Some(known_versions(entries))),
        None => {
            (format!("library {name}"), closest(name.as_str(), index.names()).map(|it| format!("did you mean {it}?")))
        }
    };
    let mut diagnostic = Diagnostic::new(Code::NotInIndex, format!("the package index has no {lack}")).about(name);
    diagnostic.help.extend(help.map(Into::into));
    diagnostic.with_severity(if is_error { Severity::Error } else { Severity::Note })
}

fn known_versions(entries: &[Entry]) -> String {
    let shown = &entries[entries.len().saturating_sub(VERSIONS_SHOWN)..];
    let keys: Vec<&str> = shown.iter().rev().map(|entry| &*entry.key).collect();
    let more = if shown.len() < entries.len() { ", and older ones" } else { "" };
    format!("it has {}{more}", keys.join(", "))
}

pub(crate) fn used_not_in_index(user: &Install, name: Symbol) -> Diagnostic {
    let message = format!("the package index has no library {name}, which {} uses", user.name);
    Diagnostic::new(Code::NotInIndex, message).about(name).with_severity(Severity::Note)
}

/// `None` if the entry is what was asked for.
pub(crate) fn stands_in(entry: &Entry, wanted: &Version) -> Option<Diagnostic> {
    let message = format!("the package index has no version {wanted} of {}; {} stands in", entry.name, entry.version);
    let note = Diagnostic::new(Code::NotInIndex, message).about(entry.name).with_severity(Severity::Note);
    (entry.version != *wanted && entry.key != wanted.as_str()).then_some(note)
}

pub(crate) fn among_inputs(input: &InputClass) -> Diagnostic {
    let InputClass { name, place, .. } = input;
    let message =
        message![format!("a newer {name} is not fetched, because {name} is among the inputs, in `"), place, "`"];
    Diagnostic::new(Code::LeftOut, message)
        .about(name)
        .help("if that is only a copy of the library, leave it out with --exclude")
}

pub(crate) fn states_other_version(entry: &Entry, stated: &Version) -> Diagnostic {
    let message = format!("the annotation of {} says that it is version {stated}", title(entry));
    let warning = Diagnostic::new(Code::BadDownload, message).about(entry.name).with_severity(Severity::Warning);
    warning.help("moconv goes by the annotation")
}

pub(crate) fn files_left_out(entry: &Entry, files: &[&str]) -> Option<Diagnostic> {
    let mut listed = files.iter().take(FILES_SHOWN).map(|file| format!("`{file}`")).collect::<Vec<_>>().join(", ");
    if files.len() > FILES_SHOWN {
        listed += &format!(" and {} more", files.len() - FILES_SHOWN);
    }
    let message = format!("links, and files whose names cannot be stored here, are left out of {}", title(entry));
    let warning = Diagnostic::new(Code::BadDownload, format!("{message}: {listed}")).about(entry.name);
    (!files.is_empty()).then(|| warning.with_severity(Severity::Warning))
}
