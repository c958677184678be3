//! Remembers what has become of each entry of a modification, so that no entry is converted twice.

use moconv_parser::{NamePath, Symbol, ast};
use moconv_resolve::Modification;

use super::entry::Entry;
use super::level::Level;

pub(super) struct Progress<'a> {
    /// Each entry with its state, in the order of the text.
    states: Vec<(Entry<'a>, State)>,
}

#[derive(PartialEq, Eq)]
enum State {
    Untouched,
    /// The entry now has this path in its level. The entries below it can still be converted.
    Renamed(NamePath),
    /// The entry is removed or replaced, together with the entries below it.
    Consumed,
}

impl<'a> Progress<'a> {
    pub(super) fn new(modification: &'a Modification<'a, '_>) -> Self {
        Self { states: Entry::all(modification).map(|entry| (entry, State::Untouched)).collect() }
    }

    fn state(&self, entry: Entry<'a>) -> &State {
        let (_, state) = &self.states[entry.position()];
        state
    }

    fn set_state(&mut self, entry: Entry<'a>, state: State) {
        self.states[entry.position()] = (entry, state);
    }

    pub(super) fn is_untouched(&self, entry: Entry<'a>) -> bool {
        *self.state(entry) == State::Untouched
    }

    /// Whether the rules of `level` can still convert `entry`. They cannot if it denotes the user's own element.
    pub(super) fn is_open(&self, level: &Level<'a, '_>, entry: Entry<'a>) -> bool {
        self.is_untouched(entry)
            && level.outermost(entry).member().is_some_and(|member| level.context.alias_table_of(member).is_some())
    }

    /// Whether an entry with this path from the modified class has been removed or replaced.
    pub(super) fn is_consumed(&self, path: &NamePath) -> bool {
        self.states.iter().any(|(entry, state)| *state == State::Consumed && entry.path() == path)
    }

    /// Records that `entry` is removed or replaced, with everything that follows it in its modifier.
    pub(super) fn consume(&mut self, entry: Entry<'a>) {
        self.set_state(entry, State::Consumed);
        let Some(argument) = entry.argument() else { return };
        for (later, state) in &mut self.states[entry.position()..] {
            if argument.node().contains(later.ident_id()) {
                *state = State::Consumed;
            }
        }
    }

    /// Records that a whole modifier is removed.
    pub(super) fn consume_all_in(&mut self, modifier: ast::ArgumentHolder<'_>) {
        for (entry, state) in &mut self.states {
            if modifier.node().contains(entry.ident_id()) {
                *state = State::Consumed;
            }
        }
    }

    /// Records that the path from `level` down to `entry` is now `new`.
    pub(super) fn record_rename(&mut self, level: &Level<'a, '_>, entry: Entry<'a>, new: &NamePath) {
        // If `a.b` is replaced as one name, `a` has no name of its own any more.
        if level.name_span(entry).is_some() {
            for above in level.chain(entry).skip(1) {
                self.set_state(above, State::Renamed(NamePath::default()));
            }
        }
        self.set_state(entry, State::Renamed(new.clone()));
    }

    /// The entry that gives `element` of `level` a value, after the changes so far.
    pub(super) fn entry_that_sets(&self, level: &Level<'a, '_>, element: &[Symbol]) -> Option<Entry<'a>> {
        level.entries().find(|&entry| {
            entry.value().is_some()
                && *self.state(entry) != State::Consumed
                && *self.current_path(level, entry) == *element
        })
    }

    /// The path from `level` down to `entry`, after the renames so far.
    fn current_path(&self, level: &Level<'a, '_>, entry: Entry<'a>) -> NamePath {
        let written = level.path_to(entry);
        for above in level.chain(entry) {
            if let State::Renamed(new) = self.state(above) {
                return new.join(&written[level.path_to(above).len()..]);
            }
        }
        written.into()
    }
}
