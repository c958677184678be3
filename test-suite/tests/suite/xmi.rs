//! Makes, reads and edits the XMI files of the SysML tests. An export has one element on each line.

use regex::Regex;

use crate::folders::{in_repository, tree};
use crate::sandbox::Sandbox;

pub(crate) const DIALECTS: [&str; 2] = ["papyrus", "omg"];

/// A sandbox with the manual's example `Swing.mo` and its export `Swing.uml`.
pub(crate) fn exported_example() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy(in_repository("docs/example/sysml"), ".");
    sandbox.run("sysml export Swing.mo -o Swing.uml").exits(0);
    sandbox
}

/// The path and the text of each file that an import wrote to the folder `back`.
pub(crate) fn imported_text(sandbox: &Sandbox) -> String {
    let mut text = String::new();
    for (path, bytes) in tree(&sandbox.work.join("back")) {
        text += &format!("--- {path}\n{}", String::from_utf8(bytes).unwrap());
    }
    text
}

/// The ids of the elements with this name, in the order of the file.
pub(crate) fn ids_of(xmi: &str, name: &str) -> Vec<String> {
    let element = Regex::new(&format!(r#"xmi:id="(\w+)" name="{name}""#)).unwrap();
    element.captures_iter(xmi).map(|found| found[1].to_owned()).collect()
}

/// Gives every element that is named `old` the name `new`.
pub(crate) fn rename_elements(xmi: &str, old: &str, new: &str) -> String {
    xmi.replace(&format!(r#" name="{old}""#), &format!(r#" name="{new}""#))
}

/// Removes the first element with this name, and each line that refers to it.
pub(crate) fn remove_element(xmi: &str, name: &str) -> String {
    let quoted_id = format!("\"{}\"", ids_of(xmi, name)[0]);
    let lines: Vec<&str> = xmi.lines().filter(|line| !line.contains(&quoted_id)).collect();
    lines.join("\n")
}
