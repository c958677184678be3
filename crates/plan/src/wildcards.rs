//! Keeps the meaning of a name that a wildcard import would capture, because its package has gained a class.
//!
//! ```modelica
//! package P
//!   model Filter end Filter;
//!   model M
//!     import Lib.*;
//!     Filter f;
//!   end M;
//! end P;
//! ```
//!
//! If the new version of `Lib` has a `Filter`, no rule needs to say so, and `Filter` must become `P.Filter`.

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Class, FoundVia, Lookup, Modification, Reference, Resolved, Role, Written};
use moconv_source::NodeSpan;

use crate::change::ChangeKind;
use crate::context::Context;
use crate::operation::Operation;
use crate::output::Output;
use crate::spelling::qualified;
use crate::written_name::span_from;

/// Follows the names of one class.
pub(crate) struct Wildcards<'db> {
    /// The imports from the library that the class sees, from the innermost class outwards.
    imports: Vec<LibraryWildcard<'db>>,
    candidates: Vec<Candidate>,
    /// The identifiers that are known to mean something else than what the new version imports.
    captured: Vec<Symbol>,
}

struct LibraryWildcard<'db> {
    holder: Class<'db>,
    package: &'db NamePath,
}

/// A name that is written in full if its first identifier turns out to be captured.
struct Candidate {
    head: Symbol,
    subject: NodeSpan,
    qualify: Operation,
}

impl<'db> Wildcards<'db> {
    pub(crate) fn new(context: &Context<'db>) -> Self {
        let mut imports = Vec::new();
        for holder in with_enclosing(context, context.class) {
            let of_library = context.resolver.wildcards(holder).filter(|path| context.is_library_name(path.head()));
            imports.extend(of_library.map(|package| LibraryWildcard { holder, package }));
        }
        Self { imports, candidates: Vec::new(), captured: Vec::new() }
    }

    /// For a name that no rule is about.
    pub(crate) fn reference(&mut self, context: &Context<'db>, reference: &Reference<'_, 'db>) {
        if self.imports.is_empty() || reference.is_global || reference.role == Role::Mention {
            return;
        }
        let head = reference.path.head();
        let mut found_via = reference.resolved.found_via;
        if context.old_library.installed.is_some() {
            if !self.will_capture(context, found_via, head) {
                return;
            }
            self.captured.push(head);
        } else {
            // Lookup sees the new version, so it has found the captured name already.
            let Some(hidden) = self.hidden(context, reference) else { return };
            found_via = hidden.found_via;
        }
        let qualify = Operation::Rename(reference.written.span(0, 0), qualified(context, found_via, head).to_string());
        self.candidates.push(Candidate { head, subject: span_from(reference, 0), qualify });
    }

    /// Without the old version, the modifiers can show which class is meant: only the hidden one has them all.
    pub(crate) fn modification(&mut self, context: &Context<'db>, modification: &Modification<'_, 'db>) {
        if self.candidates.is_empty() {
            return;
        }
        let Some(reference) = modification.type_name else { return };
        let mut top_level = modification.entries.iter().filter(|entry| entry.parent_id.is_none());
        if top_level.clone().all(|entry| entry.member != Lookup::Absent) {
            return;
        }
        let Some(class) = self.hidden(context, reference).and_then(|hidden| hidden.class().found()) else { return };
        if top_level.all(|entry| context.resolver.member(class.view(), entry.ident.name()).found().is_some()) {
            self.captured.push(reference.path.head());
        }
    }

    pub(crate) fn finish(self, output: &mut Output) {
        for Candidate { head, subject, qualify } in self.candidates {
            if self.captured.contains(&head) {
                output.change(ChangeKind::Qualified, None, subject, vec![qualify]);
            }
        }
    }

    /// Whether lookup will meet `name` in the new version of a wildcard's package before it gets to `found_via`.
    fn will_capture(&self, context: &Context<'db>, found_via: FoundVia<'db>, name: Symbol) -> bool {
        let outer = match found_via {
            FoundVia::Element(class) | FoundVia::Import(class, _) | FoundVia::Wildcard(class, _) => Some(class),
            FoundVia::TopLevel => None,
            FoundVia::LoopVariable | FoundVia::Predefined | FoundVia::NotFound => return false,
        };
        let passed: Vec<Class<'db>> =
            with_enclosing(context, context.class).take_while(|&it| Some(it) != outer).collect();
        let gains_name = |import: &LibraryWildcard<'db>| {
            let new_name = context.old_library.forward(context.db, import.package).child(name);
            let member = context.resolver.in_libraries(&new_name).last().found();
            member.is_some_and(|member| !member.flags(context.db).contains(Flags::PROTECTED))
        };
        // Two wildcards of one class that have the same name make it ambiguous.
        let is_rival = |import: &LibraryWildcard<'db>| match found_via {
            FoundVia::Wildcard(class, id) if class == import.holder => {
                let package = context.resolver.imported(class, id);
                context.old_library.forward(context.db, package)
                    != context.old_library.forward(context.db, import.package)
            }
            _ => passed.contains(&import.holder),
        };
        self.imports.iter().any(|import| is_rival(import) && gains_name(import))
    }

    /// What a name that was found through a wildcard of the library would mean without that import.
    fn hidden(&self, context: &Context<'db>, reference: &Reference<'_, 'db>) -> Option<Resolved<'db>> {
        let FoundVia::Wildcard(class, import) = reference.resolved.found_via else { return None };
        let is_code = matches!(reference.written, Written::Code(_));
        if !is_code || !context.is_library_name(context.resolver.imported(class, import).head()) {
            return None;
        }
        context.resolver.resolve_behind_wildcards(class, &reference.path).filter(|it| it.result == Lookup::Found(()))
    }
}

fn with_enclosing<'db>(context: &Context<'db>, class: Class<'db>) -> impl Iterator<Item = Class<'db>> + use<'db> {
    let db = context.db;
    std::iter::successors(Some(class), move |class| Some(class.parent(db)?.class))
}
