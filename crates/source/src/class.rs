//! The classes in a file. Passes read a class through [`syntax`], which an edit elsewhere leaves unchanged.

use std::sync::Arc;

use moconv_parser::{FileTree, NamePath, Node, NodeData, NodeId, Symbol, Tree, parse_file};

use crate::Db;
use crate::files::Text;

/// Not compared with its previous result: nearly every edit moves a range.
#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, text: Text) -> FileTree {
    parse_file(text.source(db))
}

/// A class definition, identified by its names and not by its position, so that it outlives edits.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct ClassDef<'db> {
    #[returns(copy)]
    pub text: Text,
    /// The enclosing class, if it is in the same file.
    #[returns(copy)]
    pub parent: Option<ClassDef<'db>>,
    #[returns(copy)]
    pub name: Symbol,
    #[returns(copy)]
    pub ordinal: u32,
}

impl<'db> ClassDef<'db> {
    pub fn top_level(db: &'db dyn Db, text: Text, name: Symbol) -> Self {
        Self::new(db, text, None, name, 0)
    }

    pub fn nested(self, db: &'db dyn Db, name: Symbol) -> Self {
        Self::new(db, self.text(db), Some(self), name, 0)
    }

    /// The class's nodes; `None` after an edit has removed it.
    pub fn root(self, db: &'db dyn Db) -> Option<Node<'db>> {
        syntax(db, self).as_ref().map(|nodes| Node::root(nodes))
    }

    /// The names from the top of the file down to the class.
    pub fn path_in_file(self, db: &'db dyn Db) -> NamePath {
        self.parent(db).map(|parent| parent.path_in_file(db)).unwrap_or_default().child(self.name(db))
    }

    fn index(self, db: &'db dyn Db, file: &FileTree) -> Option<u32> {
        let parent = match self.parent(db) {
            Some(parent) => Some(parent.index(db, file)?),
            None => None,
        };
        file.find(parent, self.name(db), self.ordinal(db))
    }
}

/// The tree of a class with its ranges. A query that calls this runs again after any edit of the file.
pub fn class_tree<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Option<&'db Tree> {
    let file = parse(db, class.text(db));
    class.index(db, file).map(|index| &file.classes[index as usize].tree)
}

/// The nodes of a class, without positions.
#[salsa::tracked]
pub fn syntax<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Option<Arc<[NodeData]>> {
    class_tree(db, class).map(|tree| tree.nodes.clone())
}

/// The text of one node. Cached by itself, so that a pass can read a literal without depending on the whole file.
#[salsa::tracked(returns(deref))]
pub fn source_of<'db>(db: &'db dyn Db, class: ClassDef<'db>, node: NodeId) -> String {
    let range = class_tree(db, class).and_then(|tree| tree.try_range(node));
    range.map(|range| class.text(db).source(db)[range].to_owned()).unwrap_or_default()
}

/// The names of the classes at the top of a file, and whether they are all known.
#[salsa::tracked]
pub fn top_level_classes(db: &dyn Db, text: Text) -> (Vec<Symbol>, bool) {
    let file = parse(db, text);
    (file.top_level().map(|class| class.name).collect(), file.errors.is_empty() && text.content(db).is_ok())
}
