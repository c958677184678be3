//! Finds the ties that values make. A record, an enumeration or a function can stand where one of another class is
//! expected, as long as their members have the same names ("Type Compatible Expressions").

use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, Node, Precedence, Restriction, Symbol, Tree};
use moconv_resolve::{Class, Member, Modification, Resolver, Site, Target, View, base_classes};
use moconv_source::FileId;

use super::buses::note_connection;
use super::collector::{Collector, Place, Reason, is_scalar};
use super::replaceable::Alternatives;

pub(super) struct Values<'a, 'r, 'db> {
    pub(super) collector: &'a mut Collector<'db>,
    pub(super) alternatives: &'a mut Alternatives<'r, 'db>,
    pub(super) class: Class<'db>,
    pub(super) file: FileId,
    pub(super) tree: &'a Tree,
}

impl<'db> Values<'_, '_, 'db> {
    /// Goes through the connections, the equations, the assignments and the comparisons of the class.
    pub(super) fn search_equations(&mut self, syntax: ast::Class<'db>) {
        for node in syntax.node().subtree() {
            if let Some(connect) = node.cast::<ast::Connect<'db>>() {
                let place = self.place(node);
                note_connection(self.collector, self.alternatives, self.class, connect, place);
            } else if node.cast::<ast::SimpleEquation<'db>>().is_some() {
                let mut sides = node.find_all::<Expression<'db>>();
                if let (Some(left), Some(right)) = (sides.next(), sides.next()) {
                    self.equation(left, right);
                }
            } else if let Some(operation) = node.cast::<ast::Operation<'db>>().filter(is_comparison) {
                let mut sides = operation.operands();
                if let (Some(left), Some(right)) = (sides.next(), sides.next()) {
                    self.equation(left, right);
                }
            }
        }
    }

    /// Goes through the values that a declaration, its modifiers or a call give to elements.
    pub(super) fn search_modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in modification.entries.iter().filter(|entry| entry.is_last) {
            if let (Some(member), Some(value)) = (entry.member.found(), entry.argument().and_then(ast::Argument::value))
            {
                self.give(member, entry.ident.name(), value);
            }
        }
        let holder = modification.holder();
        match (modification.site, modification.view) {
            (Site::Component, _) => {
                let name = holder.node().name();
                let member = self.resolver().member(self.class.view(), name).found();
                if let (Some(member), Some(value), None) = (member, holder.value(), &modification.replaces) {
                    self.give(member, name, value);
                }
            }
            (Site::Call, Some(callee)) => {
                let values = holder.arguments().filter_map(|argument| argument.node().cast::<Expression<'db>>());
                for (value, (input, name)) in values.zip(self.parameters(callee, Flags::INPUT)) {
                    self.give(input, name, value);
                }
            }
            _ => {}
        }
    }

    fn equation(&mut self, left: Expression<'db>, right: Expression<'db>) {
        // In `(a, b) = f(x)`, each name gets one output. The tree does not show an output that is left out.
        if let (Expression::Parentheses(tuple), Expression::Call(call)) = (left, right)
            && let Some(callee) = call.callee().and_then(|name| self.named(name)?.class())
        {
            for (output, name) in self.parameters(callee.view(), Flags::OUTPUT) {
                tuple.node().find_all().for_each(|target| self.give(output, name, target));
            }
            return;
        }
        let expected = self.types_of(left);
        self.require(expected, right);
    }

    fn give(&mut self, element: Member<'db>, name: Symbol, value: Expression<'db>) {
        if !matches!(value, Expression::Number(_) | Expression::Boolean(_) | Expression::String(_))
            && self.has_members(element)
        {
            let expected = self.alternatives.of_name(element, &[name]);
            self.require(expected, value);
        }
    }

    fn require(&mut self, expected: Vec<View<'db>>, value: Expression<'db>) {
        if expected.is_empty() {
            return;
        }
        let place = self.place(value.node());
        for given in self.types_of(value) {
            for &expected in &expected {
                self.collector.require_match(expected, given, &Reason::Assignment, place);
            }
        }
    }

    /// The classes with members that an expression, or the elements of an array, can have.
    fn types_of(&mut self, expression: Expression<'db>) -> Vec<View<'db>> {
        let resolver = self.resolver();
        let parts: Vec<Expression<'db>> = match expression {
            Expression::Name(name) => return self.types_of_name(name),
            Expression::Call(call) => match call.callee().and_then(|name| Some((name, self.named(name)?.class()?))) {
                Some((name, _)) if call.is(Flags::FUNCTION) => return self.types_of_name(name),
                Some((name, _)) => {
                    let callees = self.types_of_name(name).into_iter();
                    return callees.filter_map(|callee| resolver.result_of(callee.class)).collect();
                }
                // A built-in function such as `fill` or `pre` passes on the type of an argument.
                None => call.arguments().filter_map(|argument| argument.node().cast()).collect(),
            },
            Expression::If(choice) => choice.branches().map(|(_, value)| value).collect(),
            Expression::Array(_) | Expression::Matrix(_) => expression.node().find_all().collect(),
            Expression::Parentheses(parentheses) => Vec::from_iter(parentheses.inner()),
            _ => Vec::new(),
        };
        parts.into_iter().flat_map(|part| self.types_of(part)).collect()
    }

    fn types_of_name(&mut self, name: ast::Name<'db>) -> Vec<View<'db>> {
        let path = name.path();
        let resolved = self.resolver().resolve(self.class.scope(), &path, name.is_global());
        match (resolved.members.first(), resolved.last().found()) {
            // An enumeration literal has the type that declares it.
            (_, Some(Member { target: Target::Value, owner, .. })) => Vec::from_iter(owner.map(Class::view)),
            (_, Some(last)) if !self.has_members(last) => Vec::new(),
            (Some(&first), _) => self.alternatives.of_name(first, &path),
            (None, _) => Vec::new(),
        }
    }

    /// The inputs or the outputs of a function in their order. All components of a record count as its inputs.
    fn parameters(&self, callee: View<'db>, direction: Flags) -> Vec<(Member<'db>, Symbol)> {
        let resolver = self.resolver();
        let bases = &base_classes(resolver.db, callee.class).classes;
        let is_record = bases[0].outline.restriction == Restriction::Record;
        let elements = bases.iter().rev().flat_map(|base| base.outline.elements.values());
        let wanted =
            elements.filter(|it| if is_record { direction == Flags::INPUT } else { it.flags.contains(direction) });
        wanted.filter_map(|it| Some((resolver.member(callee, it.name).found()?, it.name))).collect()
    }

    fn has_members(&self, member: Member<'db>) -> bool {
        self.resolver().view_of(member).found().is_some_and(|view| !is_scalar(self.collector.db, view.class))
    }

    fn named(&self, name: ast::Name<'db>) -> Option<Member<'db>> {
        self.resolver().resolve(self.class.scope(), &name.path(), name.is_global()).last().found()
    }

    fn resolver(&self) -> Resolver<'db> {
        self.collector.resolver(self.class)
    }

    fn place(&self, node: Node<'db>) -> Place {
        Place { file: self.file, range: self.tree.range(node.id()) }
    }
}

fn is_comparison(operation: &ast::Operation<'_>) -> bool {
    operation.precedence() == Precedence::Relation
}
