//! The instances inside one class, each with the modifiers that apply to it ("Merging of Modifications").
//!
//! ```modelica
//! model Rig
//!   Lib.Pump pump(motor(speed = 2));
//! end Rig;
//! ```
//!
//! The root is `Rig`. Its child `pump` has the child `motor`, and that has the child `speed`, whose *value* is the
//! outermost one that any modifier gives it. An attribute such as `start` is a child too. Instances are made when they
//! are first asked for, so a question about one parameter does not flatten a model.

use std::rc::Rc;

use la_arena::{Arena, Idx};
use moconv_parser::ast::{self, Argument, ArgumentHolder};
use moconv_parser::{Flags, NamePath, Node, Restriction, Symbol};
use moconv_resolve::{Class, Db, Resolver, Target, View, base_classes};
use moconv_source::{ClassDef, class_tree};
use rustc_hash::FxHashMap;

use crate::versions::Versions;

/// Only a recursive model nests instances deeper than this.
const MAX_DEPTH: usize = 24;

pub(crate) type InstanceId<'db> = Idx<Instance<'db>>;

pub(crate) struct Instance<'db> {
    /// Its class. It is `None` for an attribute, and if the class was not found.
    pub(crate) view: Option<View<'db>>,
    pub(crate) parent: Option<InstanceId<'db>>,
    pub(crate) name: Symbol,
    /// Its path from the root, in the names of the new version.
    pub(crate) path: NamePath,
    /// The prefixes of its declaration.
    pub(crate) flags: Flags,
    /// The class that declares it.
    pub(crate) owner: Option<Class<'db>>,
    /// Whether it lies in a package, and not in the root.
    pub(crate) is_global: bool,
    layers: Option<Rc<[Layer<'db>]>>,
}

/// Where some code is written, and the instance whose elements its names denote.
#[derive(Clone, Copy)]
pub(crate) struct Place<'db> {
    pub(crate) instance: InstanceId<'db>,
    pub(crate) class: Class<'db>,
    pub(crate) definition: ClassDef<'db>,
}

/// One modifier, or one declaration, that applies to an instance.
#[derive(Clone)]
pub(crate) struct Layer<'db> {
    pub(crate) holder: ArgumentHolder<'db>,
    /// The rest of the modifier's name: `b` for the instance `a` and the modifier `a.b=1`.
    pub(crate) rest: NamePath,
    pub(crate) place: Place<'db>,
}

/// The declaration of an instance.
#[derive(Clone, Copy)]
pub(crate) struct Declared<'db> {
    pub(crate) clause: ast::ComponentClause<'db>,
    pub(crate) declaration: ast::Declaration<'db>,
    pub(crate) place: Place<'db>,
}

/// The old version of a class gets the names of the new version from this.
#[derive(Clone, Copy)]
pub(crate) struct Naming<'a, 'db> {
    pub(crate) versions: &'a Versions<'db>,
    pub(crate) new_root: Class<'db>,
}

pub(crate) struct Instances<'a, 'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) root: InstanceId<'db>,
    pub(crate) naming: Option<Naming<'a, 'db>>,
    root_class: Class<'db>,
    arena: Arena<Instance<'db>>,
    children: FxHashMap<(InstanceId<'db>, Symbol), Option<InstanceId<'db>>>,
    packages: FxHashMap<View<'db>, InstanceId<'db>>,
}

impl<'db> Place<'db> {
    /// The code of a node that is written here.
    pub(crate) fn text(self, db: &'db dyn Db, node: Node<'_>) -> &'db str {
        let source = self.definition.text(db).source(db);
        class_tree(db, self.definition).map_or("", |tree| &source[tree.range(node.id())])
    }

    pub(crate) fn is_in_library(self, db: &'db dyn Db) -> bool {
        self.class.package(db).is_library(db)
    }
}

impl<'db> Instance<'db> {
    fn of_class(view: View<'db>, is_global: bool) -> Self {
        let (name, path, flags) = (Symbol::EMPTY, NamePath::default(), Flags::empty());
        Self { view: Some(view), parent: None, name, path, flags, owner: None, is_global, layers: Some(Rc::new([])) }
    }
}

impl<'db> std::ops::Index<InstanceId<'db>> for Instances<'_, 'db> {
    type Output = Instance<'db>;

    fn index(&self, id: InstanceId<'db>) -> &Instance<'db> {
        &self.arena[id]
    }
}

impl<'a, 'db> Instances<'a, 'db> {
    pub(crate) fn new(db: &'db dyn Db, root_class: Class<'db>, naming: Option<Naming<'a, 'db>>) -> Self {
        let mut arena = Arena::new();
        let root = arena.alloc(Instance::of_class(root_class.view(), false));
        Self { db, root, naming, root_class, arena, children: FxHashMap::default(), packages: FxHashMap::default() }
    }

