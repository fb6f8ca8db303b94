//! Transforming one change over a long series of others without comparing every pair.
//!
//! An arrival that moves a component also moves every component to its right, and one that does
//! not move it moves none to its left. So the middle component splits the arrivals in two, and each
//! half meets only its half of the change.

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
struct Piece {
    at: ModelPos,
    /// 0 for an insert.
    len: u32,
}

/// Equal to transforming `change` over each arrival in turn. O((n + m) log n) rather than O(n·m).
pub fn rebase(change: &Change, author: ClientId, arrivals: &mut [Arrival]) -> Change {
    let pieces: Vec<_> = (change.with_origins())
        .filter_map(|(origin, part)| {
            let len = if part.op.is_insert() { 0 } else { part.op.len() };
            Some(Piece { at: origin?, len })
        })
        .collect();
    let mut sorter = Sorter { author, spare: Vec::new(), placed: Vec::with_capacity(pieces.len()) };
    sorter.place(&pieces, arrivals, 0);

    let mut placed = sorter.placed.into_iter();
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

struct Sorter {
    author: ClientId,
    spare: Vec<Arrival>,
    /// The length of each piece, left to right, and how far it moved.
    placed: Vec<(u32, u32)>,
}

impl Sorter {
    fn place(&mut self, pieces: &[Piece], arrivals: &mut [Arrival], shift: u32) {
        match *pieces {
            _ if pieces.is_empty() || arrivals.is_empty() => {
                let unmoved = pieces.iter().map(|piece| (piece.len, shift));
                self.placed.extend(unmoved);
            }
            [Piece { at, len }] if len > 1 => {
                let half = len / 2;
                let halves = [(at, half), (at + half, len - half)];
                self.place(&halves.map(|(at, len)| Piece { at, len }), arrivals, shift);
            }
            [piece] => {
                let (_, moved) = self.partition(piece, arrivals);
                self.placed.push((piece.len, shift + moved));
            }
            _ => {
                let (left, right) = pieces.split_at(pieces.len() / 2);
                let (count, moved) = self.partition(right[0], arrivals);
                let (before, after) = arrivals.split_at_mut(count);
                self.place(left, before, shift);
                self.place(right, after, shift + moved);
            }
        }
    }

    /// Puts the arrivals that move `pivot` first, and rewrites the rest as if those had not come.
    /// Returns how many move it, and how far.
    fn partition(&mut self, pivot: Piece, arrivals: &mut [Arrival]) -> (usize, u32) {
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
