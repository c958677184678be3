//! The language server, driven over the standard streams of the real program.

mod editor;
mod project;

mod diagnostics;
mod fixes;
mod navigation;
mod neovim;
mod protocol;
mod random_edits;
mod renaming;
mod workspaces;
