//! Finds the declarations of one identifier that must keep the same name, because Modelica matches them by that name.
//!
//! ```modelica
//! connector Inlet  flow Real q; end Inlet;
//! connector Outlet flow Real q; end Outlet;
//! model Hose Inlet a; Outlet b; equation connect(a, b); end Hose;
//! ```
//!
//! `Inlet` and `Outlet` are *declarers* of `q`. The connect-equation is a *tie* between them. The search does not tell
//! instances of a class apart, so it may find a tie that no single model has, and never the other way round.

mod buses;
mod classes;
mod collector;
mod inner_outer;
mod replaceable;
mod uses;
mod values;

use moconv_driver::LoadedPackage;
use moconv_parser::{Flags, NamePath, Restriction, has_identifier};
use moconv_resolve::Member;

use self::collector::{Collector, Found};
pub(super) use self::collector::{Declarer, Place, Reason, Tie};
use self::replaceable::{Alternatives, Replacements};
use super::change::NameChange;

pub(super) struct Ties {
    /// In the order of the files.
    pub(super) ties: Vec<Tie>,
    /// Each class of the inputs that has a member of that name, with the class that declares it.
    pub(super) holders: Vec<(NamePath, Declarer)>,
}

/// The ties between all declarations of the old identifier. `member` is the one that is renamed. It is `None` for a
/// signal that its bus does not declare, and then that bus counts as a declarer.
pub(super) fn find_ties(library: &LoadedPackage, member: Option<Member<'_>>, change: &NameChange) -> Ties {
    let db = &library.db;
    let (old, new) = (change.old.leaf(), change.new.leaf());
    // Connections and values match only the members of records, connectors, enumerations and functions.
    let owner = member.and_then(|member| member.owner).map(|owner| owner.outline(db).restriction);
    let follows_values = member.and_then(Member::class).is_none()
        && !matches!(owner, Some(Restriction::Model | Restriction::Block | Restriction::Package));

    let mut found = Found::merged(library.map_inputs(
        |_, _| true,
        |db, text, classes| {
            let mut collector = Collector::new(db, old);
            classes.into_iter().for_each(|class| classes::search_class(&mut collector, text, class));
            collector.found
        },
    ));
    let replacements = Replacements::new(std::mem::take(&mut found.replacements));
    let of_uses = library.map_inputs(
        |_, source| follows_values || has_identifier(source, old),
        |db, _, classes| {
            let mut collector = Collector::new(db, old);
            if let Some(&first) = classes.first() {
                let alternatives = &mut Alternatives::new(collector.resolver(first), &replacements);
                classes
                    .into_iter()
                    .for_each(|it| uses::search_uses(&mut collector, alternatives, it, new, follows_values));
            }
            collector.found
        },
    );

    let mut collector = Collector::new(db, old);
    collector.found = Found::merged([found].into_iter().chain(of_uses));
    let package = library.package(db);
    uses::tie_shown_names(&mut collector, package);
    buses::tie_signals(&mut collector, package, member.is_none().then(|| change.old.parent()));
    inner_outer::tie_types(&mut collector, package, &replacements);
    if member.is_some_and(|member| member.flags(db).intersects(Flags::INNER | Flags::OUTER)) {
        inner_outer::tie_instances(&mut collector, package, &replacements);
    }
    Ties { ties: collector.found.ties, holders: collector.found.holders }
}
