//! Evaluates one operator where its operands allow that. It never rounds: a result is exact, or there is none.

use moconv_lexer::TokenKind;

use super::decimal::Decimal;
use super::value::{Constant, Value};

/// The value of `not operand` or `-operand`, if the operand is a constant.
pub(super) fn prefix(operator: TokenKind, operand: &Value) -> Option<Value> {
    match operator {
        TokenKind::Not => Some(Value::boolean(!operand.as_boolean()?)),
        TokenKind::Minus => Some(Value::number(operand.as_number()?.negated())),
        _ => None,
    }
}

/// A simpler value that equals `left operator right`, if there is one.
pub(super) fn binary(left: &Value, operator: TokenKind, right: &Value) -> Option<Value> {
    match operator {
        TokenKind::And | TokenKind::Or => logical(left, operator, right),
        TokenKind::Plus | TokenKind::Minus | TokenKind::Star | TokenKind::Slash => {
            match (left.as_number(), right.as_number()) {
                (Some(left), Some(right)) => arithmetic(left, operator, right).map(Value::number),
                _ => without_neutral_operand(left, operator, right).cloned(),
            }
        }
        _ => comparison(left.constant.as_ref()?, operator, right.constant.as_ref()?).map(Value::boolean),
    }
}

fn logical(left: &Value, operator: TokenKind, right: &Value) -> Option<Value> {
    let (known, other) = match left.as_boolean() {
        Some(known) => (known, right),
        None => (right.as_boolean()?, left),
    };
    // `true or x` and `false and x` do not depend on `x`.
    let decides = known == (operator == TokenKind::Or);
    Some(if decides { Value::boolean(known) } else { other.clone() })
}

fn arithmetic(left: Decimal, operator: TokenKind, right: Decimal) -> Option<Decimal> {
    match operator {
        TokenKind::Plus => left.plus(right),
        TokenKind::Minus => left.plus(right.negated()),
        TokenKind::Star => left.times(right),
        TokenKind::Slash => left.divided_by(right),
        _ => None,
    }
}

/// `x` for `x+0`, `x-0`, `x*1`, `0+x` and `1*x`.
fn without_neutral_operand<'v>(left: &'v Value, operator: TokenKind, right: &'v Value) -> Option<&'v Value> {
    let is = |value: &Value, digit: u8| value.as_number().is_some_and(|number| number.is_digit(digit));
    match operator {
        TokenKind::Plus | TokenKind::Minus if is(right, 0) => Some(left),
        TokenKind::Star if is(right, 1) => Some(left),
        TokenKind::Plus if is(left, 0) => Some(right),
        TokenKind::Star if is(left, 1) => Some(right),
        _ => None,
    }
}

fn comparison(left: &Constant, operator: TokenKind, right: &Constant) -> Option<bool> {
    let is_equal = match (left, right) {
        (Constant::Number(left), Constant::Number(right)) => {
            let order = left.compare(*right)?;
            match operator {
                TokenKind::Less => return Some(order.is_lt()),
                TokenKind::LessEqual => return Some(order.is_le()),
                TokenKind::Greater => return Some(order.is_gt()),
                TokenKind::GreaterEqual => return Some(order.is_ge()),
                _ => order.is_eq(),
            }
        }
        // Names from two different packages may be constants that have the same value.
        (Constant::Enumeration(left), Constant::Enumeration(right)) if left.head() == right.head() => left == right,
        (Constant::Boolean(_), Constant::Boolean(_)) | (Constant::String(_), Constant::String(_)) => left == right,
        _ => return None,
    };
    match operator {
        TokenKind::EqualEqual => Some(is_equal),
        TokenKind::NotEqual => Some(!is_equal),
        _ => None,
    }
}

#[cfg(test)]
mod tests;
