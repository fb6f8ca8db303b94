//! An index from a character's id to the leaf that holds it, for undo and carets. To keep typing
//! fast, an edit only marks its leaf as stale, and the next lookup brings the index up to date.

use super::run::Run;
use smallvec::SmallVec;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Locator {
    /// The first id of each range of ids that lie in one leaf, and that leaf. Built by the first lookup.
    starts: Option<BTreeMap<u32, u32>>,
    stale: BTreeSet<u32>,
}

impl Locator {
    /// Marks `leaf` as stale, because it has gained or lost runs.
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
            let of_leaf = |leaf| ranges(runs_of(leaf)).map(move |ids| (ids.start, leaf));
            (0..leaves).flat_map(of_leaf).collect()
        });
        while let Some(leaf) = self.stale.pop_first() {
            for ids in ranges(runs_of(leaf)) {
                // Drop the keys of ranges that have since become part of this one.
                starts.extract_if(ids.start + 1..ids.end, |_, _| true).for_each(drop);
                starts.insert(ids.start, leaf);
            }
        }
        starts.range(..=id).next_back().map(|(_, &leaf)| leaf)
    }
}

/// The ids in a leaf, as the fewest ranges.
fn ranges(runs: &[Run]) -> impl Iterator<Item = Range<u32>> + use<> {
    let mut ranges: SmallVec<[_; 32]> = runs.iter().map(|run| run.id..run.id + run.len).collect();
    ranges.sort_unstable_by_key(|ids| ids.start);
    ranges.dedup_by(|next, kept| {
        let continues = kept.end == next.start;
        kept.end = if continues { next.end } else { kept.end };
        continues
    });
    ranges.into_iter()
}
