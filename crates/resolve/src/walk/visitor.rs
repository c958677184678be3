//! What a walk over a class reports.

use moconv_parser::{Flags, NamePath, Symbol, ast};
use moconv_source::NodeSpan;

use crate::answer::{Lookup, Member, Resolved};
use crate::class::View;
use crate::mention::Mention;

pub trait Visitor<'db> {
    /// The walk calls this for every name, except for the names of modifiers and of declarations.
    fn reference(&mut self, reference: &Reference<'_, 'db>);

    /// The walk calls this for every use of a class that can have modifiers or named arguments, even if it has none.
    /// The call comes after those for the name of the class, and for everything inside the parentheses.
    fn modification(&mut self, modification: &Modification<'_, 'db>);

    /// Whether the walk also goes through annotations and the names in strings. They have no effect on a result.
    fn wants_annotations(&self) -> bool {
        true
    }
}

/// A name that is looked up in the scope where it stands, and what it denotes.
pub struct Reference<'a, 'db> {
    pub written: Written<'db>,
    /// The identifiers, without subscripts.
    pub path: NamePath,
    /// Whether lookup starts at the top level. It does so for a leading dot, in an import, and in a link.
    pub is_global: bool,
    pub role: Role,
    pub resolved: Resolved<'db>,
    /// Whether the name is in an annotation or a string. An annotation may hold names that only some tool knows.
    pub in_annotation: bool,
    /// The loop variables that are in scope, the innermost last.
    pub loop_variables: &'a [Symbol],
}

/// What a name is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The type of a component, a base class, or a constraining class.
    Type,
    /// A name in an expression. This includes the name of a function that is called.
    Value,
    /// One end of a connect-equation.
    Connector,
    Import,
    /// A name inside a string.
    Mention,
}

/// Where a name is written.
#[derive(Clone, Copy)]
pub enum Written<'db> {
    /// A dotted name in the code.
    Code(ast::Name<'db>),
    /// `A.B` and `C` in `import A.B.{C, D};`, or in the expressions `(A.B).C` and `(A.B(x)).C`.
    Listed(ast::Name<'db>, ast::Ident<'db>),
    /// A name inside a string.
    Text(&'db Mention),
}

impl<'db> Written<'db> {
    /// The dotted name, unless it stands in a string. For `import A.B.{C}` this is `A.B`.
    pub fn name(self) -> Option<ast::Name<'db>> {
        match self {
            Self::Code(name) | Self::Listed(name, _) => Some(name),
            Self::Text(_) => None,
        }
    }

    /// The identifier at `index` of the reference's path, unless the name stands in a string.
    pub fn ident_at(self, index: usize) -> Option<ast::Ident<'db>> {
        let mut idents = self.name()?.idents();
        match self {
            Self::Listed(_, item) => idents.chain([item]).nth(index),
            _ => idents.nth(index),
        }
    }

    /// Whether the identifiers from `first` to `last` are separated by parentheses, or by subscripts in a string.
    pub fn is_interrupted(self, first: usize, last: usize) -> bool {
        match self {
            Self::Code(_) => false,
            Self::Listed(name, _) => first < last && last == name.idents().count(),
            Self::Text(mention) => mention.subscripted.iter().any(|index| (first..last).contains(index)),
        }
    }

    /// The place of the identifiers from `first` to `last`. Both must be indices into the reference's path.
    pub fn span(self, first: usize, last: usize) -> NodeSpan {
        match self {
            Self::Text(mention) => {
                NodeSpan::InString(mention.string, mention.ranges[first].cover(mention.ranges[last]))
            }
            Self::Code(name) | Self::Listed(name, _) => {
                let id_at = |index| self.ident_at(index).map_or(name.id(), ast::Ident::id);
                NodeSpan::Nodes(id_at(first), id_at(last))
            }
        }
    }
}

