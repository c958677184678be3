//! Finds the functions that the operators in some code call ("Overloaded Operators").
//!
//! In `u*i` with two vectors of `Complex`, the `*` calls `Complex.'*'.scalarProduct`. To see that, this module works
//! out which expressions are operator records, and how many dimensions they have. It knows no other types.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, Node, Restriction, Symbol};
use moconv_resolve::{Class, Db, Member, Resolver, Target, base_classes};

use crate::signature::inputs;

/// Whether a class is an operator record, or is derived from one.
pub fn is_operator_record<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    let mut bases = base_classes(db, class).classes.iter();
    bases.any(|base| base.outline.restriction == Restriction::Record && base.outline.is(Flags::OPERATOR))
}

/// Each operator and each constructor call in `syntax`, the text of `class`, with the function that it calls.
pub fn overloaded_calls<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    syntax: ast::Class<'db>,
) -> Vec<(Node<'db>, Class<'db>)> {
    let mut finder = Finder { db, resolver: Resolver::new(db, class.package(db)), class, syntax, calls: Vec::new() };
    finder.visit(syntax.node());
    finder.calls
}

#[derive(Clone, Copy, Default)]
struct Type<'db> {
    /// It is `None` for a number, and for anything that is not known.
    record: Option<Class<'db>>,
    dimensions: usize,
}

struct Finder<'db> {
    db: &'db dyn Db,
    resolver: Resolver<'db>,
    class: Class<'db>,
    syntax: ast::Class<'db>,
    calls: Vec<(Node<'db>, Class<'db>)>,
}

