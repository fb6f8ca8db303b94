//! Visible signs for characters that cannot be shown as they are.

/// The sign for a character that would be invisible, or would command a terminal.
pub fn sign_for(c: char) -> Option<char> {
    match c {
        '\n' => Some('¶'),
        '\0'..' ' => char::from_u32(0x2400 + u32::from(c)),
        '\x7f' => Some('␡'),
        '\u{80}'..='\u{9f}' | '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' => {
            Some('¤')
        }
        '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}' => Some('¤'),
        _ => None,
    }
}

/// `c` as a diagram shows it: in signs that are readable when small, and that XML allows.
#[cfg(feature = "gui")]
pub fn legible(c: char) -> char {
    match (c, sign_for(c)) {
        ('\t', _) => '»',
        ('\n', Some(sign)) => sign,
        ('\u{fffe}' | '\u{ffff}', _) | (_, Some(_)) => '¤',
        (_, None) => c,
    }
}

/// A bracket as right-to-left text draws it.
pub fn mirrored(text: &str) -> &str {
    const PAIRS: &str = "()[]{}<>";
    let index = PAIRS.find(text).filter(|_| text.len() == 1);
    index.map_or(text, |index| &PAIRS[index ^ 1..][..1])
}
