//! Reports the names that a class would have twice after the conversion, because a base class gains them.
//!
//! A collision is reported in the first class that has both elements, and not again in the classes that extend it.

use std::sync::Arc;

use moconv_parser::ast::{self, ClassPart};
use moconv_parser::{Flags, NodeId, Symbol};
use moconv_resolve::{Alias, AliasTable, Class};
use moconv_rules::{Action, Rule};
use moconv_source::NodeSpan;

use crate::context::{Context, is_library_declaration};
use crate::element_rules::{ElementRename, ElementRule, new_member_name, rules_of_class};
use crate::output::Output;
use crate::problem::Problem;

pub(crate) fn report(context: &Context<'_>, output: &mut Output) {
    if !context.may_have_library_elements() {
        return;
    }
    let rules = rules_of_class(context, context.class);
    check_declarations(context, output, rules);
    for inherited in rules {
        let Some(rename) = ElementRename::of(&inherited.rule) else { continue };
        if !rename.is_removal() && rename.new.names.head() != rename.old.names.head() {
            check_other_base_classes(context, output, rules, inherited, rename);
            check_user_elements(context, output, rename);
        }
    }
}

/// Checks each declaration of the class against the members that its base classes gain.
fn check_declarations<'db>(context: &Context<'db>, output: &mut Output, rules: &[ElementRule<'db>]) {
    let bases = context.with_bases(context.class).iter();
    let tables: Vec<&AliasTable> = bases.filter_map(|base| context.resolver.alias_table(base)).collect();
    if tables.is_empty() {
        return;
    }
    let is_inside_library = context.is_inside_library();
    let mut check = |name: Symbol, declaration: NodeId| {
        let span = NodeSpan::Node(declaration);
        if tables.iter().any(|table| table.classes.get(&name) == Some(&Alias::Fallback)) {
            output.report(Problem::CollidesWithMovedClass { name }, span, &[]);
        }
        if !is_inside_library && let Some(rule) = rule_that_adds(rules, name) {
            let base = context.new_name(&rule.class).clone();
            output.report(Problem::CollidesWithNewElement { name, base }, span, &[rule]);
        }
    };
    for part in context.syntax.parts() {
        match part {
            ClassPart::Components(clause) if !clause.is(Flags::REDECLARE) => {
                for declaration in clause.declarations() {
                    check(declaration.name(), declaration.id());
                }
            }
            ClassPart::NestedClass(class) if !class.is(Flags::REDECLARE) => check(class.name(), class.id()),
            _ => {}
        }
    }
}

/// The `convertModifiers` rule that replaces old modifiers by one for `name`. It shows that `name` is a new element.
fn rule_that_adds<'r>(rules: &'r [ElementRule<'_>], name: Symbol) -> Option<&'r Arc<Rule>> {
    let adds_name = |rule: &Rule| {
        let Action::Modifiers(lists) = &rule.action else { return false };
        lists.new.iter().any(|new| new.name.head() == name)
            && !lists.old.is_empty()
            && lists.old.iter().all(|old| old.name.head() != name)
    };
    let all_rules = || rules.iter().map(|inherited| &inherited.rule);
    let rule = all_rules().find(|rule| adds_name(rule))?;
    // If `convertElement` gives the same name, the collision is reported for that rule.
    let is_also_renamed = all_rules().filter_map(ElementRename::of).any(|rename| rename.new.names.head() == name);
    if is_also_renamed { None } else { Some(rule) }
}

/// Checks whether an earlier rule, for another base class, renames another element to the same name.
fn check_other_base_classes<'db>(
    context: &Context<'db>,
    output: &mut Output,
    rules: &[ElementRule<'db>],
    inherited: &ElementRule<'db>,
    rename: ElementRename<'_>,
) {
    let is_rival = |other: &ElementRule<'db>| {
        other.class != inherited.class
            && ElementRename::of(&other.rule).is_some_and(|other| other.new == rename.new && other.old != rename.old)
    };
    let name = rename.new.names.head();
    let mut earlier = rules.iter().take_while(|&other| other != inherited);
    if let Some(rival) = earlier.find(|other| is_rival(other))
        && let Some(place) = place_of_collision(context, rival.class, name, rename.rule)
    {
        output.report(Problem::BaseClassesCollide { name }, NodeSpan::Node(place), &[&rival.rule, rename.rule]);
    }
}

/// Checks whether the user already has an element with the new name, in the class or in one of its base classes.
fn check_user_elements(context: &Context<'_>, output: &mut Output, rename: ElementRename<'_>) {
    let name = rename.new.names.head();
    let Some(member) = context.resolver.member(context.class.view(), name).found() else { return };
    let Some(owner) = member.owner else { return };
    if is_library_declaration(member) {
        return;
    }
    let mut bases = context.with_bases(context.class).iter();
    let is_in_library = bases.any(|base| base.class == owner && context.resolver.alias_table(base).is_some());
    if is_in_library || new_member_name(context, member, name).is_some() {
        return;
    }
    if let Some(place) = place_of_collision(context, owner, name, rename.rule) {
        let problem = Problem::CollidesWithRenamedElement { old: rename.old.to_string(), new: name };
        output.report(problem, NodeSpan::Node(place), &[rename.rule]);
    }
}

/// Where to report that the element `name` of `owner` collides with the element that `rule` renames.
///
/// Returns `None` if a base class already has both elements.
fn place_of_collision<'db>(
    context: &Context<'db>,
    owner: Class<'db>,
    name: Symbol,
    rule: &Arc<Rule>,
) -> Option<NodeId> {
    if owner == context.class {
        return find_declaration(context.syntax, name);
    }
    let has_both = |class: Class<'db>| {
        context.with_bases(class).iter().any(|base| base.class == owner)
            && rules_of_class(context, class).iter().any(|other| other.rule == *rule)
    };
    if context.with_bases(context.class).iter().skip(1).any(|base| has_both(base.class)) {
        return None;
    }
    context.syntax.ident().map(ast::Ident::id)
}

fn find_declaration(class: ast::Class<'_>, name: Symbol) -> Option<NodeId> {
    class.parts().find_map(|part| match part {
        ClassPart::Components(clause) => {
            let declaration = clause.declarations().find(|declaration| declaration.name() == name)?;
            declaration.ident().map(ast::Ident::id)
        }
        ClassPart::NestedClass(nested) if nested.name() == name && !nested.is(Flags::REDECLARE) => Some(nested.id()),
        _ => None,
    })
}

#[cfg(test)]
mod tests;
