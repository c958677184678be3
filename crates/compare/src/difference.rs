//! The differences between two versions of a class that break a model, or that change what it means.
//!
//! Each function answers one question, so that a caller can leave out what a conversion rule deals with. A parameter
//! `new_name` gives the name that a member of the old version has in the new one.

use moconv_parser::{Flags, Restriction, Symbol};

use crate::declaration::Declaration;
use crate::interface::{Interface, Member, MemberKind};

/// The condition of a component that had none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition<'a> {
    /// The first identifier of each name in the condition.
    pub switches: &'a [Symbol],
    /// Whether the condition has only one name, and the default of that member is `true`.
    pub is_on_by_default: bool,
}

/// Whether models can no longer have a component of the class.
pub fn became_partial(old: &Interface, new: &Interface) -> bool {
    new.is_partial && !old.is_partial
}

/// Whether models can no longer set a parameter.
pub fn became_final(old: &Member, new: &Member) -> bool {
    old.is(Flags::PARAMETER) && !old.is(Flags::FINAL) && new.is(Flags::FINAL)
}

/// The condition of a connector that was always there. `new_class` is a class that has the connector now.
///
/// A connect-equation with a disabled connector is removed without an error, so the model changes in silence.
pub fn new_condition<'a>(old: &Declaration, new: &'a Declaration, new_class: &Interface) -> Option<Condition<'a>> {
    if !old.is_connector || old.condition.is_some() {
        return None;
    }
    let switches = new.condition.as_deref()?;
    let is_on_by_default = match switches {
        [only] => new_class.member(*only).is_some_and(|switch| switch.defaults_to(true)),
        _ => false,
    };
    Some(Condition { switches, is_on_by_default })
}

/// The public components of `old` that `new` surely does not have.
pub fn lost_components<'a>(
    old: &'a Interface,
    new: &Interface,
    new_name: impl Fn(Symbol) -> Symbol,
) -> Vec<&'a Member> {
    let components = old.members.iter().filter(|member| member.kind == MemberKind::Component);
    components.filter(|component| !new.may_have(new_name(component.name))).collect()
}

/// The new names of the inputs of a function that have another position now. They break calls by position.
pub fn moved_inputs(old: &Interface, new: &Interface, new_name: impl Fn(Symbol) -> Symbol) -> Vec<Symbol> {
    if !can_compare_inputs(old, new) {
        return Vec::new();
    }
    let mut moved = Vec::new();
    for (old_position, input) in inputs(old).enumerate() {
        let name = new_name(input.name);
        let new_position = inputs(new).position(|input| input.name == name);
        if new_position.is_some_and(|position| position != old_position) {
            moved.push(name);
        }
    }
    moved
}

/// The inputs of a function that come after all its old positions, and have no default. Old calls do not give them.
pub fn new_required_inputs(old: &Interface, new: &Interface) -> Vec<Symbol> {
    if !can_compare_inputs(old, new) {
        return Vec::new();
    }
    let added = inputs(new).skip(inputs(old).count());
    added.filter(|input| input.default.is_none()).map(|input| input.name).collect()
}

/// The members of `new` that models can set, that are `false` by default, and that none of `old_classes` had.
///
/// Where two classes are merged into one, such a member is likely to choose between their behaviours.
pub fn new_switches(old_classes: &[&Interface], new: &Interface) -> Vec<Symbol> {
    let mut switches = Vec::new();
    for member in &new.members {
        let is_switch = member.defaults_to(false) && !member.is(Flags::FINAL);
        if is_switch && old_classes.iter().all(|old| !old.may_have(member.name)) {
            switches.push(member.name);
        }
    }
    switches
}

fn can_compare_inputs(old: &Interface, new: &Interface) -> bool {
    old.restriction == Restriction::Function && old.is_complete && new.is_complete
}

fn inputs(function: &Interface) -> impl Iterator<Item = &Member> {
    function.members.iter().filter(|member| member.is(Flags::INPUT))
}

#[cfg(test)]
mod tests;
