//! Builds the new values that `convertModifiers` rules describe, and evaluates the literals that rules test.

mod decimal;
mod enumeration;
mod simplify;
mod template;
mod value;

pub(crate) use self::decimal::Decimal;
pub(crate) use self::enumeration::enumeration_literal;
pub(crate) use self::template::{PlaceholderValue, Template};
pub(crate) use self::value::{Constant, Value};
