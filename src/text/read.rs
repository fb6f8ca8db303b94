//! Reading the document. Every lookup is O(log n), and a position past the end means the end.

use super::document::{Document, model, visible};
use super::run::{Run, flag};
use crate::ttf::{ClientId, ModelPos, ViewPos};
use std::ops::Range;

/// Adjacent characters with the same author and state. At most a kilobyte of text.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    pub at: ModelPos,
    /// How many visible characters precede it.
    pub view: ViewPos,
    pub len: u32,
    /// Empty for tombstones whose text compaction has dropped.
    pub text: &'a str,
    pub author: ClientId,
    pub visible: bool,
    /// The lowest-numbered client that hides it.
    pub hidden_by: Option<ClientId>,
    /// The owner of this copy changed it, and the server has not acknowledged that yet.
    pub pending: bool,
}

impl Document {
    /// The author of a run's text from `offset` on, and that text, with any update in place.
    pub(super) fn shown(&self, run: &Run, offset: u32) -> (ClientId, &str) {
        if run.flags & flag::HAS_UPDATES != 0
            && let Some((by, value)) = self.updates.get(&run.id).and_then(|r| r.shown.as_ref())
        {
            return (*by, value);
        }
        let skipped = run.byte_of(offset, &self.buffer);
        (run.author, &run.text(&self.buffer)[skipped..])
    }

    pub(super) fn piece(&self, (pos, offset): (super::tree::RunPos, u32), most: u32) -> Piece<'_> {
        let run = self.tree.run(pos);
        let (author, mut text) = self.shown(run, offset);
        if most < run.len - offset {
            text = &text[..str_indices::chars::to_byte_idx(text, most as usize)];
        }
        Piece {
            at: ModelPos(pos.before.model + offset),
            view: ViewPos(pos.before.visible + if run.is_visible() { offset } else { 0 }),
            len: most.min(run.len - offset),
            text,
            author,
            visible: run.is_visible(),
            hidden_by: self.hiders.members(run.hiders).next(),
            pending: run.is_pending(),
        }
    }

    fn pieces_by(
        &self,
        measure: impl Fn(super::run::Sums) -> u32 + Copy,
        mut range: Range<u32>,
    ) -> impl Iterator<Item = Piece<'_>> {
        range.end = range.end.min(measure(self.tree.total()));
        std::iter::from_fn(move || {
            let most = range.end.checked_sub(range.start).filter(|&n| n > 0)?;
            let piece = self.piece(self.tree.seek(measure, range.start), most);
            range.start += piece.len;
            Some(piece)
        })
    }

    /// Part of the model, tombstones included.
    pub fn model_pieces(&self, range: Range<ModelPos>) -> impl Iterator<Item = Piece<'_>> {
        self.pieces_by(model, range.start.0..range.end.0)
    }

    /// Part of the view. Any stretch of tombstones is passed in O(log n).
    pub fn pieces(&self, range: Range<ViewPos>) -> impl Iterator<Item = Piece<'_>> {
        self.pieces_by(visible, range.start.0..range.end.0)
    }

    pub fn slice(&self, range: Range<ViewPos>) -> String {
        self.pieces(range).map(|piece| piece.text).collect()
    }

    /// The whole view. O(n).
    pub fn text(&self) -> String {
        self.slice(ViewPos(0)..ViewPos(self.len()))
    }

    /// Where the visible character `at` lies in the model: after any tombstones before it.
    pub fn view_to_model(&self, at: ViewPos) -> ModelPos {
        let (pos, offset) = self.before(visible, at.0);
        ModelPos(pos.before.model + offset)
    }

    /// How many visible characters precede `at`.
    pub fn model_to_view(&self, at: ModelPos) -> ViewPos {
        let mut rest = self.model_pieces(at..ModelPos(u32::MAX));
        rest.next().map_or(ViewPos(self.len()), |piece| piece.view)
    }

    /// One more than the visible line breaks. O(1).
    pub fn line_count(&self) -> u32 {
        self.tree.total().breaks + 1
    }

    /// The line, from 0, that holds `at`.
    pub fn line_of(&self, at: ViewPos) -> u32 {
        if at.0 >= self.len() {
            return self.line_count() - 1;
        }
        let (pos, offset) = self.tree.seek(visible, at.0);
        let run = self.tree.run(pos);
        let head = &run.text(&self.buffer)[..run.byte_of(offset, &self.buffer)];
        pos.before.breaks + u32::from(super::run::count_breaks(head))
    }

    /// Where `line`, from 0, starts.
    pub fn line_start(&self, line: u32) -> ViewPos {
        if line == 0 || line >= self.line_count() {
            return ViewPos(if line == 0 { 0 } else { self.len() });
        }
        let (pos, earlier) = self.tree.seek(|sums| sums.breaks, line - 1);
        let (_, text) = self.shown(self.tree.run(pos), 0);
        let end = memchr::memchr_iter(b'\n', text.as_bytes()).nth(earlier as usize);
        let chars = str_indices::chars::count(&text[..end.unwrap_or(0)]);
        ViewPos(pos.before.visible + chars as u32 + 1)
    }
}
