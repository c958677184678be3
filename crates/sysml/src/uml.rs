//! UML elements with their stereotypes, as an export builds them.

use std::fmt;

use moconv_parser::Symbol;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// Made from names alone, so that an element has the same one in every export.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id(u64);

impl Id {
    pub(crate) const MODEL: Self = Self(0);

    /// `None` for an id that another tool has made.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text.strip_prefix('_').filter(|digits| digits.len() == 16)?, 16).ok().map(Self)
    }

    pub(crate) fn of_class(path: &[Symbol]) -> Self {
        path.iter().fold(Self::MODEL, |id, name| id.part(name.as_str()))
    }

    pub(crate) fn of_component(class: &[Symbol], name: Symbol) -> Self {
        Self::of_class(class).part(".").part(name.as_str())
    }

    pub(crate) fn part(self, key: &str) -> Self {
        Self(xxh3_64_with_seed(key.as_bytes(), self.0))
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_{:016x}", self.0)
    }
}

pub(crate) struct Element {
    /// The property of its owner that holds it.
    pub(crate) feature: &'static str,
    pub(crate) metaclass: &'static str,
    pub(crate) id: Id,
    pub(crate) attributes: Vec<(&'static str, String)>,
    /// Properties that are written as child elements.
    pub(crate) texts: Vec<(&'static str, String)>,
    pub(crate) children: Vec<Element>,
    pub(crate) stereotypes: Vec<Application>,
}

pub(crate) struct Application {
    pub(crate) stereotype: &'static str,
    /// A tag with several values is listed once for each.
    pub(crate) tags: Vec<(&'static str, String)>,
}

impl Element {
    pub(crate) fn new(feature: &'static str, metaclass: &'static str, id: Id) -> Self {
        Self {
            feature,
            metaclass,
            id,
            attributes: Vec::new(),
            texts: Vec::new(),
            children: Vec::new(),
            stereotypes: Vec::new(),
        }
    }

    pub(crate) fn with(mut self, attribute: &'static str, value: impl ToString) -> Self {
        self.set(attribute, value);
        self
    }

    pub(crate) fn set(&mut self, attribute: &'static str, value: impl ToString) {
        self.attributes.push((attribute, value.to_string()));
    }

    pub(crate) fn with_text(mut self, property: &'static str, value: impl Into<String>) -> Self {
        self.texts.push((property, value.into()));
        self
    }

    /// Tags go to the stereotype that was applied last.
    pub(crate) fn applying(mut self, stereotype: &'static str) -> Self {
        self.stereotypes.push(Application { stereotype, tags: Vec::new() });
        self
    }

    pub(crate) fn tag(&mut self, tag: &'static str, value: impl ToString) {
        self.stereotypes.last_mut().into_iter().for_each(|it| it.tags.push((tag, value.to_string())));
    }

    pub(crate) fn flag(&mut self, tag: &'static str, is_set: bool) {
        if is_set {
            self.tag(tag, true);
        }
    }
}
