//! Converts the names of models and results in a simulation script (a `.mos` file).
//!
//! Each tool has its own script language, so the script is read as tokens and not parsed. The name of a result is
//! converted only if the script shows which model it belongs to.

mod dotted_name;

use std::sync::Arc;

use moconv_lexer::{Token, TokenKind, significant_tokens};
use moconv_parser::{NamePath, TextSize};
use moconv_plan::{ScriptPlanner, ScriptRename};
use moconv_resolve::{Db, PackageId};
use moconv_rules::Rule;
use moconv_source::Edit;

use self::dotted_name::DottedName;

/// The commands whose first argument is the model that later results belong to.
const MODEL_COMMANDS: &[&str] = &[
    "simulateModel",
    "simulateExtendedModel",
    "simulateMultiExtendedModel",
    "simulateMultiResultsModel",
    "translateModel",
    "simulate",
    "buildModel",
];

/// The commands, arguments and variables that hold a list of the names of results.
const RESULT_LISTS: &[&str] = &["y", "x", "plot", "val", "initialNames", "finalNames", "resultNames", "compareVars"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScriptEdit {
    pub edit: Edit,
    pub rule: Option<Arc<Rule>>,
}

/// The edits of the script `text`. Names are looked up as they would be in `package`.
///
/// `named_model` is the model that the script's file is named after. Results belong to it until a command names
/// another model.
pub fn script_edits<'db>(
    db: &'db dyn Db,
    package: PackageId<'db>,
    named_model: Option<NamePath>,
    text: &str,
) -> Vec<ScriptEdit> {
    let Some(planner) = ScriptPlanner::new(db, package) else { return Vec::new() };
    let tokens: Vec<Token> = significant_tokens(text).collect();
    let mut scanner =
        Scanner { planner, text, tokens: &tokens, model: named_model, depth: 0, list_depth: None, edits: Vec::new() };
    for index in 0..tokens.len() {
        scanner.visit(index);
    }
    scanner.edits
}

struct Scanner<'a, 'db> {
    planner: ScriptPlanner<'db>,
    text: &'a str,
    tokens: &'a [Token],
    /// The model that results belong to at this point of the script.
    model: Option<NamePath>,
    /// How many brackets of any kind are open.
    depth: usize,
    /// Inside a list of results, the depth at which that list ends.
    list_depth: Option<usize>,
    edits: Vec<ScriptEdit>,
}

impl Scanner<'_, '_> {
    fn kind_at(&self, index: usize) -> TokenKind {
        self.tokens.get(index).map_or(TokenKind::Eof, |token| token.kind)
    }

    fn visit(&mut self, index: usize) {
        let token = self.tokens[index];
        let word = &self.text[token.range];
        let next = self.kind_at(index + 1);
        match token.kind {
            TokenKind::LParen | TokenKind::LBrace | TokenKind::LBracket => self.depth += 1,
            TokenKind::RParen | TokenKind::RBrace | TokenKind::RBracket => self.depth = self.depth.saturating_sub(1),
            TokenKind::Ident if next == TokenKind::LParen && MODEL_COMMANDS.contains(&word) => {
                self.convert_model_name(index + 2);
            }
            TokenKind::Ident if matches!(next, TokenKind::Equals | TokenKind::Assign | TokenKind::LParen) => {
                // The names stand in the value, as in `y={"a"}`, or in the first argument, as in `plot({"a"})`.
                let list_depth = if next == TokenKind::LParen { self.depth + 1 } else { self.depth };
                self.list_depth = if RESULT_LISTS.contains(&word) { Some(list_depth) } else { None };
            }
            // OpenModelica writes names without quotes.
            TokenKind::String | TokenKind::Ident
                if self.list_depth.is_some() && self.kind_at(index - 1) != TokenKind::Dot =>
            {
                self.convert_result_name(token);
            }
            _ => {}
        }
        let can_end_list =
            matches!(token.kind, TokenKind::Comma | TokenKind::Semicolon | TokenKind::RBrace | TokenKind::RParen);
        if can_end_list && self.list_depth.is_some_and(|list_depth| self.depth <= list_depth) {
            self.list_depth = None;
        }
    }

    /// Converts the first argument of a command, which starts at the token `argument`, and makes it the current model.
    fn convert_model_name(&mut self, argument: usize) {
        // The argument can be named, as in `simulateModel(problem="A.B")`.
        let value = if self.kind_at(argument + 1) == TokenKind::Equals { argument + 2 } else { argument };
        let name = self.tokens.get(value).and_then(|&token| DottedName::read(self.text, start_of_content(token)));
        if let Some(name) = &name
            && let Some(rename) = self.planner.class_name(&name.path)
        {
            self.push(name, rename);
        }
        self.model = name.map(|name| name.path);
    }

    fn convert_result_name(&mut self, token: Token) {
        const DERIVATIVE: &str = "\"der(";
        let start = if self.text[token.range].starts_with(DERIVATIVE) {
            token.range.start() + TextSize::of(DERIVATIVE)
        } else {
            start_of_content(token)
        };
        let Some(model) = &self.model else { return };
        let Some(name) = DottedName::read(self.text, start) else { return };
        for rename in self.planner.result_name(model, &name.path, |idents| name.is_contiguous(idents)) {
            self.push(&name, rename);
        }
    }

    fn push(&mut self, name: &DottedName, rename: ScriptRename) {
        self.edits.push(ScriptEdit { edit: Edit::new(name.range(rename.idents), rename.new), rule: rename.rule });
    }
}

/// The start of a token, or the offset after the opening quote if it is a string.
fn start_of_content(token: Token) -> TextSize {
    if token.kind == TokenKind::String { token.range.start() + TextSize::of('"') } else { token.range.start() }
}

#[cfg(test)]
mod tests;
