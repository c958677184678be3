//! Bytes to text and back. An encoding is chosen only if it gives the same bytes back.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1252};

const BYTE_ORDER_MARK: char = '\u{feff}';
/// With fewer bytes beyond ASCII, the detector's guess is little better than chance.
const TELLING: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { marked: bool },
    Utf16 { marked: bool, big_endian: bool },
    Legacy { marked: bool, code_page: &'static encoding_rs::Encoding },
}

/// Why a file has no text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unreadable {
    #[error("{0}")]
    Io(String),
    #[error("it starts as UTF-16 but is not valid UTF-16")]
    BadUtf16,
    #[error("it holds zero bytes, so it is binary or in an encoding that is not supported, such as UTF-32")]
    Binary,
}

/// The text of a file, without its byte-order mark. `is_sound` tells whether a reading parses: the second byte of
/// a Shift-JIS or GBK character can be a backslash, so a wrong guess moves the ends of strings.
pub fn decode(mut bytes: Vec<u8>, is_sound: fn(&str) -> bool) -> Result<(String, Encoding), Unreadable> {
    match bytes[..] {
        [0xff, 0xfe, ..] => return decode_utf16(&bytes[2..], true, false),
        [0xfe, 0xff, ..] => return decode_utf16(&bytes[2..], true, true),
        [1..=0x7f, 0, _, 0, ..] => return decode_utf16(&bytes, false, false),
        [0, 1..=0x7f, 0, _, ..] => return decode_utf16(&bytes, false, true),
        [0, ..] | [_, 0, ..] => return Err(Unreadable::Binary),
        _ => {}
    }
    let marked = bytes.starts_with(&[0xef, 0xbb, 0xbf]);
    if marked {
        bytes.drain(..3);
    }
    Ok(match String::from_utf8(bytes) {
        Ok(text) => (text, Encoding::Utf8 { marked }),
        Err(error) => decode_legacy(error.as_bytes(), marked, is_sound),
    })
}

fn decode_utf16(bytes: &[u8], marked: bool, big_endian: bool) -> Result<(String, Encoding), Unreadable> {
    let (pairs, []) = bytes.as_chunks::<2>() else { return Err(Unreadable::BadUtf16) };
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    match text {
        Ok(text) if text.starts_with('\0') => Err(Unreadable::Binary),
        Ok(text) => Ok((text, Encoding::Utf16 { marked, big_endian })),
        Err(_) => Err(Unreadable::BadUtf16),
    }
}

fn decode_legacy(bytes: &[u8], marked: bool, is_sound: fn(&str) -> bool) -> (String, Encoding) {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector is slow, and learns nothing from plain lines.
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()).take(200) {
        detector.feed(line, false);
    }
    detector.feed(b"", true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let is_short = bytes.iter().filter(|byte| !byte.is_ascii()).count() < TELLING;
    let guess = likely_code_page(bytes).filter(|&likely| is_short || likely == WINDOWS_1252).unwrap_or(guess);

    let mut readings = [guess, WINDOWS_1252, SHIFT_JIS, GBK, BIG5, EUC_KR].into_iter().filter_map(|code_page| {
        let text = code_page.decode_without_bom_handling_and_without_replacement(bytes)?;
        (code_page.encode(&text).0 == bytes).then(|| (text.into_owned(), Encoding::Legacy { marked, code_page }))
    });
    // Windows-1252 gives every byte a character, so there is a first reading.
    let first = readings.next().unwrap_or((String::new(), Encoding::Utf8 { marked }));
    let is_ambiguous = bytes.windows(2).any(|pair| pair[0] >= 0x80 && pair[1] == b'\\');
    if !is_ambiguous || is_sound(&first.0) {
        return first;
    }
    readings.find(|(text, _)| is_sound(text)).unwrap_or(first)
}

