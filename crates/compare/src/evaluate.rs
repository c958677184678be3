//! Turns expressions into terms, and puts the values of constants and parameters in place of their names.
//!
//! What has no known value stays a name. So two terms can be compared even if neither is a number.

use moconv_lexer::{TokenKind, significant_tokens, unquote};
use moconv_parser::ast::{self, Expression};
use moconv_parser::{Flags, NamePath, Node, Restriction, Symbol, TextRange};
use moconv_resolve::{Class, Db, ElementKind, FoundVia, Resolved, Resolver, Scope, Target, View, base_classes};
use moconv_source::class_tree;
use rustc_hash::FxHashMap;

use crate::fold::{self, Factors};
use crate::instance::{InstanceId, Instances, Naming, Place};
use crate::term::{Head, Term};
use crate::versions::components;

/// A value with more parts than this stays a name, unless it is a table of literals.
const MAX_SIZE: usize = 400;
/// How many values can wait for each other.
const MAX_DEPTH: usize = 40;

/// Each Modelica tool brings its own version of this library. So its constants have no value, and it is not compared.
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

    /// The value of an instance, or its name if it is open or has no value.
    pub(crate) fn value(&mut self, id: InstanceId<'db>) -> Term {
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        // A value that depends on itself finds the name.
        let name = self.name_of(id);
        self.values.insert(id, name.clone());
        if self.is_constant(id) {
            self.constants.push(id);
        }
        if self.is_open(id) {
            let Some(&(_, factor)) = self.factors.iter().find(|&&(scaled, _)| scaled == id) else { return name };
            let value = fold::scaled(1.0 / factor, name);
            self.values.insert(id, value.clone());
            return value;
        }
        let is_small = |value: &Term| value.size(MAX_SIZE) <= MAX_SIZE;
        let is_table = |value: &Term| value.size(MAX_SIZE * MAX_SIZE) <= MAX_SIZE * MAX_SIZE && value.is_constant();
        let value = self.assigned_value(id).filter(|value| is_small(value) || is_table(value)).unwrap_or(name);
        self.values.insert(id, value.clone());
        value
    }

    fn name_of(&self, id: InstanceId<'db>) -> Term {
        let instance = &self.instances[id];
        if instance.is_global { Term::Name(instance.path.clone()) } else { Term::Element(instance.path.clone()) }
    }

    /// The value that the modifiers give an instance, whether it is open or not.
    pub(crate) fn assigned_value(&mut self, id: InstanceId<'db>) -> Option<Term> {
        if self.depth >= MAX_DEPTH {
            return None;
        }
        self.depth += 1;
        let outer_loops = std::mem::take(&mut self.loop_variables);
        let value = stacker::maybe_grow(256 << 10, 4 << 20, || self.compute_value(id));
        self.loop_variables = outer_loops;
        self.depth -= 1;
        value
    }

    fn compute_value(&mut self, id: InstanceId<'db>) -> Option<Term> {
        if let Some((record, _)) = self.enclosing_binding(id) {
            let whole = self.assigned_value(record)?;
            let fields = &self.instances[id].path[self.instances[record].path.len()..];
            return Some(fields.iter().fold(whole, |record, &name| field_of(record, name)));
        }
        if let Some((layer, value)) = self.instances.binding_or_start(id) {
            self.has_read_user_code |= !layer.place.is_in_library(self.db);
            return Some(self.expression(layer.place, value));
        }
        (self.instances.restriction(id) == Restriction::Record).then(|| self.record(id))
    }

    /// The record around an instance that gets a value as a whole, if that value overrides the one of the instance.
    pub(crate) fn enclosing_binding(&mut self, id: InstanceId<'db>) -> Option<(InstanceId<'db>, Place<'db>)> {
        let depth = |instances: &Instances<'_, 'db>, place: Place<'db>| instances.with_parents(place.instance).count();
        self.instances[id].owner?;
        let own = self.instances.binding(id).map_or(usize::MAX, |(layer, _)| depth(&self.instances, layer.place));
        let enclosing: Vec<_> = self.instances.with_parents(id).skip(1).collect();
        enclosing.into_iter().rev().find_map(|record| {
            let (layer, _) = self.instances.binding(record)?;
            (depth(&self.instances, layer.place) < own).then_some((record, layer.place))
        })
    }

    /// The values of the fields of a record. Strings are left out, because they only describe the data.
    fn record(&mut self, id: InstanceId<'db>) -> Term {
        let mut fields = Vec::new();
        for element in self.instances[id].view.map(|view| components(self.db, view.class)).unwrap_or_default() {
            if let Some(field) = self.instances.child(id, element.name)
                && let Some(value) = self.assigned_value(field).filter(|value| !matches!(value, Term::String(_)))
            {
                fields.push(Term::apply(Head::Named(self.instances[field].path.leaf()), [value]));
            }
        }
        let part = |name: &str| {
            fields.iter().find_map(|field| field.parts_of(Head::Named(Symbol::new(name)))?.first().cloned())
        };
        match (self.instances[id].view.is_some_and(|view| is_complex(self.db, view.class)), part("re"), part("im")) {
            (true, Some(re), Some(im)) => fold::complex(re, im),
            _ => Term::apply(Head::Record, fields),
        }
    }

    fn is_constant(&self, id: InstanceId<'db>) -> bool {
        self.instances.with_parents(id).any(|it| self.instances[it].flags.contains(Flags::CONSTANT))
    }

    fn is_open(&mut self, id: InstanceId<'db>) -> bool {
        let db = self.db;
        let chain: Vec<_> = self.instances.with_parents(id).collect();
        let flags: Flags = chain.iter().map(|&it| self.instances[it].flags).collect();
        let owner = self.instances[id].owner.map(|owner| owner.package(db));
        if self.open == Open::Everything || owner.is_some_and(|owner| owner.name(db).as_str() == TOOL_LIBRARY) {
            return true;
        }
        if self.instances[id].is_global || flags.contains(Flags::CONSTANT) {
            return false;
        }
        let [.., member_of_root, root] = chain[..] else { return false };
        let is_unset = self.unset.contains(&self.instances[member_of_root].name);
        let is_argument = flags.contains(Flags::INPUT) && self.instances.restriction(root) == Restriction::Function;
        if flags & (Flags::OUTER | Flags::INNER) == Flags::OUTER
            || !(flags.contains(Flags::PARAMETER) || (is_argument && is_unset))
        {
            return true;
        }
        let may_be_open = match self.open {
            Open::Settable => !is_unset,
            Open::UserParameters => owner.is_some_and(|owner| !owner.is_library(db)),
            Open::Everything | Open::Nothing => false,
        };
        may_be_open
            && self.instances[member_of_root].flags.contains(Flags::PARAMETER)
            && !self.instances.is_final(member_of_root)
    }

    fn call(&mut self, place: Place<'db>, call: ast::Call<'db>) -> Term {
        let (Some(callee), Some(list)) = (call.callee(), call.argument_list()) else {
            return Term::apply(Head::List, []);
        };
        let resolved = self.resolve(place, callee);
        let mut arguments = self.parts(place, list.node());
        let Some(class) = resolved.class().found().filter(|class| class.is_from_source(self.db)) else {
            return fold::built_in(callee.path().leaf(), arguments);
        };
        let name = self.note_class(class);
        if let Some(naming) = self.instances.naming {
            for argument in &mut arguments {
                if let Term::Apply(Head::Named(input), _) = argument {
                    *input = naming.versions.new_name(class, None, *input).leaf();
                }
            }
        }
        if let Some(value) = self.result_of(place, call, class.view(), &arguments) {
            return value;
        }
        let named = arguments.iter().position(|it| matches!(it, Term::Apply(Head::Named(_), _)));
        arguments[named.unwrap_or(usize::MAX).min(list.arguments().count())..].sort_by_cached_key(Term::shape);
        Term::apply(Head::Call(name), arguments)
    }

    /// The value of a record constructor, of a wrapper for a built-in function, or of a function with one statement.
    fn result_of(
        &mut self,
        place: Place<'db>,
        call: ast::Call<'db>,
        view: View<'db>,
        arguments: &[Term],
    ) -> Option<Term> {
        let db = self.db;
        let (definition, syntax) = view.class.syntax(db)?;
        let language = syntax.external().and_then(ast::External::language);
        if language.is_some_and(|it| Place { definition, ..place }.text(db, it.node()) == "\"builtin\"") {
            return Some(fold::built_in(syntax.name(), arguments.to_vec()));
        }
        if self.open == Open::Everything || self.depth >= MAX_DEPTH / 2 || call.is(Flags::FUNCTION) {
            return None;
        }
        if let (true, [re, im @ ..]) = (is_complex(db, view.class) && call.modifiers().next().is_none(), arguments) {
            return Some(fold::complex(re.clone(), im.first().cloned().unwrap_or(Term::Number(0.0))));
        }
        let instance = self.instances.detached(view, call.holder(), place);
        let is_positional = call.arguments().any(|argument| argument.as_modifier().is_none());
        if self.instances.restriction(instance) == Restriction::Record {
            return (!is_positional).then(|| self.record(instance));
        }
        let (place, value) = self.only_statement(instance).filter(|_| arguments.iter().all(Term::is_constant))?;
        for (input, argument) in inputs(db, view.class).into_iter().zip(arguments) {
            self.values.insert(self.instances.child(instance, input)?, argument.clone());
        }
        self.depth += 1;
        let result = self.expression(place, value);
        self.depth -= 1;
        result.is_constant().then_some(result)
    }

    /// The right side of the assignment, if a function has only one.
    fn only_statement(&self, function: InstanceId<'db>) -> Option<(Place<'db>, Expression<'db>)> {
        let texts = self.instances.texts(function);
        let all = texts
            .iter()
            .flat_map(|&(place, it)| it.sections().flat_map(|it| it.equations()).map(move |it| (place, it)));
        let mut statements = all.filter(|(_, statement)| !matches!(statement, ast::Equation::Annotation(_)));
        let (Some((place, ast::Equation::Simple(only))), None) = (statements.next(), statements.next()) else {
            return None;
        };
        let mut sides = only.node().find_all::<Expression<'db>>();
        sides.next()?.as_name().filter(|output| output.is_single_ident())?;
        Some((place, sides.next()?))
    }
}

