//! Finds the code that depends on the order of the literals of an enumeration: `Integer(e)`, `e < E.b` and `E.a:E.c`.

use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, sym};
use moconv_resolve::{Class, Db, Resolver, Target, base_classes};

pub(super) fn is_enumeration<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    class.outline(db).is(Flags::ENUMERATION)
}

/// Each name in `syntax`, the text of `class`, whose position in an enumeration counts, with that enumeration.
pub(super) fn ordered_names<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    syntax: ast::Class<'db>,
) -> Vec<(ast::Name<'db>, Class<'db>)> {
    let resolver = Resolver::new(db, class.package(db));
    let with_enumeration = |operand: Expression<'db>| {
        let Expression::Name(name) = operand else { return None };
        let member = resolver.resolve(class.scope(), &name.path(), name.is_global()).last().found()?;
        let declared =
            if member.target == Target::Value { member.owner? } else { resolver.view_of(member).found()?.class };
        let mut bases = base_classes(db, declared).classes.iter().map(|base| base.class);
        Some((name, bases.find(|&base| is_enumeration(db, base))?))
    };
    let expressions = syntax.node().descendants::<Expression<'db>>();
    expressions.filter_map(|it| ordered_operands(it).into_iter().find_map(with_enumeration)).collect()
}

fn ordered_operands(expression: Expression<'_>) -> Vec<Expression<'_>> {
    use TokenKind::{Colon, Greater, GreaterEqual, Less, LessEqual};
    match expression {
        Expression::Call(call) if call.head() == sym::Integer => {
            call.arguments().filter_map(|it| it.node().cast().or_else(|| it.value())).collect()
        }
        Expression::Operation(operation)
            if operation
                .operators()
                .any(|it| matches!(it.token(), Less | LessEqual | Greater | GreaterEqual | Colon)) =>
        {
            operation.operands().collect()
        }
        _ => Vec::new(),
    }
}
