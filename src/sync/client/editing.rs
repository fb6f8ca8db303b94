//! A client's own text edits, undo and redo.

use super::Client;
use crate::files::NodeId;
use crate::sync::undo::UndoOp;
use crate::sync::{Command, EditError, UndoMark};
use crate::text::{Anchor, Landing};
use crate::ttf::{Update, ViewPos};

/// Each edit goes to the open file, costs O(log n) or O(1) next to the previous one, and is one undo
/// step. An error changes nothing.
impl Client {
    /// Inserts `text` at `at`, after any tombstones there, as the TTF paper does.
    pub fn insert(&mut self, at: ViewPos, text: &str) -> Result<(), EditError> {
        self.put(at, text, Landing::AfterTombstones)
    }

    /// Inserts `text` at `at`, before any tombstones there, as a key press should.
    #[inline]
    pub fn type_text(&mut self, at: ViewPos, text: &str) -> Result<(), EditError> {
        match self.try_continue_typing(at, text) {
            Some(()) => Ok(()),
            None => self.put(at, text, Landing::BeforeTombstones),
        }
    }

    /// The commonest edit: one more byte of the latest insert, in the same undo step.
    #[inline(always)]
    fn try_continue_typing(&mut self, at: ViewPos, text: &str) -> Option<()> {
        let is_plain = self.continues_step();
        let document = self.workspace.document_mut(self.open).filter(|_| is_plain)?;
        let Some(UndoOp::Hide(file, step)) = self.undo.newest_whole() else { return None };
        let is_latest = *file == self.open && step.end() == document.next_id();
        step.len += is_latest.then(|| document.continue_insert(at, text, self.id))??.len;
        (self.join_next, self.revision) = (false, self.revision + 1);
        Some(())
    }

    #[inline(never)]
    fn put(&mut self, at: ViewPos, text: &str, landing: Landing) -> Result<(), EditError> {
        let document = self.workspace.document_mut(self.open).ok_or(EditError::NoOpenFile)?;
        if at.0 > document.len() {
            return Err(EditError::PastEnd { at, len: document.len() });
        } else if text.is_empty() {
            return Err(EditError::Empty);
        } else if !document.has_room_for(text) {
            return Err(EditError::Full);
        }
        let span = document.insert(at, text, landing, self.id);
        self.record_command(|| match landing {
            Landing::AfterTombstones => Command::Insert(text.into(), at),
            Landing::BeforeTombstones => Command::Type(text.into(), at),
        });
        self.record_edit(UndoOp::Hide(self.open, span));
        Ok(())
    }

    /// Hides `len` characters from `at`.
    #[inline]
    pub fn delete(&mut self, at: ViewPos, len: u32) -> Result<(), EditError> {
        match (len == 1).then(|| self.try_continue_deleting(at)).flatten() {
            Some(()) => Ok(()),
            None => self.hide(at, len),
        }
    }

    /// The same shortcut for one more Backspace.
    #[inline(always)]
    fn try_continue_deleting(&mut self, at: ViewPos) -> Option<()> {
        let is_plain = self.continues_step();
        let document = self.workspace.document_mut(self.open).filter(|_| is_plain)?;
        let Some(UndoOp::Show(file, step)) = self.undo.newest_whole() else { return None };
        let id =
            (*file == self.open).then(|| document.continue_delete(at, step.start, self.id))??;
        (step.start, step.len) = (id, step.len + 1);
        (self.join_next, self.revision) = (false, self.revision + 1);
        Some(())
    }

    /// Whether the next edit joins a step that has been counted as waiting, and needs no recording.
    #[inline(always)]
    fn continues_step(&self) -> bool {
        self.join_next && self.waiting.edits > 0 && self.redo.is_empty() && self.recording.is_none()
    }

    #[inline(never)]
    fn hide(&mut self, at: ViewPos, mut len: u32) -> Result<(), EditError> {
        self.check_range(at, len)?;
        self.record_command(|| Command::Delete(at, len));
        while let Some(document) = self.workspace.document_mut(self.open).filter(|_| len > 0) {
            let span = document.delete_some(at, len, self.id);
            len -= span.len;
            self.record_edit(UndoOp::Show(self.open, span));
            self.join_next = len > 0;
        }
        Ok(())
    }

    /// Replaces the character at `at` in place.
    pub fn update(&mut self, at: ViewPos, value: char) -> Result<(), EditError> {
        self.check_range(at, 1)?;
        let document = self.workspace.document_mut(self.open).ok_or(EditError::NoOpenFile)?;
        let (id, serial) = document.update(at, value, self.id);
        self.record_command(|| Command::Update(at, value));
        self.record_edit(UndoOp::Retract(self.open, id, serial));
        Ok(())
    }

