//! Collects the edits of one companion. Its methods get the place where a name starts, and read the name there.

use std::sync::Arc;

use moconv_parser::{NamePath, Symbol, TextRange, TextSize, byte_offset};
use moconv_plan::{ScriptPlanner, ScriptRename};
use moconv_resolve::{Mention, MentionKind};
use moconv_rules::Rule;
use moconv_source::Edit;

use super::dotted_name::DottedName;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CompanionEdit {
    pub edit: Edit,
    pub rule: Option<Arc<Rule>>,
}

#[derive(Debug, Default)]
pub struct CompanionEdits {
    /// They are sorted.
    pub edits: Vec<CompanionEdit>,
    /// The parameters that the file sets, and for which a rule does more than change the name.
    pub outdated_values: Vec<(TextRange, Arc<Rule>)>,
    /// The names that change in only some of the models that the file belongs to. They have no edit.
    pub disputed: Vec<TextRange>,
}

impl CompanionEdits {
    pub fn is_empty(&self) -> bool {
        self.edits.is_empty() && self.outdated_values.is_empty() && self.disputed.is_empty()
    }

    /// What is right for two models, given what is right for each.
    pub(super) fn agreed_with(mut self, other: Self) -> Self {
        let is_in = |edits: &[CompanionEdit], edit: &Edit| edits.iter().any(|it| it.edit == *edit);
        let only_other = other.edits.iter().filter(|it| !is_in(&self.edits, &it.edit));
        self.disputed.extend(only_other.map(|it| it.edit.range));
        self.disputed.extend(self.edits.extract_if(.., |it| !is_in(&other.edits, &it.edit)).map(|it| it.edit.range));
        self.disputed.sort_by_key(|range| range.start());
        self.disputed.dedup();
        self.outdated_values.extend(other.outdated_values);
        self.outdated_values.sort_by_key(|(range, _)| range.start());
        self.outdated_values.dedup();
        self
    }
}

pub(super) struct Editor<'a, 'db> {
    pub(super) planner: &'a ScriptPlanner<'db>,
    pub(super) text: &'a str,
    found: CompanionEdits,
}

impl<'a, 'db> Editor<'a, 'db> {
    pub(super) fn new(planner: &'a ScriptPlanner<'db>, text: &'a str) -> Self {
        Self { planner, text, found: CompanionEdits::default() }
    }

    /// The offset of `part`, which must be a slice of the text.
    pub(super) fn offset_of(&self, part: &str) -> TextSize {
        byte_offset(part.as_ptr().addr() - self.text.as_ptr().addr())
    }

    /// Converts the full name of a class or of a constant. Returns it as it is written.
    pub(super) fn full_name(&mut self, start: TextSize) -> Option<DottedName> {
        let name = DottedName::read(self.text, start)?;
        if let Some(rename) = self.planner.class_name(&name.path) {
            self.push(&name, 0, rename);
        } else if let [head, rest @ ..] = &name.path[..] {
            for rename in self.planner.result_name(&NamePath::from(*head), &rest.into(), |_| true) {
                self.push(&name, 1, rename);
            }
        }
        Some(name)
    }

    /// Converts the name of a result of `model`, which may stand in `der(…)`.
    pub(super) fn result(&mut self, model: &NamePath, start: TextSize) {
        let mut rest = self.text[start.into()..].trim_start_matches([' ', '(', '^']);
        while let Some(argument) = rest.strip_prefix("der(").or_else(|| rest.strip_prefix("der\\\\(")) {
            rest = argument;
        }
        if let Some(name) = DottedName::read(self.text, self.offset_of(rest)) {
            self.rename_inside(model, &[], &name);
        }
    }

    /// Converts the name of a parameter of `model` that gets a value. `outer` leads from the model to that name, as `a`
    /// does to `b` in `a(b=1)`. Returns the whole path.
    pub(super) fn setting(&mut self, model: &NamePath, outer: &[Symbol], start: TextSize) -> Option<NamePath> {
        let name = DottedName::read(self.text, start)?;
        let path = NamePath::from(outer).join(&name.path);
        match self.planner.rule_against_setting(model, &path) {
            Some(rule) => self.found.outdated_values.push((name.range(0..name.path.len()), rule)),
            None => self.rename_inside(model, outer, &name),
        }
        Some(path)
    }

    /// Converts overrides such as `a[1,2].k=1,mode=Lib.Mode.fast`. `list` must be a slice of the text.
    pub(super) fn overrides(&mut self, model: &NamePath, list: &str) {
        for (name, value) in list_items(list).filter_map(|item| item.split_once('=')) {
            self.setting(model, &[], self.offset_of(name));
            if value.trim_start().starts_with(char::is_alphabetic) {
                self.full_name(self.offset_of(value));
            }
        }
    }

    fn rename_inside(&mut self, model: &NamePath, outer: &[Symbol], name: &DottedName) {
        for &start in &name.in_subscripts {
            self.full_name(start);
        }
        let depth = outer.len();
        let is_contiguous = |idents: std::ops::Range<usize>| {
            idents.start >= depth && name.is_contiguous(idents.start - depth..idents.end - depth)
        };
        for mut rename in self.planner.result_name(model, &NamePath::from(outer).join(&name.path), is_contiguous) {
            rename.idents = rename.idents.start - depth..rename.idents.end - depth;
            self.push(name, 0, rename);
        }
    }

    /// Converts a link, or a macro of `class`. `place` gives the range in the file for a range of the mention.
    pub(super) fn mention(
        &mut self,
        mention: &Mention,
        class: Option<&NamePath>,
        place: impl Fn(TextRange) -> TextRange,
    ) {
        let renames = match (mention.kind, class) {
            (MentionKind::Link | MentionKind::LinkText, _) => Vec::from_iter(self.planner.class_name(&mention.path)),
            (_, Some(class)) => self.planner.result_name(class, &mention.path, |idents| idents.len() == 1),
            (_, None) => Vec::new(),
        };
        for ScriptRename { idents, new, rule } in renames {
            let range = place(mention.ranges[idents.start].cover(mention.ranges[idents.end - 1]));
            self.replace(range, new, rule);
        }
    }

    pub(super) fn replace(&mut self, range: TextRange, text: String, rule: Option<Arc<Rule>>) {
        self.found.edits.push(CompanionEdit { edit: Edit::new(range, text), rule });
    }

    /// `skipped` identifiers of `name` come before those that `rename` counts.
    fn push(&mut self, name: &DottedName, skipped: usize, rename: ScriptRename) {
        let ScriptRename { idents, new, rule } = rename;
        self.replace(name.range(idents.start + skipped..idents.end + skipped), new, rule);
    }

    pub(super) fn finish(mut self) -> CompanionEdits {
        self.found.edits.sort_by_key(|it| it.edit.range.start());
        // A name in subscripts is read with the name around it, and may be read again on its own.
        self.found.edits.dedup();
        self.found
    }
}

/// The parts of a text between the commas that stand in no subscripts.
pub(super) fn list_items(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    list.split(move |c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        c == ',' && depth <= 0
    })
}
