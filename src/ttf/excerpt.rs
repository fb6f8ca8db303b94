//! Cutting a text short for a message.

use std::fmt;
use std::ops::Range;
use str_indices::chars::to_byte_idx;

/// Part of a text, with "…" wherever some was left out. `{}` writes it bare, and `{:?}` in quotes.
pub struct Excerpt<'a> {
    before: &'static str,
    part: &'a str,
    after: &'static str,
}

/// The characters of `text` that lie in the range `chars`.
pub fn excerpt(text: &str, chars: Range<usize>) -> Excerpt<'_> {
    let (start, end) = (to_byte_idx(text, chars.start), to_byte_idx(text, chars.end));
    let [before, after] = [start > 0, end < text.len()].map(|cut| if cut { "…" } else { "" });
    Excerpt { before, part: &text[start..end], after }
}

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.before, self.part, self.after)
    }
}

impl fmt::Debug for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:?}{}", self.before, self.part, self.after)
    }
}
