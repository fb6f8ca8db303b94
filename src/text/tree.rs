//! A B-tree of runs, searchable by any of its sums, with a cursor cached at the latest visit.

use super::locator::Locator;
use super::make_room;
use super::run::{Run, Sums};
use arrayvec::ArrayVec;
use std::cell::{Cell, RefCell};

const LEAF_RUNS: usize = if cfg!(test) { 4 } else { 22 };
const BRANCH_KIDS: usize = if cfg!(test) { 3 } else { 16 };

/// Nodes hold their items in place, with room for what one edit adds before they split.
type Runs = ArrayVec<Run, { LEAF_RUNS + 2 }>;
type Kids = ArrayVec<Kid, { BRANCH_KIDS + 1 }>;

const NO_PARENT: u32 = u32::MAX;

/// A run, and the sums of all that precedes it. Any change to the tree makes it void.
#[derive(Clone, Copy, Default)]
pub struct Spot {
    leaf: u32,
    index: u32,
    pub before: Sums,
}

#[derive(Clone, Copy)]
struct Kid {
    sums: Sums,
    node: u32,
    /// Whether any run below may have something pending.
    pending: bool,
}

#[derive(Clone)]
#[repr(C)]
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
    branches: Vec<Node<Kids>>,
    root: u32,
    /// Levels of branches; at least one.
    height: u32,
    total: Sums,
    cursor: Cell<Spot>,
    locator: RefCell<Locator>,
}

