//! Keeps a file's *odd* bytes with their characters, whatever is edited around them. Those are the
//! line ends and the encodings of characters that differ from the file's usual ones.
//!
//! A [`TextFormat`] lists them by their position in one text. To find their positions in an edited
//! text, they are first converted to model positions, which the two texts share.

use super::{LineEnd, STRAY, TextFormat};
use crate::text::{Document, TextSnapshot};
use crate::ttf::{ModelPos, ViewPos};
use std::collections::{HashMap, HashSet};

/// The position given to an odd spelling whose character is no longer in the text. The spelling is
/// kept because someone may type that character again, and the encoding may have no other bytes for
/// it.
pub(super) const NOWHERE: u32 = u32::MAX;

impl TextFormat {
    /// This format, with its positions counted in the present view of `document`.
    pub(super) fn for_view(&self, document: &Document) -> Self {
        if self.is_regular() {
            return self.clone();
        }
        let pieces = document.pieces(ViewPos(0)..ViewPos(document.len()));
        let view = pieces.flat_map(|piece| (piece.at.0..).map(ModelPos).zip(piece.text.chars()));
        self.recount(self.locate(document.snapshot().starting_text()), view, true)
    }

    /// This format, with its positions counted in what compaction leaves of `document`.
    pub fn for_compacted(&self, document: &Document, compacted: &TextSnapshot) -> Self {
        if self.is_regular() {
            return self.clone();
        }
        let odd = self.locate(document.snapshot().starting_text());
        self.recount(odd, compacted.starting_text(), false)
    }

    /// This format, with the given odd bytes listed by their positions in the text `to`. `written` says
    /// that `to` will be written to a file.
    pub(super) fn recount(
        &self,
        OddBytes { line_ends, mut spellings }: OddBytes,
        to: impl Iterator<Item = (ModelPos, char)>,
        written: bool,
    ) -> Self {
        let mut format = self.regular();
        let (mut place, mut after_cr) = (Place::default(), false);
        for (at, value) in to {
            let end =
                (value == '\n').then(|| match *line_ends.get(&at).unwrap_or(&self.line_end) {
                    // An edit has put this LF right after a CR, and the two would read as one break.
                    LineEnd::Lf if after_cr && written => LineEnd::CrLf,
                    end => end,
                });
            let odd_end = end.filter(|&end| end != self.line_end);
            format.odd_line_ends.extend(odd_end.map(|end| (place.line, end)));
            if let Some(bytes) = spellings.remove(&(at, value)) {
                format.odd_spellings.push((place.position, value, bytes.to_vec()));
            }
            after_cr = end == Some(LineEnd::Cr);
            place.advance(end);
        }
        if self.encoding.is_some() {
            let listed = format.odd_spellings.iter().map(|(_, value, _)| *value);
            let mut known: HashSet<_> = listed.chain([STRAY]).collect();
            let gone = self.odd_spellings.iter().filter(|(_, value, _)| known.insert(*value));
            format
                .odd_spellings
                .extend(gone.map(|(_, value, bytes)| (NOWHERE, *value, bytes.clone())));
        }
        format
    }

    pub(super) fn locate(&self, text: impl Iterator<Item = (ModelPos, char)>) -> OddBytes<'_> {
        let ends: HashMap<_, _> = self.odd_line_ends.iter().copied().collect();
        let spellings = self.odd_spellings.iter();
        let spellings: HashMap<_, _> = spellings.map(|(at, c, bytes)| ((*at, *c), bytes)).collect();
        let (mut odd, mut place) = (OddBytes::default(), Place::default());
        for (at, value) in text {
            let end = (value == '\n').then(|| *ends.get(&place.line).unwrap_or(&self.line_end));
            odd.line_ends.extend(end.filter(|&end| end != self.line_end).map(|end| (at, end)));
            let bytes = spellings.get(&(place.position, value));
            odd.spellings.extend(bytes.map(|bytes| ((at, value), &bytes[..])));
            place.advance(end);
        }
        odd
    }
}

#[derive(Default)]
pub(super) struct OddBytes<'a> {
    pub line_ends: HashMap<ModelPos, LineEnd>,
    pub spellings: HashMap<(ModelPos, char), &'a [u8]>,
}

/// A place in a text, as a [`TextFormat`] counts it.
#[derive(Default)]
struct Place {
    line: u32,
    position: u32,
}

impl Place {
    /// Passes one character. `end` is how it is written, if it is a line break.
    fn advance(&mut self, end: Option<LineEnd>) {
        self.line += u32::from(end.is_some());
        self.position += 1 + u32::from(end == Some(LineEnd::CrLf));
    }
}
