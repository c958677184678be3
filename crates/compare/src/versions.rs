//! Two versions of some libraries, and which class or element of the new ones each old one has become.

use std::cell::RefCell;
use std::rc::Rc;

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{Class, Db, Element, ElementKind, Resolver, base_classes};
use rustc_hash::FxHashMap;

/// What the library's author has said about new names. Every class is given by its old name.
pub trait Renames {
    /// The full new name of a class, a constant or an enumeration literal.
    fn class(&self, old: &[Symbol]) -> NamePath;

    /// What a rule for exactly this class makes of one of its elements.
    fn element(&self, class: &[Symbol], name: Symbol) -> Option<Successor>;

    /// Whether a rule for exactly this class writes a modifier for the element that is now called `new`.
    fn sets(&self, class: &[Symbol], new: Symbol) -> bool;

    /// Whether a rule for any class is about an element with this name, or gives an element this name.
    fn mentions_element(&self, name: Symbol) -> bool;
}

/// What a rule makes of an element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Successor {
    /// It is empty if the element is removed.
    pub name: NamePath,
    /// The steps that compute the new value from the old one. There are none if the value stays.
    pub formulas: Vec<Formula>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// A modifier whose value is the formula, as `d=1000*'%d%'`.
    pub modifier: String,
    /// The name in it that stands for the value before this step.
    pub input: Symbol,
}

pub struct Versions<'db> {
    pub(crate) old_db: &'db dyn Db,
    /// It finds the new libraries at the top level.
    pub(crate) new: Resolver<'db>,
    pub renames: Box<dyn Renames + 'db>,
    maps: RefCell<FxHashMap<[Class<'db>; 2], Rc<ElementMap>>>,
    successors: RefCell<FxHashMap<Class<'db>, Option<Class<'db>>>>,
}

/// The components of an old class, each with what it has become. One that has no successor is not listed.
pub(crate) type ElementMap = Vec<ElementPair>;

#[derive(Clone, Debug)]
pub(crate) struct ElementPair {
    pub(crate) old: Symbol,
    pub(crate) new: Successor,
    /// Whether no rule says so, and the pair is what remains when all others are known.
    pub(crate) is_inferred: bool,
}

impl<'db> Versions<'db> {
    pub fn new(old_db: &'db dyn Db, new: Resolver<'db>, renames: impl Renames + 'db) -> Self {
        Self { old_db, new, renames: Box::new(renames), maps: RefCell::default(), successors: RefCell::default() }
    }

    /// The class that has the new name of `old`.
    pub fn successor(&self, old: Class<'db>) -> Option<Class<'db>> {
        *self.successors.borrow_mut().entry(old).or_insert_with(|| {
            if !old.is_from_source(self.old_db) || old.is_inline(self.old_db) {
                return None;
            }
            let path = old.path(self.old_db);
            self.new.in_libraries(&self.renames.class(&path)).class().found()
        })
    }

    /// The new name of the element `name` of `class`, whose successor is `new_class` if that is known.
    pub(crate) fn new_name(&self, class: Class<'db>, new_class: Option<Class<'db>>, name: Symbol) -> NamePath {
        let Some(new_class) = new_class.or_else(|| self.successor(class)) else {
            return self.by_rule(class, None, name).map_or_else(|| name.into(), |successor| successor.name);
        };
        if !self.renames.mentions_element(name) && has_element(self.new.db, new_class, name) {
            return name.into();
        }
        let map = self.elements(class, new_class);
        map.iter().find(|pair| pair.old == name).map_or_else(|| name.into(), |pair| pair.new.name.clone())
    }

    pub(crate) fn elements(&self, old: Class<'db>, new: Class<'db>) -> Rc<ElementMap> {
        self.maps.borrow_mut().entry([old, new]).or_insert_with(|| Rc::new(self.pair_elements(old, new))).clone()
    }

    fn pair_elements(&self, old: Class<'db>, new: Class<'db>) -> ElementMap {
        let old_components = components(self.old_db, old);
        let mut unpaired_new = components(self.new.db, new);
        let mut unpaired_old = Vec::new();
        let mut pairs = ElementMap::new();
        for &element in &old_components {
            match self.by_rule(old, Some(new), element.name) {
                Some(new) => pairs.push(ElementPair { old: element.name, new, is_inferred: false }),
                None => unpaired_old.push(element),
            }
        }
        let mut taken_over = Vec::new();
        let by_rule = pairs.len();
        unpaired_old.retain(|element| {
            let name = element.name;
            if unpaired_new.iter().all(|other| other.name != name) {
                return true;
            }
            let is_taken = pairs[..by_rule].iter().any(|pair| *pair.new.name == [name]);
            let list = if is_taken { &mut taken_over } else { &mut pairs };
            list.push(ElementPair { old: name, new: same_value(name), is_inferred: is_taken });
            is_taken
        });
        unpaired_new.retain(|element| pairs.iter().all(|pair| pair.new.name.head() != element.name));
        pairs.extend(pair_by_kind(&unpaired_old, &unpaired_new));
        // A name that another element has taken may also mean that the two were merged.
        taken_over.retain(|merged| pairs.iter().all(|pair| pair.old != merged.old));
        pairs.extend(taken_over);
        pairs
    }

    /// The rule of the class for an element, or else that of a base class. It must lead to an element of `new_class`.
    fn by_rule(&self, class: Class<'db>, new_class: Option<Class<'db>>, name: Symbol) -> Option<Successor> {
        if !self.renames.mentions_element(name) {
            return None;
        }
        let bases = base_classes(self.old_db, class).classes.iter();
        let mut successors = bases.filter_map(|base| self.renames.element(&base.class.path(self.old_db), name));
        successors.find(|successor| {
            !successor.name.is_empty() && new_class.is_none_or(|it| has_element(self.new.db, it, successor.name.head()))
        })
    }
}

fn same_value(name: Symbol) -> Successor {
    Successor { name: name.into(), formulas: Vec::new() }
}

fn has_element<'db>(db: &'db dyn Db, class: Class<'db>, name: Symbol) -> bool {
    base_classes(db, class).classes.iter().any(|base| base.outline.find(name).is_some())
}

/// The components of a class, its own first. Of several with one name, only the first is listed.
pub(crate) fn components<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<&'db Element> {
    let mut components: Vec<&Element> = Vec::new();
    for base in &base_classes(db, class).classes {
        let inherited_from = components.len();
        for element in base.outline.elements.values().filter(|it| matches!(it.kind, ElementKind::Component(_))) {
            if components[..inherited_from].iter().all(|earlier| earlier.name != element.name) {
                components.push(element);
            }
        }
    }
    components
}

/// Authors rename inner variables without a rule. If as many elements of one kind are gone as are new, they are paired
/// in their order. A wrong pair is harmless: the equations then differ, as they do without the pair.
fn pair_by_kind(old: &[&Element], new: &[&Element]) -> Vec<ElementPair> {
    let kind = |element: &Element| element.flags & (Flags::PARAMETER | Flags::CONSTANT | Flags::INPUT | Flags::OUTPUT);
    let mut pairs = Vec::new();
    for (position, element) in old.iter().enumerate() {
        let is_alike = |other: &&&Element| kind(other) == kind(element);
        let number = old[..position].iter().filter(is_alike).count();
        if old.iter().filter(is_alike).count() == new.iter().filter(is_alike).count()
            && let Some(successor) = new.iter().filter(is_alike).nth(number)
        {
            pairs.push(ElementPair { old: element.name, new: same_value(successor.name), is_inferred: true });
        }
    }
    pairs
}