/// The inputs of a function, or the fields of a record, in the order of the arguments. Inherited ones come first.
pub fn inputs<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<Symbol> {
    match class.outline(db).restriction {
        Restriction::Record => {
            in_order(db, class, |flags| !flags.intersects(Flags::PROTECTED | Flags::FINAL | Flags::CONSTANT))
        }
        _ => in_order(db, class, |flags| flags.contains(Flags::INPUT)),
    }
}

/// The outputs of a function, in the order of its results.
pub fn outputs<'db>(db: &'db dyn Db, function: Class<'db>) -> Vec<Symbol> {
    in_order(db, function, |flags| flags.contains(Flags::OUTPUT))
}

fn in_order<'db>(db: &'db dyn Db, class: Class<'db>, is_wanted: impl Fn(Flags) -> bool) -> Vec<Symbol> {
    let elements = base_classes(db, class).classes.iter().rev().flat_map(|base| base.outline.elements.values());
    let mut names = Vec::new();
    for element in elements.filter(|it| matches!(it.kind, ElementKind::Component(_)) && is_wanted(it.flags)) {
        if !names.contains(&element.name) {
            names.push(element.name);
        }
    }
    names
}

/// Whether a class is the `Complex` of the standard library. Its operators are taken to be the usual ones.
fn is_complex<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    base_classes(db, class)
        .classes
        .iter()
        .any(|base| base.class.parent(db).is_none() && base.class.name(db).as_str() == "Complex")
}

