//! Which version of each library a piece of code is written for.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Db, LibraryViewId};
use moconv_rules::{Script, rule_set};
use moconv_source::FileId;
use salsa::plumbing::{AsId, FromId};

/// An old version of one library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OldLibrary {
    pub library: Symbol,
    /// The steps from this version to the newest one at hand. Never empty.
    pub scripts: Vec<Script>,
    /// The top-level names that it answers for: the library's, and those that its rules start with.
    pub top_level_names: Vec<Symbol>,
    /// Where this very version is installed.
    pub installed: Option<FileId>,
}

/// The libraries of which some code uses an old version. The first is the one that is being converted.
#[salsa::input(debug)]
pub struct LibraryView {
    pub old_libraries: Vec<OldLibrary>,
}

impl LibraryView {
    /// The name of this view for lookup, which does not know what a view holds.
    pub fn id(self) -> LibraryViewId {
        LibraryViewId(self.as_id())
    }

    pub fn of(id: LibraryViewId) -> Self {
        Self::from_id(id.0)
    }
}

impl OldLibrary {
    pub fn new(db: &dyn Db, library: Symbol, scripts: Vec<Script>, installed: Option<FileId>) -> Self {
        let mut top_level_names = Vec::from_iter((library != Symbol::EMPTY).then_some(library));
        for &head in scripts.iter().flat_map(|&script| rule_set(db, script).below(&[])) {
            if !top_level_names.contains(&head) {
                top_level_names.push(head);
            }
        }
        Self { library, scripts, top_level_names, installed }
    }

    /// The name in the newest version of an old class.
    pub fn forward(&self, db: &dyn Db, old: &[Symbol]) -> NamePath {
        self.scripts.iter().fold(old.into(), |path: NamePath, &script| rule_set(db, script).forward(&path))
    }

    /// The old classes that become a class of the newest version.
    pub fn backward(&self, db: &dyn Db, new: NamePath) -> Vec<NamePath> {
        /// Many steps that each merge classes would multiply the names without end.
        const MOST: usize = 64;
        self.scripts.iter().rfold(vec![new], |paths, &script| {
            paths.iter().flat_map(|path| rule_set(db, script).backward(path)).take(MOST).collect()
        })
    }
}
