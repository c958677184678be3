//! Names inside strings: `modelica://` links, and `%name` in graphical text and figures.

use moconv_parser::{Flags, Kind, NamePath, Node, NodeId, Symbol, TextRange, sym};
use moconv_source::{ClassDef, class_tree};

use crate::Db;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MentionKind {
    Link,
    /// The text of a link, when it spells the link's target.
    LinkText,
    /// `%name`
    Macro,
    /// `%{name}`
    BracedMacro,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub string: NodeId,
    pub kind: MentionKind,
    pub path: NamePath,
    /// Where each identifier is, counted from the opening quote.
    pub ranges: Vec<TextRange>,
}

/// Cached apart from the class's syntax, which does not hold the content of strings.
#[salsa::tracked(returns(deref))]
pub fn mentions<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Vec<Mention> {
    let Some(tree) = class_tree(db, class) else { return Vec::new() };
    let (text, mut found) = (class.text(db).source(db), Vec::new());
    let (mut prose, mut expanded): (Option<Node<'_>>, Option<Node<'_>>) = (None, None);
    for node in tree.root().subtree() {
        let is_in = |holder: Option<Node<'_>>| holder.is_some_and(|holder| holder.contains(node.id()));
        match node.kind() {
            Kind::Description => prose = Some(node),
            Kind::Annotation if !is_in(expanded) => expanded = None,
            Kind::Call if matches!(node.name(), sym::Text | sym::Figure) && !is_in(expanded) => expanded = Some(node),
            // Modelica 2 wrote graphics as modifiers.
            Kind::Modifier if node.name() == sym::Text => expanded = Some(node),
            Kind::String if node.is(Flags::MENTIONS) && !is_in(prose) => {
                let literal = &text[tree.range(node.id())];
                links(node.id(), literal, &mut found);
                if is_in(expanded) {
                    macros(node.id(), literal, &mut found);
                }
            }
            _ => {}
        }
    }
    found
}

fn links(string: NodeId, literal: &str, found: &mut Vec<Mention>) {
    const SCHEME: &[u8] = b"modelica";
    let bytes = literal.as_bytes();
    for colon in memchr::memchr_iter(b':', bytes).filter(|&colon| colon >= SCHEME.len()) {
        let slashes = bytes[colon + 1..].iter().take_while(|&&byte| byte == b'/').count();
        if slashes == 0 || !bytes[colon - SCHEME.len()..colon].eq_ignore_ascii_case(SCHEME) {
            continue;
        }
        let start = colon + 1 + slashes;
        let Some((link, end)) = dotted(string, MentionKind::Link, literal, start) else { continue };
        // The resources of a library are not a class, and do not move with its classes.
        if bytes.get(end) == Some(&b'/') && link.path.len() == 1 {
            continue;
        }
        let label = link_text(literal, end).and_then(|start| dotted(string, MentionKind::LinkText, literal, start));
        let label = label.map(|(label, _)| label).filter(|label| label.path == link.path);
        found.extend([link].into_iter().chain(label));
    }
}

/// Where the text of the anchor starts whose address ends at `end`, past white space and opening tags.
fn link_text(literal: &str, end: usize) -> Option<usize> {
    let tag_end = end + literal[end..].find(['<', '>'])?;
    let mut rest = literal[tag_end..].strip_prefix('>')?.trim_start();
    while rest.starts_with('<') && !rest.starts_with("</") {
        rest = rest.split_once('>')?.1.trim_start();
    }
    Some(literal.len() - rest.len())
}

fn macros(string: NodeId, literal: &str, found: &mut Vec<Mention>) {
    let mut at = 0;
    while let Some(percent) = literal[at..].find('%') {
        at += percent + 1;
        match literal.as_bytes().get(at) {
            Some(b'%') => at += 1,
            Some(b'{') => found.extend(dotted(string, MentionKind::BracedMacro, literal, at + 1).map(|(it, _)| it)),
            _ => {
                let mention = dotted(string, MentionKind::Macro, literal, at).map(|(mention, _)| mention);
                found.extend(mention.filter(|it| !matches!(it.path.head().as_str(), "name" | "class")));
            }
        }
    }
}

/// The dotted name that starts at `at`, and where it ends.
fn dotted(string: NodeId, kind: MentionKind, literal: &str, mut at: usize) -> Option<(Mention, usize)> {
    let (mut mention, mut end) = (Mention { string, kind, path: NamePath::default(), ranges: Vec::new() }, at);
    while let Some(length) = identifier_length(&literal.as_bytes()[at..]) {
        end = at + length;
        mention.path.push(Symbol::new(&literal[at..end]));
        mention.ranges.push(moconv_parser::byte_range(at..end));
        if literal.as_bytes().get(end) != Some(&b'.') {
            break;
        }
        at = end + 1;
    }
    (!mention.path.is_empty()).then_some((mention, end))
}

fn identifier_length(bytes: &[u8]) -> Option<usize> {
    match bytes.first()? {
        b'\'' => {
            let close = 1 + bytes[1..].iter().position(|byte| matches!(byte, b'\'' | b'"' | b'\n'))?;
            (bytes[close] == b'\'').then_some(close + 1)
        }
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
            Some(bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count())
        }
        _ => None,
    }
}
