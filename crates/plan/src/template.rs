//! Puts the user's values into a rule's expression, with parentheses where precedence needs them, and simplifies.

use crate::operation::Piece;
use moconv_lexer::{TokenKind as T, unquote};
use moconv_parser::transition::OldRange;
use moconv_parser::{Flags, Kind, NamePath, Node, Precedence, Symbol, Tree};
use moconv_rules::placeholder;

use crate::decimal::Decimal;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Constant {
    Number(Decimal),
    Boolean(bool),
    String(String),
    /// The names of an enumeration and of its literal.
    Literal(NamePath),
}

/// An expression, ready to be written.
#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) pieces: Vec<Piece>,
    pub(crate) precedence: Precedence,
    /// Whether it is a sign and one term, which may start a product as it is.
    pub(crate) is_signed: bool,
    pub(crate) is_name: bool,
    pub(crate) constant: Option<Constant>,
}

impl Value {
    /// `node`, written as `pieces`. `text` gives its source, and is asked only for a literal.
    pub(crate) fn of(node: Node<'_>, pieces: Vec<Piece>, text: impl FnOnce() -> String) -> Self {
        let constant = match node.kind() {
            Kind::True | Kind::False => Some(Constant::Boolean(node.kind() == Kind::True)),
            Kind::String => Some(Constant::String(unquote(&text()))),
            _ if crate::class_if::is_plain_literal(node) => {
                Decimal::parse(&moconv_lexer::compact(&text())).map(Constant::Number)
            }
            _ => None,
        };
        let is_signed = node.precedence() == Precedence::Sum && node.children().count() == 2;
        Self {
            pieces,
            precedence: node.precedence(),
            is_signed,
            is_name: node.kind() == Kind::Name && node.child(Kind::Subscripts).is_none(),
            constant,
        }
    }

    fn constant(constant: Constant) -> Option<Self> {
        let (text, is_signed) = match &constant {
            Constant::Number(number) => (number.to_string(), number.is_negative()),
            Constant::Boolean(value) => (value.to_string(), false),
            _ => return None,
        };
        let precedence = if is_signed { Precedence::Sum } else { Precedence::Primary };
        Some(Self { pieces: vec![text.into()], precedence, is_signed, is_name: false, constant: Some(constant) })
    }

    fn parenthesised(self) -> Self {
        let pieces = [Piece::from("(")].into_iter().chain(self.pieces).chain([")".into()]).collect();
        Self { pieces, precedence: Precedence::Primary, is_signed: false, is_name: false, ..self }
    }

    fn at_least(self, precedence: Precedence) -> Self {
        if self.precedence < precedence { self.parenthesised() } else { self }
    }

    fn number(&self) -> Option<Decimal> {
        if let Some(Constant::Number(number)) = self.constant { Some(number) } else { None }
    }

    fn boolean(&self) -> Option<bool> {
        if let Some(Constant::Boolean(value)) = self.constant { Some(value) } else { None }
    }
}

pub(crate) struct Template<'a> {
    pub(crate) tree: &'a Tree,
    pub(crate) text: &'a str,
    pub(crate) simplify: bool,
    pub(crate) values: &'a [(NamePath, Value)],
    /// Whether a name that starts with this identifier needs a leading dot.
    pub(crate) is_hidden: &'a dyn Fn(Symbol) -> bool,
}

