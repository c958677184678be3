//! Adds equations to a class. They go to the start of its last equation section, which is created if there is none.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, ClassPart};
use moconv_parser::{Flags, TextSize};

use crate::buffer::EditBuffer;
use crate::layout::INDENT;

/// `equations` have no semicolons.
pub(crate) fn add(buffer: &mut EditBuffer<'_>, equations: &[String]) {
    let Some(class) = buffer.tree.class() else { return };
    let layout = buffer.layout;
    let class_line = layout.lines().new_line(buffer.range(class.id()).start());
    let section = class.sections().filter(|section| !section.is_algorithm() && !section.is(Flags::INITIAL)).last();
    let gap = match section.and_then(|section| section.equations().next()) {
        Some(first) => layout.gap_like(buffer.range(first.id())),
        None => format!("{class_line}{INDENT}"),
    };
    let text: String = equations.iter().map(|equation| format!("{gap}{equation};")).collect();
    match section.and_then(|section| layout.find_token(buffer.range(section.id()).start(), TokenKind::Equation)) {
        Some(keyword) => buffer.insert(layout.past_line_comment(keyword.end()), text),
        None => buffer.insert(place_for_section(buffer, class), format!("{class_line}equation{text}")),
    }
}

/// The end of the last part of the class, apart from its annotations and its closing name.
fn place_for_section(buffer: &EditBuffer<'_>, class: ast::Class<'_>) -> TextSize {
    let closing_name = class.parts().last().map(ClassPart::id);
    let stays_last = |part: &ClassPart<'_>| matches!(part, ClassPart::Annotation(_)) || Some(part.id()) == closing_name;
    let Some(last) = class.parts().filter(|part| !stays_last(part)).last() else {
        return buffer.range(class.id()).end();
    };
    let range = buffer.range(last.id());
    let end = match last {
        ClassPart::Ident(_) | ClassPart::Arguments(_) | ClassPart::Description(_) | ClassPart::Section(_) => {
            range.end()
        }
        _ => buffer.layout.past_semicolon(range),
    };
    buffer.layout.past_line_comment(end)
}

#[cfg(test)]
mod tests;
