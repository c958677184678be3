//! The likely cause of a name that is not found, and what to write instead.

use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Class, Db, Lookup, Resolver, base_classes};
use moconv_rules::{Action, Rule, Script, Version, rule_set};
use moconv_shims::OldLibrary;

use crate::old_problem::Missing;

/// An older version of a library, and the way from it to the one at hand.
pub struct History {
    pub version: Option<Version>,
    pub old_library: OldLibrary,
    /// Whether this run has converted from it.
    pub is_applied: bool,
}

#[derive(Default)]
pub struct Explanation {
    pub help: Vec<String>,
    pub rule: Option<(Script, Arc<Rule>)>,
}

/// `histories` come in the order of preference. `None` if the name may be right after all.
pub fn explain<'db>(resolver: Resolver<'db>, missing: &Missing<'db>, histories: &[History]) -> Option<Explanation> {
    let db = resolver.db;
    let name = missing.written[missing.index];
    let mut causes = histories.iter().filter(|_| missing.concerns_library || missing.is_lexical);
    if let Some(found) = causes.find_map(|history| Inquiry { db, resolver, missing, history, name }.cause()) {
        return Some(found);
    }
    if missing.is_in_placeholder {
        return None;
    }
    let mut help = Vec::new();
    if missing.concerns_library && !missing.is_lexical && histories.iter().any(|history| history.is_applied) {
        help.push("the library's script has no rule for it, or it was wrong before".to_owned());
    }
    help.extend(similar(resolver, missing.owner, name).map(|similar| format!("did you mean `{similar}`?")));
    Some(Explanation { help, rule: None })
}

fn similar<'db>(resolver: Resolver<'db>, owner: Class<'db>, name: Symbol) -> Option<Symbol> {
    let wanted = name.as_str().to_lowercase();
    let distance = |other: Symbol| strsim::damerau_levenshtein(&wanted, &other.as_str().to_lowercase());
    let candidates = resolver
        .member_names(owner)
        .into_iter()
        .filter(|other| *other != name && other.as_str().len().abs_diff(wanted.len()) < 8 && wanted.len() < 200);
    candidates
        .map(|other| (distance(other), other))
        .filter(|(it, _)| *it <= wanted.len() / 3)
        .min_by_key(|(it, _)| *it)
        .map(|(_, it)| it)
}

struct Inquiry<'a, 'db> {
    db: &'db dyn Db,
    resolver: Resolver<'db>,
    missing: &'a Missing<'db>,
    history: &'a History,
    name: Symbol,
}

impl Inquiry<'_, '_> {
    fn cause(&self) -> Option<Explanation> {
        self.moved_class().or_else(|| self.changed_element())
    }

    fn finish_the_job(&self) -> Option<String> {
        let (library, version) = (self.history.old_library.library, self.history.version.as_ref()?);
        let argument = format!("{library}={version}");
        let argument = if argument.contains(' ') { format!("\"{argument}\"") } else { argument };
        (!self.history.is_applied)
            .then(|| format!("the code is written for an older version: run `moconv convert --from {argument}`"))
    }

    fn moved_class(&self) -> Option<Explanation> {
        let Missing { written, index, owner, is_lexical, .. } = self.missing;
        let old = if *is_lexical { written.clone() } else { owner.path(self.db).join(&written[*index..]) };
        let new = self.history.old_library.forward(self.db, &old);
        let is_there = new != old && self.resolver.in_libraries(&new).end != Lookup::Absent;
        let help = [format!("`{old}` is now `{new}`")].into_iter().chain(self.finish_the_job()).collect();
        is_there.then_some(Explanation { help, rule: None })
    }

    /// A rule that names the element in the owner, or in a class that the owner extends.
    fn changed_element(&self) -> Option<Explanation> {
        let scripts = &self.history.old_library.scripts;
        let bases = &base_classes(self.db, self.missing.owner).classes;
        bases.iter().filter(|layer| self.history.old_library.top_level_names.contains(&layer.top)).find_map(|layer| {
            let mut names = vec![layer.class.path(self.db)];
            scripts.iter().rev().find_map(|&script| {
                let rules = rule_set(self.db, script);
                names = names.iter().flat_map(|name| rules.backward(name)).take(64).collect();
                let speaks = |rule: &&Arc<Rule>| rule.elements().iter().any(|element| ***element == [self.name]);
                let candidates = names.iter().flat_map(|name| rules.of_class(name)).filter(speaks);
                let rule = candidates.min_by_key(|rule| !matches!(rule.action, Action::Element { .. }))?;
                Some(Explanation { help: self.describe(rule, layer.is_boundary), rule: Some((script, rule.clone())) })
            })
        })
    }

    fn describe(&self, rule: &Rule, is_own_rule: bool) -> Vec<String> {
        let (name, class): (Symbol, &NamePath) = (self.name, &rule.class);
        let fate = match &rule.action {
            Action::Element { new, .. } if !new.names.is_empty() => format!("`{name}` is now called `{new}`"),
            Action::Modifiers(lists) if !lists.new.is_empty() => {
                let new: Vec<String> = lists.new.iter().map(|new| format!("`{}`", new.name)).collect();
                format!(
                    "the rule replaces modifiers of `{name}` by {}, and does not cover other uses",
                    new.join(" and ")
                )
            }
            Action::ClassIf { value, .. } => {
                format!("`{name}` is gone, and no rule covers it here; this one is for the value {value} in `{class}`")
            }
            Action::Message { text, .. } => format!("the library says: {text}"),
            Action::Unsupported { .. } => "its rule has a form that cannot be applied".to_owned(),
            _ => format!("`{name}` was removed by this rule"),
        };
        let reach = match is_own_rule {
            true => self.finish_the_job().filter(|_| {
                self.missing.is_modifier || matches!(&rule.action, Action::Element { new, .. } if !new.names.is_empty())
            }),
            false => {
                Some(format!("the script has a rule only for the base class `{class}`, so this place is left to you"))
            }
        };
        [fate].into_iter().chain(reach).collect()
    }
}
