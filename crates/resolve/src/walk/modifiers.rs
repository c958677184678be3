//! Resolves the names of modifiers and of named arguments during a walk, and makes an [`Entry`] of each identifier.
//!
//! The name of a modifier is looked up among the members of the modified class, and nowhere else. In `Pump p(k = k)`
//! the first `k` is a member of `Pump`. The second is a reference, which this module does not handle.

use moconv_parser::{Flags, NamePath, Restriction, ast, sym};

use super::visitor::{Entry, EntryId, Modification, Site};
use crate::answer::Lookup;
use crate::class::{Class, Scope, View};
use crate::lookup::{BaseClass, Resolver, base_classes};
use crate::outliner::Outliner;

/// One level of a modification. In `p(motor(speed = 1))`, `motor` is at the top level and `speed` one level below.
#[derive(Clone, Copy)]
pub(super) struct Level<'db> {
    /// Where the identifiers of this level are looked up. It is `None` if the modified class is not known.
    scope: Option<Scope<'db>>,
    /// The entry that this level belongs to.
    parent: Option<EntryId>,
}

impl<'db> Level<'db> {
    /// The modified class, with those redeclarations that are its own.
    pub(super) fn view(self) -> Option<View<'db>> {
        let scope = self.scope?;
        Some(if scope.this.class == scope.class { scope.this } else { scope.class.view() })
    }

    /// The path from the modified class to the element that this level belongs to.
    pub(super) fn path(self, entries: &[Entry<'db>]) -> NamePath {
        self.parent.map(|parent| entries[parent.index()].path.clone()).unwrap_or_default()
    }
}

pub(super) struct ModifierResolver<'db> {
    resolver: Resolver<'db>,
    /// The class that is being walked.
    class: Class<'db>,
    outliner: Outliner<'db>,
}

impl<'db> ModifierResolver<'db> {
    pub(super) fn new(resolver: Resolver<'db>, class: Class<'db>, syntax: ast::Class<'db>) -> Self {
        Self { resolver, class, outliner: Outliner::new(syntax) }
    }

    /// The top level of a modification of the class `modified`.
    pub(super) fn top_level(&self, modification: &Modification<'_, 'db>, modified: Option<Class<'db>>) -> Level<'db> {
        let scope = modified.map(|class| Scope { class, this: self.instance(modification, class) });
        Level { scope, parent: None }
    }

    /// What the members of the modified class are a part of.
    fn instance(&self, modification: &Modification<'_, 'db>, modified: Class<'db>) -> View<'db> {
        let holder = modification.holder();
        match modification.site {
            // The class that extends a base class can redeclare its members.
            Site::Extends | Site::ClassExtends => self.class.view(),
            Site::Call => modified.view(),
            // Interning a view takes time, and a redeclaration matters only to a modifier that reaches into an element.
            _ if !holder.modifiers().any(reaches_inside) => modified.view(),
            _ => {
                let redeclarations = self.outliner.redeclarations(holder, modification.constraint());
                View::modified(self.resolver.db, modified, std::iter::once((self.class.scope(), redeclarations)))
            }
        }
    }

    /// Adds an entry for each identifier in the name of a modifier. Returns the level of the modifiers inside it.
    pub(super) fn add_modifier(
        &self,
        modifier: ast::Modifier<'db>,
        mut level: Level<'db>,
        entries: &mut Vec<Entry<'db>>,
    ) -> Level<'db> {
        let Some(name) = modifier.name() else { return level };
        let needs_members = reaches_inside(modifier);
        let mut idents = name.idents().peekable();
        while let Some(ident) = idents.next() {
            let mut entry = self.entry(ast::Argument::Modifier(modifier), ident, level, entries);
            entry.is_last = idents.peek().is_none();
            level = Level { scope: None, parent: Some(EntryId::next(entries)) };
            if needs_members && let Lookup::Found(view) = entry.member.and_then(|it| self.resolver.view_of(it)) {
                level.scope = Some(Scope { class: view.class, this: view });
            }
            entries.push(entry);
        }
        level
    }

    /// Adds the entry for the element that a redeclaration or a `break` names.
    pub(super) fn add_element(
        &self,
        argument: ast::Argument<'db>,
        ident: ast::Ident<'db>,
        level: Level<'db>,
        entries: &mut Vec<Entry<'db>>,
    ) {
        let entry = self.entry(argument, ident, level, entries);
        entries.push(entry);
    }

    /// Adds the entry for `x` in `der(f, x)`, where `function` is `f`.
    pub(super) fn add_derivative_input(
        &self,
        ident: ast::Ident<'db>,
        function: Option<View<'db>>,
        entries: &mut Vec<Entry<'db>>,
    ) {
        entries.push(Entry {
            parent_id: None,
            argument: None,
            ident,
            path: ident.name().into(),
            is_last: true,
            owner: function,
            member: function.map_or(Lookup::Unknown, |function| self.resolver.member(function, ident.name())),
        });
    }

    fn entry(
        &self,
        argument: ast::Argument<'db>,
        ident: ast::Ident<'db>,
        level: Level<'db>,
        entries: &[Entry<'db>],
    ) -> Entry<'db> {
        let mut path = level.path(entries);
        path.push(ident.name());
        Entry {
            parent_id: level.parent,
            argument: Some(argument),
            ident,
            path,
            is_last: true,
            owner: level.scope.map(|scope| scope.class.view()),
            member: level.scope.map_or(Lookup::Unknown, |scope| self.resolver.member_of_scope(scope, ident.name())),
        }
    }

    /// The class whose elements are the named arguments in a call of `callee`. It is `None` if no one class has them.
    pub(super) fn class_with_inputs(&self, callee: Class<'db>) -> Option<Class<'db>> {
        let db = self.resolver.db;
        let bases = &base_classes(db, callee).classes;
        match bases.last()?.class.predefined_name(db) {
            // A call of such a class is a call of its constructor ("External Objects").
            Some(sym::ExternalObject) => return self.resolver.member(callee.view(), sym::constructor).found()?.class(),
            // A conversion such as `String(x, significantDigits = 3)`.
            Some(_) => return None,
            None => {}
        }
        // An operator record can have constructors with any inputs. But if some of its elements have aliases, the
        // arguments are taken to be its elements, so that they can be renamed.
        if bases.iter().any(is_operator_record)
            && self.resolver.boundaries(callee).all(|(_, it)| it.elements.is_empty())
        {
            return None;
        }
        Some(callee)
    }
}

/// Whether a modifier names something inside the element that it starts with, as `a(b = 1)` and `a.b = 1` do.
fn reaches_inside(modifier: ast::Modifier<'_>) -> bool {
    modifier.argument_list().is_some() || modifier.name().is_some_and(|name| !name.is_single_ident())
}

fn is_operator_record(base: &BaseClass<'_>) -> bool {
    base.outline.restriction == Restriction::Record && base.outline.is(Flags::OPERATOR)
}
