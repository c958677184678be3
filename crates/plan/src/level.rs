//! One level of a modification: the modifiers of one class, however they are nested or dotted.

use crate::operation::{Operation, Piece};
use moconv_parser::{Flags, Kind, NamePath, Node, Symbol};
use moconv_resolve::{Class, Db, ElementKind, Entry, Member, Modification, Target};
use moconv_source::NodeSpan;

pub(crate) struct Level<'a, 'db> {
    pub(crate) modification: &'a Modification<'a, 'db>,
    /// From the modified class down to this level; empty at the top.
    pub(crate) path: NamePath,
    pub(crate) class: Class<'db>,
    /// The element that this level modifies, below the top.
    pub(crate) member: Option<Member<'db>>,
}

impl<'a, 'db> Level<'a, 'db> {
    /// The levels that have modifiers, and the top one; outer ones first.
    pub(crate) fn all(modification: &'a Modification<'a, 'db>) -> Vec<Self> {
        let top = modification.view.map(|view| Self {
            modification,
            path: NamePath::default(),
            class: view.class,
            member: None,
        });
        let mut levels = Vec::from_iter(top);
        for entry in
            modification.entries.iter().filter(|it| it.member.found().is_some_and(|it| it.aliased_by.is_some()))
        {
            let (Some(parent), Some(owner)) = (entry.parent.map(|parent| &modification.entries[parent]), entry.owner)
            else {
                continue;
            };
            if !levels.iter().any(|level| level.path == parent.path) {
                levels.push(Self {
                    modification,
                    path: parent.path.clone(),
                    class: owner.class,
                    member: parent.member.found(),
                });
            }
        }
        levels.sort_by_key(|level| level.path.len());
        levels
    }

    pub(crate) fn entry(&self, index: usize) -> &'a Entry<'db> {
        &self.modification.entries[index]
    }

    /// Each entry at or below this level, with its path from here.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, &'a [Symbol])> + use<'_, 'a, 'db> {
        let entries = self.modification.entries.iter().enumerate();
        entries.filter_map(|(index, entry)| {
            Some((index, entry.path.strip_prefix(&self.path[..]).filter(|it| !it.is_empty())?))
        })
    }

    /// The entry directly at this level that an entry is, or is below.
    pub(crate) fn top(&self, index: usize) -> usize {
        let mut chain = std::iter::successors(Some(index), |&index| self.entry(index).parent);
        chain.find(|&index| self.entry(index).path.len() == self.path.len() + 1).unwrap_or(index)
    }

    /// The value that an entry gives its element.
    pub(crate) fn value(&self, index: usize) -> Option<Node<'db>> {
        let entry = self.entry(index);
        let holder = if entry.argument.kind() == Kind::Components {
            entry.argument.child(Kind::Declaration)?
        } else {
            entry.argument
        };
        holder.value().filter(|_| entry.is_last)
    }

    /// The `each` and `final` of the arguments from this level down to an entry.
    pub(crate) fn prefixes(&self, index: usize) -> Flags {
        let chain =
            std::iter::successors(Some(self.entry(index)), |entry| entry.parent.map(|parent| self.entry(parent)));
        let flags: Flags =
            chain.take_while(|entry| entry.path.len() > self.path.len()).map(|entry| entry.argument.flags()).collect();
        flags & (Flags::EACH | Flags::FINAL)
    }

    /// The identifiers from this level down to an entry, if they stand in one name.
    pub(crate) fn name_spot(&self, index: usize) -> Option<NodeSpan> {
        let (top, entry) = (self.entry(self.top(index)), self.entry(index));
        (top.argument.id() == entry.argument.id()).then(|| NodeSpan::Nodes(top.ident.id(), entry.ident.id()))
    }

    pub(crate) fn is_array(&self, db: &'db dyn Db) -> bool {
        match self.member.map(|member| member.target) {
            Some(Target::Component(scope, id, _)) => {
                matches!(&scope.class.outline(db).elements[id].kind, ElementKind::Component(it) if it.is_array)
            }
            Some(_) => false,
            None => [self.modification.holder, self.modification.clause]
                .iter()
                .any(|it| it.child(Kind::Subscripts).is_some()),
        }
    }

    /// Adds a modifier of this level beside an entry, or last.
    pub(crate) fn add(&self, beside: Option<usize>, prefixes: Flags, modifier: Vec<Piece>) -> Operation {
        let words = [(Flags::EACH, "each "), (Flags::FINAL, "final ")];
        let mut text: Vec<Piece> =
            words.iter().filter(|(flag, _)| prefixes.contains(*flag)).map(|&(_, word)| word.into()).collect();
        let last = || self.entries().last().map(|(index, _)| index).filter(|_| !self.path.is_empty());
        let Some(top) = beside.or_else(last).map(|index| self.entry(self.top(index))) else {
            text.extend(modifier);
            if !self.path.is_empty() {
                text.insert(0, format!("{}(", self.path).into());
                text.push(")".into());
            }
            return Operation::AddArgument { holder: self.modification.holder.id(), after: None, text };
        };
        // In `a.b=1` the level of `b` has no list of its own, so the new modifier repeats `a.`.
        let parent = top.parent.map(|parent| self.entry(parent)).filter(|it| it.argument.id() == top.argument.id());
        if let Some((first, parent)) = top.argument.child(Kind::Name).and_then(Node::first_child).zip(parent) {
            text.extend([Piece::Source(NodeSpan::Nodes(first.id(), parent.ident.id())), ".".into()]);
        }
        text.extend(modifier);
        let holder = top.argument.parent().and_then(Node::parent).unwrap_or(self.modification.holder);
        Operation::AddArgument { holder: holder.id(), after: Some(top.argument.id()), text }
    }

    /// Gives an entry another name at this level, and keeps all else that it says.
    pub(crate) fn rename(&self, index: usize, new: &NamePath) -> Option<Vec<Operation>> {
        let entry = self.entry(index);
        let is_modifier = entry.argument.kind() == Kind::Modifier;
        if let Some(span) = self.name_spot(index) {
            return (is_modifier || new.len() == 1).then(|| vec![Operation::Rename(span, new.to_string())]);
        }
        let chain: Vec<&Entry<'db>> =
            std::iter::successors(Some(entry), |it| it.parent.map(|parent| self.entry(parent))).collect();
        let chain = &chain[..entry.path.len() - self.path.len()];
        if chain.len() == new.len()
            && chain.iter().rev().zip(new.parent()).all(|(entry, &name)| entry.ident.name() == name)
        {
            return Some(vec![Operation::Rename(NodeSpan::Node(entry.ident.id()), new.leaf().to_string())]);
        }
        let mut text = vec![Piece::from(new.to_string())];
        let name = entry.argument.child(Kind::Name).filter(|_| is_modifier)?;
        let rest = name.children().skip_while(|ident| ident.id() != entry.ident.id()).skip(1);
        text.extend(rest.flat_map(|ident| [".".into(), Piece::Source(NodeSpan::Node(ident.id()))]));
        for part in entry.argument.children().skip(1) {
            text.extend((part.kind() == Kind::Description).then(|| " ".into()));
            text.push(Piece::Source(NodeSpan::Node(part.id())));
        }
        Some(vec![self.add(Some(index), self.prefixes(index), text), Operation::RemoveArgument(entry.argument.id())])
    }
}
