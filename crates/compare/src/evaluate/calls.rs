//! Turns a call into a term, and computes its result where that is simple.

use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, Restriction};
use moconv_resolve::View;

use crate::fold::{self};
use crate::instance::{InstanceId, Place};
use crate::term::{Head, Term};

use super::values::is_complex;
use super::{Evaluator, MAX_DEPTH, Open};
use crate::signature::inputs;

impl<'db> Evaluator<'_, 'db> {
    pub(super) fn call(&mut self, place: Place<'db>, call: ast::Call<'db>) -> Term {
        let (Some(callee), Some(list)) = (call.callee(), call.argument_list()) else {
            return Term::apply(Head::List, []);
        };
        let resolved = self.resolve(place, callee);
        let mut arguments = self.parts(place, list.node());
        let Some(class) = resolved.class().found().filter(|class| class.is_from_source(self.db)) else {
            return fold::built_in(callee.path().leaf(), arguments);
        };
        let name = self.note_class(class);
        if let Some(naming) = self.instances.naming {
            for argument in &mut arguments {
                if let Term::Apply(Head::Named(input), _) = argument {
                    *input = naming.versions.new_name(class, None, *input).leaf();
                }
            }
        }
        if let Some(value) = self.result_of(place, call, class.view(), &arguments) {
            return value;
        }
        let named = arguments.iter().position(|it| matches!(it, Term::Apply(Head::Named(_), _)));
        arguments[named.unwrap_or(usize::MAX).min(list.arguments().count())..].sort_by_cached_key(Term::shape);
        Term::apply(Head::Call(name), arguments)
    }

    /// The value of a record constructor, of a wrapper for a built-in function, or of a function with one statement.
    fn result_of(
        &mut self,
        place: Place<'db>,
        call: ast::Call<'db>,
        view: View<'db>,
        arguments: &[Term],
    ) -> Option<Term> {
        let db = self.db;
        let (definition, syntax) = view.class.syntax(db)?;
        let language = syntax.external().and_then(ast::External::language);
        if language.is_some_and(|it| Place { definition, ..place }.text(db, it.node()) == "\"builtin\"") {
            return Some(fold::built_in(syntax.name(), arguments.to_vec()));
        }
        if self.open == Open::Everything || self.depth >= MAX_DEPTH / 2 || call.is(Flags::FUNCTION) {
            return None;
        }
        if let (true, [re, im @ ..]) = (is_complex(db, view.class) && call.modifiers().next().is_none(), arguments) {
            return Some(fold::complex(re.clone(), im.first().cloned().unwrap_or(Term::Number(0.0))));
        }
        let instance = self.instances.detached(view, call.holder(), place);
        let is_positional = call.arguments().any(|argument| argument.as_modifier().is_none());
        if self.instances.restriction(instance) == Restriction::Record {
            return (!is_positional).then(|| self.record(instance));
        }
        let (place, value) = self.only_statement(instance).filter(|_| arguments.iter().all(Term::is_constant))?;
        for (input, argument) in inputs(db, view.class).into_iter().zip(arguments) {
            self.values.insert(self.instances.child(instance, input)?, argument.clone());
        }
        self.depth += 1;
        let result = self.expression(place, value);
        self.depth -= 1;
        result.is_constant().then_some(result)
    }

    /// The right side of the assignment, if a function has only one.
    fn only_statement(&self, function: InstanceId<'db>) -> Option<(Place<'db>, Expression<'db>)> {
        let texts = self.instances.texts(function);
        let all = texts
            .iter()
            .flat_map(|&(place, it)| it.sections().flat_map(|it| it.equations()).map(move |it| (place, it)));
        let mut statements = all.filter(|(_, statement)| !matches!(statement, ast::Equation::Annotation(_)));
        let (Some((place, ast::Equation::Simple(only))), None) = (statements.next(), statements.next()) else {
            return None;
        };
        let mut sides = only.node().find_all::<Expression<'db>>();
        sides.next()?.as_name().filter(|output| output.is_single_ident())?;
        Some((place, sides.next()?))
    }
}
