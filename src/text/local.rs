//! Edits by the client that owns this copy. No list of them is kept: their runs are flagged in the
//! tree, and [`Document::pending`] reads the flags back as one composed change.

use super::document::{Document, RunState, model, visible};
use super::hiders::Hiders;
use super::run::{Layer, Run, flag};
use super::tree::RunPos;
use super::{CharId, Span};
use crate::ttf::{Builder, Change, ClientId, Component, ModelPos, Op, Update, ViewPos};

/// Where new text goes among the tombstones at its view position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landing {
    /// The new text stays next to the character on its left, as a typist expects.
    BeforeTombstones,
    /// The new text stays next to the character on its right, as in the TTF paper.
    AfterTombstones,
}

/// Positions must lie within the view, and texts must not be empty. `Client` checks both.
impl Document {
    #[inline(always)]
    pub fn insert(&mut self, at: ViewPos, text: &str, landing: Landing, me: ClientId) -> Span {
        let place = match landing {
            Landing::BeforeTombstones => self.after(visible, at.0),
            Landing::AfterTombstones => self.before(visible, at.0),
        };
        self.insert_text(place, text, RunState::visible(me, flag::INSERTED))
    }

    /// A quicker [`Self::insert`] before tombstones, if `text` is one byte and follows the latest
    /// insert, which is still waiting.
    #[inline(always)]
    pub fn continue_insert(&mut self, at: ViewPos, text: &str, me: ClientId) -> Option<Span> {
        let state = RunState::visible(me, flag::INSERTED);
        (self.room() > 0).then(|| self.try_type((visible, at.0), text, state))?
    }

    /// Hides up to `most` visible characters from `at`, as far as they lie in one run.
    #[inline(always)]
    pub fn delete_some(&mut self, at: ViewPos, most: u32, me: ClientId) -> Span {
        let place = self.tree.seek(visible, at.0);
        self.set_hidden(place, most, (me, true), flag::TOGGLED)
    }

    /// A quicker [`Self::delete_some`] of one character, if it directly precedes `hidden`, whose delete
    /// is still waiting.
    #[inline(always)]
    pub fn continue_delete(&mut self, at: ViewPos, hidden: CharId, me: ClientId) -> Option<CharId> {
        let state = (self.hiders.with(Hiders::NONE, me, true), flag::TOGGLED);
        let is_waiting = |run: &Run| run.id == hidden.0 && run.flags & flag::TOGGLED != 0;
        self.tree.try_backspace((visible, at.0), is_waiting, state, &self.buffer).map(CharId)
    }

    /// Overwrites one character. Returns its id and the serial of the write, which undo needs.
    pub fn update(&mut self, at: ViewPos, value: char, me: ClientId) -> (CharId, u32) {
        let place = self.tree.seek(visible, at.0);
        let id = self.tree.run(place.0).id + place.1;
        let (serial, write) = self.updates.entry(id).or_default().next_write(me, value);
        self.own_update(place, write, me);
        (CharId(id), serial)
    }

    /// Sets whether `me` hides these characters, wherever they now lie.
    pub fn toggle(&mut self, span: Span, hides: bool, me: ClientId) {
        let mut id = span.start.0;
        while id < span.end().0
            && let Some(place) = self.tree.locate(id)
        {
            let most = span.end().0 - id;
            id += self.set_hidden(place, most, (me, hides), flag::TOGGLED).len;
        }
    }

    /// Undoes or redoes a write by `me`.
    pub fn revise(&mut self, id: CharId, update: Update, me: ClientId) {
        if let Some(place) = self.tree.locate(id.0) {
            self.own_update(place, update, me);
        }
    }

    fn own_update(&mut self, place: (RunPos, u32), update: Update, me: ClientId) {
        self.change_updates(place, flag::UPDATED, |updates| {
            if updates.apply(me, &update) {
                updates.pending.push((Layer::Waiting, update));
            }
        });
    }

    /// Applies a change that has passed [`Self::check`] as a waiting edit.
    pub fn apply_own(&mut self, change: &Change, me: ClientId) {
        for Component { at, op } in change.components() {
            match op {
                Op::Insert(text) => {
                    let state = RunState::visible(me, flag::INSERTED);
                    self.insert_shared(self.after(model, at.0), text, state);
                }
                Op::Update(update) => {
                    self.own_update(self.tree.seek(model, at.0), (**update).clone(), me);
                }
                Op::Hide(len) | Op::Show(len) => {
                    for span in self.spans_at(*at, *len) {
                        self.toggle(span, matches!(op, Op::Hide(_)), me);
                    }
                }
            }
        }
    }

    /// One layer of pending edits, transformed over all that has arrived since. The waiting layer
    /// follows the sent one. O(pending runs · log n).
    #[inline]
    pub fn pending(&self, layer: Layer, me: ClientId) -> Change {
        let mut out = Builder::default();
        let mut unsent = 0;
        self.tree.each_pending(|at, run| {
            let mut hides = self.hiders.contains(run.hiders, me);
            let mut flags = run.flags;
            if layer == Layer::Sent {
                unsent += if flags & flag::INSERTED == 0 { 0 } else { run.len };
                hides ^= flags & flag::TOGGLED != 0;
                flags >>= 1;
            }
            if flags & flag::WAITING == 0 {
                return;
            }
            let at = ModelPos(at - unsent);
            if flags & flag::INSERTED != 0 {
                out.insert(at, run.text(&self.buffer), run.len);
            }
            if flags & flag::UPDATED != 0 {
                let updates = self.updates.get(&run.id).map(|all| &all.pending);
                for (_, update) in updates.into_iter().flatten().filter(|own| own.0 == layer) {
                    out.push(at, &Op::Update(Box::new(update.clone())));
                }
            }
            if flags & flag::TOGGLED != 0 {
                out.push(at, &if hides { Op::Hide } else { Op::Show }(run.len));
            }
        });
        out.finish()
    }

    /// Marks the waiting edits as sent. No earlier commit may still be in flight.
    pub fn mark_sent(&mut self) {
        self.each_pending_update(|own| own.iter_mut().for_each(|own| own.0 = Layer::Sent));
        (self.tree)
            .map_pending_flags(|flags| flags & !flag::WAITING | (flags & flag::WAITING) << 1);
    }

    /// Clears the flags of the sent edits, once the server has acknowledged them.
    pub fn mark_acknowledged(&mut self) {
        self.each_pending_update(|own| own.retain(|own| own.0 == Layer::Waiting));
        self.tree.map_pending_flags(|flags| flags & !flag::SENT);
    }

    fn each_pending_update(&mut self, change: impl Fn(&mut Vec<(Layer, Update)>)) {
        if !self.updates.is_empty() {
            self.tree.each_pending(|_, run| {
                if let Some(updates) = self.updates.get_mut(&run.id) {
                    change(&mut updates.pending);
                }
            });
        }
    }
}
