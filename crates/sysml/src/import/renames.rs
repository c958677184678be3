//! Carries the new name of an element or a class into the code that still has the exported one.

use moconv_parser::transition::OldRange;
use std::borrow::Cow;

use moconv_parser::{Flags, Kind, Node as Syntax, Symbol, TextRange, Tree, parse_file};
use moconv_source::{Edit, apply_edits_unchecked};

use super::document::Node;
use super::index::Index;
use crate::uml::Id;

/// Inheritance that is deeper than this is a cycle.
const MAX_BASES: usize = 100;

#[derive(Clone, Copy)]
pub(super) enum Form<'d> {
    Expression,
    /// With the class that it modifies.
    Modifier(Option<Node<'d>>),
    Equations,
    Statements,
    Import,
}

/// Where a piece of code stands.
#[derive(Clone, Copy)]
pub(super) struct Site<'d> {
    pub(super) class: Node<'d>,
    /// Whether it was written on the SysML side, so that a name in it means first what has that name now.
    pub(super) is_new: bool,
}

struct Follower<'a, 'd> {
    index: &'a Index<'d>,
    site: Site<'d>,
    tree: &'a Tree,
    loop_variables: Vec<Symbol>,
    edits: Vec<Edit>,
}

impl<'d> Index<'d> {
    pub(super) fn follow_renames<'c>(&self, code: &'c str, site: Site<'d>, form: Form<'d>) -> Cow<'c, str> {
        if !self.has_renames {
            return code.into();
        }
        let (before, after, modified) = match form {
            Form::Expression => ("model M T c = ", "\n; end M;", None),
            Form::Modifier(modified) => ("model M T c(", "\n); end M;", modified),
            Form::Equations => ("model M equation ", "\nend M;", None),
            Form::Statements => ("model M algorithm ", "\nend M;", None),
            Form::Import => ("model M ", "\n; end M;", None),
        };
        let text = format!("{before}{code}{after}");
        let file = parse_file(&text);
        let Some(tree) = file.classes.first().filter(|_| file.errors.is_empty()).map(|class| &class.tree) else {
            return code.into();
        };
        let mut follower = Follower { index: self, site, tree, loop_variables: Vec::new(), edits: Vec::new() };
        let Some(member) = tree.root().children().nth(1) else { return code.into() };
        follower.node(member.child(Kind::Declaration).unwrap_or(member), modified);
        follower.edits.sort_by_key(|edit| (edit.range.lo(), edit.range.hi()));
        let text = apply_edits_unchecked(&text, &follower.edits);
        text[before.len()..text.len() - after.len()].to_owned().into()
    }

    /// The id that the export gave to a part of a class or of the model.
    fn exported_id(&self, owner: Node<'d>, key: &str) -> Option<Id> {
        Some(Id::parse(owner.id()?)?.part(key))
    }

    /// Whether an exported class or literal no longer has the name and the place that its id was made from.
    pub(super) fn is_displaced(&self, element: Node<'d>) -> bool {
        let is_exported = self.tag(element, "order").is_some() || element.tag_name() == "ownedLiteral";
        let expected = || self.exported_id(element.parent()?, element.get("name")?);
        is_exported && element.id().and_then(Id::parse).is_some_and(|id| Some(id) != expected())
    }

    /// Whether an equation is as it was exported, which its id tells.
    pub(super) fn is_exported_equation(&self, rule: Node<'d>, code: &str) -> bool {
        let first =
            rule.parent().and_then(|class| self.exported_id(class, moconv_lexer::compact(code).trim_end_matches(';')));
        std::iter::successors(first, |id| Some(id.part("again")))
            .take(8)
            .any(|id| rule.id().and_then(Id::parse) == Some(id))
    }

    /// A class and those that it inherits from.
    pub(super) fn lineage(&self, class: Node<'d>) -> impl Iterator<Item = Node<'d>> {
        let mut open = vec![class];
        let next = move || {
            let class = open.pop()?;
            open.extend(class.children_named("generalization").filter_map(|base| self.follow(base, "general")));
            Some(class)
        };
        std::iter::from_fn(next).take(MAX_BASES)
    }

    /// The own or inherited property, class or literal that a name means, with the class that had it.
    fn member(&self, class: Node<'d>, name: Symbol, is_new: bool) -> Option<(Node<'d>, Node<'d>)> {
        let is_named = |it: &Node<'d>| {
            matches!(it.tag_name(), "ownedAttribute" | "ownedParameter" | "ownedLiteral")
                || self.restriction(*it).is_some()
        };
        let exported = |class: Node<'d>| {
            let property =
                class.children().filter(is_named).find(|it| self.tag(*it, "exportedName") == Some(name.as_str()));
            Some((property.or_else(|| self.element(&self.exported_id(class, name.as_str())?.to_string()))?, class))
        };
        let present = |class: Node<'d>| {
            Some((class.children().filter(is_named).find(|it| it.get("name") == Some(name.as_str()))?, class))
        };
        let (exported, present) = (|| self.lineage(class).find_map(exported), || self.lineage(class).find_map(present));
        if is_new { present().or_else(exported) } else { exported().or_else(present) }
    }
}

