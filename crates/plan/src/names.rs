//! Converts one dotted name: first the class that it goes through, then the elements after that.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Code;
use moconv_parser::{Kind, NamePath, Symbol, parse_value};
use moconv_resolve::{MentionKind, Reference, Role, Route, Written};
use moconv_rules::{Action, Rule};
use moconv_source::{Edit, apply_edits_unchecked};

use crate::outcome::ChangeKind;
use crate::planner::Planner;
use crate::spelling::Spelling;

pub(crate) const BY_HAND: &str = "convert this place by hand";

impl<'db> Planner<'db> {
    pub(crate) fn name(&mut self, reference: &Reference<'_, 'db>) {
        let steps = &reference.resolved.steps;
        let is_untouched = steps.iter().all(|step| step.aliased_by.is_none()) && !reference.resolved.is_shadowed;
        let starts_in_library =
            || steps[0].owner.is_none() && self.old_library.top_level_names.contains(&reference.path[0]);
        if steps.is_empty() || (is_untouched && !starts_in_library()) {
            return;
        }
        // The type of a declaration may depend on its modifiers.
        if reference.role == Role::Type && self.has_conditions(reference) {
            return;
        }
        let converted = self.class_name(reference);
        self.element_names(reference, converted);
        self.messages(reference, converted);
    }

    /// Applies `convertClass`. Returns how many identifiers that has dealt with.
    pub(crate) fn class_name(&mut self, reference: &Reference<'_, 'db>) -> usize {
        let moved = self.last_moved(reference, reference.path.len());
        let Some((index, denoted, (rule, target))) = moved.and_then(|(at, it)| Some((at, it, it.moved()?))) else {
            self.qualify_if_captured(reference);
            return 0;
        };
        self.check_conflict(reference.written.span(0, index), rule, denoted.rules.iter());
        // No link leads to a predefined type; this one is reported as dead.
        if reference.role == Role::Mention && self.is_predefined(target) {
            return index + 1;
        }
        let mut spelling = self.respell(reference, index, denoted.owner, target);
        if reference.resolved.is_shadowed && spelling.path[0] == reference.path[0] {
            spelling = self.in_full(reference, target);
        }
        let kind = if reference.role == Role::Mention { ChangeKind::Link } else { ChangeKind::ClassName };
        self.write_class(reference, index, &spelling, kind, Some(rule));
        if reference.role != Role::Mention {
            self.note_target(target);
        }
        index + 1
    }

    /// An expression of the script, with the new name for each of the library's.
    pub(crate) fn in_new_names(&self, code: &str) -> String {
        let tree = parse_value(code).tree;
        let names = tree.root().subtree().filter(|it| it.kind() == Kind::Name && it.child(Kind::Subscripts).is_none());
        let moved = names.filter(|it| *self.forward(&it.path()) != it.path());
        apply_edits_unchecked(
            code,
            &Vec::from_iter(moved.map(|it| Edit::new(tree.range(it.id()), self.forward(&it.path()).to_string()))),
        )
    }

    pub(crate) fn note_target(&mut self, target: &NamePath) {
        let head = target.head();
        if head != self.old_library.library && !self.plan.gained.contains(&head) && !self.is_predefined(target) {
            self.plan.gained.push(head);
        }
    }

    /// Replaces the identifiers up to `last`, leaving alone those at either end that stay.
    pub(crate) fn write_class(
        &mut self,
        reference: &Reference<'_, 'db>,
        last: usize,
        spelling: &Spelling,
        kind: ChangeKind,
        rule: Option<&Arc<Rule>>,
    ) {
        let (old, new, whole) = (&reference.path[..=last], &spelling.path[..], reference.written.span(0, last));
        if old == new && !spelling.gains_dot {
            return;
        }
        // One identifier on each side is always replaced, so that no dot has to be added or removed.
        let spare = old.len().min(new.len()) - 1;
        let head =
            old.iter().zip(new).take(if spelling.gains_dot { 0 } else { spare }).take_while(|(a, b)| a == b).count();
        let tail = old.iter().rev().zip(new.iter().rev()).take(spare - head).take_while(|(a, b)| a == b).count();
        if (head..last - tail).any(|index| reference.written.ident(index).is_some_and(|it| it.subscripts().is_some())) {
            let message = format!("`{}` becomes `{spelling}`, which has no place for its subscripts", reference.path);
            return self.report(Code::NotConverted, whole, rule.as_slice(), message, BY_HAND);
        }
        let text = Spelling { path: new[head..new.len() - tail].into(), gains_dot: spelling.gains_dot }.to_string();
        let subject = reference.written.span(0, reference.path.len() - 1);
        self.change(kind, rule, subject, vec![Operation::Rename(reference.written.span(head, last - tail), text)]);
    }

    /// A renamed element of a base class may come to hide what the name meant.
    fn qualify_if_captured(&mut self, reference: &Reference<'_, 'db>) {
        let (resolved, name) = (&reference.resolved, reference.path[0]);
        let is_macro = matches!(reference.written, Written::Text(it) if it.kind != MentionKind::Link);
        if !resolved.is_shadowed || is_macro {
            return;
        }
        self.write_class(reference, 0, &self.qualified(resolved.route, name), ChangeKind::Qualified, None);
    }

    /// The full name of what a first identifier reaches by a route.
    pub(crate) fn qualified(&self, route: Route<'db>, name: Symbol) -> Spelling {
        let target = match route {
            Route::Import(class, number) => self.forward(self.resolver.imported(class, number)).clone(),
            Route::Wildcard(class, number) => self.forward(self.resolver.imported(class, number)).child(name),
            Route::Element(class) => class.path(self.db).child(name),
            _ => name.into(),
        };
        Spelling { gains_dot: target.len() == 1 || !self.reaches_top_level(target[0]), path: target }
    }

    /// Reports `convertMessage` for a class, unless the rule for it or for something inside it has converted it.
    pub(crate) fn messages(&mut self, reference: &Reference<'_, 'db>, converted: usize) {
        if reference.role == Role::Mention {
            return;
        }
        for index in (converted..reference.resolved.steps.len()).rev() {
            let Some(denoted) = self.denoted(reference, index) else { continue };
            if denoted.moved().is_some() {
                return;
            }
            let span = reference.written.span(0, reference.path.len() - 1);
            let whole_class = denoted.rules.iter().filter(|rule| rule.elements().is_empty());
            if whole_class.filter(|rule| self.report_message(rule, span)).count() > 0 {
                return;
            }
        }
    }

    /// Reports a rule that converts nothing. Returns whether it is one.
    pub(crate) fn report_message(&mut self, rule: &Arc<Rule>, span: moconv_source::NodeSpan) -> bool {
        match &rule.action {
            Action::Message { text, element } => {
                let subject = element.as_ref().map_or_else(|| rule.class.clone(), |element| rule.class.join(element));
                self.report(
                    Code::LibraryMessage,
                    span,
                    &[rule],
                    format!("`{subject}` cannot be converted: {text}"),
                    BY_HAND,
                );
            }
            Action::Unsupported { .. } => {
                let message = format!("the rule for `{}` has a form that is not part of the specification", rule.class);
                self.report(Code::UnsupportedRule, span, &[rule], message, BY_HAND);
            }
            _ => return false,
        }
        true
    }
}
