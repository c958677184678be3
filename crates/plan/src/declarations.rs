//! Renames the user's declarations that repeat or redeclare a renamed element of the library.
//!
//! Such a declaration must keep the same name as the library's. Where it cannot be renamed, it is reported.

use moconv_parser::ast::{self, ClassPart};
use moconv_parser::{Flags, NodeId, Symbol};
use moconv_resolve::{Class, Member, Modification, View};
use moconv_source::NodeSpan;

use crate::change::ChangeKind;
use crate::context::Context;
use crate::element_rules::{ElementRename, names_element, new_member_name, rules_of_class, rules_of_owner};
use crate::operation::Operation;
use crate::output::Output;
use crate::problem::Problem;

/// Renames the class itself if it redeclares a renamed library class, as in `redeclare model extends Old`.
pub(crate) fn convert_class(context: &Context<'_>, output: &mut Output) {
    let syntax = context.syntax;
    if !syntax.is(Flags::REDECLARE | Flags::EXTENDS) {
        return;
    }
    let Some(parent) = context.class.parent(context.db) else { return };
    if let Some(replaced) = context.resolver.replaced(context.class).found()
        && let Some(ident) = syntax.ident()
    {
        report_old_names(context, output, context.class.view(), replaced, ident.id());
    }
    let name = syntax.name();
    let Some(member) = context.resolver.member(parent.this, name).found() else { return };
    let idents = syntax.parts().filter_map(|part| match part {
        ClassPart::Ident(ident) if ident.name() == name => Some(ident),
        _ => None,
    });
    rename(context, output, member, name, idents);
}

/// Renames a component of the class that repeats or redeclares a renamed element of a base class.
pub(crate) fn convert_component<'db>(
    context: &Context<'db>,
    output: &mut Output,
    modification: &Modification<'_, 'db>,
) {
    let Some(declaration) = modification.holder().node().cast::<ast::Declaration<'_>>() else { return };
    let is_in_modifier = modification.replaces.as_ref().is_some_and(|(view, _)| view.class != context.class);
    if is_in_modifier || modification.in_annotation || !context.may_have_library_elements() {
        return;
    }
    let name = declaration.name();
    let Some(member) = context.resolver.member(context.class.view(), name).found() else { return };
    rename(context, output, member, name, declaration.ident().into_iter());

    let is_redeclared_element =
        modification.replaces.is_some() && context.class.outline(context.db).find(name).is_some();
    if is_redeclared_element
        && new_member_name(context, member, name).is_none()
        && let Some(rule) = rules_of_owner(context, member).find(|rule| names_element(rule, &[name]))
    {
        let problem = Problem::RuleDoesNotFitRedeclaration { element: name };
        output.report(problem, NodeSpan::Node(declaration.id()), &[rule]);
    }
}

/// Checks a user's class that replaces a library class, as `Mine` does in `Tank t(redeclare model Wall = Mine)`.
///
/// It needs the new element names of the class that it replaces. It is not changed, as it may be used elsewhere too.
pub(crate) fn check_replacement<'db>(
    context: &Context<'db>,
    output: &mut Output,
    modification: &Modification<'_, 'db>,
) {
    if let Some((outer, path)) = &modification.replaces
        && let Some(replacement) = modification.view
        && let Some(replaced) = class_of_library_element(context, outer.class, path)
    {
        let place = modification.component_clause().map_or(modification.holder().id(), ast::ComponentClause::id);
        report_old_names(context, output, replacement, replaced, place);
    }
}

/// The class or the type of the element at `path` in `outer`, if a library declares that element.
fn class_of_library_element<'db>(context: &Context<'db>, outer: Class<'db>, path: &[Symbol]) -> Option<Class<'db>> {
    let resolver = context.resolver;
    let (&first, rest) = path.split_first()?;
    let mut element = resolver.member(outer.view(), first).found()?;
    for &name in rest {
        element = resolver.member_inside(element, name).found()?;
    }
    if !context.is_library_class(element.owner?) {
        return None;
    }
    Some(resolver.view_of(element).found()?.class)
}

/// Reports each element of `replacement` that is renamed in `replaced`, and that no rule renames in `replacement`.
fn report_old_names<'db>(
    context: &Context<'db>,
    output: &mut Output,
    replacement: View<'db>,
    replaced: Class<'db>,
    place: NodeId,
) {
    let renames = rules_of_class(context, replaced).iter().filter_map(|it| ElementRename::of(&it.rule));
    for ElementRename { rule, old, new } in renames {
        let Some(member) = context.resolver.member(replacement, old.names.head()).found() else { continue };
        let is_declared_by_user = member.owner.is_some_and(|owner| !context.is_library_class(owner));
        if is_declared_by_user && member.aliased_by.is_none() && old != new {
            let class = rule.class.clone();
            let problem = Problem::ReplacementHasOldName { class, old: old.to_string(), new: new.to_string() };
            output.report(problem, NodeSpan::Node(place), &[rule]);
        }
    }
}

/// Gives the declaration of `member` its new name. `idents` are the places where `name` is written in it.
fn rename<'db>(
    context: &Context<'db>,
    output: &mut Output,
    member: Member<'db>,
    name: Symbol,
    idents: impl Iterator<Item = ast::Ident<'db>>,
) {
    let Some(new) = new_member_name(context, member, name) else { return };
    if *new.name == [name] {
        return;
    }
    let spans: Vec<NodeSpan> = idents.map(|ident| NodeSpan::Node(ident.id())).collect();
    let Some(&first) = spans.first() else { return };
    // Only a long class has its name twice. If it is the outermost class of its file, the file has that name too.
    let names_a_file = spans.len() > 1 && context.definition.parent(context.db).is_none();
    if new.name.len() > 1 || names_a_file {
        output.report(Problem::DeclarationCannotBeRenamed { old: name, new: new.name }, first, &[new.rule]);
        return;
    }
    let operations = spans.iter().map(|&span| Operation::Rename(span, new.name.to_string())).collect();
    output.change(ChangeKind::ElementName, Some(new.rule), first, operations);
}

#[cfg(test)]
mod tests;
