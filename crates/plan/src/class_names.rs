//! Applies `convertClass` to a name. Afterwards the name denotes the same thing in the new version of the library.

use moconv_parser::NamePath;
use moconv_resolve::{MentionKind, Reference, Role, Written};

use crate::change::ChangeKind;
use crate::class_rules::last_moved;
use crate::context::Context;
use crate::output::Output;
use crate::spelling::{in_full, qualified, respell};
use crate::written_name::NewPrefix;

/// Returns how many identifiers at the start of the name it has converted. No other rule applies to those.
pub(crate) fn convert<'db>(context: &Context<'db>, output: &mut Output, reference: &Reference<'_, 'db>) -> usize {
    let Some(moved) = last_moved(context, reference, reference.path.len()) else {
        qualify_if_hidden(context, output, reference);
        return 0;
    };
    output.report_any_conflict(reference.written.span(0, moved.index), moved.rule, moved.class.rules);
    let converted = moved.index + 1;
    let is_in_string = reference.role == Role::Mention;
    // A link cannot lead to a predefined type. It stays, and verification reports it as dead.
    if is_in_string && context.is_predefined(moved.target.head()) {
        return converted;
    }
    let mut spelling = respell(context, reference, moved.index, moved.class.owner, moved.target);
    if reference.resolved.is_shadowed && spelling.path.head() == reference.path.head() {
        spelling = in_full(context, reference, moved.target);
    }
    let prefix = NewPrefix { last: moved.index, spelling, rule: Some(moved.rule) };
    if is_in_string {
        prefix.write(output, reference, ChangeKind::Link);
    } else {
        prefix.write(output, reference, ChangeKind::ClassName);
        record_library_of(context, output, moved.target);
    }
    converted
}

/// If a rule moves a class to `target` in another library, records that the model now uses that library.
pub(crate) fn record_library_of(context: &Context<'_>, output: &mut Output, target: &NamePath) {
    let library = target.head();
    if library != context.old_library.library && !context.is_predefined(library) {
        output.use_library(library);
    }
}

/// Writes a name in full if an inherited element gets the name of its first identifier, and would then hide it.
fn qualify_if_hidden<'db>(context: &Context<'db>, output: &mut Output, reference: &Reference<'_, 'db>) {
    // Of the names in strings, only a link can be written in full. A macro such as `%gain` cannot.
    let must_stay = matches!(reference.written, Written::Text(mention) if mention.kind != MentionKind::Link);
    if !reference.resolved.is_shadowed || must_stay {
        return;
    }
    let spelling = qualified(context, reference.resolved.found_via, reference.path.head());
    NewPrefix { last: 0, spelling, rule: None }.write(output, reference, ChangeKind::Qualified);
}

#[cfg(test)]
mod tests;
