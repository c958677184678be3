//! The class that is checked, before and after its conversion, and the way from a place in one to that in the other.

use moconv_parser::ast::{self, View};
use moconv_parser::{Node, NodeId, Symbol, TextRange, Tree};
use moconv_resolve::{Class, Db, Member, Resolver};
use moconv_source::{NodeSpan, class_tree};

use super::comparison::Comparison;
use super::renames::RuleRenames;

/// What the run knows about a converted class.
pub struct MeaningFacts<'a, 'db> {
    /// The libraries that the run has converted the class for. `None` stands for all, as with `--script`.
    pub upgraded: Option<&'a [Symbol]>,
    /// The rules of all scripts that the run has applied.
    pub renames: &'a RuleRenames<'db>,
    /// The code that stood in a range of the converted text before the run.
    pub stored_code: &'a dyn Fn(TextRange) -> &'db str,
    /// There is none if no old version is installed.
    pub before: Option<Before<'a, 'db>>,
    /// Whether the report lists the classes of the user that the class depends on.
    pub list_used_classes: bool,
}

#[derive(Clone, Copy)]
pub struct Before<'a, 'db> {
    /// It sees the old versions of the libraries.
    pub class: Class<'db>,
    pub comparison: Comparison<'db>,
    /// The libraries whose old version is the one that the run has started from.
    pub start_versions: &'a [Symbol],
    /// Where a range of its text is in the converted text.
    pub converted_range: &'a dyn Fn(TextRange) -> TextRange,
}

impl MeaningFacts<'_, '_> {
    pub(super) fn is_upgraded(&self, library: Symbol) -> bool {
        self.upgraded.is_none_or(|libraries| libraries.contains(&library))
    }
}

/// The class in one version of its text.
#[derive(Clone, Copy)]
pub(super) struct Side<'db> {
    pub(super) class: Class<'db>,
    pub(super) resolver: Resolver<'db>,
    pub(super) syntax: ast::Class<'db>,
    pub(super) tree: &'db Tree,
    pub(super) source: &'db str,
}

impl<'db> Side<'db> {
    fn of(db: &'db dyn Db, class: Class<'db>) -> Option<Self> {
        let (definition, syntax) = class.own_syntax(db)?;
        let resolver = Resolver::new(db, class.package(db));
        Some(Self {
            class,
            resolver,
            syntax,
            tree: class_tree(db, definition)?,
            source: definition.text(db).source(db),
        })
    }

    /// What a full name denotes. A name that only a later version of its library has is not found.
    pub(super) fn find(self, name: &[Symbol]) -> Option<Member<'db>> {
        self.resolver.global(name).last().found().filter(|member| !member.is_fallback)
    }

    pub(super) fn range(self, node: NodeId) -> TextRange {
        self.tree.range(node)
    }

    pub(super) fn node(self, id: NodeId) -> Node<'db> {
        self.syntax.node().at(id)
    }

    pub(super) fn text(self, node: NodeId) -> &'db str {
        &self.source[self.range(node)]
    }
}

pub(super) struct Subject<'a, 'db> {
    pub(super) db: &'db dyn Db,
    pub(super) facts: &'a MeaningFacts<'a, 'db>,
    pub(super) new: Side<'db>,
    pub(super) old: Option<(Side<'db>, Before<'a, 'db>)>,
}

impl<'a, 'db> Subject<'a, 'db> {
    pub(super) fn new(db: &'db dyn Db, class: Class<'db>, facts: &'a MeaningFacts<'a, 'db>) -> Option<Self> {
        let old = facts.before.and_then(|before| Some((Side::of(db, before.class)?, before)));
        Some(Self { db, facts, new: Side::of(db, class)?, old })
    }

    /// The class before the run, if it then saw the very version of `library` that it was written for.
    pub(super) fn at_start(&self, library: Symbol) -> Option<Side<'db>> {
        self.old.filter(|(_, before)| before.start_versions.contains(&library)).map(|(side, _)| side)
    }

    /// Where a part of the old text is in the converted text.
    pub(super) fn converted(&self, span: NodeSpan) -> TextRange {
        self.old.map(|(old, before)| (before.converted_range)(span.range(old.tree))).unwrap_or_default()
    }

    /// The construct of the converted text that starts where the old node `old` has moved to.
    pub(super) fn counterpart<T: View<'db>>(&self, old: NodeId) -> Option<T> {
        let start = self.converted(NodeSpan::Node(old)).start();
        let mut nodes = self.new.syntax.node().subtree().filter(|node| self.new.range(node.id()).start() == start);
        nodes.find_map(Node::cast)
    }
}
