//! What planning reads: one class, the rules of one script, and lookup. Nothing in it changes during planning.

use std::sync::Arc;

use moconv_parser::{Flags, NamePath, NodeId, Symbol, ast};
use moconv_resolve::{AliasTable, BaseClass, Class, Db, FoundVia, Member, Resolver, base_classes};
use moconv_rules::{Rule, Script, forward, rules_for};
use moconv_shims::{LibraryView, OldLibrary};
use moconv_source::{ClassDef, source_of};

pub(crate) struct Context<'db> {
    pub(crate) db: &'db dyn Db,
    /// It sees the library under its old names.
    pub(crate) resolver: Resolver<'db>,
    pub(crate) library_view: LibraryView,
    /// The library that is being converted.
    pub(crate) old_library: &'db OldLibrary,
    /// The first of the scripts that lead to the newest version of that library.
    pub(crate) script: Script,
    /// The class that is being planned.
    pub(crate) class: Class<'db>,
    pub(crate) definition: ClassDef<'db>,
    pub(crate) syntax: ast::Class<'db>,
}

impl<'db> Context<'db> {
    /// Returns `None` if no script applies to the code that `resolver` works for, or if `class` has no source text.
    pub(crate) fn new(resolver: Resolver<'db>, class: Class<'db>) -> Option<Self> {
        let db = resolver.db;
        let library_view = LibraryView::of(resolver.library_view?);
        let (definition, syntax) = class.own_syntax(db)?;
        let old_library = library_view.old_libraries(db).first()?;
        let script = *old_library.scripts.first()?;
        Some(Self { db, resolver, library_view, old_library, script, class, definition, syntax })
    }

    /// The rules whose first argument is this old name.
    pub(crate) fn rules_for(&self, old: NamePath) -> &'db [Arc<Rule>] {
        rules_for(self.db, self.script, old)
    }

    /// The full name that an old class has after the script.
    pub(crate) fn new_name(&self, old: &[Symbol]) -> &'db NamePath {
        forward(self.db, self.script, old.into())
    }

    /// The alias table that lists `member`, if it belongs to the library that is being converted.
    pub(crate) fn alias_table_of(&self, member: Member<'db>) -> Option<&'db AliasTable> {
        let table = self.db.alias_table(self.resolver.library_view?, Some(member.aliased_by?))?;
        if table.library == self.old_library.library { Some(table) } else { None }
    }

    /// Whether `name` is the name of the library, or another top-level name that its rules start with.
    pub(crate) fn is_library_name(&self, name: Symbol) -> bool {
        self.old_library.top_level_names.contains(&name)
    }

    /// Whether the top-level name `name` is predefined, as `Real` is.
    pub(crate) fn is_predefined(&self, name: Symbol) -> bool {
        self.resolver.in_libraries(&[name]).found_via == FoundVia::Predefined
    }

    /// Whether `class` belongs to any library, and not to the user's code.
    pub(crate) fn is_library_class(&self, class: Class<'db>) -> bool {
        class.package(self.db).is_library(self.db)
    }

    /// `class` itself, followed by all its base classes.
    pub(crate) fn with_bases(&self, class: Class<'db>) -> &'db [BaseClass<'db>] {
        &base_classes(self.db, class).classes
    }

    /// Whether the class is a part of the library itself, as it is when a library is converted by its own rules.
    pub(crate) fn is_inside_library(&self) -> bool {
        self.with_bases(self.class).first().is_some_and(|own| self.is_library_name(own.top_level_name))
    }

    /// A quick test. If it is false, no rule can be about an element of the class.
    pub(crate) fn may_have_library_elements(&self) -> bool {
        match self.with_bases(self.class) {
            [own] => self.is_library_name(own.top_level_name) || own.outline.is(Flags::REDECLARE),
            _ => true,
        }
    }

    /// The text of a node of the class.
    pub(crate) fn source(&self, node: NodeId) -> &'db str {
        source_of(self.db, self.definition, node)
    }
}

/// Whether `member` is the very declaration that the rules are about.
///
/// If it is not, and rules apply to it, then it is a declaration of the user's that repeats or redeclares that one.
pub(crate) fn is_library_declaration(member: Member<'_>) -> bool {
    member.owner == member.aliased_by
}