    #[inline]
    fn check_range(&self, at: ViewPos, count: u32) -> Result<(), EditError> {
        let len = self.document().ok_or(EditError::NoOpenFile)?.len();
        match len.checked_sub(at.0) {
            None | Some(0) => Err(EditError::NoCharacter { at, len }),
            Some(left) if count > left => Err(EditError::TooFew { at, count, left }),
            Some(_) if count == 0 => Err(EditError::Empty),
            Some(_) => Ok(()),
        }
    }

    /// Makes the next edit part of the same undo step as the previous one.
    #[inline]
    pub fn continue_step(&mut self) {
        self.join_next = true;
    }

    /// Records an edit by the operation that would take it back.
    #[inline(always)]
    pub(super) fn record_edit(&mut self, reverse: UndoOp) {
        let joined = std::mem::take(&mut self.join_next) && self.redo.is_empty();
        self.count(reverse.span().map(|(file, _)| file), joined);
        self.undo.push(reverse, joined);
        self.redo.clear();
    }

    #[inline(always)]
    fn count(&mut self, file: Option<NodeId>, joined: bool) {
        let waiting = &mut self.waiting;
        waiting.edits = waiting.edits.saturating_add((!joined).into()).max(1);
        if let Some(file) = file {
            waiting.add_file(file);
        }
        self.revision += 1;
    }

    /// Takes back this client's latest step, committed or not. The undo is a pending edit itself.
    pub fn undo(&mut self) -> Result<(), EditError> {
        self.take_back(false).map(drop)
    }

    /// Takes back the latest undo.
    pub fn redo(&mut self) -> Result<(), EditError> {
        self.take_back(true).map(drop)
    }

    /// Undoes or redoes a step, and returns the end of the last text that it changed.
    pub(crate) fn take_back(&mut self, redo: bool) -> Result<Option<(NodeId, Anchor)>, EditError> {
        match redo {
            false if self.undo.is_empty() => return Err(EditError::NothingToUndo),
            true if self.redo.is_empty() => return Err(EditError::NothingToRedo),
            _ => self.join_next = false,
        }
        self.record_command(|| if redo { Command::Redo } else { Command::Undo });
        let (mut place, mut joined) = (None, false);
        while let Some((op, more)) = if redo { self.redo.pop() } else { self.undo.pop() } {
            let span = op.span();
            place = span.map(|(file, span)| (file, Anchor::After(span.last()))).or(place);
            self.count(span.map(|(file, _)| file), joined);
            let reverse = self.perform(op);
            let other = if redo { &mut self.undo } else { &mut self.redo };
            other.push(reverse, joined);
            joined = true;
            if !more {
                break;
            }
        }
        Ok(place)
    }

    /// Returns the operation that takes `op` back.
    fn perform(&mut self, op: UndoOp) -> UndoOp {
        let me = self.id;
        let document = op.span().and_then(|(file, _)| self.workspace.document_mut(file));
        match (op, document) {
            (UndoOp::Hide(file, span), Some(document)) => {
                document.toggle(span, true, me);
                UndoOp::Show(file, span)
            }
            (UndoOp::Show(file, span), Some(document)) => {
                document.toggle(span, false, me);
                UndoOp::Hide(file, span)
            }
            (UndoOp::Retract(file, id, serial), Some(document)) => {
                document.revise(id, Update::Retract(serial), me);
                UndoOp::Restore(file, id, serial)
            }
            (UndoOp::Restore(file, id, serial), Some(document)) => {
                document.revise(id, Update::Restore(serial), me);
                UndoOp::Retract(file, id, serial)
            }
            (UndoOp::Tree(op), _) => self.apply_own_tree(*op),
            (lost, None) => lost,
        }
    }

    /// Differs after any edit, undo or redo by this client.
    pub(crate) fn undo_mark(&self) -> UndoMark {
        self.undo.mark()
    }

    /// Takes back the latest step, and leaves nothing to redo.
    pub(crate) fn cancel_step(&mut self) -> Result<(), EditError> {
        self.undo().map(|()| self.redo = Default::default())
    }

    pub(crate) fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    /// Gives up the steps that need something `lost`, and those below them. Returns how many.
    pub(in crate::sync) fn forget_steps(&mut self, lost: impl Fn(&UndoOp) -> bool) -> u64 {
        let steps = |client: &Self| client.undo.steps() + client.redo.steps();
        let before = steps(self);
        self.undo.forget(&lost);
        self.redo.forget(&lost);
        before - steps(self)
    }
}
