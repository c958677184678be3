//! Which version of each library some code is written for.

use moconv_parser::{NamePath, Symbol};
use moconv_resolve::{Db, LibraryViewId};
use moconv_rules::{Script, rule_set};
use moconv_source::FileId;
use salsa::plumbing::{AsId, FromId};

/// The most old names that one class can have. Each script that merges classes multiplies their number.
const MAX_OLD_NAMES: usize = 64;

/// The libraries of which some code uses an old version.
#[salsa::input(debug)]
pub struct LibraryView {
    /// The first is the library that the code is being converted for.
    pub old_libraries: Vec<OldLibrary>,
}

impl LibraryView {
    /// The id by which lookup refers to this view. Lookup does not know what a view holds.
    pub fn id(self) -> LibraryViewId {
        LibraryViewId(self.as_id())
    }

    /// The inverse of [`LibraryView::id`].
    pub fn of(id: LibraryViewId) -> Self {
        Self::from_id(id.0)
    }
}

/// An old version of one library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OldLibrary {
    /// The name of the library. It is empty for a script that is used without a library.
    pub library: Symbol,
    /// The scripts that lead from this version to the *new version*, which is the one that lookup finds under the
    /// library's name. There is at least one.
    pub scripts: Vec<Script>,
    /// The name of the library, and the other top-level names that the old names in its rules start with.
    pub top_level_names: Vec<Symbol>,
    /// The top-level file of this old version, if it is installed.
    pub installed: Option<FileId>,
    /// Whether the code may call a class by its new name, and still use the old names of its elements. A conversion
    /// does not assume that. A fix for one place does, because the user has chosen the place.
    pub is_mixed_with_new: bool,
}

impl OldLibrary {
    pub fn new(db: &dyn Db, library: Symbol, scripts: Vec<Script>, installed: Option<FileId>) -> Self {
        let mut top_level_names = if library == Symbol::EMPTY { Vec::new() } else { vec![library] };
        for &script in &scripts {
            for &name in rule_set(db, script).mentioned_members(&[]) {
                if !top_level_names.contains(&name) {
                    top_level_names.push(name);
                }
            }
        }
        Self { library, scripts, top_level_names, installed, is_mixed_with_new: false }
    }

    /// The name that an old class has in the new version.
    pub fn forward(&self, db: &dyn Db, old: &[Symbol]) -> NamePath {
        let mut name = NamePath::from(old);
        for &script in &self.scripts {
            name = rule_set(db, script).forward(&name);
        }
        name
    }

    /// The old classes that become the class `new` of the new version.
    pub fn backward(&self, db: &dyn Db, new: NamePath) -> Vec<NamePath> {
        let mut names = vec![new];
        for &script in self.scripts.iter().rev() {
            let rules = rule_set(db, script);
            names = names.iter().flat_map(|name| rules.backward(name)).take(MAX_OLD_NAMES).collect();
        }
        names
    }
}
