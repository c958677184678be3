//! The elements of a class: imports, extends clauses, components and nested classes.

use moconv_lexer::TokenKind;

use super::annotation::{annotation, description, string};
use super::call::call_arguments;
use super::class::{at_class, class_definition};
use super::dialect::{eat_file_import, optional_field_prefix};
use super::expression::expression;
use super::modification::{optional_class_modification, optional_modification};
use super::name::{at_name, component_reference, declaring_node, identifier, name, optional_subscripts};
use crate::flags::Flags;
use crate::kind::Kind;
use crate::parser::{Parsed, Parser};

/// `import_clause | extends_clause | named_element | external_clause | annotation`
///
/// The last two are not elements in the specification, but old libraries have them anywhere among the elements.
pub(super) fn element(parser: &mut Parser<'_>, visibility: Flags) -> Parsed {
    if eat_file_import(parser) {
        return Ok(());
    }
    let node = parser.mark();
    match parser.current() {
        TokenKind::Annotation => return annotation(parser),
        TokenKind::External => return parser.node(Kind::External, external_clause),
        TokenKind::Import => parser.node(Kind::Import, import_clause)?,
        TokenKind::Extends => parser.node(Kind::Extends, extends_clause)?,
        _ => return named_element(parser, visibility),
    }
    parser.add_flags(node, visibility);
    Ok(())
}

/// `"import" ( identifier "=" name | name [ imported_members ] ) description`
fn import_clause(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    if parser.peek(1) == TokenKind::Equals {
        identifier(parser)?;
        parser.advance();
        name(parser)?;
    } else {
        name(parser)?;
        optional_imported_members(parser)?;
    }
    description(parser)
}

/// `".*" | "." "*" | [ "." ] import_list`
fn optional_imported_members(parser: &mut Parser<'_>) -> Parsed {
    let has_dot = parser.eat(TokenKind::Dot);
    if parser.at(TokenKind::LBrace) {
        return parser.node(Kind::ImportList, import_list);
    }
    if parser.at(TokenKind::DotStar) || (has_dot && parser.at(TokenKind::Star)) {
        parser.leaf(Kind::Wildcard);
    } else if has_dot {
        return Err(parser.expected("a name, `*` or `{`"));
    }
    Ok(())
}

/// `"{" identifier { "," identifier } "}"`
fn import_list(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    parser.comma_list(identifier)?;
    parser.expect(TokenKind::RBrace, "`,` or `}`")
}

/// `"extends" name [ class_modification ] description`
fn extends_clause(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    name(parser)?;
    optional_class_modification(parser)?;
    description(parser)
}

/// `element_prefixes ( class_definition | component_type declaration { "," declaration } ) [ constraining_clause ]`
fn named_element(parser: &mut Parser<'_>, visibility: Flags) -> Parsed {
    let node = parser.open(Kind::Components);
    let mut flags = visibility | element_prefixes(parser);
    if at_class(parser) {
        let name = class_definition(parser, flags)?;
        parser.set_kind(node, Kind::NestedClass);
        parser.set_name(node, name);
    } else {
        flags |= component_type(parser)?;
        parser.comma_list(declaration)?;
    }
    optional_constraining_clause(parser, flags)?;
    parser.add_flags(node, flags);
    parser.close(node);
    Ok(())
}

/// `{ "redeclare" | "each" | "final" | "inner" | "outer" | "replaceable" }`
///
/// The specification fixes their order, but tools have accepted any order.
pub(super) fn element_prefixes(parser: &mut Parser<'_>) -> Flags {
    let mut flags = Flags::empty();
    loop {
        flags |= match parser.current() {
            TokenKind::Redeclare => Flags::REDECLARE,
            TokenKind::Each => Flags::EACH,
            TokenKind::Final => Flags::FINAL,
            TokenKind::Inner => Flags::INNER,
            TokenKind::Outer => Flags::OUTER,
            TokenKind::Replaceable => Flags::REPLACEABLE,
            _ => return flags,
        };
        parser.advance();
    }
}

/// `[ "flow" ] [ "stream" ] [ "discrete" ] [ "parameter" ] [ "constant" ] [ "input" ] [ "output" ]`
pub(super) fn type_prefixes(parser: &mut Parser<'_>) -> Flags {
    let mut flags = parser.eat_flag(TokenKind::Flow, Flags::FLOW);
    flags |= parser.eat_flag(TokenKind::Stream, Flags::STREAM);
    flags |= parser.eat_flag(TokenKind::Discrete, Flags::DISCRETE);
    flags |= parser.eat_flag(TokenKind::Parameter, Flags::PARAMETER);
    flags |= parser.eat_flag(TokenKind::Constant, Flags::CONSTANT);
    flags |= parser.eat_flag(TokenKind::Input, Flags::INPUT);
    flags |= parser.eat_flag(TokenKind::Output, Flags::OUTPUT);
    flags
}

/// `type_prefixes name [ subscripts ]`
///
/// Returns the prefixes.
pub(super) fn component_type(parser: &mut Parser<'_>) -> Parsed<Flags> {
    let prefixes = type_prefixes(parser);
    optional_field_prefix(parser);
    if !at_name(parser) {
        return Err(parser.expected("a declaration"));
    }
    name(parser)?;
    optional_subscripts(parser)?;
    Ok(prefixes)
}

/// `identifier [ subscripts ] [ modification ] [ condition ] description`
pub(super) fn declaration(parser: &mut Parser<'_>) -> Parsed {
    declaring_node(parser, Kind::Declaration, |parser| {
        optional_subscripts(parser)?;
        optional_modification(parser)?;
        if parser.at(TokenKind::If) {
            parser.node(Kind::Condition, condition)?;
        }
        description(parser)
    })
}

/// `"if" expression`
fn condition(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    expression(parser)
}

/// `"constrainedby" name [ class_modification ] description`
///
/// Modelica 2 wrote `extends` for `constrainedby`. The description belongs to the element, and not to the clause.
pub(super) fn optional_constraining_clause(parser: &mut Parser<'_>, element_prefixes: Flags) -> Parsed {
    let at_old_keyword = parser.at(TokenKind::Extends) && element_prefixes.contains(Flags::REPLACEABLE);
    if !parser.at(TokenKind::Constrainedby) && !at_old_keyword {
        return Ok(());
    }
    parser.node(Kind::Constraint, |parser| {
        parser.advance();
        name(parser)?;
        optional_class_modification(parser)
    })?;
    description(parser)
}

/// `"external" [ string ] [ external_call ] description`
fn external_clause(parser: &mut Parser<'_>) -> Parsed {
    parser.advance();
    if parser.at(TokenKind::String) {
        string(parser);
    }
    if at_name(parser) {
        external_call(parser)?;
    }
    description(parser)
}

/// `[ component_reference "=" ] identifier call_arguments`
fn external_call(parser: &mut Parser<'_>) -> Parsed {
    if parser.peek(1) != TokenKind::LParen {
        component_reference(parser)?;
        parser.expect(TokenKind::Equals, "`=`")?;
    }
    // The name of the function belongs to the other language. It gets no node, so that no pass looks it up.
    let function_name = parser.mark();
    identifier(parser)?;
    parser.discard_from(function_name);
    call_arguments(parser)
}
