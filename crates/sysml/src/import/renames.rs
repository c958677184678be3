//! Carries the new name of a part, port or value into the equations and modifiers that still have the exported one.

use std::borrow::Cow;

use moconv_parser::{Kind, Node as Syntax, Symbol, Tree, parse_file};
use moconv_source::{Edit, apply_edits};

use super::document::Node;
use super::index::Index;

/// Inheritance that is deeper than this is a cycle.
const MAX_BASES: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum Form<'d> {
    Expression,
    /// With the class that it modifies.
    Modifier(Option<Node<'d>>),
    Equations,
    Statements,
}

struct Follower<'a, 'd> {
    index: &'a Index<'d>,
    class: Node<'d>,
    tree: &'a Tree,
    loop_variables: Vec<Symbol>,
    edits: Vec<Edit>,
}

impl<'d> Index<'d> {
    /// `code` is written in `class`.
    pub(super) fn follow_renames<'c>(&self, code: &'c str, class: Node<'d>, form: Form<'d>) -> Cow<'c, str> {
        if !self.has_renames {
            return code.into();
        }
        let (before, after, modified) = match form {
            Form::Expression => ("model M T c = ", "\n; end M;", None),
            Form::Modifier(modified) => ("model M T c(", "\n); end M;", modified),
            Form::Equations => ("model M equation ", "\nend M;", None),
            Form::Statements => ("model M algorithm ", "\nend M;", None),
        };
        let text = format!("{before}{code}{after}");
        let file = parse_file(&text);
        let Some(tree) = file.classes.first().filter(|_| file.errors.is_empty()).map(|class| &class.tree) else {
            return code.into();
        };
        let mut follower = Follower { index: self, class, tree, loop_variables: Vec::new(), edits: Vec::new() };
        let Some(member) = tree.root().children().nth(1) else { return code.into() };
        follower.node(member.child(Kind::Declaration).unwrap_or(member), modified);
        follower.edits.sort_by_key(|edit| edit.start);
        let text = apply_edits(&text, &follower.edits);
        text[before.len()..text.len() - after.len()].to_owned().into()
    }

    /// The own or inherited property that had this name when it was exported.
    fn property(&self, class: Node<'d>, name: Symbol) -> Option<Node<'d>> {
        let (mut open, mut count) = (vec![class], 0);
        while let Some(class) = open.pop().filter(|_| count < MAX_BASES) {
            let mut own = class.children().filter(|it| matches!(it.tag_name(), "ownedAttribute" | "ownedParameter"));
            if let Some(found) = own.find(|it| self.tag(*it, "exportedName").or(it.get("name")) == Some(name.as_str()))
            {
                return Some(found);
            }
            open.extend(class.children_named("generalization").filter_map(|base| self.follow(base, "general")));
            count += 1;
        }
        None
    }
}

impl<'d> Follower<'_, 'd> {
    /// Follows a dotted name from a class, and returns the type that it ends at.
    fn name(&mut self, name: Syntax<'_>, start: Option<Node<'d>>) -> Option<Node<'d>> {
        name.children_of(Kind::Subscripts).for_each(|subscripts| self.node(subscripts, None));
        name.children_of(Kind::Ident).try_fold(start?, |class, ident| {
            let property = self.index.property(class, ident.name())?;
            self.edits.push(Edit::new(self.tree.range(ident.id()), self.index.name(property)));
            self.index.follow(property, "type")
        })
    }

    /// `modified` is the class whose elements the modifiers in `node` name.
    fn node(&mut self, node: Syntax<'_>, modified: Option<Node<'d>>) {
        match node.kind() {
            Kind::Name => _ = self.name(node, Some(self.class).filter(|_| !self.loop_variables.contains(&node.name()))),
            Kind::Modifier => {
                let inner = node.child(Kind::Name).and_then(|name| self.name(name, modified));
                node.children()
                    .skip(1)
                    .for_each(|child| self.node(child, inner.filter(|_| child.kind() == Kind::Arguments)));
            }
            kind => {
                let outer = self.loop_variables.len();
                self.loop_variables.extend(node.children_of(Kind::ForIndex).map(Syntax::name));
                node.children().for_each(|child| {
                    self.node(child, modified.filter(|_| matches!(kind, Kind::Declaration | Kind::Arguments)))
                });
                self.loop_variables.truncate(outer);
            }
        }
    }
}
