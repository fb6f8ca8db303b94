//! Changing the runs in a leaf, and splitting the nodes that fill up.

use super::{
    Child, Children, LEAF_RUNS, NO_PARENT, Node, RunPos, Runs, Tree, join_neighbours, sum_of,
};
use crate::text::locator::Locator;
use crate::text::make_room;
use crate::text::run::{Run, Sums};

impl Tree {
    /// Puts `run` after `offset` characters of the run at `pos`. The default `pos` is the start.
    #[inline(always)]
    pub fn insert(&mut self, mut pos: RunPos, offset: u32, run: Run, buffer: &str) {
        let runs = &mut self.leaves[pos.leaf as usize].items;
        let index = pos.index as usize;
        if offset == 0 || offset < runs[index].len || !runs[index].try_append(&run) {
            if offset == 0 {
                runs.insert(index, run);
            } else {
                if offset < runs[index].len {
                    let (head, tail) = runs[index].split(offset, buffer);
                    runs[index] = head;
                    insert_two(runs, index + 1, [run, tail]);
                } else {
                    runs.insert(index + 1, run);
                }
                pos.before = pos.before + runs[index].sums();
                pos.index += 1;
            }
            self.locator.get_mut().touch(pos.leaf);
        }
        self.propagate(pos, run.sums(), run.is_pending());
    }

    /// Changes the state of `len` characters from `offset` in the run at `pos`.
    #[inline(always)]
    pub fn change_state(
        &mut self,
        mut pos: RunPos,
        (offset, len): (u32, u32),
        buffer: &str,
        change: impl FnOnce(&mut Run),
    ) {
        let runs = &mut self.leaves[pos.leaf as usize].items;
        let index = pos.index as usize;
        let (head, mut run, tail) = split_out(runs[index], offset, len, buffer);
        let old = run.sums();
        change(&mut run);
        let new = run.sums();

        let took_next =
            tail.is_none() && runs.get(index + 1).is_some_and(|next| run.try_append(next));
        let joined_previous = head.is_none() && index > 0 && runs[index - 1].try_append(&run);
        if joined_previous {
            pos.before = pos.before + run.sums() - runs[index - 1].sums();
            pos.index -= 1;
        }
        match (head, tail) {
            (None, None) if joined_previous => {
                _ = runs.drain(index..=index + usize::from(took_next))
            }
            (None, None) => {
                runs[index] = run;
                if took_next {
                    runs.remove(index + 1);
                }
            }
            // Backspace and Delete, held down, only move the edge between two runs.
            (Some(head), None) if took_next => (runs[index], runs[index + 1]) = (head, run),
            (None, Some(tail)) if joined_previous => runs[index] = tail,
            (Some(head), None) => {
                runs[index] = head;
                runs.insert(index + 1, run);
            }
            (None, Some(tail)) => {
                runs[index] = run;
                runs.insert(index + 1, tail);
            }
            (Some(head), Some(tail)) => {
                runs[index] = head;
                insert_two(runs, index + 1, [run, tail]);
            }
        }
        self.propagate(pos, new - old, run.is_pending());
    }

    /// Takes characters out of the model, and returns them. Leaves are not merged afterwards: only
    /// short-lived copies, made to look at history, ever shrink.
    pub fn remove(&mut self, pos: RunPos, offset: u32, len: u32, buffer: &str) -> Run {
        let runs = &mut self.leaves[pos.leaf as usize].items;
        let index = pos.index as usize;
        let (head, run, tail) = split_out(runs[index], offset, len, buffer);
        runs.remove(index);
        [tail, head].into_iter().flatten().for_each(|part| runs.insert(index, part));
        if head.is_none() {
            join_neighbours(runs);
        }
        *self.locator.get_mut() = Locator::default();
        self.propagate(pos, Sums::default() - run.sums(), false);
        self.cursor.take();
        run
    }

