//! A value that is written out, so that two versions of it can be compared without evaluating anything.

use std::fmt;

use moconv_lexer::compact;
use moconv_parser::NamePath;

/// A number, a string, a Boolean, an array of these, or an enumeration literal by its full name.
///
/// `==` compares the text without white space. [`Literal::has_same_value`] compares the value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal(Box<str>);

impl Literal {
    /// The literal that is written as `code`.
    pub fn new(code: &str) -> Self {
        Self(compact(code).into())
    }

    pub fn of_enumeration(full_name: &NamePath) -> Self {
        Self(full_name.to_string().into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn as_number(&self) -> Option<f64> {
        self.0.parse().ok()
    }

    pub fn as_boolean(&self) -> Option<bool> {
        self.0.parse().ok()
    }

    /// The full name, if it is an enumeration literal.
    pub fn as_enumeration(&self) -> Option<NamePath> {
        NamePath::parse(&self.0).filter(|path| path.len() > 1)
    }

    /// Whether both are equal apart from the spelling of numbers, as `{1, 2}` and `{1.0, 2e0}` are.
    pub fn has_same_value(&self, other: &Self) -> bool {
        self.entries().count() == other.entries().count()
            && self.entries().zip(other.entries()).all(|(own, other)| is_same_entry(own, other))
    }

    fn entries(&self) -> impl Iterator<Item = &str> {
        self.0.split(['{', '}', ','])
    }
}

fn is_same_entry(first: &str, second: &str) -> bool {
    first == second || first.parse::<f64>().is_ok_and(|number| second.parse() == Ok(number))
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_same(first: &str, second: &str) -> bool {
        Literal::new(first).has_same_value(&Literal::new(second))
    }

    #[test]
    fn the_spelling_of_a_number_does_not_count() {
        assert!(is_same("1000", "1e3"));
        assert!(is_same("{1, -2}", "{1.0,-2.}"));
    }

    #[test]
    fn the_entries_and_the_shape_of_an_array_count() {
        assert!(!is_same("{1, 2}", "{1, 3}"));
        assert!(!is_same("{1, 2}", "{{1, 2}}"));
    }
}
