//! Exact arithmetic on number literals. What has no exact short result has none at all.

use std::cmp::Ordering;
use std::fmt;

/// `digits` × 10^`exponent`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decimal {
    digits: i128,
    exponent: i32,
    /// Whether its type is `Integer`.
    is_integer: bool,
}

impl Decimal {
    /// More digits than a double holds would not be exact.
    const MOST: u128 = 10_u128.pow(15);

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.parse::<i32>().ok()?.checked_sub(fraction.len().try_into().ok()?)?;
        Self::new(format!("{whole}{fraction}").parse().ok()?, exponent, !text.contains(['.', 'e', 'E']))
    }

    fn new(mut digits: i128, mut exponent: i32, is_integer: bool) -> Option<Self> {
        exponent = if digits == 0 { 0 } else { exponent };
        while digits != 0 && digits % 10 == 0 {
            (digits, exponent) = (digits / 10, exponent.checked_add(1)?);
        }
        let fits = digits.unsigned_abs() < Self::MOST && exponent.unsigned_abs() < if is_integer { 10 } else { 280 };
        fits.then_some(Self { digits, exponent, is_integer })
    }

    pub(crate) fn equals(self, value: i128) -> bool {
        self.digits == value && self.exponent == 0
    }

    pub(crate) fn is_negative(self) -> bool {
        self.digits < 0
    }

    pub(crate) fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let scaled = |it: Self| it.digits.checked_mul(10_i128.checked_pow(it.exponent.abs_diff(exponent))?);
        Self::new(scaled(self)?.checked_add(scaled(other)?)?, exponent, self.is_integer && other.is_integer)
    }

    pub(crate) fn times(self, other: Self) -> Option<Self> {
        Self::new(self.digits * other.digits, self.exponent + other.exponent, self.is_integer && other.is_integer)
    }

    pub(crate) fn divided_by(self, other: Self) -> Option<Self> {
        const SHIFT: u32 = 20;
        let scaled = self.digits * 10_i128.pow(SHIFT);
        (scaled.checked_rem(other.digits)? == 0).then_some(())?;
        Self::new(scaled / other.digits, self.exponent - other.exponent - SHIFT as i32, false)
    }

    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        Self { is_integer: false, ..self }.plus(other.negated()).map(|difference| difference.digits.cmp(&0))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, zeros) = (self.digits.unsigned_abs().to_string(), self.exponent.unsigned_abs() as usize);
        f.write_str(if self.is_negative() { "-" } else { "" })?;
        match self.exponent {
            0..10 => write!(f, "{digits}{}{}", "0".repeat(zeros), if self.is_integer { "" } else { ".0" }),
            ..0 if zeros < digits.len() + 6 => {
                let padded = format!("{digits:0>width$}", width = zeros + 1);
                let (whole, fraction) = padded.split_at(padded.len() - zeros);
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
