//! Converts a modification level by level. `convertModifiers` has the first claim on a modifier, then `convertElement`.

mod firing;
mod recompute;

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Code;
use moconv_parser::{Kind, NamePath, Symbol};
use moconv_resolve::{Modification, Site};
use moconv_rules::{Action, ElementPath, Rule};
use moconv_source::NodeSpan;

use crate::elements::Renaming;
use crate::level::Level;
use crate::names::BY_HAND;
use crate::outcome::ChangeKind;
use crate::planner::{Inherited, Planner};

/// What has become of an entry.
#[derive(Clone, PartialEq, Eq)]
enum Fate {
    Open,
    /// Its own identifier has been dealt with; it now has this path in its level.
    Renamed(NamePath),
    /// It is gone or rewritten, with all below it.
    Taken,
}

struct Converter<'p, 'a, 'db> {
    planner: &'p mut Planner<'db>,
    level: &'p Level<'a, 'db>,
    rules: &'db [Inherited<'db>],
    fates: &'p mut [Fate],
    /// The modifiers that rules have added to this level: the path that gets a value, the text and the rule.
    added: Vec<(NamePath, String, &'db Arc<Rule>)>,
}

impl<'db> Planner<'db> {
    pub(crate) fn modifiers(&mut self, modification: &Modification<'_, 'db>) {
        let mut fates = vec![Fate::Open; modification.entries.len()];
        if let Some((modifier, rule)) = self.conditional_type(modification) {
            let removal = vec![Operation::RemoveArgument(modifier.id())];
            self.change(ChangeKind::ModifierRemoved, Some(rule), NodeSpan::Node(modifier.id()), removal);
            for (fate, _) in
                fates.iter_mut().zip(&modification.entries).filter(|(_, it)| modifier.contains(it.ident.id()))
            {
                *fate = Fate::Taken;
            }
        }
        let mut levels = Level::all(modification);
        self.add_connected_levels(modification, &mut levels);
        for level in &levels {
            let is_gone =
                modification.entries.iter().zip(&fates).any(|(it, fate)| it.path == level.path && *fate == Fate::Taken);
            let rules = self.element_rules(level.class);
            if !is_gone && (!rules.is_empty() || level.entries().next().is_some()) {
                Converter { planner: self, level, rules, fates: &mut fates, added: Vec::new() }.convert();
            }
        }
    }

    /// A class that connects an inherited component may have to say so in its extends clause.
    fn add_connected_levels<'a>(&self, modification: &'a Modification<'a, 'db>, levels: &mut Vec<Level<'a, 'db>>) {
        let Some(base) = modification.view.filter(|_| modification.site == Site::Extends) else { return };
        for end in Self::connections(self.root).filter(|end| end.len() > 1) {
            let path = NamePath::from(end[0]);
            if self.class.outline(self.db).find(end[0]).is_none()
                && !levels.iter().any(|level| level.path == path)
                && let Some(member) = self.resolver.member(base, end[0]).found()
                && let Some(view) = self.resolver.view_of(member).found()
            {
                levels.push(Level { modification, path, class: view.class, member: Some(member) });
            }
        }
    }
}

impl<'db> Converter<'_, '_, 'db> {
    fn convert(&mut self) {
        let firings = self.firings();
        for index in firings.iter().flat_map(|firing| firing.present.iter().flat_map(|(_, entries)| entries)) {
            self.take(*index);
        }
        self.messages();
        self.rename_elements();
        let mut removed = Vec::new();
        for firing in &firings {
            self.apply(firing, &mut removed);
        }
    }

    fn all_rules(&self) -> impl Iterator<Item = &'db Arc<Rule>> + Clone + use<'db> {
        self.rules.iter().map(|inherited| &inherited.rule)
    }

    /// Whether the library's rules speak of an entry, which they do not if the user's class declares the name anew.
    fn is_open(&self, index: usize) -> bool {
        let member = self.level.entry(self.level.top(index)).member.found();
        self.fates[index] == Fate::Open && member.is_some_and(|member| self.planner.front_of(member).is_some())
    }

    fn take(&mut self, index: usize) {
        let argument = self.level.entry(index).argument;
        for (below, entry) in self.level.modification.entries.iter().enumerate().skip(index) {
            if argument.contains(entry.ident.id()) {
                self.fates[below] = Fate::Taken;
            }
        }
    }

    fn span(&self, index: usize) -> NodeSpan {
        NodeSpan::Node(self.level.entry(index).argument.id())
    }

    fn messages(&mut self) {
        for (index, path) in self.level.entries().filter(|&(index, _)| self.is_open(index)).collect::<Vec<_>>() {
            let is_renamed = Renaming::longest(self.all_rules(), |old| *old.names == *path).is_some();
            for rule in self.all_rules().filter(|rule| !is_renamed && rule.elements().iter().any(|it| it[..] == *path))
            {
                self.planner.report_message(rule, self.span(index));
            }
        }
    }

