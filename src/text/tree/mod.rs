//! A B-tree of runs, searchable by any of its sums, with a cursor cached at the latest visit.

mod edit;
mod pending;

use super::TINY;
use super::locator::Locator;
use super::run::{Run, Sums};
use arrayvec::ArrayVec;
use std::cell::{Cell, RefCell};

const LEAF_RUNS: usize = if TINY { 4 } else { 22 };
const BRANCH_CHILDREN: usize = if TINY { 3 } else { 16 };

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
#[derive(Clone, Copy)]
struct Child {
    sums: Sums,
    node: u32,
    /// Whether any run below may have something pending.
    pending: bool,
}

#[derive(Clone)]
#[repr(C)] // The links share a cache line with the first items.
struct Node<T> {
    parent: u32,
    slot: u32,
    items: T,
}

impl<T> Node<T> {
    fn new(items: T, parent: u32) -> Self {
        let slot = 0;
        Self { items, parent, slot }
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
    cursor: Cell<RunPos>,
    locator: RefCell<Locator>,
}

impl Default for Tree {
    fn default() -> Self {
        let total = Sums::default();
        let child = Child { sums: total, node: 0, pending: false };
        Self {
            leaves: vec![Node::new(Runs::new(), 0)],
            branches: vec![Node::new(Children::from_iter([child]), NO_PARENT)],
            root: 0,
            height: 1,
            total,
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

    fn search(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32) -> RunPos {
        let cached = self.cursor.get();
        let leaf = &self.leaves[cached.leaf as usize];
        let reach = measure(self.branches[leaf.parent as usize].items[leaf.slot as usize].sums);
        if at.abs_diff(measure(cached.before)) <= reach
            && let Some(pos) = self.scan(cached, measure, at)
        {
            return pos;
        }
        let (mut node, mut before) = (self.root, Sums::default());
        for _ in 0..self.height {
            for child in &self.branches[node as usize].items {
                node = child.node;
                if at < measure(before) + measure(child.sums) {
                    break;
                }
                before = before + child.sums;
            }
        }
        let (leaf, index) = (node, 0);
        (self.scan(RunPos { leaf, index, before }, measure, at))
            .expect("callers check positions against the total")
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
        let mut before = sum_of(&node.items[..index], Run::sums);
        let (mut parent, mut slot) = (node.parent, node.slot);
        while let Some(branch) = self.branches.get(parent as usize) {
            before = before + sum_of(&branch.items[..slot as usize], |child| child.sums);
            (parent, slot) = (branch.parent, branch.slot);
        }
        let offset = id - node.items[index].id;
        let index = index as u32;
        Some((RunPos { leaf, index, before }, offset))
    }

    #[cfg(test)]
    pub fn assert_sound(&self) {
        fn check(tree: &Tree, node: u32, height: u32) -> Sums {
            if height == 0 {
                return sum_of(&tree.leaves[node as usize].items, Run::sums);
            }
            sum_of(&tree.branches[node as usize].items, |child| {
                assert_eq!(check(tree, child.node, height - 1), child.sums);
                child.sums
            })
        }
        assert_eq!(check(self, self.root, self.height), self.total);
    }
}

fn join_neighbours(runs: &mut Runs) {
    let mut kept = 0;
    for index in 1..runs.len() {
        let next = runs[index];
        if !runs[kept].try_append(&next) {
            kept += 1;
            runs[kept] = next;
        }
    }
    runs.truncate(kept + 1);
}

fn sum_of<T>(items: &[T], sums: impl Fn(&T) -> Sums) -> Sums {
    (items.iter()).fold(Sums::default(), |sum, item| sum + sums(item))
}
