//! Finds what is wrong with a script or a `conversion` annotation. The old version of the library is not needed.
//!
//! The diagnostics have ranges in the text of the script or the annotation.

mod annotation;
mod modifiers;
mod problem;
mod script;
mod targets;
#[cfg(test)]
mod tests;
mod wording;

use moconv_diagnostics::Diagnostic;
use moconv_parser::TextRange;
use moconv_resolve::Resolver;
use moconv_rules::{Manifest, RuleSet};

use self::wording::describe;

/// `text` is the text of a script file. Rules in an annotation have none.
pub fn lint_script(rules: &RuleSet, text: Option<&str>) -> Vec<Diagnostic<TextRange>> {
    script::check_script(rules, text).into_iter().map(describe).collect()
}

pub fn lint_annotation(manifest: &Manifest) -> Vec<Diagnostic<TextRange>> {
    annotation::check_annotation(manifest).into_iter().map(describe).collect()
}

/// Finds the rules that convert to something that the library does not have. `later` are the scripts from the end
/// of this one to the version that `resolver` looks names up in.
pub fn lint_targets(
    resolver: Resolver<'_>,
    manifest: &Manifest,
    rules: &RuleSet,
    later: &[&RuleSet],
) -> Vec<Diagnostic<TextRange>> {
    targets::check_targets(resolver, manifest, rules, later).into_iter().map(describe).collect()
}
