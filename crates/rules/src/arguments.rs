//! Matches the arguments of a call with the parameters of its function, and splits the call into rows.
//!
//! Arrays vectorise a call. A *row* holds the arguments of one of the rules that the call stands for:
//! `convertElement({"A", "B"}, "x", "y")` has the rows `("A", "x", "y")` and `("B", "x", "y")`.
//! This module knows no function by name.

use moconv_parser::SyntaxError;
use moconv_parser::ast::{Argument, Expression};

use crate::entry::inner_entries;
use crate::value::{ParsedText, Value, evaluate};

/// An estimate of the memory that a string takes in a rule, besides its characters.
const BYTES_PER_STRING: usize = 64;

pub(crate) struct Signature {
    pub(crate) name: &'static str,
    pub(crate) required: &'static [Parameter],
    /// The parameters that come after the required ones, and may be left out.
    pub(crate) optional: &'static [Parameter],
}

impl Signature {
    fn parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        self.required.iter().chain(self.optional)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Parameter {
    name: &'static str,
    /// Another name that a named argument may use.
    alias: Option<&'static str>,
    kind: ParameterKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ParameterKind {
    String,
    List,
    Boolean,
}

impl Parameter {
    /// Takes one string for each rule, so an array vectorises the call.
    pub(crate) const fn string(name: &'static str) -> Self {
        Self { name, alias: None, kind: ParameterKind::String }
    }

    /// Takes an array of strings, which each rule gets as a whole.
    pub(crate) const fn list(name: &'static str) -> Self {
        Self { name, alias: None, kind: ParameterKind::List }
    }

    /// Takes `true` or `false`. Such a parameter must be optional.
    pub(crate) const fn boolean(name: &'static str) -> Self {
        Self { name, alias: None, kind: ParameterKind::Boolean }
    }

    pub(crate) const fn with_alias(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    fn has_name(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name) || self.alias.is_some_and(|alias| alias.eq_ignore_ascii_case(name))
    }
}

/// A parameter with the value that a call gives it.
struct BoundArgument {
    parameter: Parameter,
    value: Value,
}

impl BoundArgument {
    /// The entries of the value, if it is an array that vectorises the call.
    fn vectorising_array(&self) -> Option<&[String]> {
        match (self.parameter.kind, &self.value) {
            (ParameterKind::String, Value::Array(strings)) => Some(strings),
            _ => None,
        }
    }
}

/// The arguments of a call that fits its signature.
pub(crate) struct Arguments {
    function_name: &'static str,
    /// In the order of the parameters.
    given: Vec<BoundArgument>,
    row_count: usize,
}

impl Arguments {
    pub(crate) fn read(parsed: ParsedText<'_>, call: Argument<'_>, signature: &Signature) -> Result<Self, SyntaxError> {
        let given = bind(parsed, call, signature)?;
        for argument in &given {
            if argument.parameter.kind == ParameterKind::Boolean && !matches!(argument.value, Value::Boolean(_)) {
                let message = format!("`{}` must be `true` or `false`", argument.parameter.name);
                return Err(parsed.error(call.id(), message));
            }
        }
        let is_call = matches!(call, Argument::Positional(Expression::Call(_)));
        if !is_call || !signature.required.iter().all(|parameter| has_strings_for(&given, parameter)) {
            let message =
                format!("`{}` needs {} strings, or arrays of strings", signature.name, signature.required.len());
            return Err(parsed.error(call.id(), message));
        }
        let row_count = common_array_length(&given).map_err(|message| parsed.error(call.id(), message))?;
        Ok(Self { function_name: signature.name, given, row_count })
    }

    pub(crate) fn row_count(&self) -> usize {
        self.row_count
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = RuleArguments<'_>> {
        (0..self.row_count).map(|index| RuleArguments { arguments: self, index })
    }

    /// Whether no other parameter than this one has an array that vectorises the call.
    pub(crate) fn rows_differ_only_in(&self, parameter: Parameter) -> bool {
        self.given.iter().all(|argument| argument.parameter == parameter || argument.vectorising_array().is_none())
    }

    /// The memory that each rule needs for its copy of the strings that all rows share.
    pub(crate) fn shared_bytes(&self) -> usize {
        let shared = self.given.iter().filter(|argument| argument.vectorising_array().is_none());
        shared.flat_map(|argument| argument.value.strings()).map(|string| string.len() + BYTES_PER_STRING).sum()
    }
}

/// Evaluates the arguments, which are given by position or by name, and returns them in the order of the parameters.
fn bind(parsed: ParsedText<'_>, call: Argument<'_>, signature: &Signature) -> Result<Vec<BoundArgument>, SyntaxError> {
    let mut values: Vec<Option<Value>> = signature.parameters().map(|_| None).collect();
    for (position, argument) in inner_entries(call).enumerate() {
        let mut index = Some(position);
        let mut expression = argument;
        if let Argument::Modifier(named) = argument
            && let Some(value) = named.value()
        {
            index = signature.parameters().position(|parameter| parameter.has_name(named.head().as_str()));
            expression = Argument::Positional(value);
        }
        let Some(slot @ None) = index.and_then(|index| values.get_mut(index)) else {
            let names: Vec<&str> = signature.parameters().map(|parameter| parameter.name).collect();
            let message = format!("`{}` takes the arguments {}, each at most once", signature.name, names.join(", "));
            return Err(parsed.error(argument.id(), message));
        };
        *slot = Some(evaluate(parsed, expression)?);
    }
    let pairs = signature.parameters().zip(values);
    Ok(pairs.filter_map(|(&parameter, value)| Some(BoundArgument { parameter, value: value? })).collect())
}

fn has_strings_for(given: &[BoundArgument], parameter: &Parameter) -> bool {
    given.iter().any(|argument| argument.parameter == *parameter && !matches!(argument.value, Value::Boolean(_)))
}

/// The length that all vectorising arrays must have. It is 1 if there is none.
fn common_array_length(given: &[BoundArgument]) -> Result<usize, String> {
    let mut lengths = given.iter().filter_map(BoundArgument::vectorising_array).map(<[String]>::len);
    let first = lengths.next().unwrap_or(1);
    match lengths.find(|&length| length != first) {
        Some(other) => Err(format!("the arrays must be equally long, but have {first} and {other} entries")),
        None => Ok(first),
    }
}

/// The arguments of one rule.
#[derive(Clone, Copy)]
pub(crate) struct RuleArguments<'a> {
    arguments: &'a Arguments,
    index: usize,
}

impl<'a> RuleArguments<'a> {
    pub(crate) fn function_name(self) -> &'static str {
        self.arguments.function_name
    }

