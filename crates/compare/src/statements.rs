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
    pub(crate) fn is(self, other: Self) -> bool {
        self.place.class == other.place.class && self.node.id() == other.node.id()
    }

    /// One term, unless the statement only prints, or is an `if` whose branch is known. Each assertion in it is a
    /// term of its own, wherever it stands.
    pub(crate) fn terms(self, evaluator: &mut Evaluator<'_, 'db>) -> Vec<Term> {
        let mut reader = Reader { evaluator, place: self.place, is_ordered: self.is_ordered, assertions: Vec::new() };
        let mut terms = Vec::new();
        if let Some(external) = self.node.cast() {
            terms.push(reader.external(external));
        } else if let Some(equation) = self.node.cast() {
            reader.equation(equation, &mut terms);
        }
        if self.is_initial {
            terms = terms.into_iter().map(|term| Term::apply(Head::Token(TokenKind::Initial), [term])).collect();
        }
        terms.extend(reader.assertions.into_iter().map(|condition| Term::apply(Head::Assertion, [condition])));
        terms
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

pub(crate) fn assignment(target: Term, value: Term) -> Term {
    Term::apply(Head::Token(TokenKind::Assign), [target, value])
}

struct Reader<'e, 'a, 'db> {
    evaluator: &'e mut Evaluator<'a, 'db>,
    place: Place<'db>,
    is_ordered: bool,
    /// The conditions of the assertions that were met.
    assertions: Vec<Term>,
}

/// A part of an `if`, a `when` or a loop: its keyword, its condition or ranges, and the terms of its equations.
struct Branch {
    keyword: TokenKind,
    heading: Vec<Term>,
    body: Vec<Term>,
}

impl<'db> Reader<'_, '_, 'db> {
    fn equation(&mut self, equation: Equation<'db>, terms: &mut Vec<Term>) {
        match equation {
            Equation::Annotation(_) => {}
            Equation::Simple(simple) => terms.extend(self.simple(simple)),
            Equation::Connect(connect) => {
                let ends = connect.ends().map(|end| self.expression(Expression::Name(end))).collect();
                terms.push(Term::unordered(Head::Token(TokenKind::Connect), ends));
            }
            Equation::Branches(_) | Equation::For(_) => {
                let outer_loops = self.evaluator.loop_variables.len();
                let branches = self.branches(equation.node());
                self.evaluator.loop_variables.truncate(outer_loops);
                terms.extend(self.block(branches));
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
            (Some(left), Some(right)) if self.is_ordered => assignment(self.expression(left), self.expression(right)),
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
                self.assertions.extend(Some(condition).filter(|it| it.as_boolean() != Some(true)));
                None
            }
            "error" | "terminate" => Some(Term::apply(Head::Call(name), [])),
            _ => Some(self.expression(Expression::Call(call))),
        }
    }

    /// The branches that can be taken.
    fn branches(&mut self, node: Node<'db>) -> Vec<Branch> {
        use TokenKind::{Else, Elseif, Elsewhen, End, For, If, When, While};
        let mut branches: Vec<Branch> = Vec::new();
        let (mut is_taken, mut is_decided) = (true, false);
        for (tokens, child) in self.evaluator.children_with_tokens(self.place, node) {
            let keywords = tokens.into_iter().take_while(|&token| token != End);
            for keyword in keywords.filter(|it| matches!(it, If | Elseif | Else | When | Elsewhen | While | For)) {
                is_taken = !is_decided;
                let keyword = if keyword == Elseif { If } else { keyword };
                branches.extend(is_taken.then(|| Branch { keyword, heading: Vec::new(), body: Vec::new() }));
            }
            let Some(branch) = branches.last_mut().filter(|_| is_taken) else { continue };
            if let Some(index) = child.cast::<ast::ForIndex<'db>>() {
                branch.heading.extend(index.range().map(|range| self.expression(range)));
                self.evaluator.loop_variables.push(index.name());
            } else if let Some(condition) = child.cast() {
                match (branch.keyword, self.expression(condition)) {
                    (If, Term::Boolean(true)) => (branch.keyword, is_decided) = (Else, true),
                    (If, Term::Boolean(false)) => is_taken = branches.pop().is_none(),
                    (_, condition) => branch.heading.push(condition),
                }
            } else if let Some(equation) = child.cast() {
                self.equation(equation, &mut branch.body);
            }
        }
        branches
    }

    fn block(&self, mut branches: Vec<Branch>) -> Vec<Term> {
        while branches.last().is_some_and(|branch| branch.body.is_empty()) {
            branches.pop();
        }
        if branches.first().is_none_or(|first| first.keyword == TokenKind::Else) {
            return branches.into_iter().flat_map(|branch| branch.body).collect();
        }
        let term = |Branch { keyword, heading, body }| {
            let body = if self.is_ordered { Term::apply(Head::List, body) } else { Term::unordered(Head::List, body) };
            Term::apply(Head::Token(keyword), heading.into_iter().chain([body]))
        };
        vec![Term::apply(Head::List, branches.into_iter().map(term))]
    }

    /// The call of the function in the other language. The code of that function is not seen.
    fn external(&mut self, external: ast::External<'db>) -> Term {
        let db = self.evaluator.db;
        let code = self.place.text(db, external.node());
        let heading =
            significant_tokens(code).take_while(|it| !matches!(it.kind, TokenKind::LParen | TokenKind::Annotation));
        let written = heading.last().filter(|_| external.has_call()).map(|token| Symbol::new(&code[token.range]));
        let arguments = external.argument_list().map(|list| self.evaluator.parts(self.place, list.node()));
        let call = Term::apply(
            Head::Call(written.unwrap_or_else(|| self.place.class.name(db))),
            arguments.unwrap_or_default(),
        );
        match external.result() {
            Some(result) => assignment(self.expression(Expression::Name(result)), call),
            None => call,
        }
    }
}
