//! Reports a modifier that a rule would change, if the library had not stated the rule for a base class only.
//!
//! ```modelica
//! convertModifiers("Lib.Plant", {"rating"}, {"rating=%rating%*1e6"});
//! Lib.Turbine big(rating=12);  // `Turbine` extends `Plant` in the library, and has no rule of its own.
//! ```
//!
//! Such a rule does not apply ("Conversion Rules"). But every name resolves, and 12 megawatts would become 12 watts.

use std::sync::Arc;

use moconv_parser::ast::{self, Expression};
use moconv_parser::{Symbol, parse_modifier};
use moconv_resolve::{Class, Db, Entry, Modification, Site, Target};
use moconv_rules::{Action, NewModifier, Rule, Script, rule_set};
use moconv_source::NodeSpan;
use rustc_hash::FxHashSet;

use crate::context::Context;
use crate::element_rules::{names_element, rules_of_class};
use crate::expression::{PlaceholderValue, Template, Value};
use crate::operation::Piece;
use crate::output::Output;
use crate::problem::Problem;

pub(crate) fn report<'db>(context: &Context<'db>, output: &mut Output, modification: &Modification<'_, 'db>) {
    if modification.entries.is_empty() || modification.site == Site::Choice {
        return;
    }
    let names = names_with_rules(context.db, context.script);
    for entry in modification.entries.iter().filter(|entry| entry.is_last && names.contains(&entry.ident.name())) {
        check_entry(context, output, entry);
    }
}

fn check_entry<'db>(context: &Context<'db>, output: &mut Output, entry: &Entry<'db>) -> Option<()> {
    let (element, class) = (entry.ident.name(), entry.owner?.class);
    let value = entry.argument()?.value()?;
    let rule = unreached_rule(context, class, entry.member.found()?.target, element)?;
    let formula = formula_for(&rule.action, element);
    if formula.is_some_and(only_scales) && context.source(value.id()).parse() == Ok(0.0) {
        return None;
    }
    let mut scaled_names = value.node().descendants().filter(|&name| is_scaled_alike(context, name, element, formula));
    let scaled_name = scaled_names.next();
    let library_class = context.resolver.boundaries(class).next()?.1.names.first()?;
    let problem = Problem::RuleOnBaseClass {
        element,
        class: context.new_name(library_class).clone(),
        base: rule.class.clone(),
        is_passed_on: scaled_name.is_some_and(|name| name.id() == value.id()),
        new_value: formula.filter(|_| scaled_name.is_none()).and_then(|formula| filled(context, formula, value)),
    };
    output.report(problem, NodeSpan::Node(value.id()), &[rule]);
    Some(())
}

/// The rule of a base class inside the library that recomputes an element, or that gives its name to another one.
fn unreached_rule<'db>(
    context: &Context<'db>,
    class: Class<'db>,
    element: Target<'db>,
    name: Symbol,
) -> Option<&'db Arc<Rule>> {
    let Target::Component(declared_in, ..) = element else { return None };
    let own_rules =
        || rules_of_class(context, class).iter().map(|it| &it.rule).filter(|rule| names_element(rule, &[name]));
    if own_rules().any(|rule| !matches!(rule.action, Action::Element { .. })) {
        return None;
    }
    let declares_it = |base: Class<'db>| context.with_bases(base).iter().any(|it| it.class == declared_in.class);
    for base in context.with_bases(class).iter().filter(|base| !base.is_boundary && declares_it(base.class)) {
        let Some(table) = context.resolver.alias_table(base).filter(|it| it.library == context.old_library.library)
        else {
            continue;
        };
        let rules = || table.names.iter().flat_map(|name| context.rules_for(name.clone()));
        let is_new_name = |rule: &Arc<Rule>| new_name_by(&rule.action).any(|(old, new)| new == name && old != name);
        let is_taken = own_rules().next().is_none() && rules().any(is_new_name);
        let changes_it = |rule: &&Arc<Rule>| {
            formula_for(&rule.action, name).is_some()
                || (is_taken && new_name_by(&rule.action).any(|(old, new)| old == name && new != name))
        };
        if let Some(rule) = rules().find(changes_it) {
            return Some(rule);
        }
    }
    None
}

