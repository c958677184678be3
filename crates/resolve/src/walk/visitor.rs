//! What a walk over a class reports.

use moconv_parser::transition::OldRange;
use moconv_parser::{Kind, NamePath, Node, Symbol, ast};
use moconv_source::NodeSpan;

use crate::class::View;
use crate::lookup::Resolved;
use crate::member::{Lookup, Member};
use crate::mention::Mention;

pub trait Visitor<'db> {
    /// Every name but those of modifiers and of declarations.
    fn reference(&mut self, reference: &Reference<'_, 'db>);

    /// Every use of a class that can have modifiers or named arguments, whether it has any or not. It comes after
    /// the reference to the class.
    fn modification(&mut self, modification: &Modification<'_, 'db>);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Type,
    Value,
    /// One end of a connect-equation.
    Connector,
    Import,
    Mention,
}

/// Where a name stands.
#[derive(Clone, Copy)]
pub enum Written<'db> {
    /// A `Name`.
    Code(Node<'db>),
    /// The name of an import, and one identifier of its list.
    Listed(Node<'db>, Node<'db>),
    Text(&'db Mention),
}

impl<'db> Written<'db> {
    /// The dotted name, unless it stands in a string. For `import A.B.{C}` this is `A.B`.
    pub fn name(self) -> Option<ast::Name<'db>> {
        match self {
            Self::Code(name) | Self::Listed(name, _) => name.cast(),
            Self::Text(_) => None,
        }
    }

    /// The identifier at `index` of the reference's path, unless the name stands in a string.
    pub fn ident_at(self, index: usize) -> Option<ast::Ident<'db>> {
        self.ident(index)?.cast()
    }

    /// The node of an identifier, unless the name stands in a string.
    pub fn ident(self, index: usize) -> Option<Node<'db>> {
        match self {
            Self::Code(name) => name.children_of(Kind::Ident).nth(index),
            Self::Listed(name, item) => name.children_of(Kind::Ident).chain([item]).nth(index),
            Self::Text(_) => None,
        }
    }

    /// The place of the identifiers from `first` to `last`.
    pub fn span(self, first: usize, last: usize) -> NodeSpan {
        match self {
            Self::Text(mention) => {
                let range = moconv_parser::transition::old_range(mention.ranges[first].lo(), mention.ranges[last].hi());
                NodeSpan::InString(mention.string, range)
            }
            Self::Code(name) | Self::Listed(name, _) => {
                NodeSpan::Nodes(self.ident(first).unwrap_or(name).id(), self.ident(last).unwrap_or(name).id())
            }
        }
    }
}

pub struct Reference<'a, 'db> {
    pub written: Written<'db>,
    pub path: NamePath,
    /// Whether lookup starts at the top level.
    pub is_global: bool,
    pub role: Role,
    pub resolved: Resolved<'db>,
    /// Annotations may hold names that only some tool knows.
    pub in_annotation: bool,
    pub loop_variables: &'a [Symbol],
}

/// The kind of place where a class is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    Component,
    Extends,
    /// `class extends`
    ClassExtends,
    ShortClass,
    /// `der(f, x)`, whose inputs count as modifiers without a value.
    Derivative,
    Constraint,
    Call,
    /// A `choice` annotation.
    Choice,
}

pub struct Modification<'a, 'db> {
    pub site: Site,
    /// The node that has the `Arguments`, or would have them.
    pub holder: Node<'db>,
    /// The node with the prefixes: for a component its clause, otherwise the holder.
    pub clause: Node<'db>,
    pub type_name: Option<&'a Reference<'a, 'db>>,
    pub view: Option<View<'db>>,
    /// For a redeclaration, a view and the path in it of the element that is replaced.
    pub replaces: Option<(View<'db>, NamePath)>,
    /// In the order of the text.
    pub entries: Vec<Entry<'db>>,
    pub in_annotation: bool,
}

/// One identifier of a modifier. `a(b=1)` and `a.b=1` both give an entry for `a`, and one for `b` below it.
pub struct Entry<'db> {
    pub parent: Option<usize>,
    /// The `Modifier`, redeclaration or `Break` that holds the identifier.
    pub argument: Node<'db>,
    pub ident: Node<'db>,
    /// From the modified class down to this identifier.
    pub path: NamePath,
    /// Whether the argument's name ends here.
    pub is_last: bool,
    /// The class that the identifier is looked up in.
    pub owner: Option<View<'db>>,
    pub member: Lookup<Member<'db>>,
}

impl<'db> Modification<'_, 'db> {
    /// The construct that has the list in parentheses, or would have it.
    pub fn holder(&self) -> ast::ArgumentHolder<'db> {
        self.holder.cast().expect("the walk reports only constructs that can have arguments")
    }

    /// The clause with the prefixes and the type, if the holder is the declaration of a component.
    pub fn component_clause(&self) -> Option<ast::ComponentClause<'db>> {
        self.clause.cast()
    }
}

impl<'db> Entry<'db> {
    /// The argument that holds the identifier. An input of `der(f, x)` has none.
    pub fn argument(&self) -> Option<ast::Argument<'db>> {
        self.argument.cast()
    }

    /// The identifier itself.
    pub fn ident(&self) -> Option<ast::Ident<'db>> {
        self.ident.cast()
    }
}
