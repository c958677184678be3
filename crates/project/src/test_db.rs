//! A database over files in memory, for the tests of this crate.

use std::path::PathBuf;
use std::sync::Arc;

use moconv_diagnostics::Diagnostic;
use moconv_files::Memory;
use moconv_resolve::{AliasTable, Class, LibraryViewId};
use moconv_source::{Files, Mutability};

use crate::db::{Db, Registry};

#[salsa::db]
#[derive(Clone)]
pub(crate) struct TestDb {
    storage: salsa::Storage<Self>,
    files: Arc<Files>,
    registry: Arc<Registry>,
}

impl TestDb {
    /// Each file is given by its path below the root, and its text.
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        let memory = Memory::default();
        for (name, text) in files {
            memory.insert(path(name), *text);
        }
        let files = Arc::new(Files::new(Arc::new(memory), Mutability::Fixed));
        Self { storage: salsa::Storage::default(), files, registry: Arc::default() }
    }
}

#[salsa::db]
impl salsa::Database for TestDb {}

#[salsa::db]
impl moconv_source::Db for TestDb {
    fn files(&self) -> &Arc<Files> {
        &self.files
    }
}

#[salsa::db]
impl moconv_resolve::Db for TestDb {
    fn alias_table<'db>(&'db self, view: LibraryViewId, class: Option<Class<'db>>) -> Option<&'db AliasTable> {
        moconv_shims::alias_table(self, view, class)
    }
}

#[salsa::db]
impl Db for TestDb {
    fn registry(&self) -> &Registry {
        &self.registry
    }

    fn fork(&self) -> Box<dyn Db> {
        Box::new(self.clone())
    }
}

pub(crate) fn path(name: &str) -> PathBuf {
    PathBuf::from(std::path::MAIN_SEPARATOR_STR).join(name)
}

pub(crate) fn show_path(path: &std::path::Path) -> String {
    path.to_string_lossy().replace('\\', "/").trim_start_matches('/').to_owned()
}

pub(crate) fn show_diagnostics(diagnostics: &[Diagnostic]) -> String {
    let line = |it: &Diagnostic| format!("{:?} {}: {}\n", it.severity, it.code.name(), it.message.render(show_path));
    diagnostics.iter().map(line).collect()
}