/// The new modifier with which a rule gives an element another value under the same name.
fn formula_for(action: &Action, element: Symbol) -> Option<&NewModifier> {
    let Action::Modifiers(lists) = action else { return None };
    lists.rescaled().find(|name| ***name == [element]).and_then(|name| lists.new.iter().find(|new| new.name == *name))
}

/// Each old element of a rule, with the element that gets its value.
pub(crate) fn new_name_by(action: &Action) -> impl Iterator<Item = (Symbol, Symbol)> {
    let renamed = match action {
        Action::Element { old, new } if old.names.len() == 1 && new.names.len() == 1 => {
            Some((old.names.head(), new.names.head()))
        }
        _ => None,
    };
    let new_modifiers = if let Action::Modifiers(lists) = action { &lists.new[..] } else { &[] };
    let simple = new_modifiers.iter().filter(|new| new.name.len() == 1);
    renamed.into_iter().chain(simple.flat_map(|new| new.placeholders.iter().map(|old| (old.head(), new.name.head()))))
}

/// Whether a formula leaves zero as it is.
fn only_scales(formula: &NewModifier) -> bool {
    let code = parse_modifier(&formula.template);
    let value = code.argument().and_then(ast::Argument::value);
    matches!(value, Some(Expression::Operation(it)) if it.precedence() == moconv_parser::Precedence::Product)
}

/// Whether `name` reads an element to which a rule of its class, or of a base class, applies the same formula.
fn is_scaled_alike<'db>(
    context: &Context<'db>,
    name: ast::Name<'db>,
    element: Symbol,
    formula: Option<&NewModifier>,
) -> bool {
    let (path, Some(formula)) = (name.path(), formula) else { return false };
    let member = context.resolver.resolve(context.class.scope(), &path, name.is_global()).last().found();
    let Some(target @ Target::Component(scope, ..)) = member.map(|member| member.target) else { return false };
    let own_rules = rules_of_class(context, scope.this.class).iter().map(|inherited| &inherited.rule);
    let mut rules = own_rules.chain(unreached_rule(context, scope.this.class, target, path.leaf()));
    let shape =
        |formula: &NewModifier, name: Symbol| moconv_lexer::compact(&formula.template.replace(name.as_str(), ""));
    rules.any(|rule| {
        formula_for(&rule.action, path.leaf()).is_some_and(|it| shape(it, path.leaf()) == shape(formula, element))
    })
}

/// The value that the rule would give, if it needs no other modifier.
fn filled<'db>(context: &Context<'db>, formula: &NewModifier, value: Expression<'db>) -> Option<String> {
    if formula.placeholders.iter().any(|name| *name != formula.name) {
        return None;
    }
    let code = parse_modifier(&formula.template);
    let source = context.source(value.id());
    let values = [PlaceholderValue { name: &formula.name, value: Value::new(value, vec![source.into()], || source) }];
    let template = Template {
        text: &formula.template,
        tree: &code.tree,
        values: &values,
        simplify: false,
        needs_leading_dot: &|_| false,
    };
    let pieces = template.fill(code.argument()?.value()?).pieces;
    pieces.into_iter().map(|piece| if let Piece::Text(text) = piece { Some(text) } else { None }).collect()
}

/// The old names of the elements that a script recomputes or renames. Nearly all modifiers have none of them.
#[salsa::tracked]
fn names_with_rules(db: &dyn Db, script: Script) -> FxHashSet<Symbol> {
    rule_set(db, script).rules().flat_map(|(rule, _)| new_name_by(&rule.action)).map(|(old, _)| old).collect()
}

#[cfg(test)]
mod tests;
