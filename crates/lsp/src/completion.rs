//! Completion of classes, components and modifiers.

use gen_lsp_types::{CompletionItem, CompletionItemKind, TextDocumentPositionParams, TextEdit};
use moconv_ide::{Completion, Kind};
use moconv_parser::Restriction;

use crate::client::Reply;
use crate::navigation::details;
use crate::server::Context;

/// The list is complete, so the editor filters it while the user goes on typing.
pub(crate) fn complete(context: Context<'_>, at: TextDocumentPositionParams) -> Reply<Vec<CompletionItem>> {
    let workspace = context.workspace;
    let served = workspace.serve_uri(&at.text_document.uri);
    let found = workspace.model(&served).and_then(|model| model.completions(workspace.offset(&served, at.position)));
    let Some(completions) = found else { return Ok(Vec::new()) };
    let range = workspace.lines(served.analysis, &served.path).range(completions.typed);
    let item = |(position, Completion { name, description }): (usize, Completion)| CompletionItem {
        label: name.to_string(),
        kind: Some(item_kind(description.kind)),
        documentation: Some(details(&description)).filter(|text| !text.is_empty()).map(Into::into),
        detail: Some(description.heading),
        sort_text: Some(format!("{position:06}")),
        text_edit: Some(TextEdit::new(range, name.to_string()).into()),
        ..CompletionItem::default()
    };
    Ok(completions.items.into_iter().enumerate().map(item).collect())
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Class(Restriction::Package) => CompletionItemKind::Module,
        Kind::Class(Restriction::Function | Restriction::Operator) => CompletionItemKind::Function,
        Kind::Class(Restriction::Connector) => CompletionItemKind::Interface,
        Kind::Class(Restriction::Record) => CompletionItemKind::Struct,
        Kind::Class(_) => CompletionItemKind::Class,
        Kind::Enumeration => CompletionItemKind::Enum,
        Kind::EnumerationLiteral => CompletionItemKind::EnumMember,
        Kind::Constant => CompletionItemKind::Constant,
        Kind::Parameter => CompletionItemKind::Property,
        Kind::Variable => CompletionItemKind::Variable,
        Kind::BuiltIn => CompletionItemKind::Keyword,
    }
}
