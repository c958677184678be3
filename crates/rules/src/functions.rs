//! The functions that a script may call (specification, "Conversion Rules"): their names, their parameters, and the
//! [`Action`] that a call stands for.
//!
//! To add a kind of rule:
//! 1. Add a variant to [`Action`] in `rule.rs`. The compiler then names the matches that must handle it.
//! 2. Add an entry to [`FUNCTIONS`], with a function that builds that variant.
//! 3. Add the name to `CONVERSION_FUNCTIONS` in `crates/parser/src/grammar/modification.rs`. The parser needs it to
//!    tell a call from a modifier in `change(convertClass(…))`. A test here fails until the name is there.
//! 4. Apply the new variant in the crate `plan`. Until then the rule is read, and has no effect on a model.

use moconv_lexer::{compact, quote};
use moconv_parser::NamePath;

use crate::arguments::{Parameter, RuleArguments, Signature};
use crate::element_path::ElementPath;
use crate::modifiers::ModifierRule;
use crate::rule::Action;

pub(crate) struct Function {
    /// The first parameter must be [`OLD_CLASS`].
    pub(crate) signature: Signature,
    /// Builds the action of one rule. Strings without a known meaning give [`Action::Unsupported`] and not an error,
    /// so that the other rules of a published script can still be used.
    pub(crate) action: fn(RuleArguments<'_>) -> Action,
}

pub(crate) const FUNCTIONS: &[Function] = &[
    Function {
        signature: Signature { name: "convertClass", required: &[OLD_CLASS, NEW_CLASS], optional: &[] },
        action: convert_class,
    },
    Function {
        signature: Signature {
            name: "convertClassIf",
            required: &[OLD_CLASS, OLD_ELEMENT, WHEN_VALUE, NEW_CLASS],
            optional: &[],
        },
        action: convert_class_if,
    },
    Function {
        signature: Signature { name: "convertElement", required: &[OLD_CLASS, OLD_NAME, NEW_NAME], optional: &[] },
        action: convert_element,
    },
    Function {
        signature: Signature {
            name: "convertModifiers",
            required: &[OLD_CLASS, OLD_MODIFIERS, NEW_MODIFIERS],
            optional: &[SIMPLIFY],
        },
        action: convert_modifiers,
    },
    Function {
        signature: Signature { name: "convertMessage", required: &[OLD_CLASS, MESSAGE], optional: &[OLD_ELEMENT] },
        action: convert_message,
    },
];

/// Commands that published scripts contain, and that have no effect on a conversion.
pub(crate) const IGNORED_COMMANDS: &[&str] = &["clear", "convertClear"];

pub(crate) const OLD_CLASS: Parameter = Parameter::string("oldClass");
const NEW_CLASS: Parameter = Parameter::string("newClass");
const OLD_ELEMENT: Parameter = Parameter::string("oldElement");
const WHEN_VALUE: Parameter = Parameter::string("whenValue");
const OLD_NAME: Parameter = Parameter::string("oldName").with_alias("oldElement");
const NEW_NAME: Parameter = Parameter::string("newName").with_alias("newElement");
const OLD_MODIFIERS: Parameter = Parameter::list("oldModifiers").with_alias("oldModifier");
const NEW_MODIFIERS: Parameter = Parameter::list("newModifiers").with_alias("newModifier");
const SIMPLIFY: Parameter = Parameter::boolean("simplify");
const MESSAGE: Parameter = Parameter::string("message").with_alias("failedMessage");

/// `convertClass("Lib.Old", "Lib.New")`
fn convert_class(row: RuleArguments<'_>) -> Action {
    match class_name(row.string(NEW_CLASS)) {
        Some(target) => Action::Class(target),
        None => unsupported(row, Vec::new()),
    }
}

/// `convertClassIf("Lib.Old", "linear", "true", "Lib.Linear")`
fn convert_class_if(row: RuleArguments<'_>) -> Action {
    let element = NamePath::parse(row.string(OLD_ELEMENT));
    let target = class_name(row.string(NEW_CLASS));
    match (element, target) {
        (Some(element), Some(target)) => Action::ClassIf { element, value: compact(row.string(WHEN_VALUE)), target },
        _ => unsupported(row, Vec::new()),
    }
}

/// `convertElement("Lib.Sine", "freqHz", "f")`
fn convert_element(row: RuleArguments<'_>) -> Action {
    let old_name = row.string(OLD_NAME);
    let new_name = row.string(NEW_NAME);
    let new = if new_name.trim().is_empty() { Some(ElementPath::default()) } else { ElementPath::parse(new_name) };
    match (ElementPath::parse(old_name), new) {
        (Some(old), Some(new)) => Action::Element { old, new },
        _ => unsupported(row, Vec::from_iter(leading_element(old_name))),
    }
}

/// `convertModifiers("Lib.Tank", {"litres=1"}, {"volume=%litres%/1000"})`
fn convert_modifiers(row: RuleArguments<'_>) -> Action {
    let old = row.list(OLD_MODIFIERS);
    let new = row.list(NEW_MODIFIERS);
    if let Some(rule) = ModifierRule::parse(old, new) {
        return Action::Modifiers(ModifierRule { simplify: row.boolean(SIMPLIFY), ..rule });
    }
    Action::Unsupported {
        function: row.function_name(),
        arguments: format!("…, {{{}}}, {{{}}}", quoted_list(old), quoted_list(new)),
        elements: old.iter().filter_map(|entry| leading_element(entry)).collect(),
    }
}

/// `convertMessage("Lib.Old", "Use Lib.New instead.")`
fn convert_message(row: RuleArguments<'_>) -> Action {
    let text = row.string(MESSAGE).to_owned();
    let element = row.string(OLD_ELEMENT);
    if element.is_empty() {
        return Action::Message { text, element: None };
    }
    match NamePath::parse(element) {
        Some(element) => Action::Message { text, element: Some(element) },
        None => unsupported(row, Vec::new()),
    }
}

/// The full name of a class. It may be written with a leading dot.
pub(crate) fn class_name(text: &str) -> Option<NamePath> {
    NamePath::parse(text.trim_start_matches('.'))
}

/// The action for a row without a known meaning. It concerns `elements`, or the whole class if there are none.
fn unsupported(row: RuleArguments<'_>, elements: Vec<NamePath>) -> Action {
    Action::Unsupported { function: row.function_name(), arguments: quoted_list(row.strings()), elements }
}

fn quoted_list(strings: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quoted: Vec<String> = strings.into_iter().map(|string| quote(string.as_ref())).collect();
    quoted.join(", ")
}

/// The element that an unsupported string is about: `a.b` for `a.b[1]=2`. The operator `cardinality` is no element.
fn leading_element(text: &str) -> Option<NamePath> {
    let name = text.split(['=', '[', '(']).next()?;
    NamePath::parse(name).filter(|name| name.head().as_str() != "cardinality")
}

#[cfg(test)]
mod tests;