    /// Adds `difference` to the sums above `pos`, caches `pos` as the cursor, and splits its leaf
    /// if that is too full.
    #[inline(always)]
    fn propagate(&mut self, pos: RunPos, difference: Sums, pending: bool) {
        let leaf = &self.leaves[pos.leaf as usize];
        let (mut parent, mut slot, overfull) =
            (leaf.parent, leaf.slot, leaf.items.len() > LEAF_RUNS);
        while let Some(branch) = self.branches.get_mut(parent as usize) {
            let child = &mut branch.items[slot as usize];
            child.sums = child.sums + difference;
            child.pending |= pending;
            (parent, slot) = (branch.parent, branch.slot);
        }
        self.total = self.total + difference;
        self.cursor.set(pos);
        if overfull {
            self.split_leaf(pos);
        }
    }

    #[cold]
    fn split_leaf(&mut self, pos: RunPos) {
        let node = self.leaves.len() as u32;
        let leaf = &mut self.leaves[pos.leaf as usize];
        let (parent, slot, half) = (leaf.parent, leaf.slot, leaf.items.len() / 2);
        let moved: Runs = leaf.items.drain(half..).collect();
        let sums = sum_of(&moved, Run::sums);
        make_room!(self.leaves, 1);
        self.leaves.push(Node::new(moved, parent));
        if let Some(index) = pos.index.checked_sub(half as u32) {
            let leaf = node;
            self.cursor.set(RunPos { leaf, index, ..pos });
        }
        self.locator.get_mut().touch(pos.leaf);
        self.locator.get_mut().touch(node);
        self.add_sibling(parent, slot as usize, (sums, node), 1);
    }

    /// Adds `node`, which was split off the child at `slot`, to a branch `height` levels above the
    /// leaves.
    fn add_sibling(&mut self, branch: u32, slot: usize, (sums, node): (Sums, u32), height: u32) {
        let children = &mut self.branches[branch as usize].items;
        children[slot].sums = children[slot].sums - sums;
        children.insert(slot + 1, Child { sums, node, ..children[slot] });
        let moved =
            children.is_full().then(|| children.drain(children.len() / 2..).collect::<Children>());
        self.reparent(branch, slot + 1, height);
        let Some(moved) = moved else { return };

        if branch == self.root {
            let (sums, node) = (self.total, branch);
            self.root = self.branches.len() as u32;
            self.height += 1;
            (self.branches).push(Node::new(
                Children::from_iter([Child { sums, node, pending: true }]),
                NO_PARENT,
            ));
            self.reparent(self.root, 0, self.height);
        }
        let Node { parent, slot, .. } = self.branches[branch as usize];
        let (sums, node) = (sum_of(&moved, |child| child.sums), self.branches.len() as u32);
        self.branches.push(Node::new(moved, parent));
        self.reparent(node, 0, height);
        self.add_sibling(parent, slot as usize, (sums, node), height + 1);
    }

    /// Sets the parent and slot of each child of `branch`, from slot `first` on.
    fn reparent(&mut self, branch: u32, first: usize, height: u32) {
        for slot in first..self.branches[branch as usize].items.len() {
            let node = self.branches[branch as usize].items[slot].node as usize;
            let place = (branch, slot as u32);
            match height {
                1 => (self.leaves[node].parent, self.leaves[node].slot) = place,
                _ => (self.branches[node].parent, self.branches[node].slot) = place,
            }
        }
    }
}

/// Inserts two runs at `index`, moving the later runs only once.
#[inline(always)]
fn insert_two(runs: &mut Runs, index: usize, two: [Run; 2]) {
    let len = runs.len();
    runs.extend(two);
    runs.copy_within(index..len, index + 2);
    runs[index..index + 2].copy_from_slice(&two);
}

/// `len` characters of `run` from `offset`, with what lies before and after them.
#[inline(always)]
fn split_out(mut run: Run, offset: u32, len: u32, buffer: &str) -> (Option<Run>, Run, Option<Run>) {
    let (mut head, mut tail) = (None, None);
    if offset > 0 {
        let (before, rest) = run.split(offset, buffer);
        (head, run) = (Some(before), rest);
    }
    if len < run.len {
        let (wanted, after) = run.split(len, buffer);
        (run, tail) = (wanted, Some(after));
    }
    (head, run, tail)
}
