//! Makes the fronts through which lookup sees an old version.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Alias, Class, Db, Definition, Front};
use moconv_rules::{Action, RuleSet, rule_set};

use crate::edition::{Dialect, Edition};

#[salsa::tracked]
pub fn top_level_front(db: &dyn Db, dialect: Dialect) -> Front {
    let mut front = Front::default();
    for edition in dialect.editions(db) {
        for &head in &edition.heads {
            let installed = edition.installed.clone().filter(|_| head == edition.library);
            let alias = installed.map_or_else(|| Alias::Elsewhere(edition.forward(db, &[head])), Alias::Stored);
            front.classes.entry(head).or_insert(alias);
        }
    }
    front
}

/// Runs again after any edit of a script, and mostly gives the same front, which leaves its users valid.
#[salsa::tracked(returns(as_ref))]
pub fn class_front<'db>(db: &'db dyn Db, dialect: Dialect, class: Class<'db>) -> Option<Front> {
    let (root, presented) = (class.root(db), class.presented(db).as_ref());
    let top = presented.map_or(root.name(db), NamePath::head);
    let editions = dialect.editions(db);
    let own = editions.iter().find(|edition| edition.library == top);
    let edition = own.or_else(|| editions.iter().find(|edition| edition.heads.contains(&top)))?;
    let is_old = edition.installed.is_some() && edition.installed == *root.path(db);

    let mut names = Vec::from_iter(presented.cloned());
    let declared = class.path(db);
    let is_declared_there = presented.is_some_and(|path| !is_old && edition.forward(db, path) == declared);
    if !is_declared_there && class.definition(db) != Definition::Opaque {
        let olds = if is_old { vec![declared.clone()] } else { edition.backward(db, declared.clone()) };
        names.extend(olds.into_iter().filter(|old| Some(old) != presented));
    }
    let mut front = Front { library: edition.library, is_exact: is_old, ..Front::default() };
    for name in &names {
        Shim { db, edition, front: &mut front }.add(name);
    }
    // A class that took the name of one that moved away was not there before.
    front.names = if names.is_empty() { vec![NamePath::from(Symbol::EMPTY).join(&declared)] } else { names };
    Some(front)
}

struct Shim<'a> {
    db: &'a dyn Db,
    edition: &'a Edition,

    front: &'a mut Front,
}

impl Shim<'_> {
    /// Adds what the rules say about the old class with this name.
    fn add(&mut self, class: &NamePath) {
        let scripts = if self.front.is_exact { &self.edition.scripts[..1] } else { &self.edition.scripts[..] };
        let mut steps: Vec<(&RuleSet, NamePath)> = Vec::new();
        for &script in scripts {
            let path = steps.last().map_or_else(|| class.clone(), |(rules, path)| rules.forward(path));
            steps.push((rule_set(self.db, script), path));
        }
        for (rules, path) in &steps {
            for &name in rules.below(path) {
                let target = self.edition.forward(self.db, &class.child(name));
                let stays = target.leaf() == name && *target.parent() == *self.edition.forward(self.db, class);
                let alias = if self.front.is_exact || stays { Alias::Same } else { Alias::Elsewhere(target) };
                strengthen(self.front.classes.entry(name).or_insert(Alias::Weak), alias);
            }
            for name in rules.of_class(path).iter().flat_map(|rule| rule.elements()).map(NamePath::head) {
                let target = steps.iter().fold(NamePath::from(name), |element, (rules, path)| {
                    rules.element_target(path, element.head()).map_or(element.clone(), |it| it.join(&element[1..]))
                });
                let alias = if self.front.is_exact || *target == [name] { Alias::Same } else { Alias::Inside(target) };
                strengthen(self.front.elements.entry(name).or_insert(Alias::Weak), alias);
            }
        }
        self.add_new_names(&steps);
    }

    /// The names that the rules bring into the class must not hide what an old model means by them.
    fn add_new_names(&mut self, steps: &[(&RuleSet, NamePath)]) {
        for (rules, path) in steps {
            for &name in rules.arrivals(&rules.forward(path)) {
                self.front.classes.entry(name).or_insert(Alias::Weak);
            }
            for rule in rules.of_class(path) {
                if let Action::Element { new, .. } = &rule.action
                    && let Some(&name) = new.names.first().filter(|_| new.names.len() == 1)
                {
                    self.front.elements.entry(name).or_insert(Alias::Weak);
                }
                // Most added modifiers are for elements that were there before, and only the old version can tell.
                if let (Action::Modifiers(lists), true) = (&rule.action, self.front.is_exact) {
                    lists
                        .new
                        .iter()
                        .for_each(|new| _ = self.front.elements.entry(new.name.head()).or_insert(Alias::Weak));
                }
            }
        }
    }
}

/// The first rule for a name decides, but any rule goes before a name that is only new.
fn strengthen(known: &mut Alias, alias: Alias) {
    if *known == Alias::Weak {
        *known = alias;
    }
}
