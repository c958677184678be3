//! Looks up a dotted name, one identifier after the other ("Composite Name Lookup" and "Global Name Lookup").

use moconv_parser::{NamePath, Symbol};
use smallvec::SmallVec;

use super::inheritance::BaseClass;
use super::resolver::{MAX_TYPE_DEPTH, Purpose, Resolver};
use super::scope::FirstIdent;
use crate::answer::{FoundVia, Lookup, Member, Resolved, Target};
use crate::class::{Class, Scope};
use crate::outline::ImportId;
use crate::predefined;

impl<'db> Resolver<'db> {
    /// Looks up a name that is written in `scope`. `is_global` says whether it is written with a leading dot.
    pub fn resolve(self, scope: Scope<'db>, path: &[Symbol], is_global: bool) -> Resolved<'db> {
        match path.first() {
            Some(&head) if !is_global => self.resolve_rest(self.first_ident(scope, head), path),
            _ => self.global(path),
        }
    }

    /// Looks up a name from the top level.
    pub fn global(self, path: &[Symbol]) -> Resolved<'db> {
        self.resolve_rest(self.top_level(head_of(path)), path)
    }

    /// Looks up a name from the top level, among the packages as they are stored. No alias applies.
    pub fn in_libraries(self, path: &[Symbol]) -> Resolved<'db> {
        self.without_aliases().resolve_rest(self.stored_top_level(head_of(path)), path)
    }

    /// Looks up the name in an extends clause of `class`.
    ///
    /// The name is not looked up among the elements that the class inherits, because those depend on the answer
    /// ("Steps of Instantiation").
    pub fn resolve_base(self, class: Class<'db>, path: &[Symbol], is_global: bool) -> Resolved<'db> {
        let head = head_of(path);
        if is_global || path.is_empty() || predefined::is_reserved(head) {
            return self.global(path);
        }
        let first = if BaseClass::own(self.db, class).may_declare(self.db, head) {
            self.first_ident(class.scope(), head)
        } else {
            self.first_ident_outside(class, head)
        };
        self.resolve_rest(first, path)
    }

    /// Corrects the answer for the type of a component if its first identifier has found a component.
    ///
    /// Older libraries have declarations such as `Motor.Data Motor;`. Tools then take the class `Motor` further out.
    #[inline]
    pub(crate) fn unless_hidden_by_component(self, resolved: Resolved<'db>, path: &[Symbol]) -> Resolved<'db> {
        let (Some(first), FoundVia::Element(class)) = (resolved.members.first(), resolved.found_via) else {
            return resolved;
        };
        if !matches!(first.target, Target::Component(..)) || resolved.class().found().is_some() {
            return resolved;
        }
        let outside = self.first_ident_outside(class, head_of(path));
        if outside.member.found().and_then(Member::class).is_some() {
            self.resolve_rest(outside, path)
        } else {
            resolved
        }
    }

    /// Looks up `name` inside `member`, as `b` is looked up in `a.b`.
    pub fn member_inside(self, member: Member<'db>, name: Symbol) -> Lookup<Member<'db>> {
        // The name of a base class cannot pass through a component.
        if (self.purpose == Purpose::BaseClass || self.type_depth >= MAX_TYPE_DEPTH) && member.class().is_none() {
            return Lookup::Unknown;
        }
        self.view_of(member).and_then(|view| self.member(view, name))
    }

    /// Looks up the other identifiers of `path`, given the answer for its first one.
    pub(crate) fn resolve_rest(self, first: FirstIdent<'db>, path: &[Symbol]) -> Resolved<'db> {
        self.resolve_from(first, SmallVec::new(), first.member, path)
    }

    /// Looks up the identifier that follows the first one. A caller that meets it again and again can keep the answer.
    pub(crate) fn second_ident(self, first: FirstIdent<'db>, name: Symbol) -> Lookup<Member<'db>> {
        first.member.and_then(|member| self.member_inside(member, name))
    }

    /// Like [`Self::resolve_rest`], given the answer for the second identifier too.
    pub(crate) fn resolve_after_second(
        self,
        first: FirstIdent<'db>,
        second: Lookup<Member<'db>>,
        path: &[Symbol],
    ) -> Resolved<'db> {
        self.resolve_from(first, first.member.found().into_iter().collect(), second, path)
    }

    /// `current` is the answer for the identifier after those that `members` has.
    fn resolve_from(
        self,
        first: FirstIdent<'db>,
        mut members: SmallVec<[Member<'db>; 6]>,
        mut current: Lookup<Member<'db>>,
        path: &[Symbol],
    ) -> Resolved<'db> {
        let mut rest = path.iter().skip(members.len() + 1);
        while let Lookup::Found(member) = current {
            members.push(member);
            let Some(&name) = rest.next() else { break };
            current = self.member_inside(member, name);
        }
        let result = current.and_then(|_| Lookup::Found(()));
        Resolved { members, result, found_via: first.found_via, is_shadowed: first.is_shadowed }
    }

    /// The full name that is written in an import. Both arguments come from a [`FoundVia`].
    pub fn imported(self, class: Class<'db>, import: ImportId) -> &'db NamePath {
        &class.outline(self.db).imports[import].path
    }

    /// The full name of what the first identifier `name` reaches by `found_via`. A loop variable has no full name.
    pub fn full_name(self, found_via: FoundVia<'db>, name: Symbol) -> Option<NamePath> {
        match found_via {
            FoundVia::Element(class) => Some(class.path(self.db).child(name)),
            FoundVia::Import(class, import) => Some(self.imported(class, import).clone()),
            FoundVia::Wildcard(class, import) => Some(self.imported(class, import).child(name)),
            FoundVia::TopLevel | FoundVia::Predefined => Some(name.into()),
            FoundVia::LoopVariable | FoundVia::NotFound => None,
        }
    }
}

fn head_of(path: &[Symbol]) -> Symbol {
    path.first().copied().unwrap_or(Symbol::EMPTY)
}
