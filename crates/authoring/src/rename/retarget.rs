//! Updates the new names in an existing rule, so that the rule leads to the same thing after a rename.

use moconv_lexer::significant_tokens;
use moconv_parser::{NamePath, Symbol};
use moconv_rules::{Action, NewModifier, Rule, RuleSet};

use super::change::{ElementRename, NameChange, Rename};

/// For the full name of a class or a component before the rename, the full name of the class or of its type.
pub(super) type TypeOf<'a> = dyn Fn(&NamePath) -> Option<NamePath> + 'a;

/// `rule` is one of `rules`.
pub(super) fn retarget(rule: &Rule, rules: &RuleSet, rename: &Rename, type_of: &TypeOf<'_>) -> Rule {
    let mut rule = rule.clone();
    match rename {
        Rename::Class(change) => follow_class(&mut rule.action, change),
        Rename::Element(element) => follow_element(&mut rule.action, &rules.forward(&rule.class), element, type_of),
    }
    rule
}

fn follow_class(action: &mut Action, change: &NameChange) {
    match action {
        Action::Class(target) | Action::ClassIf { target, .. } => {
            if let Some(rest) = target.strip_prefix(&*change.old) {
                *target = change.new.join(rest);
            }
        }
        Action::Modifiers(lists) => {
            for modifier in &mut lists.new {
                modifier.template = replace_full_name(&modifier.template, change);
            }
        }
        _ => {}
    }
}

/// Replaces the old name wherever a dotted name in `code` starts with it.
fn replace_full_name(code: &str, change: &NameChange) -> String {
    let old = change.old.to_string();
    let is_in_identifier = |c: char| c.is_alphanumeric() || c == '_';
    let mut result = String::new();
    let mut copied_until = 0;
    for (start, _) in code.match_indices(&old) {
        let end = start + old.len();
        let is_part_of_other_name =
            code[..start].ends_with(|c| is_in_identifier(c) || c == '.') || code[end..].starts_with(is_in_identifier);
        if !is_part_of_other_name {
            result += &code[copied_until..start];
            result += &change.new.to_string();
            copied_until = end;
        }
    }
    result + &code[copied_until..]
}

/// `class` is the class that the rule of `action` converts to.
fn follow_element(action: &mut Action, class: &NamePath, element: &ElementRename, type_of: &TypeOf<'_>) {
    let position_in = |name: &NamePath| position_of(element, name, |prefix| type_of(&class.join(prefix)));
    match action {
        Action::Class(target) => {
            if let Some(position) = position_of(element, target, |prefix| Some(prefix.into())) {
                *target = replace_at(target, position, element.new);
            }
        }
        Action::Element { new, .. } => {
            if let Some(position) = position_in(&new.names) {
                new.names = replace_at(&new.names, position, element.new);
            }
        }
        Action::Modifiers(lists) => {
            for modifier in &mut lists.new {
                if let Some(position) = position_in(&modifier.name) {
                    replace_in_template(modifier, position, element.new);
                }
            }
        }
        _ => {}
    }
}

/// Which identifier of a dotted name is the renamed element. `class_of` gives the class that a prefix leads to.
fn position_of(
    element: &ElementRename,
    name: &NamePath,
    class_of: impl Fn(&[Symbol]) -> Option<NamePath>,
) -> Option<usize> {
    let has_element = |prefix: &[Symbol]| class_of(prefix).is_some_and(|class| element.classes.contains(&class));
    (0..name.len()).find(|&position| name[position] == element.old && has_element(&name[..position]))
}

fn replace_at(name: &NamePath, position: usize, new: Symbol) -> NamePath {
    NamePath::from(&name[..position]).child(new).join(&name[position + 1..])
}

fn replace_in_template(modifier: &mut NewModifier, position: usize, new: Symbol) {
    let identifier = significant_tokens(&modifier.template).filter(|token| token.kind.is_name()).nth(position);
    if let Some(identifier) = identifier {
        modifier.template.replace_range(std::ops::Range::<usize>::from(identifier.range), new.as_str());
    }
}
