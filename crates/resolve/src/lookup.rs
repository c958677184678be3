//! Name lookup (specification, "Static Name Lookup"). The modules below call each other, as the rules of the language
//! do: to find a member one needs the base classes, and to find those one must look up their names.
//!
//! ```modelica
//! package P
//!   import Lib.Sources;
//!   model Base
//!     Sources.Sine sine;
//!   end Base;
//!   model M
//!     extends Base;
//!     Real y = sine.f;
//!   end M;
//! end P;
//! ```
//!
//! A *member* of a class is an element that it declares or inherits, or a class that is stored in its folder. This is
//! how a [`Resolver`] looks up `sine.f` in `M`:
//!
//! 1. [`name`] takes the dotted name one identifier at a time.
//! 2. [`scope`] looks for the first identifier, `sine`. It would try the members of `M`, its imports, the same for `P`,
//!    and at last the [`top_level`].
//! 3. [`member`] searches the base classes `[M, Base]`, which [`inheritance`] lists. It finds `sine` in `Base`.
//! 4. [`redeclaration`] finds the type of `sine`. Nothing redeclares it, so `Sources.Sine` is looked up in `Base`.
//! 5. [`member`] searches that class for `f`. If `P` is written for another version of `Lib`, [`alias`] adds the names
//!    that the class has in that version.
//!
//! This is the hottest code of the product. Three queries cache its results: `base_classes` for each class, and
//! `package_member` and `first_ident_in_parent` for each class and name. The other functions are cheaper than a query.
//!
//! Only `base_classes` can be part of a cycle of queries. While it runs, lookup must not call the other two, and
//! [`resolver::Purpose`] sees to that.
//!
//! Lookup is more tolerant than the specification. It finds protected elements unless a wildcard imports them, and it
//! finds the variables of enclosing classes, because its job is to tell what a name means, and not whether a model is
//! legal.

mod alias;
mod inheritance;
mod member;
mod name;
mod question;
mod redeclaration;
mod resolver;
mod scope;
mod top_level;

pub use self::inheritance::{BaseClass, BaseClasses, MAX_BASES, base_classes};
pub use self::resolver::Resolver;
pub(crate) use self::scope::FirstIdent;
