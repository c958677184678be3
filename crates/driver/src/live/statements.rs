//! Divides a file into the pieces that are converted together: declarations, imports and equations.
//!
//! One old name in a declaration shows that its modifiers are old too. It says nothing about the next declaration.

use moconv_parser::ast::{self, ClassPart, ImportForm};
use moconv_parser::{FileTree, Flags, Node, Symbol, TextRange, Tree};
use moconv_resolve::{Class, Db, FoundVia, Lookup, Modification, Reference, Resolver, Visitor, walk_own};

/// A file as a check sees it, with the installed libraries.
pub(super) struct Statements {
    file: FileTree,
    /// Sorted by their starts.
    unresolved: Vec<Unresolved>,
}

/// A name or a modifier that lookup does not find.
struct Unresolved {
    range: TextRange,
    /// `None` unless the name leads through something else that is not found, so that no diagnostic shows it.
    hidden_by: Option<Hider>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hider {
    /// The type of this component.
    Component(Symbol),
    /// The import of this name, or a wildcard import.
    Import(Option<Symbol>),
    BaseClass,
}

impl Statements {
    pub(super) fn new<'db>(db: &'db dyn Db, file: &FileTree, classes: &[Class<'db>]) -> Self {
        let mut unresolved = Vec::new();
        for (&class, syntax) in classes.iter().zip(&file.classes) {
            let mut finder = Finder { tree: &syntax.tree, found: &mut unresolved };
            walk_own(Resolver::new(db, class.package(db)), class, &mut finder);
        }
        unresolved.sort_by_key(|name| name.range.start());
        Self { file: file.clone(), unresolved }
    }

    /// Whether a range holds a name that lookup does not find, or is a part of one.
    pub(super) fn has_unresolved_name(&self, range: TextRange) -> bool {
        let before_end = &self.unresolved[..self.unresolved.partition_point(|name| name.range.start() < range.end())];
        before_end.iter().rev().any(|name| range.start() < name.range.end())
    }

    /// The piece that holds `place`. Outside all pieces, as in the documentation of a class, it is the place itself.
    pub(super) fn around(&self, place: TextRange) -> TextRange {
        self.node_around(place).map_or(place, |(tree, node)| tree.range(node.id()))
    }

    /// The piece that holds `place`, and the places that lead through it and so get no diagnostic of their own.
    pub(super) fn with_dependents(&self, place: TextRange) -> Vec<TextRange> {
        let Some((tree, node)) = self.node_around(place) else { return vec![place] };
        let hiders: Vec<Hider> = match node.cast() {
            Some(ClassPart::Components(clause)) => {
                clause.declarations().map(|it| Hider::Component(it.name())).collect()
            }
            Some(ClassPart::Extends(_)) => vec![Hider::BaseClass],
            Some(ClassPart::Import(import)) => match import.form() {
                ImportForm::Single { alias } => {
                    vec![Hider::Import(Some(alias.map_or(import.path().leaf(), ast::Ident::name)))]
                }
                ImportForm::List(list) => list.items().map(|item| Hider::Import(Some(item.name()))).collect(),
                ImportForm::Wildcard => vec![Hider::Import(None)],
            },
            _ => Vec::new(),
        };
        let scope = tree.range(tree.root().id());
        let mut ranges = vec![tree.range(node.id())];
        for name in self.unresolved.iter().filter(|name| scope.contains_range(name.range)) {
            match name.hidden_by.filter(|hider| hiders.contains(hider)) {
                // A declaration whose type comes from an old import is old as a whole.
                Some(Hider::Import(_)) if !is_import(self.node_around(name.range)) => {
                    ranges.extend(self.with_dependents(name.range))
                }
                Some(Hider::Import(_)) => {}
                Some(Hider::Component(_) | Hider::BaseClass) => ranges.push(name.range),
                None => {}
            }
        }
        ranges
    }

    /// The pieces that have a name which lookup does not find.
    pub(super) fn with_unresolved_names(&self) -> Vec<TextRange> {
        let mut pieces = Vec::from_iter(self.unresolved.iter().map(|name| self.around(name.range)));
        pieces.dedup();
        pieces
    }

    fn node_around(&self, place: TextRange) -> Option<(&Tree, Node<'_>)> {
        let mut trees = self.file.classes.iter().rev().map(|class| &class.tree);
        let tree = trees.find(|tree| tree.range(tree.root().id()).contains_range(place))?;
        let holds_place = |node: &Node<'_>| tree.range(node.id()).contains_range(place);
        let mut inwards = std::iter::successors(Some(tree.root()), |node| node.children().find(holds_place));
        Some((tree, inwards.find(|&node| is_statement(node))?))
    }
}

fn is_import(statement: Option<(&Tree, Node<'_>)>) -> bool {
    statement.is_some_and(|(_, node)| node.cast::<ast::Import<'_>>().is_some())
}

fn is_statement(node: Node<'_>) -> bool {
    match node.cast() {
        Some(ClassPart::Components(_) | ClassPart::Extends(_) | ClassPart::Import(_) | ClassPart::Constraint(_)) => {
            true
        }
        // That is the modification in `model extends M(k=1)`, or the arguments of a call in the head of a block.
        Some(ClassPart::Arguments(_)) => node.parent().is_some_and(|it| it.cast::<ast::Annotation<'_>>().is_none()),
        _ => {
            matches!(node.cast(), Some(ast::Equation::Simple(_) | ast::Equation::Connect(_)))
                || node.cast::<ast::Class<'_>>().is_some_and(|class| class.is(Flags::SHORT))
        }
    }
}

struct Finder<'a> {
    tree: &'a Tree,
    found: &'a mut Vec<Unresolved>,
}

impl<'db> Visitor<'db> for Finder<'_> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let (resolved, head) = (&reference.resolved, reference.path.head());
        let hider = match resolved.found_via {
            FoundVia::Import(..) => Hider::Import(Some(head)),
            FoundVia::Wildcard(..) => Hider::Import(None),
            _ if resolved.members.is_empty() => Hider::BaseClass,
            _ => Hider::Component(head),
        };
        if resolved.result != Lookup::Found(()) {
            let range = reference.written.span(0, reference.path.len() - 1).range(self.tree);
            self.found.push(Unresolved { range, hidden_by: (resolved.result == Lookup::Unknown).then_some(hider) });
            // The walk reports no named arguments for a function that it does not find.
            let call = reference.written.name().and_then(|name| name.node().parent()?.cast::<ast::Call<'_>>());
            let arguments = call.into_iter().flat_map(ast::Call::modifiers).filter_map(ast::Modifier::name);
            self.found.extend(arguments.map(|name| Unresolved { range: self.tree.range(name.id()), hidden_by: None }));
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in modification.entries.iter().filter(|entry| entry.member.found().is_none()) {
            self.found.push(Unresolved { range: self.tree.range(entry.ident.id()), hidden_by: None });
        }
    }
}