impl Template<'_> {
    pub(crate) fn render(&self, node: Node<'_>) -> Value {
        match node.kind() {
            Kind::Name => return self.name(node),
            Kind::Operation(precedence) => return self.operation(node, precedence),
            Kind::If if self.simplify => return self.conditional(node),
            Kind::Parentheses if self.simplify && node.children().count() == 1 => {
                return node.first_child().map_or_else(|| self.spliced(node), |inner| self.render(inner));
            }
            _ => {}
        }
        self.spliced(node)
    }

    fn slice(&self, start: u32, end: u32) -> Piece {
        self.text[start as usize..end as usize].into()
    }

    /// The node's own text, with each child rendered.
    fn spliced(&self, node: Node<'_>) -> Value {
        let range = self.tree.range(node.id());
        let (mut pieces, mut at) = (Vec::new(), range.lo());
        for (index, child) in node.children().enumerate() {
            let inner = self.tree.range(child.id());
            pieces.push(self.slice(at, inner.lo()));
            let is_label = index == 0 && node.kind() == Kind::Modifier;
            pieces.extend(if is_label { self.spliced(child) } else { self.render(child) }.pieces);
            at = inner.hi();
        }
        pieces.push(self.slice(at, range.hi()));
        Value::of(node, pieces, || self.text[range].to_owned())
    }

    fn name(&self, name: Node<'_>) -> Value {
        let value = placeholder(name.name()).and_then(|old| self.values.iter().find(|(it, _)| *it == old));
        let mut own = self.spliced(name);
        let Some((_, value)) = value else {
            let path = name.path();
            own.constant = (path.len() > 1).then(|| Constant::Literal(path[path.len() - 2..].into()));
            if !name.is(Flags::GLOBAL) && (self.is_hidden)(path[0]) {
                own.pieces.insert(0, ".".into());
            }
            return own;
        };
        if name.children().count() == 1 {
            return value.clone();
        }
        // `%x%[1]` or `%x%.y`
        let head = if value.is_name { value.clone() } else { value.clone().parenthesised() };
        let at = own.pieces.iter().position(|piece| *piece == Piece::from(name.name().as_str())).unwrap_or(0);
        own.pieces.splice(at..=at, head.pieces);
        own
    }

    fn conditional(&self, node: Node<'_>) -> Value {
        let mut parts = node.children().map(|child| self.render(child));
        let mut pieces = Vec::new();
        while let Some(first) = parts.next() {
            let last = match (first.boolean(), parts.next()) {
                (Some(false), Some(_)) => continue,
                (None, Some(then)) => {
                    pieces.push(Piece::from(if pieces.is_empty() { "if " } else { " elseif " }));
                    pieces.extend(first.pieces.into_iter().chain([" then ".into()]).chain(then.pieces));
                    continue;
                }
                (_, then) => then.unwrap_or(first),
            };
            if pieces.is_empty() {
                return last;
            }
            pieces.extend([Piece::from(" else ")].into_iter().chain(last.pieces));
            break;
        }
        Value::of(node, pieces, String::new)
    }

    fn operation(&self, node: Node<'_>, precedence: Precedence) -> Value {
        let (mut left, mut operator) = (None::<Value>, None);
        let mut at = self.tree.range(node.id()).lo();
        for child in node.children() {
            let range = self.tree.range(child.id());
            if let Kind::Operator(token) = child.kind() {
                operator = Some(token);
                continue;
            }
            let (right, between) = (self.render(child), self.slice(at, range.lo()));
            at = range.hi();
            left = Some(match operator.take() {
                None => right,
                Some(token) => {
                    let folded = if self.simplify { fold(left.as_ref(), token, &right) } else { None };
                    folded.unwrap_or_else(|| join(left, between, right, precedence))
                }
            });
        }
        left.unwrap_or_else(|| self.spliced(node))
    }
}

fn join(left: Option<Value>, operator: Piece, right: Value, mut precedence: Precedence) -> Value {
    let is_associative = matches!(precedence, Precedence::And | Precedence::Or);
    let right = right.at_least(if is_associative { precedence } else { precedence.tighter() });
    let mut is_signed = left.is_none() && precedence == Precedence::Sum;
    let left = left.map(|left| match precedence {
        Precedence::Product if left.is_signed => {
            (is_signed, precedence) = (true, Precedence::Sum);
            left
        }
        Precedence::Relation | Precedence::Power => left.at_least(precedence.tighter()),
        _ => left.at_least(precedence),
    });
    let pieces = left.into_iter().flat_map(|left| left.pieces).chain([operator]).chain(right.pieces).collect();
    Value { pieces, precedence, is_signed, is_name: false, constant: None }
}

fn fold(left: Option<&Value>, operator: T, right: &Value) -> Option<Value> {
    let number = |number: Option<Decimal>| Value::constant(Constant::Number(number?));
    let boolean = |value: bool| Value::constant(Constant::Boolean(value));
    let is = |value: &Value, wanted: i128| value.number().is_some_and(|number| number.equals(wanted));
    let Some(left) = left else {
        return match operator {
            T::Not => boolean(!right.boolean()?),
            T::Minus => number(right.number().map(Decimal::negated)),
            _ => None,
        };
    };
    let both = left.number().zip(right.number());
    match operator {
        T::And | T::Or => {
            let (known, other) = left.boolean().map(|it| (it, right)).or(right.boolean().map(|it| (it, left)))?;
            if known == (operator == T::Or) { boolean(known) } else { Some(other.clone()) }
        }
        T::Plus | T::Minus if both.is_some() => {
            number(both.and_then(|(a, b)| a.plus(if operator == T::Plus { b } else { b.negated() })))
        }
        T::Star if both.is_some() => number(both.and_then(|(a, b)| a.times(b))),
        T::Slash if both.is_some() => number(both.and_then(|(a, b)| a.divided_by(b))),
        T::Plus | T::Minus if is(right, 0) => Some(left.clone()),
        T::Star if is(right, 1) => Some(left.clone()),
        T::Plus if is(left, 0) => Some(right.clone()),
        T::Star if is(left, 1) => Some(right.clone()),
        _ => boolean(compare(left.constant.as_ref()?, operator, right.constant.as_ref()?)?),
    }
}

fn compare(left: &Constant, operator: T, right: &Constant) -> Option<bool> {
    let is_equal = match (left, right) {
        (Constant::Number(left), Constant::Number(right)) => {
            let order = left.compare(*right)?;
            match operator {
                T::Less => return Some(order.is_lt()),
                T::LessEqual => return Some(order.is_le()),
                T::Greater => return Some(order.is_gt()),
                T::GreaterEqual => return Some(order.is_ge()),
                _ => order.is_eq(),
            }
        }
        (Constant::Literal(left), Constant::Literal(right)) if left.head() == right.head() => left == right,
        (Constant::Boolean(_), Constant::Boolean(_)) | (Constant::String(_), Constant::String(_)) => left == right,
        _ => return None,
    };
    match operator {
        T::EqualEqual => Some(is_equal),
        T::NotEqual => Some(!is_equal),
        _ => None,
    }
}
