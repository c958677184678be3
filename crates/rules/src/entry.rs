//! Reads the entries of a list, whatever their form.
//!
//! In a script or an annotation, any construct can stand where a call or a modifier is expected. A wrong entry must
//! be reported and not skipped, so the code of this crate looks at every entry through these functions.

use moconv_parser::Symbol;
use moconv_parser::ast::{Argument, ArgumentHolder, Array, Expression};

/// The name that an entry goes by: `from` in `from(…)`, and `version` in `version="1.0"`. It is empty if there is none.
pub(crate) fn entry_name(entry: Argument<'_>) -> Symbol {
    match entry {
        Argument::Modifier(modifier) => modifier.head(),
        Argument::Positional(Expression::Call(call)) => call.head(),
        Argument::Positional(Expression::Name(name)) => name.head(),
        Argument::Class(class) => class.name(),
        Argument::ForIndex(index) => index.name(),
        Argument::Positional(_) | Argument::Component(_) | Argument::Break(_) => Symbol::EMPTY,
    }
}

/// The entries in the parentheses of an entry.
pub(crate) fn inner_entries(entry: Argument<'_>) -> impl Iterator<Item = Argument<'_>> {
    entry.node().cast::<ArgumentHolder<'_>>().into_iter().flat_map(ArgumentHolder::arguments)
}

/// Everything between the braces of an array, which includes the `i in 1:n` of `{x for i in 1:n}`.
pub(crate) fn array_entries(array: Array<'_>) -> impl Iterator<Item = Argument<'_>> {
    array.node().find_all()
}
