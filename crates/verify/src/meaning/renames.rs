//! Tells `compare` what a chain of scripts makes of each name.

use moconv_compare::{Formula, Renames, Successor};
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Action, NewModifier, RuleSet, Script, rule_set};
use moconv_source::Db;
use rustc_hash::FxHashSet;

/// The most old names that are tried for one class. Each script that merges classes multiplies their number.
const MAX_OLD_NAMES: usize = 64;

#[derive(Clone)]
pub struct RuleRenames<'db> {
    /// The rules of each script, with the names of the elements in them.
    scripts: Vec<(&'db RuleSet, &'db FxHashSet<Symbol>)>,
}

impl<'db> RuleRenames<'db> {
    /// The scripts are applied in this order.
    pub fn new(db: &'db dyn Db, scripts: &[Script]) -> Self {
        Self { scripts: scripts.iter().map(|&script| (rule_set(db, script), element_names(db, script))).collect() }
    }

    /// The old classes that become the class `new`.
    pub(crate) fn old_names(&self, new: NamePath) -> Vec<NamePath> {
        self.scripts.iter().rfold(vec![new], |names, (rules, _)| {
            names.iter().flat_map(|name| rules.backward(name)).take(MAX_OLD_NAMES).collect()
        })
    }

    /// The name that a rule has given to the element `old`, in a class that is now called `class`.
    pub(crate) fn renamed_in(&self, class: NamePath, old: Symbol) -> Option<Symbol> {
        let successor = self.old_names(class).iter().find_map(|class| self.element(class, old))?;
        successor.name.first().copied().filter(|&new| new != old)
    }

    /// Whether `convertClassIf` decides what a class becomes.
    pub(crate) fn depends_on_modifiers(&self, class: &[Symbol]) -> bool {
        self.has_rule(class, |action| matches!(action, Action::ClassIf { .. }))
    }

    fn has_rule(&self, class: &[Symbol], is_wanted: impl Fn(&Action) -> bool) -> bool {
        let mut class = NamePath::from(class);
        self.scripts.iter().any(|(rules, _)| {
            let found = rules.of_class(&class).iter().any(|rule| is_wanted(&rule.action));
            class = rules.forward(&class);
            found
        })
    }
}

impl Renames for RuleRenames<'_> {
    fn class(&self, old: &[Symbol]) -> NamePath {
        self.scripts.iter().fold(old.into(), |name, (rules, _)| rules.forward(&name))
    }

    fn element(&self, class: &[Symbol], name: Symbol) -> Option<Successor> {
        let mut class = NamePath::from(class);
        let mut successor = Successor { name: name.into(), formulas: Vec::new() };
        let mut has_rule = false;
        for (rules, _) in &self.scripts {
            let head = successor.name.head();
            if let Some(step) = element_in_script(rules, &class, head) {
                has_rule = true;
                successor.name = if step.name.is_empty() { step.name } else { step.name.join(&successor.name[1..]) };
                successor.formulas.extend(step.formulas);
            }
            class = rules.forward(&class);
        }
        has_rule.then_some(successor)
    }

    fn sets(&self, class: &[Symbol], new: Symbol) -> bool {
        let sets_it = |action: &Action| match action {
            Action::Modifiers(lists) => lists.new.iter().any(|it| it.name.head() == new),
            _ => false,
        };
        self.has_rule(class, sets_it)
    }

    fn mentions_element(&self, name: Symbol) -> bool {
        self.scripts.iter().any(|(_, names)| names.contains(&name))
    }
}

fn element_in_script(rules: &RuleSet, class: &[Symbol], name: Symbol) -> Option<Successor> {
    let renamed = rules.element_target(class, name);
    let lists = rules.of_class(class).iter().filter_map(|rule| match &rule.action {
        Action::Modifiers(lists) => Some(lists),
        _ => None,
    });
    let takers = lists.flat_map(|lists| &lists.new).filter(|new| new.placeholders.iter().any(|old| **old == [name]));
    // If several modifiers get the value, the element lives on in the one that has its name.
    let has_its_name = |new: &&NewModifier| Some(&new.name) == renamed || *new.name == [name];
    let taker = takers.clone().find(has_its_name).or_else(|| takers.clone().next().filter(|_| renamed.is_none()));
    let Some(taker) = taker.filter(|taker| !taker.template.split('=').next().unwrap_or_default().contains('(')) else {
        return renamed.map(|name| Successor { name: name.clone(), formulas: Vec::new() });
    };
    let formula = || Formula { modifier: taker.template.clone(), input: Symbol::new(&format!("'%{name}%'")) };
    Some(Successor { name: taker.name.clone(), formulas: Vec::from_iter(taker.renames.is_none().then(formula)) })
}

/// The first identifier of each old and each new element in the rules of a script.
#[salsa::tracked]
fn element_names(db: &dyn Db, script: Script) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    for (rule, _) in rule_set(db, script).rules() {
        match &rule.action {
            Action::Element { old, new } => names.extend([old.names.head(), new.names.head()]),
            Action::Modifiers(lists) => {
                names.extend(
                    lists.old.iter().map(|old| old.name.head()).chain(lists.new.iter().map(|new| new.name.head())),
                );
            }
            _ => {}
        }
    }
    names
}
