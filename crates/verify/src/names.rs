//! Looks up every name and every modifier of a class, and notes those that are certainly absent.

use moconv_parser::{Flags, Restriction, Symbol};
use moconv_resolve::{
    Class, ElementKind, FoundVia, Lookup, Member, MentionKind, Modification, Reference, Resolver, Role, Site, Visitor,
    Written, base_classes, walk_own,
};
use moconv_source::NodeSpan;

use crate::annotations::{is_shared_icon, must_resolve};
use crate::inheritance::is_partial;
use crate::meaning::DoubtFinder;
use crate::obsolete::check_obsolete;
use crate::problem::{MissingName, Problem, ProblemKind, Usage, Verification};
use crate::tool_names::{is_attribute_of_a_tool, is_built_into_a_tool};
use crate::unusable_classes::{check_unknown_name, check_use};

/// How many imports or types are followed in the search for a cycle.
const MAX_CYCLE: usize = 100;

pub(crate) fn check_names<'db>(resolver: Resolver<'db>, class: Class<'db>, verification: &mut Verification<'db>) {
    let mut checker = NameChecker { resolver, class, verification, doubts: DoubtFinder::new(resolver, class) };
    walk_own(resolver, class, &mut checker);
    verification.doubts = checker.doubts.finish();
}

struct NameChecker<'a, 'db> {
    resolver: Resolver<'db>,
    class: Class<'db>,
    verification: &'a mut Verification<'db>,
    doubts: DoubtFinder<'db>,
}

impl<'db> Visitor<'db> for NameChecker<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        self.note_library(reference);
        self.doubts.reference(reference);
        let problem = match reference.resolved.result {
            Lookup::Found(()) if matches!(reference.role, Role::Mention | Role::Import) => None,
            Lookup::Found(()) => check_obsolete(self.resolver, reference),
            Lookup::Absent => self.absent_reference(reference),
            Lookup::Unknown if reference.role == Role::Mention => None,
            Lookup::Unknown
                if matches!(reference.role, Role::Type | Role::Import) && self.is_in_type_cycle(reference) =>
            {
                Some(Problem {
                    span: reference.written.span(0, reference.path.len() - 1),
                    kind: ProblemKind::TypeCycle,
                })
            }
            Lookup::Unknown => check_unknown_name(self.resolver, reference),
        };
        if let Some(problem) = problem {
            self.verification.problems.push(problem);
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        // A `choice` annotation may offer modifiers for any class that can take the component's place.
        if modification.site == Site::Choice {
            return;
        }
        self.doubts.modification(modification);
        self.verification.problems.extend(check_use(self.resolver.db, modification));
        for entry in modification.entries.iter().filter(|entry| entry.member == Lookup::Absent) {
            let Some(owner) = entry.owner else { continue };
            if is_attribute_of_a_tool(entry.ident.name()) && self.is_predefined_type(owner.class) {
                continue;
            }
            let span = NodeSpan::Node(entry.ident.id());
            let modified = modification.parent_of(entry).and_then(|parent| parent.member.found());
            let missing = MissingName {
                ident: Some(span),
                is_in_replaceable_partial: modified.is_some_and(|member| self.is_replaceable_partial(member)),
                ..MissingName::new(
                    self.resolver,
                    Usage::Modifier,
                    entry.path.clone(),
                    entry.path.len() - 1,
                    owner.class,
                )
            };
            if !modification.in_annotation || missing.concerns_library {
                self.verification.problems.push(Problem { span, kind: ProblemKind::Missing(missing) });
            }
        }
    }
}