    fn rename_elements(&mut self) {
        let mut entries: Vec<(usize, &[Symbol])> = self.level.entries().collect();
        // The longest match comes first.
        entries.sort_by_key(|(_, path)| std::cmp::Reverse(path.len()));
        for (index, path) in entries {
            let Some(member) = self.level.entry(self.level.top(index)).member.found().filter(|_| self.is_open(index))
            else {
                continue;
            };
            let rules = self.planner.owner_rules(member);
            let fits = |old: &ElementPath| *old.names == *path && !old.has_subscripts();
            if let Some(renaming) = Renaming::longest(rules.clone(), fits) {
                self.planner.check_conflict(self.span(index), renaming.rule, rules);
                self.rename_element(index, renaming);
            } else if let Some((rule, new)) =
                self.planner.new_declared_name(member, path[0]).filter(|_| path.len() == 1)
            {
                self.rename(index, &new, rule);
            } else if let Some(subscripted) = Renaming::longest(rules, |old| *old.names == *path) {
                self.not_converted(index, subscripted.rule, "the rule is for one part of the array");
            }
        }
    }

    fn rename_element(&mut self, index: usize, Renaming { rule, old, new }: Renaming<'db>) {
        let entry = self.level.entry(index);
        let is_own = entry.member.found().is_some_and(|it| it.owner != it.aliased_by) && old.names.len() == 1;
        if is_own && new.names.len() != 1 {
            return;
        }
        if new.names.is_empty() {
            self.take(index);
            let removal = vec![Operation::RemoveArgument(entry.argument.id())];
            return self.planner.change(ChangeKind::ModifierRemoved, Some(rule), self.span(index), removal);
        }
        if new.has_subscripts() {
            return self.not_converted(index, rule, "a modifier cannot have subscripts");
        }
        // Two elements may have been merged, or the model may set the new name already.
        let is_renamed_away = |other: usize| {
            let path = &self.level.entry(other).path[self.level.path.len()..];
            self.all_rules()
                .any(|rule| matches!(&rule.action, Action::Element { old, new } if *old.names == *path && old != new))
        };
        let twin = self
            .existing(&new.names)
            .filter(|&other| other != index && (self.fates[other] != Fate::Open || !is_renamed_away(other)));
        if let Some(twin) =
            twin.filter(|_| self.level.value(index).is_some() && entry.argument.child(Kind::Arguments).is_none())
        {
            self.take(index);
            self.warn_of_existing(twin, rule, self.level.value(index).map(|value| self.planner.source(value)));
            let removal = vec![Operation::RemoveArgument(entry.argument.id())];
            return self.planner.change(ChangeKind::ModifierRemoved, Some(rule), self.span(index), removal);
        }
        self.rename(index, &new.names, rule);
    }

    fn rename(&mut self, index: usize, new: &NamePath, rule: &Arc<Rule>) {
        let (level, top) = (self.level, self.level.top(index));
        if level.name_spot(index).is_some() {
            self.fates[top..index].fill(Fate::Renamed(NamePath::default()));
        }
        self.fates[index] = Fate::Renamed(new.clone());
        if level.entry(index).path[level.path.len()..] == **new {
            return;
        }
        match level.rename(index, new).filter(|_| new.len() == 1 || level.modification.site != Site::Call) {
            Some(operations) => self.planner.change(ChangeKind::ElementName, Some(rule), self.span(index), operations),
            None => self.not_converted(index, rule, "a dotted name cannot stand here"),
        }
    }

    /// The entry that gives this path a value after the renames so far.
    fn existing(&self, path: &[Symbol]) -> Option<usize> {
        self.level.entries().map(|(index, _)| index).filter(|&index| self.level.value(index).is_some()).find(|&index| {
            let written = &self.level.entry(index).path[self.level.path.len()..];
            let mut chain =
                std::iter::successors(Some(index), |&it| self.level.entry(it).parent).take(written.len()).enumerate();
            let renamed = chain.find_map(|(up, it)| match &self.fates[it] {
                Fate::Renamed(new) => Some(new.join(&written[written.len() - up..])),
                _ => None,
            });
            self.fates[index] != Fate::Taken && renamed.as_deref().unwrap_or(written) == path
        })
    }

    fn warn_of_existing(&mut self, existing: usize, rule: &Arc<Rule>, lost: Option<&str>) {
        let kept = self.level.value(existing).map(|value| moconv_lexer::compact(self.planner.source(value)));
        if kept != lost.map(moconv_lexer::compact) {
            let name = self.level.entry(existing).ident.name();
            let message = format!("`{name}` keeps this value, and not the one that the rule gives it");
            self.planner.report(
                Code::ExistingModifier,
                self.span(existing),
                &[rule],
                message,
                "check which value is meant",
            );
        }
    }

    fn not_converted(&mut self, index: usize, rule: &Arc<Rule>, reason: &str) {
        let message = format!("the modifier of `{}` was not converted: {reason}", self.level.entry(index).path);
        self.planner.report(Code::NotConverted, self.span(index), &[rule], message, BY_HAND);
    }
}
