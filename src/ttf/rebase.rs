//! Transforming one change over a long series of others without comparing every pair.
//!
//! An *arrival* is an insert in one of those others. If it moves a component, it also moves every
//! component to the right; if not, it moves none to the left. So the middle component splits the
//! arrivals in two, and each half need be compared with only half of the change.

use super::rules::{del_ins, ins_ins};
use super::{Builder, Change, ClientId, ModelPos};

/// An insert that the change has not seen, placed in the model as it stood when it was applied.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub at: ModelPos,
    pub len: u32,
    pub author: ClientId,
}

/// A component, or part of a range, at its position before any arrival.
#[derive(Clone, Copy)]
struct Segment {
    at: ModelPos,
    /// How many characters a mark covers, or 0 for an insert.
    len: u32,
}

/// Equal to transforming `change` over each arrival in turn. O((n + m) log n) rather than O(n·m).
pub fn rebase(change: &Change, author: ClientId, arrivals: &mut [Arrival]) -> Change {
    let segments: Vec<_> = (change.with_origins())
        .filter_map(|(origin, part)| {
            let len = if part.op.is_insert() { 0 } else { part.op.len() };
            Some(Segment { at: origin?, len })
        })
        .collect();
    let mut rebaser =
        Rebaser { author, spare: Vec::new(), placed: Vec::with_capacity(segments.len()) };
    rebaser.place(&segments, arrivals, 0);

    let mut placed = rebaser.placed.into_iter();
    let mut out = Builder::default();
    let mut shift = 0;
    for (origin, part) in change.with_origins() {
        if origin.is_none() {
            out.push(part.at + shift, &part.op);
            continue;
        }
        let mut done = 0;
        for (len, moved) in placed.by_ref() {
            shift = moved;
            out.push(part.at + done + shift, &part.op.resized(len));
            done += len;
            if len == 0 || done == part.op.len() {
                break;
            }
        }
    }
    out.finish()
}

struct Rebaser {
    author: ClientId,
    spare: Vec<Arrival>,
    /// The length of each segment, left to right, and how far it moved.
    placed: Vec<(u32, u32)>,
}

impl Rebaser {
    fn place(&mut self, segments: &[Segment], arrivals: &mut [Arrival], shift: u32) {
        match *segments {
            _ if segments.is_empty() || arrivals.is_empty() => {
                let unmoved = segments.iter().map(|segment| (segment.len, shift));
                self.placed.extend(unmoved);
            }
            [Segment { at, len }] if len > 1 => {
                let half = len / 2;
                let halves = [(at, half), (at + half, len - half)];
                self.place(&halves.map(|(at, len)| Segment { at, len }), arrivals, shift);
            }
            [segment] => {
                let (_, moved) = self.partition(segment, arrivals);
                self.placed.push((segment.len, shift + moved));
            }
            _ => {
                let (left, right) = segments.split_at(segments.len() / 2);
                let (count, moved) = self.partition(right[0], arrivals);
                let (before, after) = arrivals.split_at_mut(count);
                self.place(left, before, shift);
                self.place(right, after, shift + moved);
            }
        }
    }

    /// Puts the arrivals that move `pivot` first, and rewrites the rest as if those had not come.
    /// Returns how many move it, and how far.
    fn partition(&mut self, pivot: Segment, arrivals: &mut [Arrival]) -> (usize, u32) {
        let (mut count, mut moved) = (0, 0);
        self.spare.clear();
        for index in 0..arrivals.len() {
            let arrival = arrivals[index];
            let rule = match pivot.len {
                0 => ins_ins(pivot.at + moved, self.author, arrival.at, arrival.author),
                _ => del_ins(pivot.at + moved, arrival.at),
            };
            if rule.moves() {
                arrivals[count] = arrival;
                count += 1;
                moved += arrival.len;
            } else {
                let at = arrival.at - moved;
                self.spare.push(Arrival { at, ..arrival });
            }
        }
        arrivals[count..].copy_from_slice(&self.spare);
        (count, moved)
    }
}
