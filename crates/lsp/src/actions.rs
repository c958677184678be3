//! Quick fixes for the diagnostics at the cursor, and "fix all" for a file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gen_lsp_types::{self as lsp, CodeAction, CodeActionKind, CodeActionParams, Command, WorkspaceEdit};
use moconv_diagnostics::{Applicability, Code, Diagnostic, Fix, OldVersion};
use moconv_driver::{CodeChange, OldCodeFix};
use moconv_parser::Symbol;
use moconv_rules::Version;
use moconv_source::Edit;

use crate::capabilities::{CONVERT_COMMAND, Capabilities, FIX_ALL_KIND};
use crate::client::{Reply, cancelled};
use crate::server::Context;
use crate::text_diff::diff;
use crate::workspace::{Served, Workspace};
use crate::workspace_edit::EditBuilder;

/// If the user selects a whole file, only this many of its diagnostics get quick fixes.
const MAX_FIXED_DIAGNOSTICS: usize = 100;
const MAX_SHOWN_CHARACTERS: usize = 70;

pub(crate) fn code_actions(context: Context<'_>, params: CodeActionParams) -> Reply<Vec<CodeAction>> {
    let Context { workspace, client, published, cancellation } = context;
    let served = workspace.serve_uri(&params.text_document.uri);
    let uri = workspace.uri(&served.path);
    let findings = published.of(&uri).map_or(&[][..], |file| &file.findings);
    let is_asked_for = |kind: &str| {
        let covers = |asked: &CodeActionKind| {
            format!("{kind}.").starts_with(&format!("{asked}.")) || *asked == CodeActionKind::Empty
        };
        params.context.only.as_ref().map(|only| only.iter().any(covers))
    };
    let is_here = |sent: &lsp::Diagnostic| sent.range.start <= params.range.end && params.range.start <= sent.range.end;
    let here: Vec<_> = findings.iter().filter(|(_, sent)| is_here(sent)).take(MAX_FIXED_DIAGNOSTICS).collect();

    let mut fixer = Fixer { workspace, capabilities: &client.capabilities, served };
    let mut actions: Vec<CodeAction> = Vec::new();
    for (finding, sent) in here.iter().filter(|_| is_asked_for("quickfix") != Some(false)) {
        if cancellation.is_requested() {
            return Err(cancelled());
        }
        for action in fixer.quick_fixes(finding)? {
            // Two diagnostics in one declaration can have the same fix.
            let known = actions.iter().position(|it| (&it.title, &it.edit) == (&action.title, &action.edit));
            let known = known.unwrap_or(actions.len());
            actions.extend(
                (known == actions.len()).then_some(CodeAction { kind: Some(CodeActionKind::QuickFix), ..action }),
            );
            actions[known].diagnostics.get_or_insert_default().push(sent.clone());
        }
    }
    // An editor asks whenever the cursor moves, so this is computed only at a diagnostic or on demand.
    if is_asked_for(FIX_ALL_KIND).unwrap_or(!here.is_empty()) {
        actions.extend(fixer.fix_all(&Vec::from_iter(findings.iter().map(|(finding, _)| finding)))?);
    }
    Ok(actions)
}

struct Fixer<'a> {
    workspace: &'a mut Workspace,
    capabilities: &'a Capabilities,
    served: Served,
}

