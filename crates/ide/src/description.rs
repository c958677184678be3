//! Says what a class or a component is: its type, its unit, its default and its description.

use moconv_parser::{Flags, NamePath, NodeId, Restriction, Symbol, ast};
use moconv_resolve::{Class, Db, Member, Resolver, Target, View, base_classes, find_inner_modifier};
use moconv_source::{ClassDef, class_tree};

use crate::declaration::{Declaration, Kind, Syntax, code_of};

/// A longer value, such as a table, is cut.
const MAX_VALUE_LENGTH: usize = 200;

const PREFIXES: [(Flags, &str); 16] = [
    (Flags::PROTECTED, "protected"),
    (Flags::FINAL, "final"),
    (Flags::INNER, "inner"),
    (Flags::OUTER, "outer"),
    (Flags::REPLACEABLE, "replaceable"),
    (Flags::ENCAPSULATED, "encapsulated"),
    (Flags::PARTIAL, "partial"),
    (Flags::EXPANDABLE, "expandable"),
    (Flags::OPERATOR, "operator"),
    (Flags::FLOW, "flow"),
    (Flags::STREAM, "stream"),
    (Flags::DISCRETE, "discrete"),
    (Flags::PARAMETER, "parameter"),
    (Flags::CONSTANT, "constant"),
    (Flags::INPUT, "input"),
    (Flags::OUTPUT, "output"),
];

#[derive(Clone, Debug)]
pub struct Description {
    pub kind: Kind,
    /// The start of its declaration as code, with the full name of the class: `parameter Lib.Length depth[2]`.
    pub heading: String,
    /// The description string of the declaration. It may be empty.
    pub text: String,
    pub unit: Option<String>,
    /// The value that it has if no model sets one, as code.
    pub default: Option<String>,
    /// The value that a modifier gives it in the instance that the name leads through.
    pub value: Option<String>,
    pub start: Option<String>,
    /// The class that declares a component or a literal.
    pub owner: Option<NamePath>,
}

impl Description {
    pub(crate) fn plain(kind: Kind, heading: String) -> Self {
        Self { kind, heading, text: String::new(), unit: None, default: None, value: None, start: None, owner: None }
    }

    /// Takes in the modifiers that the components on the way to `path` have. `path` starts with a component of
    /// `holder`.
    pub(crate) fn add_modifiers<'db>(&mut self, resolver: Resolver<'db>, holder: View<'db>, path: &NamePath) {
        let attribute = |name: &str| path.child(Symbol::new(name));
        self.value =
            value_in(resolver, holder, path).map(shortened).filter(|value| Some(value) != self.default.as_ref());
        let class = resolver.resolve(holder.class.scope(), path, false).last().and_then(|it| resolver.view_of(it));
        if class.found().is_some_and(|view| is_predefined_type(resolver.db, view.class)) {
            self.unit = unit_in(resolver, holder, &attribute("unit")).or(self.unit.take());
            self.start = value_in(resolver, holder, &attribute("start")).map(shortened).or(self.start.take());
        }
    }
}

/// `name` is the identifier by which `member` was found.
pub(crate) fn describe<'db>(resolver: Resolver<'db>, member: Member<'db>, name: Symbol) -> Description {
    let db = resolver.db;
    let Some(declaration) = Declaration::of(db, member, name) else {
        return match member.class() {
            Some(class) => describe_unread(db, class),
            None => Description::plain(Kind::BuiltIn, name.to_string()),
        };
    };
    let owner = member.owner.filter(|_| member.class().is_none()).map(|owner| owner.path(db));
    let (mut description, string) = match (member.target, declaration.syntax) {
        (Target::Class(class), Syntax::Class(syntax)) => {
            (describe_class(resolver, class, declaration, syntax), syntax.description())
        }
        (Target::Component(scope, ..), Syntax::Component(clause, own)) => {
            let description = describe_component(resolver, member, scope.this, declaration.definition, (clause, own));
            (description, own.description().or(clause.description()))
        }
        (_, Syntax::Literal(literal)) => {
            (Description::plain(Kind::EnumerationLiteral, name.to_string()), literal.description())
        }
        _ => (Description::plain(Kind::BuiltIn, name.to_string()), None),
    };
    let source = declaration.definition.text(db).source(db);
    let own_text = string.zip(declaration.tree(db)).map(|(string, tree)| tree.description_text(string, source));
    description.text = own_text.or_else(|| text_after_constraint(db, declaration)).unwrap_or_default();
    Description { owner, ..description }
}