/// The kind of place where a class is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Site {
    /// `A a(k = 1)`
    Component,
    /// `extends A(k = 1)`
    Extends,
    /// `model extends A(k = 1)`
    ClassExtends,
    /// `model B = A(k = 1)`
    ShortClass,
    /// `function g = der(f, x)`. The input `x` counts as a modifier without a value.
    Derivative,
    /// `constrainedby A(k = 1)`
    Constraint,
    /// `f(k = 1)`
    Call,
    /// `choice(k = 1)` in the annotation of a component.
    Choice,
}

/// One use of a class, with the modifiers or named arguments that it is given.
pub struct Modification<'a, 'db> {
    pub site: Site,
    holder: ast::ArgumentHolder<'db>,
    pub(super) component_clause: Option<ast::ComponentClause<'db>>,
    /// The name of the class. [`Site::ClassExtends`] and [`Site::Choice`] have none.
    pub type_name: Option<&'a Reference<'a, 'db>>,
    /// The modified class, if it was found.
    pub view: Option<View<'db>>,
    /// For a redeclaration: the class that has the replaced element, and the path of the element in it.
    pub replaces: Option<(View<'db>, NamePath)>,
    /// The identifiers of the modifiers, in the order of the text.
    pub entries: Vec<Entry<'db>>,
    pub in_annotation: bool,
}

impl<'a, 'db> Modification<'a, 'db> {
    /// A modification in which nothing is resolved yet.
    pub(super) fn new(site: Site, holder: ast::ArgumentHolder<'db>, type_name: Option<&'a Reference<'a, 'db>>) -> Self {
        Self {
            site,
            holder,
            component_clause: None,
            type_name,
            view: None,
            replaces: None,
            entries: Vec::new(),
            in_annotation: false,
        }
    }

    /// The construct that has the list in parentheses, or would have it.
    pub fn holder(&self) -> ast::ArgumentHolder<'db> {
        self.holder
    }

    /// The clause with the prefixes and the type, if the holder is the declaration of a component.
    pub fn component_clause(&self) -> Option<ast::ComponentClause<'db>> {
        self.component_clause
    }

    /// The `constrainedby` clause of a component or of an inline class.
    pub fn constraint(&self) -> Option<ast::Constraint<'db>> {
        match self.component_clause {
            Some(clause) => clause.constraint(),
            None => self.holder.node().cast::<ast::Class<'db>>()?.constraint(),
        }
    }

    /// The prefixes of the component or class, such as `redeclare` and `outer`.
    pub fn prefixes(&self) -> Flags {
        self.component_clause.map_or(self.holder.flags(), ast::ComponentClause::flags)
    }

    /// The entry that `entry` stands below: `a` for the `b` in `a(b = 1)` and in `a.b = 1`.
    pub fn parent_of(&self, entry: &Entry<'db>) -> Option<&Entry<'db>> {
        self.entries.get(entry.parent_id?.index())
    }
}

/// Identifies one of the [`Modification::entries`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EntryId(u32);

impl EntryId {
    /// The id of the next entry that is added to `entries`.
    pub(super) fn next(entries: &[Entry<'_>]) -> Self {
        Self(entries.len() as u32)
    }

    /// How many entries come before this one.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One identifier of a modifier. Both `a(b = 1)` and `a.b = 1` give an entry for `a`, and one for `b` below it.
pub struct Entry<'db> {
    /// The entry that this one stands below. See [`Modification::parent_of`].
    pub parent_id: Option<EntryId>,
    pub(super) argument: Option<ast::Argument<'db>>,
    pub ident: ast::Ident<'db>,
    /// The path from the modified class down to this identifier.
    pub path: NamePath,
    /// Whether this is the last identifier in the name of the argument. The `a` in `a.b = 1` is not.
    pub is_last: bool,
    /// The class in which the identifier is looked up, if that class is known.
    pub owner: Option<View<'db>>,
    pub member: Lookup<Member<'db>>,
}

impl<'db> Entry<'db> {
    /// The modifier, redeclaration or `break` that holds the identifier. An input of `der(f, x)` has none.
    pub fn argument(&self) -> Option<ast::Argument<'db>> {
        self.argument
    }
}
