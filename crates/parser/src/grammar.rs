//! The grammar of Modelica 3.6 (specification, "Modelica Concrete Syntax"), one function for each rule, together
//! with the forms of Modelica 1 and 2 that old libraries use.

mod class;
mod equation;
mod expression;
mod modification;
#[cfg(test)]
mod tests;

use moconv_lexer::TokenKind as T;

use crate::cursor::{Parsed, Parser};
use crate::node::{Flags, Kind};
use crate::tree::{FileTree, Fragment};

/// Parses a `.mo` file.
pub fn parse_file(text: &str) -> FileTree {
    let mut p = Parser::new(text);
    if p.at(T::Within) {
        p.recovering(within);
    }
    while !p.at(T::Eof) {
        p.recovering(|p| {
            let flags = p.prefix(T::Final, Flags::FINAL);
            class::definition(p, flags)?;
            p.expect(T::Semicolon, "`;`")
        });
    }
    p.file
}

/// Parses a script: calls and bare words, with or without semicolons.
pub fn parse_script(text: &str) -> Fragment {
    fragment(text, |p| {
        while !p.at(T::Eof) {
            if !p.eat(T::Semicolon) {
                p.recovering(expression::command);
            }
        }
        Ok(())
    })
}

/// Parses one modifier, such as `final a.b(start=1)=2`.
pub fn parse_modifier(text: &str) -> Fragment {
    fragment(text, modification::argument)
}

/// Parses one expression.
pub fn parse_value(text: &str) -> Fragment {
    fragment(text, expression::expression)
}

fn fragment(text: &str, rule: impl FnOnce(&mut Parser<'_>) -> Parsed) -> Fragment {
    let mut p = Parser::new(text);
    let root = p.open(Kind::Script);
    p.recovering(|p| {
        rule(p)?;
        p.expect(T::Eof, "nothing more")
    });
    p.close(root);
    Fragment { tree: p.detach(root), errors: p.file.errors }
}

fn within(p: &mut Parser<'_>) -> Parsed {
    p.skip(1);
    p.file.within = Some((Default::default(), p.token().range));
    if !p.at(T::Semicolon) {
        let mark = p.mark();
        expression::name(p)?;
        let tree = p.detach(mark);
        p.file.within = Some((tree.root().path(), tree.range(tree.root().id())));
    }
    p.expect(T::Semicolon, "`;`")
}

/// `item { "," item }`
#[inline]
fn comma_list(p: &mut Parser<'_>, mut item: impl FnMut(&mut Parser<'_>) -> Parsed) -> Parsed {
    loop {
        item(p)?;
        if !p.eat(T::Comma) {
            return Ok(());
        }
    }
}
