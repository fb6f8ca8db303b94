//! Lines cut into blocks of bounded size, and the clusters and words within them.

use crate::text::Document;
use crate::ttf::ViewPos;
use std::ops::Range;
use unicode_segmentation::{GraphemeCursor, UnicodeSegmentation};

/// A longer line is wrapped in blocks of about this many characters.
pub const BLOCK: u32 = 4096;
/// How far a block's edge moves to avoid splitting a word or a cluster.
const MAX_EDGE_SHIFT: u32 = 64;

/// A line without its line break, or part of a long one.
#[derive(Clone, Debug)]
pub struct Block {
    pub range: Range<ViewPos>,
    pub line: u32,
    pub starts_line: bool,
    pub ends_line: bool,
}

/// A line, from 0, without its line break.
pub fn line_range(document: &Document, line: u32) -> Range<ViewPos> {
    let has_break = line.saturating_add(1) < document.line_count();
    document.line_start(line)..document.line_start(line.saturating_add(1)) - u32::from(has_break)
}

/// The grapheme clusters of a text, each with its count of characters. CR and LF stand alone.
pub fn clusters(mut text: &str) -> impl Iterator<Item = (&str, u32)> {
    std::iter::from_fn(move || {
        let plain = text.as_bytes().iter().take(2).all(u8::is_ascii);
        let cluster = if plain { text.get(..1)? } else { text.graphemes(true).next()? };
        text = &text[cluster.len()..];
        Some((cluster, if plain { 1 } else { cluster.chars().count() as u32 }))
    })
}

/// Whether one of [`clusters`] starts at the character `at`. It reads only as much of the preceding
/// text as Unicode's rules need, which is a lot only in a long series of flag emoji or combining
/// marks.
pub fn starts_cluster(document: &Document, at: ViewPos) -> bool {
    let mut context = 4_u32;
    loop {
        let from = ViewPos(at.0.saturating_sub(context));
        let text = document.slice(from..at + 1);
        let Some((last, _)) = text.char_indices().next_back() else { return true };
        // A chunk that starts at offset 1 tells the cursor that there is more text before it.
        let offset = usize::from(from.0 > 0);
        let mut cursor = GraphemeCursor::new(offset + last, offset + text.len(), true);
        match cursor.is_boundary(&text, offset) {
            Ok(starts) => return starts || text.ends_with("\r\n"),
            Err(_) if from.0 == 0 => return true,
            Err(_) => context = context.saturating_mul(4),
        }
    }
}

fn clusters_from(text: &str, mut at: ViewPos) -> impl Iterator<Item = (Range<ViewPos>, &str)> {
    clusters(text).map(move |(cluster, len)| {
        at = at + len;
        (at - len..at, cluster)
    })
}

/// Where the block with this index starts in `line`.
fn edge(document: &Document, line: &Range<ViewPos>, index: u32) -> ViewPos {
    let rough = line.start + index * BLOCK;
    if index == 0 || rough + MAX_EDGE_SHIFT >= line.end {
        return if index == 0 { line.start } else { line.end };
    }
    let around = document.slice(rough - MAX_EDGE_SHIFT..rough + MAX_EDGE_SHIFT);
    let mut near = clusters_from(&around, rough - MAX_EDGE_SHIFT)
        .filter(|(range, _)| (rough..rough + MAX_EDGE_SHIFT).contains(&range.end))
        .peekable();
    let first = near.peek().map_or(rough, |(range, _)| range.end);
    near.find(|(_, cluster)| *cluster == " ").map_or(first, |(range, _)| range.end)
}

impl Block {
    /// The block that holds `at`, or whose line ends there.
    pub fn at(document: &Document, at: ViewPos) -> Self {
        let line = document.line_of(at);
        let whole = line_range(document, line);
        let mut index = (at.min(whole.end) - whole.start) / BLOCK;
        let mut start = edge(document, &whole, index);
        while index > 0 && (start > at || start == whole.end) {
            index -= 1;
            start = edge(document, &whole, index);
        }
        let end = edge(document, &whole, index + 1);
        Self { range: start..end, line, starts_line: index == 0, ends_line: end == whole.end }
    }

    pub fn next(&self, document: &Document) -> Option<Self> {
        let start = self.range.end + u32::from(self.ends_line);
        (start.0 <= document.len()).then(|| Self::at(document, start))
    }

    pub fn previous(&self, document: &Document) -> Option<Self> {
        Some(Self::at(document, ViewPos(self.range.start.0.checked_sub(1)?)))
    }
}

/// The cluster that holds `at`. It is empty at the end of the text.
pub fn cluster_at(document: &Document, at: ViewPos) -> Range<ViewPos> {
    same_class_around(document, at, |_| None)
}

/// The word, the run of spaces or the run of punctuation that holds `at`.
pub fn word_at(document: &Document, at: ViewPos) -> Range<ViewPos> {
    same_class_around(document, at, |cluster| cluster.chars().next().map(class))
}

/// Where a move by one word from `at` ends: past any spaces, then past a word.
pub fn word_boundary(document: &Document, at: ViewPos, forward: bool) -> ViewPos {
    let step = |at: ViewPos| match forward {
        true => word_at(document, at).end,
        false => word_at(document, ViewPos(at.0.saturating_sub(1))).start,
    };
    let is_blank = |from: ViewPos, to: ViewPos| {
        let first = from.min(to);
        matches!(document.slice(first..first + 1).as_str(), " " | "\t")
    };
    let near = step(at);
    let far = step(near);
    let same_line = document.line_of(near) == document.line_of(far);
    if is_blank(at, near) && same_line { far } else { near }
}

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Space,
    Word,
    Other,
}

fn class(c: char) -> Class {
    match c {
        _ if c.is_whitespace() => Class::Space,
        _ if c.is_alphanumeric() || c == '_' => Class::Word,
        _ => Class::Other,
    }
}

/// The neighbouring clusters around `at` that have one class. A line break stands alone.
fn same_class_around(
    document: &Document,
    at: ViewPos,
    class_of: impl Fn(&str) -> Option<Class>,
) -> Range<ViewPos> {
    let Block { range, .. } = Block::at(document, at);
    if at >= range.end {
        return range.end..ViewPos(document.len()).min(range.end + 1);
    }
    let text = document.slice(range.clone());
    let (mut stretch, mut current) = (range.start..range.start, None);
    for (range, cluster) in clusters_from(&text, range.start) {
        let class = class_of(cluster);
        if class.is_none() || class != current {
            if range.start > at {
                break;
            }
            (stretch.start, current) = (range.start, class);
        }
        stretch.end = range.end;
    }
    stretch
}
