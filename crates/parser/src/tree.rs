//! What the parser returns.

use std::fmt::Write;
use std::sync::Arc;

use moconv_lexer::{TextRange, TokenKind, unquote};
use rustc_hash::FxHashMap;

use crate::ast::{self, Argument, Expression};
use crate::name::{NamePath, Symbol};
use crate::node::{Kind, Node, NodeData, NodeId, Precedence};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
}

/// Nodes in preorder, and their ranges.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tree {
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

    /// The value of a string literal, or of several joined by `+`. `text` is the text that was parsed.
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

    /// The value of a description's strings.
    pub fn description_text(&self, description: ast::Description<'_>, text: &str) -> String {
        description.strings().map(|literal| unquote(&text[self.range(literal.id())])).collect()
    }

    #[inline]
    pub fn range(&self, node: NodeId) -> TextRange {
        self.ranges[node.0 as usize]
    }

    /// The range of a node that may belong to an earlier version of the tree.
    pub fn try_range(&self, node: NodeId) -> Option<TextRange> {
        self.ranges.get(node.0 as usize).copied()
    }

    /// The value of a string literal, or of several joined by `+`.
    pub fn string(&self, node: Node<'_>, text: &str) -> Option<String> {
        match node.kind() {
            Kind::String => Some(unquote(&text[self.range(node.id())])),
            Kind::Parentheses if node.children().count() == 1 => self.string(node.first_child()?, text),
            Kind::Operation(Precedence::Sum) | Kind::Description => node
                .children()
                .filter(|part| part.kind() != Kind::Operator(TokenKind::Plus))
                .map(|part| self.string(part, text))
                .collect(),
            _ => None,
        }
    }

    /// The tree on one line, for tests and debugging.
    pub fn dump(&self, node: Node<'_>, text: &str) -> String {
        let is_path = node.kind() == Kind::Name && node.child(Kind::Subscripts).is_none();
        if is_path || node.first_child().is_none() {
            return text[self.range(node.id())].to_owned();
        }
        let mut out = format!("({:?}", node.kind());
        for (flag, _) in node.flags().iter_names() {
            let _ = write!(out, " {flag}");
        }
        for child in node.children() {
            let _ = write!(out, " {}", self.dump(child, text));
        }
        out + ")"
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClassTree {
    pub name: Symbol,
    /// The enclosing class in the same file, as an index into [`FileTree::classes`].
    pub parent: Option<u32>,
    /// How many earlier siblings have the same name: zero, unless the model is wrong.
    pub ordinal: u32,
    pub tree: Tree,
}

/// A `.mo` file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FileTree {
    pub within: Option<(NamePath, TextRange)>,
    /// Every class but those inside modifications, each after the one that encloses it.
    pub classes: Vec<ClassTree>,
    pub errors: Vec<SyntaxError>,
    pub(crate) index: FxHashMap<(Option<u32>, Symbol, u32), u32>,
}

impl FileTree {
    pub fn find(&self, parent: Option<u32>, name: Symbol, ordinal: u32) -> Option<u32> {
        self.index.get(&(parent, name, ordinal)).copied()
    }

    pub fn top_level(&self) -> impl Iterator<Item = &ClassTree> {
        self.classes.iter().filter(|class| class.parent.is_none())
    }
}

/// A script, or a piece of code that stands in one of its strings. The root is a [`Kind::Script`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fragment {
    pub tree: Tree,
    pub errors: Vec<SyntaxError>,
}

impl Fragment {
    /// What [`crate::parse_value`] has read; `None` after a syntax error.
    pub fn expression(&self) -> Option<Expression<'_>> {
        self.tree.root().find()
    }

    /// What [`crate::parse_modifier`] has read; `None` after a syntax error.
    pub fn argument(&self) -> Option<Argument<'_>> {
        self.tree.root().find()
    }

    /// What [`crate::parse_script`] has read: calls, and bare names such as `clear`.
    pub fn statements(&self) -> impl Iterator<Item = Expression<'_>> + Clone {
        self.tree.root().find_all()
    }
}
