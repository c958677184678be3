//! Goes through one class, without its nested classes, and resolves every name in it.
//!
//! ```modelica
//! Lib.Pump pump(motor(speed = nominal.speed));
//! ```
//!
//! The walk reports two kinds of thing to a [`Visitor`]:
//!
//! - A [`Reference`] is a name that is looked up in the scope where it stands. Here: `Lib.Pump` and `nominal.speed`.
//! - A [`Modification`] is a use of a class, with the modifiers that it is given. Each identifier of a modifier is an
//!   [`Entry`], and is looked up in the modified class. Here: one modification with the entries `motor` and
//!   `motor.speed`. The named arguments of a call count as modifiers.
//!
//! The walk stores nothing. [`traversal`] follows the grammar. It has [`local_scope`] resolve the references, and
//! [`modifiers`] resolve the entries.

mod local_scope;
mod modifiers;
mod traversal;
mod visitor;

use self::traversal::Traversal;
pub use self::visitor::{Entry, EntryId, Modification, Reference, Role, Site, Visitor, Written};
use crate::class::Class;
use crate::lookup::Resolver;

/// Reports every name and every modification of `class` to `visitor`.
///
/// The class may be in any file: like [`Class::syntax`], this records that the file was read. If you need only the
/// names, and may ask for the same class again, use the cached query [`crate::references()`].
pub fn walk<'db>(resolver: Resolver<'db>, class: Class<'db>, visitor: &mut dyn Visitor<'db>) {
    if let Some((definition, syntax)) = class.syntax(resolver.db) {
        Traversal::run(resolver, class, definition, syntax, visitor);
    }
}

/// Like [`walk`], but records no read. It is for the class that a per-class pass such as `plan` or `verify` is
/// working on; see [`Class::own_syntax`].
pub fn walk_own<'db>(resolver: Resolver<'db>, class: Class<'db>, visitor: &mut dyn Visitor<'db>) {
    if let Some((definition, syntax)) = class.own_syntax(resolver.db) {
        Traversal::run(resolver, class, definition, syntax, visitor);
    }
}
