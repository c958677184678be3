//! Reports the names and modifiers whose element has another unit, or that now denote another element.

use moconv_compare::{ChangedUnit, Scale, Versions, inputs, number_code, outputs};
use moconv_lexer::TokenKind;
use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, NodeId, Precedence, Symbol};
use moconv_resolve::{Class, FoundVia, Member, Modification, Reference, Role, Target, Written};
use moconv_source::NodeSpan;

use super::comparison::{ComparedClass, Comparison, changed_elements, library_parts};
use super::finding::{MeaningReport, Repair, RepairEdit, RepairUse};
use super::subject::{Side, Subject};
use super::wording;

pub(super) struct Elements<'a, 'db> {
    subject: &'a Subject<'a, 'db>,
    old: Side<'db>,
    comparison: Comparison<'db>,
    versions: &'a Versions<'db>,
    /// These are reported at the end, because a value that is only passed on between two of them stays right.
    reads: Vec<UnitUse<'db>>,
    sets: Vec<UnitUse<'db>>,
}

struct UnitUse<'db> {
    class: ComparedClass<'db>,
    unit: &'db ChangedUnit,
    /// The name that reads the element, or the value that it is given.
    code: NodeId,
    place: NodeSpan,
}

impl UnitUse<'_> {
    fn changes_like(&self, other: &Self) -> bool {
        self.unit.scale == other.unit.scale && (self.unit.scale.is_some() || self.unit.new == other.unit.new)
    }
}

impl<'a, 'db> Elements<'a, 'db> {
    pub(super) fn new(
        subject: &'a Subject<'a, 'db>,
        old: Side<'db>,
        comparison: Comparison<'db>,
        versions: &'a Versions<'db>,
    ) -> Self {
        Self { subject, old, comparison, versions, reads: Vec::new(), sets: Vec::new() }
    }

    fn is_library_component(&self, member: Member<'db>) -> bool {
        let db = self.subject.db;
        matches!(member.target, Target::Component(scope, ..) if scope.class.package(db).is_library(db))
    }

    pub(super) fn reference(&mut self, reference: &Reference<'_, 'db>, report: &mut MeaningReport) {
        let (members, Written::Code(name)) = (&reference.resolved.members, reference.written) else { return };
        if reference.role == Role::Type || reference.resolved.found_via == FoundVia::LoopVariable {
            return;
        }
        for (position, &member) in members.iter().enumerate() {
            let (Target::Component(scope, ..), true) = (member.target, self.is_library_component(member)) else {
                continue;
            };
            let place = reference.written.span(position, position);
            let unit = self.check(scope.this.class, reference.path[position], place, report);
            let is_last = position + 1 == reference.path.len();
            self.reads.extend(unit.filter(|_| is_last).map(|(class, unit)| UnitUse {
                class,
                unit,
                code: name.id(),
                place,
            }));
        }
    }

