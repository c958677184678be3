//! Applies `convertClassIf`: the new type of a declaration depends on one of its modifiers.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Code;
use moconv_lexer::{TokenKind, compact, unquote};
use moconv_parser::{Kind, NamePath, Node};
use moconv_resolve::{Modification, Modified, Reference, Site, Target};
use moconv_rules::{Action, Rule};
use moconv_source::NodeSpan;

use crate::decimal::Decimal;
use crate::outcome::ChangeKind;
use crate::planner::Planner;

impl<'db> Planner<'db> {
    pub(crate) fn has_conditions(&self, reference: &Reference<'_, 'db>) -> bool {
        let denoted = self.denoted(reference, reference.path.len() - 1);
        denoted.is_some_and(|it| it.rules.iter().any(|rule| matches!(rule.action, Action::ClassIf { .. })))
    }

    /// Converts a type name that has conditions. Returns the modifier that decided, which is to be removed.
    pub(crate) fn conditional_type(
        &mut self,
        modification: &Modification<'_, 'db>,
    ) -> Option<(Node<'db>, &'db Arc<Rule>)> {
        let reference =
            modification.type_name.filter(|it| modification.site != Site::Call && self.has_conditions(it))?;
        let last = reference.path.len() - 1;
        let denoted = self.denoted(reference, last)?;
        let mut matches = denoted
            .rules
            .iter()
            .filter_map(|rule| Some((rule, self.condition(modification, rule)?)))
            .collect::<Vec<_>>()
            .into_iter();
        let chosen = matches.next();
        if let Some((rule, (target, _))) = chosen
            && let Some((other, _)) = matches.find(|(_, (other, _))| *other != target)
        {
            self.conflict(reference.written.span(0, last), rule, other);
        }
        let spelling = match chosen {
            Some((_, (target, _))) => self.respell(reference, last, denoted.owner, target),
            None => self.converted_prefix(reference, last + 1),
        };
        let (clause, type_name) = (modification.clause.id(), spelling.to_string());
        match self.last_type.replace((clause, type_name.clone())).filter(|(previous, _)| *previous == clause) {
            Some((_, previous)) if previous == type_name => {}
            Some(_) => {
                let declaration = modification.holder.id();
                let rule = chosen.map(|(rule, _)| rule).or(denoted.moved().map(|(rule, _)| rule));
                self.change(
                    ChangeKind::ClassName,
                    rule,
                    NodeSpan::Node(declaration),
                    vec![Operation::Split { declaration, type_name }],
                );
            }
            None => match chosen {
                Some((rule, _)) => self.write_class(reference, last, &spelling, ChangeKind::ClassName, Some(rule)),
                None => drop(self.class_name(reference)),
            },
        }
        let Some((rule, (target, modifier))) = chosen else {
            if let Some((_, target)) = denoted.moved() {
                self.note_target(target);
            }
            self.messages(reference, self.last_moved(reference, last + 1).map_or(0, |(index, _)| index + 1));
            return None;
        };
        self.note_target(target);
        Some((modifier?, rule))
    }

    /// If the rule's condition holds: its target, and the modifier that fulfils it.
    fn condition(
        &mut self,
        modification: &Modification<'_, 'db>,
        rule: &'db Arc<Rule>,
    ) -> Option<(&'db NamePath, Option<Node<'db>>)> {
        let Action::ClassIf { element, value: wanted, target } = &rule.action else { return None };
        if wanted == "connect" {
            let port = Self::site_path(modification)?.join(element);
            return Self::connections(self.root).any(|end| end.starts_with(&port)).then_some((target, None));
        }
        let modifier = Modified::within(self.definition, modification.holder, element)?.modifier;
        let value = modifier.value()?;
        let Some(literal) = self.literal(value) else {
            let message =
                format!("the new class depends on `{element}`, whose value is not a literal; the plain rule was taken");
            let help = "check which class is the right one";
            self.report(Code::NotLiteral, NodeSpan::Node(modifier.id()), &[rule], message, help);
            return None;
        };
        let is_equal =
            match (value.kind(), NamePath::parse(wanted), Decimal::parse(&literal).zip(Decimal::parse(wanted))) {
                (Kind::Name, Some(wanted), _) => wanted.leaf() == value.path().leaf(),
                (Kind::String, _, _) => wanted.starts_with('"') && unquote(&literal) == unquote(wanted),
                (_, _, Some((literal, wanted))) => literal.compare(wanted).is_some_and(std::cmp::Ordering::is_eq),
                _ => literal == *wanted,
            };
        is_equal.then_some((target, Some(modifier)))
    }

    /// The text of a value, if it is a literal.
    fn literal(&self, value: Node<'db>) -> Option<String> {
        let is_literal = is_plain_literal(value) || self.enumeration_literal(value).is_some();
        is_literal.then(|| compact(self.source(value)))
    }

    /// The last two identifiers of a name that is an enumeration literal, or a library's constant that stands for one.
    pub(crate) fn enumeration_literal(&self, value: Node<'db>) -> Option<NamePath> {
        let path = Some(value.path()).filter(|path| value.kind() == Kind::Name && path.len() > 1)?;
        let resolved = self.resolver.resolve(self.class.scope(), &path, value.is(moconv_parser::Flags::GLOBAL));
        let is_instance =
            |steps: &[moconv_resolve::Member<'_>]| steps.iter().any(|it| matches!(it.target, Target::Component(..)));
        let (before, last) = resolved.steps.split_at(resolved.steps.len().min(path.len() - 1));
        let is_users = last.first().and_then(|it| it.owner).is_some_and(|it| !it.root(self.db).is_library(self.db));
        if is_instance(before) || (is_instance(last) && is_users) {
            return None;
        }
        let holder = before.get(path.len() - 2).and_then(|member| member.class()?.presented(self.db).as_ref());
        Some(NamePath::from(holder.map_or(path[path.len() - 2], NamePath::leaf)).child(path.leaf()))
    }

    /// The name by which the enclosing class refers to what a modification modifies.
    pub(crate) fn site_path(modification: &Modification<'_, 'db>) -> Option<NamePath> {
        match modification.site {
            Site::Component => Some(
                modification.replaces.as_ref().map_or_else(|| modification.holder.name().into(), |it| it.1.clone()),
            ),
            Site::Extends | Site::ClassExtends => Some(NamePath::default()),
            _ => None,
        }
    }
}

/// A number, with or without a sign; a string; `true` or `false`.
pub(crate) fn is_plain_literal(value: Node<'_>) -> bool {
    match value.kind() {
        Kind::Number | Kind::String | Kind::True | Kind::False => true,
        Kind::Operation(_) => {
            let kinds: Vec<Kind> = value.children().map(Node::kind).collect();
            matches!(kinds[..], [Kind::Operator(TokenKind::Minus | TokenKind::Plus), Kind::Number])
        }
        _ => false,
    }
}
