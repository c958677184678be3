//! Finds the script that the `conversion` annotation of the new version names for the old version.

use moconv_diagnostics::{Code, Diagnostic, Failure};
use moconv_project::Library;
use moconv_rules::{Script, Step, Version};
use moconv_source::Text;

use crate::versions::Versions;

const GIVE_SCRIPT: &str = "give the script with --script";

/// Fails unless at most one script lies between the versions. If there is none, the result is an empty script.
pub(super) fn published_script(versions: &Versions) -> Result<Script, Failure> {
    let db = &versions.new.db;
    let name = versions.new.name();
    let Some(old_version) = versions.old.install.version() else {
        let error = Diagnostic::new(Code::NoVersion, format!("the old {name} has no `version` annotation"));
        return Err(error.help(GIVE_SCRIPT).into());
    };
    let library = Library::new(db, vec![versions.new.install.clone()], None)?;
    let Some(route) = route_from(&library, old_version) else {
        let error = library.no_path(format!("the new {name} has no conversion from version {old_version}"));
        return Err(error.help(GIVE_SCRIPT).into());
    };
    match library.load_steps(db, &route)?.as_slice() {
        [] => Ok(Script::new(db, Text::generated(db, versions.new.install.file, String::new()), None)),
        [step] => Ok(step.script),
        steps => {
            let message = format!("{} scripts lie between these versions, and only one can be verified", steps.len());
            Err(Diagnostic::new(Code::Usage, message).help("give two versions with one script between them").into())
        }
    }
}

/// A maintenance release may be newer than every version that the annotation lists. It then takes the route of the
/// newest listed version of its series.
fn route_from<'l>(library: &'l Library, version: &Version) -> Option<Vec<&'l Step>> {
    if let Some(route) = library.route_from(version) {
        return Some(route);
    }
    let listed = library.steps.iter().map(|step| &step.from);
    library.route_from(listed.filter(|&listed| listed <= version && listed.is_same_series(version)).max()?)
}
