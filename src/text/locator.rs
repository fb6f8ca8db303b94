//! Which leaf holds a character. Undo and carets ask; typing only notes the leaves that changed.

use super::run::Run;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
pub struct Locator {
    /// The first character of each run, and its leaf. Absent until someone asks.
    starts: Option<BTreeMap<u32, u32>>,
    stale: BTreeSet<u32>,
}

impl Locator {
    /// Notes that runs came into `leaf`.
    #[inline]
    pub fn touch(&mut self, leaf: u32) {
        if self.starts.is_some() {
            self.stale.insert(leaf);
        }
    }

    /// Amortised O(log n).
    pub fn leaf_of<'a>(
        &mut self,
        id: u32,
        leaves: u32,
        runs_of: impl Fn(u32) -> &'a [Run],
    ) -> Option<u32> {
        let starts = self.starts.get_or_insert_with(|| {
            let of_leaf = |leaf| runs_of(leaf).iter().map(move |run| (run.id, leaf));
            (0..leaves).flat_map(of_leaf).collect()
        });
        while let Some(leaf) = self.stale.pop_first() {
            for run in runs_of(leaf) {
                // Runs that have since joined left keys within this one.
                let within = run.id + 1..run.id + run.len;
                starts.extract_if(within, |_, _| true).for_each(drop);
                starts.insert(run.id, leaf);
            }
        }
        starts.range(..=id).next_back().map(|(_, &leaf)| leaf)
    }
}
