//! What the passes can learn from a file while they work on another file.
//!
//! There are two ways to learn something. Lookup reads the *outlines* of the classes, and they are hashed here. A pass
//! that needs more must call `Class::syntax`, which records the file as *read by others*. So a new check needs no
//! change to the cache.

use std::hash::{Hash, Hasher};

use moconv_project::Db;
use moconv_resolve::outline_fingerprint;
use moconv_source::{FileId, Text, TextVersion, classes_in, parse};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::outcome::StepEdits;
use crate::reach::FileNames;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct FileInterface {
    /// The hash of the outlines of the stored text.
    pub(super) stored_outlines: u64,
    /// The hash of the outlines after each step. It can change when only a modifier is edited: the modifier may decide
    /// which class a `convertClassIf` rule chooses.
    pub(super) converted_outlines: u64,
    pub(super) names: FileNames,
}

impl FileInterface {
    /// The database must know the version of the text after each of `edits`.
    pub(super) fn of(db: &dyn Db, file: FileId, edits: &[StepEdits]) -> Self {
        let stored = db.files().text(db, file, TextVersion::STORED);
        let stored_outlines = outlines_hash(db, stored);
        let mut hasher = Xxh3::new();
        let mut previous = stored_outlines;
        for step in edits {
            let outlines = outlines_hash(db, db.files().text(db, file, step.version.next()));
            if outlines != previous {
                (step.version, outlines).hash(&mut hasher);
                previous = outlines;
            }
        }
        Self { stored_outlines, converted_outlines: hasher.finish(), names: FileNames::of(db, stored, edits) }
    }
}

pub(super) fn outlines_hash(db: &dyn Db, text: Text) -> u64 {
    let mut hasher = Xxh3::new();
    let file = parse(db, text);
    // Lookup answers "unknown" for what a damaged file may hold.
    (text.content(db).is_ok(), file.errors.is_empty()).hash(&mut hasher);
    for (definition, class) in classes_in(db, text).into_iter().zip(&file.classes) {
        (class.name.as_str(), class.parent).hash(&mut hasher);
        outline_fingerprint(db, definition, &mut hasher);
    }
    hasher.finish()
}
