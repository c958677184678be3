//! Adds an entry such as `uses(…)` to the annotation of a class. The annotation is created if there is none.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, ClassPart};
use moconv_parser::{Flags, TextSize};

use crate::buffer::EditBuffer;
use crate::layout::INDENT;

pub(crate) fn add_entry(buffer: &mut EditBuffer<'_>, entry: &str) {
    let Some(class) = buffer.tree.class() else { return };
    // Modelica 2 allowed the annotation of a class to stand among its equations.
    let in_section = || class.sections().filter_map(|section| section.annotations().next()).last();
    if let Some(list) = class.annotation().or_else(in_section).and_then(ast::Annotation::argument_list) {
        add_first(buffer, list, entry);
    } else if class.is(Flags::SHORT) {
        buffer.insert(buffer.range(class.id()).end(), format!(" annotation({entry})"));
    } else {
        create_before_end(buffer, class, entry);
    }
}

fn add_first(buffer: &mut EditBuffer<'_>, list: ast::ArgumentList<'_>, entry: &str) {
    match list.arguments().next() {
        Some(first) => buffer.insert(buffer.range(first.id()).start(), format!("{entry}, ")),
        None => buffer.insert(buffer.range(list.id()).end() - TextSize::of(')'), entry.to_owned()),
    }
}

fn create_before_end(buffer: &mut EditBuffer<'_>, class: ast::Class<'_>, entry: &str) {
    let lines = buffer.layout.lines();
    let tokens = buffer.layout.tokens(buffer.range(class.id()));
    let Some(keyword) = tokens.filter(|token| token.kind == TokenKind::End).last() else { return };
    let end = keyword.range.start();
    if !lines.starts_line(end) {
        buffer.insert(end, format!("annotation({entry}); "));
        return;
    }
    let indentation = match class.parts().find(is_element).map(|element| buffer.range(element.id()).start()) {
        Some(element) if lines.starts_line(element) => lines.indentation(element).to_owned(),
        _ => format!("{}{INDENT}", lines.indentation(end)),
    };
    buffer.insert(lines.line_start(end), format!("{indentation}annotation({entry});{}", lines.line_break(end)));
}

fn is_element(part: &ClassPart<'_>) -> bool {
    matches!(part, ClassPart::Components(_) | ClassPart::Extends(_) | ClassPart::Import(_) | ClassPart::NestedClass(_))
}

#[cfg(test)]
mod tests;