    pub(super) fn modification(&mut self, modification: &Modification<'_, 'db>, report: &mut MeaningReport) {
        for entry in &modification.entries {
            let Some(owner) =
                entry.owner.filter(|_| entry.member.found().is_some_and(|it| self.is_library_component(it)))
            else {
                continue;
            };
            let Some((class, unit)) =
                self.check(owner.class, entry.ident.name(), NodeSpan::Node(entry.ident.id()), report)
            else {
                continue;
            };
            let is_start = |other: &&moconv_resolve::Entry<'db>| {
                other.path.parent() == &entry.path[..] && other.path.leaf().as_str() == "start"
            };
            let own = Some(entry).filter(|_| !unit.is_recomputed);
            for setter in own.into_iter().chain(modification.entries.iter().filter(is_start)).filter(|it| it.is_last) {
                let Some((argument, value)) = setter.argument().and_then(|it| Some((it, it.value()?))) else {
                    continue;
                };
                self.sets.push(UnitUse { class, unit, code: value.id(), place: NodeSpan::Node(argument.id()) });
            }
        }
    }

    /// Checks the numbers that the user gives to a variable of a library type, such as `Length`.
    pub(super) fn declaration(&mut self, declaration: &Modification<'_, 'db>, class: ComparedClass<'db>) {
        let holder = declaration.holder();
        let start = holder.modifiers().find(|modifier| modifier.head().as_str() == "start");
        let mut numbers = holder.value().into_iter().chain(start.and_then(ast::Modifier::value)).peekable();
        if numbers.peek().is_some()
            && let Some(unit) = &changed_elements(self.subject.db, class).own_unit
        {
            // A value that is computed from other elements is reported where those get theirs.
            for value in numbers.filter(|value| value.node().descendants::<ast::Name<'db>>().next().is_none()) {
                self.sets.push(UnitUse { class, unit, code: value.id(), place: NodeSpan::Node(value.id()) });
            }
        }
    }

    /// Checks the results and the arguments by position in a call of a library function or record.
    pub(super) fn call(
        &mut self,
        call: &Modification<'_, 'db>,
        function: ComparedClass<'db>,
        report: &mut MeaningReport,
    ) {
        let db = self.subject.db;
        let (old, new) = (function.old(db), function.new_class(db));
        self.check_results(call.holder().id(), function, report);
        let new_inputs = inputs(db, new);
        let arguments = call.holder().arguments().filter(|argument| argument.as_modifier().is_none());
        for (position, (argument, input)) in arguments.zip(inputs(db, old)).enumerate() {
            let place = NodeSpan::Node(argument.id());
            let name = self.versions.renames.element(&old.path(db), input).map_or(input, |it| it.name.head());
            if let Some(&other) = new_inputs.get(position).filter(|&&other| other != name && new_inputs.contains(&name))
            {
                report.add(wording::moved_input(&new.path(db), name, other).at(self.subject.converted(place)), None);
            } else if let Some(unit) = changed_elements(db, function).units.iter().find(|unit| unit.element == input) {
                self.sets.push(UnitUse { class: function, unit, code: argument.id(), place });
            }
        }
    }

    fn check_results(&mut self, call: NodeId, function: ComparedClass<'db>, report: &mut MeaningReport) {
        let db = self.subject.db;
        let (old, new) = (function.old(db), function.new_class(db));
        let (old_outputs, new_outputs, units) =
            (outputs(db, old), outputs(db, new), &changed_elements(db, function).units);
        if old_outputs == new_outputs && units.is_empty() {
            return;
        }
        // Only `(a, b) = f(x)` takes more than the first result.
        let equation =
            self.old.node(call).parent().filter(|parent| parent.cast::<ast::SimpleEquation<'db>>().is_some());
        let taken = equation
            .and_then(|it| it.find::<ast::Parentheses<'db>>())
            .map(|it| self.old.text(it.id()).split(',').count());
        let place = NodeSpan::Node(call);
        for (position, &output) in old_outputs.iter().enumerate().take(taken.unwrap_or(1)) {
            let name = self.versions.renames.element(&old.path(db), output).map_or(output, |it| it.name.head());
            if let Some(&other) =
                new_outputs.get(position).filter(|&&other| other != name && new_outputs.contains(&name))
            {
                report.add(wording::moved_output(&new.path(db), name, other).at(self.subject.converted(place)), None);
            } else if let Some(unit) = units.iter().find(|unit| unit.element == output) {
                self.reads.push(UnitUse { class: function, unit, code: call, place });
            }
        }
    }

    /// Reports if the element `name` of `owner` is another one now. Otherwise returns the change of its unit.
    fn check(
        &self,
        owner: Class<'db>,
        name: Symbol,
        place: NodeSpan,
        report: &mut MeaningReport,
    ) -> Option<(ComparedClass<'db>, &'db ChangedUnit)> {
        let db = self.subject.db;
        library_parts(db, self.comparison, owner).parts.iter().find_map(|&part| {
            let changes = changed_elements(db, part);
            let new = part.new_class(db);
            // If the author has given both elements the name, that was a decision.
            if let Some(shared) = changes.shared_names.iter().find(|it| it.element == name && it.name == name) {
                report.add(wording::taken_over(&new.path(db), shared).at(self.subject.converted(place)), None);
                return None;
            }
            if new.outline(db).is(Flags::EXPANDABLE) && self.is_lost_signal(part, name) {
                report.add(wording::other_signal(&new.path(db), name, None).at(self.subject.converted(place)), None);
            }
            Some((part, changes.units.iter().find(|unit| unit.element == name)?))
        })
    }

    /// An expandable connector accepts any name, so the loss of a declared signal breaks no name.
    fn is_lost_signal(&self, bus: ComparedClass<'db>, name: Symbol) -> bool {
        let (db, old, new) = (self.subject.db, self.old.resolver, self.subject.new.resolver);
        old.member(bus.old(db).view(), name).found().is_some_and(|member| !member.is_fallback)
            && self.versions.renames.element(&bus.old(db).path(db), name).is_none()
            && new.member(bus.new_class(db).view(), name).found().is_none()
    }

    pub(super) fn finish(&self, report: &mut MeaningReport) {
        let (subject, db) = (self.subject, self.subject.db);
        let is_passed_on = |set: &UnitUse<'db>, read: &UnitUse<'db>| {
            set.changes_like(read) && (set.code == read.code || self.is_only_scaled_factor(read, set.code))
        };
        for set in self.sets.iter().filter(|set| !self.reads.iter().any(|read| is_passed_on(set, read))) {
            let is_zero = self.old.text(set.code).parse() == Ok(0.0);
            if !(is_zero && set.unit.scale.is_none_or(|scale| scale.offset == 0.0)) {
                let scale = set.unit.scale.filter(|_| self.reads_in(set.code).next().is_none());
                let repair = scale.and_then(|scale| self.repair(set.code, scale));
                let diagnostic = wording::other_unit(&set.class.new_class(db).path(db), set.unit, true);
                report.add(diagnostic.at(subject.converted(set.place)), repair);
            }
        }
        for read in &self.reads {
            let partner = self.other_side(read.code);
            let follows = self.reads.iter().any(|other| Some(other.code) == partner && other.changes_like(read));
            if !follows && !self.sets.iter().any(|set| is_passed_on(set, read)) {
                let diagnostic = wording::other_unit(&read.class.new_class(db).path(db), read.unit, false);
                report.add(diagnostic.at(subject.converted(read.place)), None);
            }
        }
    }

    /// The elements with another unit that a value reads.
    fn reads_in(&self, value: NodeId) -> impl Iterator<Item = &UnitUse<'db>> {
        let range = self.old.range(value);
        self.reads.iter().filter(move |read| range.contains_range(self.old.range(read.code)))
    }

    /// Whether a value such as `0.4*base` grows just as `read` does.
    fn is_only_scaled_factor(&self, read: &UnitUse<'db>, value: NodeId) -> bool {
        let Some(product) = self.old.node(value).cast::<ast::Operation<'db>>() else { return false };
        let mut factors = product.terms().filter(|(sign, _)| sign.is_none_or(|it| it.token() == TokenKind::Star));
        product.precedence() == Precedence::Product
            && read.unit.scale.is_some_and(|scale| scale.offset == 0.0)
            && factors.any(|(_, factor)| factor.id() == read.code)
            && self.reads_in(value).count() == 1
    }

    /// The other end of a connect-equation, or the other side of an equation.
    fn other_side(&self, name: NodeId) -> Option<NodeId> {
        let parent = self.old.node(name).parent()?;
        let is_pair =
            parent.cast::<ast::Connect<'db>>().is_some() || parent.cast::<ast::SimpleEquation<'db>>().is_some();
        parent.find_all::<Expression<'db>>().map(Expression::id).find(|&other| is_pair && other != name)
    }

    fn repair(&self, value: NodeId, Scale { factor, offset }: Scale) -> Option<Repair> {
        let expression: Expression<'db> = self.old.node(value).cast()?;
        let is_tight = expression.precedence() >= Precedence::Product || expression.literal().is_some();
        let (before, mut after) = if is_tight { ("", String::new()) } else { ("(", ")".to_owned()) };
        if factor != 1.0 {
            after += &format!("*{}", number_code(factor));
        }
        if offset != 0.0 {
            // The dot makes it right for an array too.
            let dot = if expression.literal().is_some() { "" } else { "." };
            after += &format!(" {dot}{} {}", if offset < 0.0 { "-" } else { "+" }, number_code(offset.abs()));
        }
        let range = self.subject.converted(NodeSpan::Node(value));
        // A rule that has rewritten the whole modifier leaves no place for the value alone.
        self.subject.counterpart::<Expression<'db>>(value).filter(|it| self.subject.new.range(it.id()) == range)?;
        let edit = RepairEdit::Surround { range, before: before.to_owned(), after };
        Some(Repair {
            title: "convert the value to the new unit".to_owned(),
            edit,
            usage: RepairUse::Offered,
            fits_old_version: false,
        })
    }
}
