//! Adds, removes and splits whole elements and equations of a class.

use moconv_lexer::TokenKind;
use moconv_parser::transition::OldRange;
use moconv_parser::{Flags, Kind, Node, TextRange};
use moconv_plan::Operation;

use crate::rewriter::Rewriter;

const INDENT: &str = "  ";

impl Rewriter<'_> {
    pub(crate) fn change_elements(&mut self, operations: &[&Operation]) {
        let mut equations = Vec::new();
        for operation in operations {
            match operation {
                Operation::InsertBefore(node, text) => self.insert(self.tree.range(*node).lo(), text.clone()),
                Operation::RemoveAlias(import) => self.remove_alias(self.node(*import)),
                Operation::RemoveElement(element) => self.remove_element(self.node(*element)),
                Operation::AddElement { after, text } => self.add_after(self.node(*after), &format!("{text};")),
                Operation::Split { declaration, type_name } => self.split(self.node(*declaration), type_name),
                Operation::AddEquation(pieces) => equations.push(self.render(pieces) + ";"),
                Operation::Annotate(entry) => self.annotate(entry),
                _ => {}
            }
        }
        if !equations.is_empty() {
            self.add_equations(&equations);
        }
    }

    fn remove_alias(&mut self, import: Node<'_>) {
        if let Some((alias, name)) = import.child(Kind::Ident).zip(import.child(Kind::Name)) {
            let range = moconv_parser::transition::old_range(self.range(alias).lo(), self.range(name).lo());
            self.replace(range, self.layout.kept_comments(range));
        }
    }

    fn remove_element(&mut self, element: Node<'_>) {
        let range = moconv_parser::transition::old_range(self.range(element).lo(), self.semicolon_after(element).hi());
        let comments = self.layout.kept_comments(range);
        self.replace(if comments.is_empty() { self.layout.with_surroundings(range) } else { range }, comments);
    }

    /// What separates an element from one that is put after it.
    fn gap(&self, element: Node<'_>) -> String {
        let start = self.range(element).lo();
        if self.layout.starts_line(start) { self.layout.new_line(start) } else { " ".to_owned() }
    }

    fn add_after(&mut self, element: Node<'_>, text: &str) {
        let (gap, end) = (self.gap(element), self.semicolon_after(element).hi());
        self.insert(if gap == " " { end } else { self.layout.past_comment(end) }, gap + text);
    }

    fn split(&mut self, declaration: Node<'_>, type_name: &str) {
        let Some(clause) = declaration.parent() else { return };
        let previous = clause.children().take_while(|it| it.id() != declaration.id()).last();
        let Some((previous, name)) = previous.zip(clause.child(Kind::Name)) else { return };
        let between = moconv_parser::transition::old_range(self.range(previous).hi(), self.range(declaration).lo());
        let prefixes =
            self.layout.tokens(moconv_parser::transition::old_range(self.range(clause).lo(), self.range(name).lo()));
        let prefixes: String =
            prefixes.filter(|it| !it.kind.is_trivia()).map(|it| format!("{} ", &self.layout.0[it.range])).collect();
        let subscripts = clause.child(Kind::Subscripts).map(|it| self.converted(self.range(it))).unwrap_or_default();
        let comments = self.layout.kept_comments(between);
        let gap = if comments.is_empty() { self.gap(clause) } else { format!(" {comments}") };
        let constraint =
            clause.child(Kind::Constraint).map(|it| format!(" {}", self.converted(self.range(it)))).unwrap_or_default();
        self.replace(between, format!("{constraint};{gap}{prefixes}{type_name}{subscripts} "));
    }

    /// The place after the last part of the class that is `wanted`, or else after its heading.
    fn end_of_parts(&self, wanted: impl Fn(&Node<'_>) -> bool) -> u32 {
        let class = self.tree.root();
        let parts: Vec<Node<'_>> = class.children().collect();
        let last = parts[..parts.len() - 1].iter().rfind(|part| wanted(part)).copied().unwrap_or(class);
        let end = match last.kind() {
            Kind::Ident | Kind::Arguments | Kind::Description | Kind::EquationSection | Kind::AlgorithmSection => {
                self.range(last).hi()
            }
            _ => self.semicolon_after(last).hi(),
        };
        self.layout.past_comment(end)
    }

    fn add_equations(&mut self, equations: &[String]) {
        let class = self.tree.root();
        let margin = self.layout.new_line(self.range(class).lo());
        let section = class.children_of(Kind::EquationSection).filter(|it| !it.is(Flags::INITIAL)).last();
        let line =
            section.and_then(Node::first_child).map_or_else(|| format!("{margin}{INDENT}"), |first| self.gap(first));
        let text: String = equations.iter().map(|equation| format!("{line}{equation}")).collect();
        match section.and_then(|section| self.layout.find(self.range(section).lo(), TokenKind::Equation)) {
            Some(keyword) => self.insert(self.layout.past_comment(keyword.hi()), text),
            None => self
                .insert(self.end_of_parts(|part| part.kind() != Kind::Annotation), format!("{margin}equation{text}")),
        }
    }

    fn annotate(&mut self, entry: &str) {
        let class = self.tree.root();
        let sections =
            class.children().filter(|it| matches!(it.kind(), Kind::EquationSection | Kind::AlgorithmSection));
        let annotation = class.child(Kind::Annotation).or(sections.filter_map(|it| it.child(Kind::Annotation)).last());
        if let Some(list) = annotation.and_then(|annotation| annotation.child(Kind::Arguments)) {
            let separator = if list.first_child().is_some() { ", " } else { "" };
            let at = list.first_child().map_or(self.range(list).hi() - 1, |first| self.range(first).lo());
            return self.insert(at, format!("{entry}{separator}"));
        }
        if class.is(Flags::SHORT) {
            return self.insert(self.range(class).hi(), format!(" annotation({entry})"));
        }
        let Some(end) = self.layout.tokens(self.range(class)).filter(|it| it.kind == TokenKind::End).last() else {
            return;
        };
        let at = end.range.lo();
        if !self.layout.starts_line(at) {
            return self.insert(at, format!("annotation({entry}); "));
        }
        let element = class
            .children()
            .find(|it| matches!(it.kind(), Kind::Components | Kind::Extends | Kind::Import | Kind::NestedClass));
        let own_margin = || format!("{}{INDENT}", self.layout.indentation(at));
        let starts = element.map(|it| self.range(it).lo()).filter(|&start| self.layout.starts_line(start));
        let margin = starts.map_or_else(own_margin, |start| self.layout.indentation(start).to_owned());
        self.insert(self.layout.line_start(at), format!("{margin}annotation({entry});{}", self.layout.line_end(at)));
    }
}
