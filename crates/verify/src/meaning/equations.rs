//! Notes the places that depend on library code which has changed.
//!
//! Each place that names a changed class gets a note. A class that is reached only through other library classes gets
//! one note in each class of the user, at the first place that leads to it.

use std::sync::Arc;

use moconv_compare::{ChangedCode, overloaded_calls};
use moconv_lexer::TokenKind;
use moconv_parser::{Flags, NamePath, Node, Restriction, Symbol, ast, sym};
use moconv_resolve::{
    Class, Db, InnerModifier, Member, Modification, Reference, Role, Site, Target, Written, base_classes,
};
use moconv_source::NodeSpan;

use super::comparison::{ComparedClass, Comparison, has_operator_record, library_parts, other_constant, reached_code};
use super::finding::{Closeness, Finding, MeaningReport, UsedChange};
use super::literal_order::{is_enumeration, ordered_names};
use super::subject::{Side, Subject};
use super::wording;

pub(super) struct Equations<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    old: Side<'db>,
    comparison: Comparison<'db>,
    /// Whether the class names an operator record, so that its operators may call functions.
    pub(super) has_operator_record: bool,
    /// The classes that were asked for that, the latest last.
    asked: Vec<Class<'db>>,
    /// Whether the class calls `Integer`, or names a literal of an enumeration that has another order now.
    may_depend_on_order: bool,
}

impl<'a, 'db> Equations<'a, 'db> {
    pub(super) fn new(subject: &'a Subject<'a, 'db>, old: Side<'db>, comparison: Comparison<'db>) -> Self {
        Self {
            subject,
            old,
            comparison,
            has_operator_record: false,
            asked: vec![old.class],
            may_depend_on_order: false,
        }
    }

    pub(super) fn reference(&mut self, reference: &Reference<'_, 'db>, report: &mut MeaningReport) {
        let db = self.subject.db;
        self.may_depend_on_order |= reference.role == Role::Value && reference.path[..] == [sym::Integer];
        let Some(last) = reference.resolved.last().found() else { return };
        if self.subject.facts.list_used_classes {
            self.list_used_classes(reference, report);
        }
        if reference.role != Role::Value {
            return;
        }
        let place = reference.written.span(0, reference.path.len() - 1);
        match last.target {
            Target::Class(class) => {
                self.ask_for_operator_record(class);
                self.note_call(class, place, report);
                self.note_package(reference, place, report);
            }
            Target::Component(scope, ..) => {
                self.ask_for_operator_record(scope.class);
                let is_constant =
                    |member: &Member<'db>| member.class().is_none() && member.flags(db).contains(Flags::CONSTANT);
                let members = &reference.resolved.members;
                if scope.class.package(db).is_library(db)
                    && let Some(position) = members.iter().position(is_constant)
                    && let Some(owner) = constant_owner(db, members, position, &reference.path[position..])
                    && let Some(code) = other_constant(
                        db,
                        self.comparison,
                        owner,
                        reference.path[position..].into(),
                        is_in_divisor(reference),
                    )
                {
                    self.note(code, Closeness::Called, None, place, report);
                }
            }
            Target::Value => {
                let parts = last.owner.iter().flat_map(|&it| &library_parts(db, self.comparison, it).parts);
                self.may_depend_on_order |= parts.into_iter().any(|&part| !reached_code(db, part).is_empty());
            }
        }
    }

