//! How a component or an enumeration literal is declared.
//!
//! This is kept apart from [`crate::Member`] because it is the same in every class that inherits the member.

use moconv_parser::{NamePath, Restriction, Symbol, ast};
use moconv_resolve::{Class, Db, Resolver};
use moconv_source::class_tree;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declaration {
    pub name: Symbol,
    /// The full name of the type. It is empty for an enumeration literal, and for a type that was not found.
    pub type_name: NamePath,
    pub description: String,
    pub is_connector: bool,
    /// For a conditional component, the first identifier of each name in its condition.
    pub condition: Option<Vec<Symbol>>,
    /// The number of array dimensions that the declaration writes out.
    pub dimensions: usize,
}

/// The declarations that are written in `class` itself, in the order of the text.
pub fn declarations<'db>(db: &'db dyn Db, class: Class<'db>) -> Vec<Declaration> {
    let Some((definition, syntax)) = class.syntax(db) else { return Vec::new() };
    let Some(tree) = class_tree(db, definition) else { return Vec::new() };
    let source = definition.text(db).source(db);
    let text_of = |description: Option<ast::Description<'_>>| {
        description.map(|description| tree.description_text(description, source)).unwrap_or_default()
    };

    let mut declarations = Vec::new();
    for literal in syntax.enumeration_literals() {
        let description = text_of(literal.description());
        declarations.push(Declaration { name: literal.name(), description, ..Declaration::default() });
    }
    for clause in syntax.component_clauses() {
        let type_class = type_of(db, class, clause);
        for component in clause.declarations() {
            declarations.push(Declaration {
                name: component.name(),
                type_name: type_class.map(|class| class.path(db)).unwrap_or_default(),
                // The description of a component with `constrainedby` stands at the end of its clause.
                description: text_of(component.description()) + &text_of(clause.description()),
                is_connector: type_class.is_some_and(|class| class.outline(db).restriction == Restriction::Connector),
                condition: component.condition().map(names_in),
                dimensions: count_dimensions(clause.subscripts()) + count_dimensions(component.subscripts()),
            });
        }
    }
    declarations
}

fn type_of<'db>(db: &'db dyn Db, class: Class<'db>, clause: ast::ComponentClause<'db>) -> Option<Class<'db>> {
    let name = clause.type_name()?;
    Resolver::new(db, class.package(db)).resolve(class.scope(), &name.path(), name.is_global()).class().found()
}

fn names_in(condition: ast::Condition<'_>) -> Vec<Symbol> {
    condition.node().descendants().map(ast::Name::head).collect()
}

fn count_dimensions(subscripts: Option<ast::Subscripts<'_>>) -> usize {
    subscripts.map_or(0, |subscripts| subscripts.dimensions().count())
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;
    use moconv_fixture::Fixture;

    use super::*;

    /// The declarations of the class `M`.
    fn check(code: &str) -> String {
        let fixture = Fixture::of(code).build();
        let mut lines = String::new();
        for declaration in declarations(&fixture.db, fixture.class("M")) {
            let Declaration { name, type_name, description, is_connector, condition, dimensions } = declaration;
            lines += &format!("{name}: `{type_name}` {description:?}, {dimensions} dimensions, ");
            lines += &format!("connector {is_connector}, if {condition:?}\n");
        }
        lines
    }

    #[test]
    fn a_component_has_the_full_name_of_its_type_and_all_its_dimensions() {
        let code = r#"model M connector Pin end Pin; Pin[2] pin[3] if on and data.used "Pins"; Missing other; end M;"#;
        assert_snapshot!(check(code), @r#"
        pin: `M.Pin` "Pins", 2 dimensions, connector true, if Some([on, data])
        other: `` "", 0 dimensions, connector false, if None
        "#);
    }

    #[test]
    fn an_enumeration_literal_has_only_a_description() {
        assert_snapshot!(
            check(r#"type M = enumeration(off "Closed");"#),
            @r#"off: `` "Closed", 0 dimensions, connector false, if None"#
        );
    }
}