    /// The argument for a [`Parameter::string`]. It is empty if the call leaves it out.
    pub(crate) fn string(self, parameter: Parameter) -> &'a str {
        self.value(parameter).and_then(|value| self.pick(value)).unwrap_or_default()
    }

    /// The argument for a [`Parameter::list`]. A single string counts as a list of one.
    pub(crate) fn list(self, parameter: Parameter) -> &'a [String] {
        self.value(parameter).map(Value::strings).unwrap_or_default()
    }

    /// The argument for a [`Parameter::boolean`]. It is `false` if the call leaves it out.
    pub(crate) fn boolean(self, parameter: Parameter) -> bool {
        matches!(self.value(parameter), Some(Value::Boolean(true)))
    }

    /// The arguments for every [`Parameter::string`], in the order of the parameters.
    pub(crate) fn strings(self) -> impl Iterator<Item = &'a str> {
        let given = self.arguments.given.iter().filter(|argument| argument.parameter.kind == ParameterKind::String);
        given.filter_map(move |argument| self.pick(&argument.value))
    }

    fn value(self, parameter: Parameter) -> Option<&'a Value> {
        let argument = self.arguments.given.iter().find(|argument| argument.parameter == parameter)?;
        Some(&argument.value)
    }

    /// This row's entry of an array. A single string belongs to every row.
    fn pick(self, value: &'a Value) -> Option<&'a str> {
        match value {
            Value::String(string) => Some(string),
            Value::Array(strings) => strings.get(self.index).map(String::as_str),
            Value::Boolean(_) => None,
        }
    }
}
