//! The document, and the few ways in which its tree is changed.

use super::buffer::Buffer;
use super::hiders::{HiderSets, Hiders};
use super::run::{MAX_RUN_BYTES, Run, Sums, count_breaks, count_chars, flag};
use super::tree::{RunPos, Tree};
use super::updates::CharUpdates;
use crate::ttf::{ClientId, Inserted, MAX_MODEL_LEN};
use std::collections::HashMap;

/// Names a character wherever it moves. Each copy of a document assigns its own ids, so an id means
/// nothing in another copy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CharId(pub u32);

/// Characters with consecutive ids. They keep their order, though others may come between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: CharId,
    pub len: u32,
}

impl Span {
    #[inline]
    pub fn new(start: u32, len: u32) -> Self {
        let start = CharId(start);
        Self { start, len }
    }

    #[inline]
    pub fn end(self) -> CharId {
        CharId(self.start.0 + self.len)
    }

    /// Its last character. It must have one.
    #[inline]
    pub fn last(self) -> CharId {
        CharId(self.start.0 + self.len - 1)
    }
}

/// A text with its tombstones.
#[derive(Clone, Default)]
pub struct Document {
    pub(super) tree: Tree,
    pub(super) buffer: Buffer,
    pub(super) next_id: u32,
    pub(super) hiders: HiderSets,
    pub(super) updates: HashMap<u32, CharUpdates>,
}

pub(super) fn model(sums: Sums) -> u32 {
    sums.model
}

pub(super) fn visible(sums: Sums) -> u32 {
    sums.visible
}

pub(super) fn shared(sums: Sums) -> u32 {
    sums.shared
}

impl Document {
    /// Visible characters. O(1).
    #[inline]
    pub fn len(&self) -> u32 {
        self.tree.total().visible
    }

    /// All characters, tombstones included. O(1).
    #[inline]
    pub fn model_len(&self) -> u32 {
        self.tree.total().model
    }

    /// The id that the next inserted character gets. Ids rise in the order of arrival.
    #[inline]
    pub fn next_id(&self) -> CharId {
        CharId(self.next_id)
    }

    /// How many more characters it can take before it passes [`MAX_MODEL_LEN`].
    #[inline]
    pub fn room(&self) -> usize {
        MAX_MODEL_LEN.saturating_sub(self.model_len()) as usize
    }

    /// Whether `text` can be added without passing [`MAX_MODEL_LEN`].
    #[inline]
    pub fn has_room_for(&self, text: &str) -> bool {
        text.len() <= self.room() || text.chars().count() <= self.room()
    }

    /// The run and offset right after the first `count` characters that `measure` counts.
    #[inline(always)]
    pub(super) fn after(&self, measure: impl Fn(Sums) -> u32 + Copy, count: u32) -> (RunPos, u32) {
        let Some(last) = count.checked_sub(1) else {
            return Default::default();
        };
        let (pos, offset) = self.tree.seek(measure, last);
        (pos, offset + 1)
    }

    /// The run and offset right before character `at` as `measure` counts, or the end of the model
    /// if there is no such character.
    pub(super) fn before(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32) -> (RunPos, u32) {
        if at < measure(self.tree.total()) {
            self.tree.seek(measure, at)
        } else {
            self.after(model, self.model_len())
        }
    }

    /// Inserts `text` after `at` of what `measure` counts, if it is one byte that continues the
    /// latest insert.
    #[inline(always)]
    pub(super) fn try_type(
        &mut self,
        (measure, at): (impl Fn(Sums) -> u32, u32),
        text: &str,
        RunState { author, hiders, flags }: RunState,
    ) -> Option<Span> {
        let &[byte] = text.as_bytes() else { return None };
        let (id, offset, breaks) = (self.next_id, self.buffer.end(), (byte == b'\n').into());
        let key = Run { id, len: 1, offset, author, hiders, bytes: 1, breaks, flags };
        self.tree.try_type(measure, at, &key).then(|| {
            self.buffer.push(text);
            self.next_id += 1;
            Span::new(id, 1)
        })
    }

    /// Inserts `text` at `place`.
    #[inline(always)]
    pub(super) fn insert_text(
        &mut self,
        place: (RunPos, u32),
        text: &str,
        state: RunState,
    ) -> Span {
        let offset = match self.buffer.end() {
            0 => self.buffer.share(&text.into()),
            _ => self.buffer.push(text),
        };
        self.insert_runs(place, (text, offset), state)
    }

    /// The same for a text that the buffer may share.
    #[inline(always)]
    pub(super) fn insert_shared(
        &mut self,
        place: (RunPos, u32),
        text: &Inserted,
        state: RunState,
    ) -> Span {
        let offset = self.buffer.share(text);
        self.insert_runs(place, (text.as_str(), offset), state)
    }

