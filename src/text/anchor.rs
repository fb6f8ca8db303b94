//! Places that stay with their characters, whatever is edited around them.

use super::document::{Document, model, shared, visible};
use super::run::Sums;
use super::{CharId, Span};
use crate::ttf::{ModelPos, ViewPos};
use smallvec::SmallVec;

/// A gap between characters, valid in the copy of the document that made it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Anchor {
    #[default]
    Start,
    After(CharId),
    Before(CharId),
    End,
}

/// Which neighbour an anchor stays with when text is inserted in its gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl Document {
    pub fn anchor(&self, at: ViewPos, side: Side) -> Anchor {
        self.anchor_by(visible, at.0, side)
    }

    pub fn model_anchor(&self, at: ModelPos, side: Side) -> Anchor {
        self.anchor_by(model, at.0, side)
    }

    /// An anchor for a position in the *shared* model: the one without this copy's pending inserts.
    pub fn shared_anchor(&self, at: ModelPos, side: Side) -> Anchor {
        self.anchor_by(shared, at.0, side)
    }

    fn anchor_by(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32, side: Side) -> Anchor {
        let total = measure(self.tree.total());
        let id = |at| {
            let (pos, offset) = self.tree.seek(measure, at);
            CharId(self.tree.run(pos).id + offset)
        };
        match (side, at.min(total)) {
            (Side::Left, 0) => Anchor::Start,
            (Side::Left, at) => Anchor::After(id(at - 1)),
            (Side::Right, at) if at == total => Anchor::End,
            (Side::Right, at) => Anchor::Before(id(at)),
        }
    }

    pub fn resolve(&self, anchor: Anchor) -> ViewPos {
        ViewPos(self.count_before(visible, anchor))
    }

    pub fn resolve_model(&self, anchor: Anchor) -> ModelPos {
        ModelPos(self.count_before(model, anchor))
    }

    pub fn resolve_shared(&self, anchor: Anchor) -> ModelPos {
        ModelPos(self.count_before(shared, anchor))
    }

    fn count_before(&self, measure: impl Fn(Sums) -> u32, anchor: Anchor) -> u32 {
        let (id, own) = match anchor {
            Anchor::Start => return 0,
            Anchor::End => return measure(self.tree.total()),
            Anchor::Before(id) => (id, 0),
            Anchor::After(id) => (id, 1),
        };
        self.tree.locate(id.0).map_or(0, |(pos, offset)| {
            measure(pos.before) + measure(self.tree.run(pos).sums()).min(offset + own)
        })
    }

    /// The ids of `len` characters of the model from `at`, from left to right.
    pub fn spans_at(&self, mut at: ModelPos, len: u32) -> SmallVec<[Span; 2]> {
        let end = ModelPos(at.0.saturating_add(len).min(self.model_len()));
        let mut spans = SmallVec::<[Span; 2]>::new();
        while at < end {
            let (pos, offset) = self.tree.seek(model, at.0);
            let run = self.tree.run(pos);
            let span = Span::new(run.id + offset, (run.len - offset).min(end - at));
            match spans.last_mut() {
                Some(last) if last.end() == span.start => last.len += span.len,
                _ => spans.push(span),
            }
            at = at + span.len;
        }
        spans
    }

    /// Where the characters of `span` lie in the model, as starts and lengths from left to right.
    pub fn ranges_of(&self, span: Span) -> SmallVec<[(ModelPos, u32); 2]> {
        let mut ranges = SmallVec::<[(ModelPos, u32); 2]>::new();
        let mut id = span.start.0;
        while id < span.end().0
            && let Some((pos, offset)) = self.tree.locate(id)
        {
            let at = ModelPos(pos.before.model + offset);
            let len = (self.tree.run(pos).len - offset).min(span.end().0 - id);
            match ranges.last_mut() {
                Some((start, so_far)) if *start + *so_far == at => *so_far += len,
                _ => ranges.push((at, len)),
            }
            id += len;
        }
        ranges
    }
}
