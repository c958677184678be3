//! Makes the alias table of one library class from the conversion rules.
//!
//! ```modelica
//! convertClass("Lib.Sine", "Lib.Sources.Sine");
//! convertElement("Lib.Sine", "freqHz", "f");
//! ```
//!
//! | class | old names | aliases with the new version | aliases with the old version |
//! | --- | --- | --- | --- |
//! | `Lib` | `Lib` | `Sine`: `Elsewhere(Lib.Sources.Sine)` | `Sine`: `Same` |
//! | `Lib.Sources` | `Lib.Sources` | `Sine`: `Fallback` | `Sine`: `Fallback` |
//! | `Sine` | `Lib.Sine` | `freqHz`: `Inside(f)`, `f`: `Fallback` | `freqHz`: `Same`, `f`: `Fallback` |
//!
//! Every name that a rule mentions gets an alias, even if it stays the same, because that is how lookup reports that
//! there is a rule. Every name that a rule brings into the class becomes a fallback, so that it does not hide what an
//! old model means by that name.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Alias, AliasTable, Class, Db};
use moconv_rules::{Action, RuleSet, rule_set};
use rustc_hash::FxHashMap;

use crate::old_library::OldLibrary;

/// The table for `class`, which is from the old or the new version of `old_library`, or is opaque.
pub(crate) fn class_table<'db>(db: &'db dyn Db, old_library: &OldLibrary, class: Class<'db>) -> AliasTable {
    let is_old_version = old_library.installed.is_some() && old_library.installed == class.package(db).file(db);
    let table = AliasTable { library: old_library.library, is_old_version, ..AliasTable::default() };
    let mut builder = TableBuilder { db, old_library, table };
    let mut names = builder.old_names(class);
    for name in &names {
        builder.add_rules_for(name);
    }
    if names.is_empty() {
        // The class is new, and has taken the name of one that moved away. It gets a name that no rule can match.
        names.push(NamePath::from(Symbol::EMPTY).join(&class.path(db)));
    }
    AliasTable { names, ..builder.table }
}

struct TableBuilder<'a> {
    db: &'a dyn Db,
    old_library: &'a OldLibrary,
    table: AliasTable,
}

/// One script on the way from the old version to the new one.
struct Step<'a> {
    rules: &'a RuleSet,
    /// The name that the class has before this script.
    class: NamePath,
}

impl<'a> TableBuilder<'a> {
    /// The names of `class` in the old version. The name by which lookup has reached it comes first.
    fn old_names(&self, class: Class<'a>) -> Vec<NamePath> {
        let db = self.db;
        let alias_name = class.alias_name(db).as_ref();
        let mut names: Vec<NamePath> = alias_name.into_iter().cloned().collect();
        if class.is_opaque(db) {
            return names;
        }
        let declared = class.path(db);
        let by_declaration = if self.table.is_old_version {
            vec![declared]
        } else if alias_name.is_some_and(|old| self.old_library.forward(db, old) == declared && !self.may_be_new(old)) {
            // Several old classes may have been merged into this one. The code has said which of them it means.
            return names;
        } else {
            self.old_library.backward(db, declared)
        };
        names.extend(by_declaration.into_iter().filter(|old| Some(old) != alias_name));
        names
    }

    /// Whether the code may have got this name of a class from a later version.
    fn may_be_new(&self, name: &NamePath) -> bool {
        let is_unknown_to = |&script| rule_set(self.db, script).of_class(name).is_empty();
        self.old_library.is_mixed_with_new && self.old_library.scripts.first().is_some_and(is_unknown_to)
    }

    /// Adds what the rules say about the members of the old class with this name.
    fn add_rules_for(&mut self, old_class: &NamePath) {
        let steps = self.steps(old_class);
        for step in &steps {
            for &name in step.rules.mentioned_members(&step.class) {
                let alias = self.class_alias(old_class, name);
                add_alias(&mut self.table.classes, name, alias);
            }
            for element in step.rules.of_class(&step.class).iter().flat_map(|rule| rule.elements()) {
                let alias = self.element_alias(&steps, element.head());
                add_alias(&mut self.table.elements, element.head(), alias);
            }
            self.add_new_names(step);
        }
    }

    /// A class of the old version needs only the first script, because none of its names is led to the new version.
    fn steps(&self, old_class: &NamePath) -> Vec<Step<'a>> {
        let count = if self.table.is_old_version { 1 } else { self.old_library.scripts.len() };
        let mut steps: Vec<Step<'a>> = Vec::new();
        for &script in self.old_library.scripts.iter().take(count) {
            let class = match steps.last() {
                Some(previous) => previous.rules.forward(&previous.class),
                None => old_class.clone(),
            };
            steps.push(Step { rules: rule_set(self.db, script), class });
        }
        steps
    }

    fn class_alias(&self, old_class: &NamePath, name: Symbol) -> Alias {
        if self.table.is_old_version {
            return Alias::Same;
        }
        let target = self.old_library.forward(self.db, &old_class.child(name));
        let stays_in_class = target.leaf() == name && *target.parent() == *self.old_library.forward(self.db, old_class);
        if stays_in_class { Alias::Same } else { Alias::Elsewhere(target) }
    }

    fn element_alias(&self, steps: &[Step<'_>], name: Symbol) -> Alias {
        if self.table.is_old_version {
            return Alias::Same;
        }
        let mut path = NamePath::from(name);
        for step in steps {
            if let Some(new_head) = step.rules.element_target(&step.class, path.head()) {
                path = new_head.join(&path[1..]);
            }
        }
        if *path == [name] { Alias::Same } else { Alias::Inside(path) }
    }

    /// Adds a fallback for each name that the script brings into the class.
    fn add_new_names(&mut self, step: &Step<'_>) {
        for &name in step.rules.members_moved_into(&step.rules.forward(&step.class)) {
            add_alias(&mut self.table.classes, name, Alias::Fallback);
        }
        for rule in step.rules.of_class(&step.class) {
            match &rule.action {
                Action::Element { new, .. } if new.names.len() == 1 => {
                    add_alias(&mut self.table.elements, new.names.head(), Alias::Fallback);
                }
                // Most added modifiers are for elements that the class has always had. Only the old version can tell.
                Action::Modifiers(modifiers) if self.table.is_old_version => {
                    for new in &modifiers.new {
                        add_alias(&mut self.table.elements, new.name.head(), Alias::Fallback);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The first alias for a name wins, except that any other alias replaces a fallback.
fn add_alias(aliases: &mut FxHashMap<Symbol, Alias>, name: Symbol, alias: Alias) {
    let known = aliases.entry(name).or_insert(Alias::Fallback);
    if *known == Alias::Fallback {
        *known = alias;
    }
}