impl Fixer<'_> {
    fn quick_fixes(&mut self, finding: &Diagnostic) -> Reply<Vec<CodeAction>> {
        let mut actions = Vec::new();
        if let Some(fix) = &finding.fix {
            let is_safe = fix.applicability == Applicability::Safe;
            actions.push(action(capitalized(&fix.title), self.edit_for(fix)?, is_safe));
        }
        let Some((old, location)) = finding.written_for.as_ref().zip(finding.location.as_ref()) else {
            return Ok(actions);
        };
        let is_in_use = finding.code == Code::OldName;
        let check = self.workspace.analyses[self.served.analysis].check_of(finding);
        for fix in check.fixes_at(&self.served.path, location.range, old) {
            let mut title = self.title(&fix);
            title
                .extend(is_in_use.then(|| format!(" (the version of {} in `uses` does not accept that)", old.library)));
            title.extend((finding.code == Code::MixedVersions).then_some(" (only if it has not been converted yet)"));
            let edit = self.edit_here(diff(self.text(), &fix.text))?;
            actions.push(action(title, edit, fix.is_safe() && !is_in_use));
        }
        if self.states_old_version(finding, old) {
            let title = "Convert the whole package".to_owned();
            let arguments = Some(vec![self.workspace.uri(&self.served.path).to_string().into()]);
            let command =
                Command { title: title.clone(), tooltip: None, command: CONVERT_COMMAND.to_owned(), arguments };
            let conversion = CodeAction {
                title,
                command: Some(command),
                is_preferred: is_in_use.then_some(true),
                ..Default::default()
            };
            actions.insert(if is_in_use { 0 } else { actions.len() }, conversion);
        }
        Ok(actions)
    }

    /// Whether a conversion would apply the rules: the `uses` annotation does not name a later version.
    fn states_old_version(&mut self, finding: &Diagnostic, old: &OldVersion) -> bool {
        let check = self.workspace.analyses[self.served.analysis].check_of(finding);
        let project = check.input_at(&self.served.path).and_then(|file| file.project);
        let library = Symbol::new(&old.library);
        check.inputs().zip(project).is_some_and(|(inputs, project)| {
            let stated = inputs.used_version(project, library);
            !inputs.projects[project].has_class(library) && stated.is_none_or(|it| *it <= Version::new(&old.version))
        })
    }

    /// The safe fixes of the file that change no other file. None of them changes a value.
    fn fix_all(&mut self, findings: &[&Diagnostic]) -> Reply<Option<CodeAction>> {
        let mut oldest: BTreeMap<&str, (Version, &OldVersion)> = BTreeMap::new();
        for old in findings.iter().filter(|it| it.code != Code::OldName).filter_map(|it| it.written_for.as_deref()) {
            let version = Version::new(&old.version);
            if oldest.get(&*old.library).is_none_or(|(known, _)| version < *known) {
                oldest.insert(&old.library, (version, old));
            }
        }
        let mut fixes: Vec<Vec<Edit>> = Vec::new();
        for (_, old) in oldest.into_values() {
            let renamed = self.workspace.analyses[self.served.analysis].check.with_safe_renames(&self.served.path, old);
            fixes.extend(renamed.map(|text| diff(self.text(), &text)));
        }
        // Each new entry of `uses` may create the annotation, so only one can be added at a time.
        let mut codes = BTreeSet::new();
        for finding in findings.iter().filter(|it| codes.insert(it.code) || it.code != Code::MissingUses) {
            let Some(Fix { applicability: Applicability::Safe, edits, .. }) = &finding.fix else { continue };
            if edits.iter().all(|edit| finding.location.as_ref().is_some_and(|own| own.path == edit.location.path)) {
                fixes.push(edits.iter().map(|edit| Edit::new(edit.location.range, &edit.text)).collect());
            }
        }

        let mut edits: Vec<Edit> = Vec::new();
        for fix in fixes {
            if fix.iter().all(|edit| edits.iter().all(|earlier| earlier.range.intersect(edit.range).is_none())) {
                edits.extend(fix);
            }
        }
        if edits.is_empty() {
            return Ok(None);
        }
        Edit::sort(&mut edits);
        let mut title = "Apply all safe fixes in this file".to_owned();
        if findings.iter().any(|finding| finding.code == Code::MixedVersions) {
            title += " (review the `mixed-versions` errors first, because they go with the last old name)";
        }
        let all = action(title, self.edit_here(edits)?, false);
        Ok(Some(CodeAction { kind: Some(CodeActionKind::new(FIX_ALL_KIND)), ..all }))
    }

    fn text(&self) -> &str {
        self.workspace.text(self.served.analysis, &self.served.path)
    }

    fn edit_here(&self, edits: Vec<Edit>) -> Reply<WorkspaceEdit> {
        let mut builder = EditBuilder::new(self.workspace, self.capabilities);
        builder.edit(&self.served.path, self.text(), edits);
        builder.finish()
    }

    fn edit_for(&self, fix: &Fix) -> Reply<WorkspaceEdit> {
        let mut by_file: BTreeMap<&Path, Vec<Edit>> = BTreeMap::new();
        for edit in &fix.edits {
            by_file.entry(&edit.location.path).or_default().push(Edit::new(edit.location.range, &edit.text));
        }
        let mut builder = EditBuilder::new(self.workspace, self.capabilities);
        for (path, edits) in by_file {
            builder.edit(path, self.workspace.text(self.served.analysis, path), edits);
        }
        builder.finish()
    }

    fn title(&self, fix: &OldCodeFix) -> String {
        let list = |changes: &[CodeChange], words: fn(&CodeChange) -> String| {
            Vec::from_iter(changes.iter().map(words)).join(", ")
        };
        let mut title = match &fix.renames[..] {
            _ if !fix.changed_values.is_empty() => {
                format!("Convert, which changes a value: {}", list(&fix.changed_values, describe))
            }
            [only] => capitalized(&describe(only)),
            [first, more @ ..] => format!("{}, and {} more", capitalized(&describe(first)), more.len()),
            [] => "Convert".to_owned(),
        };
        if !fix.skipped_values.is_empty() {
            title += &format!(", but skip this change of a value: {}", list(&fix.skipped_values, describe));
        }
        title
            .extend(fix.problems.first().map(|problem| format!(" (needs review: {})", self.workspace.render(problem))));
        title
    }
}

fn action(title: String, edit: WorkspaceEdit, is_preferred: bool) -> CodeAction {
    CodeAction { title, edit: Some(edit), is_preferred: is_preferred.then_some(true), ..CodeAction::default() }
}

fn describe(change: &CodeChange) -> String {
    let shown = |code: &str| {
        let line = Vec::from_iter(code.split_whitespace()).join(" ");
        line.char_indices().nth(MAX_SHOWN_CHARACTERS).map_or(line.clone(), |(end, _)| format!("{}…", &line[..end]))
    };
    match (shown(&change.old), shown(&change.new)) {
        (old, new) if new.is_empty() => format!("remove `{old}`"),
        (old, new) => format!("replace `{old}` with `{new}`"),
    }
}

fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
