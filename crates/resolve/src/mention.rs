//! Finds the names inside strings, which are called *mentions*.
//!
//! ```modelica
//! annotation(
//!   Documentation(info = "<a href=\"modelica://Lib.Sine\">Lib.Sine</a>"),
//!   Icon(graphics = {Text(textString = "f = %freqHz")}));
//! ```
//!
//! This has three mentions: a link ("External Resources"), the text of the link, and the macro `%freqHz` ("Text" and
//! "Variable Replacements"). Macros count only inside `Text` and `Figure`. Links count in every string. The names of
//! results in the annotations of tools, as in `__OpenModelica_simulationFlags(override = "a.k=1")`, are mentions too.

use moconv_parser::{Flags, NamePath, Node, NodeId, Symbol, TextRange, ast, byte_range, sym};
use moconv_source::{ClassDef, Db, class_tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MentionKind {
    /// `modelica://Lib.Sine`
    Link,
    /// The text of a link, if it is the same name as the link's target.
    LinkText,
    /// `%name`
    Macro,
    /// `%{name}`, or the link `%(variable:name)` in a caption. The name may have subscripts, and stand in `der(…)`.
    BracedMacro,
    /// The name of a result in the annotation of a tool. It may also be a setting such as `stopTime`, or a pattern.
    ResultName,
}

/// A dotted name inside a string literal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    /// The string literal.
    pub string: NodeId,
    pub kind: MentionKind,
    pub path: NamePath,
    /// Where each identifier is, counted from the opening quote.
    pub ranges: Vec<TextRange>,
    /// The positions in `path` of the identifiers that have subscripts.
    pub subscripted: Vec<usize>,
}

/// The mentions in a class, without those in its nested classes.
///
/// The syntax tree does not hold the content of strings, so this reads the text, and runs again after any edit of the
/// file. It is cached so that salsa compares the result, which seldom changes.
#[salsa::tracked(returns(deref))]
pub fn mentions<'db>(db: &'db dyn Db, class: ClassDef<'db>) -> Vec<Mention> {
    let Some(tree) = class_tree(db, class) else { return Vec::new() };
    let text = class.text(db).source(db);
    let mut found = Vec::new();
    // The last `Text` or `Figure` that the loop has entered.
    let mut macro_holder = None;
    let mut result_holder = None;
    for node in tree.root().subtree() {
        let is_inside = |outer: Option<Node<'_>>| outer.is_some_and(|outer| outer.contains(node.id()));
        if let Some(string) = node.cast::<ast::StringLiteral<'_>>() {
            let literal = || Literal { id: string.id(), text: &text[tree.range(string.id())] };
            if is_inside(result_holder) {
                literal().add_result_names(node, &mut found);
            }
            if string.is(Flags::MAY_HOLD_NAME) {
                let literal = literal();
                literal.add_links(&mut found);
                if is_inside(macro_holder) {
                    literal.add_macros(&mut found);
                }
            }
        } else if let Some(call) = node.cast::<ast::Call<'_>>() {
            if matches!(call.head(), sym::Text | sym::Figure) && !is_inside(macro_holder) {
                macro_holder = Some(node);
            }
        } else if let Some(modifier) = node.cast::<ast::Modifier<'_>>() {
            match modifier.head() {
                // Modelica 2 wrote graphics as modifiers.
                sym::Text => macro_holder = Some(node),
                name if name.names_results() => result_holder = Some(node),
                _ => {}
            }
        }
    }
    found
}

/// The links in a text that is no part of a class, and also its macros unless it is HTML. Ranges count from its start.
pub fn mentions_in_text(text: &str) -> Vec<Mention> {
    let literal = Literal { id: NodeId::ROOT, text };
    let mut found = Vec::new();
    literal.add_links(&mut found);
    if !text.trim_start().starts_with('<') {
        literal.add_macros(&mut found);
    }
    found
}

