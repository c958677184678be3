//! Finds the value that a parameter or an input has if a model does not set it.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, ArgumentHolder, Expression};
use moconv_parser::{Flags, Symbol};
use moconv_resolve::{BaseClass, Class, InnerModifier, Resolver, Target};
use moconv_source::{ClassDef, class_tree};

use crate::interface::DefaultValue;
use crate::literal::Literal;

pub(crate) struct FoundDefault {
    pub(crate) value: DefaultValue,
    /// Whether the modifier that gives the value is `final`.
    pub(crate) is_final: bool,
}

/// The default of the element `name`. The first of `classes` that declares the element or gives it a value decides,
/// because a modifier in an extends clause overrides the declaration in the base class.
pub(crate) fn find_default<'db>(
    resolver: Resolver<'db>,
    classes: &[BaseClass<'db>],
    name: Symbol,
) -> Option<FoundDefault> {
    for base in classes {
        let Some((definition, syntax)) = base.class.syntax(resolver.db) else { continue };
        let Some(holder) = declaration_or_modifier(definition, syntax, name) else { continue };
        let literal = read_literal(resolver, base.class, definition, holder.value()?);
        let value = literal.map_or(DefaultValue::Expression, DefaultValue::Literal);
        return Some(FoundDefault { value, is_final: holder.is(Flags::FINAL) });
    }
    None
}

/// The declaration of `name` in a class, or else the modifier with which the class gives it a value.
fn declaration_or_modifier<'db>(
    definition: ClassDef<'db>,
    syntax: ast::Class<'db>,
    name: Symbol,
) -> Option<ArgumentHolder<'db>> {
    if let Some((_, declaration)) = syntax.declarations().find(|(_, declaration)| declaration.name() == name) {
        return Some(declaration.holder());
    }
    let found = syntax.base_modifications().find_map(|base| InnerModifier::within(definition, base, &[name]))?;
    Some(found.modifier)
}

/// `value` is written in `class`, whose definition is `definition`.
fn read_literal<'db>(
    resolver: Resolver<'db>,
    class: Class<'db>,
    definition: ClassDef<'db>,
    value: Expression<'db>,
) -> Option<Literal> {
    let db = resolver.db;
    if let Some(name) = value.as_name() {
        return enumeration_literal(resolver, class, name);
    }
    if !is_written_out(value) {
        return None;
    }
    let range = class_tree(db, definition)?.range(value.id());
    Some(Literal::new(&definition.text(db).source(db)[range]))
}

fn enumeration_literal<'db>(resolver: Resolver<'db>, class: Class<'db>, name: ast::Name<'db>) -> Option<Literal> {
    let path = name.path();
    let member = resolver.resolve(class.scope(), &path, name.is_global()).last().found()?;
    if member.target != Target::Value {
        return None;
    }
    Some(Literal::of_enumeration(&member.owner?.path(resolver.db).child(path.leaf())))
}

/// Whether an expression has no name in it, and no operator other than a minus sign.
fn is_written_out(expression: Expression<'_>) -> bool {
    match expression {
        // An entry that is not an expression is the loop of an array such as `{0 for i in 1:n}`.
        Expression::Array(array) => array.node().children().all(|entry| entry.cast().is_some_and(is_written_out)),
        Expression::Operation(operation) => {
            matches!(operation.as_prefix(), Some((TokenKind::Minus, operand)) if is_plain_value(operand))
        }
        // A matrix of numbers is a plain value. Of other matrices only a pair counts, such as `[true, false]`.
        Expression::Matrix(matrix) => {
            let mut entries = matrix.node().find_all::<Expression<'_>>();
            entries.clone().count() == 2 && entries.all(is_plain_value)
        }
        _ => is_plain_value(expression),
    }
}

/// A number, a string, a Boolean, or an array of numbers.
fn is_plain_value(expression: Expression<'_>) -> bool {
    matches!(
        expression,
        Expression::Number(_) | Expression::String(_) | Expression::Boolean(_) | Expression::Unparsed(_)
    )
}
