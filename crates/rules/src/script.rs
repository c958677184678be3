//! Turns the calls of a script, or of a `change` annotation, into rules.

use moconv_lexer::{compact, quote};
use moconv_parser::transition::OldRange;
use moconv_parser::{Kind, NamePath, Node, SyntaxError, parse_script};

use crate::arguments::{Reader, Value};
use crate::modifiers::ModifierRule;
use crate::rule::{Action, ElementPath, Rule};
use crate::set::RuleSet;

/// The most rules that one script may expand to.
pub const MAX_RULES: usize = 1_000_000;

/// The most text that the rules of one script may expand to.
const MAX_TEXT: usize = 128 << 20;

pub fn read_script(text: &str) -> RuleSet {
    let fragment = parse_script(text);
    let mut set = read_calls(&Reader { tree: &fragment.tree, text }, fragment.tree.root().children());
    set.errors.extend(fragment.errors);
    set.errors.sort_by_key(|error| error.range.lo());
    set
}

pub(crate) fn read_calls<'t>(reader: &Reader<'_>, calls: impl Iterator<Item = Node<'t>>) -> RuleSet {
    let (mut set, mut budget) = (RuleSet::default(), Budget { rules: MAX_RULES, text: MAX_TEXT });
    for call in calls {
        match rules_of(reader, call, &mut budget) {
            Ok(rules) => rules.into_iter().for_each(|rule| set.add(rule, reader.tree.range(call.id()))),
            Err(error) => set.errors.push(error),
        }
        if budget.rules == 0 {
            break;
        }
    }
    set
}

struct Budget {
    rules: usize,
    text: usize,
}

fn rules_of(reader: &Reader<'_>, call: Node<'_>, budget: &mut Budget) -> Result<Vec<Rule>, SyntaxError> {
    let function = call.name().as_str();
    let (parameters, required): (&[&str], usize) = match function {
        "clear" | "convertClear" => return Ok(Vec::new()),
        "convertClass" => (&["oldClass", "newClass"], 2),
        "convertClassIf" => (&["oldClass", "oldElement", "whenValue", "newClass"], 4),
        "convertElement" => (&["oldClass", "oldName|oldElement", "newName|newElement"], 3),
        "convertModifiers" => (&["oldClass", "oldModifiers|oldModifier", "newModifiers|newModifier", "simplify"], 3),
        "convertMessage" => (&["oldClass", "message|failedMessage", "oldElement"], 2),
        _ => return Err(reader.error(call, format!("`{function}` is not a conversion function"))),
    };
    let mut values = reader.arguments(call, parameters)?;
    let simplify = match values.pop_if(|_| function == "convertModifiers") {
        Some(Some(Value::Flag(flag))) => flag,
        Some(Some(_)) => return Err(reader.error(call, "`simplify` is `true` or `false`")),
        _ => false,
    };
    let is_text = |value: &Option<Value>| matches!(value, Some(Value::Text(_) | Value::List(_)));
    if !matches!(call.kind(), Kind::Call) || !values[..required].iter().all(is_text) {
        return Err(reader.error(call, format!("`{function}` needs {required} strings, or arrays of strings")));
    }
    let values: Vec<Value> = values.into_iter().flatten().collect();
    let vectorised = if function == "convertModifiers" { &values[..1] } else { &values[..] };
    let count = common_length(vectorised).map_err(|message| reader.error(call, message))?;

    let repeated = values.iter().enumerate().filter(|(at, it)| *at >= vectorised.len() || matches!(it, Value::Text(_)));
    let size = count.saturating_mul(repeated.flat_map(|(_, value)| value.list()).map(|text| text.len() + 64).sum());
    if count >= budget.rules || size > budget.text {
        budget.rules = 0;
        let limits = format!("{MAX_RULES} rules or {} MiB", MAX_TEXT >> 20);
        return Err(reader.error(call, format!("the script expands past the limit of {limits}")));
    }
    (budget.rules, budget.text) = (budget.rules - count, budget.text - size);

    let modifiers = (function == "convertModifiers").then(|| modifiers(values[1].list(), values[2].list(), simplify));
    let rule = |index: usize| {
        let row: Vec<&str> =
            vectorised.iter().filter_map(|it| it.list().get(index).or(it.list().first())).map(|it| &it[..]).collect();
        let class = NamePath::parse(row[0].trim_start_matches('.'))?;
        let action = modifiers
            .clone()
            .unwrap_or_else(|| action(function, &row[1..]).unwrap_or_else(|| unsupported(function, &row)));
        Some(Rule { class, action })
    };
    let no_class = || reader.error(call, "the old class is not a dotted name");
    (0..count).map(|index| rule(index).ok_or_else(no_class)).collect()
}