impl Default for Tree {
    fn default() -> Self {
        let total = Sums::default();
        let kid = Kid { sums: total, node: 0, pending: false };
        Self {
            leaves: vec![Node::new(Runs::new(), 0)],
            branches: vec![Node::new(Kids::from_iter([kid]), NO_PARENT)],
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
    pub fn run(&self, spot: Spot) -> &Run {
        &self.leaves[spot.leaf as usize].items[spot.index as usize]
    }

    /// The run that holds unit `at` of `measure`, and how many units of the run precede it.
    /// O(1) near the latest visit, else O(log n). `at` must be below the total.
    #[inline(always)]
    pub fn seek(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32) -> (Spot, u32) {
        let mut spot = self.cursor.get();
        let runs = &self.leaves[spot.leaf as usize].items;
        let here = runs.get(spot.index as usize);
        if here.is_none_or(|run| at.wrapping_sub(measure(spot.before)) >= measure(run.sums())) {
            spot = self.search(measure, at);
            self.cursor.set(spot);
        }
        (spot, at - measure(spot.before))
    }

    fn search(&self, measure: impl Fn(Sums) -> u32 + Copy, at: u32) -> Spot {
        let cached = self.cursor.get();
        let leaf = &self.leaves[cached.leaf as usize];
        let reach = measure(self.branches[leaf.parent as usize].items[leaf.slot as usize].sums);
        if at.abs_diff(measure(cached.before)) <= reach
            && let Some(spot) = self.scan(cached, measure, at)
        {
            return spot;
        }
        let (mut node, mut before) = (self.root, Sums::default());
        for _ in 0..self.height {
            for kid in &self.branches[node as usize].items {
                node = kid.node;
                if at < measure(before) + measure(kid.sums) {
                    break;
                }
                before = before + kid.sums;
            }
        }
        let (leaf, index) = (node, 0);
        (self.scan(Spot { leaf, index, before }, measure, at))
            .expect("callers check positions against the total")
    }

    #[inline(always)]
    fn scan(&self, mut spot: Spot, measure: impl Fn(Sums) -> u32, at: u32) -> Option<Spot> {
        let runs = &self.leaves[spot.leaf as usize].items;
        while at < measure(spot.before) {
            spot.index = spot.index.checked_sub(1)?;
            spot.before = spot.before - runs[spot.index as usize].sums();
        }
        loop {
            let after = spot.before + runs.get(spot.index as usize)?.sums();
            if at < measure(after) {
                return Some(spot);
            }
            (spot.index, spot.before) = (spot.index + 1, after);
        }
    }

    /// The run that holds the character `id`, and its offset there. Amortised O(log n).
    pub fn locate(&self, id: u32) -> Option<(Spot, u32)> {
        let runs_of = |leaf: u32| &self.leaves[leaf as usize].items[..];
        let leaf = (self.locator.borrow_mut()).leaf_of(id, self.leaves.len() as u32, runs_of)?;
        let node = &self.leaves[leaf as usize];
        let holds = |run: &Run| id.wrapping_sub(run.id) < run.len;
        let index = node.items.iter().position(holds)?;
        let mut before = sum_of(&node.items[..index], Run::sums);
        let (mut parent, mut slot) = (node.parent, node.slot);
        while let Some(branch) = self.branches.get(parent as usize) {
            before = before + sum_of(&branch.items[..slot as usize], |kid| kid.sums);
            (parent, slot) = (branch.parent, branch.slot);
        }
        let offset = id - node.items[index].id;
        let index = index as u32;
        Some((Spot { leaf, index, before }, offset))
    }

    /// Puts `run` after `offset` characters of the run at `spot`. The default spot is the start.
    #[inline(always)]
    pub fn insert(&mut self, mut spot: Spot, offset: u32, run: Run, buffer: &str) {
        let runs = &mut self.leaves[spot.leaf as usize].items;
        let index = spot.index as usize;
        if offset == 0 || offset < runs[index].len || !runs[index].absorb(&run) {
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
                spot.before = spot.before + runs[index].sums();
                spot.index += 1;
            }
            self.locator.get_mut().touch(spot.leaf);
        }
        self.settle(spot, run.sums(), run.is_pending());
    }

    /// Changes the state of `len` characters from `offset` in the run at `spot`.
    #[inline(always)]
    pub fn restyle(
        &mut self,
        mut spot: Spot,
        (offset, len): (u32, u32),
        buffer: &str,
        change: impl FnOnce(&mut Run),
    ) {
        let runs = &mut self.leaves[spot.leaf as usize].items;
        let index = spot.index as usize;
        let (head, mut run, tail) = carve(runs[index], offset, len, buffer);
        let old = run.sums();
        change(&mut run);
        let new = run.sums();

        let took_next = tail.is_none() && runs.get(index + 1).is_some_and(|next| run.absorb(next));
        let joined_previous = head.is_none() && index > 0 && runs[index - 1].absorb(&run);
        if joined_previous {
            spot.before = spot.before + run.sums() - runs[index - 1].sums();
            spot.index -= 1;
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
        self.settle(spot, new - old, run.is_pending());
    }

    /// Takes characters out of the model, and returns them. Leaves are not merged afterwards: only
    /// short-lived copies, made to look at history, ever shrink.
    pub fn remove(&mut self, spot: Spot, offset: u32, len: u32, buffer: &str) -> Run {
        let runs = &mut self.leaves[spot.leaf as usize].items;
        let index = spot.index as usize;
        let (head, run, tail) = carve(runs[index], offset, len, buffer);
        runs.remove(index);
        [tail, head].into_iter().flatten().for_each(|piece| runs.insert(index, piece));
        if head.is_none() {
            join_neighbours(runs);
        }
        *self.locator.get_mut() = Locator::default();
        self.settle(spot, Sums::default() - run.sums(), false);
        self.cursor.take();
        run
    }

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
        for kid in &self.branches[node as usize].items {
            if kid.pending {
                self.visit_below(kid.node, height - 1, at, visit);
            }
            at += kid.sums.model;
        }
    }

    /// Rewrites the flags of each run with anything pending.
    pub fn reflag(&mut self, change: impl Fn(u8) -> u8 + Copy) {
        self.total.shared += self.reflag_below(self.root, self.height, change).0;
        self.cursor.take();
    }

    /// Returns how many characters became shared, and whether anything is still pending.
    fn reflag_below(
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
            let kid = self.branches[node as usize].items[slot];
            if kid.pending {
                let below = self.reflag_below(kid.node, height - 1, change);
                let kid = &mut self.branches[node as usize].items[slot];
                (kid.sums.shared, kid.pending) = (kid.sums.shared + below.0, below.1);
                (gained, pending) = (gained + below.0, pending || below.1);
            }
        }
        (gained, pending)
    }

    /// Carries a change at `spot` up to the root, and leaves the cursor there.
    #[inline(always)]
    fn settle(&mut self, spot: Spot, difference: Sums, pending: bool) {
        let leaf = &self.leaves[spot.leaf as usize];
        let (mut parent, mut slot, overfull) =
            (leaf.parent, leaf.slot, leaf.items.len() > LEAF_RUNS);
        while let Some(branch) = self.branches.get_mut(parent as usize) {
            let kid = &mut branch.items[slot as usize];
            kid.sums = kid.sums + difference;
            kid.pending |= pending;
            (parent, slot) = (branch.parent, branch.slot);
        }
        self.total = self.total + difference;
        self.cursor.set(spot);
        if overfull {
            self.split_leaf(spot);
        }
    }