impl<'db> Finder<'db> {
    fn visit(&mut self, node: Node<'db>) {
        if let Some(expression) = node.cast() {
            self.type_of(expression);
        } else if node.cast::<ast::Annotation<'db>>().is_none() {
            node.children().for_each(|child| self.visit(child));
        }
    }

    fn type_of(&mut self, expression: Expression<'db>) -> Type<'db> {
        match expression {
            Expression::Name(name) => self.type_of_name(name),
            Expression::Operation(operation) => self.type_of_operation(operation),
            Expression::Call(call) => self.type_of_call(call),
            Expression::Unparsed(_) => Type { record: None, dimensions: 1 },
            Expression::If(conditional) => self.widest(conditional.node()),
            Expression::Parentheses(parentheses) => self.widest(parentheses.node()),
            Expression::Matrix(matrix) => Type { dimensions: 2, ..self.widest(matrix.node()) },
            Expression::Array(array) => {
                let entry = self.widest(array.node());
                Type { dimensions: entry.dimensions + array.indices().count().max(1), ..entry }
            }
            _ => Type::default(),
        }
    }

    /// The type of the first record among the expressions in `node`, or else that of the last of them.
    fn widest(&mut self, node: Node<'db>) -> Type<'db> {
        let types: Vec<Type<'db>> = node.find_all().map(|part| self.type_of(part)).collect();
        types.iter().find(|it| it.record.is_some()).or(types.last()).copied().unwrap_or_default()
    }

    fn type_of_name(&mut self, name: ast::Name<'db>) -> Type<'db> {
        let resolved = self.resolver.resolve(self.class.scope(), &name.path(), name.is_global());
        let Some(last) = resolved.last().found().filter(|last| last.class().is_none()) else { return Type::default() };
        let declared: usize = resolved.members.iter().map(|&member| self.type_of_member(member).dimensions).sum();
        let subscripts = name.subscripts().flat_map(ast::Subscripts::dimensions);
        let scalars = subscripts.filter(|&it| !matches!(it, Expression::Colon(_)) && self.type_of(it).dimensions == 0);
        Type { dimensions: declared.saturating_sub(scalars.count()), ..self.type_of_member(last) }
    }

    fn type_of_member(&self, member: Member<'db>) -> Type<'db> {
        let db = self.db;
        let Target::Component(scope, element, _) = member.target else { return Type::default() };
        let record =
            self.resolver.view_of(member).found().map(|view| view.class).filter(|&it| is_operator_record(db, it));
        let element = &scope.class.outline(db).elements[element];
        if !matches!(&element.kind, moconv_resolve::ElementKind::Component(component) if component.is_array) {
            return Type { record, dimensions: 0 };
        }
        let syntax = if scope.class == self.class { Some(self.syntax) } else { scope.class.syntax(db).map(|it| it.1) };
        let declared = syntax.and_then(|it| it.declarations().find(|(_, it)| it.name() == element.name));
        let subscripts =
            declared.into_iter().flat_map(|(clause, it)| clause.subscripts().into_iter().chain(it.subscripts()));
        Type { record, dimensions: subscripts.flat_map(ast::Subscripts::dimensions).count() }
    }

    fn type_of_operation(&mut self, operation: ast::Operation<'db>) -> Type<'db> {
        let mut left: Option<Type<'db>> = None;
        for (operator, operand) in operation.terms() {
            let right = self.type_of(operand);
            left = Some(match operator {
                Some(operator) => self.apply(operator, &Vec::from_iter(left.into_iter().chain([right]))),
                None => right,
            });
        }
        left.unwrap_or_default()
    }

    fn apply(&mut self, operator: ast::Operator<'db>, operands: &[Type<'db>]) -> Type<'db> {
        let widest = operands.iter().map(|operand| operand.dimensions).max().unwrap_or(0);
        let (name, is_elementwise) = operator_name(operator.token());
        let candidates: Vec<_> =
            operands.iter().filter_map(|it| it.record).flat_map(|it| self.functions(it, name)).collect();
        if !is_elementwise && let Some(function) = self.choose(&candidates, operands) {
            self.calls.push((operator.node(), function));
            return self.result_of(function);
        }
        // Without a function for these arrays, the one for scalars is applied to each entry.
        let scalars: Vec<_> = operands.iter().map(|&operand| Type { dimensions: 0, ..operand }).collect();
        let function = self.choose(&candidates, &scalars);
        self.calls.extend(function.map(|function| (operator.node(), function)));
        let dimensions = match (operator.token(), operands) {
            (TokenKind::Colon, _) => 1,
            (TokenKind::Star, [left, right]) if left.dimensions > 0 && right.dimensions > 0 => {
                left.dimensions + right.dimensions - 2
            }
            _ => widest,
        };
        Type { record: function.and_then(|function| self.result_of(function).record), dimensions }
    }

    fn type_of_call(&mut self, call: ast::Call<'db>) -> Type<'db> {
        let values = call.arguments().filter_map(|it| it.node().cast().or_else(|| it.value()));
        let arguments: Vec<Type<'db>> = values.map(|value| self.type_of(value)).collect();
        let Some(callee) = call.callee() else { return Type::default() };
        let first = arguments.first().copied().unwrap_or_default();
        match self.resolver.resolve(self.class.scope(), &callee.path(), callee.is_global()).class().found() {
            Some(record) if is_operator_record(self.db, record) => {
                let constructor = self.choose(&self.functions(record, "'constructor'"), &arguments);
                self.calls.extend(constructor.map(|function| (callee.node(), function)));
                Type { record: Some(record), dimensions: first.dimensions }
            }
            Some(function) => {
                let result = self.result_of(function);
                let taken = self.inputs_of(function).first().map_or(usize::MAX, |input| input.dimensions);
                Type { dimensions: result.dimensions + first.dimensions.saturating_sub(taken), ..result }
            }
            None => match call.head().as_str() {
                "fill" => Type { dimensions: first.dimensions + arguments.len().saturating_sub(1), ..first },
                "zeros" | "ones" => Type { record: None, dimensions: arguments.len() },
                "sum" | "product" | "scalar" | "size" | "min" | "max" => Type { dimensions: 0, ..first },
                "vector" => Type { dimensions: 1, ..first },
                _ => arguments.last().copied().unwrap_or_default(),
            },
        }
    }

    /// The functions of one operator of a record.
    fn functions(&self, record: Class<'db>, operator: &str) -> Vec<Class<'db>> {
        let class_in =
            |owner: Class<'db>, name| self.resolver.member(owner.view(), name).found().and_then(Member::class);
        let Some(operator) = class_in(record, Symbol::new(operator)) else { return Vec::new() };
        let outline = operator.outline(self.db);
        if outline.restriction == Restriction::Function {
            return vec![operator];
        }
        outline.elements.values().filter_map(|element| class_in(operator, element.name)).collect()
    }

    /// The function whose inputs fit the operands. If none does, a number may become a record by its constructor.
    fn choose(&self, candidates: &[Class<'db>], operands: &[Type<'db>]) -> Option<Class<'db>> {
        let fits = |function: Class<'db>, may_construct: bool| {
            let inputs = self.inputs_of(function);
            let takes = |(input, operand): (&Type<'db>, &Type<'db>)| {
                input.dimensions == operand.dimensions
                    && (input.record.is_some() == operand.record.is_some() || (may_construct && input.record.is_some()))
            };
            let has_count = inputs.len() == operands.len() || (may_construct && inputs.len() > operands.len());
            has_count && inputs.iter().zip(operands).all(takes)
        };
        [false, true]
            .into_iter()
            .find_map(|may_construct| candidates.iter().copied().find(|&it| fits(it, may_construct)))
    }

    fn inputs_of(&self, function: Class<'db>) -> Vec<Type<'db>> {
        inputs(self.db, function).into_iter().map(|input| self.type_in(function, input)).collect()
    }

    fn result_of(&self, function: Class<'db>) -> Type<'db> {
        let mut elements =
            base_classes(self.db, function).classes.iter().rev().flat_map(|it| it.outline.elements.values());
        elements
            .find(|it| it.flags.contains(Flags::OUTPUT))
            .map(|it| self.type_in(function, it.name))
            .unwrap_or_default()
    }

    fn type_in(&self, function: Class<'db>, name: Symbol) -> Type<'db> {
        self.resolver.member(function.view(), name).found().map(|it| self.type_of_member(it)).unwrap_or_default()
    }
}

/// The name of the operator in a record, and whether the token applies it to each entry of an array.
fn operator_name(token: TokenKind) -> (&'static str, bool) {
    use TokenKind::*;
    let name = match token {
        Plus | DotPlus => "'+'",
        Minus | DotMinus => "'-'",
        Star | DotStar => "'*'",
        Slash | DotSlash => "'/'",
        Caret | DotCaret => "'^'",
        EqualEqual => "'=='",
        NotEqual => "'<>'",
        Less => "'<'",
        LessEqual => "'<='",
        Greater => "'>'",
        GreaterEqual => "'>='",
        And => "'and'",
        Or => "'or'",
        Not => "'not'",
        _ => "",
    };
    (name, matches!(token, DotPlus | DotMinus | DotStar | DotSlash | DotCaret))
}
