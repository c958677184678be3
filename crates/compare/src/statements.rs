//! Reads the equations and the statements of a class, with those of its base classes, as terms.

use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::ast::{self, Equation, Expression};
use moconv_parser::{Flags, Node, Symbol, TextRange};
use moconv_source::{Lines, class_tree, reindent};

use crate::evaluate::Evaluator;
use crate::instance::Place;
use crate::term::{Head, Term};

/// One equation, one statement, or one call of an external function.
#[derive(Clone, Copy)]
pub(crate) struct Statement<'db> {
    pub(crate) place: Place<'db>,
    node: Node<'db>,
    is_initial: bool,
    /// Whether it is in an algorithm, where the order matters.
    pub(crate) is_ordered: bool,
}

/// The statements of the root, in the order of the text and those of its base classes first.
pub(crate) fn statements<'db>(evaluator: &Evaluator<'_, 'db>) -> Vec<Statement<'db>> {
    let mut statements = Vec::new();
    for (place, class) in evaluator.instances.texts(evaluator.instances.root).into_iter().rev() {
        for section in class.sections() {
            let (is_initial, is_ordered) = (section.is(Flags::INITIAL), section.is_algorithm());
            statements.extend(section.equations().map(|it| Statement {
                place,
                node: it.node(),
                is_initial,
                is_ordered,
            }));
        }
        statements.extend(class.external().map(|it| Statement {
            place,
            node: it.node(),
            is_initial: false,
            is_ordered: true,
        }));
    }
    statements
}

impl<'db> Statement<'db> {
    /// Returns `None` if the statement only prints or warns.
    pub(crate) fn term(self, evaluator: &mut Evaluator<'_, 'db>) -> Option<Term> {
        let mut reader = Reader { evaluator, place: self.place, is_ordered: self.is_ordered };
        let term = match self.node.cast() {
            Some(external) => reader.external(external),
            None => reader.equation(self.node.cast()?)?,
        };
        Some(if self.is_initial { Term::apply(Head::Token(TokenKind::Initial), [term]) } else { term })
    }

    /// Its code, without its description and its annotation.
    pub(crate) fn code(self, evaluator: &Evaluator<'_, 'db>) -> String {
        let db = evaluator.db;
        let Some(tree) = class_tree(db, self.place.definition) else { return String::new() };
        let source = self.place.definition.text(db).source(db);
        let whole = tree.range(self.node.id());
        let is_remark =
            |it: &Node<'_>| it.cast::<ast::Description<'_>>().is_some() || it.cast::<ast::Annotation<'_>>().is_some();
        let end = self.node.children().find(is_remark).map_or(whole.end(), |remark| tree.range(remark.id()).start());
        let code = source[TextRange::new(whole.start(), end)].trim_end();
        let code = reindent(code, Lines(source).indentation(whole.start()), "").replace('\r', "");
        format!("{}{code};", if self.is_initial { "/* initial */ " } else { "" })
    }
}

/// The term for `left = right`, whose sides may change places.
pub(crate) fn equality(left: Term, right: Term) -> Term {
    Term::unordered(Head::Token(TokenKind::Equals), vec![left, right])
}

struct Reader<'e, 'a, 'db> {
    evaluator: &'e mut Evaluator<'a, 'db>,
    place: Place<'db>,
    is_ordered: bool,
}

impl<'db> Reader<'_, '_, 'db> {
    fn equation(&mut self, equation: Equation<'db>) -> Option<Term> {
        match equation {
            Equation::Annotation(_) => None,
            Equation::Simple(simple) => self.simple(simple),
            Equation::Connect(connect) => {
                let ends = connect.ends().map(|end| self.expression(Expression::Name(end))).collect();
                Some(Term::unordered(Head::Token(TokenKind::Connect), ends))
            }
            Equation::Branches(_) | Equation::For(_) => {
                let outer_loops = self.evaluator.loop_variables.len();
                let term = self.block(equation.node());
                self.evaluator.loop_variables.truncate(outer_loops);
                term
            }
        }
    }

