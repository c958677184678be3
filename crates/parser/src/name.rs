//! Interned identifiers and dotted paths of them.

use std::cell::RefCell;
use std::fmt;
use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::LazyLock;

use lasso::{Key, Spur, ThreadedRodeo};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// An identifier, quotes included. Its number depends on thread timing, so it has no order.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Symbol(u32);

macro_rules! symbols {
    ($($name:ident)*) => {
        #[allow(non_camel_case_types)]
        enum Known { _Empty, $($name),* }

        const KNOWN: &[&str] = &["", $(stringify!($name)),*];

        /// The identifiers that the language gives a meaning.
        #[allow(non_upper_case_globals)]
        pub mod sym {
            $(pub const $name: super::Symbol = super::Symbol(super::Known::$name as u32);)*
        }
    };
}

symbols! {
    // From `Line` to `BorderPattern`: see `Symbol::is_graphical`.
    Line Polygon Rectangle Ellipse Text Bitmap DynamicSelect
    Arrow Smooth LinePattern FillPattern TextStyle TextAlignment EllipseClosure BorderPattern
    Placement Icon Diagram Documentation Figure Plot Curve Axis
    Real Integer Boolean String Clock StateSelect AssertionLevel ExternalObject
    cardinality change choice choices constructor conversion enumeration figures fill from inverse
    noneFromVersion obsolete script string textString to uses version
}

static NAMES: LazyLock<ThreadedRodeo<Spur, FxBuildHasher>> = LazyLock::new(|| {
    let names = ThreadedRodeo::with_hasher(FxBuildHasher);
    for name in KNOWN {
        names.get_or_intern_static(name);
    }
    names
});

const RECENT_SLOTS: usize = 1 << 13;

thread_local! {
    /// Spares most identifiers the locks of the shared table.
    static RECENT: RefCell<Vec<(&'static str, Symbol)>> = RefCell::new(vec![("", Symbol::EMPTY); RECENT_SLOTS]);
}

impl Symbol {
    pub const EMPTY: Self = Self(0);

    #[inline]
    pub fn new(text: &str) -> Self {
        RECENT.with_borrow_mut(|recent| {
            let slot = &mut recent[FxBuildHasher.hash_one(text.as_bytes()) as usize % RECENT_SLOTS];
            if slot.0 != text {
                let key = NAMES.get_or_intern(text);
                *slot = (NAMES.resolve(&key), Self(key.into_usize() as u32));
            }
            slot.1
        })
    }

    pub fn as_str(self) -> &'static str {
        Spur::try_from_usize(self.0 as usize).map_or("", |key| NAMES.resolve(&key))
    }

    /// One of the records and enumerations that graphical annotations are made of.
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

/// A dotted name without subscripts, such as `Library.Package.Class`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct NamePath(SmallVec<[Symbol; 6]>);

impl NamePath {
    /// The path that `text` spells, if it spells one and nothing else.
    pub fn parse(text: &str) -> Option<Self> {
        let mut path = Self::default();
        let mut wants_name = true;
        for token in moconv_lexer::significant_tokens(text) {
            match token.kind {
                kind if wants_name && kind.is_name() => path.0.push(Symbol::new(&text[token.range])),
                moconv_lexer::TokenKind::Dot if !wants_name => {}
                _ => return None,
            }
            wants_name = !wants_name;
        }
        (!wants_name).then_some(path)
    }

    pub fn push(&mut self, name: Symbol) {
        self.0.push(name);
    }

    pub fn child(&self, name: Symbol) -> Self {
        self.join(&[name])
    }

    pub fn join(&self, rest: &[Symbol]) -> Self {
        self.iter().chain(rest).copied().collect()
    }

    /// All identifiers but the last.
    pub fn parent(&self) -> &[Symbol] {
        &self[..self.len().saturating_sub(1)]
    }

    /// The first identifier, or the empty symbol.
    pub fn head(&self) -> Symbol {
        self.first().copied().unwrap_or(Symbol::EMPTY)
    }

    /// The last identifier, or the empty symbol.
    pub fn leaf(&self) -> Symbol {
        self.last().copied().unwrap_or(Symbol::EMPTY)
    }
}

impl Deref for NamePath {
    type Target = [Symbol];

    #[inline]
    fn deref(&self) -> &[Symbol] {
        &self.0
    }
}

impl From<&[Symbol]> for NamePath {
    fn from(names: &[Symbol]) -> Self {
        Self(SmallVec::from_slice(names))
    }
}

impl From<Symbol> for NamePath {
    fn from(name: Symbol) -> Self {
        Self(SmallVec::from_slice(&[name]))
    }
}

impl FromIterator<Symbol> for NamePath {
    fn from_iter<I: IntoIterator<Item = Symbol>>(names: I) -> Self {
        Self(names.into_iter().collect())
    }
}

impl fmt::Display for NamePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().enumerate().try_for_each(|(i, name)| write!(f, "{}{name}", if i == 0 { "" } else { "." }))
    }
}

impl fmt::Debug for NamePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
