//! The classes inside a project that have a `uses` annotation of their own. The nearest annotation gives a class's
//! start.

use moconv_parser::FileTree;
use moconv_rules::{Script, Version};
use moconv_source::FileId;

use super::selection::Upgrade;
use crate::inputs::InputFile;

#[derive(Clone, Debug)]
pub struct InnerStart {
    pub file: FileId,
    /// The position of the class in its file.
    pub class: usize,
    pub version: Version,
    /// The scripts that the class needs. With `None`, it needs those of the project.
    pub scripts: Option<Vec<Script>>,
    /// Whether the class is at the target after the run, so that its annotation must be raised.
    pub is_raised: bool,
}

impl Upgrade {
    /// The start of the class at position `class` of a file, if the project's own annotation is not the nearest.
    pub fn inner_start(&self, file: &InputFile, tree: &FileTree, class: usize) -> Option<&InnerStart> {
        if self.inner_starts.is_empty() {
            return None;
        }
        let mut outwards = with_enclosing_classes(tree, class);
        outwards.find_map(|class| self.inner_start_at(file.file, class)).or_else(|| self.inner_start_around(file))
    }

    /// The start of the first class of a file, or of a simulation script.
    pub fn inner_start_of_file(&self, file: &InputFile) -> Option<&InnerStart> {
        self.inner_start_at(file.file, 0).or_else(|| self.inner_start_around(file))
    }

    fn inner_start_around(&self, file: &InputFile) -> Option<&InnerStart> {
        file.enclosing.iter().rev().find_map(|package| self.inner_start_at(package.file, 0))
    }

    /// The start that the annotation of this very class gives.
    pub fn inner_start_at(&self, file: FileId, class: usize) -> Option<&InnerStart> {
        self.inner_starts.iter().find(|inner| inner.file == file && inner.class == class)
    }
}

/// The positions of a class and of those around it in its file, from the inside outwards.
pub(super) fn with_enclosing_classes(tree: &FileTree, class: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(class), |&class| Some(tree.classes.get(class)?.parent?.position()))
}
