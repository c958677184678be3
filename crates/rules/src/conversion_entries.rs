//! Lists the entries of a class's `conversion` annotations, and undoes the irregular forms that libraries publish.
//!
//! | as published | read as |
//! | --- | --- |
//! | `conversion(conversion(from(…)))` | `conversion(from(…))` |
//! | `uses(conversion(from(…)))` | `conversion(from(…))` |
//! | `from(version="1", script="a", version="2", script="b")` | two `from` entries |
//! | `change(item=convertClass(…))` | `change(convertClass(…))` |

use moconv_parser::ast::{self, Argument, Expression, Modifier};
use moconv_parser::{NodeId, Symbol, sym};

use crate::entry::{array_entries, entry_name, inner_entries};

/// A form of the annotation whose meaning is plain, although the specification does not allow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IrregularForm {
    NestedConversion,
    ConversionInUses,
    SeveralStepsInOneEntry,
    Item,
}

/// One entry of `conversion(…)`, or one of several steps in a `from(…)`.
pub(crate) struct ConversionEntry<'t> {
    pub(crate) written: Argument<'t>,
    /// What it has in its parentheses.
    pub(crate) arguments: Vec<Argument<'t>>,
    /// Whether `written` holds other steps too.
    pub(crate) is_one_of_several: bool,
}

#[derive(Default)]
pub(crate) struct ConversionEntries<'t> {
    /// In the order of the text.
    pub(crate) entries: Vec<ConversionEntry<'t>>,
    pub(crate) irregular: Vec<(IrregularForm, NodeId)>,
}

impl<'t> ConversionEntries<'t> {
    pub(crate) fn of(class: ast::Class<'t>) -> Self {
        let mut found = Self::default();
        for annotation in class.annotation_entries() {
            match entry_name(annotation) {
                sym::conversion => found.add_all_in(annotation),
                sym::uses => {
                    for misplaced in inner_entries(annotation).filter(|&it| entry_name(it) == sym::conversion) {
                        found.irregular.push((IrregularForm::ConversionInUses, misplaced.id()));
                        found.add_all_in(misplaced);
                    }
                }
                _ => {}
            }
        }
        found
    }

    fn add_all_in(&mut self, conversion: Argument<'t>) {
        for written in inner_entries(conversion) {
            if entry_name(written) == sym::conversion {
                self.irregular.push((IrregularForm::NestedConversion, written.id()));
                self.add_all_in(written);
                continue;
            }
            let steps = split_into_steps(written);
            let is_one_of_several = steps.len() > 1;
            if is_one_of_several {
                self.irregular.push((IrregularForm::SeveralStepsInOneEntry, written.id()));
            }
            for arguments in steps {
                let entry = ConversionEntry { written, arguments, is_one_of_several };
                let first_item = entry.modifier(sym::change).and_then(|change| change.modifier(sym::item));
                self.irregular.extend(first_item.map(|item| (IrregularForm::Item, item.id())));
                self.entries.push(entry);
            }
        }
    }
}

/// A new step starts at each argument that the step so far already has.
fn split_into_steps(entry: Argument<'_>) -> Vec<Vec<Argument<'_>>> {
    let key = |argument: Argument<'_>| match entry_name(argument) {
        sym::change | sym::script => Some(sym::script),
        name @ (sym::version | sym::to) => Some(name),
        _ => None,
    };
    let mut steps = Vec::new();
    let mut step: Vec<Argument<'_>> = Vec::new();
    for argument in inner_entries(entry) {
        if key(argument).is_some() && step.iter().any(|&earlier| key(earlier) == key(argument)) {
            steps.push(std::mem::take(&mut step));
        }
        step.push(argument);
    }
    steps.push(step);
    steps
}

impl<'t> ConversionEntry<'t> {
    pub(crate) fn name(&self) -> Symbol {
        entry_name(self.written)
    }

    pub(crate) fn modifier(&self, name: Symbol) -> Option<Modifier<'t>> {
        self.arguments.iter().filter_map(|argument| argument.as_modifier()).find(|modifier| modifier.head() == name)
    }

    /// The calls of its `change`. They are written as `change={…}`, as `change=…` or as `change(…)`.
    pub(crate) fn change_calls(&self) -> Vec<Argument<'t>> {
        let Some(change) = self.modifier(sym::change) else { return Vec::new() };
        let mut calls = calls_in_value(change);
        for argument in change.arguments() {
            match argument.as_modifier() {
                Some(item) if item.head() == sym::item && item.value().is_some() => calls.extend(calls_in_value(item)),
                _ => calls.push(argument),
            }
        }
        calls
    }
}

fn calls_in_value(modifier: Modifier<'_>) -> Vec<Argument<'_>> {
    match modifier.value() {
        Some(Expression::Array(array)) => array_entries(array).collect(),
        Some(call) => vec![Argument::Positional(call)],
        None => Vec::new(),
    }
}
