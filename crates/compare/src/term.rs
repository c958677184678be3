//! An expression in a form in which two versions of it can be compared.
//!
//! A term has no layout and no parentheses, and its constant parts are computed. It has the names of the new version.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;
use std::rc::Rc;

use moconv_lexer::TokenKind;
use moconv_parser::{NamePath, Symbol};
use rustc_hash::FxHasher;

/// Two numbers that are not both integers are the same if they differ by less than this part of their size.
///
/// It is below the usual tolerance of a solver, and covers a physical constant that has been measured again.
const TOLERANCE: f64 = 1e-5;

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(f64),
    Boolean(bool),
    String(Rc<str>),
    /// An enumeration literal, without the name of its type.
    Literal(Symbol),
    /// An element whose value is not known, by its path from the class that is compared.
    Element(NamePath),
    /// Anything else that has a name, by its last identifiers: a constant of a package, a class, or `time`.
    Name(NamePath),
    Apply(Head, Rc<[Term]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    /// A number among the parts comes first. `a-b` is the sum of `a` and of the product of -1 and `b`.
    Sum,
    /// A number among the parts comes first. `a/b` is the product of `a` and of the reciprocal of `b`.
    Product,
    Reciprocal,
    /// The `j` of a complex number. It has no parts.
    ImaginaryUnit,
    /// Any other operator with its operands, or a keyword with what follows it.
    Token(TokenKind),
    /// Conditions and values in turn, and then the value for `else`.
    If,
    Array,
    /// An array and its subscripts.
    Subscripted,
    /// A function by its last identifier, with the arguments.
    Call(Symbol),
    /// A named argument, or a field of a record, with its value.
    Named(Symbol),
    /// Its parts are [`Head::Named`].
    Record,
    /// The variable of a loop, by the number of the loops around that one.
    LoopVariable(usize),
    /// An `assert` with its condition.
    Assertion,
    /// Parts whose order matters.
    List,
}

impl Term {
    pub(crate) fn apply(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Apply(head, parts.into_iter().collect())
    }

    /// Like [`Term::apply`], for parts whose order has no meaning.
    pub(crate) fn unordered(head: Head, mut parts: Vec<Self>) -> Self {
        parts.sort_by_cached_key(Self::shape);
        Self::apply(head, parts)
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    pub(crate) fn as_boolean(&self) -> Option<bool> {
        if let Self::Boolean(value) = *self { Some(value) } else { None }
    }

    /// The parts, if the term has this head.
    pub(crate) fn parts_of(&self, wanted: Head) -> Option<&[Self]> {
        match self {
            Self::Apply(head, parts) if *head == wanted => Some(parts),
            _ => None,
        }
    }

    /// Whether it is a literal, or an array of literals.
    pub(crate) fn is_constant(&self) -> bool {
        match self {
            Self::Number(_) | Self::Boolean(_) | Self::String(_) | Self::Literal(_) => true,
            Self::Element(_) | Self::Name(_) => false,
            Self::Apply(head, parts) => *head == Head::Array && parts.iter().all(Self::is_constant),
        }
    }

    /// Whether the element at `path` is among its parts, at any depth.
    pub(crate) fn reads(&self, path: &NamePath) -> bool {
        match self {
            Self::Element(own) => own == path,
            Self::Apply(_, parts) => parts.iter().any(|part| part.reads(path)),
            _ => false,
        }
    }

    /// The number of its parts at any depth. Counting stops soon after `limit`.
    pub(crate) fn size(&self, limit: usize) -> usize {
        let mut size = 1;
        if let Self::Apply(_, parts) = self {
            for part in parts.iter() {
                if size > limit {
                    break;
                }
                size += part.size(limit - size);
            }
        }
        size
    }

    /// Whether both have the same value for all values of the names in them, as far as their form shows that.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (&Self::Number(first), &Self::Number(second)) => is_same_number(first, second),
            (Self::Boolean(first), Self::Boolean(second)) => first == second,
            (Self::String(first), Self::String(second)) => first == second,
            (Self::Literal(first), Self::Literal(second)) => first == second,
            (Self::Element(first) | Self::Name(first), Self::Element(second) | Self::Name(second)) => first == second,
            (Self::Apply(Head::Record, first), Self::Apply(Head::Record, second)) => have_same_fields(first, second),
            (Self::Apply(head, first), Self::Apply(other_head, second)) => {
                head == other_head
                    && first.len() == second.len()
                    && first.iter().zip(second.iter()).all(|(first, second)| first.is_same(second))
            }
            _ => false,
        }
    }

    /// A hash that is equal for terms that are the same. It depends on the timing of threads, so it must not be shown.
    pub(crate) fn shape(&self) -> u64 {
        let mut hasher = FxHasher::default();
        self.hash_shape(&mut hasher);
        hasher.finish()
    }

    fn hash_shape(&self, hasher: &mut FxHasher) {
        match self {
            Self::Number(_) | Self::String(_) | Self::Apply(Head::Record, _) => discriminant(self).hash(hasher),
            Self::Boolean(value) => value.hash(hasher),
            Self::Literal(name) => name.hash(hasher),
            Self::Element(path) | Self::Name(path) => path.hash(hasher),
            Self::Apply(head, parts) => {
                (head, parts.len()).hash(hasher);
                parts.iter().for_each(|part| part.hash_shape(hasher));
            }
        }
    }
}

pub(crate) fn is_same_number(first: f64, second: f64) -> bool {
    const LARGEST_INTEGER: f64 = i32::MAX as f64;
    let is_integer = |number: f64| number.fract() == 0.0 && number.abs() <= LARGEST_INTEGER;
    first == second
        || (!(is_integer(first) && is_integer(second))
            && (first - second).abs() <= TOLERANCE * first.abs().min(second.abs()))
}

/// A field that only one of the records has is no change of a value.
fn have_same_fields(first: &[Term], second: &[Term]) -> bool {
    first.iter().all(|field| {
        let Term::Apply(head, _) = field else { return true };
        second.iter().find(|other| other.parts_of(*head).is_some()).is_none_or(|other| field.is_same(other))
    })
}
