//! Interned identifiers. Two symbols are equal exactly if their texts are equal.

use std::fmt;
use std::sync::LazyLock;

use crate::interner::Interner;

/// An identifier, with its quotes if it has any.
///
/// Its number depends on the timing of threads. So it has no order, and the number must never be stored.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

/// Defines a constant in [`sym`] for each name. The names are interned first, so their numbers are their positions.
macro_rules! predefined_symbols {
    ($($name:ident)*) => {
        #[allow(non_camel_case_types)]
        enum Predefined { _Empty, $($name),* }

        const PREDEFINED_TEXTS: &[&str] = &["", $(stringify!($name)),*];

        /// The identifiers that have a meaning in the language.
        #[allow(non_upper_case_globals)]
        pub mod sym {
            $(pub const $name: super::Symbol = super::Symbol(super::Predefined::$name as u32);)*
        }
    };
}

predefined_symbols! {
    // `Symbol::is_graphical` is true for the names from `Line` to `BorderPattern`, so keep these two lines together.
    Line Polygon Rectangle Ellipse Text Bitmap DynamicSelect
    Arrow Smooth LinePattern FillPattern TextStyle TextAlignment EllipseClosure BorderPattern

    Placement Icon Diagram Documentation Figure Plot Curve Axis
    Real Integer Boolean String Clock StateSelect AssertionLevel ExternalObject
    cardinality change choice choices constructor conversion enumeration figures fill from inverse
    noneFromVersion obsolete script string textString to uses version
}

static INTERNER: LazyLock<Interner> = LazyLock::new(|| {
    let interner = Interner::new();
    for text in PREDEFINED_TEXTS {
        interner.intern(text);
    }
    interner
});

impl Symbol {
    /// The symbol of the empty text. It stands for a missing name.
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub fn new(text: &str) -> Self {
        Self(INTERNER.intern(text))
    }

    pub fn as_str(self) -> &'static str {
        INTERNER.text(self.0)
    }

    /// Whether it names one of the records, enumerations and functions that graphical annotations are made of.
    #[inline]
    pub fn is_graphical(self) -> bool {
        (sym::Line.0..=sym::BorderPattern.0).contains(&self.0)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

#[cfg(test)]
mod tests {
    use super::{PREDEFINED_TEXTS, Symbol, sym};

    #[test]
    fn each_predefined_symbol_is_the_symbol_of_its_text() {
        for (number, text) in (0..).zip(PREDEFINED_TEXTS) {
            assert_eq!(Symbol::new(text), Symbol(number));
        }
        assert_eq!([Symbol::EMPTY, sym::version].map(Symbol::as_str), ["", "version"]);
    }
}
