//! Converts the modifiers of one declaration or extends clause, or the named arguments of one call.
//!
//! The terms of this module, on the example `Plant p(pump(k=1), pump.motor.J=2)`:
//!
//! - An *entry* is one identifier in the name of a modifier. Here they are `pump`, `k`, `pump`, `motor` and `J`.
//! - A *level* is one modified class with the entries below it, however they are nested or dotted. Here the levels are
//!   `Plant`, the class of `pump`, and the class of `pump.motor`. Each level has the rules of its class.
//! - An *inner modifier* is one that a modifier here would override, such as `Pump pump(k=3)` inside `Plant`.
//!
//! Outer levels are converted first. Each entry is converted by at most one kind of rule: `convertClassIf` takes
//! precedence, then `convertModifiers`, then `convertElement`, and then `convertMessage`.

// Reading a modification.
mod entry;
mod level;
mod progress;

// `convertElement`.
mod rename;

// `convertModifiers`, in the order of its steps.
mod cardinality;
mod equations;
mod matching;
mod new_modifier;
mod placeholders;
mod placement;
mod replace;
mod selection;

// Shared by both.
mod edits;
mod overrides;
mod refusal;

use moconv_parser::ast;
use moconv_resolve::Modification;

use self::level::Level;
use self::progress::Progress;
use crate::context::Context;
use crate::element_rules::{ElementRename, names_element};
use crate::messages;
use crate::output::Output;

/// `removed` is the modifier that `convertClassIf` has already removed, if there is one.
pub(crate) fn convert<'db>(
    context: &Context<'db>,
    output: &mut Output,
    modification: &Modification<'_, 'db>,
    removed: Option<ast::ArgumentHolder<'_>>,
) {
    let mut progress = Progress::new(modification);
    if let Some(removed) = removed {
        progress.consume_all_in(removed);
    }
    for level in Level::all(context, modification) {
        let has_work = !level.rules.is_empty() || level.entries().next().is_some();
        if has_work && !progress.is_consumed(&level.path) {
            convert_level(&level, &mut progress, output);
        }
    }
}

fn convert_level<'a>(level: &Level<'a, '_>, progress: &mut Progress<'a>, output: &mut Output) {
    let matches = matching::find_matches(level, progress, output);
    for entry in matches.iter().flat_map(|rule_match| rule_match.entries()) {
        progress.consume(entry);
    }
    report_messages(level, progress, output);
    overrides::report(level, output);
    rename::rename_elements(level, progress, output);
    // The renames come first, so that these rules see which new names the model already sets.
    replace::apply_matches(level, progress, output, &matches);
}

/// Reports `convertMessage` and unsupported rules for the entries that no other rule converts.
fn report_messages<'a>(level: &Level<'a, '_>, progress: &Progress<'a>, output: &mut Output) {
    for entry in level.entries().filter(|&entry| progress.is_open(level, entry)) {
        let path = level.path_to(entry);
        if ElementRename::longest(level.all_rules(), |old| *old.names == *path).is_some() {
            continue;
        }
        for rule in level.all_rules().filter(|rule| names_element(rule, path)) {
            messages::report_rule(output, rule, entry.span());
        }
    }
}
