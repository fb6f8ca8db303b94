//! How a file's text was written on disk, so that it can be written the same way again.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

/// What stands in the text for a byte that a legacy encoding does not allow.
pub const STRAY: char = char::REPLACEMENT_CHARACTER;

/// The default is UTF-8 with no byte-order mark and LF line ends.
///
/// Line breaks and positions are counted in one text. In a workspace, that is the starting text with
/// its deleted characters, but for those that compaction has dropped. A CRLF takes two positions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TextFormat {
    /// Its name in the WHATWG Encoding Standard, or `None` for UTF-8.
    pub encoding: Option<String>,
    pub byte_order_mark: bool,
    pub line_end: LineEnd,
    /// The line breaks, counted from 0, that were written another way.
    pub odd_line_ends: Vec<(u32, LineEnd)>,
    /// Characters, by position, that the file did not spell as its encoding usually does, with the
    /// bytes that it used.
    pub odd_spellings: Vec<(u32, char, Vec<u8>)>,
}

impl TextFormat {
    /// The same line ends, in plain UTF-8.
    pub fn as_utf8(&self) -> Self {
        let (line_end, odd_line_ends) = (self.line_end, self.odd_line_ends.clone());
        Self { line_end, odd_line_ends, ..Self::default() }
    }

    /// How many bytes of the file were not valid in its encoding.
    pub fn stray_bytes(&self) -> usize {
        let is_stray = |value: char| self.encoding.is_none() || value == STRAY;
        self.odd_spellings.iter().filter(|(_, value, _)| is_stray(*value)).count()
    }
}
