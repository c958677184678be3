//! What one version of a library offers, as plain data that two versions can be compared by.

use std::path::Path;
use std::sync::Arc;

use moconv_parser::{Flags, NamePath, Restriction, Symbol, TextRange};
use rustc_hash::FxHashMap;

/// Sorted hashes of small pieces of a text, for measuring how much two texts share.
pub(crate) type Features = Vec<u64>;

#[derive(Clone, Debug)]
pub struct ClassInfo {
    pub path: NamePath,
    pub(crate) file: Arc<Path>,
    /// Of its name.
    pub(crate) range: TextRange,
    pub(crate) restriction: Restriction,
    pub(crate) is_protected: bool,
    pub(crate) is_partial: bool,
    /// An example, a test or documentation, on which no model is meant to build.
    pub(crate) is_illustration: bool,
    pub(crate) description: String,
    pub(crate) bases: Vec<NamePath>,
    /// The dotted names in what it says about being obsolete.
    pub(crate) recommended: Vec<NamePath>,
    /// Whether it is a short class that changes nothing of its base.
    pub(crate) is_alias: bool,
    /// Whether all its base classes could be read.
    pub(crate) is_complete: bool,
    /// The public ones, own and inherited.
    pub(crate) members: Vec<MemberInfo>,
    /// The protected components, which only a derived class can name.
    pub(crate) protected: Vec<MemberInfo>,
    pub(crate) code: Features,
    pub(crate) prose: Features,
    /// The classes that its code names, each with a hash of the place.
    pub(crate) uses: Vec<(u64, NamePath)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemberKind {
    Class,
    Component,
    Literal,
}

#[derive(Clone, Debug)]
pub(crate) struct MemberInfo {
    pub(crate) name: Symbol,
    pub(crate) kind: MemberKind,
    pub(crate) flags: Flags,
    /// The class that declares it.
    pub(crate) owner: Arc<NamePath>,
    /// Its value in this class, if it is a parameter or an input.
    pub(crate) default: Option<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// Without spaces; a literal of an enumeration by its full name.
    Literal(Box<str>),
    Expression,
}

impl MemberInfo {
    pub(crate) fn literal(&self) -> Option<&str> {
        if let Some(Value::Literal(text)) = &self.default { Some(text) } else { None }
    }
}

/// How a component or literal is declared and used in the class that declares it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declaration {
    pub(crate) type_name: NamePath,
    pub(crate) description: String,
    pub(crate) is_connector: bool,
    /// If it is conditional, the first identifier of each name in the condition.
    pub(crate) condition: Option<Vec<Symbol>>,
    pub(crate) dimensions: usize,
    pub(crate) contexts: Features,
}

#[derive(Default)]
pub struct Inventory {
    pub(crate) classes: Vec<ClassInfo>,
    index: FxHashMap<NamePath, usize>,
    declarations: FxHashMap<(NamePath, Symbol), Declaration>,
    /// The top-level classes that are listed; the first is the library.
    pub(crate) heads: Vec<Symbol>,
}

/// A class with the declarations of its own elements.
pub struct Described(pub(crate) ClassInfo, pub(crate) Vec<(Symbol, Declaration)>);

impl Inventory {
    /// Adds the classes of one top-level package.
    pub fn add(&mut self, mut described: Vec<Described>) {
        described.sort_by_cached_key(|it| it.0.path.iter().map(|name| name.as_str()).collect::<Vec<_>>());
        self.heads.extend(described.first().map(|it| it.0.path.head()));
        for Described(mut class, declarations) in described {
            if let Some(parent) = self.class(class.path.parent()) {
                class.is_protected |= parent.is_protected;
                class.is_illustration |= parent.is_illustration;
            }
            self.declarations.extend(declarations.into_iter().map(|(name, it)| ((class.path.clone(), name), it)));
            self.index.insert(class.path.clone(), self.classes.len());
            self.classes.push(class);
        }
    }

    /// The classes of the library itself, each after the one that encloses it.
    pub(crate) fn own_classes(&self) -> impl Iterator<Item = &ClassInfo> + Clone {
        self.classes.iter().filter(|class| Some(&class.path.head()) == self.heads.first())
    }

    /// The class that is declared under this name.
    pub(crate) fn class(&self, path: &[Symbol]) -> Option<&ClassInfo> {
        self.index.get(&path.into()).map(|&at| &self.classes[at])
    }

    /// The class that a name leads to, also through inheritance.
    pub(crate) fn reach(&self, path: &[Symbol]) -> Option<&ClassInfo> {
        self.class(path).or_else(|| {
            let (&name, parent) = path.split_last()?;
            self.class(&self.reach(parent)?.member(name)?.owner.child(name))
        })
    }

    /// Whether a full name may lead to something: only what is surely missing is not.
    pub(crate) fn may_have(&self, path: &[Symbol]) -> bool {
        let is_member = |(&name, parent): (&Symbol, &[Symbol])| self.reach(parent).is_some_and(|it| it.may_have(name));
        !self.heads.contains(&path[0])
            || self.class(path).is_some_and(|it| !it.is_protected)
            || path.split_last().is_some_and(is_member)
    }

    /// Whether models are meant to name a member. Only a partial class is made to be extended.
    pub(crate) fn offers(&self, member: &MemberInfo) -> bool {
        !member.flags.contains(Flags::PROTECTED) || self.class(&member.owner).is_some_and(|owner| owner.is_partial)
    }

    pub(crate) fn declaration(&self, member: &MemberInfo) -> Option<&Declaration> {
        self.declarations.get(&(NamePath::clone(&member.owner), member.name))
    }

    pub(crate) fn children<'a>(&'a self, class: &'a ClassInfo) -> impl Iterator<Item = &'a ClassInfo> + Clone {
        let own = class.members.iter().filter(|it| it.kind == MemberKind::Class && *it.owner == class.path);
        own.filter_map(|member| self.class(&class.path.child(member.name)))
    }
}

impl ClassInfo {
    pub(crate) fn member(&self, name: Symbol) -> Option<&MemberInfo> {
        self.members.iter().find(|member| member.name == name)
    }

    pub(crate) fn hides(&self, name: Symbol) -> bool {
        self.protected.iter().any(|member| member.name == name)
    }

    pub(crate) fn may_have(&self, name: Symbol) -> bool {
        !self.is_complete || self.member(name).is_some()
    }
}

/// How much of two sets of features is in both, from 0 to 1; `None` if both are empty.
pub(crate) fn overlap(a: &[u64], b: &[u64]) -> Option<f64> {
    let (small, large) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let shared = small.iter().filter(|feature| large.binary_search(feature).is_ok()).count();
    (!large.is_empty()).then(|| 2.0 * shared as f64 / (a.len() + b.len()) as f64)
}

/// How alike two names or descriptions are, from 0 to 1.
pub(crate) fn likeness(a: &str, b: &str) -> f64 {
    let letters = |text: &str| {
        text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).take(300).collect::<String>()
    };
    strsim::sorensen_dice(&letters(a), &letters(b))
}
