//! Turns the bytes of a file into text, and back.
//!
//! Encoding a decoded text gives exactly the original bytes. So a conversion changes only the bytes that it edits,
//! even if the encoding was guessed wrongly.

use crate::code_page::{self, CodePage};

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
const UTF_16_MARK: u16 = 0xfeff;

/// How a file stores its text. In each variant, `has_mark` tells whether the file starts with a byte-order mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 {
        has_mark: bool,
    },
    Utf16 {
        has_mark: bool,
        byte_order: ByteOrder,
    },
    /// An encoding that is not Unicode, such as Windows-1252 or Shift-JIS. The file may still have the mark of UTF-8.
    Legacy {
        has_mark: bool,
        code_page: CodePage,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    LittleEndian,
    BigEndian,
}

/// Why a file has no text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unreadable {
    #[error("{0}")]
    Io(String),
    #[error("the file starts like UTF-16, but is not valid UTF-16")]
    BadUtf16,
    #[error("the file contains zero bytes, so it is binary or has an unsupported encoding such as UTF-32")]
    Binary,
}

/// The text of a file without its byte-order mark, and its encoding.
///
/// `parses` tells whether a text is free of syntax errors. It is called only to choose between legacy encodings that
/// disagree on where a string ends.
pub fn decode(bytes: Vec<u8>, parses: fn(&str) -> bool) -> Result<(String, Encoding), Unreadable> {
    match bytes[..] {
        [0xff, 0xfe, ..] => decode_utf16(&bytes, ByteOrder::LittleEndian),
        [0xfe, 0xff, ..] => decode_utf16(&bytes, ByteOrder::BigEndian),
        // Code starts with ASCII characters. In UTF-16 without a mark, every second byte of those is zero.
        [1..=0x7f, 0, _, 0, ..] => decode_utf16(&bytes, ByteOrder::LittleEndian),
        [0, 1..=0x7f, 0, _, ..] => decode_utf16(&bytes, ByteOrder::BigEndian),
        [0, ..] | [_, 0, ..] => Err(Unreadable::Binary),
        _ => Ok(decode_utf8_or_legacy(bytes, parses)),
    }
}

fn decode_utf16(bytes: &[u8], byte_order: ByteOrder) -> Result<(String, Encoding), Unreadable> {
    let (pairs, leftover) = bytes.as_chunks::<2>();
    if !leftover.is_empty() {
        return Err(Unreadable::BadUtf16);
    }
    let mut units = pairs.iter().map(|&pair| byte_order.read(pair)).peekable();
    let has_mark = units.next_if_eq(&UTF_16_MARK).is_some();
    let text: String = char::decode_utf16(units).collect::<Result<_, _>>().map_err(|_| Unreadable::BadUtf16)?;
    // The mark of little-endian UTF-32 looks like the mark of UTF-16 followed by a zero.
    if text.starts_with('\0') {
        return Err(Unreadable::Binary);
    }
    Ok((text, Encoding::Utf16 { has_mark, byte_order }))
}

fn decode_utf8_or_legacy(mut bytes: Vec<u8>, parses: fn(&str) -> bool) -> (String, Encoding) {
    let has_mark = bytes.starts_with(UTF_8_MARK);
    if has_mark {
        bytes.drain(..UTF_8_MARK.len());
    }
    match String::from_utf8(bytes) {
        Ok(text) => (text, Encoding::Utf8 { has_mark }),
        Err(error) => {
            let (text, code_page) = code_page::decode(error.as_bytes(), parses);
            (text, Encoding::Legacy { has_mark, code_page })
        }
    }
}

impl Encoding {
    /// UTF-8 without a byte-order mark. New files get this encoding.
    pub const UTF_8: Self = Self::Utf8 { has_mark: false };

    /// The bytes of a file with this text, or `None` if the encoding lacks one of its characters.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        match self {
            Self::Utf8 { has_mark } => Some([utf8_mark(has_mark), text.as_bytes()].concat()),
            Self::Utf16 { has_mark, byte_order } => {
                let mark: &[u16] = if has_mark { &[UTF_16_MARK] } else { &[] };
                let units = mark.iter().copied().chain(text.encode_utf16());
                Some(units.flat_map(|unit| byte_order.write(unit)).collect())
            }
            Self::Legacy { has_mark, code_page } => {
                let (bytes, _, lacks_character) = code_page.encode(text);
                if lacks_character { None } else { Some([utf8_mark(has_mark), &bytes].concat()) }
            }
        }
    }

    /// The text of bytes that [`Self::encode`] has made. Unlike [`decode`], it does not guess a code page anew.
    pub fn decode(self, bytes: &[u8]) -> Option<String> {
        let Self::Legacy { has_mark, code_page } = self else {
            return decode(bytes.to_vec(), |_| true).ok().map(|(text, _)| text);
        };
        Some(code_page.decode_without_bom_handling(bytes.strip_prefix(utf8_mark(has_mark))?).0.into_owned())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 { .. } => "UTF-8",
            Self::Utf16 { .. } => "UTF-16",
            Self::Legacy { code_page, .. } => code_page.name(),
        }
    }
}

fn utf8_mark(has_mark: bool) -> &'static [u8] {
    if has_mark { UTF_8_MARK } else { &[] }
}

impl ByteOrder {
    fn read(self, pair: [u8; 2]) -> u16 {
        match self {
            Self::LittleEndian => u16::from_le_bytes(pair),
            Self::BigEndian => u16::from_be_bytes(pair),
        }
    }

    fn write(self, unit: u16) -> [u8; 2] {
        match self {
            Self::LittleEndian => unit.to_le_bytes(),
            Self::BigEndian => unit.to_be_bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1252};

    use super::*;

    fn parses(text: &str) -> bool {
        moconv_parser::parse_file(text).errors.is_empty()
    }

    /// The text of a file. Checks that encoding it gives the same bytes.
    fn read_back(bytes: &[u8]) -> String {
        let (text, encoding) = decode(bytes.to_vec(), parses).unwrap();
        assert_eq!(encoding.encode(&text).unwrap(), bytes);
        text
    }

    #[test]
    fn unicode_files_come_back_with_or_without_their_mark() {
        for has_mark in [false, true] {
            let utf16 = |byte_order| Encoding::Utf16 { has_mark, byte_order };
            for encoding in [Encoding::Utf8 { has_mark }, utf16(ByteOrder::LittleEndian), utf16(ByteOrder::BigEndian)] {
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
    fn a_character_that_the_code_page_lacks_cannot_be_written() {
        let (_, encoding) = decode(b"20 \xb0C".to_vec(), parses).unwrap();
        assert_eq!(encoding.name(), "windows-1252");
        assert_eq!(encoding.encode("温"), None);
    }

    #[test]
    fn utf_32_and_broken_utf_16_are_refused() {
        assert_eq!(decode(b"\xff\xfe\0\0m\0\0\0".to_vec(), parses), Err(Unreadable::Binary));
        assert_eq!(decode(b"\xff\xfem\0o".to_vec(), parses), Err(Unreadable::BadUtf16));
    }
}
