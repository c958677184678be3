//! The classes in a file. Passes read a class through [`ClassDef::syntax`], which edits elsewhere leave unchanged.

use std::sync::Arc;

use moconv_parser::{ClassIndex, FileTree, NamePath, Node, NodeData, NodeId, Symbol, Tree, ast, parse_file};

use crate::Db;
use crate::input::Text;

/// The result is not compared with the previous one, because nearly every edit moves a range.
#[salsa::tracked(no_eq)]
pub fn parse(db: &dyn Db, text: Text) -> FileTree {
    parse_file(text.source(db))
}

/// A class definition. It is identified by its name and not by its position, so it stays the same after an edit.
#[salsa::interned(debug, revisions = usize::MAX)]
pub struct ClassDef<'db> {
    #[returns(copy)]
    pub text: Text,
    /// The enclosing class, if it is in the same file.
    #[returns(copy)]
    pub parent: Option<ClassDef<'db>>,
    #[returns(copy)]
    pub name: Symbol,
    /// How many earlier classes in the same place have the same name. It is zero in a correct model.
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

    /// The syntax of the class without positions; `None` if the file has no such class.
    pub fn syntax(self, db: &'db dyn Db) -> Option<ast::Class<'db>> {
        Node::root(class_nodes(db, self).as_ref()?).cast()
    }

    /// The names from the top of the file down to the class.
    pub fn path_in_file(self, db: &'db dyn Db) -> NamePath {
        self.parent(db).map(|parent| parent.path_in_file(db)).unwrap_or_default().child(self.name(db))
    }

    fn index_in(self, db: &'db dyn Db, file: &FileTree) -> Option<ClassIndex> {
        let parent = match self.parent(db) {
            Some(parent) => Some(parent.index_in(db, file)?),
            None => None,
        };
        file.find(parent, self.name(db), self.ordinal(db))
    }
}

/// All classes of a file, in the order of [`FileTree::classes`].
pub fn classes_in<'db>(db: &'db dyn Db, text: Text) -> Vec<ClassDef<'db>> {
    let mut definitions: Vec<ClassDef<'db>> = Vec::new();
    for class in &parse(db, text).classes {
        let parent = class.parent.map(|parent| definitions[parent.position()]);
        definitions.push(ClassDef::new(db, text, parent, class.name, class.ordinal));
    }
    definitions
}

/// The tree of a class with its ranges. A query that calls this runs again after any edit of the file.
pub fn class_tree<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Option<&'db Tree> {
    let file = parse(db, class.text(db));
    class.index_in(db, file).map(|index| &file.classes[index.position()].tree)
}

/// Cached so that salsa compares the nodes after an edit. If they are equal, the queries that read them stay valid.
#[salsa::tracked]
fn class_nodes<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Option<Arc<[NodeData]>> {
    class_tree(db, class).map(|tree| tree.nodes.clone())
}

/// The text of one node. It is a query so that a pass can read a literal without depending on the whole file.
#[salsa::tracked(returns(deref))]
pub fn source_of<'db>(db: &'db dyn Db, class: ClassDef<'db>, node: NodeId) -> String {
    let range = class_tree(db, class).and_then(|tree| tree.try_range(node));
    range.map(|range| class.text(db).source(db)[range].to_owned()).unwrap_or_default()
}

#[cfg(test)]
mod tests;
