//! The encoding and the line ends in which a case's file is stored.

use encoding_rs::{BIG5, EUC_KR, GBK, ISO_8859_15, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Clone, Copy)]
pub(crate) struct FileFormat {
    encoding: &'static encoding_rs::Encoding,
    /// The byte order mark, or nothing.
    prefix: &'static str,
    line_end: &'static str,
}

impl FileFormat {
    /// Reads options such as `cp1252 crlf`. Encodings have the names that Python gives them.
    pub(crate) fn parse(options: &str) -> Result<Self, String> {
        let mut format = Self { encoding: UTF_8, prefix: "", line_end: "\n" };
        for option in options.split_whitespace() {
            match option {
                "crlf" => format.line_end = "\r\n",
                "utf-8" => format.encoding = UTF_8,
                "utf-8-sig" => format.prefix = BYTE_ORDER_MARK,
                "utf-16" => {
                    format.encoding = UTF_16LE;
                    format.prefix = BYTE_ORDER_MARK;
                }
                "utf-16-be" => format.encoding = UTF_16BE,
                "big5" => format.encoding = BIG5,
                "cp1252" => format.encoding = WINDOWS_1252,
                "euc_kr" => format.encoding = EUC_KR,
                "gbk" => format.encoding = GBK,
                "iso8859_15" => format.encoding = ISO_8859_15,
                "shift_jis" => format.encoding = SHIFT_JIS,
                _ => return Err(format!("unknown file option `{option}`")),
            }
        }
        Ok(format)
    }

    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let text = format!("{}{}", self.prefix, text.replace('\n', self.line_end));
        // `encoding_rs` reads UTF-16 but does not write it.
        if self.encoding == UTF_16LE {
            return text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        }
        if self.encoding == UTF_16BE {
            return text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        }
        let (bytes, _, is_lossy) = self.encoding.encode(&text);
        assert!(!is_lossy, "{} lacks a character of this text:\n{text}", self.encoding.name());
        bytes.into_owned()
    }

    /// The text with `\n` as its line end, or `None` if the bytes are not exactly in this format.
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<String> {
        let decoded = self.encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
        let text = decoded.strip_prefix(self.prefix)?.replace(self.line_end, "\n");
        if self.encode(&text) != bytes {
            return None;
        }
        Some(text)
    }
}