/// The first of the code pages that Modelica tools write in which the text has only common characters.
fn likely_code_page(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    const WESTERN: &str = "ÄÅÆÇÈÉÑÖØÜßàáâãäåæçèéêëìíîïñòóôõöøùúûü°²³µ·±×½¼«»´–—‘’“”„…€§©®™£¿¡\u{a0}";
    let read = |code_page: &'static encoding_rs::Encoding| {
        code_page.decode_without_bom_handling_and_without_replacement(bytes)
    };
    let is_western = |run: &str| run.chars().count() <= 3 && run.chars().all(|c| WESTERN.contains(c));
    if read(WINDOWS_1252)?.split(|c: char| c.is_ascii()).all(is_western) {
        return Some(WINDOWS_1252);
    }
    // The first bytes of kana and of the kanji and hanzi in daily use.
    [(SHIFT_JIS, 0x81..=0x98, 0x40), (GBK, 0xa1..=0xd7, 0xa1)].into_iter().find_map(|(code_page, leads, least)| {
        let is_common = |c: char| matches!(*code_page.encode(c.encode_utf8(&mut [0; 4])).0, [lead, trail] if leads.contains(&lead) && trail >= least);
        read(code_page)?.chars().all(|c| c.is_ascii() || is_common(c)).then_some(code_page)
    })
}

impl Encoding {
    /// UTF-8 without a byte-order mark, which new files get.
    pub const UTF_8: Self = Self::Utf8 { marked: false };

    /// The bytes of a file with this text, or `None` if the encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let utf8_mark = |marked: bool| if marked { &b"\xef\xbb\xbf"[..] } else { b"" };
        match self {
            Self::Utf8 { marked } => Some([utf8_mark(marked), text.as_bytes()].concat()),
            Self::Utf16 { marked, big_endian } => {
                let units = marked.then_some(BYTE_ORDER_MARK as u16).into_iter().chain(text.encode_utf16());
                Some(units.flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect())
            }
            Self::Legacy { marked, code_page } => {
                let (bytes, _, lossy) = code_page.encode(text);
                (!lossy).then(|| [utf8_mark(marked), &bytes].concat())
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 { .. } => "UTF-8",
            Self::Utf16 { .. } => "UTF-16",
            Self::Legacy { code_page, .. } => code_page.name(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parses(text: &str) -> bool {
        moconv_parser::parse_file(text).errors.is_empty()
    }

    fn read_back(bytes: &[u8]) -> String {
        let (text, encoding) = decode(bytes.to_vec(), parses).unwrap();
        assert_eq!(encoding.encode(&text).unwrap(), bytes);
        text
    }

    #[test]
    fn unicode_files_come_back_with_or_without_their_mark() {
        for marked in [false, true] {
            let utf16 = |big_endian| Encoding::Utf16 { marked, big_endian };
            for encoding in [Encoding::Utf8 { marked }, utf16(false), utf16(true)] {
                assert_eq!(read_back(&encoding.encode("model M \"温𝔸\" end M;").unwrap()), "model M \"温𝔸\" end M;");
            }
        }
    }

    #[test]
    fn a_backslash_after_a_high_byte_is_read_so_that_the_file_parses() {
        for (code_page, text) in [(SHIFT_JIS, "表"), (GBK, "誠"), (WINDOWS_1252, "\\\"é\\\"")] {
            assert!(parses(&read_back(&code_page.encode(&format!("model M \"{text}\" end M;")).0)));
        }
    }

    #[test]
    fn a_few_characters_are_enough_to_tell_the_common_code_pages_apart() {
        let samples =
            [(SHIFT_JIS, "表示"), (GBK, "温度"), (WINDOWS_1252, "µ²"), (WINDOWS_1252, "kg/m³"), (WINDOWS_1252, "€–")];
        for (code_page, text) in samples {
            assert_eq!(read_back(&code_page.encode(text).0), text);
        }
    }

    #[test]
    fn every_byte_survives() {
        let bytes: Vec<u8> = (1..=255).collect();
        assert!(read_back(&bytes).contains("ABC"));
    }

    #[test]
    fn utf_32_and_broken_utf_16_are_refused() {
        assert_eq!(decode(b"\xff\xfe\0\0m\0\0\0".to_vec(), parses), Err(Unreadable::Binary));
        assert_eq!(decode(b"\xff\xfem\0o".to_vec(), parses), Err(Unreadable::BadUtf16));
    }
}