    #[cold]
    fn split_leaf(&mut self, spot: Spot) {
        let node = self.leaves.len() as u32;
        let leaf = &mut self.leaves[spot.leaf as usize];
        let (parent, slot, half) = (leaf.parent, leaf.slot, leaf.items.len() / 2);
        let moved: Runs = leaf.items.drain(half..).collect();
        let sums = sum_of(&moved, Run::sums);
        make_room!(self.leaves, 1);
        self.leaves.push(Node::new(moved, parent));
        if let Some(index) = spot.index.checked_sub(half as u32) {
            let leaf = node;
            self.cursor.set(Spot { leaf, index, ..spot });
        }
        self.locator.get_mut().touch(spot.leaf);
        self.locator.get_mut().touch(node);
        self.add_sibling(parent, slot as usize, (sums, node), 1);
    }

    /// Adds `node`, which was split off the kid at `slot`, to a branch `height` levels above leaves.
    fn add_sibling(&mut self, branch: u32, slot: usize, (sums, node): (Sums, u32), height: u32) {
        let kids = &mut self.branches[branch as usize].items;
        kids[slot].sums = kids[slot].sums - sums;
        kids.insert(slot + 1, Kid { sums, node, ..kids[slot] });
        let moved = kids.is_full().then(|| kids.drain(kids.len() / 2..).collect::<Kids>());
        self.adopt(branch, slot + 1, height);
        let Some(moved) = moved else { return };

        if branch == self.root {
            let (sums, node) = (self.total, branch);
            self.root = self.branches.len() as u32;
            self.height += 1;
            (self.branches)
                .push(Node::new(Kids::from_iter([Kid { sums, node, pending: true }]), NO_PARENT));
            self.adopt(self.root, 0, self.height);
        }
        let Node { parent, slot, .. } = self.branches[branch as usize];
        let (sums, node) = (sum_of(&moved, |kid| kid.sums), self.branches.len() as u32);
        self.branches.push(Node::new(moved, parent));
        self.adopt(node, 0, height);
        self.add_sibling(parent, slot as usize, (sums, node), height + 1);
    }

    /// Tells the kids of `branch`, from slot `first` on, where they now are.
    fn adopt(&mut self, branch: u32, first: usize, height: u32) {
        for slot in first..self.branches[branch as usize].items.len() {
            let node = self.branches[branch as usize].items[slot].node as usize;
            let place = (branch, slot as u32);
            match height {
                1 => (self.leaves[node].parent, self.leaves[node].slot) = place,
                _ => (self.branches[node].parent, self.branches[node].slot) = place,
            }
        }
    }

    #[cfg(test)]
    pub fn assert_sound(&self) {
        fn check(tree: &Tree, node: u32, height: u32) -> Sums {
            if height == 0 {
                return sum_of(&tree.leaves[node as usize].items, Run::sums);
            }
            sum_of(&tree.branches[node as usize].items, |kid| {
                assert_eq!(check(tree, kid.node, height - 1), kid.sums);
                kid.sums
            })
        }
        assert_eq!(check(self, self.root, self.height), self.total);
    }
}

/// With one shift of the runs that follow.
#[inline(always)]
fn insert_two(runs: &mut Runs, index: usize, two: [Run; 2]) {
    let len = runs.len();
    runs.extend(two);
    runs.copy_within(index..len, index + 2);
    runs[index..index + 2].copy_from_slice(&two);
}

fn join_neighbours(runs: &mut Runs) {
    let mut kept = 0;
    for index in 1..runs.len() {
        let next = runs[index];
        if !runs[kept].absorb(&next) {
            kept += 1;
            runs[kept] = next;
        }
    }
    runs.truncate(kept + 1);
}

fn sum_of<T>(items: &[T], sums: impl Fn(&T) -> Sums) -> Sums {
    (items.iter()).fold(Sums::default(), |sum, item| sum + sums(item))
}

/// `len` characters of `run` from `offset`, with what lies before and after them.
#[inline(always)]
fn carve(mut run: Run, offset: u32, len: u32, buffer: &str) -> (Option<Run>, Run, Option<Run>) {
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
