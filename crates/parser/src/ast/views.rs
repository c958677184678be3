//! Defines every view: the kinds of node that it stands for, and the common parts that it has.
//!
//! The views refer to each other as the rules of the grammar do, so they are all in one file. The methods that only
//! one view has are in the files beside this one.

use super::macros::{one_of, parts, view};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::node::{Node, NodeId, View};
use crate::symbol::Symbol;

// Class definitions and their elements.

view! {
    /// The root of a class's tree, or a short class inside a modification, as in `a(redeclare model M = B)`.
    Class, Kind::Class(_)
}
parts!(Class: declared_name, subscripts, arguments, constraint, description, annotation);

one_of! {
    /// Anything that stands directly in a class.
    ClassPart {
        /// The class's name, the same name after `end`, or an input in `der(f, x)`.
        Ident(Ident),
        /// The name after the `=` of a short class.
        BaseName(Name),
        Subscripts(Subscripts),
        /// The modification of a short class, or of `model extends M(k=1)`.
        Arguments(ArgumentList),
        Description(Description),
        Import(Import),
        Extends(Extends),
        Components(ComponentClause),
        NestedClass(NestedClass),
        EnumerationLiteral(EnumerationLiteral),
        Section(Section),
        External(External),
        Annotation(Annotation),
        Constraint(Constraint),
    }
}

view! {
    /// The place of a nested class in the class that encloses it. The nested class itself has a tree of its own.
    NestedClass, Kind::NestedClass
}
parts!(NestedClass: constraint, description, annotation);

view! {
    /// An import clause. See [`super::ImportForm`].
    Import, Kind::Import
}
parts!(Import: description, annotation);

view! {
    /// `{B, C}` in `import A.{B, C};`
    ImportList, Kind::ImportList
}

view! {
    /// `extends Base(k=1)`
    Extends, Kind::Extends
}
parts!(Extends: type_name, arguments, description, annotation);

view! {
    /// `constrainedby Base(k=1)`
    Constraint, Kind::Constraint
}
parts!(Constraint: type_name, arguments);

view! {
    /// `parameter Real a = 1, b`: prefixes, a type, and declarations. In a modification it redeclares one component.
    ComponentClause, Kind::Components
}
parts!(ComponentClause: type_name, subscripts, constraint, description, annotation);

view! {
    /// One component of a clause, as `a[2](start=0) = b if c "description"`.
    Declaration, Kind::Declaration
}
parts!(Declaration: declared_name, subscripts, arguments, binding, description, annotation);

view! {
    /// `if useHeatPort` after a declaration.
    Condition, Kind::Condition
}

view! {
    /// `small` in `type Size = enumeration(small, large)`.
    EnumerationLiteral, Kind::EnumerationLiteral
}
parts!(EnumerationLiteral: declared_name, description, annotation);

view! {
    /// `external "C" y = f(x)`. The name `f` belongs to the other language, and has no node.
    External, Kind::External
}
parts!(External: arguments, description, annotation);

view! {
    /// What syntax errors have cost a class. See [`Class::lost_names`].
    Skipped, Kind::Skipped
}

// Modifications, arguments, descriptions and annotations.

view! {
    /// Any construct that can have a list in parentheses. Each of them has a method `holder` that returns this view.
    ArgumentHolder,
    Kind::Class(_)
        | Kind::Extends
        | Kind::Constraint
        | Kind::Declaration
        | Kind::Modifier
        | Kind::Call
        | Kind::Annotation
        | Kind::External
}
parts!(ArgumentHolder: arguments, binding);

view! {
    /// A list in parentheses: a modification, the arguments of a call, or the entries of an annotation.
    ArgumentList, Kind::Arguments
}

one_of! {
    /// One entry of an [`ArgumentList`].
    Argument {
        /// `k=1` or `a.b(start=0)`; in a call, a named argument.
        Modifier(Modifier),
        /// `redeclare Pump pump`
        Component(ComponentClause),
        /// `redeclare package Medium = Water`
        Class(Class),
        Break(Break),
        ForIndex(ForIndex),
        /// In a call, an argument by position. In an annotation, graphics that are [`super::Unparsed`].
        Positional(Expression),
    }
}

