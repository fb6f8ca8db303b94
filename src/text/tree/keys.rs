//! Shortcuts for a burst of typing or of Backspace, which only moves the edge of the run at the cursor.
//! Each returns whether it applied, and otherwise changes nothing.

use super::Tree;
use crate::text::buffer::Buffer;
use crate::text::hiders::Hiders;
use crate::text::run::{Run, Sums};

impl Tree {
    /// Appends `key` to the run at the cursor, if that ends after `at` of what `measure` counts and
    /// `key` continues it.
    #[inline(always)]
    pub fn try_type(&mut self, measure: impl Fn(Sums) -> u32, at: u32, key: &Run) -> bool {
        let cursor = self.cursor.get_mut();
        let Some(run) = self.leaves[cursor.leaf as usize].items.get_mut(cursor.index as usize)
        else {
            return false;
        };
        // `key` is counted by `measure`, so a run that it continues is too.
        let is_here = measure(cursor.before) + run.len == at && cursor.leaf == self.edited;
        let typed = is_here && run.try_append(key);
        if typed {
            self.total = self.total + key.sums();
        }
        typed
    }

    /// Moves the last character of the visible run at the cursor to the hidden run after it, if that
    /// character is number `at` of what `measure` counts, and would continue that run once `hiders`
    /// hide it and `flip` is toggled in its flags. The caller also says whether it `accepts` that run. Returns its id.
    #[inline(always)]
    pub fn try_backspace(
        &mut self,
        (measure, at): (impl Fn(Sums) -> u32, u32),
        accepts: impl Fn(&Run) -> bool,
        (hiders, flip): (Hiders, u8),
        buffer: &Buffer,
    ) -> Option<u32> {
        let cursor = self.cursor.get_mut();
        let runs = &mut self.leaves[cursor.leaf as usize].items;
        let [run, next, ..] = runs.get_mut(cursor.index as usize..)? else { return None };
        let is_last = measure(cursor.before) + run.len - 1 == at && measure(run.sums()) > 1;
        let is_ascii = u32::from(run.bytes) == run.len;
        if !(is_last && is_ascii && run.is_visible() && accepts(next) && cursor.leaf == self.edited)
        {
            return None;
        }
        let breaks = u16::from(run.breaks > 0 && run.text(buffer).ends_with('\n'));
        let (id, offset) = (run.id + run.len - 1, run.offset + run.len - 1);
        let flags = run.flags ^ flip;
        let mut hidden = Run { id, len: 1, offset, hiders, bytes: 1, breaks, flags, ..*run };
        hidden.try_append(next).then(|| {
            *next = hidden;
            (run.len, run.bytes, run.breaks) = (run.len - 1, run.bytes - 1, run.breaks - breaks);
            self.total.visible -= 1;
            self.total.breaks -= u32::from(breaks);
            id
        })
    }
}
