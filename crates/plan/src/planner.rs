//! Walks through one class, and hands each name and each modification to the modules for the kinds of rule.
//!
//! A kind of rule that takes precedence is called first. Its result tells the later ones what it has dealt with.

use moconv_resolve::{Class, Db, Modification, Reference, Resolver, Role, Visitor, walk_own};

use crate::change::Plan;
use crate::class_if::{self, ConditionalTypes};
use crate::context::Context;
use crate::imports::Imports;
use crate::output::Output;
use crate::wildcards::Wildcards;
use crate::{base_rules, class_names, collisions, declarations, element_names, messages, modifiers};

/// What the next conversion script does to `class`. Nested classes have plans of their own.
///
/// Returns `None` if there is nothing to change and nothing to report, which is true of most classes.
#[salsa::tracked(returns(as_deref))]
pub fn plan<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<Box<Plan>> {
    let context = Context::new(Resolver::new(db, class.package(db)), class)?;
    let mut output = Output::default();
    declarations::convert_class(&context, &mut output);
    collisions::report(&context, &mut output);

    let mut dispatcher = Dispatcher {
        context: &context,
        output: &mut output,
        imports: Imports::default(),
        conditional_types: ConditionalTypes::default(),
        wildcards: Wildcards::new(&context),
    };
    walk_own(context.resolver, class, &mut dispatcher);
    dispatcher.wildcards.finish(&mut output);
    if output.is_empty() { None } else { Some(Box::new(output.into_plan(context.script))) }
}

struct Dispatcher<'a, 'db> {
    context: &'a Context<'db>,
    output: &'a mut Output,
    imports: Imports<'db>,
    conditional_types: ConditionalTypes,
    wildcards: Wildcards<'db>,
}

impl<'db> Visitor<'db> for Dispatcher<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let Self { context, output, .. } = self;
        if reference.role == Role::Import {
            self.imports.convert(context, output, reference);
            return;
        }
        if !may_be_affected(context, reference) {
            return self.wildcards.reference(context, reference);
        }
        // This type depends on the modifiers of each declaration, so it is converted together with them.
        if reference.role == Role::Type && class_if::has_conditions(context, reference) {
            return;
        }
        let converted_count = class_names::convert(context, output, reference);
        element_names::convert(context, output, reference, converted_count);
        messages::report_class(context, output, reference, converted_count);
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        let Self { context, output, .. } = self;
        self.wildcards.modification(context, modification);
        declarations::convert_component(context, output, modification);
        declarations::check_replacement(context, output, modification);
        let removed_modifier = self.conditional_types.convert(context, output, modification);
        modifiers::convert(context, output, modification, removed_modifier);
        base_rules::report(context, output, modification);
    }
}

/// Whether any rule can matter to a name. Most names fail this test, so it must need no lookup and no allocation.
fn may_be_affected(context: &Context<'_>, reference: &Reference<'_, '_>) -> bool {
    let resolved = &reference.resolved;
    let Some(first) = resolved.members.first() else { return false };
    resolved.is_shadowed
        || resolved.members.iter().any(|step| step.aliased_by.is_some())
        || (first.owner.is_none() && context.is_library_name(reference.path.head()))
}

#[cfg(test)]
mod tests;
