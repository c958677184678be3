//! Every name of a class with what it denotes, as a cached list. The list holds no byte offset into the file.

use moconv_parser::NamePath;
use moconv_source::NodeSpan;

use crate::answer::{FoundVia, Lookup, Member};
use crate::class::Class;
use crate::db::Db;
use crate::lookup::Resolver;
use crate::walk::{Modification, Reference, Role, Visitor, Written, walk};

/// One name in a class, and what it denotes. This is a [`Reference`] that owns its data.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ResolvedName<'db> {
    /// The identifiers as they are written.
    pub path: NamePath,
    /// From the first identifier to the last.
    pub span: NodeSpan,
    /// The first identifier alone.
    pub first_ident_span: NodeSpan,
    pub written_in: WrittenIn,
    pub role: Role,
    /// Whether lookup starts at the top level.
    pub is_global: bool,
    pub in_annotation: bool,
    /// How the first identifier was found.
    pub found_via: FoundVia<'db>,
    /// What each identifier denotes, up to the first one that was not found.
    pub members: Box<[Member<'db>]>,
    /// The answer for the whole name.
    pub result: Lookup<()>,
}

/// The kind of text that holds a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenIn {
    Code,
    /// The name `A.B` in `import A.{B, C};`
    ImportList,
    /// A link or a `%name` in a string.
    String,
}

/// All names in a class except those of modifiers and declarations, in the order in which [`walk`] reports them.
///
/// Use this query when you need only names, as the tools for library authors do. It reads the class through
/// [`Class::syntax`], so the class may be in any file. `plan` and `verify` call [`crate::walk_own`] instead: they visit
/// every class of a project once, and a stored list for each class would cost memory for nothing.
///
/// It is cached so that salsa can compare it after an edit. If no name has changed its node or its meaning, the
/// queries that read the list stay valid.
#[salsa::tracked(returns(deref))]
pub fn references<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<ResolvedName<'db>> {
    let mut collector = Collector { names: Vec::new() };
    walk(Resolver::new(db, class.package(db)), class, &mut collector);
    collector.names.shrink_to_fit();
    collector.names
}

struct Collector<'db> {
    names: Vec<ResolvedName<'db>>,
}

impl<'db> Visitor<'db> for Collector<'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let written = reference.written;
        let written_in = match written {
            Written::Listed(..) if reference.role == Role::Import => WrittenIn::ImportList,
            Written::Code(_) | Written::Listed(..) => WrittenIn::Code,
            Written::Text(_) => WrittenIn::String,
        };
        self.names.push(ResolvedName {
            path: reference.path.clone(),
            span: written.span(0, reference.path.len().saturating_sub(1)),
            first_ident_span: written.span(0, 0),
            written_in,
            role: reference.role,
            is_global: reference.is_global,
            in_annotation: reference.in_annotation,
            found_via: reference.resolved.found_via,
            members: reference.resolved.members.as_slice().into(),
            result: reference.resolved.result,
        });
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}
