//! Puts the exported classes together into one model, with the library classes that they use.

mod class;
mod members;

use moconv_diagnostics::Diagnostic;
use moconv_parser::{NamePath, Symbol};
use moconv_resolve::Resolver;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::class::export_class;
use crate::profile::FORMAT;
use crate::uml::{Element, Id};
use crate::xmi::Dialect;

/// The packages that hold what is no class of the user's. Their names are no Modelica identifiers.
pub(crate) const PREDEFINED: &str = "Modelica predefined types";
const UNRESOLVED: &str = "Classes not at hand";
const RELATIONS: &str = "Modelica relations and simulations";

const PREDEFINED_TYPES: &[&str] =
    &["Real", "Integer", "Boolean", "String", "StateSelect", "AssertionLevel", "Clock", "ExternalObject"];

/// One class, without those inside it.
pub struct ExportedClass {
    path: NamePath,
    element: Element,
    /// Its dependencies and its simulation, which only a package can own.
    packaged: Vec<Element>,
    /// The classes that it refers to.
    used: Vec<NamePath>,
    violations: Vec<Diagnostic>,
}

pub struct Model {
    element: Element,
    /// Where the classes break a constraint of the profile.
    pub violations: Vec<Diagnostic>,
    /// How many of the user's classes it has, and how many of libraries.
    pub counts: (usize, usize),
}

impl Model {
    /// `asker` finds the library classes.
    pub fn new(resolver: Resolver<'_>, mut classes: Vec<ExportedClass>) -> Self {
        let (own, mut known) = (classes.len(), FxHashSet::default());
        let name = classes
            .iter()
            .map(|class| &class.path)
            .min_by_key(|path| path.len())
            .map(ToString::to_string)
            .unwrap_or_default();
        let mut violations: Vec<Diagnostic> =
            classes.iter_mut().flat_map(|class| std::mem::take(&mut class.violations)).collect();
        classes.retain(|class| {
            let is_first = known.insert(class.path.clone());
            let twin = || {
                Diagnostic::new(
                    moconv_diagnostics::Code::ProfileConstraint,
                    format!("there are two classes `{}`; the second is left out", class.path),
                )
            };
            violations.extend((!is_first).then(twin));
            is_first
        });
        let mut next = 0;
        while let Some(class) = classes.get(next) {
            let wanted = class.used.iter().cloned().chain([class.path.parent().into()]);
            let new: Vec<NamePath> = wanted
                .filter(|path| !path.is_empty() && path.head().as_str() != PREDEFINED && known.insert(path.clone()))
                .collect();
            classes.extend(new.into_iter().map(|path| library_class(resolver, path)));
            next += 1;
        }
        let counts = (own, classes.len().saturating_sub(own));
        classes.sort_by_cached_key(|class| class.path.iter().map(|name| name.as_str()).collect::<Vec<_>>());

        let mut relations = package(RELATIONS);
        relations.children.extend(classes.iter_mut().flat_map(|class| std::mem::take(&mut class.packaged)));
        // From the last to the first, so that each class is whole when it goes into the one that encloses it.
        let mut inner: FxHashMap<NamePath, Vec<Element>> = FxHashMap::default();
        for ExportedClass { path, mut element, .. } in classes.into_iter().rev() {
            let feature = if element.metaclass == "Package" { "packagedElement" } else { "nestedClassifier" };
            element
                .children
                .extend(inner.remove(&path).into_iter().flatten().rev().map(|child| Element { feature, ..child }));
            inner.entry(path.parent().into()).or_default().push(element);
        }
        let mut element = Element::new("uml:Model", "Model", Id::MODEL).with("name", name).applying("ModelicaExport");
        element.tag("format", FORMAT);
        element.children.extend(inner.remove(&NamePath::default()).into_iter().flatten().rev());
        element.children.extend([predefined_types(), relations]);
        Self { element, violations, counts }
    }

    pub fn to_xmi(&self, dialect: Dialect) -> String {
        dialect.document(&self.element)
    }
}

fn package(name: &str) -> Element {
    Element::new("packagedElement", "Package", Id::of_class(&[Symbol::new(name)])).with("name", name)
}

fn predefined_path(name: Symbol) -> NamePath {
    NamePath::from(Symbol::new(PREDEFINED)).child(Symbol::new(&format!("Modelica{name}")))
}

fn unresolved_path(written: &str) -> NamePath {
    NamePath::from(Symbol::new(UNRESOLVED)).child(Symbol::new(written))
}

fn predefined_types() -> Element {
    let mut holder = package(PREDEFINED);
    for path in PREDEFINED_TYPES.iter().map(|name| predefined_path(Symbol::new(name))) {
        let element = Element::new("packagedElement", "DataType", Id::of_class(&path)).with("name", path.leaf());
        let mut element = element.applying("ValueType").applying("ModelicaType");
        element.flag("fromLibrary", true);
        holder.children.push(element);
    }
    holder
}

/// The interface of a library's class, or just its name if it is not at hand.
fn library_class(resolver: Resolver<'_>, path: NamePath) -> ExportedClass {
    let found = resolver.global(&path).class().found().filter(|class| class.path(resolver.db) == path);
    found.and_then(|class| class::export_interface(resolver.db, class)).unwrap_or_else(|| {
        let element = if *path == [Symbol::new(UNRESOLVED)] {
            package(UNRESOLVED)
        } else {
            let mut element = Element::new("packagedElement", "Class", Id::of_class(&path))
                .with("name", path.leaf())
                .applying("Block")
                .applying("ModelicaClass");
            element.flag("fromLibrary", true);
            element
        };
        ExportedClass { path, element, packaged: Vec::new(), used: Vec::new(), violations: Vec::new() }
    })
}
