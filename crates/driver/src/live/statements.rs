//! Divides a file into the pieces that are converted together: declarations, imports and equations.
//!
//! One old name in a declaration shows that its modifiers are old too. It says nothing about the next declaration.

use moconv_parser::{FileTree, Flags, Node, TextRange, ast};

/// The piece that holds `place`. Outside all pieces, as in the documentation of a class, it is the place itself.
pub(super) fn statement_around(file: &FileTree, place: TextRange) -> TextRange {
    let mut trees = file.classes.iter().rev().map(|class| &class.tree);
    let Some(tree) = trees.find(|tree| tree.range(tree.root().id()).contains_range(place)) else { return place };
    let holds_place = |node: &Node<'_>| tree.range(node.id()).contains_range(place);
    let mut inwards = std::iter::successors(Some(tree.root()), |node| node.children().find(holds_place));
    inwards.find(|&node| is_statement(node)).map_or(place, |node| tree.range(node.id()))
}

fn is_statement(node: Node<'_>) -> bool {
    use ast::ClassPart::{Components, Constraint, Extends, Import};
    match node.cast() {
        Some(Components(_) | Extends(_) | Import(_) | Constraint(_)) => true,
        // That is the modification in `model extends M(k=1)`, or the arguments of a call in the head of a block.
        Some(ast::ClassPart::Arguments(_)) => {
            node.parent().is_some_and(|it| it.cast::<ast::Annotation<'_>>().is_none())
        }
        _ => {
            matches!(node.cast(), Some(ast::Equation::Simple(_) | ast::Equation::Connect(_)))
                || node.cast::<ast::Class<'_>>().is_some_and(|class| class.is(Flags::SHORT))
        }
    }
}
