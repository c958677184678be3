//! Turns descriptions, annotations and imports into UML comments.

use moconv_lexer::{compact, quote};
use moconv_parser::ast;

use super::builder::ClassBuilder;
use crate::uml::{Element, StableId};

fn new_comment(owner: StableId, id: StableId, body: String) -> Element<'static> {
    Element::new("ownedComment", "Comment", id).with("annotatedElement", owner).with_value("body", body)
}

/// Gives an element the comments for its description and its annotation.
pub(super) fn add_comments(
    builder: &mut ClassBuilder<'_>,
    element: &mut Element<'static>,
    description: Option<ast::Description<'_>>,
    annotation: Option<ast::Annotation<'_>>,
) {
    let owner = element.exported_id();
    if let Some(description) = description {
        element.add_child(description_comment(builder, description, owner));
    }
    if let Some(annotation) = annotation
        && !builder.is_interface()
    {
        element.add_child(annotation_comment(builder, annotation, owner));
    }
}

/// A plain comment with the value of the strings. It gets a stereotype only if the value does not tell how the strings
/// are written, as with `"a" + "b"`.
pub(super) fn description_comment(
    builder: &ClassBuilder<'_>,
    description: ast::Description<'_>,
    owner: StableId,
) -> Element<'static> {
    let value = builder.text.tree.description_text(description, builder.text.source);
    let spelling = builder.text.code(description.id());
    let is_plain = quote(&value) == spelling;
    let mut comment = new_comment(owner, owner.child("\"\""), value);
    if !is_plain {
        comment = comment.with_stereotype("ModelicaDescription");
        comment.set_tag("spelling", spelling);
    }
    comment
}

/// The body holds the entries, without the keyword and the parentheses.
pub(super) fn annotation_comment(
    builder: &mut ClassBuilder<'_>,
    annotation: ast::Annotation<'_>,
    owner: StableId,
) -> Element<'static> {
    let text = builder.text;
    // The margin is that of the keyword's line, so that entries on lines of their own stay indented.
    let keyword = text.range(annotation.id()).start();
    let entries = text.span(annotation.arguments().map(ast::Argument::id));
    let body = entries.map(|range| text.code_relative_to(range, keyword)).unwrap_or_default();
    new_comment(owner, builder.unique(owner.child("annotation()")), body).with_stereotype("ModelicaAnnotation")
}

/// Adds an annotation of the class itself as a member.
pub(super) fn add_class_annotation(builder: &mut ClassBuilder<'_>, annotation: ast::Annotation<'_>) {
    let comment = annotation_comment(builder, annotation, builder.id);
    builder.add_member(comment);
}

pub(super) fn add_import(builder: &mut ClassBuilder<'_>, import: ast::Import<'_>) {
    let code = builder.text.code(import.id());
    let id = builder.member_id(&compact(&code));
    builder.add_member(new_comment(builder.id, id, code).with_stereotype("ModelicaImport"));
}