    /// `parts` has the modified class, if that is a library class.
    pub(super) fn modification(
        &mut self,
        modification: &Modification<'_, 'db>,
        parts: &[ComparedClass<'db>],
        report: &mut MeaningReport,
    ) {
        let is_only_outer = modification.prefixes() & (Flags::INNER | Flags::OUTER) == Flags::OUTER;
        if modification.site == Site::Call || is_only_outer {
            return;
        }
        let holder = modification.holder();
        let place = match modification.type_name {
            Some(name) => name.written.span(0, name.path.len() - 1),
            None => NodeSpan::Node(holder.first_name().map_or(holder.id(), |name| name.id())),
        };
        let db = self.subject.db;
        for &part in parts.iter().filter(|part| !is_enumeration(db, part.new_class(db))) {
            self.note_class(part, Closeness::Used, place, report);
        }
    }

    pub(super) fn finish(&mut self, report: &mut MeaningReport) {
        if self.has_operator_record {
            for (operator, function) in overloaded_calls(self.subject.db, self.old.class, self.old.syntax) {
                self.note_call(function, NodeSpan::Node(operator.id()), report);
            }
        }
        if self.may_depend_on_order {
            for (name, enumeration) in ordered_names(self.subject.db, self.old.class, self.old.syntax) {
                self.note_call(enumeration, NodeSpan::Node(name.id()), report);
            }
        }
    }

    fn ask_for_operator_record(&mut self, class: Class<'db>) {
        if !self.has_operator_record && !self.asked.iter().rev().any(|&asked| asked == class) {
            self.asked.push(class);
            self.has_operator_record = has_operator_record(self.subject.db, class);
        }
    }

    fn note_call(&self, function: Class<'db>, place: NodeSpan, report: &mut MeaningReport) {
        let found = library_parts(self.subject.db, self.comparison, function);
        for &part in found.parts.iter().filter(|_| found.is_library_class) {
            self.note_class(part, Closeness::Called, place, report);
        }
    }

    /// A function that a package inherits, as in `Water.density_pT`, calls what that package redeclares.
    fn note_package(&self, reference: &Reference<'_, 'db>, place: NodeSpan, report: &mut MeaningReport) {
        let db = self.subject.db;
        let [.., package, function] = reference.resolved.members[..] else { return };
        let Some(package) = package.class().filter(|&package| function.owner != Some(package)) else { return };
        let found = library_parts(db, self.comparison, package);
        for &part in found.parts.iter().filter(|_| found.is_library_class) {
            self.note_class(part, Closeness::Indirect, place, report);
        }
    }

    fn note_class(&self, class: ComparedClass<'db>, closeness: Closeness, place: NodeSpan, report: &mut MeaningReport) {
        let db = self.subject.db;
        for reached in reached_code(db, class) {
            let closeness = if reached.is_own { closeness } else { Closeness::Indirect };
            self.note(&reached.code, closeness, Some(class), place, report);
        }
    }

    fn note(
        &self,
        code: &Arc<ChangedCode>,
        closeness: Closeness,
        through: Option<ComparedClass<'db>>,
        place: NodeSpan,
        report: &mut MeaningReport,
    ) {
        let db = self.subject.db;
        match report.changes.iter_mut().find(|known| known.code.name == code.name) {
            Some(_) if closeness == Closeness::Indirect => return,
            Some(known) => known.closeness = known.closeness.min(closeness),
            None => report.changes.push(UsedChange { code: code.clone(), closeness }),
        }
        let through = through.map(|class| class.new_class(db).path(db)).filter(|name| *name != code.name);
        let diagnostic = wording::other_equations(code, through.as_ref()).at(self.subject.converted(place));
        // The components of one clause share its type.
        if report
            .findings
            .iter()
            .rev()
            .take_while(|it| it.diagnostic.location == diagnostic.location)
            .all(|it| it.diagnostic != diagnostic)
        {
            report.findings.push(Finding { diagnostic, repair: None });
        }
    }

    /// A package counts only if it is used as a whole, as a medium is.
    fn list_used_classes(&self, reference: &Reference<'_, 'db>, report: &mut MeaningReport) {
        let db = self.subject.db;
        let members = &reference.resolved.members;
        let classes = members.iter().enumerate().filter_map(|(position, member)| match member.target {
            Target::Class(class)
                if position + 1 == members.len() || class.outline(db).restriction != Restriction::Package =>
            {
                Some(class)
            }
            _ => None,
        });
        for class in classes.filter(|class| class.is_from_source(db) && !class.package(db).is_library(db)) {
            let path: NamePath = class.path(db);
            if !report.used_classes.contains(&path) {
                report.used_classes.push(path);
            }
        }
    }
}

/// Whether a name stands below a fraction bar, as `eps` does in `mass/max(flow, eps)`.
fn is_in_divisor(reference: &Reference<'_, '_>) -> bool {
    let Written::Code(name) = reference.written else { return false };
    let is_divisor = |node: Node<'_>| {
        let mut terms = node.parent().and_then(Node::cast).into_iter().flat_map(ast::Operation::terms);
        terms.any(|(sign, operand)| {
            operand.id() == node.id()
                && sign.is_some_and(|it| matches!(it.token(), TokenKind::Slash | TokenKind::DotSlash))
        })
    };
    let is_in_expression = |node: &Node<'_>| {
        node.cast::<ast::Expression<'_>>().is_some() || node.cast::<ast::ArgumentList<'_>>().is_some()
    };
    std::iter::successors(Some(name.node()), |node| node.parent()).take_while(is_in_expression).any(is_divisor)
}

/// The library class that gives the constant at `position` its value. There is none if the user's code does.
fn constant_owner<'db>(
    db: &'db dyn Db,
    members: &[Member<'db>],
    position: usize,
    path: &[Symbol],
) -> Option<Class<'db>> {
    let Target::Component(scope, ..) = members[position].target else { return None };
    let named = position.checked_sub(1).and_then(|before| members[before].class()).unwrap_or(scope.this.class);
    let has_constant =
        |class: Class<'db>| base_classes(db, class).classes.iter().any(|base| base.outline.find(path[0]).is_some());
    for base in base_classes(db, named).classes.iter().filter(|base| has_constant(base.class)) {
        if base.class.package(db).is_library(db) {
            return Some(base.class);
        }
        let (definition, syntax) = base.class.syntax(db)?;
        if syntax.base_modifications().any(|holder| InnerModifier::within(definition, holder, &path[..1]).is_some()) {
            return None;
        }
    }
    None
}
