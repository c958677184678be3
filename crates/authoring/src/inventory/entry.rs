//! What the inventory holds about one class: its interface, and the traits by which it is recognised after a move.

use moconv_compare::{Declaration, Interface, declarations, interface};
use moconv_parser::{Flags, NamePath, Symbol, TextRange, ast};
use moconv_resolve::{Class, Db, Resolver};
use moconv_source::{Text, class_tree};

use super::class_uses::{ClassUse, class_uses};
use super::features::Features;
use super::recommendation::recommended_classes;
use super::words::{ClassText, Contexts};

/// By the convention of Modelica libraries, packages with these names hold nothing that models build on.
const EXAMPLE_PACKAGES: &[&str] = &["Examples", "Example", "Validation", "UsersGuide", "Tests", "Test"];
/// So it is with a class that has one of these annotations.
const EXAMPLE_ANNOTATIONS: &[&str] = &["experiment", "DocumentationClass"];

#[derive(Clone, Debug)]
pub(crate) struct ClassEntry {
    pub(crate) interface: Interface,
    /// The file of the class. It belongs to the database that the class was read from.
    pub(crate) text: Text,
    pub(crate) name_range: TextRange,
    /// Whether the class, or a class that encloses it, is protected.
    pub(crate) is_protected: bool,
    /// Whether the class, or a class that encloses it, is an example, a test or documentation.
    pub(crate) is_example: bool,
    /// Whether it is a short class that does not modify its base class, as in `model A = B`.
    pub(crate) is_alias: bool,
    pub(crate) description: String,
    /// The direct base classes.
    pub(crate) bases: Vec<NamePath>,
    /// The classes that it recommends in its place, if it is obsolete.
    pub(crate) recommended: Vec<NamePath>,
    pub(crate) code: Features,
    pub(crate) documentation: Features,
    pub(crate) uses: Vec<ClassUse>,
}

/// A component or an enumeration literal, in the class that declares it.
#[derive(Clone, Debug, Default)]
pub(crate) struct ElementEntry {
    pub(crate) declaration: Declaration,
    /// The words next to each use of a component in the code of that class.
    pub(crate) contexts: Features,
}

/// A class that is ready for [`crate::inventory::Inventory::add_library`].
pub(crate) struct DescribedClass {
    pub(super) entry: ClassEntry,
    pub(super) elements: Vec<ElementEntry>,
}

impl ClassEntry {
    pub(crate) fn path(&self) -> &NamePath {
        &self.interface.path
    }

    pub(crate) fn name(&self) -> Symbol {
        self.path().leaf()
    }
}

/// Reads one class. Returns `None` if it is not written in a file.
pub(crate) fn describe<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<DescribedClass> {
    let (definition, syntax) = class.syntax(db)?;
    let tree = class_tree(db, definition)?;
    let text = ClassText { syntax, tree, source: definition.text(db).source(db) };
    let resolver = Resolver::new(db, class.package(db));
    let words = text.code_words();
    let entry = ClassEntry {
        interface: interface(db, class),
        text: definition.text(db),
        name_range: tree.range(syntax.ident()?.id()),
        is_protected: syntax.is(Flags::PROTECTED),
        is_example: is_example(syntax),
        is_alias: syntax.is(Flags::SHORT) && syntax.base_name().is_some() && syntax.argument_list().is_none(),
        description: text.description(),
        bases: direct_bases(resolver, class, syntax),
        recommended: recommended_classes(resolver, class, text),
        code: text.code_features(&words),
        documentation: text.documentation_features(),
        uses: class_uses(resolver, class, syntax),
    };

    let mut contexts = if syntax.is(Flags::ENUMERATION) { Contexts::default() } else { Contexts::of(&words) };
    let with_contexts =
        |declaration: Declaration| ElementEntry { contexts: contexts.take(declaration.name), declaration };
    Some(DescribedClass { entry, elements: declarations(db, class).into_iter().map(with_contexts).collect() })
}

fn is_example(syntax: ast::Class<'_>) -> bool {
    let mut entries = syntax.annotations().flat_map(ast::Annotation::modifiers);
    EXAMPLE_PACKAGES.contains(&syntax.name().as_str())
        || entries.any(|entry| EXAMPLE_ANNOTATIONS.contains(&entry.head().as_str()))
}

fn direct_bases<'db>(resolver: Resolver<'db>, class: Class<'db>, syntax: ast::Class<'db>) -> Vec<NamePath> {
    let mut bases = Vec::new();
    for name in syntax.base_names() {
        if let Some(base) = resolver.resolve(class.scope(), &name.path(), name.is_global()).class().found() {
            bases.push(base.path(resolver.db));
        }
    }
    bases
}
