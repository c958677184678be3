//! Finds the places whose meaning a fix would change from afar.
//!
//! ```modelica
//! model Small = Lib.OldPump;
//! Small pump(head=4);
//! ```
//!
//! If the first line gets its new name, `head` resolves again, and nothing shows that a rule would have changed its
//! value. The two lines may be in different files.

use moconv_files::FileKind;
use moconv_parser::{NamePath, Symbol, TextRange, Tree, has_identifier};
use moconv_project::{Db, InputFile, Inputs, ScheduledStep, parallel_map};
use moconv_resolve::{Lookup, Modification, PackageSet, Reference, Resolver, Visitor, walk_own};
use moconv_rules::rule_set;
use moconv_source::{parse, stored_text};

/// The elements that rules are about, in the class or package that step `number` knows as `class`, in any step.
pub(super) fn elements_with_rules(
    db: &dyn Db,
    steps: &[ScheduledStep],
    number: usize,
    class: &NamePath,
) -> Vec<Symbol> {
    let rules = |step: &ScheduledStep| rule_set(db, step.script);
    let earlier = |names: Vec<NamePath>, step| names.iter().flat_map(|name| rules(step).backward(name)).collect();
    let mut names = steps[..number].iter().rfold(vec![class.clone()], earlier);
    let mut elements = Vec::new();
    for rules in steps.iter().map(rules) {
        let about_class = rules.rules().filter(|(rule, _)| names.iter().any(|name| rule.class.starts_with(name)));
        elements.extend(about_class.flat_map(|(rule, _)| rule.elements()).map(NamePath::head));
        names = names.iter().map(|name| rules.forward(name)).collect();
    }
    elements.sort_unstable_by_key(|name| name.as_str());
    elements.dedup();
    elements
}

pub(super) struct Revealed<'i> {
    pub(super) file: &'i InputFile,
    /// In the stored text.
    pub(super) range: TextRange,
    pub(super) name: Symbol,
}

/// The identifiers among `names` that lookup cannot judge in the package set `before`, and finds in `after`.
///
/// `stored` gives the range in the stored text for one of a file in `after`.
pub(super) fn revealed<'i>(
    db: &dyn Db,
    inputs: &'i Inputs,
    [before, after]: [PackageSet; 2],
    names: &[Symbol],
    stored: impl Fn(&InputFile, TextRange) -> TextRange + Send + Sync,
) -> Vec<Revealed<'i>> {
    let models: Vec<&InputFile> =
        inputs.files.iter().filter(|it| it.kind == FileKind::Model && !names.is_empty()).collect();
    let by_file = parallel_map(db, &models, |db, &file| {
        let text = stored_text(db, &file.path).source(db);
        let is_spelled = names.iter().any(|&name| has_identifier(text, name));
        let mut unknown = if is_spelled { identifiers(db, inputs, file, before, names) } else { Vec::new() };
        unknown.retain(|it| it.answer == Lookup::Unknown);
        if !unknown.is_empty() {
            let found =
                identifiers(db, inputs, file, after, names).into_iter().filter(|it| it.answer == Lookup::Found(()));
            let found: Vec<TextRange> = found.map(|it| stored(file, it.range)).collect();
            unknown.retain(|it| found.contains(&it.range));
        }
        Vec::from_iter(unknown.into_iter().map(|it| Revealed { file, range: it.range, name: it.name }))
    });
    by_file.into_iter().flatten().collect()
}

struct Identifier {
    name: Symbol,
    range: TextRange,
    answer: Lookup<()>,
}

fn identifiers(
    db: &dyn Db,
    inputs: &Inputs,
    file: &InputFile,
    package_set: PackageSet,
    names: &[Symbol],
) -> Vec<Identifier> {
    let mut found = Vec::new();
    let Some((text, classes)) = inputs.project_of(file).and_then(|it| file.classes(db, package_set, it)) else {
        return found;
    };
    for (class, syntax) in classes.into_iter().zip(&parse(db, text).classes) {
        walk_own(
            Resolver::new(db, class.package(db)),
            class,
            &mut Finder { names, tree: &syntax.tree, found: &mut found },
        );
    }
    found
}

struct Finder<'a> {
    names: &'a [Symbol],
    tree: &'a Tree,
    found: &'a mut Vec<Identifier>,
}

impl<'db> Visitor<'db> for Finder<'_> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        for (position, &name) in reference.path.iter().enumerate().filter(|(_, name)| self.names.contains(name)) {
            let answer = if position < reference.resolved.members.len() { Lookup::Found(()) } else { Lookup::Unknown };
            self.found.push(Identifier {
                name,
                range: reference.written.span(position, position).range(self.tree),
                answer,
            });
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in modification.entries.iter().filter(|entry| self.names.contains(&entry.ident.name())) {
            let answer = entry.member.and_then(|_| Lookup::Found(()));
            self.found.push(Identifier { name: entry.ident.name(), range: self.tree.range(entry.ident.id()), answer });
        }
    }

    fn wants_annotations(&self) -> bool {
        false
    }
}
