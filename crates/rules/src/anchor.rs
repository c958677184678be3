//! Places for the diagnostics of a query. They hold no positions, so the query stays valid when lines move.

use std::sync::Arc;

use moconv_diagnostics::{LineIndex, Location};
use moconv_parser::TextSize;
use moconv_source::{Db, NodeSpan};
use rustc_hash::FxHashMap;

use crate::queries::{Script, rule_set};
use crate::rule::Rule;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// A part of the class that the query is about.
    Code(NodeSpan),
    /// The call that states a rule in a script.
    Rule(Script, Arc<Rule>),
}

/// Where a rule is first written in a script.
pub fn rule_location(db: &dyn Db, script: Script, rule: &Rule) -> Option<Location> {
    let call = rule_set(db, script).origin(rule)?;
    call_locations(db, script).get(&call.start()).cloned()
}

/// The location of each call, by its start. Cached so that the lines of a script are indexed once.
#[salsa::tracked(no_eq)]
fn call_locations(db: &dyn Db, script: Script) -> FxHashMap<TextSize, Location> {
    let text = script.text(db);
    let lines = LineIndex::new(text.source(db));
    let mut locations = FxHashMap::default();
    for (_, call) in rule_set(db, script).rules() {
        locations.entry(call.start()).or_insert_with(|| lines.location(text.path(db).clone(), call));
    }
    locations
}
