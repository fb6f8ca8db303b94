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
/// The lists count line breaks and positions in one particular text. For a format kept in a
/// workspace, that is the file's starting text, including its deleted characters unless compaction
/// has dropped them. A CRLF takes two positions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TextFormat {
    /// Its name in the WHATWG Encoding Standard, or `None` for UTF-8.
    pub encoding: Option<String>,
    pub byte_order_mark: bool,
    pub line_end: LineEnd,
    /// The line breaks, counted from 0, that differ from `line_end`.
    pub odd_line_ends: Vec<(u32, LineEnd)>,
    /// Characters for which the file had other bytes than its encoding would write: the position,
    /// the character and those bytes.
    pub odd_spellings: Vec<(u32, char, Vec<u8>)>,
}

impl TextFormat {
    /// Whether every line end and every character is written in the file's usual way.
    pub fn is_regular(&self) -> bool {
        self.odd_line_ends.is_empty() && self.odd_spellings.is_empty()
    }

    /// The same encoding, mark and usual line end, with no exceptions.
    pub fn regular(&self) -> Self {
        let Self { byte_order_mark, line_end, .. } = *self;
        Self { encoding: self.encoding.clone(), byte_order_mark, line_end, ..Self::default() }
    }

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
