//! Infers what each class and element of the old version of a library has become in the new version.
//!
//! What an old class or element has become is its *successor*. A match is *certain* if its score is high and clearly
//! ahead of the next one. Otherwise it comes with a [`Doubt`], and a person must decide.
//!
//! All weights and thresholds were tuned on two published scripts. After changing one, run the accuracy test that
//! `docs/authors.md` describes.

mod candidates;
mod class_match;
mod class_score;
mod classes;
mod doubt;
mod element_score;
mod elements;
mod evidence;
mod revision;
mod similarity;

pub(crate) use self::class_match::{ClassMatch, Matching};
pub(crate) use self::classes::match_classes;
pub(crate) use self::doubt::Doubt;
pub(crate) use self::elements::{ElementMatch, MatchedElement, match_elements};
