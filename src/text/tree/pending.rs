//! Visiting the runs that have something pending, without reading the rest.

use super::{Tree, join_neighbours};
use crate::text::run::Run;

impl Tree {
    /// Calls `visit` on each run with anything pending, in order. O(such runs · log n).
    pub fn each_pending(&self, visit: &mut impl FnMut(u32, &Run)) {
        self.visit_below(self.root, self.height, 0, visit);
    }

    fn visit_below(&self, node: u32, height: u32, mut at: u32, visit: &mut impl FnMut(u32, &Run)) {
        if height == 0 {
            for run in &self.leaves[node as usize].items {
                if run.is_pending() {
                    visit(at, run);
                }
                at += run.len;
            }
            return;
        }
        for child in &self.branches[node as usize].items {
            if child.pending {
                self.visit_below(child.node, height - 1, at, visit);
            }
            at += child.sums.model;
        }
    }

    /// Rewrites the flags of each run with anything pending.
    pub fn map_pending_flags(&mut self, change: impl Fn(u8) -> u8 + Copy) {
        self.total.shared += self.map_flags_below(self.root, self.height, change).0;
        self.cursor.take();
    }

    /// Returns how much the `shared` sum grew, and whether anything below `node` is still pending.
    fn map_flags_below(
        &mut self,
        node: u32,
        height: u32,
        change: impl Fn(u8) -> u8 + Copy,
    ) -> (u32, bool) {
        let (mut gained, mut pending) = (0, false);
        if height == 0 {
            let (runs, mut settled) = (&mut self.leaves[node as usize].items, false);
            for run in runs.iter_mut().filter(|run| run.is_pending()) {
                let before = run.sums().shared;
                run.flags = change(run.flags);
                gained += run.sums().shared - before;
                (pending, settled) = (pending || run.is_pending(), settled || !run.is_pending());
            }
            if settled {
                join_neighbours(runs);
            }
            return (gained, pending);
        }
        for slot in 0..self.branches[node as usize].items.len() {
            let child = self.branches[node as usize].items[slot];
            if child.pending {
                let below = self.map_flags_below(child.node, height - 1, change);
                let child = &mut self.branches[node as usize].items[slot];
                (child.sums.shared, child.pending) = (child.sums.shared + below.0, below.1);
                (gained, pending) = (gained + below.0, pending || below.1);
            }
        }
        (gained, pending)
    }
}