impl<'db> NameChecker<'_, 'db> {
    fn note_library(&mut self, reference: &Reference<'_, 'db>) {
        let head = reference.path.head();
        let is_library = reference.resolved.found_via == FoundVia::TopLevel
            && reference.role != Role::Mention
            && head != self.resolver.package().name(self.resolver.db);
        if is_library && !self.verification.libraries.contains(&head) {
            self.verification.libraries.push(head);
        }
    }

    /// The problem with a name that is absent, unless the name is allowed to be so.
    fn absent_reference(&self, reference: &Reference<'_, 'db>) -> Option<Problem<'db>> {
        let missing = self.missing_name(reference);
        let is_first = missing.position == 0;
        let span = reference.written.span(0, missing.position);
        let kind = match reference.written {
            Written::Text(mention) if mention.kind == MentionKind::Link && !is_first => {
                ProblemKind::Missing(MissingName { usage: Usage::Link, ..missing })
            }
            Written::Text(mention) if mention.kind == MentionKind::BracedMacro => {
                ProblemKind::Missing(MissingName { usage: Usage::Annotation, ..missing })
            }
            // A link may lead to a library that the code does not use, and a `%` may be a percent sign.
            Written::Text(_) => return None,
            _ if is_first && is_built_into_a_tool(self.resolver.db, self.class, reference) => return None,
            _ if reference.role == Role::Import && is_first && self.is_in_import_cycle(reference.path.head()) => {
                ProblemKind::ImportCycle
            }
            _ if reference.in_annotation && (is_first || !missing.concerns_library) => {
                if !must_resolve(reference) || (is_first && is_shared_icon(self.resolver.db, self.class)) {
                    return None;
                }
                ProblemKind::Missing(MissingName { usage: Usage::Annotation, ..missing })
            }
            _ => ProblemKind::Missing(missing),
        };
        Some(Problem { span, kind })
    }

    fn missing_name(&self, reference: &Reference<'_, 'db>) -> MissingName<'db> {
        let position = reference.resolved.members.len();
        let last_found = reference.resolved.members.last().copied();
        let owner = last_found.and_then(|member| self.resolver.view_of(member).found());
        let mut owner = owner.map_or(self.class, |view| view.class);
        let follows_call = matches!(reference.written, Written::Listed(..)) && position + 1 == reference.path.len();
        if follows_call && reference.role == Role::Value {
            owner = self.resolver.result_of(owner).map_or(owner, |result| result.class);
        }

        let mut missing = MissingName::new(self.resolver, Usage::Reference, reference.path.clone(), position, owner);
        missing.ident = Some(reference.written.span(position, position));
        missing.must_be_class = reference.role == Role::Type;
        match last_found {
            Some(member) => missing.is_in_replaceable_partial = self.is_replaceable_partial(member),
            None => {
                missing.is_lexical = true;
                missing.concerns_library &= !reference.is_global && !self.starts_with_a_library(reference);
            }
        }
        missing
    }

    /// Whether a name has the form of a class in another library, as `Steam.Vessels.Drum` does.
    ///
    /// A base class could have had a package of that name instead, as with `Medium.Temperature`. But such a package is
    /// seldom deep, and a model that inherits one has classes among its inherited elements.
    fn starts_with_a_library(&self, reference: &Reference<'_, 'db>) -> bool {
        let inherited = base_classes(self.resolver.db, self.class).inherited();
        let mut elements = inherited.iter().flat_map(|base| base.outline.elements.values());
        reference.role == Role::Type
            && (reference.path.len() > 2
                || (reference.path.len() == 2 && elements.all(|it| it.kind != ElementKind::Class)))
    }

    /// Whether a member is replaceable and partial, so that in every real use it is a class with more elements.
    ///
    /// That also holds for a replaceable class of a partial package, such as `Medium.ThermodynamicState`.
    fn is_replaceable_partial(&self, member: Member<'db>) -> bool {
        let db = self.resolver.db;
        let Some(class) = self.resolver.view_of(member).found().map(|view| view.class) else { return false };
        let is_in_partial_package = class.parent(db).is_some_and(|parent| {
            parent.this.class.outline(db).restriction == Restriction::Package && is_partial(db, parent.this.class)
        });
        (is_in_partial_package && class.outline(db).is(Flags::REPLACEABLE))
            || (member.flags(db).intersects(Flags::REPLACEABLE | Flags::REDECLARE) && is_partial(db, class))
    }

    fn is_predefined_type(&self, class: Class<'db>) -> bool {
        let db = self.resolver.db;
        base_classes(db, class).classes.iter().any(|base| base.class.predefined_name(db).is_some())
    }

    /// Whether a name stops at a component whose type can be found only through that same component.
    fn is_in_type_cycle(&self, reference: &Reference<'_, 'db>) -> bool {
        let Some(&component) = reference.resolved.members.last() else { return false };
        let next = |&member: &Member<'db>| self.resolver.component_that_hides_type(member);
        std::iter::successors(next(&component), next).take(MAX_CYCLE).any(|it| it.target == component.target)
    }

    /// Whether the imports of the class lead from a name back to that name, as `import A = B.C; import B = A.D;` do.
    fn is_in_import_cycle(&self, name: Symbol) -> bool {
        let imported_from = |&name: &Symbol| match self.resolver.resolve(self.class.scope(), &[name], false).found_via {
            FoundVia::Import(class, number) => {
                let path = self.resolver.imported(class, number);
                (**path != [name]).then(|| path.head())
            }
            _ => None,
        };
        std::iter::successors(imported_from(&name), imported_from).take(MAX_CYCLE).any(|other| other == name)
    }
}
