//! Puts the members of a class in the recorded order if there is one, with new members where they belong.

use rustc_hash::FxHashMap;

use super::class::INDENT;

/// The part of a class that something must stand in, in the usual order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    /// Anywhere among the elements.
    Import,
    Public,
    Protected,
    InitialEquation,
    Equation,
    /// It brings its own keyword, and ends the section before it.
    Own,
    /// Anywhere.
    Annotation,
}

pub(super) struct Item<'d> {
    pub(super) id: Option<&'d str>,
    pub(super) section: Section,
    /// For a component, its prefixes and type, which the next one may share.
    pub(super) head: String,
    pub(super) text: String,
    /// Whether it must be the last in its clause.
    pub(super) is_constrained: bool,
}

pub(super) enum Line<'d> {
    Member(Item<'d>),
    Keyword(Section),
    /// The next component continues the clause of the last.
    Comma,
}

pub(super) fn arrange<'d>(items: Vec<Item<'d>>, order: &str) -> Vec<Line<'d>> {
    let positions: FxHashMap<&str, usize> =
        items.iter().enumerate().filter_map(|(at, item)| Some((item.id?, at))).collect();
    let mut items: Vec<Option<Item<'d>>> = items.into_iter().map(Some).collect();
    let line = |word: &str| match word {
        "public" => Some(Line::Keyword(Section::Public)),
        "protected" => Some(Line::Keyword(Section::Protected)),
        "initial" => Some(Line::Keyword(Section::InitialEquation)),
        "equation" => Some(Line::Keyword(Section::Equation)),
        "," => Some(Line::Comma),
        id => items[*positions.get(id)?].take().map(Line::Member),
    };
    let mut lines: Vec<Line<'d>> = order.split_whitespace().filter_map(line).collect();
    let mut new: Vec<Item<'d>> = items.into_iter().flatten().collect();
    new.sort_by_key(|item| (item.section, !item.text.trim_start().starts_with("extends ")));
    for item in new {
        let section = |line: &Line<'d>| match line {
            Line::Member(item) => Some(item.section),
            Line::Keyword(section) => Some(*section),
            Line::Comma => None,
        };
        let same = lines.iter().rposition(|line| section(line) == Some(item.section));
        let earlier = || lines.iter().rposition(|line| section(line).is_some_and(|it| it < item.section));
        lines.insert(same.or_else(earlier).map_or(0, |at| at + 1), Line::Member(item));
    }
    lines
}

pub(super) fn print(lines: Vec<Line<'_>>, margin: &str) -> String {
    let (mut text, mut current) = (String::new(), Section::Public);
    // The head of the clause that a comma may continue.
    let (mut open, mut is_continued) = (None::<String>, false);
    let keyword = |section| match section {
        Section::Protected => "protected",
        Section::InitialEquation => "initial equation",
        Section::Equation => "equation",
        _ => "public",
    };
    for line in lines {
        let item = match line {
            Line::Member(item) => item,
            Line::Comma => {
                is_continued = true;
                continue;
            }
            Line::Keyword(section) => {
                text += &format!("\n{margin}{}", keyword(section));
                (current, open) = (section, None);
                continue;
            }
        };
        let wanted = match item.section {
            Section::Import if current > Section::Protected => Section::Public,
            Section::Import | Section::Annotation => current,
            section => section,
        };
        if std::mem::replace(&mut current, wanted) != wanted && wanted != Section::Own {
            text += &format!("\n{margin}{}", keyword(wanted));
            open = None;
        }
        if item.head.is_empty() {
            text += &format!("\n{}", item.text);
        } else if std::mem::take(&mut is_continued) && open.as_ref() == Some(&item.head) {
            text.pop();
            text += &format!(", {};", item.text);
        } else {
            text += &format!("\n{margin}{INDENT}{} {};", item.head, item.text);
        }
        open = Some(item.head).filter(|head| !head.is_empty() && !item.is_constrained);
    }
    text
}
