//! The symbols of a document, and the search for a symbol in the workspace.

use std::path::Path;
use std::sync::Arc;

use gen_lsp_types::{
    BaseSymbolInformation, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation,
    SymbolKind, WorkspaceSymbolParams,
};
use moconv_ide::{FileSymbol, Kind, file_symbols};
use moconv_parser::{NamePath, Restriction, TextRange};
use moconv_source::{parse, stored_text};
use rustc_hash::FxHashMap;

use crate::client::{Reply, cancelled};
use crate::positions::Lines;
use crate::server::Context;

/// An editor asks again after each letter, so only the best matches are needed.
const MAX_FOUND_SYMBOLS: usize = 500;

pub(crate) fn of_document(context: Context<'_>, params: DocumentSymbolParams) -> Reply<DocumentSymbolResponse> {
    let (workspace, uri) = (context.workspace, params.text_document.uri);
    let served = workspace.serve_uri(&uri);
    let db = workspace.analyses[served.analysis].check.db();
    let text = stored_text(db, &served.path);
    let symbols = file_symbols(parse(db, text), text.source(db));
    let lines = workspace.lines(served.analysis, &served.path);
    if context.client.capabilities.nested_symbols {
        return Ok(nested(symbols, &lines).into());
    }
    let mut flat = Vec::new();
    visit(&symbols, &NamePath::default(), &mut |symbol, container| {
        let location = Location::new(uri.clone(), lines.range(symbol.range));
        flat.push(information(&container.child(symbol.name), symbol.kind, location));
    });
    Ok(flat.into())
}

fn nested(symbols: Vec<FileSymbol>, lines: &Lines<'_>) -> Vec<DocumentSymbol> {
    let translate = |symbol: FileSymbol| {
        let (range, name_range) = (lines.range(symbol.range), lines.range(symbol.name_range));
        let detail = Some(symbol.detail).filter(|detail| !detail.is_empty());
        let children = Some(nested(symbol.children, lines));
        DocumentSymbol::new(
            symbol.name.to_string(),
            detail,
            symbol_kind(symbol.kind),
            None,
            None,
            range,
            name_range,
            children,
        )
    };
    symbols.into_iter().map(translate).collect()
}

/// Calls `visitor` with each symbol, and the full name of the class that holds it.
fn visit(symbols: &[FileSymbol], container: &NamePath, visitor: &mut impl FnMut(&FileSymbol, &NamePath)) {
    for symbol in symbols {
        visitor(symbol, container);
        if !symbol.children.is_empty() {
            visit(&symbol.children, &container.child(symbol.name), visitor);
        }
    }
}

struct Found {
    /// The best match has the lowest.
    rank: (u8, bool, usize),
    name: NamePath,
    kind: Kind,
    path: Arc<Path>,
    range: TextRange,
}

pub(crate) fn of_workspace(context: Context<'_>, params: WorkspaceSymbolParams) -> Reply<Vec<SymbolInformation>> {
    let Context { workspace, cancellation, .. } = context;
    workspace.prepare_all();
    let query = params.query.trim().to_ascii_lowercase();
    let (qualifier, word) = query.rsplit_once('.').unwrap_or(("", &query));
    let mut found: Vec<(usize, Found)> = Vec::new();
    for (position, analysis) in workspace.analyses.iter().enumerate() {
        let by_file = analysis.check.map_models(
            |_| !cancellation.is_requested(),
            |db, text, classes| {
                let package = classes.first().map(|class| class.path(db).parent().into()).unwrap_or_default();
                let mut found = Vec::new();
                visit(&file_symbols(parse(db, text), text.source(db)), &package, &mut |symbol, container| {
                    let name = symbol.name.as_str();
                    if let Some(distance) = distance(word, name)
                        && (qualifier.is_empty() || has_letters_of(qualifier, &container.to_string()))
                    {
                        let (kind, range) = (symbol.kind, symbol.name_range);
                        let rank = (distance, !kind.is_class(), name.len());
                        found.push(Found {
                            rank,
                            name: container.child(symbol.name),
                            kind,
                            path: text.path(db).clone(),
                            range,
                        });
                    }
                });
                found
            },
        );
        found.extend(by_file.into_iter().flatten().map(|it| (position, it)));
    }
    if cancellation.is_requested() {
        return Err(cancelled());
    }
    found.sort_by_key(|(_, it)| it.rank);
    // Two analyses can have the same files.
    let mut files = FxHashMap::default();
    let translate = |(position, it): (usize, Found)| {
        let (analysis, uri, lines) = files
            .entry(it.path.clone())
            .or_insert_with(|| (position, workspace.uri(&it.path), workspace.lines(position, &it.path)));
        (*analysis == position)
            .then(|| information(&it.name, it.kind, Location::new(uri.clone(), lines.range(it.range))))
    };
    Ok(found.into_iter().filter_map(translate).take(MAX_FOUND_SYMBOLS).collect())
}

/// How well a name matches a query in lower case: wholly, at its start, somewhere, or with gaps.
fn distance(query: &str, name: &str) -> Option<u8> {
    let name = has_letters_of(query, name).then(|| name.to_ascii_lowercase())?;
    Some(u8::from(name != query) + u8::from(!name.starts_with(query)) + u8::from(!name.contains(query)))
}

fn has_letters_of(query: &str, name: &str) -> bool {
    let mut letters = name.bytes();
    query.bytes().all(|wanted| letters.any(|letter| letter.to_ascii_lowercase() == wanted))
}

fn information(name: &NamePath, kind: Kind, location: Location) -> SymbolInformation {
    let container_name = Some(NamePath::from(name.parent()).to_string()).filter(|name| !name.is_empty());
    SymbolInformation::new(
        None,
        location,
        BaseSymbolInformation::new(name.leaf().to_string(), symbol_kind(kind), None, container_name),
    )
}

fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Class(Restriction::Package) => SymbolKind::Package,
        Kind::Class(Restriction::Function | Restriction::Operator) => SymbolKind::Function,
        Kind::Class(Restriction::Connector) => SymbolKind::Interface,
        Kind::Class(Restriction::Record) => SymbolKind::Struct,
        Kind::Class(_) => SymbolKind::Class,
        Kind::Enumeration => SymbolKind::Enum,
        Kind::EnumerationLiteral => SymbolKind::EnumMember,
        Kind::Constant => SymbolKind::Constant,
        Kind::Parameter => SymbolKind::Property,
        Kind::Variable | Kind::BuiltIn => SymbolKind::Variable,
    }
}
