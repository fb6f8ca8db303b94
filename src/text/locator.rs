//! An index from a character's id to the leaf that holds it, for undo and carets. To keep typing
//! fast, an edit only marks its leaf as stale, and the next lookup brings the index up to date.

use super::run::Run;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default)]
pub struct Locator {
    /// The id of each run's first character, and its leaf. Built by the first lookup.
    starts: Option<BTreeMap<u32, u32>>,
    stale: BTreeSet<u32>,
}

impl Locator {
    /// Marks `leaf` as stale, because it has gained runs.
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
                // Drop the keys of runs that have since been merged into this one.
                let within = run.id + 1..run.id + run.len;
                starts.extract_if(within, |_, _| true).for_each(drop);
                starts.insert(run.id, leaf);
            }
        }
        starts.range(..=id).next_back().map(|(_, &leaf)| leaf)
    }
}
