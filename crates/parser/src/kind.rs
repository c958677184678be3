//! The kinds of node, with the children that each has. This is the contract between `grammar` and [`crate::ast`].

use moconv_lexer::TokenKind;

/// The construct that a node stands for.
///
/// Each comment lists the children in their order. `?` marks an optional child, `*` a repeated one, and `|` separates
/// alternatives. A kind without such a list has no children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// A class definition.
    /// - Long: `Ident Arguments? Description? (element | section | External | Annotation)* Ident`
    /// - Short: `Ident Name Subscripts? Arguments? Description? Annotation?`
    /// - Enumeration: `Ident EnumerationLiteral* Description? Annotation?`
    /// - Derivative: `Ident Name Ident* Description? Annotation?`
    ///
    /// Inside a modification, `Constraint Description? Annotation?` may follow.
    Class(Restriction),
    /// The place of a nested class, which has a tree of its own: `Constraint? Description? Annotation?`
    NestedClass,
    /// `Ident? Name (Wildcard | ImportList)? Description? Annotation?`, where the `Ident` is the alias.
    Import,
    /// The `.*` of an import.
    Wildcard,
    /// `Ident*`
    ImportList,
    /// `Name Arguments? Description? Annotation?`
    Extends,
    /// A `constrainedby` clause: `Name Arguments?`
    Constraint,
    /// A component clause: `Name Subscripts? Declaration* Constraint? Description? Annotation?`
    Components,
    /// `Ident Subscripts? Arguments? Binding? Condition? Description? Annotation?`
    Declaration,
    /// `Ident Description? Annotation?`
    EnumerationLiteral,
    /// The `if` of a conditional component: `expression`
    Condition,
    /// A list in parentheses.
    /// - In a modification: `(Modifier | Components | Class | Break | Unparsed)*`
    /// - In a call: `(expression | Modifier | ForIndex)*`, where a `Modifier` is a named argument.
    Arguments,
    /// `Name Arguments? Binding? Description?`
    Modifier,
    /// The `=` and the value: `expression | Break`
    Binding,
    /// The keyword `break`, with what it removes from a base class: `(Ident | Connect)?`
    Break,
    /// `String*`
    Description,
    /// `Arguments`
    Annotation,
    /// The language, the result and the arguments of an external call:
    /// `String? Name? Arguments? Description? Annotation?`
    External,
    /// `(equation | Annotation)*`
    EquationSection,
    /// `(statement | Annotation)*`
    AlgorithmSection,
    /// `a = b`, `a := b`, a call, `break` or `return`: `expression? expression? Description? Annotation?`
    Simple,
    /// `Name Name Description? Annotation?`
    Connect,
    /// An `if`, `when` or `while`: `(expression | equation)* Description? Annotation?`
    Branches,
    /// `ForIndex* equation* Description? Annotation?`
    For,
    /// `Ident expression?`
    ForIndex,
    /// `(Ident Subscripts?)*`
    Name,
    Ident,
    /// `(expression | Colon)*`
    Subscripts,
    Colon,
    /// `Name Arguments`
    Call,
    /// An if-expression, with its conditions and values in the order of the text: `expression*`
    If,
    /// Operands that are joined by operators of one precedence: `expression? (Operator expression)*`
    Operation(Precedence),
    Operator(TokenKind),
    /// Expressions in parentheses, and what follows the parentheses: `expression* (Subscripts | Ident)?`
    ///
    /// In `{1, 2}[i]` and `f(x)[i]`, the parentheses themselves are left out.
    Parentheses,
    /// `{…}`: `(expression | ForIndex)*`
    Array,
    /// `[…]`, row after row: `expression*`
    Matrix,
    Number,
    String,
    True,
    False,
    /// `end` as a subscript.
    End,
    /// An array of numbers, or graphics that hold no name. Its syntax is checked, but its parts get no nodes.
    Unparsed,
    /// The last part of a class with syntax errors, which lists the identifiers of the text that has no nodes: `Ident*`
    ///
    /// A class lacks it if it may have lost more than those, such as a base class.
    Skipped,
    /// The root of a [`crate::Fragment`]. Its children are the statements, or the one expression or modifier.
    Script,
}

/// The keyword that a class is defined with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Restriction {
    Class,
    Model,
    Record,
    Block,
    Connector,
    Type,
    Package,
    Function,
    Operator,
}

impl Restriction {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::Model => "model",
            Self::Record => "record",
            Self::Block => "block",
            Self::Connector => "connector",
            Self::Type => "type",
            Self::Package => "package",
            Self::Function => "function",
            Self::Operator => "operator",
        }
    }
}

/// How tightly an expression binds. A greater value binds more tightly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Precedence {
    If,
    Range,
    Or,
    And,
    Not,
    Relation,
    Sum,
    Product,
    Power,
    /// A name, a literal, a call, or anything in brackets.
    Primary,
}

impl Precedence {
    /// The next tighter level. `Primary` has none, and returns itself.
    pub fn tighter(self) -> Self {
        match self {
            Self::If => Self::Range,
            Self::Range => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Not,
            Self::Not => Self::Relation,
            Self::Relation => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product => Self::Power,
            Self::Power | Self::Primary => Self::Primary,
        }
    }
}
