//! Reads the `unit` attribute (specification, "Unit Expressions"), to tell another unit from another spelling.

use std::f64::consts::PI;

use crate::term::is_same_number;

/// The exponents of kg, m, s, A, K, mol, cd and rad. The radian counts, because 1 Hz is not 1 rad/s.
type Dimension = [i32; 8];

/// Each unit with its size in the units of its definition. A unit without a definition is a base unit.
const UNITS: &[(&str, f64, &str)] = &[
    ("kg", 1.0, ""),
    ("m", 1.0, ""),
    ("s", 1.0, ""),
    ("A", 1.0, ""),
    ("K", 1.0, ""),
    ("mol", 1.0, ""),
    ("cd", 1.0, ""),
    ("rad", 1.0, ""),
    ("g", 1e-3, "kg"),
    ("t", 1e3, "kg"),
    ("sr", 1.0, "rad2"),
    ("Hz", 1.0, "1/s"),
    ("N", 1.0, "kg.m/s2"),
    ("Pa", 1.0, "N/m2"),
    ("J", 1.0, "N.m"),
    ("W", 1.0, "J/s"),
    ("VA", 1.0, "W"),
    ("var", 1.0, "W"),
    ("C", 1.0, "A.s"),
    ("V", 1.0, "W/A"),
    ("F", 1.0, "C/V"),
    ("Ohm", 1.0, "V/A"),
    ("S", 1.0, "A/V"),
    ("Wb", 1.0, "V.s"),
    ("T", 1.0, "Wb/m2"),
    ("H", 1.0, "Wb/A"),
    ("lm", 1.0, "cd.sr"),
    ("lx", 1.0, "lm/m2"),
    ("Bq", 1.0, "1/s"),
    ("Gy", 1.0, "J/kg"),
    ("Sv", 1.0, "J/kg"),
    ("kat", 1.0, "mol/s"),
    ("min", 60.0, "s"),
    ("h", 3600.0, "s"),
    ("d", 86400.0, "s"),
    ("l", 1e-3, "m3"),
    ("L", 1e-3, "m3"),
    ("bar", 1e5, "Pa"),
    ("Wh", 3600.0, "J"),
    ("Ah", 3600.0, "C"),
    ("eV", 1.602_176_634e-19, "J"),
    ("deg", PI / 180.0, "rad"),
    ("rev", 2.0 * PI, "rad"),
    ("rpm", 1.0, "rev/min"),
    ("degC", 1.0, "K"),
    ("degF", 5.0 / 9.0, "K"),
    ("degRk", 5.0 / 9.0, "K"),
    ("%", 0.01, "1"),
];

/// The zero points of the temperature scales, in kelvin.
const OFFSETS: &[(&str, f64)] = &[("degC", 273.15), ("degF", 459.67 * 5.0 / 9.0)];

const PREFIXES: &[(&str, i32)] = &[
    ("da", 1),
    ("h", 2),
    ("k", 3),
    ("M", 6),
    ("G", 9),
    ("T", 12),
    ("P", 15),
    ("d", -1),
    ("c", -2),
    ("m", -3),
    ("u", -6),
    ("n", -9),
    ("p", -12),
    ("f", -15),
];

/// Deeper parentheses than this are not read.
const MAX_DEPTH: usize = 16;

/// How a number in an old unit relates to a number in a new unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum UnitRelation {
    /// The units are equal, or one of them says nothing.
    Same,
    /// The new number is `factor` times the old one, plus `offset`.
    Scaled { factor: f64, offset: f64 },
    /// The units measure different things, or one of them is not known.
    Unrelated,
}

#[derive(Clone, Copy)]
struct Unit {
    factor: f64,
    dimension: Dimension,
}

pub(crate) fn relation(old: &str, new: &str) -> UnitRelation {
    if old == new || old.is_empty() || new.is_empty() {
        return UnitRelation::Same;
    }
    let (Some(from), Some(to)) = (parse(old, 0), parse(new, 0)) else { return UnitRelation::Unrelated };
    if from.dimension != to.dimension {
        return UnitRelation::Unrelated;
    }
    let zero_point = |unit: &str| OFFSETS.iter().find(|(name, _)| *name == unit).map_or(0.0, |(_, offset)| *offset);
    let factor = from.factor / to.factor;
    let offset = (zero_point(old) - zero_point(new)) / to.factor;
    if is_same_number(factor, 1.0) && offset == 0.0 {
        UnitRelation::Same
    } else {
        UnitRelation::Scaled { factor, offset }
    }
}

