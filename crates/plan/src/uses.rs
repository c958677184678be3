//! Brings the `uses` annotation of a top-level class up to date.

use crate::operation::Operation;
use moconv_lexer::quote;
use moconv_parser::{Kind, Node, Symbol, sym};
use moconv_source::NodeSpan;

use crate::outcome::{Change, ChangeKind};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct UsesUpdate {
    /// Libraries that are to be listed with these versions.
    pub set: Vec<(Symbol, String)>,
    /// Libraries that are no longer used.
    pub remove: Vec<Symbol>,
}

pub fn plan_uses(class: Node<'_>, update: &UsesUpdate) -> Vec<Change> {
    let clauses = || class.annotations().filter(|entry| entry.kind() == Kind::Modifier && entry.name() == sym::uses);
    let (uses, listing) = (clauses().next(), |library: Symbol| clauses().find_map(|clause| clause.modifier(library)));
    let change = |subject: Node<'_>, operations| Change {
        kind: ChangeKind::Version,
        rule: None,
        subject: NodeSpan::Node(subject.id()),
        operations,
    };
    let entry = |(library, version): &(Symbol, String)| format!("{library}(version={})", quote(version));
    let Some(uses) = uses else {
        let entries: Vec<String> = update.set.iter().map(entry).collect();
        let annotate = vec![Operation::Annotate(format!("uses({})", entries.join(", ")))];
        return Vec::from_iter((!entries.is_empty()).then(|| change(class.first_child().unwrap_or(class), annotate)));
    };
    let add = |holder: Node<'_>, text: String| Operation::AddArgument {
        holder: holder.id(),
        after: None,
        text: vec![text.into()],
    };
    let mut changes = Vec::new();
    for wanted @ (library, version) in &update.set {
        let Some(listed) = listing(*library) else {
            changes.push(change(uses, vec![add(uses, entry(wanted))]));
            continue;
        };
        let mut operations = vec![match listed.modifier(sym::version).and_then(Node::value) {
            Some(old) => Operation::Replace(old.id(), vec![quote(version).into()]),
            None => add(listed, format!("version={}", quote(version))),
        }];
        // These describe the build of the old version.
        let stale = listed.arguments().filter(|it| matches!(it.name().as_str(), "versionBuild" | "dateModified"));
        operations.extend(stale.map(|it| Operation::RemoveArgument(it.id())));
        changes.push(change(listed, operations));
    }
    let absorbed = update.remove.iter().filter_map(|&library| listing(library));
    changes.extend(absorbed.map(|listed| change(listed, vec![Operation::RemoveArgument(listed.id())])));
    changes
}
