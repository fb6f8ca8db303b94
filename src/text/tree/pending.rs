//! Visiting the runs that have something pending, without reading the rest.

use super::{RunPos, Runs, Tree};
use crate::text::run::{Run, Sums};

impl Tree {
    #[inline(always)]
    pub(super) fn list_as_pending(&mut self, leaf: u32) {
        if !std::mem::replace(&mut self.leaves[leaf as usize].is_pending, true) {
            self.pending.push(leaf);
        }
    }

    /// Calls `visit` on each run with anything pending, and its model position, in order.
    /// O(such runs · log n), or O(1) if all are in the leaf of the cursor.
    #[inline]
    pub fn each_pending(&self, mut visit: impl FnMut(u32, &Run)) {
        let cursor = self.cursor.get();
        if self.pending == [cursor.leaf] {
            let runs = &self.leaves[cursor.leaf as usize].items;
            let Some(first) = runs.iter().position(Run::is_pending) else { return };
            let len = |runs: &[Run]| runs.iter().map(|run| run.len).sum::<u32>();
            let start = match cursor.index as usize {
                index if index < first => cursor.before.model + len(&runs[index..first]),
                index => cursor.before.model - len(&runs[first..index]),
            };
            return visit_pending(&runs[first..], start, &mut visit);
        }
        let mut leaves: Vec<_> =
            self.pending.iter().map(|&leaf| (self.before_leaf(leaf).model, leaf)).collect();
        leaves.sort_unstable();
        for (start, leaf) in leaves {
            visit_pending(&self.leaves[leaf as usize].items, start, &mut visit);
        }
    }

    /// Rewrites the flags of each run with anything pending.
    #[inline]
    pub fn map_pending_flags(&mut self, change: impl Fn(u8) -> u8 + Copy) {
        let mut cursor = self.cursor.get();
        // The cursor cannot tell whether the sums of another leaf count in its own.
        let keeps_cursor = self.pending == [cursor.leaf];
        let mut leaves = std::mem::take(&mut self.pending);
        leaves.retain(|&leaf| {
            let node = &mut self.leaves[leaf as usize];
            let (shared, is_pending) = map_flags(&mut node.items, &mut cursor, change);
            node.is_pending = is_pending;
            self.add_to_leaf(leaf, Sums { shared, ..Sums::default() });
            is_pending
        });
        self.pending = leaves;
        self.cursor.set(if keeps_cursor { cursor } else { RunPos::default() });
    }
}

#[inline(always)]
fn visit_pending(runs: &[Run], mut at: u32, visit: &mut impl FnMut(u32, &Run)) {
    for run in runs {
        if run.is_pending() {
            visit(at, run);
        }
        at += run.len;
    }
}

/// Changes the flags in one leaf, joins the runs that are no longer pending to their neighbours, and
/// keeps `cursor` on its run. Returns how much the `shared` sum grew, and whether anything is still
/// pending.
#[inline(always)]
fn map_flags(runs: &mut Runs, cursor: &mut RunPos, change: impl Fn(u8) -> u8) -> (u32, bool) {
    let (mut gained, mut is_pending, mut end) = (0, false, runs.len());
    while let Some(index) = runs[..end].iter().rposition(Run::is_pending) {
        let run = &mut runs[index];
        let before = run.sums().shared;
        run.flags = change(run.flags);
        let shared = run.sums().shared - before;
        if index < cursor.index as usize {
            cursor.before.shared = cursor.before.shared.wrapping_add(shared);
        }
        (gained, end) = (gained + shared, index);
        if run.is_pending() {
            is_pending = true;
        } else {
            join_next(runs, index, cursor);
            index.checked_sub(1).inspect(|&previous| join_next(runs, previous, cursor));
        }
    }
    (gained, is_pending)
}

#[inline(always)]
fn join_next(runs: &mut Runs, index: usize, cursor: &mut RunPos) {
    let Some(&next) = runs.get(index + 1) else { return };
    if runs[index].try_append(&next) {
        if cursor.index as usize == index + 1 {
            cursor.before = cursor.before + next.sums() - runs[index].sums();
        }
        cursor.index -= u32::from(cursor.index as usize > index);
        runs.remove(index + 1);
    }
}
