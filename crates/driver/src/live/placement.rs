//! Gives the classes of a file their place among the packages, so that lookup can start in them.

use std::path::Path;

use moconv_files::{FileKind, package_folder};
use moconv_project::{Db, InputFile, enclosing_packages, parallel_map};
use moconv_resolve::{Class, PackageId};
use moconv_source::{Text, TextVersion};

use super::LiveCheck;

impl LiveCheck {
    /// The text of an input, or of any other file of a package that lookup can reach, and its classes in the order of
    /// its syntax tree.
    pub fn classes_at(&self, path: &Path) -> Option<(Text, Vec<Class<'_>>)> {
        let (db, setup) = (&self.db, self.setup()?);
        let package_set = setup.schedule.final_packages;
        if FileKind::of(path) != Some(FileKind::Model) {
            return None;
        }
        if let Some(file) = setup.input_at(path) {
            return file.classes(db, package_set, setup.inputs.project_of(file)?);
        }
        let top = self.package_around(path)?;
        let mut folders = enclosing_packages(db, path);
        folders.retain(|folder| Some(&**folder) != package_folder(path));
        Some(InputFile::outside_inputs(db, path, &folders).classes_in(db, top))
    }

    /// Whether a file is a part of a library.
    pub fn is_in_library(&self, path: &Path) -> bool {
        self.package_around(path).is_some_and(|package| package.is_library(&self.db))
    }

    fn package_around(&self, path: &Path) -> Option<PackageId<'_>> {
        let (db, package_set): (&dyn Db, _) = (&self.db, self.setup()?.schedule.final_packages);
        let outermost = enclosing_packages(db, path).into_iter().next();
        let top_file = match &outermost {
            Some(folder) => db.files().folder(db, folder).package_file(db)?,
            None => db.files().id(path),
        };
        let package = package_set.packages(db).iter().find(|package| package.file == top_file)?;
        Some(PackageId::new(db, package_set, package.name, Some(top_file)))
    }

    /// Calls `work` with the text and the classes of each model among the inputs whose text is `wanted`, on all
    /// threads.
    pub fn map_models<R: Send>(
        &self,
        wanted: impl Fn(&str) -> bool + Send + Sync,
        work: impl for<'db> Fn(&'db dyn Db, Text, Vec<Class<'db>>) -> R + Send + Sync,
    ) -> Vec<R> {
        let Some(setup) = self.setup() else { return Vec::new() };
        let (inputs, package_set) = (&setup.inputs, setup.schedule.final_packages);
        let results = parallel_map(&self.db, &inputs.files, |db, file| {
            let project = inputs.project_of(file).filter(|_| file.kind == FileKind::Model)?;
            if !wanted(db.files().text(db, file.file, TextVersion::STORED).source(db)) {
                return None;
            }
            let (text, classes) = file.classes(db, package_set, project)?;
            Some(work(db, text, classes))
        });
        results.into_iter().flatten().collect()
    }
}
