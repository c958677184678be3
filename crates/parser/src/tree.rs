//! What the parser returns: the trees of a file's classes, or the tree of a fragment, and the syntax errors.

use std::sync::Arc;

use moconv_lexer::{TextRange, TokenKind, unquote};
use rustc_hash::FxHashMap;

use crate::ast::{self, Argument, Expression};
use crate::flags::Flags;
use crate::name_path::NamePath;
use crate::node::{Node, NodeData, NodeId};
use crate::symbol::Symbol;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
}

/// The nodes of one class or fragment, and the range of each in the text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
    /// They are shared, so that a query can return them without the ranges.
    pub nodes: Arc<[NodeData]>,
    pub(crate) ranges: Box<[TextRange]>,
}

impl Tree {
    pub fn root(&self) -> Node<'_> {
        Node::root(&self.nodes)
    }

    /// The class that the tree holds. The tree of a [`Fragment`] holds none.
    #[inline]
    pub fn class(&self) -> Option<ast::Class<'_>> {
        self.root().cast()
    }

    /// The range of a node of this tree.
    #[inline]
    pub fn range(&self, node: NodeId) -> TextRange {
        self.ranges[node.index()]
    }

    /// Like [`Tree::range`], for an id that may come from an earlier version of the tree.
    pub fn try_range(&self, node: NodeId) -> Option<TextRange> {
        self.ranges.get(node.index()).copied()
    }

    /// The value of a string literal, or of several that are joined by `+`. `text` is the text that was parsed.
    pub fn string_value(&self, expression: Expression<'_>, text: &str) -> Option<String> {
        match expression {
            Expression::String(literal) => Some(unquote(&text[self.range(literal.id())])),
            Expression::Parentheses(parentheses) => self.string_value(parentheses.inner()?, text),
            Expression::Operation(sum) if sum.operators().all(|operator| operator.token() == TokenKind::Plus) => {
                sum.operands().map(|operand| self.string_value(operand, text)).collect()
            }
            _ => None,
        }
    }

    /// The joined values of a description's strings. `text` is the text that was parsed.
    pub fn description_text(&self, description: ast::Description<'_>, text: &str) -> String {
        description.strings().map(|literal| unquote(&text[self.range(literal.id())])).collect()
    }
}

/// One class of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassTree {
    pub name: Symbol,
    /// The enclosing class in the same file, as an index into [`FileTree::classes`].
    pub parent: Option<ClassIndex>,
    /// How many earlier classes have the same parent and the same name. It is zero in a correct model.
    pub ordinal: u32,
    pub tree: Tree,
}

impl ClassTree {
    /// Whether the class has no syntax error, or only some that leave its end and its base classes in no doubt.
    pub(crate) fn has_known_losses(&self) -> bool {
        self.tree.class().is_some_and(|class| !class.is(Flags::HAS_ERROR) || class.lost_names().is_some())
    }
}

/// The position of a class in [`FileTree::classes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClassIndex(u32);

impl ClassIndex {
    /// How many classes of the file start before this one.
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

/// The classes of a model file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileTree {
    /// The name in the `within` clause, and its range. For `within;` the name is empty, and the range is the `;`.
    pub within: Option<(NamePath, TextRange)>,
    /// The classes in the order in which they start. A class inside a modification is not listed, because it is a part
    /// of the tree that holds the modification.
    pub classes: Vec<ClassTree>,
    pub errors: Vec<SyntaxError>,
    /// The index of each class in `classes`.
    indices: FxHashMap<ClassKey, ClassIndex>,
}

/// What tells the classes of a file apart. See [`ClassTree`] for the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ClassKey {
    parent: Option<ClassIndex>,
    name: Symbol,
    ordinal: u32,
}

impl FileTree {
    /// The index of a class in [`FileTree::classes`].
    pub fn find(&self, parent: Option<ClassIndex>, name: Symbol, ordinal: u32) -> Option<ClassIndex> {
        self.indices.get(&ClassKey { parent, name, ordinal }).copied()
    }

    pub fn top_level(&self) -> impl Iterator<Item = &ClassTree> {
        self.classes.iter().filter(|class| class.parent.is_none())
    }

    /// Whether each class is known to stand where the tree has it. After some errors, a nested class is taken for one
    /// at the top of the file.
    pub fn has_clear_structure(&self) -> bool {
        let Some(first_error) = self.errors.first() else { return true };
        let Some(first) = self.classes.first() else { return false };
        first.tree.range(NodeId::ROOT).start() < first_error.range.start()
            && (self.top_level().count() == 1 || self.top_level().all(ClassTree::has_known_losses))
    }

    /// Adds a class whose tree is still empty, and returns its index.
    pub(crate) fn add_class(&mut self, parent: Option<ClassIndex>, name: Symbol) -> ClassIndex {
        let index = ClassIndex(self.classes.len() as u32);
        let ordinal = self.next_ordinal(parent, name);
        self.indices.insert(ClassKey { parent, name, ordinal }, index);
        self.classes.push(ClassTree { name, parent, ordinal, tree: Tree::default() });
        index
    }

    fn next_ordinal(&self, parent: Option<ClassIndex>, name: Symbol) -> u32 {
        if self.find(parent, name, 0).is_none() {
            return 0;
        }
        let previous = self.classes.iter().rfind(|class| class.parent == parent && class.name == name);
        previous.map_or(0, |class| class.ordinal + 1)
    }
}

/// A script, or a piece of code from one of its strings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fragment {
    pub tree: Tree,
    pub errors: Vec<SyntaxError>,
}

impl Fragment {
    /// What [`crate::parse_value`] has read. It is `None` after a syntax error.
    pub fn expression(&self) -> Option<Expression<'_>> {
        self.tree.root().find()
    }

    /// What [`crate::parse_modifier`] has read. It is `None` after a syntax error.
    pub fn argument(&self) -> Option<Argument<'_>> {
        self.tree.root().find()
    }

    /// What [`crate::parse_script`] has read: calls, and bare names such as `clear`.
    pub fn statements(&self) -> impl Iterator<Item = Expression<'_>> + Clone {
        self.tree.root().find_all()
    }
}
