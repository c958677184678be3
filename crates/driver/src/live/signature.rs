//! All that the search for inputs and libraries can read in a model file.

use std::path::Path;

use moconv_files::FileKind;
use moconv_parser::{NamePath, Symbol, sym};
use moconv_source::{Db, parse, stored_text};

/// After an edit that leaves it equal, the search would have the same result.
#[derive(PartialEq, Eq)]
pub(super) struct Signature {
    within: Option<NamePath>,
    /// Each class at the top of the file, with the text of its `version`, `uses` and `conversion` annotations.
    classes: Vec<(Symbol, Vec<String>)>,
}

impl Signature {
    /// `None` for any other kind of file.
    pub(super) fn of(db: &dyn Db, path: &Path) -> Option<Self> {
        let text = (FileKind::of(path) == Some(FileKind::Model)).then(|| stored_text(db, path))?;
        let file = parse(db, text);
        let mut classes = Vec::new();
        for class in file.top_level() {
            let entries = class.tree.class()?.annotation_entries();
            let manifest = entries.filter(|it| matches!(it.node().name(), sym::version | sym::uses | sym::conversion));
            classes.push((class.name, manifest.map(|it| text.source(db)[class.tree.range(it.id())].into()).collect()));
        }
        Some(Self { within: file.within.as_ref().map(|(within, _)| within.clone()), classes })
    }
}
