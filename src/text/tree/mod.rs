//! A B-tree of runs, searchable by any of its sums, with a cursor cached at the latest visit.
//!
//! A burst of edits in one leaf changes only that leaf and the total. The branches above it are
//! *settled* when another leaf is edited, or when a search needs them.

mod edit;
mod grow;
mod keys;
mod pending;

use super::TINY;
use super::locator::Locator;
use super::run::{Run, Sums};
use arrayvec::ArrayVec;
use std::cell::{Cell, RefCell};

const LEAF_RUNS: usize = if TINY { 4 } else { 30 };
const BRANCH_CHILDREN: usize = if TINY { 3 } else { 22 };

/// Nodes hold their items in place, with room for what one edit adds before they split.
type Runs = ArrayVec<Run, { LEAF_RUNS + 2 }>;
type Children = ArrayVec<Child, { BRANCH_CHILDREN + 1 }>;

const NO_PARENT: u32 = u32::MAX;

/// Where a run lies in the tree, and the sums of all runs before it. Any change to the tree
/// invalidates it.
#[derive(Clone, Copy, Default)]
pub struct RunPos {
    leaf: u32,
    index: u32,
    pub before: Sums,
}

/// A branch's entry for one node below it.
#[derive(Clone)]
struct Child {
    sums: Cell<Sums>,
    node: u32,
}

impl Child {
    fn new(sums: Sums, node: u32) -> Self {
        Self { sums: sums.into(), node }
    }

    #[inline(always)]
    fn add(&self, difference: Sums) {
        self.sums.set(self.sums.get() + difference);
    }
}

#[derive(Clone)]
#[repr(C)] // The links share a cache line with the first items.
struct Node<T> {
    parent: u32,
    slot: u16,
    /// Whether it is one of the tree's `pending` leaves.
    is_pending: bool,
    items: T,
}

impl<T> Node<T> {
    fn new(items: T, parent: u32) -> Self {
        Self { items, parent, slot: 0, is_pending: false }
    }
}

#[derive(Clone)]
pub struct Tree {
    /// Leaf 0 is always the leftmost.
    leaves: Vec<Node<Runs>>,
    branches: Vec<Node<Children>>,
    root: u32,
    /// Levels of branches; at least one.
    height: u32,
    total: Sums,
    /// The leaf that was edited last. The branches above it lack `total - settled`.
    edited: u32,
    settled: Cell<Sums>,
    /// The leaves that may have something pending, in no order.
    pending: Vec<u32>,
    cursor: Cell<RunPos>,
    locator: RefCell<Locator>,
}

impl Default for Tree {
    fn default() -> Self {
        let total = Sums::default();
        Self {
            leaves: vec![Node::new(Runs::new(), 0)],
            branches: vec![Node::new(Children::from_iter([Child::new(total, 0)]), NO_PARENT)],
            root: 0,
            height: 1,
            total,
            edited: 0,
            settled: total.into(),
            pending: Vec::new(),
            cursor: Cell::default(),
            locator: RefCell::default(),
        }
    }
}

impl Tree {
    #[inline]
    pub fn total(&self) -> Sums {
        self.total
    }

    #[inline]
    pub fn run(&self, pos: RunPos) -> &Run {
        &self.leaves[pos.leaf as usize].items[pos.index as usize]
    }

    /// The run that holds item `at` of those that `measure` counts, and how many such items of the
    /// run precede it. O(1) near the latest visit, else O(log n). `at` must be below the total.
    #[inline(always)]
    pub fn seek(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32) -> (RunPos, u32) {
        let mut pos = self.cursor.get();
        let runs = &self.leaves[pos.leaf as usize].items;
        let here = runs.get(pos.index as usize);
        if here.is_none_or(|run| at.wrapping_sub(measure(pos.before)) >= measure(run.sums())) {
            pos = self.search(measure, at);
            self.cursor.set(pos);
        }
        (pos, at - measure(pos.before))
    }

