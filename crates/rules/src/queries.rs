//! The rules of a script as salsa queries.
//!
//! [`rule_set`] counts as changed after every edit of the script. The other queries answer for one name, so a query
//! that calls only those runs again only if an edit concerns the names that it asked about.

use std::sync::Arc;

use moconv_parser::{NamePath, Symbol};
use moconv_source::{Db, Text, parse};

use crate::manifest::change_calls;
use crate::rule::Rule;
use crate::script::{read_calls, read_script};
use crate::set::RuleSet;
use crate::value::ParsedText;

/// Where the rules of one step are written: in a script file, or in the `change` of a `conversion` annotation.
#[salsa::input(debug)]
pub struct Script {
    /// The script file, or the file that holds the annotation.
    #[returns(copy)]
    pub text: Text,
    /// For rules in an annotation: the name of the library, and the position from [`crate::Source::Change`].
    #[returns(copy)]
    pub change: Option<(Symbol, u32)>,
}

/// All rules of a script. It is cached so that the script is read once. The result is not compared with the previous
/// one, because it holds ranges, and nearly every edit moves some.
#[salsa::tracked(no_eq)]
pub fn rule_set(db: &dyn Db, script: Script) -> RuleSet {
    let text = script.text(db);
    let Some((library, position)) = script.change(db) else { return read_script(text.source(db)) };
    let Some(class) = parse(db, text).top_level().find(|class| class.name == library) else {
        return RuleSet::default();
    };
    read_calls(ParsedText { tree: &class.tree, text: text.source(db) }, change_calls(&class.tree, position))
}

/// [`RuleSet::of_class`]. It is cached for each name, so that its callers stay valid when other rules are edited.
#[salsa::tracked(returns(deref))]
pub fn rules_for(db: &dyn Db, script: Script, class: NamePath) -> Vec<Arc<Rule>> {
    rule_set(db, script).of_class(&class).to_vec()
}

/// [`RuleSet::forward`]. It is cached for each name, for the same reason as [`rules_for`].
#[salsa::tracked]
pub fn forward(db: &dyn Db, script: Script, old: NamePath) -> NamePath {
    rule_set(db, script).forward(&old)
}