    /// Inserts the text that the buffer holds at `offset`, as runs of bounded size.
    #[inline(always)]
    fn insert_runs(
        &mut self,
        place: (RunPos, u32),
        (text, offset): (&str, u32),
        state: RunState,
    ) -> Span {
        let start = self.next_id;
        let head = text.floor_char_boundary(MAX_RUN_BYTES);
        let (len, breaks) = match text.as_bytes() {
            [] => return Span::new(start, 0),
            &[byte] => (1, (byte == b'\n').into()),
            _ => (count_chars(&text[..head]).into(), count_breaks(&text[..head])),
        };
        let run = self.next_run(state, len, (offset, head as u16), breaks);
        let end = place.0.before.model + place.1 + len;
        self.tree.insert(place.0, place.1, run, &self.buffer);
        if head < text.len() {
            self.insert_more_runs(end, (&text[head..], offset + head as u32), state);
        }
        Span::new(start, self.next_id - start)
    }

    #[inline(never)]
    fn insert_more_runs(
        &mut self,
        mut at: u32,
        (mut text, mut offset): (&str, u32),
        state: RunState,
    ) {
        while !text.is_empty() {
            let (head, rest) = text.split_at(text.floor_char_boundary(MAX_RUN_BYTES));
            at += self.insert_runs(self.after(model, at), (head, offset), state).len;
            (text, offset) = (rest, offset + head.len() as u32);
        }
    }

    /// A run of `len` new characters, whose text is `bytes` long from `offset` in the buffer.
    #[inline(always)]
    pub(super) fn next_run(
        &mut self,
        RunState { author, hiders, flags }: RunState,
        len: u32,
        (offset, bytes): (u32, u16),
        breaks: u16,
    ) -> Run {
        self.next_id += len;
        Run { id: self.next_id - len, len, offset, author, hiders, bytes, breaks, flags }
    }

    /// Sets whether `client` hides up to `most` characters from a place, stopping at the end of
    /// that run. If that changes them, the flags in `flip` are toggled. Returns the characters
    /// covered.
    #[inline(always)]
    pub(super) fn set_hidden(
        &mut self,
        (pos, offset): (RunPos, u32),
        most: u32,
        (client, hides): (ClientId, bool),
        flip: u8,
    ) -> Span {
        let run = self.tree.run(pos);
        let span = Span::new(run.id + offset, most.min(run.len - offset));
        let hiders = self.hiders.with(run.hiders, client, hides);
        if hiders != run.hiders {
            (self.tree).change_state(pos, (offset, span.len), &self.buffer, |run| {
                run.hiders = hiders;
                run.flags ^= flip;
            });
        }
        span
    }

    /// Changes the updates of the character at `place`, and sets `flags` on it.
    pub(super) fn change_updates(
        &mut self,
        (pos, offset): (RunPos, u32),
        flags: u8,
        change: impl FnOnce(&mut CharUpdates),
    ) -> CharId {
        let run = *self.tree.run(pos);
        let id = run.id + offset;
        if run.hiders != Hiders::COMPACTED {
            let updates = self.updates.entry(id).or_default();
            change(updates);
            (self.tree).change_state(pos, (offset, 1), &self.buffer, |run| {
                let shown = updates.shown.as_ref().map(|(_, value)| value.as_str());
                run.breaks = count_breaks(shown.unwrap_or(run.text(&self.buffer)));
                run.flags |= flag::HAS_UPDATES | flags;
            });
        }
        CharId(id)
    }

    #[cfg(test)]
    pub fn assert_sound(&self) {
        self.tree.assert_sound();
        let mut at = 0;
        while at < self.model_len() {
            let (pos, _) = self.tree.seek(model, at);
            let run = self.tree.run(pos);
            let (_, text) = self.shown(run, 0);
            assert_eq!(run.breaks, count_breaks(text));
            assert!(run.hiders == Hiders::COMPACTED || text.chars().count() == run.len as usize);
            for offset in [0, run.len - 1] {
                let (found, within) = self.tree.locate(run.id + offset).expect("every id is found");
                assert_eq!((found.before, within), (pos.before, offset));
            }
            at += run.len;
        }
    }
}

/// The state in which new text starts.
#[derive(Clone, Copy)]
pub(super) struct RunState {
    pub author: ClientId,
    pub hiders: Hiders,
    pub flags: u8,
}

impl RunState {
    #[inline]
    pub fn visible(author: ClientId, flags: u8) -> Self {
        let hiders = Hiders::NONE;
        Self { author, hiders, flags }
    }
}
