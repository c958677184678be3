//! Lists every identifier of a class together with what it denotes, whether it uses or declares that.

use moconv_lexer::significant_tokens;
use moconv_parser::{NamePath, Node, Symbol, TextRange, Tree, ast};
use moconv_resolve::{Class, FoundVia, Member, Modification, Reference, Target, Visitor, walk};
use moconv_source::parse;

use crate::model_file::ModelFile;

#[derive(Clone, Copy)]
pub(crate) struct Occurrence<'db> {
    pub(crate) range: TextRange,
    /// As it is written.
    pub(crate) name: Symbol,
    pub(crate) denotes: Denoted<'db>,
    pub(crate) purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Denoted<'db> {
    Member(Member<'db>),
    /// It has the range of the identifier after `for`.
    LoopVariable(TextRange),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Use,
    Declaration,
    /// The `A` in `import A = B.C;`
    Alias,
}

impl<'db> ModelFile<'db> {
    /// The occurrences in a class without its nested classes, in no particular order.
    pub(crate) fn occurrences(&self, class: Class<'db>, tree: &'db Tree) -> Vec<Occurrence<'db>> {
        let mut collector = Collector { tree, found: Vec::new() };
        walk(self.resolver(class), class, &mut collector);
        if let Some(syntax) = tree.class() {
            self.add_declarations(class, syntax, &mut collector);
        }
        if self.classes().next().is_some_and(|(first, _)| first == class) {
            self.add_within_clause(class, &mut collector);
        }
        collector.found
    }

    fn add_declarations(&self, class: Class<'db>, syntax: ast::Class<'db>, collector: &mut Collector<'db>) {
        let resolver = self.resolver(class);
        let owner = class.parent(self.db).map(|parent| parent.class);
        let own = Member { target: Target::Class(class), owner, aliased_by: None, is_fallback: false };
        for ident in syntax.ident().into_iter().chain(syntax.closing_ident()).filter(|it| it.name() == syntax.name()) {
            collector.add(ident, Denoted::Member(own), Purpose::Declaration);
        }
        let components = syntax.declarations().filter_map(|(_, declaration)| declaration.ident());
        for ident in components.chain(syntax.enumeration_literals().filter_map(ast::EnumerationLiteral::ident)) {
            if let Some(member) = resolver.member(class.view(), ident.name()).found() {
                collector.add(ident, Denoted::Member(member), Purpose::Declaration);
            }
        }
        for import in syntax.imports() {
            if let ast::ImportForm::Single { alias: Some(alias) } = import.form()
                && let Some(member) = resolver.global(&import.path()).last().found()
            {
                collector.add(alias, Denoted::Member(member), Purpose::Alias);
            }
        }
        for ident in syntax.node().descendants().filter_map(ast::ForIndex::ident) {
            collector.add(ident, Denoted::LoopVariable(collector.tree.range(ident.id())), Purpose::Declaration);
        }
    }

    fn add_within_clause(&self, class: Class<'db>, collector: &mut Collector<'db>) {
        let Some((path, range)): Option<&(NamePath, TextRange)> = parse(self.db, self.text).within.as_ref() else {
            return;
        };
        let idents = significant_tokens(&self.source()[*range]).filter(|token| token.kind.is_name());
        for ((token, &name), member) in idents.zip(path.iter()).zip(self.resolver(class).global(path).members) {
            let range = token.range + range.start();
            collector.found.push(Occurrence { range, name, denotes: Denoted::Member(member), purpose: Purpose::Use });
        }
    }
}

struct Collector<'db> {
    tree: &'db Tree,
    found: Vec<Occurrence<'db>>,
}

impl<'db> Collector<'db> {
    fn add(&mut self, ident: ast::Ident<'_>, denotes: Denoted<'db>, purpose: Purpose) {
        self.found.push(Occurrence { range: self.tree.range(ident.id()), name: ident.name(), denotes, purpose });
    }

    /// The innermost loop around `used` that has a variable with its name.
    fn loop_variable(&self, used: ast::Ident<'db>) -> Option<Denoted<'db>> {
        let inner = |node: &Node<'db>| node.children().find(|child| child.contains(used.id()));
        let around = std::iter::successors(Some(self.tree.root()), inner);
        let indices = around.flat_map(Node::find_all::<ast::ForIndex<'db>>);
        let index = indices.filter(|it| it.name() == used.name() && !it.node().contains(used.id())).last()?;
        Some(Denoted::LoopVariable(self.tree.range(index.ident()?.id())))
    }
}

impl<'db> Visitor<'db> for Collector<'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        for (position, (&name, &member)) in reference.path.iter().zip(&reference.resolved.members).enumerate() {
            let denotes = if position == 0 && reference.resolved.found_via == FoundVia::LoopVariable {
                reference.written.ident_at(0).and_then(|ident| self.loop_variable(ident))
            } else {
                Some(Denoted::Member(member))
            };
            let range = reference.written.span(position, position).range(self.tree);
            self.found.extend(denotes.map(|denotes| Occurrence { range, name, denotes, purpose: Purpose::Use }));
        }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in &modification.entries {
            if let Some(member) = entry.member.found() {
                self.add(entry.ident, Denoted::Member(member), Purpose::Use);
            }
        }
    }
}
