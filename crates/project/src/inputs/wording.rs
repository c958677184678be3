//! What the search for inputs tells the user.

use std::path::Path;

use moconv_diagnostics::{Code, Diagnostic, Message, message};
use moconv_files::Entry;

use crate::options::Options;

const WHAT_TO_GIVE: &str = "give a .mo file, a package, or a folder that holds some";

pub(super) fn no_models(options: &Options) -> Diagnostic {
    let paths = &options.paths;
    let quoted =
        paths.iter().enumerate().map(|(index, path)| message![if index == 0 { "`" } else { ", `" }, path, "`"]);
    let message = message!["there is no Modelica file in ", quoted.collect::<Message>()];
    let error = Diagnostic::new(Code::Usage, message).help(WHAT_TO_GIVE);
    if options.excludes.is_empty() {
        return error;
    }
    let patterns: Vec<&str> = options.excludes.iter().map(|exclude| &*exclude.pattern).collect();
    error.help(format!("these patterns are excluded: {}", patterns.join(", ")))
}

pub(super) fn not_modelica(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::Usage, message!["`", path, "` is not a Modelica file"]).help(WHAT_TO_GIVE)
}

pub(super) fn hidden_input(path: &Path) -> Diagnostic {
    let message = message!["`", path, "` is hidden inside another input, and moconv writes nothing there"];
    Diagnostic::new(Code::Usage, message).help("convert it in a run of its own")
}

pub(super) fn copy_left_out(folder: &Path) -> Diagnostic {
    Diagnostic::new(Code::LeftOut, message!["`", folder, "` is left out, because it is a copy that --out has made"])
        .help("if you work on it now, give its path too, or remove the file `.moconv/copy` in it")
}

pub(super) fn installed_left_out(place: &Path) -> Diagnostic {
    Diagnostic::new(Code::LeftOut, message!["`", place, "` is left out, because it is on the library path"])
        .help("if it holds your own models, give its path too")
}

pub(super) fn ignored_by_git(path: &Path) -> Diagnostic {
    Diagnostic::new(Code::LeftOut, message!["`", path, "` is left out, because git ignores it"])
        .help("if it is your own work, give its path too")
}

pub(super) fn library_link_left_out(link: &Path, target: &Path) -> Diagnostic {
    let message = message!["`", link, "` is left out, because it leads to `", target, "` on the library path"];
    Diagnostic::new(Code::LeftOut, message).help("if it holds your own models, give its real path too")
}

pub(super) fn broken_link(link: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::new(Code::Unreadable, message!["cannot follow the link `", link, format!("`: {error}")])
        .help("restore its target, or remove the link")
}

pub(super) fn same_but_for_case(folder: &Path, first: &Entry, second: &Entry) -> Diagnostic {
    let [first, second] = [first, second].map(|entry| folder.join(&entry.name));
    Diagnostic::new(Code::LetterCase, message!["`", &first, "` and `", &second, "` differ only in letter case"])
        .help("a checkout on Windows or macOS has only one of them; rename or remove the other")
}
