//! The rules of one script, indexed by the old class.

use std::sync::Arc;

use moconv_parser::{NamePath, Symbol, SyntaxError, TextRange};
use moconv_source::{Db, Text, parse};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::arguments::Reader;
use crate::manifest::change_calls;
use crate::rule::{Action, Rule};
use crate::script::{read_calls, read_script};

/// Where the rules of one step are written.
#[salsa::input(debug)]
pub struct Script {
    #[returns(copy)]
    pub text: Text,
    /// For rules inside a `conversion` annotation: the library, and the position of the `from` entry.
    #[returns(copy)]
    pub change: Option<(Symbol, u32)>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RuleSet {
    /// In the order of the text, each with its call; repetitions are included.
    listed: Vec<(Arc<Rule>, TextRange)>,
    /// The first place of each rule in `listed`.
    positions: FxHashMap<Arc<Rule>, usize>,
    by_class: FxHashMap<NamePath, Vec<Arc<Rule>>>,
    by_target: FxHashMap<NamePath, Vec<NamePath>>,
    /// For each path, the next identifiers of the old names that start with it.
    below: FxHashMap<NamePath, Vec<Symbol>>,
    /// For each new class, the last identifiers of the targets in it.
    arrivals: FxHashMap<NamePath, Vec<Symbol>>,
    /// The first identifiers of the elements that are renamed.
    renamed: FxHashSet<Symbol>,
    pub errors: Vec<SyntaxError>,
}

impl RuleSet {
    pub fn add(&mut self, rule: Rule, call: TextRange) {
        let rule = Arc::new(rule);
        self.listed.push((rule.clone(), call));
        if *self.positions.entry(rule.clone()).or_insert(self.listed.len() - 1) != self.listed.len() - 1 {
            return;
        }
        for length in (0..rule.class.len()).rev() {
            if self.by_class.contains_key(&rule.class[..=length].into()) {
                break;
            }
            self.by_class.insert(rule.class[..=length].into(), Vec::new());
            self.below.entry(rule.class[..length].into()).or_default().push(rule.class[length]);
        }
        match &rule.action {
            Action::Class(target) => {
                self.by_target.entry(target.clone()).or_default().push(rule.class.clone());
                self.arrivals.entry(target.parent().into()).or_default().push(target.leaf());
            }
            Action::Element { old, .. } => drop(self.renamed.insert(old.names.head())),
            _ => {}
        }
        self.by_class.entry(rule.class.clone()).or_default().push(rule);
    }

    /// Every rule as often as it is written, with the range of its call.
    pub fn rules(&self) -> impl Iterator<Item = (&Arc<Rule>, TextRange)> {
        self.listed.iter().map(|(rule, call)| (rule, *call))
    }

    /// Whether an element with this name is renamed in any class.
    pub fn renames(&self, element: Symbol) -> bool {
        self.renamed.contains(&element)
    }

    /// Where a rule is first written.
    pub fn origin(&self, rule: &Rule) -> Option<TextRange> {
        self.positions.get(rule).map(|&position| self.listed[position].1)
    }

    pub fn of_class(&self, class: &[Symbol]) -> &[Arc<Rule>] {
        self.by_class.get(&class.into()).map_or(&[], Vec::as_slice)
    }

    /// The members of an old class that some rule names, or names something inside of.
    pub fn below(&self, class: &[Symbol]) -> &[Symbol] {
        self.below.get(&class.into()).map_or(&[], Vec::as_slice)
    }

    /// The members that rules move into a class of the new version.
    pub fn arrivals(&self, class: &[Symbol]) -> &[Symbol] {
        self.arrivals.get(&class.into()).map_or(&[], Vec::as_slice)
    }

    /// The target of the `convertClass` rule for exactly this name.
    pub fn target(&self, class: &[Symbol]) -> Option<&NamePath> {
        self.of_class(class).iter().find_map(|rule| if let Action::Class(it) = &rule.action { Some(it) } else { None })
    }

    /// The new name of an old class: the longest match wins.
    pub fn forward(&self, old: &[Symbol]) -> NamePath {
        let moved = (1..=old.len()).rev().find_map(|length| Some(self.target(&old[..length])?.join(&old[length..])));
        moved.unwrap_or_else(|| old.into())
    }

    /// The old classes that become this one. Its own name counts if it has rules, or nothing else becomes it.
    pub fn backward(&self, new: &[Symbol]) -> Vec<NamePath> {
        let mut olds: Vec<NamePath> = Vec::new();
        for length in (1..=new.len()).rev() {
            let sources = self.by_target.get(&new[..length].into()).into_iter().flatten();
            olds.extend(sources.map(|old| old.join(&new[length..])).filter(|old| *self.forward(old) == *new));
        }
        let has_rules = self.by_class.contains_key(&new.into());
        if *self.forward(new) == *new && (olds.is_empty() || has_rules) {
            olds.retain(|old| **old != *new);
            olds.insert(0, new.into());
        }
        olds
    }

    /// The new name of an element of an old class; `None` if no `convertElement` rule is for exactly that name.
    pub fn element_target(&self, class: &[Symbol], name: Symbol) -> Option<&NamePath> {
        self.of_class(class).iter().find_map(|rule| match &rule.action {
            Action::Element { old, new } if *old.names == [name] && !new.names.is_empty() => Some(&new.names),
            _ => None,
        })
    }
}

#[salsa::tracked(no_eq)]
pub fn rule_set(db: &dyn Db, script: Script) -> RuleSet {
    let text = script.text(db);
    let Some((library, position)) = script.change(db) else { return read_script(text.source(db)) };
    let Some(class) = parse(db, text).top_level().find(|class| class.name == library) else {
        return RuleSet::default();
    };
    read_calls(&Reader { tree: &class.tree, text: text.source(db) }, change_calls(class.tree.root(), position))
}

/// Cached by name, so that editing a rule leaves valid whatever asked about other names.
#[salsa::tracked(returns(deref))]
pub fn rules_for(db: &dyn Db, script: Script, class: NamePath) -> Vec<Arc<Rule>> {
    rule_set(db, script).of_class(&class).to_vec()
}

/// [`RuleSet::forward`], cached by name like [`rules_for`].
#[salsa::tracked]
pub fn forward(db: &dyn Db, script: Script, old: NamePath) -> NamePath {
    rule_set(db, script).forward(&old)
}