/// A string literal as it is written, with its quotes and escapes. Offsets count bytes from the opening quote.
struct Literal<'a> {
    id: NodeId,
    text: &'a str,
}

impl Literal<'_> {
    fn add_links(&self, found: &mut Vec<Mention>) {
        for colon in memchr::memchr_iter(b':', self.text.as_bytes()) {
            let Some(start) = self.link_start(colon) else { continue };
            let Some((link, end)) = self.name_at(start, MentionKind::Link) else { continue };
            // `modelica://Lib/Resources/a.png` names a file of the library, which does not move with any class.
            if link.path.len() == 1 && self.byte_at(end) == Some(b'/') {
                continue;
            }
            let link_text = self.link_text(&link, end);
            found.push(link);
            if let Some(link_text) = link_text {
                found.push(link_text);
            }
        }
    }

    /// Where the name starts, if this is the colon of `modelica:/` or `modelica://`.
    fn link_start(&self, colon: usize) -> Option<usize> {
        const SCHEME: &[u8] = b"modelica";
        let bytes = self.text.as_bytes();
        let scheme = &bytes[colon.checked_sub(SCHEME.len())?..colon];
        let slashes = bytes[colon + 1..].iter().take_while(|&&byte| byte == b'/').count();
        if slashes == 0 || !scheme.eq_ignore_ascii_case(SCHEME) {
            return None;
        }
        Some(colon + 1 + slashes)
    }

    /// The text of the HTML link whose target ends at `end`, if it starts with the same name as the target.
    fn link_text(&self, link: &Mention, end: usize) -> Option<Mention> {
        let tag_end = end + self.text[end..].find(['<', '>'])?;
        let mut rest = self.text[tag_end..].strip_prefix('>')?.trim_start();
        // Skip opening tags such as `<code>`.
        while rest.starts_with('<') && !rest.starts_with("</") {
            let (_, after_tag) = rest.split_once('>')?;
            rest = after_tag.trim_start();
        }
        let (link_text, _) = self.name_at(self.text.len() - rest.len(), MentionKind::LinkText)?;
        if link_text.path == link.path { Some(link_text) } else { None }
    }

    fn add_macros(&self, found: &mut Vec<Mention>) {
        let mut offset = 0;
        while let Some(distance) = self.text[offset..].find('%') {
            offset += distance + 1;
            match self.byte_at(offset) {
                // `%%` is a percent sign.
                Some(b'%') => offset += 1,
                Some(b'{') => found.extend(self.result_reference_at(offset + 1)),
                Some(b'(' | b'[') => {
                    found.extend(self.variable_link_target(offset).and_then(|start| self.result_reference_at(start)));
                }
                _ => {
                    // `%name` and `%class` are built in.
                    if let Some((mention, _)) = self.name_at(offset, MentionKind::Macro)
                        && !matches!(mention.path.head().as_str(), "name" | "class")
                    {
                        found.push(mention);
                    }
                }
            }
        }
    }

    /// `node` is this string. It names results if it is the value of certain flags, or an argument of certain commands.
    fn add_result_names(&self, node: Node<'_>, found: &mut Vec<Mention>) {
        let around = std::iter::successors(Some(node), |it| it.parent());
        let command = around.clone().take(5).find_map(Node::cast::<ast::Call<'_>>).map(|call| call.head().as_str());
        let argument = around.clone().find_map(Node::cast::<ast::Modifier<'_>>).map(|it| it.head().as_str());
        let separator = match (command, argument) {
            (None, Some("override")) => ',',
            (None, Some("variableFilter")) | (Some("MatchVariable"), Some("name")) => '|',
            (Some("plot" | "createPlot"), Some("x" | "y")) | (Some("plot"), Some("executeCall")) => '\n',
            _ => return,
        };
        let starts = [0].into_iter().chain(self.text.match_indices(separator).map(|(at, _)| at));
        let names = starts.filter_map(|start| self.result_reference_at(start + 1));
        found.extend(names.map(|name| Mention { kind: MentionKind::ResultName, ..name }));
    }

    /// Where the name starts in `(variable:name)` or `[text](variable:name)`, if one of these starts at `start`.
    fn variable_link_target(&self, start: usize) -> Option<usize> {
        let mut rest = &self.text[start..];
        if rest.starts_with('[') {
            // `%]` is a bracket in the text of the link.
            let (end, _) = rest.match_indices(']').find(|&(end, _)| !rest[..end].ends_with('%'))?;
            rest = &rest[end + 1..];
        }
        Some(self.text.len() - rest.strip_prefix("(variable:")?.len())
    }

    /// The name in a result reference such as `der(a[1].b)` (specification, "Variable Replacements").
    fn result_reference_at(&self, start: usize) -> Option<Mention> {
        let mut rest = self.text[start..].trim_start();
        while let Some(argument) = rest.strip_prefix("der").and_then(|it| it.trim_start().strip_prefix('(')) {
            rest = argument.trim_start();
        }
        let mut mention = self.empty_mention(MentionKind::BracedMacro);
        while let Some(length) = identifier_length(rest.as_bytes()) {
            let start = self.text.len() - rest.len();
            mention.path.push(Symbol::of_identifier(&rest[..length]));
            mention.ranges.push(byte_range(start..start + length));
            rest = rest[length..].trim_start();
            if let Some(after) = after_subscripts(rest) {
                mention.subscripted.push(mention.path.len() - 1);
                rest = after.trim_start();
            }
            // A pattern may escape the dot.
            if let Some(after) = rest.strip_prefix("\\\\") {
                mention.subscripted.push(mention.path.len() - 1);
                rest = after;
            }
            let Some(next) = rest.strip_prefix('.') else { break };
            rest = next.trim_start();
        }
        if mention.path.is_empty() { None } else { Some(mention) }
    }

    /// The dotted name that starts at `start`, and the offset at which it ends.
    fn name_at(&self, mut start: usize, kind: MentionKind) -> Option<(Mention, usize)> {
        let mut mention = self.empty_mention(kind);
        let mut end = start;
        while let Some(length) = identifier_length(&self.text.as_bytes()[start..]) {
            end = start + length;
            mention.path.push(Symbol::of_identifier(&self.text[start..end]));
            mention.ranges.push(byte_range(start..end));
            // A link is a URI, in which any character may be written as an escape.
            let is_escaped_dot = self.text.get(end..end + 3).is_some_and(|it| it.eq_ignore_ascii_case("%2E"));
            match self.byte_at(end) {
                Some(b'.') => start = end + 1,
                _ if is_escaped_dot && kind == MentionKind::Link => start = end + 3,
                _ => break,
            }
        }
        if mention.path.is_empty() { None } else { Some((mention, end)) }
    }

    fn empty_mention(&self, kind: MentionKind) -> Mention {
        Mention { string: self.id, kind, path: NamePath::default(), ranges: Vec::new(), subscripted: Vec::new() }
    }

    fn byte_at(&self, offset: usize) -> Option<u8> {
        self.text.as_bytes().get(offset).copied()
    }
}

/// The text after the subscripts that `text` starts with, if it starts with any.
fn after_subscripts(text: &str) -> Option<&str> {
    let mut depth = 0;
    for (offset, byte) in text.bytes().enumerate() {
        match byte {
            b'[' => depth += 1,
            b']' if depth == 1 => return Some(&text[offset + 1..]),
            _ if depth == 0 || byte == b'}' => return None,
            b']' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The length of the identifier that `bytes` starts with. It may be a quoted one, such as `'a b'`.
fn identifier_length(bytes: &[u8]) -> Option<usize> {
    match bytes.first()? {
        b'\'' => {
            let last = 1 + bytes[1..].iter().position(|byte| matches!(byte, b'\'' | b'"' | b'\n'))?;
            if bytes[last] == b'\'' { Some(last + 1) } else { None }
        }
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => {
            Some(bytes.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count())
        }
        _ => None,
    }
}
