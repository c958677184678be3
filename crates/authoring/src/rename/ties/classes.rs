//! Finds the ties that the text of one class makes: by inheritance and by redeclarations.
//!
//! It runs on every class of the inputs. So it does not walk the class, and looks up only the names that it needs.

use moconv_parser::ast::{self, Argument};
use moconv_parser::{Flags, NodeId, Symbol, sym};
use moconv_resolve::{Class, Member, Resolver, Target, View, base_classes};
use moconv_source::{Text, class_tree};

use super::collector::{Collector, Place, Reason, Replacement};

pub(super) fn search_class<'db>(collector: &mut Collector<'db>, text: Text, class: Class<'db>) {
    let db = collector.db;
    let Some((definition, syntax)) = class.own_syntax(db) else { return };
    let Some(tree) = class_tree(db, definition) else { return };
    let place = &|node| Place { file: text.file(db), range: tree.range(node) };
    let resolver = collector.resolver(class);
    let mut search = Search { collector, resolver, class, place };
    let name = place(syntax.ident().map_or(syntax.id(), ast::Ident::id));
    search.inheritance(name);
    let elements = base_classes(db, class).classes.iter().flat_map(|base| base.outline.elements.values());
    let shared = elements.filter(|element| element.flags.intersects(Flags::INNER | Flags::OUTER));
    search.collector.found.shared.extend(shared.map(|element| (class.path(db).child(element.name), name)));
    if syntax.is(Flags::REDECLARE | Flags::EXTENDS)
        && let Some(parent) = class.parent(db)
    {
        let own = resolver.member(parent.class.view(), syntax.name()).found();
        search.redeclaration(parent.class, Holder::Own, syntax.name(), own, name);
    }
    search.elements(syntax);
    if let Some(parent) = class.parent(db) {
        syntax.annotations().for_each(|annotation| search.choices(Some(annotation), parent.class));
    }
}

struct Search<'a, 'db> {
    collector: &'a mut Collector<'db>,
    resolver: Resolver<'db>,
    class: Class<'db>,
    place: &'a dyn Fn(NodeId) -> Place,
}

/// Where a redeclaration is written, seen from the class whose element it replaces.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Own,
    Modifier,
}

