//! Puts the user's values in place of the placeholders in a rule's code, as in `w=2*%f%`.
//!
//! The rest of the code is copied as the rule has it, with its white space, unless the rule asks for simplification.

use moconv_parser::ast::{self, Expression};
use moconv_parser::{NamePath, Node, Symbol, TextRange, TextSize, Tree};
use moconv_rules::placeholder;

use super::simplify;
use super::value::{Constant, Value};
use crate::operation::Piece;

/// What `%name%` stands for.
pub(crate) struct PlaceholderValue<'a> {
    pub(crate) name: &'a NamePath,
    pub(crate) value: Value,
}

pub(crate) struct Template<'a> {
    /// The code of the rule.
    pub(crate) text: &'a str,
    /// The tree of `text`.
    pub(crate) tree: &'a Tree,
    pub(crate) values: &'a [PlaceholderValue<'a>],
    /// The last argument of `convertModifiers`.
    pub(crate) simplify: bool,
    /// Whether a name that starts with this identifier needs a leading dot at the place where it will be written.
    pub(crate) needs_leading_dot: &'a dyn Fn(Symbol) -> bool,
}

impl Template<'_> {
    /// Fills in any part of the code.
    pub(crate) fn fill_node(&self, node: Node<'_>) -> Vec<Piece> {
        match node.cast() {
            Some(expression) => self.fill(expression).pieces,
            None => self.fill_children(node),
        }
    }

    pub(crate) fn fill(&self, expression: Expression<'_>) -> Value {
        match expression {
            Expression::Name(name) => self.fill_name(name),
            Expression::Operation(operation) => self.fill_operation(operation),
            Expression::If(conditional) if self.simplify => self.simplify_if(conditional),
            // Parentheses are written again where the simplified value needs them.
            Expression::Parentheses(parentheses) if self.simplify => match parentheses.inner() {
                Some(inner) => self.fill(inner),
                None => self.fill_parts(expression),
            },
            _ => self.fill_parts(expression),
        }
    }

    /// Keeps the form of `expression`, and fills in what is inside it.
    fn fill_parts(&self, expression: Expression<'_>) -> Value {
        self.value(expression, self.fill_children(expression.node()))
    }

    fn value(&self, expression: Expression<'_>, pieces: Vec<Piece>) -> Value {
        Value::new(expression, pieces, || &self.text[self.tree.range(expression.id())])
    }

    /// The text of `node`, with each of its children filled in.
    fn fill_children(&self, node: Node<'_>) -> Vec<Piece> {
        // The name of a modifier is not looked up in the user's class, so it stays as it is.
        let modified_name = node.cast().and_then(ast::Modifier::name).map(ast::Name::id);
        let range = self.tree.range(node.id());
        let mut pieces = Vec::new();
        let mut copied_until = range.start();
        for child in node.children() {
            let child_range = self.tree.range(child.id());
            pieces.push(self.text_between(copied_until, child_range.start()));
            let is_modified_name = Some(child.id()) == modified_name;
            pieces.extend(if is_modified_name { self.fill_children(child) } else { self.fill_node(child) });
            copied_until = child_range.end();
        }
        pieces.push(self.text_between(copied_until, range.end()));
        pieces
    }

    fn text_between(&self, start: TextSize, end: TextSize) -> Piece {
        self.text[TextRange::new(start, end)].into()
    }

    fn fill_name(&self, name: ast::Name<'_>) -> Value {
        let given = placeholder(name.head()).and_then(|old| self.values.iter().find(|given| *given.name == old));
        let Some(given) = given else { return self.fill_ordinary_name(name) };
        if name.is_single_ident() {
            return given.value.clone();
        }
        // The placeholder is the start of a longer name, as in `%x%[1]` or `%x%.y`.
        let mut filled = self.fill_parts(Expression::Name(name));
        let head = Piece::from(name.head().as_str());
        let position = filled.pieces.iter().position(|piece| *piece == head).unwrap_or(0);
        filled.pieces.splice(position..=position, given.value.clone().into_head_of_name().pieces);
        filled
    }

    fn fill_ordinary_name(&self, name: ast::Name<'_>) -> Value {
        let mut filled = self.fill_parts(Expression::Name(name));
        if let [.., enumeration, literal] = name.path()[..] {
            filled.constant = Some(Constant::Enumeration(NamePath::from(enumeration).child(literal)));
        }
        if !name.is_global() && (self.needs_leading_dot)(name.head()) {
            filled.pieces.insert(0, ".".into());
        }
        filled
    }

    fn fill_operation(&self, operation: ast::Operation<'_>) -> Value {
        let precedence = operation.precedence();
        let mut result: Option<Value> = None;
        let mut previous_end = self.tree.range(operation.id()).start();
        for (operator, operand) in operation.terms() {
            let range = self.tree.range(operand.id());
            let operator_text = self.text_between(previous_end, range.start());
            previous_end = range.end();
            let right = self.fill(operand);
            result = Some(match (result, operator) {
                (_, None) => right,
                (None, Some(operator)) => self
                    .simplified(|| simplify::prefix(operator.token(), &right))
                    .unwrap_or_else(|| Value::prefix(operator_text, right, precedence)),
                (Some(left), Some(operator)) => self
                    .simplified(|| simplify::binary(&left, operator.token(), &right))
                    .unwrap_or_else(|| Value::binary(left, operator_text, right, precedence)),
            });
        }
        result.unwrap_or_else(|| self.fill_parts(Expression::Operation(operation)))
    }

    fn simplified(&self, evaluate: impl FnOnce() -> Option<Value>) -> Option<Value> {
        if self.simplify { evaluate() } else { None }
    }

    /// Drops the branches whose condition is `false`, and those after a condition that is `true`.
    fn simplify_if(&self, conditional: ast::IfExpression<'_>) -> Value {
        let mut pieces: Vec<Piece> = Vec::new();
        for (condition, value) in conditional.branches() {
            let condition = condition.map_or_else(|| Value::boolean(true), |condition| self.fill(condition));
            match condition.as_boolean() {
                Some(false) => {}
                Some(true) if pieces.is_empty() => return self.fill(value),
                Some(true) => {
                    pieces.push(" else ".into());
                    pieces.extend(self.fill(value).pieces);
                    break;
                }
                None => {
                    pieces.push(if pieces.is_empty() { "if " } else { " elseif " }.into());
                    pieces.extend(condition.pieces);
                    pieces.push(" then ".into());
                    pieces.extend(self.fill(value).pieces);
                }
            }
        }
        self.value(Expression::If(conditional), pieces)
    }
}

#[cfg(test)]
mod tests;
