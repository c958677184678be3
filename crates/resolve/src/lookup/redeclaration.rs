//! Applies redeclarations to the members that lookup finds ("Redeclaration" and "Merging of Modifications").
//!
//! ```modelica
//! model Circuit
//!   replaceable Resistor load;
//! end Circuit;
//! model Heated
//!   extends Circuit(redeclare HeatedResistor load);
//! end Heated;
//! Heated heated(redeclare Lamp load);
//! ```
//!
//! An element can be redeclared from outside, as at `heated`, or in an extends clause, as in `Heated`. The first kind
//! is stored in the [`View`], and the second in the outlines of the base classes. The outermost redeclaration wins, so
//! `heated.load` is a `Lamp`. The name of the new type is looked up in the scope where the redeclaration is written.

use moconv_parser::{Flags, Restriction, Symbol};
use smallvec::SmallVec;

use super::inheritance::{BaseClass, base_classes};
use super::resolver::{MAX_REPLACED_DEPTH, Resolver};
use crate::answer::{FoundVia, Lookup, Member, Target};
use crate::class::{Class, Origin, Scope, View};
use crate::outline::{ElementId, ElementKind, Redeclaration, Replacement};

impl<'db> Resolver<'db> {
    /// The class in which the members of `member` are looked up: the class that it is, or the type of a component.
    pub fn view_of(self, member: Member<'db>) -> Lookup<View<'db>> {
        match member.target {
            Target::Class(class) => Lookup::Found(class.view()),
            Target::Component(scope, element, name) => self.type_of_component(scope, element, name),
            Target::Value => Lookup::Unknown,
        }
    }

    /// The type of a call of `callee`: that of the first output of a function, or the record that it constructs.
    pub fn result_of(self, callee: Class<'db>) -> Option<View<'db>> {
        if callee.outline(self.db).restriction == Restriction::Record {
            return Some(callee.view());
        }
        let bases = base_classes(self.db, callee).classes.iter().rev();
        let output = bases.flat_map(|it| it.outline.elements.values()).find(|it| it.flags.contains(Flags::OUTPUT))?;
        self.member(callee.view(), output.name).and_then(|member| self.view_of(member)).found()
    }

    /// The component at which the lookup of the declared type of `member` stops: `a` for `a.T x;`, if the type of `a`
    /// is not found. The name may also reach that component through an import.
    pub fn component_that_hides_type(self, member: Member<'db>) -> Option<Member<'db>> {
        let Target::Component(scope, element, _) = member.target else { return None };
        let ElementKind::Component(component) = &scope.class.outline(self.db).elements[element].kind else {
            return None;
        };
        let resolver = self.for_code_of(scope.class);
        let mut resolved = resolver.resolve(scope, &component.type_name.path, component.type_name.is_global);
        resolved = resolver.unless_hidden_by_component(resolved, &component.type_name.path);
        if let (true, FoundVia::Import(class, import)) = (resolved.members.is_empty(), resolved.found_via) {
            resolved = resolver.global(resolver.imported(class, import));
        }
        let last = resolved.members.last().copied()?;
        if matches!(last.target, Target::Component(..)) { Some(last) } else { None }
    }

    /// The inherited class that `class` replaces, if it is written as `redeclare model M` or as `model extends M`.
    pub fn replaced(self, class: Class<'db>) -> Lookup<Class<'db>> {
        let Some(parent) = class.parent(self.db) else { return Lookup::Absent };
        let bases = base_classes(self.db, parent.class);
        let Some(replaced_depth) = self.replaced_depth.checked_add(1).filter(|&it| it <= MAX_REPLACED_DEPTH) else {
            return Lookup::Unknown;
        };
        let resolver = Self { replaced_depth, ..self };
        let name = class.name(self.db);
        let member = resolver.search(bases.inherited(), parent.this.class.view(), name);
        bases.answer(name, member.and_then(Member::class))
    }

    /// If `member` is a class that a modification redeclares, returns the member with the new class as its target.
    pub(super) fn after_redeclaration(
        self,
        member: Member<'db>,
        bases: &[BaseClass<'db>],
        this: View<'db>,
        name: Symbol,
    ) -> Member<'db> {
        // A component stays the same member. Its new type matters only in `view_of`.
        if member.class().is_none() {
            return member;
        }
        for (scope, redeclaration) in self.redeclarations_of(bases, this, name) {
            if let Some(Replacement::Class(id)) = redeclaration.replacement
                && let Some(host) = scope.class.origin(self.db).tree_holder()
            {
                let class = Class::inside(self.db, scope, Origin::Inline(host, id));
                return Member { target: Target::Class(class), ..member };
            }
        }
        member
    }

    /// The type of a component that is declared in `scope` and was found as `name`, with all redeclarations inside it.
    fn type_of_component(self, scope: Scope<'db>, element: ElementId, name: Symbol) -> Lookup<View<'db>> {
        let db = self.db;
        let element = &scope.class.outline(db).elements[element];
        let ElementKind::Component(component) = &element.kind else { return Lookup::Unknown };
        let bases = &base_classes(db, scope.this.class).classes;
        // If `name` is an alias, the user's modifications have that name, and the library's have the declared one.
        let names: &[Symbol] = if name == element.name { &[name] } else { &[name, element.name] };

        let mut new_type = None;
        let mut modifications = SmallVec::<[_; 4]>::new();
        for &name in names {
            for (written_in, redeclaration) in self.redeclarations_of(bases, scope.this, name) {
                if let Some(Replacement::Component(type_name)) = &redeclaration.replacement {
                    new_type.get_or_insert((written_in, type_name));
                }
                modifications.push((written_in, redeclaration.nested.clone()));
            }
        }
        modifications.push((scope, component.redeclarations.clone()));

        let (written_in, type_name) = new_type.unwrap_or((scope, &component.type_name));
        let resolver = Self { type_depth: self.type_depth + 1, ..self }.for_code_of(written_in.class);
        let resolved = resolver.resolve(written_in, &type_name.path, type_name.is_global);
        let class = resolver.unless_hidden_by_component(resolved, &type_name.path).class();
        class.absent_as_unknown().and_then(|class| Lookup::Found(View::modified(db, class, modifications.into_iter())))
    }

    /// The redeclarations for the element `name`, each with the scope in which it is written. The outermost comes
    /// first: those that `this` has from outside, and then those in the extends clauses of `bases`.
    fn redeclarations_of<'a>(
        self,
        bases: &'a [BaseClass<'db>],
        this: View<'db>,
        name: Symbol,
    ) -> impl Iterator<Item = (Scope<'db>, &'a Redeclaration)> {
        let db = self.db;
        let chain = std::iter::successors(this.redeclarations, move |link| link.next(db));
        let from_outside = chain.map(move |link| (link.scope(db), link.redeclarations(db)));
        let in_extends_clauses = bases
            .iter()
            .filter_map(move |base| Some((Scope { class: base.class, this }, base.outline.redeclarations.as_ref()?)));
        from_outside.chain(in_extends_clauses).flat_map(move |(scope, redeclarations)| {
            let matching = redeclarations.iter().filter(move |redeclaration| redeclaration.name == name);
            matching.map(move |redeclaration| (scope, redeclaration))
        })
    }
}
