//! Applying changes that come from the server, and taking them back.

use super::document::{Document, RunState, model, shared};
use super::hiders::Hiders;
use super::updates::CharUpdates;
use super::{Anchor, CharId, Span};
use crate::ttf::{Change, ClientId, Component, Inserted, MAX_MODEL_LEN, ModelPos, Op};

/// Why a change cannot be applied to a document.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ChangeError {
    #[error("it reaches past the end of the text, or makes the text too long")]
    OutOfRange,
    #[error("it undoes a delete or an update that is not its author's, or repeats one")]
    NotOwn,
    #[error("it needs deleted text that compaction has dropped")]
    Compacted,
}

impl Document {
    /// Whether `change` stays within the model that the server knows. O(components).
    #[inline]
    pub fn check_range(&self, change: &Change) -> Result<(), ChangeError> {
        let fits = change.fits(self.tree.total().shared, MAX_MODEL_LEN);
        fits.then_some(()).ok_or(ChangeError::OutOfRange)
    }

    /// Whether `author` may apply `change` to the whole model, which may grow to `limit` characters.
    /// O(runs touched · log n).
    pub fn check(&self, change: &Change, author: ClientId, limit: u32) -> Result<(), ChangeError> {
        if !change.fits(self.model_len(), limit) {
            return Err(ChangeError::OutOfRange);
        }
        let mut trial: Option<(ModelPos, CharUpdates)> = None;
        for (origin, Component { at, op }) in change.with_origins() {
            let allowed = match (op, origin) {
                (Op::Insert(_), _) | (Op::Hide(_), None) => true,
                (Op::Show(_), None) => false,
                (Op::Hide(len), Some(from)) => self.all_hidden_by(from, *len, author, false)?,
                (Op::Show(len), Some(from)) => self.all_hidden_by(from, *len, author, true)?,
                (Op::Update(update), _) => {
                    let mut updates = match trial.take() {
                        Some((same, updates)) if same == *at => updates,
                        _ => origin.map_or(Ok(CharUpdates::default()), |at| self.updates_at(at))?,
                    };
                    let applied = updates.apply(author, update);
                    trial = Some((*at, updates));
                    applied
                }
            };
            if !allowed {
                return Err(ChangeError::NotOwn);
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
    ) -> Result<bool, ChangeError> {
        let mut at = from.0;
        while at < from.0 + len {
            let (pos, offset) = self.tree.seek(model, at);
            let run = self.tree.run(pos);
            if run.hiders == Hiders::COMPACTED {
                return Err(ChangeError::Compacted);
            }
            if self.hiders.contains(run.hiders, client) != expected {
                return Ok(false);
            }
            at += run.len - offset;
        }
        Ok(true)
    }

    fn updates_at(&self, at: ModelPos) -> Result<CharUpdates, ChangeError> {
        let (pos, offset) = self.tree.seek(model, at.0);
        let run = self.tree.run(pos);
        if run.hiders == Hiders::COMPACTED {
            return Err(ChangeError::Compacted);
        }
        let known = self.updates.get(&(run.id + offset));
        Ok(known.cloned().unwrap_or_default())
    }

    /// Applies a change that has passed [`Self::check_range`]. Returns the gap after the last
    /// character that it touched.
    ///
    /// `owner` is the client whose copy this is. The change's positions do not count that client's
    /// pending inserts, and neither does the tree's `shared` sum. So seeking by that sum transforms
    /// the change over those inserts, in O(log n).
    #[inline]
    pub fn apply(&mut self, change: &Change, author: ClientId, owner: ClientId) -> Anchor {
        let mut end = Anchor::Start;
        for Component { at, op } in change.components() {
            end = match op {
                Op::Insert(text) => {
                    let total = self.tree.total();
                    let owner_goes_left = owner < author && total.shared < total.model;
                    let state = RunState::visible(author, 0);
                    let typed = match owner_goes_left {
                        true => None,
                        false => self.try_type((shared, at.0), text.as_str(), state),
                    };
                    let insert = || self.insert_remote(*at, text, state, owner_goes_left);
                    Anchor::After(typed.unwrap_or_else(insert).last())
                }
                Op::Hide(len) => Anchor::After(self.hide_shared(*at, *len, author, true)),
                Op::Show(len) => Anchor::After(self.hide_shared(*at, *len, author, false)),
                Op::Update(update) => {
                    let place = self.tree.seek(shared, at.0);
                    Anchor::After(
                        self.change_updates(place, 0, |all| _ = all.apply(author, update)),
                    )
                }
            };
        }
        end
    }

    #[inline(never)]
    fn insert_remote(
        &mut self,
        at: ModelPos,
        text: &Inserted,
        state: RunState,
        last: bool,
    ) -> Span {
        let place = if last { self.before(shared, at.0) } else { self.after(shared, at.0) };
        self.insert_shared(place, text, state)
    }

    fn hide_shared(&mut self, mut at: ModelPos, len: u32, by: ClientId, hides: bool) -> CharId {
        let state = (self.hiders.with(Hiders::NONE, by, true), 0);
        if (len, hides) == (1, true)
            && let Some(id) = self.tree.try_backspace((shared, at.0), |_| true, state, &self.buffer)
        {
            return CharId(id);
        }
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
                let (pos, offset) = (place.0, place.1 + 1 - len);
                left -= len;
                match op {
                    Op::Hide(_) => _ = self.set_hidden((pos, offset), len, (author, false), 0),
                    Op::Show(_) => _ = self.set_hidden((pos, offset), len, (author, true), 0),
                    Op::Update(update) => {
                        self.change_updates(place, 0, |all| all.revert(author, update));
                    }
                    Op::Insert(_) => {
                        let run = self.tree.remove(pos, offset, len, &self.buffer);
                        self.updates.remove(&run.id);
                        if run.id + run.len == self.next_id {
                            self.next_id = run.id;
                            self.buffer.truncate(run.offset);
                        }
                    }
                }
            }
        }
    }
}
