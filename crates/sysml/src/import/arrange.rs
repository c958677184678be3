//! Puts the printed members of a class in order, and writes the keywords between them.
//!
//! Members that the tag `order` lists keep their places. Any other member goes to the end of the section of its kind.

use rustc_hash::FxHashMap;

use super::printer::indented;

/// Where a member must stand. The variants are in the usual order of a class.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Section {
    /// Among the public or the protected elements.
    Import,
    Public,
    Protected,
    InitialEquation,
    Equation,
    /// An algorithm section or an external clause. Its text starts with its own keyword.
    Body,
    /// Anywhere.
    Annotation,
}

impl Section {
    fn keyword(self) -> Option<&'static str> {
        match self {
            Self::Public => Some("public"),
            Self::Protected => Some("protected"),
            Self::InitialEquation => Some("initial equation"),
            Self::Equation => Some("equation"),
            Self::Import | Self::Body | Self::Annotation => None,
        }
    }
}

pub(super) struct PrintedMember<'m> {
    pub(super) id: Option<&'m str>,
    pub(super) section: Section,
    pub(super) text: MemberText,
}

/// The texts of an extends clause and of any other member end with their semicolon.
pub(super) enum MemberText {
    Component(ComponentText),
    Extends(String),
    Other(String),
}

/// A component in two parts, so that several can share one clause, as in `Real a, b`.
pub(super) struct ComponentText {
    /// The prefixes and the type.
    pub(super) head: String,
    pub(super) declaration: String,
    /// A component with a constraining clause must be the last in its clause.
    pub(super) is_constrained: bool,
}

enum Entry<'m> {
    Member(PrintedMember<'m>),
    Keyword(Section),
    /// The next component continues the clause of the one before.
    Comma,
}

impl Entry<'_> {
    fn section(&self) -> Option<Section> {
        match self {
            Self::Member(member) => Some(member.section),
            Self::Keyword(section) => Some(*section),
            Self::Comma => None,
        }
    }
}

/// The text between the heading of a class and its `end`. `margin` is that of the class.
pub(super) fn arrange(members: Vec<PrintedMember<'_>>, recorded_order: &str, margin: &str) -> String {
    let mut writer = BodyWriter::new(margin);
    for entry in put_in_order(members, recorded_order) {
        match entry {
            Entry::Member(member) => writer.write_member(member),
            Entry::Keyword(section) => writer.start_section(section),
            Entry::Comma => writer.has_pending_comma = true,
        }
    }
    writer.text
}

fn put_in_order<'m>(members: Vec<PrintedMember<'m>>, recorded_order: &str) -> Vec<Entry<'m>> {
    let positions: FxHashMap<&str, usize> =
        members.iter().enumerate().filter_map(|(position, member)| Some((member.id?, position))).collect();
    let mut unplaced: Vec<Option<PrintedMember<'m>>> = members.into_iter().map(Some).collect();
    let entry_for = |word: &str| match word {
        "public" => Some(Entry::Keyword(Section::Public)),
        "protected" => Some(Entry::Keyword(Section::Protected)),
        "initial" => Some(Entry::Keyword(Section::InitialEquation)),
        "equation" => Some(Entry::Keyword(Section::Equation)),
        "," => Some(Entry::Comma),
        id => unplaced[*positions.get(id)?].take().map(Entry::Member),
    };
    let mut entries: Vec<Entry<'m>> = recorded_order.split_whitespace().filter_map(entry_for).collect();

    let mut new_members: Vec<PrintedMember<'m>> = unplaced.into_iter().flatten().collect();
    // Within a section, extends clauses come first.
    new_members.sort_by_key(|member| (member.section, !matches!(member.text, MemberText::Extends(_))));
    for member in new_members {
        entries.insert(end_of_section(&entries, member.section), Entry::Member(member));
    }
    entries
}

/// The position after the last entry of `section`, or else after the last entry of an earlier section.
fn end_of_section(entries: &[Entry<'_>], section: Section) -> usize {
    let is_earlier = |entry: &Entry<'_>| entry.section().is_some_and(|other| other < section);
    let last_of_section = entries.iter().rposition(|entry| entry.section() == Some(section));
    last_of_section.or_else(|| entries.iter().rposition(is_earlier)).map_or(0, |last| last + 1)
}

struct BodyWriter<'a> {
    text: String,
    margin: &'a str,
    inner_margin: String,
    section: Section,
    /// The head of the last clause, if another component may join that clause.
    open_clause: Option<String>,
    has_pending_comma: bool,
}

impl<'a> BodyWriter<'a> {
    fn new(margin: &'a str) -> Self {
        Self {
            text: String::new(),
            margin,
            inner_margin: indented(margin),
            section: Section::Public,
            open_clause: None,
            has_pending_comma: false,
        }
    }

    fn start_section(&mut self, section: Section) {
        if let Some(keyword) = section.keyword() {
            self.text.extend(["\n", self.margin, keyword]);
        }
        self.section = section;
        self.open_clause = None;
    }

    fn write_member(&mut self, member: PrintedMember<'_>) {
        let section = match member.section {
            Section::Import if self.section > Section::Protected => Section::Public,
            Section::Import | Section::Annotation => self.section,
            section => section,
        };
        if section != self.section {
            self.start_section(section);
        }
        match member.text {
            MemberText::Component(component) => self.write_component(component),
            MemberText::Extends(text) | MemberText::Other(text) => {
                let margin = if member.section == Section::Body { self.margin } else { &self.inner_margin };
                self.text.extend(["\n", margin, &text]);
                self.open_clause = None;
            }
        }
    }

    fn write_component(&mut self, component: ComponentText) {
        let ComponentText { head, declaration, is_constrained } = component;
        if self.has_pending_comma && self.open_clause.as_ref() == Some(&head) {
            // The semicolon of the open clause moves to the end.
            self.text.pop();
            self.text.extend([", ", &declaration, ";"]);
        } else {
            self.text.extend(["\n", &self.inner_margin, &head, " ", &declaration, ";"]);
        }
        self.has_pending_comma = false;
        self.open_clause = if is_constrained { None } else { Some(head) };
    }
}
