//! Evaluates one argument of a call. A script is data, so the few forms here are all that is ever evaluated.

use moconv_parser::ast::{Argument, Call, Expression};
use moconv_parser::{NodeId, SyntaxError, TextRange, Tree, sym};

use crate::entry::array_entries;
use crate::limits::MAX_RULES;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    String(String),
    Array(Vec<String>),
    Boolean(bool),
}

impl Value {
    /// The strings in the value: one for a string, and none for a Boolean.
    pub(crate) fn strings(&self) -> &[String] {
        match self {
            Self::String(string) => std::slice::from_ref(string),
            Self::Array(strings) => strings,
            Self::Boolean(_) => &[],
        }
    }
}

/// A syntax tree together with its text, which holds the values of the literals.
#[derive(Clone, Copy)]
pub(crate) struct ParsedText<'t> {
    pub(crate) tree: &'t Tree,
    pub(crate) text: &'t str,
}

impl ParsedText<'_> {
    pub(crate) fn range(self, node: NodeId) -> TextRange {
        self.tree.range(node)
    }

    pub(crate) fn error(self, node: NodeId, message: impl Into<String>) -> SyntaxError {
        SyntaxError { range: self.range(node), message: message.into() }
    }

    /// The value of an entry that is a string, or several strings joined by `+`.
    pub(crate) fn string(self, entry: Argument<'_>) -> Option<String> {
        match entry {
            Argument::Positional(expression) => self.tree.string_value(expression, self.text),
            _ => None,
        }
    }
}

pub(crate) fn evaluate(parsed: ParsedText<'_>, argument: Argument<'_>) -> Result<Value, SyntaxError> {
    match argument {
        Argument::Positional(Expression::Boolean(literal)) => Ok(Value::Boolean(literal.value())),
        Argument::Positional(Expression::Array(array)) => {
            let strings = array_entries(array).map(|entry| expect_string(parsed, entry));
            Ok(Value::Array(strings.collect::<Result<_, _>>()?))
        }
        Argument::Positional(Expression::Call(call)) if call.head() == sym::fill => evaluate_fill(parsed, call),
        _ => match parsed.string(argument) {
            Some(string) => Ok(Value::String(string)),
            None => Err(parsed.error(argument.id(), "expected a string, or an array of strings")),
        },
    }
}

/// Evaluates `fill("", 0)`, which is how Modelica writes an empty array. Other strings and counts work too.
fn evaluate_fill(parsed: ParsedText<'_>, call: Call<'_>) -> Result<Value, SyntaxError> {
    let arguments: Vec<Argument<'_>> = call.arguments().collect();
    let [entry, count] = arguments[..] else {
        return Err(parsed.error(call.id(), "`fill` takes a string and a count, as in `fill(\"\", 0)`"));
    };
    let entry = expect_string(parsed, entry)?;
    match parsed.text[parsed.range(count.id())].parse::<usize>() {
        Ok(count) if count.saturating_mul(entry.len() + 1) <= MAX_RULES => Ok(Value::Array(vec![entry; count])),
        _ => {
            let message = format!("`fill` takes a whole number, and is limited to {MAX_RULES} characters");
            Err(parsed.error(call.id(), message))
        }
    }
}

fn expect_string(parsed: ParsedText<'_>, entry: Argument<'_>) -> Result<String, SyntaxError> {
    parsed.string(entry).ok_or_else(|| parsed.error(entry.id(), "expected a string"))
}
