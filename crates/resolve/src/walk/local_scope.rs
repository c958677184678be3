//! Resolves the names in one class during a walk. It adds what lookup does not know: the loop variables.

use moconv_parser::{NamePath, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::answer::{FoundVia, Lookup, Member, Resolved, Target};
use crate::class::Class;
use crate::lookup::{FirstIdent, Resolver};

const USUAL_NAME_COUNT: usize = 28;

pub(super) struct LocalScope<'db> {
    resolver: Resolver<'db>,
    class: Class<'db>,
    /// The answers so far. Most names of a class start with one of a few identifiers.
    first_idents: FxHashMap<Symbol, FirstIdent<'db>>,
    second_idents: FxHashMap<[Symbol; 2], Lookup<Member<'db>>>,
    /// The loop variables that are in scope, the innermost last.
    loop_variables: Vec<Symbol>,
    /// What each of them denotes. This is a second list because visitors get the names as a slice.
    loop_targets: Vec<Target<'db>>,
}

impl<'db> LocalScope<'db> {
    pub(super) fn new(resolver: Resolver<'db>, class: Class<'db>) -> Self {
        // With this much room, the tables of a typical model never grow.
        let first_idents = FxHashMap::with_capacity_and_hasher(USUAL_NAME_COUNT, FxBuildHasher);
        let second_idents = FxHashMap::with_capacity_and_hasher(USUAL_NAME_COUNT, FxBuildHasher);
        Self { resolver, class, first_idents, second_idents, loop_variables: Vec::new(), loop_targets: Vec::new() }
    }

    #[inline]
    pub(super) fn resolve(&mut self, path: &NamePath, is_global: bool) -> Resolved<'db> {
        if is_global {
            return self.resolver.global(path);
        }
        let first = self.first_ident(path.head());
        if path.len() < 2 || first.is_loop_variable() {
            return self.resolver.resolve_rest(first, path);
        }
        let second =
            self.second_idents.entry([path[0], path[1]]).or_insert_with(|| self.resolver.second_ident(first, path[1]));
        self.resolver.resolve_after_second(first, *second, path)
    }

    /// Resolves the type in a declaration of components.
    #[inline]
    pub(super) fn resolve_type(&mut self, path: &NamePath, is_global: bool) -> Resolved<'db> {
        let resolved = self.resolve(path, is_global);
        self.resolver.unless_hidden_by_component(resolved, path)
    }

    /// Resolves the name in an extends clause.
    pub(super) fn resolve_base(&self, path: &NamePath, is_global: bool) -> Resolved<'db> {
        let resolved = self.resolver.resolve_base(self.class, path, is_global);
        if !resolved.members.is_empty() {
            return resolved;
        }
        // The language does not allow a class to extend a class that it inherits, but tools accept it.
        let inherited = self.resolver.resolve(self.class.scope(), path, is_global);
        if inherited.members.is_empty() { resolved } else { inherited }
    }

    fn first_ident(&mut self, name: Symbol) -> FirstIdent<'db> {
        if let Some(position) = self.loop_variables.iter().rposition(|&variable| variable == name) {
            let member = Member::without_owner(self.loop_targets[position]);
            return FirstIdent::new(Lookup::Found(member), FoundVia::LoopVariable);
        }
        *self.first_idents.entry(name).or_insert_with(|| self.resolver.first_ident(self.class.scope(), name))
    }

    pub(super) fn loop_variables(&self) -> &[Symbol] {
        &self.loop_variables
    }

    /// Brings a loop variable into scope. `range` is what its range denotes, if the range is a name.
    pub(super) fn push_loop_variable(&mut self, name: Symbol, range: Option<Member<'db>>) {
        // In `for r in records loop`, `r` has the members of the component `records`.
        let target = match range.map(|member| member.target) {
            Some(component @ Target::Component(..)) => component,
            _ => Target::Value,
        };
        self.loop_variables.push(name);
        self.loop_targets.push(target);
    }

    /// Keeps only the outermost `count` loop variables.
    pub(super) fn truncate_loop_variables(&mut self, count: usize) {
        self.loop_variables.truncate(count);
        self.loop_targets.truncate(count);
    }
}
