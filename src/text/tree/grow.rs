//! Making room in the nodes that fill up.

use super::{Child, Children, LEAF_RUNS, NO_PARENT, Node, RunPos, Runs, Tree, sum_of};
use crate::text::make_room;
use crate::text::run::{Run, Sums};

/// Moving fewer runs than this to a neighbour would leave a leaf about to be too full again.
const FEWEST_MOVED: usize = LEAF_RUNS.div_ceil(3);

impl Tree {
    /// Moves runs out of the cursor's leaf.
    #[cold]
    pub(super) fn make_room_at_cursor(&mut self) {
        let pos = self.cursor.get();
        self.settle();
        let other = self.fill_previous_leaf(pos).unwrap_or_else(|| self.split_leaf(pos));
        if self.leaves[pos.leaf as usize].is_pending {
            self.list_as_pending(other);
        }
        self.locator.get_mut().touch(pos.leaf);
        self.locator.get_mut().touch(other);
    }

    /// Moves runs before `pos` to the leaf on the left, and returns that leaf. Edits that go from left
    /// to right, as in loading and in replacing all, would otherwise leave every leaf half empty.
    fn fill_previous_leaf(&mut self, pos: RunPos) -> Option<u32> {
        let Node { parent, slot, .. } = self.leaves[pos.leaf as usize];
        let children = &self.branches[parent as usize].items;
        let (to, from) =
            (&children[usize::from(slot.checked_sub(1)?)], &children[usize::from(slot)]);
        let nodes = [to.node as usize, pos.leaf as usize];
        let [previous, leaf] = self.leaves.get_disjoint_mut(nodes).ok()?;
        let count = (LEAF_RUNS - previous.items.len()).min(pos.index as usize);
        if count < FEWEST_MOVED {
            return None;
        }
        let sums = sum_of(&leaf.items[..count], Run::sums);
        previous.items.extend(leaf.items.drain(..count));
        to.add(sums);
        from.add(Sums::default() - sums);
        self.cursor.set(RunPos { index: pos.index - count as u32, ..pos });
        Some(to.node)
    }

    /// Returns the new leaf.
    fn split_leaf(&mut self, pos: RunPos) -> u32 {
        let node = self.leaves.len() as u32;
        let leaf = &mut self.leaves[pos.leaf as usize];
        let (parent, slot, half) = (leaf.parent, leaf.slot, leaf.items.len() / 2);
        let moved: Runs = leaf.items.drain(half..).collect();
        let sums = sum_of(&moved, Run::sums);
        make_room!(self.leaves, 1);
        self.leaves.push(Node::new(moved, parent));
        if let Some(index) = pos.index.checked_sub(half as u32) {
            self.cursor.set(RunPos { leaf: node, index, ..pos });
        }
        self.add_sibling(parent, slot.into(), Child::new(sums, node), 1);
        node
    }

    /// Adds `new`, which was split off the child at `slot`, to a branch `height` levels above the
    /// leaves.
    fn add_sibling(&mut self, branch: u32, slot: usize, new: Child, height: u32) {
        let children = &mut self.branches[branch as usize].items;
        children[slot].add(Sums::default() - new.sums.get());
        children.insert(slot + 1, new);
        let moved =
            children.is_full().then(|| children.drain(children.len() / 2..).collect::<Children>());
        self.reparent(branch, slot + 1, height);
        let Some(moved) = moved else { return };

        if branch == self.root {
            self.root = self.branches.len() as u32;
            self.height += 1;
            let only = Child::new(self.total, branch);
            self.branches.push(Node::new(Children::from_iter([only]), NO_PARENT));
            self.reparent(self.root, 0, self.height);
        }
        let Node { parent, slot, .. } = self.branches[branch as usize];
        let new = Child::new(sum_of(&moved, |child| child.sums.get()), self.branches.len() as u32);
        self.branches.push(Node::new(moved, parent));
        self.reparent(new.node, 0, height);
        self.add_sibling(parent, slot.into(), new, height + 1);
    }

    /// Sets the parent and slot of each child of `branch`, from slot `first` on.
    fn reparent(&mut self, branch: u32, first: usize, height: u32) {
        for slot in first..self.branches[branch as usize].items.len() {
            let node = self.branches[branch as usize].items[slot].node as usize;
            let place = (branch, slot as u16);
            match height {
                1 => (self.leaves[node].parent, self.leaves[node].slot) = place,
                _ => (self.branches[node].parent, self.branches[node].slot) = place,
            }
        }
    }
}
