//! Replacing every match, a chunk at a time, so that a long text holds up neither drawing nor syncing.

use super::find::Query;
use super::splices::splice_each;
use crate::files::NodeId;
use crate::sync::{Client, EditError, UndoMark};
use crate::text::{Anchor, Document, Side};
use crate::ttf::ViewPos;
use std::ops::Range;
use str_indices::chars::count;

/// What is taken back stays as tombstones. So once this many characters have been inserted, the rest is
/// counted first, and a replacement that cannot fit is refused before it has filled the file.
const UNCOUNTED_CHARS: usize = 1 << 24;

/// The latest match. It is replaced only once the next has been found, since an expression or a whole
/// word looks at the text before it.
struct HeldMatch {
    ends: [Anchor; 2],
    text: String,
    replacement: String,
}

pub struct ReplaceAll {
    pub file: NodeId,
    pub query: Query,
    with: String,
    /// Where the search goes on.
    from: Anchor,
    held: Option<HeldMatch>,
    pub count: u64,
    /// How many more characters it may insert before it counts the rest.
    allowance: usize,
    /// The client's undo stack as this left it.
    mark: UndoMark,
}

impl ReplaceAll {
    /// In the client's open file.
    pub fn new(client: &Client, query: Query, with: String) -> Self {
        let (file, mark) = (client.open_file(), client.undo_mark());
        Self {
            file,
            query,
            with,
            from: Anchor::Start,
            held: None,
            count: 0,
            allowance: UNCOUNTED_CHARS,
            mark,
        }
    }

    /// Whether its replacements are still the client's latest undo step.
    pub fn is_latest_step(&self, client: &Client) -> bool {
        self.mark == client.undo_mark()
    }

    /// How much of the text it has passed, from 0 to 1.
    pub fn fraction(&self, client: &Client) -> f32 {
        let passed = |text: &Document| text.resolve(self.from).0 as f32 / text.len().max(1) as f32;
        client.workspace().document(self.file).map_or(1.0, passed)
    }

    /// Replaces the matches in one more chunk of its file, which must be open. Returns whether that was
    /// the last. An error changes nothing.
    pub fn advance(&mut self, client: &mut Client) -> Result<bool, EditError> {
        let text = client.document().ok_or(EditError::NoOpenFile)?;
        let mut rest = text.resolve(self.from)..ViewPos(text.len());
        let found = self.query.search_next_chunk(text, &mut rest);
        let replacements = self.query.replacements(text, &found, &self.with);
        let mut edits: Vec<_> = found.into_iter().zip(replacements).collect();
        let is_last = rest.is_empty();
        if edits.is_empty() && !is_last {
            self.from = text.anchor(rest.start, Side::Left);
            return Ok(false);
        }
        let next = edits.pop_if(|_| !is_last).map(|(range, replacement)| HeldMatch {
            ends: [text.anchor(range.start, Side::Right), text.anchor(range.end, Side::Left)],
            text: text.slice(range),
            replacement: replacement.into(),
        });
        let earlier =
            self.held.as_ref().and_then(|held| Some((held.range(text)?, &held.replacement)));
        edits.splice(..0, earlier.map(|(range, replacement)| (range, replacement.into())));
        let added = edits.iter().map(|(_, replacement)| count(replacement)).sum();
        self.allowance = match self.allowance.checked_sub(added) {
            Some(left) => left,
            None if self.has_room(text, added, rest.clone()) => usize::MAX,
            None => return Err(EditError::Full),
        };
        let from = text.anchor(rest.start, Side::Left);
        splice_each(client, &edits, self.count > 0)?;
        self.count += edits.len() as u64;
        (self.from, self.held, self.mark) = (from, next, client.undo_mark());
        Ok(is_last)
    }

    /// Whether `text` can take `added` characters, and the replacements for all matches in `rest`.
    fn has_room(&self, text: &Document, mut added: usize, mut rest: Range<ViewPos>) -> bool {
        let room = text.room();
        while !rest.is_empty() && added <= room {
            let found = self.query.search_next_chunk(text, &mut rest);
            let replacements = self.query.replacements(text, &found, &self.with);
            added += replacements.iter().map(|it| count(it)).sum::<usize>();
        }
        added <= room
    }
}

impl HeldMatch {
    /// `None` if someone has changed it meanwhile.
    fn range(&self, text: &Document) -> Option<Range<ViewPos>> {
        let [start, end] = self.ends.map(|end| text.resolve(end));
        Some(start..end).filter(|range| text.slice(range.clone()) == self.text)
    }
}