view! {
    /// `a.b(start=0) = 1 "description"`; in a call, a named argument.
    Modifier, Kind::Modifier
}
parts!(Modifier: arguments, binding, description);

view! {
    /// `= value` in a declaration or a modifier.
    Binding, Kind::Binding
}

view! {
    /// `break x` or `break connect(a, b)` in an extends clause, or the value in `x = break`.
    Break, Kind::Break
}

view! {
    /// The strings that describe a class or an element. [`crate::Tree::description_text`] gives their value.
    Description, Kind::Description
}

view! {
    /// `annotation(…)`
    Annotation, Kind::Annotation
}
parts!(Annotation: arguments);

// Equations and statements. They share their views, because they have the same forms.

view! {
    /// An `equation` or `algorithm` section, which may be `initial`.
    Section, Kind::EquationSection | Kind::AlgorithmSection
}

one_of! {
    /// An equation or a statement, or an annotation that stands in the place of one.
    Equation {
        Simple(SimpleEquation),
        Connect(Connect),
        Branches(Branches),
        For(ForLoop),
        Annotation(Annotation),
    }
}

view! {
    /// `a = b`, `a := b`, a call, `break` or `return`.
    SimpleEquation, Kind::Simple
}
parts!(SimpleEquation: description, annotation);

view! {
    /// `connect(a.p, b.n)`
    Connect, Kind::Connect
}
parts!(Connect: description, annotation);

view! {
    /// An `if`, `when` or `while`. Its children are the conditions and the equations, in the order of the text.
    Branches, Kind::Branches
}

view! {
    /// `for i in 1:n loop … end for`
    ForLoop, Kind::For
}

view! {
    /// `i in 1:n`, in a loop, an array constructor or a reduction such as `sum(x[i] for i in 1:n)`.
    ForIndex, Kind::ForIndex
}
parts!(ForIndex: declared_name);

// Expressions and names.

one_of! {
    Expression {
        Name(Name),
        Number(NumberLiteral),
        String(StringLiteral),
        Boolean(BooleanLiteral),
        Operation(Operation),
        Call(Call),
        If(IfExpression),
        Parentheses(Parentheses),
        Array(Array),
        Matrix(Matrix),
        Unparsed(Unparsed),
        End(End),
        Colon(Colon),
        /// The value in `x = break`.
        Break(Break),
    }
}

view! {
    /// A dotted name such as `a.b[1].c`.
    Name, Kind::Name
}

view! {
    /// One identifier.
    Ident, Kind::Ident
}

view! {
    /// `[1, :]` after a name or a type.
    Subscripts, Kind::Subscripts
}

view! {
    /// `f(x, k=1)`, or the partial application `function f(k=1)`.
    Call, Kind::Call
}
parts!(Call: arguments);

view! {
    /// Operands joined by operators of one precedence, as `a - b + c`. It may start with an operator, as `-a + b`.
    Operation, Kind::Operation(_)
}

view! {
    /// An operator of an [`Operation`].
    Operator, Kind::Operator(_)
}

view! {
    /// `if a then b elseif c then d else e`
    IfExpression, Kind::If
}

view! {
    /// `(a + b)`, the tuple `(a, b)`, or either of them followed by subscripts or by `.name`.
    Parentheses, Kind::Parentheses
}

view! {
    /// `{a, b}` or `{f(i) for i in 1:n}`. An array of nothing but numbers is [`Unparsed`].
    Array, Kind::Array
}

view! {
    /// `[a, b; c, d]`
    Matrix, Kind::Matrix
}

view! {
    /// A number without a sign.
    NumberLiteral, Kind::Number
}

view! {
    /// A string with its quotes. [`crate::Tree::string_value`] gives its value.
    StringLiteral, Kind::String
}

view! {
    /// `true` or `false`.
    BooleanLiteral, Kind::True | Kind::False
}

view! {
    /// An array of numbers, or graphics that hold no name. The parser checks its syntax and keeps no nodes inside it.
    Unparsed, Kind::Unparsed
}

view! {
    /// `end` as a subscript.
    End, Kind::End
}

view! {
    /// `:` as a subscript.
    Colon, Kind::Colon
}
