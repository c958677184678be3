//! Compares Modelica texts without regard to spacing and comments.

use moconv_lexer::significant_tokens;

/// The tokens of a file after its `within` clause.
pub(crate) fn tokens(file: impl AsRef<[u8]>) -> Vec<String> {
    let text = decode(file.as_ref());
    let mut tokens: Vec<String> = significant_tokens(&text).map(|token| text[token.range].to_owned()).collect();
    if tokens[0] == "within" {
        let semicolon = tokens.iter().position(|token| token == ";").unwrap();
        tokens.drain(..=semicolon);
    }
    tokens
}

fn decode(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.trim_start_matches('\u{feff}').to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode(bytes).0.into_owned(),
    }
}
