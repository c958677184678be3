//! The methods of class definitions and their elements.

use super::views::{
    Annotation, Argument, ArgumentHolder, Class, ClassPart, ComponentClause, Condition, Connect, Declaration,
    EnumerationLiteral, Expression, Extends, External, Ident, Import, ImportList, Modifier, Name, NestedClass, Section,
    Skipped, StringLiteral,
};
use crate::flags::Flags;
use crate::kind::{Kind, Restriction};
use crate::name_path::NamePath;
use crate::symbol::Symbol;

impl<'t> Class<'t> {
    pub fn restriction(self) -> Restriction {
        match self.0.kind() {
            Kind::Class(restriction) => restriction,
            _ => Restriction::Class,
        }
    }

    /// Everything in the class, in the order of the text.
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = ClassPart<'t>> + Clone {
        self.0.find_all()
    }

    /// `B` in the short class `model A = B`, or `f` in `function g = der(f, x)`.
    #[inline]
    pub fn base_name(self) -> Option<Name<'t>> {
        self.0.find()
    }

    /// The name after `end`. A short class has none.
    pub fn closing_ident(self) -> Option<Ident<'t>> {
        if self.is(Flags::SHORT) { None } else { self.0.find_all().nth(1) }
    }

    /// `x` and `y` in `function g = der(f, x, y)`.
    pub fn derivative_inputs(self) -> impl Iterator<Item = Ident<'t>> + Clone {
        let count = if self.is(Flags::DER) { usize::MAX } else { 0 };
        self.0.find_all().skip(1).take(count)
    }

    pub fn imports(self) -> impl Iterator<Item = Import<'t>> + Clone {
        self.0.find_all()
    }

    pub fn extends_clauses(self) -> impl Iterator<Item = Extends<'t>> + Clone {
        self.0.find_all()
    }

    /// The names of its base classes: those of the extends clauses, or that of a short class.
    pub fn base_names(self) -> impl Iterator<Item = Name<'t>> + Clone {
        self.extends_clauses().filter_map(Extends::type_name).chain(self.base_name())
    }

    /// What can modify inherited elements: the class's own modification, and then each extends clause.
    pub fn base_modifications(self) -> impl Iterator<Item = ArgumentHolder<'t>> + Clone {
        std::iter::once(self.holder()).chain(self.extends_clauses().map(Extends::holder))
    }

    pub fn component_clauses(self) -> impl Iterator<Item = ComponentClause<'t>> + Clone {
        self.0.find_all()
    }

    /// Each component with the clause that declares it.
    pub fn declarations(self) -> impl Iterator<Item = (ComponentClause<'t>, Declaration<'t>)> + Clone {
        self.component_clauses().flat_map(|clause| clause.declarations().map(move |declaration| (clause, declaration)))
    }

    pub fn nested_classes(self) -> impl Iterator<Item = NestedClass<'t>> + Clone {
        self.0.find_all()
    }

    pub fn enumeration_literals(self) -> impl Iterator<Item = EnumerationLiteral<'t>> + Clone {
        self.0.find_all()
    }

    pub fn sections(self) -> impl Iterator<Item = Section<'t>> + Clone {
        self.0.find_all()
    }

    pub fn external(self) -> Option<External<'t>> {
        self.0.find()
    }

    /// For a class with syntax errors, the only names that it can have besides those in its tree. It is `None` if these
    /// are not known, or if the class has no error.
    pub fn lost_names(self) -> Option<impl Iterator<Item = Symbol>> {
        let skipped = self.is(Flags::HAS_ERROR).then(|| self.0.find::<Skipped<'t>>())??;
        Some(skipped.0.find_all().map(Ident::name))
    }

    /// Every connect-equation, also those inside `if` and `for`.
    pub fn connections(self) -> impl Iterator<Item = Connect<'t>> {
        self.sections().filter(|section| !section.is_algorithm()).flat_map(|section| section.0.descendants())
    }

    /// All annotations of the class itself. Modelica 2 allowed several, and allowed them among the equations.
    pub fn annotations(self) -> impl Iterator<Item = Annotation<'t>> + Clone {
        self.0.children().flat_map(|part| {
            let in_section = part.cast::<Section<'t>>().into_iter().flat_map(Section::annotations);
            part.cast().into_iter().chain(in_section)
        })
    }

    /// The entries of those annotations, such as `uses(…)` and `Icon(…)`.
    pub fn annotation_entries(self) -> impl Iterator<Item = Argument<'t>> + Clone {
        self.annotations().flat_map(Annotation::arguments)
    }

    /// The entries of those annotations that are called `name`.
    pub fn annotation_entries_named(self, name: Symbol) -> impl Iterator<Item = Modifier<'t>> + Clone {
        self.annotations().flat_map(Annotation::modifiers).filter(move |entry| entry.head() == name)
    }
}

impl NestedClass<'_> {
    #[inline]
    pub fn name(self) -> Symbol {
        self.0.name()
    }
}

#[derive(Clone, Copy)]
pub enum ImportForm<'t> {
    /// `import A.B;`, or with an alias `import C = A.B;`
    Single { alias: Option<Ident<'t>> },
    /// `import A.*;`
    Wildcard,
    /// `import A.{B, C};`
    List(ImportList<'t>),
}

impl<'t> Import<'t> {
    /// The dotted name, without the wildcard or the list.
    pub fn name(self) -> Option<Name<'t>> {
        self.0.find()
    }

    pub fn path(self) -> NamePath {
        self.name().map(Name::path).unwrap_or_default()
    }

    pub fn form(self) -> ImportForm<'t> {
        if let Some(list) = self.0.find() {
            ImportForm::List(list)
        } else if self.0.children().any(|child| child.kind() == Kind::Wildcard) {
            ImportForm::Wildcard
        } else {
            ImportForm::Single { alias: self.0.find() }
        }
    }
}

impl<'t> ImportList<'t> {
    pub fn items(self) -> impl Iterator<Item = Ident<'t>> + Clone {
        self.0.find_all()
    }
}

impl<'t> ComponentClause<'t> {
    #[inline]
    pub fn declarations(self) -> impl Iterator<Item = Declaration<'t>> + Clone {
        self.0.find_all()
    }

    #[inline]
    pub fn first_declaration(self) -> Option<Declaration<'t>> {
        self.0.find()
    }
}

impl<'t> Declaration<'t> {
    pub fn condition(self) -> Option<Condition<'t>> {
        self.0.find()
    }

    /// The clause that holds it. This searches the tree backwards, so pass the clause along where you have it.
    pub fn clause(self) -> Option<ComponentClause<'t>> {
        self.0.parent()?.cast()
    }
}

impl<'t> Condition<'t> {
    pub fn expression(self) -> Option<Expression<'t>> {
        self.0.find()
    }
}

impl<'t> External<'t> {
    pub fn language(self) -> Option<StringLiteral<'t>> {
        self.0.find()
    }

    /// The variable before the `=`.
    pub fn result(self) -> Option<Name<'t>> {
        self.0.find()
    }

    /// Whether the call is written out. If it is not, the external function has the name of the Modelica function.
    pub fn has_call(self) -> bool {
        self.argument_list().is_some()
    }
}
