//! TRANSITION: use `moconv_rewrite::script_edits`, and delete this file.

use moconv_parser::transition::OldRange;
use std::sync::Arc;

use moconv_lexer::{Token, TokenKind as T, significant_tokens};
use moconv_parser::{NamePath, Symbol, TextRange};
use moconv_resolve::Db;
use moconv_resolve::{Class, Lookup, PackageId, Resolver};
use moconv_rules::{ElementPath, Rule, rule_set};
use moconv_source::Edit;

use crate::elements::Renaming;
use crate::planner::Planner;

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

/// The commands, arguments and variables whose strings are names of results.
const NAME_LISTS: &[&str] = &["y", "x", "plot", "val", "initialNames", "finalNames", "resultNames", "compareVars"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResultName {
    pub edit: Edit,
    pub rule: Option<Arc<Rule>>,
}

/// `named` is the model that the script's file is named after. Names are looked up as `root` would.
pub fn plan_results<'db>(
    db: &'db dyn Db,
    root: PackageId<'db>,
    named: Option<NamePath>,
    text: &str,
) -> Vec<ResultName> {
    let resolver = Resolver::new(db, root);
    let Some(old_library) = resolver
        .library_view
        .and_then(|library_view| moconv_shims::LibraryView::of(library_view).old_libraries(db).first())
    else {
        return Vec::new();
    };
    let rules = rule_set(db, old_library.scripts[0]);
    let tokens: Vec<Token> = significant_tokens(text).collect();
    let (mut found, mut model, mut depth, mut list) = (Vec::new(), named, 0_usize, None);
    for (at, token) in tokens.iter().enumerate() {
        let next = |offset: usize| tokens.get(at + offset).map_or(T::Eof, |token| token.kind);
        match token.kind {
            T::LParen | T::LBrace | T::LBracket => depth += 1,
            T::RParen | T::RBrace | T::RBracket => depth = depth.saturating_sub(1),
            T::Ident if next(1) == T::LParen && MODEL_COMMANDS.contains(&&text[token.range]) => {
                let first = at + if next(3) == T::Equals { 4 } else { 2 };
                let name = tokens
                    .get(first)
                    .and_then(|first| Written::at(text, first.range.lo() + u32::from(first.kind == T::String)));
                found.extend(name.as_ref().and_then(|name| name.as_class(rules)));
                model = name.map(|name| name.path);
            }
            T::Ident if matches!(next(1), T::Equals | T::Assign | T::LParen) => {
                // The names stand in the value, or in the first argument.
                list = NAME_LISTS.contains(&&text[token.range]).then_some(depth + usize::from(next(1) == T::LParen));
            }
            // OpenModelica writes names without quotes.
            T::String | T::Ident if list.is_some() && tokens[at - 1].kind != T::Dot => {
                let skipped = if text[token.range].starts_with("\"der(") {
                    "\"der(".len()
                } else {
                    usize::from(token.kind == T::String)
                };
                let name = Written::at(text, token.range.lo() + skipped as u32)
                    .filter(|it| it.path.iter().any(|&it| rules.renames(it)));
                if let Some((name, model)) = name.zip(model.as_ref()) {
                    found.extend(
                        resolver
                            .global(model)
                            .class()
                            .found()
                            .and_then(|model| name.as_result(db, resolver, model))
                            .into_iter()
                            .flatten(),
                    );
                }
            }
            _ => {}
        }
        if list.is_some_and(|level| {
            depth <= level && matches!(token.kind, T::Comma | T::Semicolon | T::RBrace | T::RParen)
        }) {
            list = None;
        }
    }
    found
}

/// A dotted name in a script, whose subscripts are passed over.
struct Written {
    path: NamePath,
    ranges: Vec<TextRange>,
}

impl Written {
    fn at(text: &str, start: u32) -> Option<Self> {
        let rest = &text[start as usize..];
        let rest = &rest[..rest.find(['"', '\n']).unwrap_or(rest.len())];
        let (mut name, mut depth, mut wants_name) = (Self { path: NamePath::default(), ranges: Vec::new() }, 0, true);
        for token in significant_tokens(rest) {
            match token.kind {
                T::LBracket => depth += 1,
                T::RBracket => depth -= 1,
                _ if depth > 0 => {}
                T::Dot if !wants_name => wants_name = true,
                kind if kind.is_name() && std::mem::take(&mut wants_name) => {
                    name.path.push(Symbol::new(&rest[token.range]));
                    name.ranges.push(token.range.shifted(start));
                }
                _ => break,
            }
        }
        (!name.path.is_empty()).then_some(name)
    }

    fn edit(&self, first: usize, last: usize, text: String) -> Edit {
        Edit::new(moconv_parser::transition::old_range(self.ranges[first].lo(), self.ranges[last].hi()), text)
    }

    fn as_class(&self, rules: &moconv_rules::RuleSet) -> Option<ResultName> {
        let new = rules.forward(&self.path);
        let rule = (1..=self.path.len()).rev().find_map(|length| {
            rules
                .of_class(&self.path[..length])
                .iter()
                .find(|rule| matches!(rule.action, moconv_rules::Action::Class(_)))
        });
        (new != self.path)
            .then(|| ResultName { edit: self.edit(0, self.path.len() - 1, new.to_string()), rule: rule.cloned() })
    }

    fn as_result<'db>(&self, db: &'db dyn Db, resolver: Resolver<'db>, model: Class<'db>) -> Option<Vec<ResultName>> {
        let planner = Planner::new(db, model, resolver)?;
        let (mut found, mut member) = (Vec::new(), resolver.member(model.view(), self.path[0]));
        for index in 0..self.path.len() {
            let Lookup::Found(current) = member else { break };
            let is_unbroken =
                |count: usize| self.ranges[index..index + count].windows(2).all(|it| it[0].hi() + 1 == it[1].lo());
            let fits = |old: &ElementPath| {
                self.path[index..].starts_with(&old.names) && !old.has_subscripts() && is_unbroken(old.names.len())
            };
            if let Some(Renaming { rule, old, new }) =
                Renaming::longest(planner.owner_rules(current), fits).filter(|it| !it.new.names.is_empty())
            {
                found.push(ResultName {
                    edit: self.edit(index, index + old.names.len() - 1, new.to_string()),
                    rule: Some(rule.clone()),
                });
                if old.names.len() > 1 {
                    break;
                }
            }
            member = self.path.get(index + 1).map_or(Lookup::Absent, |&name| resolver.next(current, name));
        }
        Some(found)
    }
}
