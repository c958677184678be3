//! Go to definition, hover, and find references.

use std::path::Path;
use std::sync::Arc;

use gen_lsp_types::{
    Hover, Location, MarkupContent, MarkupKind, MessageType, ReferenceParams, TextDocumentPositionParams,
};
use moconv_ide::{Description, FoundReferences, ModelFile, NameAt};
use moconv_parser::{Symbol, has_identifier};
use rustc_hash::FxHashSet;

use crate::client::{Reply, cancelled};
use crate::server::Context;
use crate::workspace::{Served, Workspace};

/// The name at a position, with the file that holds it.
pub(crate) fn name_at(workspace: &mut Workspace, at: &TextDocumentPositionParams) -> Option<(Served, NameAt)> {
    let served = workspace.serve_uri(&at.text_document.uri);
    let name = workspace.model(&served)?.name_at(workspace.offset(&served, at.position))?;
    Some((served, name))
}

pub(crate) fn definition(context: Context<'_>, at: TextDocumentPositionParams) -> Reply<Option<Location>> {
    let Some((served, NameAt { definition: Some(place), .. })) = name_at(context.workspace, &at) else {
        return Ok(None);
    };
    let location = context.workspace.location(served.analysis, &place);
    if location.is_none() {
        let path = context.workspace.show(&place.path);
        context
            .client
            .show(MessageType::Info, format!("The definition is in `{path}`. Unpack the archive to open it."));
    }
    Ok(location)
}

pub(crate) fn hover(context: Context<'_>, at: TextDocumentPositionParams) -> Reply<Option<Hover>> {
    let Some((served, NameAt { range, description: Some(description), .. })) = name_at(context.workspace, &at) else {
        return Ok(None);
    };
    let contents = if context.client.capabilities.hover_in_markdown {
        MarkupContent { kind: MarkupKind::Markdown, value: as_markdown(&description) }
    } else {
        MarkupContent {
            kind: MarkupKind::PlainText,
            value: format!("{}\n{}", description.heading, details(&description)),
        }
    };
    let range = context.workspace.lines(served.analysis, &served.path).range(range);
    Ok(Some(Hover { contents: contents.into(), range: Some(range) }))
}

fn facts(description: &Description) -> impl Iterator<Item = (&'static str, String)> {
    let Description { unit, default, value, start, owner, .. } = description.clone();
    let facts = [
        ("Unit", unit),
        ("Default", default),
        ("Value here", value),
        ("Start", start),
        ("Declared in", owner.map(|it| it.to_string())),
    ];
    facts.into_iter().filter_map(|(label, value)| Some((label, value?)))
}

/// All but the heading, as plain text.
pub(crate) fn details(description: &Description) -> String {
    let text = Some(description.text.clone()).filter(|text| !text.is_empty());
    Vec::from_iter(text.into_iter().chain(facts(description).map(|(label, value)| format!("{label}: {value}"))))
        .join("\n")
}

fn as_markdown(description: &Description) -> String {
    let escaped = |character| "\\`*_[]<>#&~|".contains(character).then_some('\\').into_iter().chain([character]);
    let facts = facts(description).map(|(label, value)| format!("- {label}: `{}`\n", value.replace('`', "'")));
    let heading = format!("```modelica\n{}\n```", description.heading);
    let blocks: [String; 3] = [heading, description.text.chars().flat_map(escaped).collect(), facts.collect()];
    Vec::from_iter(blocks.iter().map(|block| block.trim_end()).filter(|block| !block.is_empty())).join("\n\n")
}

/// Searches the models of the workspace, and the file of the request. It does not search the libraries.
pub(crate) fn references(context: Context<'_>, params: ReferenceParams) -> Reply<Option<Vec<Location>>> {
    let Context { workspace, cancellation, .. } = context;
    let Some((served, name)) = name_at(workspace, &params.text_document_position_params) else { return Ok(None) };
    let Some(declaration) = &name.declaration else { return Ok(None) };
    let with_declaration = params.context.include_declaration;
    workspace.prepare_all();

    let mut found: Vec<(usize, Arc<Path>, FoundReferences)> = Vec::new();
    let mut names: Vec<Symbol> = vec![name.declared_name];
    // The first round shows under which other names the declaration is imported. A second one searches for those.
    for _ in 0..2 {
        let search = |file: ModelFile<'_>| file.references(declaration, &names, with_declaration);
        let may_have =
            |text: &str| !cancellation.is_requested() && names.iter().any(|&name| has_identifier(text, name));
        // A loop variable is used in its own file only.
        for (position, analysis) in workspace.analyses.iter().enumerate().filter(|_| name.full_name.is_some()) {
            found.extend(analysis.check.map_models(may_have, |db, text, classes| {
                (position, text.path(db).clone(), search(ModelFile::new(db, text, classes)))
            }));
        }
        for path in [served.path.as_path(), &declaration.path] {
            let file = Served { analysis: served.analysis, path: path.to_owned(), is_checked: false };
            found.extend(workspace.model(&file).map(|model| (served.analysis, path.into(), search(model))));
        }
        let aliases = found.iter().flat_map(|(_, _, it)| &it.aliases).filter(|alias| !names.contains(alias));
        names = Vec::from_iter(FxHashSet::from_iter(aliases.copied()));
        if names.is_empty() {
            break;
        }
    }
    if cancellation.is_requested() {
        return Err(cancelled());
    }

    let mut locations = Vec::new();
    for (analysis, path, in_file) in found.iter().filter(|(_, _, it)| !it.ranges.is_empty()) {
        if path == &declaration.path && !workspace.can_be_opened(path) {
            continue;
        }
        let (uri, lines) = (workspace.uri(path), workspace.lines(*analysis, path));
        locations.extend(in_file.ranges.iter().map(|&range| Location::new(uri.clone(), lines.range(range))));
    }
    locations.sort_by(|a, b| (a.uri.as_ref(), a.range.start).cmp(&(b.uri.as_ref(), b.range.start)));
    locations.dedup();
    Ok(Some(locations))
}
