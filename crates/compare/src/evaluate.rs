//! Turns expressions into terms, and puts the values of constants and parameters in place of their names.
//!
//! What has no known value stays a name. So two terms can be compared even if neither is a number.

mod calls;
mod values;

use moconv_lexer::{TokenKind, significant_tokens, unquote};
use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, Node, Symbol, TextRange};
use moconv_resolve::{Class, Db, FoundVia, Resolved, Resolver, Scope, Target, base_classes};
use moconv_source::class_tree;
use rustc_hash::FxHashMap;

use crate::fold::{self, Factors};
use crate::instance::{InstanceId, Instances, Naming, Place};
use crate::numbers::{numbers, rows};
use crate::term::{Head, Term};

/// How many values can wait for each other.
const MAX_DEPTH: usize = 40;

/// Each Modelica tool brings its own version of this library. So it is not compared, and its constants have no value
/// unless [`Evaluator::reads_tool_constants`] is set.
pub(crate) const TOOL_LIBRARY: &str = "ModelicaServices";

/// Which names stay names, although they have a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Open {
    Everything,
    /// The elements of the root that a model can set.
    Settable,
    /// Those of them that the user has declared.
    UserParameters,
    Nothing,
}

pub(crate) struct Evaluator<'a, 'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) instances: Instances<'a, 'db>,
    pub(crate) open: Open,
    /// The elements of the root that no model sets, although it could.
    pub(crate) unset: Vec<Symbol>,
    /// The elements whose value a rule multiplies by a factor. An open name stands for the new value.
    pub(crate) factors: Vec<(InstanceId<'db>, f64)>,
    /// The classes that the evaluated code calls or names, each with its last identifier in the new version.
    pub(crate) classes: Vec<(Symbol, Class<'db>)>,
    /// The constants that the evaluated code reads.
    pub(crate) constants: Vec<InstanceId<'db>>,
    pub(crate) reads_tool_constants: bool,
    pub(crate) loop_variables: Vec<Symbol>,
    /// Whether a value has come from code that is not in a library.
    pub(crate) has_read_user_code: bool,
    values: FxHashMap<InstanceId<'db>, Term>,
    depth: usize,
}

impl<'a, 'db> Evaluator<'a, 'db> {
    pub(crate) fn new(db: &'db dyn Db, root: Class<'db>, naming: Option<Naming<'a, 'db>>, open: Open) -> Self {
        Self {
            db,
            instances: Instances::new(db, root, naming),
            open,
            unset: Vec::new(),
            factors: Vec::new(),
            classes: Vec::new(),
            constants: Vec::new(),
            reads_tool_constants: false,
            loop_variables: Vec::new(),
            has_read_user_code: false,
            values: FxHashMap::default(),
            depth: 0,
        }
    }

    /// Leaves other names open from now on, and forgets the values that were computed.
    pub(crate) fn set_open(&mut self, open: Open) {
        self.open = open;
        self.values.clear();
    }

    /// Gives an instance a value, until the next call of [`Self::set_open`].
    pub(crate) fn assume(&mut self, id: InstanceId<'db>, value: Term) {
        self.values.insert(id, value);
    }

    pub(crate) fn expression(&mut self, place: Place<'db>, expression: Expression<'db>) -> Term {
        let db = self.db;
        match expression {
            Expression::Name(name) => self.name(place, name),
            Expression::Number(_) | Expression::Unparsed(_) => numbers(place.text(db, expression.node())),
            Expression::String(_) => Term::String(unquote(place.text(db, expression.node())).into()),
            Expression::Boolean(literal) => Term::Boolean(literal.value()),
            Expression::Operation(operation) => {
                let factors = if self.open == Open::Everything { Factors::Ordered } else { Factors::Unordered };
                fold::operation(operation, factors, |operand| self.expression(place, operand))
            }
            Expression::If(conditional) => fold::conditional(conditional, |part| self.expression(place, part)),
            Expression::Call(call) => self.call(place, call),
            Expression::Parentheses(parentheses) => match parentheses.inner() {
                Some(inner) => self.expression(place, inner),
                None => Term::apply(Head::List, self.parts_and_tokens(place, expression.node())),
            },
            Expression::Array(array) => Term::apply(Head::Array, self.parts(place, array.node())),
            Expression::Matrix(matrix) => rows(self.parts_and_tokens(place, matrix.node())),
            Expression::End(_) => Term::apply(Head::Token(TokenKind::End), []),
            Expression::Colon(_) => Term::apply(Head::Token(TokenKind::Colon), []),
            Expression::Break(_) => Term::apply(Head::Token(TokenKind::Break), []),
        }
    }

    /// The terms for the children of a list. Its loop variables are in scope for all of them.
    pub(crate) fn parts(&mut self, place: Place<'db>, list: Node<'db>) -> Vec<Term> {
        let outer_loops = self.loop_variables.len();
        self.loop_variables.extend(list.find_all().map(ast::ForIndex::name));
        let parts = list.children().map(|child| self.part(place, child)).collect();
        self.loop_variables.truncate(outer_loops);
        parts
    }

    fn part(&mut self, place: Place<'db>, node: Node<'db>) -> Term {
        if let Some(expression) = node.cast() {
            self.expression(place, expression)
        } else if let Some(index) = node.cast::<ast::ForIndex<'db>>() {
            Term::apply(Head::Token(TokenKind::For), index.range().map(|range| self.expression(place, range)))
        } else if let Some(argument) = node.cast::<ast::Modifier<'db>>() {
            Term::apply(Head::Named(argument.head()), argument.value().map(|value| self.expression(place, value)))
        } else if let Some(ident) = node.cast::<ast::Ident<'db>>() {
            Term::Name(ident.name().into())
        } else {
            Term::apply(Head::List, self.parts(place, node))
        }
    }

    /// For a construct whose commas and semicolons have a meaning: its children, and the tokens before each.
    fn parts_and_tokens(&mut self, place: Place<'db>, node: Node<'db>) -> Vec<Term> {
        let mut terms = Vec::new();
        for (tokens, child) in self.children_with_tokens(place, node) {
            terms.extend(tokens.into_iter().map(|token| Term::apply(Head::Token(token), [])));
            terms.push(self.part(place, child));
        }
        terms
    }

    /// Each child of `node`, with the keywords and signs that stand between it and the child before.
    pub(crate) fn children_with_tokens(&self, place: Place<'db>, node: Node<'db>) -> Vec<(Vec<TokenKind>, Node<'db>)> {
        let Some(tree) = class_tree(self.db, place.definition) else { return Vec::new() };
        let source = place.definition.text(self.db).source(self.db);
        let mut end = tree.range(node.id()).start();
        let with_tokens = |child: Node<'db>| {
            let range = tree.range(child.id());
            let gap = &source[TextRange::new(end.min(range.start()), range.start())];
            end = range.end();
            (significant_tokens(gap).map(|token| token.kind).collect(), child)
        };
        node.children().map(with_tokens).collect()
    }

    pub(crate) fn resolve(&self, place: Place<'db>, name: ast::Name<'db>) -> Resolved<'db> {
        let this = self.instances[place.instance].view.unwrap_or(place.class.view());
        let resolver = Resolver::new(self.db, place.class.package(self.db));
        resolver.resolve(Scope { class: place.class, this }, &name.path(), name.is_global())
    }

    fn name(&mut self, place: Place<'db>, name: ast::Name<'db>) -> Term {
        let term = match self.loop_variables.iter().rposition(|&variable| variable == name.head()) {
            Some(depth) => Term::apply(Head::LoopVariable(depth), [Term::Name(name.path()[1..].into())]),
            None => self.denoted(place, name),
        };
        if !name.has_subscripts() {
            return term;
        }
        let subscripts: Vec<Term> = name.subscripts().flat_map(|list| self.parts(place, list.node())).collect();
        let entry = subscripts.iter().try_fold(&term, |array, subscript| {
            array.parts_of(Head::Array)?.get((subscript.as_number()? as usize).checked_sub(1)?)
        });
        entry
            .cloned()
            .unwrap_or_else(|| Term::apply(Head::Subscripted, std::iter::once(term.clone()).chain(subscripts)))
    }

    fn denoted(&mut self, place: Place<'db>, name: ast::Name<'db>) -> Term {
        // Most names are those of the class's own variables, and need no lookup.
        if name.idents().nth(1).is_none()
            && !name.is_global()
            && place.class.outline(self.db).find(name.head()).is_some()
            && let Some(own) =
                self.instances.child(place.instance, name.head()).filter(|&it| self.instances[it].owner.is_some())
        {
            let instance = self.inner_of(own);
            return self.value(instance);
        }
        let resolved = self.resolve(place, name);
        if let Some(instance) = self.locate(place, name, &resolved) {
            return self.value(instance);
        }
        let Some(member) = resolved.last().found() else { return Term::Name(name.path()) };
        match (member.target, member.owner) {
            (Target::Class(class), _) => Term::Name(self.note_class(class).into()),
            (Target::Value, Some(owner)) => Term::Literal(self.new_literal(owner, name.path().leaf())),
            _ => Term::Name(name.path()),
        }
    }

    /// The instance that a name denotes, if it denotes a component.
    pub(crate) fn locate(
        &mut self,
        place: Place<'db>,
        name: ast::Name<'db>,
        resolved: &Resolved<'db>,
    ) -> Option<InstanceId<'db>> {
        let members = &resolved.members;
        let is_component = |target: Target<'db>| matches!(target, Target::Component(..));
        resolved.last().found().filter(|last| is_component(last.target))?;
        // A constant may be named through a component and a class, as in `volume.Medium.n`.
        let first = members.iter().rposition(|member| !is_component(member.target)).map_or(0, |class| class + 1);
        let Target::Component(scope, _, head) = members[first].target else { return None };
        let owner = match (first.checked_sub(1).and_then(|before| members[before].class()), resolved.found_via) {
            (Some(class), _) => self.instances.package(class.view()),
            (None, FoundVia::Element(class)) => {
                self.enclosing_instance(place, class).unwrap_or_else(|| self.instances.package(scope.this))
            }
            (None, _) => self.instances.package(scope.this),
        };
        let mut instance = self.instances.child(owner, head)?;
        for &part in &name.path()[first + 1..] {
            instance = self.inner_of(instance);
            instance = self.instances.child(instance, part)?;
        }
        Some(self.inner_of(instance))
    }

    /// The nearest instance around `place` that has the text of `class`.
    fn enclosing_instance(&self, place: Place<'db>, class: Class<'db>) -> Option<InstanceId<'db>> {
        if class == place.class {
            return Some(place.instance);
        }
        self.instances.with_parents(place.instance).find(|&id| {
            let mut bases = self.instances[id].view.iter().flat_map(|view| &base_classes(self.db, view.class).classes);
            bases.any(|base| base.class == class)
        })
    }

    /// The `inner` that an `outer` instance stands for, if that lies inside the root. Any other instance is its own.
    fn inner_of(&mut self, id: InstanceId<'db>) -> InstanceId<'db> {
        if self.instances[id].flags & (Flags::OUTER | Flags::INNER) != Flags::OUTER {
            return id;
        }
        let name = self.instances[id].name;
        let enclosing: Vec<_> = self.instances.with_parents(id).skip(2).collect();
        let candidates: Vec<_> = enclosing.into_iter().filter_map(|it| self.instances.child(it, name)).collect();
        candidates.into_iter().find(|&it| self.instances[it].flags.contains(Flags::INNER)).unwrap_or(id)
    }

    /// Records that the code uses a class, and returns the last identifier of its new name.
    pub(crate) fn note_class(&mut self, class: Class<'db>) -> Symbol {
        let name = match self.instances.naming {
            Some(naming) => naming.versions.renames.class(&class.path(self.db)).leaf(),
            None => class.name(self.db),
        };
        if !self.classes.contains(&(name, class)) {
            self.classes.push((name, class));
        }
        name
    }

    fn new_literal(&self, enumeration: Class<'db>, literal: Symbol) -> Symbol {
        let Some(naming) = self.instances.naming else { return literal };
        let renames = &naming.versions.renames;
        let path = enumeration.path(self.db);
        renames.element(&path, literal).map_or_else(|| renames.class(&path.child(literal)).leaf(), |it| it.name.leaf())
    }
}
