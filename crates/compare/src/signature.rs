//! The order of the inputs and the outputs of a function.

use moconv_parser::{Flags, Restriction, Symbol};
use moconv_resolve::{Class, Db, ElementKind, base_classes};

/// The inputs of a function, or the fields of a record, in the order of the arguments. Inherited ones come first.
pub fn inputs<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<Symbol> {
    match class.outline(db).restriction {
        Restriction::Record => {
            in_order(db, class, |flags| !flags.intersects(Flags::PROTECTED | Flags::FINAL | Flags::CONSTANT))
        }
        _ => in_order(db, class, |flags| flags.contains(Flags::INPUT)),
    }
}

/// The outputs of a function, in the order of its results.
pub fn outputs<'db>(db: &'db dyn Db, function: Class<'db>) -> Vec<Symbol> {
    in_order(db, function, |flags| flags.contains(Flags::OUTPUT))
}

fn in_order<'db>(db: &'db dyn Db, class: Class<'db>, is_wanted: impl Fn(Flags) -> bool) -> Vec<Symbol> {
    let elements = base_classes(db, class).classes.iter().rev().flat_map(|base| base.outline.elements.values());
    let mut names = Vec::new();
    for element in elements.filter(|it| matches!(it.kind, ElementKind::Component(_)) && is_wanted(it.flags)) {
        if !names.contains(&element.name) {
            names.push(element.name);
        }
    }
    names
}
