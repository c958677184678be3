//! Warns where a model names a top-level class that exists several times, and no copy is the nearest.

use moconv_diagnostics::{Code, Diagnostic, message};
use moconv_project::Inputs;

use super::project_result::ProjectResults;

pub(super) fn find_ties(inputs: &Inputs, projects: &ProjectResults) -> Vec<Diagnostic> {
    let by_name = inputs.projects_by_name();
    let mut warnings = Vec::new();
    for (id, result) in projects.iter() {
        for name in &result.libraries {
            let Some(namesakes) = by_name.get(name).filter(|namesakes| namesakes.len() > 1) else { continue };
            let Some((first, second)) = inputs.nearest_and_rival(id, namesakes) else { continue };
            let [user, first, second] = [id, first, second].map(|id| inputs.projects[id].place());
            let message = message!["`", user, format!("` uses {name}, which may be `"), first, "` or `", second, "`"];
            warnings.push(
                Diagnostic::new(Code::SameName, message)
                    .about(name)
                    .help("the first is taken; if you mean the second, convert the model in a run without the first"),
            );
        }
    }
    warnings
}