    fn expression(&mut self, expression: Expression<'db>) -> Term {
        self.evaluator.expression(self.place, expression)
    }

    fn simple(&mut self, equation: ast::SimpleEquation<'db>) -> Option<Term> {
        let mut sides = equation.node().find_all::<Expression<'db>>();
        Some(match (sides.next(), sides.next()) {
            (Some(Expression::Call(call)), None) => self.call(call)?,
            (Some(only), None) => self.expression(only),
            (Some(left), Some(right)) if self.is_ordered => {
                Term::apply(Head::Token(TokenKind::Assign), [self.expression(left), self.expression(right)])
            }
            (Some(left), Some(right)) => equality(self.expression(left), self.expression(right)),
            (None, _) => {
                let keyword = significant_tokens(self.place.text(self.evaluator.db, equation.node())).next()?;
                Term::apply(Head::Token(keyword.kind), [])
            }
        })
    }

    /// The text of a message is no part of a result.
    fn call(&mut self, call: ast::Call<'db>) -> Option<Term> {
        let name = call.callee()?.path().leaf();
        let is_warning = || call.node().descendants().any(|it: ast::Name<'_>| it.path().leaf().as_str() == "warning");
        match name.as_str() {
            "print" if call.arguments().count() == 1 => None,
            "assert" if is_warning() => None,
            "assert" => {
                let first = call.arguments().next()?;
                let condition = self.expression(first.node().cast().or_else(|| first.value())?);
                (condition.as_boolean() != Some(true)).then(|| Term::apply(Head::Call(name), [condition]))
            }
            "error" | "terminate" => Some(Term::apply(Head::Call(name), [])),
            _ => Some(self.expression(Expression::Call(call))),
        }
    }

    /// An `if`, `when`, `while` or `for`. It is `None` if nothing in it has an effect.
    fn block(&mut self, node: Node<'db>) -> Option<Term> {
        let mut parts = Vec::new();
        let mut body = Vec::new();
        let mut has_effect = false;
        for (tokens, child) in self.evaluator.children_with_tokens(self.place, node) {
            let is_keyword =
                |token: &TokenKind| !matches!(token, TokenKind::Semicolon | TokenKind::Then | TokenKind::Loop);
            let keywords = tokens.into_iter().take_while(|&token| token != TokenKind::End).filter(is_keyword);
            for keyword in keywords {
                parts.extend([self.body(std::mem::take(&mut body)), Term::apply(Head::Token(keyword), [])]);
            }
            if let Some(index) = child.cast::<ast::ForIndex<'db>>() {
                parts.extend(index.range().map(|range| self.expression(range)));
                self.evaluator.loop_variables.push(index.name());
            } else if let Some(condition) = child.cast() {
                parts.push(self.expression(condition));
            } else if let Some(term) = child.cast().and_then(|equation| self.equation(equation)) {
                has_effect = true;
                body.push(term);
            }
        }
        parts.push(self.body(body));
        has_effect.then(|| Term::apply(Head::List, parts))
    }

    fn body(&self, terms: Vec<Term>) -> Term {
        if self.is_ordered { Term::apply(Head::List, terms) } else { Term::unordered(Head::List, terms) }
    }

    /// The function in the other language, its result and its arguments. The code of that function is not seen.
    fn external(&mut self, external: ast::External<'db>) -> Term {
        let db = self.evaluator.db;
        let code = self.place.text(db, external.node());
        let tokens: Vec<_> = significant_tokens(code)
            .take_while(|it| !matches!(it.kind, TokenKind::LParen | TokenKind::Annotation))
            .collect();
        let written = tokens.last().filter(|_| external.has_call()).map(|token| Symbol::new(&code[token.range]));
        let name = written.unwrap_or_else(|| self.place.class.name(db));
        let mut parts = Vec::from_iter(external.result().map(|result| self.expression(Expression::Name(result))));
        parts.extend(
            external.argument_list().map(|list| Term::apply(Head::List, self.evaluator.parts(self.place, list.node()))),
        );
        Term::apply(Head::Call(name), parts)
    }
}