/// Arrays must be equally long, and a scalar pairs with every entry.
fn common_length(values: &[Value]) -> Result<usize, String> {
    let mut lengths = values.iter().filter(|value| matches!(value, Value::List(_))).map(|value| value.list().len());
    let first = lengths.next().unwrap_or(1);
    match lengths.find(|&length| length != first) {
        Some(other) => Err(format!("the arrays must be equally long, but have {first} and {other} entries")),
        None => Ok(first),
    }
}

fn action(function: &str, arguments: &[&str]) -> Option<Action> {
    let class = |text: &str| NamePath::parse(text.trim_start_matches('.'));
    Some(match (function, arguments) {
        ("convertClass", [target]) => Action::Class(class(target)?),
        ("convertClassIf", [element, value, target]) => {
            Action::ClassIf { element: NamePath::parse(element)?, value: compact(value), target: class(target)? }
        }
        ("convertElement", [old, new]) => {
            let new = if new.trim().is_empty() { ElementPath::default() } else { ElementPath::parse(new)? };
            Action::Element { old: ElementPath::parse(old)?, new }
        }
        ("convertMessage", [text] | [text, ""]) => Action::Message { text: (*text).to_owned(), element: None },
        ("convertMessage", [text, element]) => {
            Action::Message { text: (*text).to_owned(), element: Some(NamePath::parse(element)?) }
        }
        _ => return None,
    })
}

fn modifiers(old: &[String], new: &[String], simplify: bool) -> Action {
    ModifierRule::parse(old, new, simplify).map(Action::Modifiers).unwrap_or_else(|| {
        let list = |entries: &[String]| entries.iter().map(|entry| quote(entry)).collect::<Vec<_>>().join(", ");
        let call = format!("convertModifiers(…, {{{}}}, {{{}}})", list(old), list(new));
        Action::Unsupported { call, elements: old.iter().filter_map(|entry| leading_name(entry)).collect() }
    })
}

fn unsupported(function: &str, row: &[&str]) -> Action {
    let call = format!("{function}({})", row.iter().map(|text| quote(text)).collect::<Vec<_>>().join(", "));
    let element = if function == "convertElement" { leading_name(row[1]) } else { None };
    Action::Unsupported { call, elements: element.into_iter().collect() }
}

fn leading_name(text: &str) -> Option<NamePath> {
    NamePath::parse(text.split(['=', '[', '(']).next()?).filter(|name| name.head().as_str() != "cardinality")
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;

    use super::*;

    fn read(text: &str) -> String {
        let set = read_script(text);
        let errors = set.errors.iter().map(|error| format!("error: {}", error.message));
        set.rules().map(|(rule, _)| rule.to_string()).chain(errors).collect::<Vec<_>>().join("\n")
    }

    #[test]
    fn arrays_vectorise_and_scalars_repeat() {
        assert_snapshot!(read(r#"clear convertElement({"L.A", "L." + "B"}, newName="y", oldName="x[1]")"#), @r#"
        convertElement("L.A", "x[1]", "y")
        convertElement("L.B", "x[1]", "y")
        "#);
    }

    #[test]
    fn valueless_modifiers_rename_by_position() {
        assert_snapshot!(read(r#"convertModifiers("L.A", {"p", "q = 2"}, {"x", "y"})"#), @r#"convertModifiers("L.A", {"p", "q=2"}, {"x=%p%", "y=%q%"})"#);
    }

    #[test]
    fn nothing_but_rules_is_evaluated() {
        assert_snapshot!(read(r#"system("rm"); convertClass(fill("x", 1e9), "L.B"); convertClass(name(), "L.B")"#), @r"
        error: `system` is not a conversion function
        error: `fill` takes a whole number, and is limited to 1000000 characters
        error: expected a string, or an array of strings
        ");
    }

    #[test]
    fn expansion_is_limited() {
        let script = format!("convertMessage(fill(\"A\", 400000), \"{}\")", "x".repeat(1000));
        assert!(read(&script).contains("past the limit"));
    }
}
