//! The one class that stands for a definition, however lookup has reached it.

use moconv_resolve::{Class, Db, Resolver, base_classes};

/// A class as its own package has it, whichever package inherits it. A short class in a modification gives its base.
pub fn as_declared<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<Class<'db>> {
    let class = base_classes(db, class).classes.iter().map(|base| base.class).find(|class| !class.is_inline(db))?;
    let found = || Resolver::new(db, class.package(db)).global(&class.path(db)).class().found();
    class.is_from_source(db).then(|| found().filter(|it| it.file(db) == class.file(db)).unwrap_or(class))
}