    #[inline(always)]
    fn search(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32) -> RunPos {
        let cached = self.cursor.get();
        let reach = measure(self.child_of(&self.leaves[cached.leaf as usize]).sums.get());
        if at.abs_diff(measure(cached.before)) <= reach
            && let Some(pos) = self.scan(cached, measure, at)
        {
            return pos;
        }
        self.settle();
        let (mut node, mut before) = (self.root, Sums::default());
        for _ in 0..self.height {
            for child in &self.branches[node as usize].items {
                node = child.node;
                let after = before + child.sums.get();
                if at < measure(after) {
                    break;
                }
                before = after;
            }
        }
        let (leaf, index) = (node, 0);
        (self.scan(RunPos { leaf, index, before }, measure, at))
            .expect("callers check positions against the total")
    }

    /// The entry for `node` in its parent.
    #[inline(always)]
    fn child_of<T>(&self, node: &Node<T>) -> &Child {
        &self.branches[node.parent as usize].items[usize::from(node.slot)]
    }

    /// Calls `visit` with each branch above `leaf`, and the slot in it that leads to `leaf`.
    #[inline(always)]
    fn each_above(&self, leaf: u32, mut visit: impl FnMut(&Children, usize)) {
        let Node { mut parent, mut slot, .. } = self.leaves[leaf as usize];
        while let Some(branch) = self.branches.get(parent as usize) {
            visit(&branch.items, slot.into());
            (parent, slot) = (branch.parent, branch.slot);
        }
    }

    /// Brings the sums in the branches up to date.
    #[inline]
    fn settle(&self) {
        let difference = self.total - self.settled.replace(self.total);
        if difference != Sums::default() {
            self.each_above(self.edited, |children, slot| children[slot].add(difference));
        }
    }

    /// The sums of all runs before `leaf`. O(log n).
    fn before_leaf(&self, leaf: u32) -> Sums {
        self.settle();
        let mut before = Sums::default();
        self.each_above(leaf, |children, slot| {
            before = before + sum_of(&children[..slot], |child| child.sums.get());
        });
        before
    }

    #[inline(always)]
    fn scan(&self, mut pos: RunPos, measure: impl Fn(Sums) -> u32, at: u32) -> Option<RunPos> {
        let runs = &self.leaves[pos.leaf as usize].items;
        while at < measure(pos.before) {
            pos.index = pos.index.checked_sub(1)?;
            pos.before = pos.before - runs[pos.index as usize].sums();
        }
        loop {
            let after = pos.before + runs.get(pos.index as usize)?.sums();
            if at < measure(after) {
                return Some(pos);
            }
            (pos.index, pos.before) = (pos.index + 1, after);
        }
    }

    /// The run that holds the character `id`, and its offset there. Amortised O(log n).
    pub fn locate(&self, id: u32) -> Option<(RunPos, u32)> {
        let runs_of = |leaf: u32| &self.leaves[leaf as usize].items[..];
        let leaf = (self.locator.borrow_mut()).leaf_of(id, self.leaves.len() as u32, runs_of)?;
        let node = &self.leaves[leaf as usize];
        let holds = |run: &Run| id.wrapping_sub(run.id) < run.len;
        let index = node.items.iter().position(holds)?;
        let before = self.before_leaf(leaf) + sum_of(&node.items[..index], Run::sums);
        let offset = id - node.items[index].id;
        let index = index as u32;
        Some((RunPos { leaf, index, before }, offset))
    }

    #[cfg(test)]
    pub fn assert_sound(&self) {
        fn check(tree: &Tree, node: u32, height: u32) -> Sums {
            if height == 0 {
                let leaf = &tree.leaves[node as usize];
                assert_eq!(leaf.is_pending, tree.pending.contains(&node));
                assert!(leaf.is_pending || !leaf.items.iter().any(Run::is_pending));
                return sum_of(&leaf.items, Run::sums);
            }
            sum_of(&tree.branches[node as usize].items, |child| {
                assert_eq!(check(tree, child.node, height - 1), child.sums.get());
                child.sums.get()
            })
        }
        self.settle();
        assert_eq!(check(self, self.root, self.height), self.total);
        let RunPos { leaf, index, before } = self.cursor.get();
        let runs = &self.leaves[leaf as usize].items[..index as usize];
        assert_eq!(before, self.before_leaf(leaf) + sum_of(runs, Run::sums));
    }
}

fn sum_of<T>(items: &[T], sums: impl Fn(&T) -> Sums) -> Sums {
    (items.iter()).fold(Sums::default(), |sum, item| sum + sums(item))
}