/// `numerator [ "/" denominator ]`, where each is a product or is in parentheses.
fn parse(text: &str, depth: usize) -> Option<Unit> {
    if depth > MAX_DEPTH {
        return None;
    }
    let mut unit = Unit { factor: 1.0, dimension: [0; 8] };
    let mut open = 0;
    let mut start = 0;
    let mut sign = 1;
    for (position, character) in text.char_indices().chain([(text.len(), '.')]) {
        match character {
            '(' => open += 1,
            ')' => open -= 1,
            '.' | '/' if open == 0 => {
                let (operand, exponent) = parse_factor(text[start..position].trim(), depth)?;
                unit.factor *= operand.factor.powi(sign * exponent);
                for (total, own) in unit.dimension.iter_mut().zip(operand.dimension) {
                    *total = total.checked_add(own.checked_mul(sign * exponent)?)?;
                }
                start = position + 1;
                sign = if character == '/' { -1 } else { sign };
            }
            _ => {}
        }
    }
    (open == 0).then_some(unit)
}

/// One operand with its exponent, as `m2` or `s-1`.
fn parse_factor(text: &str, depth: usize) -> Option<(Unit, i32)> {
    if let Some(inner) = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
        return Some((parse(inner, depth + 1)?, 1));
    }
    if text == "1" {
        return Some((Unit { factor: 1.0, dimension: [0; 8] }, 1));
    }
    let symbol = text.trim_end_matches(|it: char| it.is_ascii_digit() || it == '-' || it == '+');
    let exponent: i8 = if symbol == text { 1 } else { text[symbol.len()..].parse().ok()? };
    let with_prefix = || {
        PREFIXES.iter().find_map(|&(prefix, power)| {
            let unit = named(symbol.strip_prefix(prefix)?)?;
            Some(Unit { factor: unit.factor * 10_f64.powi(power), ..unit })
        })
    };
    Some((named(symbol).or_else(with_prefix)?, exponent.into()))
}

fn named(symbol: &str) -> Option<Unit> {
    let position = UNITS.iter().position(|&(name, ..)| name == symbol)?;
    let (_, factor, definition) = UNITS[position];
    if definition.is_empty() {
        return Some(Unit { factor, dimension: std::array::from_fn(|base| i32::from(base == position)) });
    }
    let unit = parse(definition, 0)?;
    Some(Unit { factor: factor * unit.factor, ..unit })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn converted(value: f64, old: &str, new: &str) -> f64 {
        match relation(old, new) {
            UnitRelation::Scaled { factor, offset } => ((value * factor + offset) * 1e6).round() / 1e6,
            other => panic!("{old} and {new} are {other:?}"),
        }
    }

    #[test]
    fn another_spelling_is_the_same_unit() {
        for (old, new) in [("N.m", "J"), ("1/s", "s-1"), ("W/(m2.K)", "W.m-2.K-1"), ("V.A", "W"), ("", "kg")] {
            assert_eq!(relation(old, new), UnitRelation::Same, "{old} and {new}");
        }
    }

    #[test]
    fn a_unit_of_another_size_has_a_factor_and_an_offset() {
        assert_eq!(converted(40.0, "MW", "W"), 4e7);
        assert_eq!(converted(60.0, "l/min", "m3/s"), 0.001);
        assert_eq!(converted(1.0, "cm2", "mm2"), 100.0);
        assert_eq!(converted(20.0, "degC", "K"), 293.15);
        assert_eq!(converted(212.0, "degF", "degC"), 100.0);
    }

    #[test]
    fn other_dimensions_and_unknown_units_are_unrelated() {
        for (old, new) in [("Hz", "rad/s"), ("kg", "N"), ("mile", "m"), ("(m", "m"), ("m999", "m")] {
            assert_eq!(relation(old, new), UnitRelation::Unrelated, "{old} and {new}");
        }
    }
}
