//! Stores the characters that a Modelica string may hold and XML may not, such as the form feed.
//!
//! Each has a substitute among Unicode's private characters. The substitutes are part of the stored format.

/// The substitutes of the 32 control characters start here. Those of U+FFFE and U+FFFF follow them.
const FIRST_SUBSTITUTE: u32 = 0x10_ff00;

/// The substitute for `character`, if XML cannot hold it.
pub(super) fn substitute(character: char) -> Option<char> {
    let number = match character {
        '\t' | '\n' | '\r' => return None,
        '\0'..' ' => u32::from(character),
        '\u{fffe}' => 32,
        '\u{ffff}' => 33,
        _ => return None,
    };
    char::from_u32(FIRST_SUBSTITUTE + number)
}

/// The character that `stored` stands for, if it is a substitute.
pub(super) fn original(stored: char) -> Option<char> {
    match u32::from(stored).checked_sub(FIRST_SUBSTITUTE)? {
        number @ 0..32 => char::from_u32(number),
        32 => Some('\u{fffe}'),
        33 => Some('\u{ffff}'),
        _ => None,
    }
}
