//! Lists what a file declares. This needs no lookup.

use moconv_parser::{ClassTree, FileTree, Symbol, TextRange, ast};

use crate::declaration::{Kind, on_one_line};

pub struct FileSymbol {
    pub name: Symbol,
    pub kind: Kind,
    /// The type of a component as it is written, or the description of a class.
    pub detail: String,
    /// The whole declaration.
    pub range: TextRange,
    pub name_range: TextRange,
    /// In the order of the text.
    pub children: Vec<FileSymbol>,
}

/// The classes at the top of a file, each with all that it holds. `file` is the tree of `text`.
pub fn file_symbols(file: &FileTree, text: &str) -> Vec<FileSymbol> {
    // A class comes after the one that encloses it, so going backwards finishes each before it is needed.
    let mut nested: Vec<Vec<FileSymbol>> = file.classes.iter().map(|_| Vec::new()).collect();
    let mut top_level = Vec::new();
    for (position, class) in file.classes.iter().enumerate().rev() {
        let symbol = class_symbol(class, text, std::mem::take(&mut nested[position]));
        class.parent.map_or(&mut top_level, |parent| &mut nested[parent.position()]).extend(symbol);
    }
    top_level.reverse();
    top_level
}

fn class_symbol(class: &ClassTree, text: &str, mut children: Vec<FileSymbol>) -> Option<FileSymbol> {
    let (tree, syntax) = (&class.tree, class.tree.class()?);
    let symbol = |ident: ast::Ident<'_>, kind, detail, range| FileSymbol {
        name: ident.name(),
        kind,
        detail,
        range,
        name_range: tree.range(ident.id()),
        children: Vec::new(),
    };
    for (clause, declaration) in syntax.declarations() {
        let type_name = on_one_line(&text[tree.range(clause.type_name()?.id())]);
        let range = tree.range(if clause.declarations().nth(1).is_some() { declaration.id() } else { clause.id() });
        children.push(symbol(declaration.ident()?, Kind::of_component(clause.flags()), type_name, range));
    }
    for literal in syntax.enumeration_literals() {
        children.push(symbol(literal.ident()?, Kind::EnumerationLiteral, String::new(), tree.range(literal.id())));
    }
    children.sort_by_key(|child| child.range.start());
    let description = syntax.description().map(|it| on_one_line(&tree.description_text(it, text))).unwrap_or_default();
    let kind = Kind::of_class(syntax.restriction(), syntax.flags());
    Some(FileSymbol { children, ..symbol(syntax.ident()?, kind, description, tree.range(syntax.id())) })
}
