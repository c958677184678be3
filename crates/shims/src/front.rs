//! Makes the fronts through which lookup sees an old version.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Alias, AliasTable, Class, Db, Definition, LibraryViewId};
use moconv_rules::{Action, RuleSet, rule_set};

use crate::old_library::{LibraryView, OldLibrary};

/// What a database answers to [`Db::alias_table`].
pub fn alias_table<'db>(db: &'db dyn Db, view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable> {
    let view = LibraryView::of(view);
    match class {
        Some(class) => class_aliases(db, view, class),
        None => Some(top_level_aliases(db, view)),
    }
}

#[salsa::tracked]
fn top_level_aliases(db: &dyn Db, dialect: LibraryView) -> AliasTable {
    let mut front = AliasTable::default();
    for old_library in dialect.old_libraries(db) {
        for &head in &old_library.top_level_names {
            let installed = old_library.installed.filter(|_| head == old_library.library);
            let alias = installed.map_or_else(|| Alias::Elsewhere(old_library.forward(db, &[head])), Alias::Stored);
            front.classes.entry(head).or_insert(alias);
        }
    }
    front
}

/// Runs again after any edit of a script, and mostly gives the same front, which leaves its users valid.
#[salsa::tracked(returns(as_ref))]
fn class_aliases<'db>(db: &'db dyn Db, dialect: LibraryView, class: Class<'db>) -> Option<AliasTable> {
    let (root, presented) = (class.root(db), class.presented(db).as_ref());
    let top = presented.map_or(root.name(db), NamePath::head);
    let old_libraries = dialect.old_libraries(db);
    let own = old_libraries.iter().find(|old_library| old_library.library == top);
    let old_library =
        own.or_else(|| old_libraries.iter().find(|old_library| old_library.top_level_names.contains(&top)))?;
    let is_old = old_library.installed.is_some() && old_library.installed == root.file(db);

    let mut names = Vec::from_iter(presented.cloned());
    let declared = class.path(db);
    let is_declared_there = presented.is_some_and(|path| !is_old && old_library.forward(db, path) == declared);
    if !is_declared_there && class.definition(db) != Definition::Opaque {
        let olds = if is_old { vec![declared.clone()] } else { old_library.backward(db, declared.clone()) };
        names.extend(olds.into_iter().filter(|old| Some(old) != presented));
    }
    let mut front = AliasTable { library: old_library.library, is_exact: is_old, ..AliasTable::default() };
    for name in &names {
        Shim { db, old_library, front: &mut front }.add(name);
    }
    // A class that took the name of one that moved away was not there before.
    front.names = if names.is_empty() { vec![NamePath::from(Symbol::EMPTY).join(&declared)] } else { names };
    Some(front)
}

struct Shim<'a> {
    db: &'a dyn Db,
    old_library: &'a OldLibrary,

    front: &'a mut AliasTable,
}

impl Shim<'_> {
    /// Adds what the rules say about the old class with this name.
    fn add(&mut self, class: &NamePath) {
        let scripts = if self.front.is_exact { &self.old_library.scripts[..1] } else { &self.old_library.scripts[..] };
        let mut steps: Vec<(&RuleSet, NamePath)> = Vec::new();
        for &script in scripts {
            let path = steps.last().map_or_else(|| class.clone(), |(rules, path)| rules.forward(path));
            steps.push((rule_set(self.db, script), path));
        }
        for (rules, path) in &steps {
            for &name in rules.below(path) {
                let target = self.old_library.forward(self.db, &class.child(name));
                let stays = target.leaf() == name && *target.parent() == *self.old_library.forward(self.db, class);
                let alias = if self.front.is_exact || stays { Alias::Same } else { Alias::Elsewhere(target) };
                strengthen(self.front.classes.entry(name).or_insert(Alias::Fallback), alias);
            }
            for name in rules.of_class(path).iter().flat_map(|rule| rule.elements()).map(NamePath::head) {
                let target = steps.iter().fold(NamePath::from(name), |element, (rules, path)| {
                    rules.element_target(path, element.head()).map_or(element.clone(), |it| it.join(&element[1..]))
                });
                let alias = if self.front.is_exact || *target == [name] { Alias::Same } else { Alias::Inside(target) };
                strengthen(self.front.elements.entry(name).or_insert(Alias::Fallback), alias);
            }
        }
        self.add_new_names(&steps);
    }

    /// The names that the rules bring into the class must not hide what an old model means by them.
    fn add_new_names(&mut self, steps: &[(&RuleSet, NamePath)]) {
        for (rules, path) in steps {
            for &name in rules.arrivals(&rules.forward(path)) {
                self.front.classes.entry(name).or_insert(Alias::Fallback);
            }
            for rule in rules.of_class(path) {
                if let Action::Element { new, .. } = &rule.action
                    && let Some(&name) = new.names.first().filter(|_| new.names.len() == 1)
                {
                    self.front.elements.entry(name).or_insert(Alias::Fallback);
                }
                // Most added modifiers are for elements that were there before, and only the old version can tell.
                if let (Action::Modifiers(lists), true) = (&rule.action, self.front.is_exact) {
                    lists
                        .new
                        .iter()
                        .for_each(|new| _ = self.front.elements.entry(new.name.head()).or_insert(Alias::Fallback));
                }
            }
        }
    }
}

/// The first rule for a name decides, but any rule goes before a name that is only new.
fn strengthen(known: &mut Alias, alias: Alias) {
    if *known == Alias::Fallback {
        *known = alias;
    }
}