fn field_of(record: Term, name: Symbol) -> Term {
    let field = record.parts_of(Head::Record).into_iter().flatten().find_map(|field| field.parts_of(Head::Named(name)));
    match (field, &record) {
        (Some([value]), _) => value.clone(),
        (_, Term::Element(path)) => Term::Element(path.child(name)),
        _ if let Some(part) = fold::part_of_complex(&record, name) => part,
        (_, Term::Apply(Head::Array, records)) => {
            Term::apply(Head::Array, records.iter().map(|it| field_of(it.clone(), name)))
        }
        (_, Term::Apply(Head::Record, _)) => Term::Name(name.into()),
        _ => Term::apply(Head::List, [record, Term::Name(NamePath::from(name))]),
    }
}

/// A number, or an array or a matrix of numbers.
pub(crate) fn numbers(text: &str) -> Term {
    if let Ok(number) = text.parse() {
        return Term::Number(number);
    }
    let mut outer: Vec<Vec<Term>> = Vec::new();
    let mut entries = Vec::new();
    let mut sign = 1.0;
    for token in significant_tokens(text) {
        match token.kind {
            TokenKind::Minus => sign = -1.0,
            TokenKind::Number => {
                entries
                    .push(Term::Number(std::mem::replace(&mut sign, 1.0) * text[token.range].parse().unwrap_or(0.0)));
            }
            TokenKind::LBrace => outer.push(std::mem::take(&mut entries)),
            TokenKind::RBrace => {
                let array = Term::apply(Head::Array, std::mem::replace(&mut entries, outer.pop().unwrap_or_default()));
                entries.push(array);
            }
            TokenKind::Semicolon => entries.push(Term::apply(Head::Token(TokenKind::Semicolon), [])),
            _ => {}
        }
    }
    if text.starts_with('[') { rows(entries) } else { entries.pop().unwrap_or(Term::Number(0.0)) }
}

/// A matrix as an array of rows, from its entries and the signs between them.
fn rows(parts: Vec<Term>) -> Term {
    let is_sign = |part: &Term| matches!(part, Term::Apply(Head::Token(_), operands) if operands.is_empty());
    let rows = parts.split(|part| part.parts_of(Head::Token(TokenKind::Semicolon)).is_some());
    Term::apply(Head::Array, rows.map(|row| Term::apply(Head::Array, row.iter().filter(|it| !is_sign(it)).cloned())))
}
