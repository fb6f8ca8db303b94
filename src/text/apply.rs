//! Applying changes that come from the server, and taking them back.

use super::document::{Document, Look, model, shared};
use super::hiders::Hiders;
use super::rewrites::Rewrites;
use super::{Anchor, CharId};
use crate::ttf::{Change, ClientId, Component, MAX_MODEL_LEN, ModelPos, Op};

/// Why a change cannot be applied to a document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misfit {
    #[error("it reaches past the end of the text, or makes the text too long")]
    OutOfRange,
    #[error("it undoes a delete or an update that is not its author's, or repeats one")]
    NotOwn,
    #[error("it needs deleted text that compaction has dropped")]
    Buried,
}

impl Document {
    /// Whether `change` stays within the model that the server knows. O(components).
    #[inline]
    pub fn check_range(&self, change: &Change) -> Result<(), Misfit> {
        let fits = change.fits(self.tree.total().shared, MAX_MODEL_LEN);
        fits.then_some(()).ok_or(Misfit::OutOfRange)
    }

    /// Whether `author` may apply `change` to the whole model, which may grow to `limit` characters.
    /// O(runs touched · log n).
    pub fn check(&self, change: &Change, author: ClientId, limit: u32) -> Result<(), Misfit> {
        if !change.fits(self.model_len(), limit) {
            return Err(Misfit::OutOfRange);
        }
        let mut trial: Option<(ModelPos, Rewrites)> = None;
        for (origin, Component { at, op }) in change.with_origins() {
            let allowed = match (op, origin) {
                (Op::Insert(_), _) | (Op::Hide(_), None) => true,
                (Op::Show(_), None) => false,
                (Op::Hide(len), Some(from)) => self.all_hidden_by(from, *len, author, false)?,
                (Op::Show(len), Some(from)) => self.all_hidden_by(from, *len, author, true)?,
                (Op::Update(update), _) => {
                    let mut rewrites = match trial.take() {
                        Some((same, rewrites)) if same == *at => rewrites,
                        _ => origin.map_or(Ok(Rewrites::default()), |at| self.rewrites_at(at))?,
                    };
                    let applied = rewrites.apply(author, update);
                    trial = Some((*at, rewrites));
                    applied
                }
            };
            if !allowed {
                return Err(Misfit::NotOwn);
            }
        }
        Ok(())
    }

    fn all_hidden_by(
        &self,
        from: ModelPos,
        len: u32,
        client: ClientId,
        expected: bool,
    ) -> Result<bool, Misfit> {
        let mut at = from.0;
        while at < from.0 + len {
            let (spot, offset) = self.tree.seek(model, at);
            let run = self.tree.run(spot);
            if run.hiders == Hiders::BURIED {
                return Err(Misfit::Buried);
            }
            if self.hiders.contains(run.hiders, client) != expected {
                return Ok(false);
            }
            at += run.len - offset;
        }
        Ok(true)
    }

    fn rewrites_at(&self, at: ModelPos) -> Result<Rewrites, Misfit> {
        let (spot, offset) = self.tree.seek(model, at.0);
        let run = self.tree.run(spot);
        if run.hiders == Hiders::BURIED {
            return Err(Misfit::Buried);
        }
        let known = self.rewrites.get(&(run.id + offset));
        Ok(known.cloned().unwrap_or_default())
    }

    /// Applies a change that has passed [`Self::check_range`], and returns where it ended.
    ///
    /// Its positions leave out the pending inserts of `owner`, whose copy this is. Looking them up
    /// by the tree's `shared` sum is the transformation over those inserts, in O(log n).
    #[inline]
    pub fn apply(&mut self, change: &Change, author: ClientId, owner: ClientId) -> Anchor {
        let mut end = Anchor::Start;
        for Component { at, op } in change.components() {
            end = match op {
                Op::Insert(text) => {
                    let total = self.tree.total();
                    let yields = owner < author && total.shared < total.model;
                    let place = match yields {
                        true => self.before(shared, at.0),
                        false => self.after(shared, at.0),
                    };
                    let look = Look::visible(author, 0);
                    Anchor::After(self.put(place, text.as_str(), look).last())
                }
                Op::Hide(len) => Anchor::After(self.hide_shared(*at, *len, author, true)),
                Op::Show(len) => Anchor::After(self.hide_shared(*at, *len, author, false)),
                Op::Update(update) => {
                    let place = self.tree.seek(shared, at.0);
                    Anchor::After(self.rewrite(place, 0, |all| _ = all.apply(author, update)))
                }
            };
        }
        end
    }

    #[inline]
    fn hide_shared(&mut self, mut at: ModelPos, len: u32, by: ClientId, hides: bool) -> CharId {
        let end = at + len;
        loop {
            let span = self.set_hidden(self.tree.seek(shared, at.0), end - at, (by, hides), 0);
            at = at + span.len;
            if at == end {
                return span.last();
            }
        }
    }

    /// Takes back the change that was applied last, as if it had never come.
    pub fn revert(&mut self, change: &Change, author: ClientId) {
        for Component { at, op } in change.components().iter().rev() {
            let mut left = op.len();
            while left > 0 {
                let place = self.tree.seek(model, at.0 + left - 1);
                let len = left.min(place.1 + 1);
                let (spot, offset) = (place.0, place.1 + 1 - len);
                left -= len;
                match op {
                    Op::Hide(_) => _ = self.set_hidden((spot, offset), len, (author, false), 0),
                    Op::Show(_) => _ = self.set_hidden((spot, offset), len, (author, true), 0),
                    Op::Update(update) => {
                        self.rewrite(place, 0, |all| all.revert(author, update));
                    }
                    Op::Insert(_) => {
                        let run = self.tree.remove(spot, offset, len, &self.buffer);
                        self.rewrites.remove(&run.id);
                        if run.id + run.len == self.next_id {
                            self.next_id = run.id;
                            self.buffer.truncate(run.offset as usize);
                        }
                    }
                }
            }
        }
    }
}
