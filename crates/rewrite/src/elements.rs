//! Adds, removes and splits whole elements of a class. Comments inside removed code are kept.

use moconv_parser::ast::{self, ImportForm};
use moconv_parser::{NodeId, TextRange};

use crate::buffer::EditBuffer;

/// Turns `import A = B.C;` into `import B.C;`.
pub(crate) fn remove_alias(buffer: &mut EditBuffer<'_>, import: NodeId) {
    if let Some(import) = buffer.node(import).cast::<ast::Import<'_>>()
        && let ImportForm::Single { alias: Some(alias) } = import.form()
        && let Some(name) = import.name()
    {
        let range = TextRange::new(buffer.range(alias.id()).start(), buffer.range(name.id()).start());
        buffer.replace(range, buffer.layout.kept_comments(range));
    }
}

/// Removes an element together with its semicolon.
pub(crate) fn remove(buffer: &mut EditBuffer<'_>, element: NodeId) {
    let range = buffer.range(element);
    buffer.remove_code(range.cover_offset(buffer.layout.past_semicolon(range)));
}

/// Adds an element after `previous`. `text` has no semicolon.
pub(crate) fn add_after(buffer: &mut EditBuffer<'_>, previous: NodeId, text: &str) {
    let layout = buffer.layout;
    let previous = buffer.range(previous);
    let mut offset = layout.past_semicolon(previous);
    if layout.lines().starts_line(previous.start()) {
        // The new element gets a line of its own, so a comment at the end of this line stays with `previous`.
        offset = layout.past_line_comment(offset);
    }
    buffer.insert(offset, format!("{}{text};", layout.gap_like(previous)));
}

/// Makes `declaration` start a clause of its own: `parameter A[2] a, b` becomes `parameter A[2] a; parameter B[2] b`.
pub(crate) fn split_clause(buffer: &mut EditBuffer<'_>, declaration: NodeId, type_name: &str) {
    let Some(clause) = buffer.node(declaration).cast().and_then(ast::Declaration::clause) else { return };
    let Some(previous) = clause.declarations().take_while(|other| other.id() != declaration).last() else { return };
    let between = TextRange::new(buffer.range(previous.id()).end(), buffer.range(declaration).start());

    // The `constrainedby` clause stands after the last declaration, so the first of the two clauses needs a copy.
    let mut text = String::new();
    if let Some(constraint) = clause.constraint() {
        text.push(' ');
        text += &buffer.edited_text(buffer.range(constraint.id()));
    }
    text.push(';');
    let comments = buffer.layout.kept_comments(between);
    if comments.is_empty() {
        text += &buffer.layout.gap_like(buffer.range(clause.id()));
    } else {
        text.push(' ');
        text += &comments;
    }
    text += &prefixes(buffer, clause);
    text += type_name;
    if let Some(subscripts) = clause.subscripts() {
        text += &buffer.edited_text(buffer.range(subscripts.id()));
    }
    text.push(' ');
    buffer.replace(between, text);
}

/// The keywords before the type of a clause, each followed by a blank.
fn prefixes(buffer: &EditBuffer<'_>, clause: ast::ComponentClause<'_>) -> String {
    let Some(type_name) = clause.type_name() else { return String::new() };
    let range = TextRange::new(buffer.range(clause.id()).start(), buffer.range(type_name.id()).start());
    let keywords = buffer.layout.tokens(range).filter(|token| !token.kind.is_trivia());
    keywords.map(|keyword| format!("{} ", &buffer.layout.text[keyword.range])).collect()
}

#[cfg(test)]
mod tests;