    /// The instance in which the constants of a class are found.
    pub(crate) fn package(&mut self, view: View<'db>) -> InstanceId<'db> {
        *self.packages.entry(view).or_insert_with(|| self.arena.alloc(Instance::of_class(view, true)))
    }

    /// An instance outside the root, such as a call. `holder` has its modifiers or named arguments.
    pub(crate) fn detached(
        &mut self,
        view: View<'db>,
        holder: ArgumentHolder<'db>,
        place: Place<'db>,
    ) -> InstanceId<'db> {
        let layers: Rc<[Layer<'db>]> = Rc::new([Layer { holder, rest: NamePath::default(), place }]);
        self.arena.alloc(Instance { layers: Some(layers), ..Instance::of_class(view, true) })
    }

    pub(crate) fn child(&mut self, parent: InstanceId<'db>, name: Symbol) -> Option<InstanceId<'db>> {
        if let Some(&known) = self.children.get(&(parent, name)) {
            return known;
        }
        let child = self.make_child(parent, name).map(|child| self.arena.alloc(child));
        self.children.insert((parent, name), child);
        child
    }

    pub(crate) fn descendant(&mut self, start: InstanceId<'db>, path: &[Symbol]) -> Option<InstanceId<'db>> {
        path.iter().try_fold(start, |instance, &name| self.child(instance, name))
    }

    /// The classes of all instances that have been made.
    pub(crate) fn classes(&self) -> impl Iterator<Item = Class<'db>> {
        self.arena.values().filter_map(|instance| Some(instance.view?.class))
    }

    /// The path of an instance from the root, in the names of its own version.
    pub(crate) fn own_path(&self, id: InstanceId<'db>) -> NamePath {
        let mut names: Vec<Symbol> = self.with_parents(id).map(|it| self[it].name).collect();
        names.pop();
        names.into_iter().rev().collect()
    }

    /// The instance, its parent, and so on.
    pub(crate) fn with_parents(&self, id: InstanceId<'db>) -> impl Iterator<Item = InstanceId<'db>> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    fn make_child(&self, parent: InstanceId<'db>, name: Symbol) -> Option<Instance<'db>> {
        let db = self.db;
        let Instance { view, ref path, is_global, .. } = self[parent];
        let view = view.filter(|_| path.len() < MAX_DEPTH)?;
        let resolver = Resolver::new(db, view.class.package(db));
        let member = resolver.member(view, name).found()?;
        let (owner, new_name) = match member.target {
            Target::Class(_) => return None,
            Target::Value => (None, name.into()),
            Target::Component(scope, ..) => (Some(scope.class), self.new_name(parent, view.class, name)),
        };
        Some(Instance {
            view: resolver.view_of(member).found(),
            parent: Some(parent),
            name,
            path: path.join(&new_name),
            flags: member.flags(db),
            owner,
            is_global,
            layers: None,
        })
    }

    fn new_name(&self, parent: InstanceId<'db>, class: Class<'db>, name: Symbol) -> NamePath {
        let Some(Naming { versions, new_root }) = self.naming else { return name.into() };
        if class.outline(self.db).restriction == Restriction::Package
            && let Some(moved) = versions.renames.class(&class.path(self.db).child(name)).last()
            && *moved != name
        {
            return (*moved).into();
        }
        versions.new_name(class, (parent == self.root).then_some(new_root), name)
    }

    /// The class of an instance and its base classes, each with the place that its code has in the instance.
    pub(crate) fn texts(&self, id: InstanceId<'db>) -> Vec<(Place<'db>, ast::Class<'db>)> {
        let bases = self[id].view.iter().flat_map(|view| &base_classes(self.db, view.class).classes);
        bases.filter_map(|base| self.text_of(id, base.class)).collect()
    }

    pub(crate) fn text_of(
        &self,
        instance: InstanceId<'db>,
        class: Class<'db>,
    ) -> Option<(Place<'db>, ast::Class<'db>)> {
        let is_own = class == self.root_class && !class.package(self.db).is_library(self.db);
        let (definition, syntax) = if is_own { class.own_syntax(self.db)? } else { class.syntax(self.db)? };
        Some((Place { instance, class, definition }, syntax))
    }

    /// All that modifies an instance from outside its class, the outermost first. Its declaration is among the last.
    pub(crate) fn layers(&mut self, id: InstanceId<'db>) -> Rc<[Layer<'db>]> {
        if let Some(layers) = &self[id].layers {
            return layers.clone();
        }
        let Instance { parent: Some(parent), name, .. } = self[id] else { return Rc::new([]) };
        let mut merger = Merger { name, layers: Vec::new(), is_redeclared: false };
        for outer in self.layers(parent).iter() {
            match outer.rest.split_first() {
                Some((&head, rest)) if head == name => merger.layers.push(Layer { rest: rest.into(), ..outer.clone() }),
                Some(_) => {}
                None => merger.add_arguments(outer.holder, outer.place),
            }
        }
        for (place, syntax) in self.texts(parent) {
            if place.class.outline(self.db).find(name).is_some()
                && let Some((clause, declaration)) = syntax.declarations().find(|(_, it)| it.name() == name)
            {
                merger.add_declaration(clause, declaration, place);
            }
            syntax.base_modifications().for_each(|holder| merger.add_arguments(holder, place));
        }
        self.arena[id].layers.insert(merger.layers.into()).clone()
    }

    /// The outermost modifier that gives an instance a value, with that value.
    pub(crate) fn binding(&mut self, id: InstanceId<'db>) -> Option<(Layer<'db>, ast::Expression<'db>)> {
        let layers = self.layers(id);
        let mut whole = layers.iter().filter(|layer| layer.rest.is_empty() && self[id].parent.is_some());
        let (layer, value) = whole.find_map(|layer| Some((layer, layer.holder.value()?)))?;
        if matches!(value, ast::Expression::Break(_)) { None } else { Some((layer.clone(), value)) }
    }

    /// Like [`Self::binding`]. But a tool gives a parameter without a value its start value.
    pub(crate) fn binding_or_start(&mut self, id: InstanceId<'db>) -> Option<(Layer<'db>, ast::Expression<'db>)> {
        self.binding(id).or_else(|| {
            let start = self.child(id, Symbol::new("start")).filter(|_| self[id].flags.contains(Flags::PARAMETER))?;
            self.binding(start)
        })
    }

    /// Whether no further modifier can change an instance.
    pub(crate) fn is_final(&mut self, id: InstanceId<'db>) -> bool {
        self[id].flags.intersects(Flags::FINAL | Flags::PROTECTED)
            || self.layers(id).iter().any(|layer| layer.rest.is_empty() && layer.holder.is(Flags::FINAL))
    }

    pub(crate) fn declared(&self, id: InstanceId<'db>) -> Option<Declared<'db>> {
        let Instance { parent, name, owner, .. } = self[id];
        let (place, syntax) = self.text_of(parent?, owner?)?;
        let (clause, declaration) = syntax.declarations().find(|(_, declaration)| declaration.name() == name)?;
        Some(Declared { clause, declaration, place })
    }

    /// The restriction of the class at the end of a chain of short classes. A connector such as `RealInput` is a type.
    pub(crate) fn restriction(&self, id: InstanceId<'db>) -> Restriction {
        let Some(view) = self[id].view else { return Restriction::Type };
        let bases = &base_classes(self.db, view.class).classes;
        if bases.iter().any(|base| base.class.predefined_name(self.db).is_some()) {
            return Restriction::Type;
        }
        bases.iter().find(|base| !base.outline.is(Flags::SHORT)).unwrap_or(&bases[0]).outline.restriction
    }
}

/// Collects the layers of the element `name`, from the outside in.
struct Merger<'db> {
    name: Symbol,
    layers: Vec<Layer<'db>>,
    is_redeclared: bool,
}

impl<'db> Merger<'db> {
    fn add_arguments(&mut self, holder: ArgumentHolder<'db>, place: Place<'db>) {
        for argument in holder.arguments() {
            match argument {
                Argument::Modifier(modifier) if modifier.head() == self.name => {
                    self.layers.push(Layer { holder: modifier.holder(), rest: modifier.path()[1..].into(), place });
                }
                Argument::Component(clause) => {
                    if let Some(declaration) = clause.first_declaration().filter(|it| it.name() == self.name) {
                        self.add_declaration(clause, declaration, place);
                    }
                }
                _ => {}
            }
        }
    }

    /// A redeclaration keeps the modifiers of the `constrainedby` clause, or else those of the old declaration.
    fn add_declaration(
        &mut self,
        clause: ast::ComponentClause<'db>,
        declaration: ast::Declaration<'db>,
        place: Place<'db>,
    ) {
        let constraint = clause.constraint().map(ast::Constraint::holder);
        let is_dropped = self.is_redeclared && (constraint.is_some() || clause.is(Flags::REDECLARE));
        let holders = (!is_dropped).then(|| declaration.holder()).into_iter().chain(constraint);
        self.layers.extend(holders.map(|holder| Layer { holder, rest: NamePath::default(), place }));
        self.is_redeclared = true;
    }
}
