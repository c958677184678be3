//! The grammar of Modelica 3.6 (specification, "Modelica Concrete Syntax"), together with the forms of Modelica 1 and 2
//! that old libraries use. The parser works by recursive descent, with one function for each rule.
//!
//! The comment of a function shows what it reads: `[ … ]` is optional, `{ … }` is repeated, and `|` separates
//! alternatives. If a rule starts with a keyword or a bracket, the caller has checked that this token is there. A
//! function called `optional_…` checks that itself, and a function called `at_…` only looks ahead.
//!
//! The grammar accepts more than the specification does, because moconv converts models and does not check them.

mod annotation;
mod array;
mod call;
mod class;
mod dialect;
mod element;
mod equation;
mod expression;
mod modification;
mod name;
#[cfg(test)]
mod tests;

use moconv_lexer::TokenKind;

use crate::ast;
use crate::flags::Flags;
use crate::kind::Kind;
use crate::name_path::NamePath;
use crate::node::NodeId;
use crate::parser::{Parsed, Parser};
use crate::tree::{FileTree, Fragment};

/// Parses a model file: an optional `within` clause, and class definitions.
pub fn parse_file(text: &str) -> FileTree {
    let mut parser = Parser::new(text);
    model_file(&mut parser);
    if parser.file.errors.is_empty() {
        return parser.finish();
    }
    let other_readings = [parser.with_string_cut_short(), parser.with_class_cut_short()];
    let damage = |file: &FileTree| (file.errors.len(), file.classes.iter().filter(|it| !it.has_known_losses()).count());
    other_readings.into_iter().flatten().fold(parser.finish(), |best, mut parser| {
        model_file(&mut parser);
        Some(parser.finish()).filter(|other| damage(other) < damage(&best)).unwrap_or(best)
    })
}

/// `[ within_clause ] { top_level_class }`
fn model_file(parser: &mut Parser<'_>) {
    parser.allow_going_back();
    if parser.at(TokenKind::Within) {
        parser.with_recovery(within_clause);
    }
    while !parser.at(TokenKind::Eof) {
        parser.with_recovery(top_level_class);
    }
}

/// Parses a script: calls and bare names, with or without semicolons.
pub fn parse_script(text: &str) -> Fragment {
    parse_fragment(text, script)
}

/// Parses one modifier, such as `final a.b(start=1)=2`.
pub fn parse_modifier(text: &str) -> Fragment {
    parse_fragment(text, modification::argument)
}

/// Parses one expression.
pub fn parse_value(text: &str) -> Fragment {
    parse_fragment(text, expression::expression)
}

/// Parses a text that must match `rule` as a whole.
fn parse_fragment(text: &str, rule: fn(&mut Parser<'_>) -> Parsed) -> Fragment {
    let mut parser = Parser::new(text);
    let root = parser.open(Kind::Script);
    parser.with_recovery(|parser| {
        rule(parser)?;
        parser.expect(TokenKind::Eof, "the end of the text")
    });
    parser.close(root);
    let tree = parser.take_tree(root);
    Fragment { tree, errors: parser.finish().errors }
}

/// `"within" [ name ] ";"`
fn within_clause(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    parser.file.within = Some((NamePath::default(), parser.current_range()));
    if !parser.at(TokenKind::Semicolon) {
        let mark = parser.mark();
        name::name(parser)?;
        let tree = parser.take_tree(mark);
        let path = tree.root().cast().map(ast::Name::path).unwrap_or_default();
        parser.file.within = Some((path, tree.range(NodeId::ROOT)));
    }
    parser.expect(TokenKind::Semicolon, "`;`")
}

/// `( [ "final" ] class_definition | "import" string ) ";"`
fn top_level_class(parser: &mut Parser<'_>) -> Parsed {
    if !dialect::eat_file_import(parser) {
        let prefixes = parser.eat_flag(TokenKind::Final, Flags::FINAL);
        class::class_definition(parser, prefixes)?;
    }
    parser.expect(TokenKind::Semicolon, "`;`")
}

/// `{ script_statement | ";" }`
fn script(parser: &mut Parser<'_>) -> Parsed {
    while !parser.at(TokenKind::Eof) {
        if !parser.eat(TokenKind::Semicolon) {
            parser.with_recovery(script_statement);
        }
    }
    Ok(())
}

/// A call, or a bare name such as `clear`.
fn script_statement(parser: &mut Parser<'_>) -> Parsed {
    if !parser.current().is_name() {
        return Err(parser.expected("a call such as `convertClass(…)`"));
    }
    call::reference_or_call(parser)
}
