//! Checks that the rules convert each member of an old class to a member of its successor.

use moconv_compare::{Member, MemberKind, lost_components};
use moconv_parser::{Flags, NamePath, Symbol};
use moconv_rules::{Action, Rule};

use super::context::{ClassPair, Context};
use super::problem::{ElementLoss, Problem, ProblemKind, Suggestion};
use super::suggest;
use super::values::{check_dropped_value, check_kept_value};
use crate::inferred_rule::{element_rule, moved_constant_rule};
use crate::matching::{ElementMatch, match_elements};

pub(super) fn check_members<'a>(context: Context<'a>, pair: ClassPair<'a>, problems: &mut Vec<Problem<'a>>) {
    let old = &pair.old.interface;
    let matches = match_elements(context.matching, old, &pair.new.interface);
    let match_of = |member: &Member| matches.iter().find(|element| element.member.name == member.name);
    // The classes that `old` declares are checked as classes. A protected component counts only if it was renamed.
    let public = old.members.iter().filter(|member| member.kind != MemberKind::Class || !old.declares(member));
    let protected = old.protected_components.iter().filter(|member| match_of(member).is_some());
    for member in public.chain(protected) {
        let found = match_of(member).map_or(&ElementMatch::Removed, |element| &element.found);
        let checks = [
            check_dropped_value(context, pair, member, found),
            check_kept_value(context, pair, member),
            MemberCheck::new(context, pair, member).check_name(found),
        ];
        problems.extend(checks.into_iter().flatten());
    }
}

/// One member of the old class, with the rules that change its name.
struct MemberCheck<'a> {
    context: Context<'a>,
    pair: ClassPair<'a>,
    member: &'a Member,
    /// The `convertElement` rule for the member as a whole.
    renaming: Option<&'a Rule>,
    /// The `convertClass` rule for its full name, which a constant or an enumeration literal may have.
    moving: Option<&'a Rule>,
    new_name: Symbol,
}

impl<'a> MemberCheck<'a> {
    fn new(context: Context<'a>, pair: ClassPair<'a>, member: &'a Member) -> Self {
        let class = pair.old.path();
        let is_renaming = |rule: &&Rule| matches!(&rule.action, Action::Element { old, .. } if old.names.len() == 1);
        let renaming = context.rules_about(class, member.name).find(is_renaming);
        let moving = full_names(pair, member).iter().find_map(|name| context.class_rule(name));
        Self { context, pair, member, renaming, moving, new_name: context.new_element_name(class, member.name) }
    }

    /// `found` is what the member seems to have become.
    fn check_name(&self, found: &ElementMatch) -> Option<Problem<'a>> {
        if self.has_target() {
            return if self.has_other_rule() { None } else { self.check_connector_type() };
        }
        let is_lost = if self.moving.is_some() {
            true
        } else if self.renaming.is_some() {
            // A `convertElement` rule that gives no new name removes the element on purpose.
            self.new_name != self.member.name
        } else {
            !self.has_other_rule() && !self.belongs_to_other_library()
        };
        if is_lost { Some(self.lost_element(found)) } else { None }
    }

    /// Whether the new version may have what the rules convert the member to.
    fn has_target(&self) -> bool {
        if let Some(rule) = self.moving {
            return self.context.new.may_have(&self.context.rules.forward(&rule.class));
        }
        let successor = &self.pair.new.interface;
        successor.may_have(self.new_name)
            || (self.member.is(Flags::PROTECTED) && successor.has_protected(self.new_name))
    }

    /// Whether a rule other than a rename deals with the member.
    fn has_other_rule(&self) -> bool {
        // Models read a variable in equations, and `convertModifiers` does not reach those.
        let is_variable = self.member.kind == MemberKind::Component
            && !self.member.is(Flags::PARAMETER | Flags::CONSTANT | Flags::INPUT);
        let deals_with_it =
            |rule: &Rule| Some(rule) != self.renaming && !(is_variable && matches!(rule.action, Action::Modifiers(_)));
        self.context.rules_about(self.pair.old.path(), self.member.name).any(deals_with_it)
            || full_names(self.pair, self.member).iter().any(|name| self.context.is_reported(name))
    }

    /// Whether the member comes from a base class in another library, which the successor still extends. The script
    /// of that library must then deal with it.
    fn belongs_to_other_library(&self) -> bool {
        let owner = &self.member.owner;
        !self.context.old.has_library(owner.head())
            && self.pair.new.interface.members.iter().any(|member| member.owner.leaf() == owner.leaf())
    }

    fn lost_element(&self, found: &ElementMatch) -> Problem<'a> {
        let cause = self.moving.or(self.renaming);
        let is_protected = self.pair.new.interface.has_protected(self.new_name);
        let name_in_base = self.new_name_in_base_class();
        let loss = match cause {
            Some(_) if is_protected => ElementLoss::ProtectedTarget(self.new_name),
            Some(_) => ElementLoss::MissingTarget,
            None if is_protected => ElementLoss::Protected,
            None if name_in_base.is_some() => ElementLoss::RuleOnlyForBase,
            None => ElementLoss::NoRule,
        };
        let suggestion = if is_protected {
            suggest::message(self.pair.old, Some(self.member.name), "It is protected now.")
        } else if let Some(name) = name_in_base {
            self.suggest_rule(&ElementMatch::Renamed(name))
        } else {
            self.suggest_rule(found)
        };
        let is_meant_for_models = self.context.old.is_meant_for_models(self.member);
        let kind = ProblemKind::LostElement { element: self.member.name, loss, is_meant_for_models };
        Problem::of_member(self.pair.old, self.member, kind, suggestion).caused_by(cause)
    }

    /// The name that a rule for the declaring class gives the member, if the successor has a member of that name.
    fn new_name_in_base_class(&self) -> Option<Symbol> {
        let name = self.context.rules.element_target(&self.member.owner, self.member.name)?.head();
        Some(self.pair.new.interface.member(name)?.name)
    }

    fn suggest_rule(&self, found: &ElementMatch) -> Suggestion {
        let ClassPair { old, new } = self.pair;
        if *found == ElementMatch::Removed {
            if let Some(rule) = moved_constant_rule(self.context.matching, old, self.member) {
                return rule.into();
            }
            if self.member.is(Flags::PARAMETER) {
                return suggest::remove_modifier(old, self.member.name);
            }
        }
        element_rule(&old.interface, &new.interface, self.member, found).into()
    }

    /// A connector that has another type now must still have the components that models name, as in `port.T`.
    fn check_connector_type(&self) -> Option<Problem<'a>> {
        let context = self.context;
        let before = context.old.declaration(self.member)?;
        let after = context.new.declaration(self.pair.new.interface.member(self.new_name)?)?;
        if !before.is_connector || context.rules.forward(&before.type_name) == after.type_name {
            return None;
        }
        let old_type = &context.old.class(&before.type_name)?.interface;
        let new_type = &context.new.class(&after.type_name)?.interface;
        let lost_parts = lost_components(old_type, new_type, |part| context.new_element_name(&old_type.path, part));
        let element = self.member.name;
        let kind =
            ProblemKind::LostConnectorPart { element, new_type: new_type.path.clone(), part: lost_parts.first()?.name };
        let suggestion = suggest::message(self.pair.old, Some(element), "It has another type now.");
        Some(Problem::of_member(self.pair.old, self.member, kind, suggestion))
    }
}

/// The full name of a member through the old class, and through the class that declares it.
fn full_names(pair: ClassPair<'_>, member: &Member) -> [NamePath; 2] {
    [pair.old.path().child(member.name), member.declared_path()]
}
