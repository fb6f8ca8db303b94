//! How a file's text was written on disk, so that it can be written the same way again.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

/// The default is UTF-8 with no byte-order mark and LF line ends.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TextFormat {
    /// Its name in the WHATWG Encoding Standard, or `None` for UTF-8.
    pub encoding: Option<String>,
    pub byte_order_mark: bool,
    pub line_end: LineEnd,
    /// The line breaks, counted from 0, that were written another way.
    pub odd_line_ends: Vec<(u32, LineEnd)>,
    /// Characters, by position, that the encoding can spell in two ways, with the bytes that the
    /// file used where those are not the usual ones.
    pub odd_spellings: Vec<(u32, char, Vec<u8>)>,
}
