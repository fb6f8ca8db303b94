//! Changing the runs in a leaf.

use super::{LEAF_RUNS, RunPos, Runs, Tree};
use crate::text::buffer::Buffer;
use crate::text::locator::Locator;
use crate::text::run::{Run, Sums};

impl Tree {
    /// Puts `run` after `offset` characters of the run at `pos`. The default `pos` is the start.
    #[inline(always)]
    pub fn insert(&mut self, mut pos: RunPos, offset: u32, run: Run, buffer: &Buffer) {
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
        self.count_edit(pos, run.sums(), run.is_pending());
    }

    /// Changes the state of `len` characters from `offset` in the run at `pos`.
    #[inline(always)]
    pub fn change_state(
        &mut self,
        mut pos: RunPos,
        (offset, len): (u32, u32),
        buffer: &Buffer,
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
        self.count_edit(pos, new - old, run.is_pending());
    }

    /// Takes characters out of the model, and returns them. Leaves are not merged afterwards: only
    /// short-lived copies, made to look at history, ever shrink.
    pub fn remove(&mut self, pos: RunPos, offset: u32, len: u32, buffer: &Buffer) -> Run {
        let runs = &mut self.leaves[pos.leaf as usize].items;
        let index = pos.index as usize;
        let (head, run, tail) = split_out(runs[index], offset, len, buffer);
        runs.remove(index);
        [tail, head].into_iter().flatten().for_each(|part| runs.insert(index, part));
        if head.is_none() {
            join_neighbours(runs);
        }
        *self.locator.get_mut() = Locator::default();
        self.count_edit(pos, Sums::default() - run.sums(), false);
        self.cursor.take();
        run
    }

    /// Counts an edit at `pos` that changed the sums by `difference`, caches `pos` as the cursor, and
    /// makes room in its leaf if that is too full.
    #[inline(always)]
    fn count_edit(&mut self, pos: RunPos, difference: Sums, is_pending: bool) {
        self.add_to_leaf(pos.leaf, difference);
        self.cursor.set(pos);
        if is_pending {
            self.list_as_pending(pos.leaf);
        }
        if self.leaves[pos.leaf as usize].items.len() > LEAF_RUNS {
            self.make_room_at_cursor();
        }
    }

    #[inline(always)]
    pub(super) fn add_to_leaf(&mut self, leaf: u32, difference: Sums) {
        if leaf != self.edited {
            self.settle();
            self.edited = leaf;
        }
        self.total = self.total + difference;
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

/// Inserts two runs at `index`, moving the later runs only once.
#[inline(always)]
fn insert_two(runs: &mut Runs, index: usize, two: [Run; 2]) {
    let len = runs.len();
    runs.push(two[0]);
    runs.push(two[1]);
    runs.copy_within(index..len, index + 2);
    runs[index..index + 2].copy_from_slice(&two);
}

/// `len` characters of `run` from `offset`, with what lies before and after them.
#[inline(always)]
fn split_out(
    mut run: Run,
    offset: u32,
    len: u32,
    buffer: &Buffer,
) -> (Option<Run>, Run, Option<Run>) {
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
