//! Guesses the encoding of a file that is not valid UTF-8 or UTF-16. Such a legacy encoding is called a *code page*.
//!
//! A code page is chosen only if encoding the text with it gives the same bytes again.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252};

pub(crate) type CodePage = &'static encoding_rs::Encoding;

/// With fewer bytes outside ASCII than this, the statistical detector is little better than chance.
const MIN_BYTES_FOR_DETECTOR: usize = 24;

/// The detector is slow, so it sees no more lines than this.
const MAX_LINES_FOR_DETECTOR: usize = 200;

/// The characters outside ASCII that are common in Western European descriptions and units.
const COMMON_WESTERN: &str = "ÄÅÆÇÈÉÑÖØÜßàáâãäåæçèéêëìíîïñòóôõöøùúûü°²³µ·±×½¼«»´–—‘’“”„…€§©®™£¿¡\u{a0}";

/// Western European text has no more characters outside ASCII in a row than this.
const MAX_WESTERN_RUN: usize = 3;

/// The text of a file and its code page. See [`crate::decode`] for `parses`.
pub(crate) fn decode(bytes: &[u8], parses: fn(&str) -> bool) -> (String, CodePage) {
    let candidates = [guess(bytes), WINDOWS_1252, SHIFT_JIS, GBK, BIG5, EUC_KR];
    let mut readings =
        candidates.into_iter().filter_map(|code_page| Some((decode_reversibly(bytes, code_page)?, code_page)));
    // Windows-1252 has a character for every byte, so there always is a reading.
    let Some((text, code_page)) = readings.next() else { return (String::new(), WINDOWS_1252) };
    if has_ambiguous_backslash(bytes)
        && !parses(&text)
        && let Some(better_reading) = readings.find(|(other_text, _)| parses(other_text))
    {
        return better_reading;
    }
    (text, code_page)
}

/// In Shift-JIS and GBK, the second byte of a character can be that of a backslash. Before a quote, the code page then
/// decides whether the string ends there.
fn has_ambiguous_backslash(bytes: &[u8]) -> bool {
    bytes.windows(2).any(|pair| !pair[0].is_ascii() && pair[1] == b'\\')
}

fn decode_reversibly(bytes: &[u8], code_page: CodePage) -> Option<String> {
    let text = decode_strictly(bytes, code_page)?;
    let (encoded, _, _) = code_page.encode(&text);
    if encoded == bytes { Some(text.into_owned()) } else { None }
}

/// Returns `None` if the bytes are not valid in this code page.
fn decode_strictly(bytes: &[u8], code_page: CodePage) -> Option<Cow<'_, str>> {
    code_page.decode_without_bom_handling_and_without_replacement(bytes)
}

/// The most likely code page.
fn guess(bytes: &[u8]) -> CodePage {
    if looks_western(bytes) {
        return WINDOWS_1252;
    }
    let non_ascii_count = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    if non_ascii_count < MIN_BYTES_FOR_DETECTOR {
        for characters in [COMMON_JAPANESE, COMMON_CHINESE] {
            if characters.cover(bytes) {
                return characters.code_page;
            }
        }
    }
    detect_statistically(bytes)
}

fn looks_western(bytes: &[u8]) -> bool {
    let Some(text) = decode_strictly(bytes, WINDOWS_1252) else { return false };
    let mut non_ascii_runs = text.split(|character: char| character.is_ascii());
    non_ascii_runs.all(|run| {
        run.chars().count() <= MAX_WESTERN_RUN && run.chars().all(|character| COMMON_WESTERN.contains(character))
    })
}

fn detect_statistically(bytes: &[u8]) -> CodePage {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // A line of plain ASCII tells the detector nothing.
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in lines.take(MAX_LINES_FOR_DETECTOR) {
        detector.feed(line, false);
    }
    detector.feed(b"", true);
    detector.guess(None, Utf8Detection::Deny)
}

/// The two-byte characters of a code page that are in daily use.
struct CommonCharacters {
    code_page: CodePage,
    first_bytes: RangeInclusive<u8>,
    min_second_byte: u8,
}

const COMMON_JAPANESE: CommonCharacters =
    CommonCharacters { code_page: SHIFT_JIS, first_bytes: 0x81..=0x98, min_second_byte: 0x40 };
const COMMON_CHINESE: CommonCharacters =
    CommonCharacters { code_page: GBK, first_bytes: 0xa1..=0xd7, min_second_byte: 0xa1 };

impl CommonCharacters {
    /// Whether a file consists of nothing but these characters and ASCII.
    fn cover(&self, bytes: &[u8]) -> bool {
        let Some(text) = decode_strictly(bytes, self.code_page) else { return false };
        text.chars().all(|character| character.is_ascii() || self.contains(character))
    }

    fn contains(&self, character: char) -> bool {
        let mut buffer = [0; 4];
        let (bytes, _, _) = self.code_page.encode(character.encode_utf8(&mut buffer));
        matches!(*bytes, [first, second] if self.first_bytes.contains(&first) && second >= self.min_second_byte)
    }
}
