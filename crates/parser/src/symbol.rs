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
    // The methods `Symbol::is_graphical_…` each test one of these three groups by its first and its last name.
    Line Polygon Rectangle Ellipse Text Bitmap DynamicSelect

    Arrow Smooth LinePattern FillPattern TextStyle TextAlignment EllipseClosure BorderPattern

    Open Filled Half Bezier None Solid Dash Dot DashDot DashDotDot Horizontal Vertical Cross Forward Backward CrossDiag
    HorizontalCylinder VerticalCylinder Sphere Bold Italic UnderLine Left Center Right Chord Radial Automatic
    Raised Sunken Engraved

    Placement Icon Diagram Documentation Figure Plot Curve Axis
    Real Integer Boolean String Clock StateSelect AssertionLevel ExternalObject
    cardinality change choice choices constructor conversion enumeration figures fill from inverse
    item noneFromVersion obsolete script string textString to uses version

    // `Symbol::names_results` tests this group in the same way.
    __OpenModelica_simulationFlags __Dymola_Commands __Dymola_selections Commands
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

    /// The symbol of an identifier as it is written in code. All spellings of one quoted identifier give the same.
    #[inline]
    pub fn of_identifier(text: &str) -> Self {
        if text.starts_with('\'') { Self::new(&without_redundant_escapes(text)) } else { Self::new(text) }
    }

    pub fn as_str(self) -> &'static str {
        INTERNER.text(self.0)
    }

    /// Whether it names one of the records and functions that graphical annotations call, such as `Line`.
    #[inline]
    pub fn is_graphical_function(self) -> bool {
        (sym::Line.0..=sym::DynamicSelect.0).contains(&self.0)
    }

    /// Whether it names one of the enumerations of graphical annotations, such as `FillPattern`.
    #[inline]
    pub fn is_graphical_enumeration(self) -> bool {
        (sym::Arrow.0..=sym::BorderPattern.0).contains(&self.0)
    }

    /// Whether it names a literal of one of those enumerations, such as `Solid`.
    #[inline]
    pub fn is_graphical_literal(self) -> bool {
        (sym::Open.0..=sym::Engraved.0).contains(&self.0)
    }

    /// Whether it is an annotation of a tool that has the names of results in its strings.
    #[inline]
    pub fn names_results(self) -> bool {
        (sym::__OpenModelica_simulationFlags.0..=sym::Commands.0).contains(&self.0)
    }
}

/// `\?` and `\"` in a quoted identifier are the same as `?` and `"` (specification, "Identifiers").
#[cold]
fn without_redundant_escapes(quoted: &str) -> String {
    let mut text = String::new();
    let mut characters = quoted.chars();
    while let Some(character) = characters.next() {
        let escaped = if character == '\\' { characters.next() } else { None };
        if !matches!(escaped, Some('?' | '"')) {
            text.push(character);
        }
        text.extend(escaped);
    }
    text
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
