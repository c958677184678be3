//! A file whose classes have their places among the packages. All questions start from it.

use moconv_parser::{TextRange, TextSize, Tree};
use moconv_resolve::{Class, Db, Resolver};
use moconv_source::{Text, parse};

use crate::declaration::Place;

pub struct ModelFile<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) text: Text,
    classes: Vec<Class<'db>>,
}

impl<'db> ModelFile<'db> {
    /// `classes` are those of the text, in the order of its syntax tree.
    pub fn new(db: &'db dyn Db, text: Text, classes: Vec<Class<'db>>) -> Self {
        Self { db, text, classes }
    }

    pub fn source(&self) -> &'db str {
        self.text.source(self.db)
    }

    pub(crate) fn place(&self, range: TextRange) -> Place {
        Place { path: self.text.path(self.db).clone(), range }
    }

    pub(crate) fn resolver(&self, class: Class<'db>) -> Resolver<'db> {
        Resolver::new(self.db, class.package(self.db))
    }

    pub(crate) fn classes(&self) -> impl DoubleEndedIterator<Item = (Class<'db>, &'db Tree)> {
        self.classes.iter().copied().zip(parse(self.db, self.text).classes.iter().map(|class| &class.tree))
    }

    /// The innermost class that holds an offset. Outside all classes, it is the last one before it, or else the first.
    pub(crate) fn class_at(&self, offset: TextSize) -> Option<(Class<'db>, &'db Tree)> {
        let range = |tree: &Tree| tree.range(tree.root().id());
        let holding = self.classes().rfind(|(_, tree)| range(tree).contains_inclusive(offset));
        holding.or_else(|| self.classes().rfind(|(_, tree)| range(tree).start() < offset)).or(self.classes().next())
    }
}
