//! Notes the uses of library classes that may have been right before an upgrade, and may be wrong now.
//!
//! This runs inside the walk of every class, also when nothing is converted. So it only tests flags, and asks queries
//! whose answers many classes share.

use moconv_parser::ast::{self, Argument};
use moconv_parser::{Flags, NamePath, NodeId, Restriction, Symbol};
use moconv_resolve::{
    Class, Db, ElementId, Entry, Member, Modification, Reference, Resolver, Role, Site, Target, Written, base_classes,
};
use moconv_source::NodeSpan;

use crate::inheritance::is_partial;

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Doubt<'db> {
    pub(super) span: NodeSpan,
    /// The library that the class in question belongs to.
    pub(super) library: Symbol,
    pub(super) kind: DoubtKind<'db>,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(super) enum DoubtKind<'db> {
    /// The code names a protected element from outside its class.
    Protected { owner: Class<'db>, name: Symbol },
    /// The code modifies a final element.
    Final { owner: Class<'db>, path: NamePath },
    /// The code redeclares an element that is not replaceable.
    NotReplaceable { owner: Class<'db>, name: Symbol },
    /// A component has a partial class as its type, or a call is one of a partial function.
    Partial(Class<'db>),
    /// The user's class `own` and the library class `base` both declare `name`.
    DeclaredTwice { own: Class<'db>, base: Class<'db>, name: Symbol },
    /// The class has a component of a record that the user has declared, or constructs one.
    OwnRecord(Class<'db>),
    /// One end of a connect-equation is conditional.
    ConditionalEnd(NodeId),
    /// A connect-equation joins a connector with members of the user's and one of the library's.
    MixedConnection { own: Class<'db>, library: Class<'db>, own_end: NodeId },
}

pub(crate) struct DoubtFinder<'db> {
    db: &'db dyn Db,
    resolver: Resolver<'db>,
    class: Class<'db>,
    /// The first end of the connect-equation that the walk is in, with its type if that has members.
    first_end: Option<(NodeId, Option<Class<'db>>)>,
    doubts: Vec<Doubt<'db>>,
}

impl<'db> DoubtFinder<'db> {
    pub(crate) fn new(resolver: Resolver<'db>, class: Class<'db>) -> Self {
        Self { db: resolver.db, resolver, class, first_end: None, doubts: Vec::new() }
    }

    pub(crate) fn finish(mut self) -> Vec<Doubt<'db>> {
        self.check_declarations();
        self.doubts
    }

    fn is_in_library(&self, class: Class<'db>) -> bool {
        let package = class.package(self.db);
        package != self.resolver.package() && package.is_library(self.db)
    }

    fn library_owner(&self, member: Member<'db>) -> Option<Class<'db>> {
        member.owner.filter(|&owner| self.is_in_library(owner))
    }

    fn add(&mut self, span: NodeSpan, class: Class<'db>, kind: DoubtKind<'db>) {
        self.doubts.push(Doubt { span, library: class.package(self.db).name(self.db), kind });
    }

    pub(crate) fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let members = &reference.resolved.members;
        let is_end = reference.role == Role::Connector;
        if reference.in_annotation || (members.len() < 2 && !is_end) {
            return;
        }
        for (position, &member) in members.iter().enumerate().skip(usize::from(!is_end)) {
            let Some(owner) = self.library_owner(member) else { continue };
            let flags = member.flags(self.db);
            if position > 0 && (flags.contains(Flags::PROTECTED) || self.is_inherited_privately(member)) {
                let kind = DoubtKind::Protected { owner, name: reference.path[position] };
                self.add(reference.written.span(position, position), owner, kind);
            }
            if let (true, Written::Code(name)) = (is_end && flags.contains(Flags::CONDITIONAL), reference.written) {
                self.add(NodeSpan::Node(name.id()), owner, DoubtKind::ConditionalEnd(name.id()));
            }
        }
        if let (true, Written::Code(name)) = (is_end, reference.written) {
            self.check_connection(name.id(), reference.resolved.last().found());
        }
    }

    /// Whether a component comes from a base class that is extended in a protected section.
    fn is_inherited_privately(&self, member: Member<'db>) -> bool {
        let Target::Component(scope, ..) = member.target else { return false };
        scope.class != scope.this.class && protected_bases(self.db, scope.this.class).contains(&scope.class)
    }

    fn check_connection(&mut self, end: NodeId, member: Option<Member<'db>>) {
        let db = self.db;
        let connector = |member: Option<Member<'db>>| match member?.target {
            Target::Component(scope, element, _) => connector_with_members(db, scope.class, element),
            _ => None,
        };
        let Some((first_end, first)) = self.first_end.take() else {
            self.first_end = Some((end, connector(member)));
            return;
        };
        let Some((first, second)) = first.and_then(|first| Some((first, connector(member)?))) else { return };
        let (own, library, own_end) = match (self.is_in_library(first), self.is_in_library(second)) {
            (false, true) => (first, second, first_end),
            (true, false) => (second, first, end),
            _ => return,
        };
        self.add(NodeSpan::Nodes(first_end, end), library, DoubtKind::MixedConnection { own, library, own_end });
    }

    pub(crate) fn modification(&mut self, modification: &Modification<'_, 'db>) {
        if modification.in_annotation {
            return;
        }
        self.check_type(modification);
        for entry in &modification.entries {
            let Some(member) = entry.member.found() else { continue };
            let Some(owner) = self.library_owner(member).filter(|_| member.target != Target::Value) else { continue };
            let span = NodeSpan::Node(entry.ident.id());
            // The member itself may be the user's redeclaration, with prefixes of its own.
            let outline = owner.outline(self.db);
            let declared = outline.find(entry.ident.name()).map(|element| outline.elements[element].flags);
            let flags =
                if member.class().is_some() { declared.unwrap_or(Flags::REPLACEABLE) } else { member.flags(self.db) };
            let is_inherited = entry.parent_id.is_none()
                && matches!(modification.site, Site::Extends | Site::ClassExtends | Site::ShortClass);
            let is_removal = matches!(entry.argument(), Some(Argument::Break(_)));
            let is_redeclaration = matches!(entry.argument(), Some(Argument::Component(_) | Argument::Class(_)));
            if is_redeclaration && !flags.intersects(Flags::REPLACEABLE | Flags::FINAL) {
                self.add(span, owner, DoubtKind::NotReplaceable { owner, name: entry.ident.name() });
            } else if flags.contains(Flags::PROTECTED) && !is_inherited {
                self.add(span, owner, DoubtKind::Protected { owner, name: entry.ident.name() });
            } else if flags.contains(Flags::FINAL) && !is_removal {
                self.add(span, owner, DoubtKind::Final { owner, path: entry.ident.name().into() });
            } else if let Some(FinalElement { owner, path }) =
                self.made_final(modification, entry).filter(|_| !is_removal)
            {
                self.add(span, owner, DoubtKind::Final { owner, path });
            }
        }
    }

    /// The library class whose modifier makes the element of `entry` final, and the path of the element in it.
    fn made_final(&self, modification: &Modification<'_, 'db>, entry: &Entry<'db>) -> Option<FinalElement<'db>> {
        std::iter::successors(Some(entry), |entry| modification.parent_of(entry)).find_map(|outer| {
            let path = &entry.path[outer.path.len() - 1..];
            final_elements(self.db, outer.owner?.class).iter().find(|element| *element.path == *path).cloned()
        })
    }

    fn check_type(&mut self, modification: &Modification<'_, 'db>) {
        let db = self.db;
        let (Site::Component | Site::Call, Some(view), Some(name)) =
            (modification.site, modification.view, modification.type_name)
        else {
            return;
        };
        let outline = view.class.outline(db);
        if outline.restriction == Restriction::Record && !outline.elements.is_empty() && !self.is_in_library(view.class)
        {
            let kind = DoubtKind::OwnRecord(view.class);
            if self.doubts.iter().all(|doubt| doubt.kind != kind) {
                self.add(NodeSpan::Node(modification.holder().id()), view.class, kind);
            }
        }
        if !outline.is(Flags::PARTIAL | Flags::SHORT) || !self.is_in_library(view.class) || !is_partial(db, view.class)
        {
            return;
        }
        // In these cases, another class takes the place of the partial one before the model is simulated.
        let may_be_replaced = modification.prefixes().intersects(Flags::REPLACEABLE | Flags::OUTER)
            || name.resolved.members.iter().any(|member| member.flags(db).contains(Flags::REPLACEABLE))
            || name.resolved.last().found().and_then(Member::class).is_none()
            || (view.class.outline(db).restriction == Restriction::Function && modification.site != Site::Call);
        if !may_be_replaced {
            self.add(name.written.span(0, name.path.len() - 1), view.class, DoubtKind::Partial(view.class));
        }
    }

    /// Each pair of declarations is noted in the first class that has both.
    fn check_declarations(&mut self) {
        let db = self.db;
        let bases = &base_classes(db, self.class).classes;
        let with_elements =
            bases.iter().filter(|base| !base.outline.elements.is_empty() && base.class.is_from_source(db));
        let (of_library, of_user): (Vec<_>, Vec<_>) = with_elements.partition(|base| self.is_in_library(base.class));
        let has =
            |class: Class<'db>, base: Class<'db>| base_classes(db, class).classes.iter().any(|it| it.class == base);
        for base in of_library {
            for own in &of_user {
                let elements =
                    own.outline.elements.values().filter(|it| !it.flags.intersects(Flags::REDECLARE | Flags::EXTENDS));
                for element in elements.filter(|element| base.outline.find(element.name).is_some()) {
                    if !bases[1..].iter().any(|it| has(it.class, own.class) && has(it.class, base.class))
                        && let Some(place) = self.place_of(own.class, element.name)
                    {
                        let kind = DoubtKind::DeclaredTwice { own: own.class, base: base.class, name: element.name };
                        self.add(NodeSpan::Node(place), base.class, kind);
                    }
                }
            }
        }
    }

    fn place_of(&self, owner: Class<'db>, name: Symbol) -> Option<NodeId> {
        let (_, syntax) = self.class.own_syntax(self.db)?;
        if owner != self.class {
            return syntax.ident().map(ast::Ident::id);
        }
        let component = syntax.declarations().find(|(_, it)| it.name() == name).and_then(|(_, it)| it.ident());
        component
            .map(ast::Ident::id)
            .or_else(|| syntax.nested_classes().find(|it| it.name() == name).map(ast::NestedClass::id))
    }
}

/// The class that declares the members of a connector. It is `None` for a signal, and for a replaceable connector.
#[salsa::tracked(returns(copy))]
fn connector_with_members<'db>(db: &'db dyn Db, owner: Class<'db>, element: ElementId) -> Option<Class<'db>> {
    let element = &owner.outline(db).elements[element];
    let resolver = Resolver::new(db, owner.package(db));
    let member =
        resolver.member(owner.view(), element.name).found().filter(|_| !element.flags.contains(Flags::REPLACEABLE))?;
    let bases = &base_classes(db, resolver.view_of(member).found()?.class).classes;
    let is_bus = bases[0].outline.is(Flags::EXPANDABLE);
    let declaring = bases.iter().find(|base| base.class.is_from_source(db) && !base.outline.elements.is_empty());
    let is_signal = bases.iter().any(|base| base.class.predefined_name(db).is_some());
    declaring.or(is_bus.then(|| &bases[0])).map(|base| base.class).filter(|_| !is_signal)
}

/// The base classes that a library class, or one of its base classes, extends in a protected section.
#[salsa::tracked(returns(deref))]
fn protected_bases<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<Class<'db>> {
    let mut found = Vec::new();
    for base in base_classes(db, class).classes.iter().filter(|base| base.class.package(db).is_library(db)) {
        let clauses = base.class.syntax(db).into_iter().flat_map(|(_, syntax)| syntax.extends_clauses());
        for name in clauses.filter(|clause| clause.is(Flags::PROTECTED)).filter_map(ast::Extends::type_name) {
            let resolved =
                Resolver::new(db, base.class.package(db)).resolve_base(base.class, &name.path(), name.is_global());
            found.extend(
                resolved.class().found().into_iter().flat_map(|it| &base_classes(db, it).classes).map(|it| it.class),
            );
        }
    }
    found
}

/// An element that a `final` modifier in the library class `owner` has fixed.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
struct FinalElement<'db> {
    owner: Class<'db>,
    path: NamePath,
}

#[salsa::tracked(returns(deref))]
fn final_elements<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<FinalElement<'db>> {
    fn collect<'db>(
        owner: Class<'db>,
        holder: ast::ArgumentHolder<'_>,
        path: &NamePath,
        found: &mut Vec<FinalElement<'db>>,
    ) {
        for modifier in holder.modifiers() {
            let path = path.join(&modifier.path());
            collect(owner, modifier.holder(), &path, found);
            if modifier.is(Flags::FINAL) {
                found.push(FinalElement { owner, path });
            }
        }
    }
    let mut found = Vec::new();
    if !class.package(db).is_library(db) {
        let of_library = base_classes(db, class)
            .inherited()
            .iter()
            .filter(|it| it.is_boundary && it.class.package(db).is_library(db));
        return of_library.flat_map(|base| final_elements(db, base.class)).cloned().collect();
    }
    for base in &base_classes(db, class).classes {
        let Some((_, syntax)) = base.class.syntax(db) else { continue };
        syntax.base_modifications().for_each(|holder| collect(base.class, holder, &NamePath::default(), &mut found));
        for (_, declaration) in syntax.declarations().filter(|(clause, _)| clause.constraint().is_none()) {
            collect(base.class, declaration.holder(), &declaration.name().into(), &mut found);
        }
    }
    found
}
