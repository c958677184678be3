//! What is wrong with the names of one class.

use moconv_parser::{Flags, Kind, NamePath, Symbol, sym};
use moconv_resolve::{
    Class, Db, Definition, Lookup, Member, MentionKind, Modification, Reference, Resolver, Role, Route, Site, Target,
    View, Visitor, Written, base_classes, walk,
};
use moconv_source::{ClassDef, NodeSpan, class_tree};

#[derive(Clone, Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub struct Verdict<'db> {
    pub problems: Vec<Problem<'db>>,
    /// The top-level classes, other than its own, that the class names.
    pub libraries: Vec<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Problem<'db> {
    pub span: NodeSpan,
    pub kind: ProblemKind<'db>,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum ProblemKind<'db> {
    Name(Missing<'db>),
    Modifier(Missing<'db>),
    Link(Missing<'db>),
    /// A class of a library, and the text of its `obsolete` annotation.
    Obsolete(NamePath, String),
    InheritanceCycle,
    ImportCycle,
    TooManyBases,
}

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Missing<'db> {
    pub written: NamePath,
    /// The identifier that was not found.
    pub index: usize,
    /// The class that lacks it; for a first identifier, the class that holds the name.
    pub owner: Class<'db>,
    /// Whether it was looked up from a scope, and not inside a class.
    pub is_lexical: bool,
    pub is_modifier: bool,
    /// Whether a library's class could have had it.
    pub concerns_library: bool,
    /// Whether the owner only stands in for a redeclaration, which may well have it.
    pub is_in_placeholder: bool,
}

/// The problems of a class, without its nested classes.
#[salsa::tracked]
pub fn verify<'db>(db: &'db dyn Db, class: Class<'db>) -> Verdict<'db> {
    let mut checker = Checker { resolver: Resolver::new(db, class.root(db)), class, verdict: Verdict::default() };
    checker.inheritance();
    walk(checker.resolver, class, &mut checker);
    checker.verdict
}

/// Cached apart from the class's syntax, which does not hold the content of strings.
#[salsa::tracked(returns(as_deref))]
fn obsolete_text<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Option<String> {
    let tree = class_tree(db, class)?;
    let entry = tree.root().annotations().find(|entry| entry.name() == sym::obsolete)?;
    tree.string(entry.value()?, class.text(db).source(db))
}

struct Checker<'db> {
    resolver: Resolver<'db>,
    class: Class<'db>,
    verdict: Verdict<'db>,
}

impl<'db> Checker<'db> {
    fn report(&mut self, span: NodeSpan, kind: ProblemKind<'db>) {
        self.verdict.problems.push(Problem { span, kind });
    }

    fn inheritance(&mut self) {
        let db = self.resolver.db;
        let Some((_, root)) = self.class.own_node(db) else { return };
        let (own, name) = (base_classes(db, self.class), root.child(Kind::Ident).unwrap_or(root));
        if own.is_cyclic {
            self.report(NodeSpan::Node(name.id()), ProblemKind::InheritanceCycle);
        } else if own.is_too_long && own.classes.len() == 1 && self.has_only_whole_bases(root) {
            self.report(NodeSpan::Node(name.id()), ProblemKind::TooManyBases);
        }
        // A redeclaration in a modifier is checked with the modifier.
        let is_element = matches!(self.class.definition(db), Definition::Source(_, 0));
        if (root.is(Flags::EXTENDS) || (root.is(Flags::REDECLARE) && is_element))
            && self.resolver.replaced(self.class) == Lookup::Absent
        {
            let owner = self.class.parent(db).map_or(self.class, |parent| parent.class);
            let missing = self.missing(root.name().into(), 0, owner, false);
            self.report(NodeSpan::Node(name.id()), ProblemKind::Name(missing));
        }
    }

    /// A chain that is too long is reported where it becomes so, and not for each class that goes on with it.
    fn has_only_whole_bases(&self, root: moconv_parser::Node<'db>) -> bool {
        let names = root.children_of(Kind::Extends).chain([root]).filter_map(|holder| holder.child(Kind::Name));
        let mut bases = names
            .filter_map(|name| self.resolver.base(self.class, &name.path(), name.is(Flags::GLOBAL)).class().found());
        bases.all(|base| !base_classes(self.resolver.db, base).is_too_long)
    }

    fn missing(&self, written: NamePath, index: usize, owner: Class<'db>, is_lexical: bool) -> Missing<'db> {
        let db = self.resolver.db;
        let is_library = |class: Class<'db>| class.root(db) != self.resolver.root && class.root(db).is_library(db);
        let mut bases = base_classes(db, owner).classes.iter().filter(|layer| is_library(layer.class));
        // Nearly every class extends one of a library's icons, which have no elements to lose.
        let concerns_library = is_library(owner) || bases.any(|layer| !layer.outline.elements.is_empty());
        Missing { written, index, owner, is_lexical, concerns_library, is_in_placeholder: false, is_modifier: false }
    }

    /// Whether a member is replaceable and partial, so that every use of it has a class with more elements.
    fn is_placeholder(&self, member: Member<'db>) -> bool {
        let db = self.resolver.db;
        let flags = match member.target {
            Target::Class(class) => class.outline(db).flags,
            Target::Component(scope, id, _) => scope.class.outline(db).elements[id].flags,
            Target::Value => return false,
        };
        let is_partial = |view: View<'db>| {
            let mut bases = base_classes(db, view.class).classes.iter();
            bases
                .find(|it| it.outline.is(Flags::PARTIAL) || !it.outline.is(Flags::SHORT))
                .is_some_and(|it| it.outline.is(Flags::PARTIAL))
        };
        flags.intersects(Flags::REPLACEABLE | Flags::REDECLARE)
            && self.resolver.view_of(member).found().is_some_and(is_partial)
    }

    /// Whether following the class's imports from a name leads back to it.
    fn is_imported(&self, name: Symbol) -> bool {
        let source = |&name: &Symbol| match self.resolver.resolve(self.class.scope(), &[name], false).route {
            Route::Import(class, number) => {
                Some(self.resolver.imported(class, number)).filter(|it| ***it != [name]).map(NamePath::head)
            }
            _ => None,
        };
        let is_renamed =
            |name| matches!(self.resolver.resolve(self.class.scope(), &[name], false).route, Route::Import(..));
        is_renamed(name) && std::iter::successors(source(&name), source).take(100).any(|other| other == name)
    }

    fn obsolete(&mut self, reference: &Reference<'_, 'db>) {
        let db = self.resolver.db;
        let Some(class) = reference.resolved.class().found().filter(|class| class.root(db) != self.resolver.root)
        else {
            return;
        };
        if let Definition::Source(definition, 0) = class.definition(db)
            && class.syntax(db).is_some()
            && let Some(text) = obsolete_text(db, definition)
        {
            let span = reference.written.span(0, reference.path.len() - 1);
            self.report(span, ProblemKind::Obsolete(class.path(db), text.to_owned()));
        }
    }
}

impl<'db> Visitor<'db> for Checker<'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let (resolved, head) = (&reference.resolved, reference.path.head());
        let is_foreign = resolved.route == Route::TopLevel && head != self.resolver.root.name(self.resolver.db);
        if is_foreign && reference.role != Role::Mention && !self.verdict.libraries.contains(&head) {
            self.verdict.libraries.push(head);
        }
        match resolved.end {
            Lookup::Found(()) if !matches!(reference.role, Role::Mention | Role::Import) => {
                return self.obsolete(reference);
            }
            Lookup::Absent => {}
            _ => return,
        }
        let (index, last) = (resolved.steps.len(), resolved.steps.last().copied());
        let owner = last.and_then(|last| self.resolver.view_of(last).found()).map_or(self.class, |view| view.class);
        let mut missing = self.missing(reference.path.clone(), index, owner, last.is_none());
        missing.is_in_placeholder = last.is_some_and(|last| self.is_placeholder(last));
        missing.concerns_library &= last.is_some() || !reference.is_global;
        let span = reference.written.span(0, index);
        match reference.written {
            // A link may lead to a library that the code does not use, and a `%` may be a percent sign.
            Written::Text(mention) if mention.kind == MentionKind::Link && index > 0 => {
                self.report(span, ProblemKind::Link(missing))
            }
            Written::Text(_) => {}
            _ if reference.role == Role::Import && index == 0 && self.is_imported(head) => {
                self.report(span, ProblemKind::ImportCycle)
            }
            // Tools put names of their own into annotations.
            _ if reference.in_annotation && (index == 0 || !missing.concerns_library) => {}
            _ => self.report(span, ProblemKind::Name(missing)),
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in modification.entries.iter().filter(|entry| entry.member == Lookup::Absent) {
            let Some(owner) = entry.owner.filter(|_| modification.site != Site::Choice) else { continue };
            let mut missing = self.missing(entry.path.clone(), entry.path.len() - 1, owner.class, false);
            missing.is_modifier = true;
            let above = entry.parent.and_then(|parent| modification.entries[parent].member.found());
            missing.is_in_placeholder = above.is_some_and(|above| self.is_placeholder(above));
            if !modification.in_annotation || missing.concerns_library {
                self.report(NodeSpan::Node(entry.ident.id()), ProblemKind::Modifier(missing));
            }
        }
    }
}