impl<'db> Search<'_, 'db> {
    fn inheritance(&mut self, place: Place) {
        let (db, name) = (self.collector.db, self.collector.name);
        let Some(member) = self.resolver.member(self.class.view(), name).found() else { return };
        let Some(owner) = member.owner else { return };
        let path = self.class.path(db);
        if member.flags(db).intersects(Flags::INNER | Flags::OUTER) {
            self.collector.found.instances.push((path.clone(), place));
        }
        self.collector.found.holders.push((path, self.collector.declarer(owner)));
        let bases = base_classes(db, self.class).classes.iter();
        let declarers = bases.filter_map(|base| self.collector.declarer_in(base.class.view())).collect();
        self.collector.tie(declarers, Reason::Inheritance, place);
    }

    fn elements(&mut self, syntax: ast::Class<'db>) {
        let own = self.class.view();
        for holder in syntax.base_modifications() {
            self.modifiers(holder, &|_| Some(own));
        }
        for nested in syntax.nested_classes() {
            self.constraint(nested.name(), nested.constraint());
            self.choices(nested.annotation(), self.class);
        }
        for (clause, declaration) in syntax.declarations() {
            let name = declaration.name();
            let member = &|search: &Self| search.resolver.member(own, name).found();
            self.constraint(name, clause.constraint());
            if clause.is(Flags::REDECLARE) {
                let place = (self.place)(declaration.ident().map_or(declaration.id(), ast::Ident::id));
                self.redeclaration(self.class, Holder::Own, name, self.named(clause.type_name()), place);
            }
            self.modifiers(declaration.holder(), &|search| search.type_of(member(search)?));
            self.choices(declaration.annotation().or(clause.annotation()), self.class);
        }
    }

    /// A `choice` offers a redeclaration of an element of `owner`.
    fn choices(&mut self, annotation: Option<ast::Annotation<'db>>, owner: Class<'db>) {
        let lists = annotation.into_iter().flat_map(|it| it.modifiers()).filter(|it| it.head() == sym::choices);
        for choice in lists.flat_map(|list| list.modifiers()) {
            self.modifiers(choice.holder(), &|_| Some(owner.view()));
        }
    }

    /// The class or the type of the element `name` must fit its `constrainedby` clause.
    fn constraint(&mut self, name: Symbol, constraint: Option<ast::Constraint<'db>>) {
        let Some(constraint) = constraint else { return };
        let Some(wanted) = self.named(constraint.type_name()).and_then(|it| self.type_of(it)) else { return };
        if let Some(given) = self.resolver.member(self.class.view(), name).found().and_then(|it| self.type_of(it)) {
            self.collector.require_match(given, wanted, &Reason::Redeclaration, (self.place)(constraint.id()));
        }
        self.modifiers(constraint.holder(), &|_| Some(wanted));
    }

    /// `modified` gives the class that `holder` modifies. Most modifications do not need it.
    fn modifiers(&mut self, holder: ast::ArgumentHolder<'db>, modified: &dyn Fn(&Self) -> Option<View<'db>>) {
        for argument in holder.arguments() {
            let (name, type_name, inner) = match argument {
                Argument::Modifier(modifier) => {
                    let path = modifier.path();
                    let member = &|search: &Self| {
                        let first = search.resolver.member(modified(search)?, path.head()).found();
                        path.iter().skip(1).fold(first, |it, &name| search.resolver.member_inside(it?, name).found())
                    };
                    self.modifiers(modifier.holder(), &|search| search.type_of(member(search)?));
                    continue;
                }
                Argument::Component(clause) => {
                    let Some(declaration) = clause.first_declaration() else { continue };
                    (declaration.name(), clause.type_name(), declaration.holder())
                }
                Argument::Class(class) => (class.name(), class.base_name(), class.holder()),
                Argument::Break(_) | Argument::ForIndex(_) | Argument::Positional(_) => continue,
            };
            let new_type = self.named(type_name);
            let place = (self.place)(type_name.map_or(inner.id(), ast::Name::id));
            if let Some(modified) = modified(self) {
                self.redeclaration(modified.class, Holder::Modifier, name, new_type, place);
            } else if let Some(class) = new_type.and_then(Member::class) {
                self.collector.note_unseen(class.view(), Reason::UnseenElement, place);
            }
            self.modifiers(inner, &|search| search.type_of(new_type?));
        }
    }

    /// The class `new_type` takes the place of the element `name` of `owner`, or becomes its type.
    fn redeclaration(
        &mut self,
        owner: Class<'db>,
        holder: Holder,
        name: Symbol,
        new_type: Option<Member<'db>>,
        place: Place,
    ) {
        let db = self.collector.db;
        let Some(class) = new_type.and_then(Member::class) else { return };
        let all = base_classes(db, owner);
        let bases = all.classes.iter().skip(usize::from(holder == Holder::Own));
        if !all.is_complete && bases.clone().all(|base| base.outline.find(name).is_none()) {
            self.collector.note_unseen(class.view(), Reason::UnseenElement, place);
        }
        for base in bases.filter(|base| base.outline.find(name).is_some() || base.class.folder(db).is_some()) {
            let Some(replaced) = self.resolver.member(base.class.view(), name).found() else { continue };
            if replaced.owner != Some(base.class) {
                continue;
            }
            self.collector
                .found
                .replacements
                .push((base.class.path(db).child(name), replacement(self.collector, class)));
            if let Some(wanted) = self.constraining_type(base.class, name, replaced) {
                self.collector.require_match(class.view(), wanted, &Reason::Redeclaration, place);
            }
        }
    }

    /// Without a `constrainedby` clause, the declared type constrains an element ("Constraining Type").
    fn constraining_type(&self, owner: Class<'db>, name: Symbol, element: Member<'db>) -> Option<View<'db>> {
        let (_, syntax) = owner.syntax(self.collector.db)?;
        let constraint = match element.target {
            Target::Class(_) => syntax.nested_classes().find(|it| it.name() == name).and_then(|it| it.constraint()),
            _ => syntax.declarations().find(|(_, it)| it.name() == name).and_then(|(clause, _)| clause.constraint()),
        };
        let Some(name) = constraint.and_then(ast::Constraint::type_name) else { return self.type_of(element) };
        let resolved = self.collector.resolver(owner).resolve(owner.scope(), &name.path(), name.is_global());
        resolved.class().found().map(Class::view)
    }

    fn named(&self, name: Option<ast::Name<'db>>) -> Option<Member<'db>> {
        let name = name?;
        self.resolver.resolve(self.class.scope(), &name.path(), name.is_global()).last().found()
    }

    fn type_of(&self, member: Member<'db>) -> Option<View<'db>> {
        self.resolver.view_of(member).found()
    }
}

/// Follows short classes, as in `package Medium = Water`, until one of them can be replaced itself.
fn replacement<'db>(collector: &Collector<'db>, class: Class<'db>) -> Replacement {
    let db = collector.db;
    let mut named = base_classes(db, class).classes.iter().filter(|base| !base.class.is_inline(db));
    match named.find(|base| base.outline.is(Flags::REPLACEABLE) || !base.outline.is(Flags::SHORT)) {
        Some(base) if base.outline.is(Flags::REPLACEABLE) => Replacement::SameAs(base.class.path(db)),
        Some(base) => Replacement::Class(base.class.path(db)),
        None => Replacement::Class(class.path(db)),
    }
}
