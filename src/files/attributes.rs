//! What a file has besides its name and its text, and can change like them.

use super::odd_bytes::{NOWHERE, OddBytes};
use super::{Content, Edit, LineEnd, Snapshot, TextFormat, TreeOp};
use crate::text::hunks;
use crate::ttf::ModelPos;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attributes {
    pub executable: bool,
    /// Takes the place of the format that the file started with.
    pub format: Option<Arc<SharedFormat>>,
}

/// A [`TextFormat`] that a tree edit can carry. Tree edits are not transformed, so it cannot name
/// positions. It has a hash of each line instead, by which it finds its lines in an edited text.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SharedFormat {
    /// The encoding, the mark and the usual line end. Its lists are empty.
    regular: TextFormat,
    /// Empty if the two lists below are.
    lines: Vec<u32>,
    odd_line_ends: Vec<(u32, LineEnd)>,
    /// The line, how often the character comes earlier in that line, the character and its bytes.
    odd_spellings: Vec<(u32, u32, char, Vec<u8>)>,
}

/// FNV-1a. The hashes are stored, so this must never change.
fn hash_lines(text: &str) -> Vec<u32> {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    text.split('\n').map(|line| line.bytes().fold(0x811c_9dc5, step)).collect()
}

/// Each character, with its line and how often it comes earlier in that line.
fn occurrences(text: &str) -> impl Iterator<Item = (u32, u32, char)> {
    let (mut line, mut seen) = (0, HashMap::new());
    text.chars().map(move |value| {
        let earlier: &mut u32 = seen.entry(value).or_default();
        let found = (line, std::mem::replace(earlier, *earlier + 1), value);
        if value == '\n' {
            line += 1;
            seen.clear();
        }
        found
    })
}

impl SharedFormat {
    /// `format` must be counted in `text`.
    pub fn new(format: &TextFormat, text: &str) -> Self {
        let (regular, odd_line_ends) = (format.regular(), format.odd_line_ends.clone());
        let mut shared = Self { regular, lines: Vec::new(), odd_line_ends, odd_spellings: vec![] };
        if format.is_regular() {
            return shared;
        }
        shared.lines = hash_lines(text);
        let odd = format.locate((0..).map(ModelPos).zip(text.chars()));
        for (at, (line, earlier, value)) in (0..).map(ModelPos).zip(occurrences(text)) {
            let bytes = odd.spellings.get(&(at, value));
            shared.odd_spellings.extend(bytes.map(|bytes| (line, earlier, value, bytes.to_vec())));
        }
        shared
    }

    /// The format, counted in the text that `text` gives. That is called only if it matters.
    pub fn for_text(&self, text: impl FnOnce() -> String) -> TextFormat {
        if self.lines.is_empty() {
            return self.regular.regular();
        }
        let text = text();
        let was = self.earlier_lines(&text);
        let ends: HashMap<_, _> = self.odd_line_ends.iter().copied().collect();
        let spellings = || self.odd_spellings.iter();
        let bytes: HashMap<_, _> = spellings()
            .map(|(line, earlier, value, bytes)| ((*line, *earlier, *value), bytes))
            .collect();
        let mut odd = OddBytes::default();
        for (at, (line, earlier, value)) in (0..).map(ModelPos).zip(occurrences(&text)) {
            let Some(line) = was[line as usize] else { continue };
            odd.line_ends.extend(ends.get(&line).filter(|_| value == '\n').map(|&end| (at, end)));
            let spelling = bytes.get(&(line, earlier, value));
            odd.spellings.extend(spelling.map(|bytes| ((at, value), &bytes[..])));
        }
        let known = spellings().map(|(_, _, value, bytes)| (NOWHERE, *value, bytes.clone()));
        let format = TextFormat { odd_spellings: known.collect(), ..self.regular.regular() };
        format.recount(odd, (0..).map(ModelPos).zip(text.chars()), true)
    }

    /// For each line of `text`, the line that it was. Edited lines are paired in order.
    fn earlier_lines(&self, text: &str) -> Vec<Option<u32>> {
        let (lines, mut was, mut next) = (hash_lines(text), Vec::new(), 0);
        for hunk in hunks(&self.lines, &lines) {
            was.extend((next..hunk.before.end).map(Some));
            was.resize(hunk.after.end as usize, None);
            next = hunk.before.end;
        }
        was.extend((next..self.lines.len() as u32).map(Some));
        was
    }

    /// About how many bytes it takes in a commit.
    pub fn size(&self) -> usize {
        5 * (self.lines.len() + self.odd_line_ends.len()) + 16 * self.odd_spellings.len()
    }
}

impl TreeOp {
    pub fn sets_attribute(&self) -> bool {
        matches!(self, Self::SetExecutable(..) | Self::SetFormat(..))
    }
}

/// The first protocol and the first stored formats have no attributes.
impl Edit {
    pub fn has_attributes(&self) -> bool {
        self.tree.iter().any(TreeOp::sets_attribute)
    }

    pub fn drop_attributes(&mut self) {
        self.tree.retain(|op| !op.sets_attribute());
    }
}

impl Snapshot {
    pub fn has_attributes(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.content, Content::FileWith(..)))
    }

    /// Each file keeps its encoding, its mark and its usual line end.
    pub fn drop_attributes(&mut self) {
        for node in &mut self.nodes {
            if let Content::FileWith(text, first, Attributes { format, .. }) = &mut node.content {
                let format = format.as_ref().map(|it| it.regular.regular()).or(first.take());
                node.content = Content::File(std::mem::take(text), format);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{EncodingChoice, decode, encode};

    /// The bytes of `file`, once `from` in its text is replaced by `to`.
    fn edited(file: &[u8], from: &str, to: &str) -> Vec<u8> {
        let read = decode(file.into(), EncodingChoice::Exactly("utf-8".parse().unwrap())).unwrap();
        let (shared, text) =
            (SharedFormat::new(&read.format, &read.text), read.text.replacen(from, to, 1));
        encode(&text, &shared.for_text(|| text.clone())).unwrap().bytes
    }

    #[test]
    fn odd_line_ends_stay_with_their_lines() {
        let file = b"a\nb\r\n\nc\rd\ne\n";
        assert_eq!(edited(file, "a", "a"), file);
        assert_eq!(edited(file, "a", "new\n\na"), b"new\n\na\nb\r\n\nc\rd\ne\n");
        assert_eq!(edited(file, "b", "bb"), b"a\nbb\r\n\nc\rd\ne\n");
        assert_eq!(edited(file, "a\nb\n", ""), b"\nc\rd\ne\n");
    }

    #[test]
    fn a_stray_byte_stays_with_its_character() {
        let file = b"\xc3\xa9\r\n\xc3\xa9 \xe9\r\n";
        assert_eq!(edited(file, " ", " and "), b"\xc3\xa9\r\n\xc3\xa9 and \xe9\r\n");
        assert_eq!(edited(file, "", "top\n"), [b"top\r\n", &file[..]].concat());
    }
}