/// For a class that has no text, or whose file is not to be parsed.
pub(crate) fn describe_unread<'db>(db: &'db dyn Db, class: Class<'db>) -> Description {
    let restriction = if class.predefined_name(db).is_some() { Restriction::Type } else { Restriction::Package };
    Description::plain(Kind::Class(restriction), format!("{} {}", restriction.keyword(), class.path(db)))
}

fn describe_class<'db>(
    resolver: Resolver<'db>,
    class: Class<'db>,
    declaration: Declaration<'db>,
    syntax: ast::Class<'db>,
) -> Description {
    let db = resolver.db;
    let mut heading = format!("{}{} {}", prefixes(syntax.flags()), syntax.restriction().keyword(), class.path(db));
    if let Some(base) = syntax.base_name().and_then(|name| code_of(db, declaration.definition, name.id())) {
        heading += &format!(" = {base}");
    } else if syntax.is(Flags::ENUMERATION) {
        let literals: Vec<&str> = syntax.enumeration_literals().map(|it| it.name().as_str()).collect();
        heading += &format!(" = enumeration({})", shortened(literals.join(", ")));
    }
    let unit = is_predefined_type(db, class).then(|| unit_in(resolver, class.view(), &[Symbol::new("unit")])).flatten();
    Description { unit, ..Description::plain(Kind::of_class(syntax.restriction(), syntax.flags()), heading) }
}

/// `holder` is the class that has the component, which may modify it in an extends clause.
fn describe_component<'db>(
    resolver: Resolver<'db>,
    member: Member<'db>,
    holder: View<'db>,
    definition: ClassDef<'db>,
    (clause, own): (ast::ComponentClause<'db>, ast::Declaration<'db>),
) -> Description {
    let db = resolver.db;
    let code = |node: Option<NodeId>| code_of(db, definition, node?);
    let class = resolver.view_of(member).found().map(|view| view.class);
    let type_name =
        class.map(|class| class.path(db).to_string()).or_else(|| code(clause.type_name().map(ast::Name::id)));
    let dimensions =
        [own.subscripts(), clause.subscripts()].map(|it| code(it.map(ast::Subscripts::id)).unwrap_or_default());
    let (name, flags) = (own.name(), clause.flags());
    let heading =
        format!("{}{}{} {name}{}", prefixes(flags), type_name.unwrap_or_default(), dimensions[1], dimensions[0]);

    let has_attributes = class.is_some_and(|class| is_predefined_type(db, class));
    let default = value_in(resolver, holder, &[name]).or_else(|| code(own.value().map(ast::Expression::id)));
    Description {
        unit: has_attributes.then(|| unit_in(resolver, holder, &[name, Symbol::new("unit")])).flatten(),
        start: has_attributes
            .then(|| value_in(resolver, holder, &[name, Symbol::new("start")]))
            .flatten()
            .map(shortened),
        default: default.map(shortened),
        ..Description::plain(Kind::of_component(flags), heading)
    }
}

/// In `replaceable package M = A constrainedby B "text"`, the string is a part of the enclosing class.
fn text_after_constraint<'db>(db: &'db dyn Db, declaration: Declaration<'db>) -> Option<String> {
    let Syntax::Class(class) = declaration.syntax else { return None };
    let parent = declaration.definition.parent(db)?;
    let string = parent.syntax(db)?.nested_classes().find(|nested| nested.name() == class.name())?.description()?;
    Some(class_tree(db, parent)?.description_text(string, parent.text(db).source(db)))
}

fn prefixes(flags: Flags) -> String {
    PREFIXES.iter().filter(|(flag, _)| flags.contains(*flag)).flat_map(|&(_, keyword)| [keyword, " "]).collect()
}

fn is_predefined_type<'db>(db: &'db dyn Db, class: Class<'db>) -> bool {
    base_classes(db, class).classes.iter().any(|base| base.class.predefined_name(db).is_some())
}

fn value_in<'db>(resolver: Resolver<'db>, view: View<'db>, path: &[Symbol]) -> Option<String> {
    let modifier = find_inner_modifier(resolver, view, path)?;
    code_of(resolver.db, modifier.definition, modifier.value.id())
}

fn unit_in<'db>(resolver: Resolver<'db>, view: View<'db>, path: &[Symbol]) -> Option<String> {
    let code = value_in(resolver, view, path)?;
    let literal = code.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|it| !it.contains('"'));
    Some(literal.map_or(code.clone(), str::to_owned)).filter(|unit| !unit.is_empty())
}

fn shortened(mut code: String) -> String {
    if let Some((end, _)) = code.char_indices().nth(MAX_VALUE_LENGTH) {
        code.replace_range(end.., "…");
    }
    code
}
