//! Exact arithmetic on number literals. An operation whose result would have to be rounded returns `None`.

use std::cmp::Ordering;
use std::fmt;

/// The number `digits` × 10^`exponent`. `digits` has no zeros at its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    digits: i128,
    exponent: i32,
    number_type: NumberType,
}

/// The type of a number in Modelica. It decides whether two is written as `2` or as `2.0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NumberType {
    Integer,
    Real,
}

/// A tool computes with doubles, which hold 15 decimal digits exactly.
const DIGITS_LIMIT: u128 = 10_u128.pow(15);
/// An `Integer` is written without an exponent, so it must not have this many zeros at its end.
const INTEGER_EXPONENT_LIMIT: u32 = 10;
/// With 15 digits before it, a smaller exponent stays within the range of a double.
const REAL_EXPONENT_LIMIT: u32 = 280;

impl NumberType {
    /// The type of a sum or a product.
    fn combined(self, other: Self) -> Self {
        if self == Self::Integer { other } else { Self::Real }
    }
}

impl Decimal {
    /// Reads a literal such as `-1.5e3`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}").parse().ok()?;
        let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
        let number_type = if text.contains(['.', 'e', 'E']) { NumberType::Real } else { NumberType::Integer };
        Self::new(digits, exponent, number_type)
    }

    fn new(mut digits: i128, mut exponent: i32, number_type: NumberType) -> Option<Self> {
        if digits == 0 {
            return Some(Self { digits, exponent: 0, number_type });
        }
        while digits % 10 == 0 {
            digits /= 10;
            exponent = exponent.checked_add(1)?;
        }
        let exponent_limit = match number_type {
            NumberType::Integer => INTEGER_EXPONENT_LIMIT,
            NumberType::Real => REAL_EXPONENT_LIMIT,
        };
        if digits.unsigned_abs() >= DIGITS_LIMIT || exponent.unsigned_abs() >= exponent_limit {
            return None;
        }
        Some(Self { digits, exponent, number_type })
    }

    /// Whether the number equals `digit`, which is one of 0 to 9.
    pub(super) fn is_digit(self, digit: u8) -> bool {
        self.digits == i128::from(digit) && self.exponent == 0
    }

    pub(super) fn is_negative(self) -> bool {
        self.digits < 0
    }

    pub(super) fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    pub(super) fn plus(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let scaled = |it: Self| it.digits.checked_mul(10_i128.checked_pow(it.exponent.abs_diff(exponent))?);
        Self::new(scaled(self)?.checked_add(scaled(other)?)?, exponent, self.number_type.combined(other.number_type))
    }

    pub(super) fn times(self, other: Self) -> Option<Self> {
        let number_type = self.number_type.combined(other.number_type);
        Self::new(self.digits * other.digits, self.exponent + other.exponent, number_type)
    }

    /// In Modelica, the result of `/` is always `Real`.
    pub(super) fn divided_by(self, other: Self) -> Option<Self> {
        /// How many decimal places the division may add.
        const PLACES: u32 = 20;
        let scaled = self.digits * 10_i128.pow(PLACES);
        if scaled.checked_rem(other.digits)? != 0 {
            return None;
        }
        Self::new(scaled / other.digits, self.exponent - other.exponent - PLACES as i32, NumberType::Real)
    }

    /// Returns `None` if the difference of the two numbers has too many digits.
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        let difference = Self { number_type: NumberType::Real, ..self }.plus(other.negated())?;
        Some(difference.digits.cmp(&0))
    }
}

/// Writes a Modelica literal. It has an exponent only if it would otherwise have a long run of zeros.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_negative() {
            f.write_str("-")?;
        }
        let digits = self.digits.unsigned_abs().to_string();
        let places = self.exponent.unsigned_abs() as usize;
        match self.exponent {
            0..10 => {
                let fraction = if self.number_type == NumberType::Real { ".0" } else { "" };
                write!(f, "{digits}{}{fraction}", "0".repeat(places))
            }
            ..0 if places < digits.len() + 6 => {
                let padded = format!("{digits:0>width$}", width = places + 1);
                let (whole, fraction) = padded.split_at(padded.len() - places);
                write!(f, "{whole}.{fraction}")
            }
            exponent => write!(f, "{digits}e{exponent}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn result(a: &str, operation: fn(Decimal, Decimal) -> Option<Decimal>, b: &str) -> Option<String> {
        operation(Decimal::parse(a).unwrap(), Decimal::parse(b).unwrap()).map(|it| it.to_string())
    }

    #[test]
    fn results_are_exact_and_keep_their_type() {
        assert_eq!(result("0.1", Decimal::plus, "0.2").unwrap(), "0.3");
        assert_eq!(result("20", Decimal::times, "-3").unwrap(), "-60");
        assert_eq!(result("2.7", Decimal::times, "1000").unwrap(), "2700.0");
        assert_eq!(result("1", Decimal::divided_by, "8e9").unwrap(), "125e-12");
    }

    #[test]
    fn nothing_is_rounded() {
        assert_eq!(result("1", Decimal::divided_by, "3"), None);
        assert_eq!(result("1", Decimal::divided_by, "0"), None);
        assert_eq!(result("1e20", Decimal::plus, "1"), None);
    }
}
