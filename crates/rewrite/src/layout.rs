//! Questions about the white space and comments around a place.

use moconv_lexer::{Token, TokenKind, tokenize};
use moconv_parser::TextRange;
use moconv_parser::transition::OldRange;

#[derive(Clone, Copy)]
pub(crate) struct Layout<'t>(pub(crate) &'t str);

impl<'t> Layout<'t> {
    fn before(self, at: u32) -> &'t str {
        &self.0[..at as usize]
    }

    fn after(self, at: u32) -> &'t str {
        &self.0[at as usize..]
    }

    pub(crate) fn line_start(self, at: u32) -> u32 {
        self.before(at).rfind(['\n', '\r']).map_or(0, |end| end as u32 + 1)
    }

    pub(crate) fn indentation(self, at: u32) -> &'t str {
        let line = self.after(self.line_start(at));
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    pub(crate) fn starts_line(self, at: u32) -> bool {
        self.skip_blanks_back(at) == self.line_start(at)
    }

    pub(crate) fn skip_blanks(self, at: u32) -> u32 {
        (self.0.len() - self.after(at).trim_start_matches([' ', '\t']).len()) as u32
    }

    pub(crate) fn skip_blanks_back(self, at: u32) -> u32 {
        self.before(at).trim_end_matches([' ', '\t']).len() as u32
    }

    /// Where the next line starts, if nothing but blanks is left of this one.
    pub(crate) fn next_line(self, at: u32) -> Option<u32> {
        let at = self.skip_blanks(at);
        ["\r\n", "\n", "\r"].iter().find(|end| self.after(at).starts_with(**end)).map(|end| at + end.len() as u32)
    }

    /// The end of the line, past a comment that follows; `at` itself if code follows.
    pub(crate) fn past_comment(self, at: u32) -> u32 {
        let start = self.skip_blanks(at);
        let rest = self.after(start);
        if rest.starts_with("//") { start + rest.find(['\r', '\n']).unwrap_or(rest.len()) as u32 } else { at }
    }

    /// The line end that is used at a place.
    pub(crate) fn line_end(self, at: u32) -> &'static str {
        let found = self.after(at).find(['\r', '\n']).map(|end| at as usize + end).or(self.0.find(['\r', '\n']));
        match found.map(|end| &self.0[end..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    /// A line end and the indentation of the line that holds `at`.
    pub(crate) fn new_line(self, at: u32) -> String {
        format!("{}{}", self.line_end(at), self.indentation(at))
    }

    pub(crate) fn tokens(self, range: TextRange) -> impl Iterator<Item = Token> + 't {
        tokenize(&self.0[range]).map(move |token| Token { range: token.range.shifted(range.lo()), ..token })
    }

    /// The first token of a kind from `at` on.
    pub(crate) fn find(self, at: u32, kind: TokenKind) -> Option<TextRange> {
        self.tokens(moconv_parser::transition::old_range(at, self.0.len() as u32))
            .find(|token| token.kind == kind)
            .map(|token| token.range)
    }

    pub(crate) fn comments(self, range: TextRange) -> impl Iterator<Item = TextRange> + 't {
        self.tokens(range).filter(move |it| it.kind.is_trivia() && self.0[it.range].starts_with('/')).map(|it| it.range)
    }

    /// The comments in a range, as text that other code may follow.
    pub(crate) fn kept_comments(self, range: TextRange) -> String {
        let kept = |comment: TextRange| match self.0[comment].starts_with("//") {
            true => format!("{}{}", &self.0[comment], self.new_line(comment.lo())),
            false => format!("{} ", &self.0[comment]),
        };
        self.comments(range).map(kept).collect()
    }

    /// `range` with its whole lines if it stands alone on them, else with the blanks on one side.
    pub(crate) fn with_surroundings(self, range: TextRange) -> TextRange {
        match (self.starts_line(range.lo()), self.next_line(range.hi())) {
            (true, Some(next)) => moconv_parser::transition::old_range(self.line_start(range.lo()), next),
            (false, Some(_)) => moconv_parser::transition::old_range(self.skip_blanks_back(range.lo()), range.hi()),
            (_, None) => moconv_parser::transition::old_range(range.lo(), self.skip_blanks(range.hi())),
        }
    }
}
