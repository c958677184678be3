//! The values of a call's arguments. A script is data: these few forms are all that is ever evaluated.

use moconv_parser::{Kind, Node, SyntaxError, Tree, sym};

use crate::script::MAX_RULES;

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Text(String),
    List(Vec<String>),
    Flag(bool),
}

impl Value {
    /// A scalar is a list of one.
    pub(crate) fn list(&self) -> &[String] {
        match self {
            Self::Text(text) => std::slice::from_ref(text),
            Self::List(list) => list,
            Self::Flag(_) => &[],
        }
    }
}

pub(crate) struct Reader<'t> {
    pub(crate) tree: &'t Tree,
    pub(crate) text: &'t str,
}

impl Reader<'_> {
    pub(crate) fn error(&self, node: Node<'_>, message: impl Into<String>) -> SyntaxError {
        SyntaxError { range: self.tree.range(node.id()), message: message.into() }
    }

    /// One value for each parameter. A parameter lists the names that it may be given by, separated by `|`.
    pub(crate) fn arguments(&self, call: Node<'_>, parameters: &[&str]) -> Result<Vec<Option<Value>>, SyntaxError> {
        let mut values = vec![None; parameters.len()];
        for (position, argument) in call.arguments().enumerate() {
            let (slot, node) = match (argument.kind(), argument.value()) {
                (Kind::Modifier, Some(value)) => {
                    let is_named =
                        |names: &&str| names.split('|').any(|it| it.eq_ignore_ascii_case(argument.name().as_str()));
                    (parameters.iter().position(is_named), value)
                }
                _ => (Some(position), argument),
            };
            let Some(slot) = slot.and_then(|slot| values.get_mut(slot)).filter(|slot| slot.is_none()) else {
                let names: Vec<&str> = parameters.iter().filter_map(|names| names.split('|').next()).collect();
                let message = format!("`{}` takes {}, each once", call.name(), names.join(", "));
                return Err(self.error(argument, message));
            };
            *slot = Some(self.value(node)?);
        }
        Ok(values)
    }

    fn value(&self, node: Node<'_>) -> Result<Value, SyntaxError> {
        let string = |node| self.tree.string(node, self.text).ok_or_else(|| self.error(node, "expected a string"));
        match node.kind() {
            Kind::True | Kind::False => Ok(Value::Flag(node.kind() == Kind::True)),
            Kind::Array => node.children().map(string).collect::<Result<_, _>>().map(Value::List),
            Kind::Call if node.name() == sym::fill => {
                let [entry, count] = node.arguments().collect::<Vec<_>>()[..] else {
                    return Err(self.error(node, "expected `fill(\"\", 0)`"));
                };
                let (entry, count) = (string(entry)?, self.text[self.tree.range(count.id())].parse::<usize>());
                match count {
                    Ok(count) if count.saturating_mul(entry.len() + 1) <= MAX_RULES => {
                        Ok(Value::List(vec![entry; count]))
                    }
                    _ => Err(self
                        .error(node, format!("`fill` takes a whole number, and is limited to {MAX_RULES} characters"))),
                }
            }
            _ => {
                string(node).map(Value::Text).map_err(|_| self.error(node, "expected a string, or an array of strings"))
            }
        }
    }
}