impl<'d> Follower<'_, 'd> {
    /// Follows a dotted name from the first of `scopes` that has it, and returns the class that it ends at.
    fn name(&mut self, name: Syntax<'_>, mut scopes: impl Iterator<Item = Node<'d>>) -> Option<Node<'d>> {
        name.children_of(Kind::Subscripts).for_each(|subscripts| self.node(subscripts, None));
        let (index, is_new, mut idents) = (self.index, self.site.is_new, name.children_of(Kind::Ident));
        let first = idents.next()?;
        let (start, earlier) = (self.tree.range(first.id()).lo(), self.edits.len());
        let (mut ident, mut found) = (first, scopes.find_map(|scope| index.member(scope, first.name(), is_new))?);
        loop {
            let ((member, holder), range) = (found, self.tree.range(ident.id()));
            if member.parent().is_some_and(|parent| parent.index == holder.index) {
                self.edits.push(Edit::new(range, index.name(member)));
            } else {
                self.edits.truncate(earlier);
                self.edits.push(Edit::new(moconv_parser::transition::old_range(start, range.hi()), index.path(member)));
            }
            let class = if index.restriction(member).is_some() { member } else { index.follow(member, "type")? };
            let Some(next) = idents.next() else { return Some(class) };
            (ident, found) = (next, index.member(class, next.name(), is_new)?);
        }
    }

    fn reference(&mut self, name: Syntax<'_>, is_global: bool) -> Option<Node<'d>> {
        if !is_global && self.loop_variables.contains(&name.name()) {
            self.loop_variable(name.first_child()?);
            return self.name(name, std::iter::empty());
        }
        let outward =
            std::iter::successors(Some(self.site.class), |it| it.parent()).filter(|it| it.tag_name() != "XMI");
        let scopes: Vec<Node<'d>> = outward.collect();
        self.name(name, scopes[if is_global { scopes.len() - 1 } else { 0 }..].iter().copied())
    }

    /// A loop variable gives way to a property that has been given its name.
    fn loop_variable(&mut self, ident: Syntax<'_>) {
        let rival = self.index.member(self.site.class, ident.name(), true).filter(|_| !self.site.is_new);
        if rival.and_then(|(it, _)| self.index.tag(it, "exportedName")).is_some_and(|old| old != ident.name().as_str())
        {
            self.edits.push(Edit::new(self.tree.range(ident.id()), format!("{}_index", ident.name())));
        }
    }

    /// A redeclaration in a modification of `modified`.
    fn redeclaration(&mut self, node: Syntax<'_>, modified: Option<Node<'d>>) {
        let class = node.child(Kind::Name).and_then(|name| self.reference(name, name.is(Flags::GLOBAL)));
        let declaration = node.child(Kind::Declaration).unwrap_or(node);
        if let Some((ident, modified)) = declaration.child(Kind::Ident).zip(modified)
            && let Some((member, _)) = self.index.member(modified, ident.name(), self.site.is_new)
        {
            self.edits.push(Edit::new(self.tree.range(ident.id()), self.index.name(member)));
        }
        node.children().filter(|child| child.kind() != Kind::Name).for_each(|child| self.node(child, class));
    }

    /// `modified` is the class whose elements the modifiers in `node` name.
    fn node(&mut self, node: Syntax<'_>, modified: Option<Node<'d>>) {
        match node.kind() {
            Kind::Name => _ = self.reference(node, node.is(Flags::GLOBAL)),
            Kind::Components | Kind::Class(_) => self.redeclaration(node, modified),
            Kind::Import => {
                let Some((name, earlier)) = node.child(Kind::Name).map(|name| (name, self.edits.len())) else { return };
                let (range, leaf) = (self.tree.range(name.id()), name.path().leaf());
                self.reference(name, true);
                // The code goes on using the name that was imported.
                let last = self.edits[earlier..]
                    .last()
                    .filter(|edit| edit.range.hi() == range.hi() && node.children().count() == 1);
                if last.is_some_and(|edit| edit.text.rsplit('.').next() != Some(leaf.as_str())) {
                    self.edits.push(Edit::new(moconv_parser::transition::old_empty(range.lo()), format!("{leaf} = ")));
                }
            }
            Kind::Modifier | Kind::Call | Kind::Constraint => {
                let inner = node.child(Kind::Name).and_then(|name| match node.kind() {
                    Kind::Modifier => self.name(name, modified.into_iter()),
                    _ => self.reference(name, name.is(Flags::GLOBAL)),
                });
                for child in node.children().filter(|child| child.kind() != Kind::Name) {
                    self.node(child, inner.filter(|_| child.kind() == Kind::Arguments));
                }
            }
            kind => {
                let outer = self.loop_variables.len();
                self.loop_variables.extend(node.children_of(Kind::ForIndex).map(Syntax::name));
                node.children_of(Kind::ForIndex).filter_map(Syntax::first_child).for_each(|it| self.loop_variable(it));
                node.children().for_each(|child| {
                    self.node(child, modified.filter(|_| matches!(kind, Kind::Declaration | Kind::Arguments)))
                });
                self.loop_variables.truncate(outer);
            }
        }
    }
}
