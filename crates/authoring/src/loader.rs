//! Loads a library together with the libraries that it uses.

use std::path::Path;
use std::sync::Arc;

use moconv_diagnostics::Failure;
use moconv_driver::LoadedPackage;
use moconv_files::Storage;
use moconv_project::Options;

/// Where the tools read files, and where they search for libraries.
pub struct Loader {
    pub storage: Arc<dyn Storage>,
    /// Its `paths` are ignored, because each tool is told which packages to load.
    pub options: Options,
}

impl Loader {
    pub(crate) fn load(&self, package: &Path) -> Result<LoadedPackage, Failure> {
        LoadedPackage::load(self.storage.clone(), Options { paths: vec![package.to_owned()], ..self.options.clone() })
    }
}
