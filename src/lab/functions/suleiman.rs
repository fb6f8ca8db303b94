//! Suleiman, Cart and Ferrié, 1997. An insert remembers the deletes on either side of it.

use super::classic::Classic;
use super::common;
use super::operation::{Kind, Op, OpId, Rewritten};

pub fn set() -> Classic {
    Classic::of("suleiman", transform)
}

fn transform(x: &Op, y: &Op) -> Rewritten {
    if (x.kind, y.kind) == (Kind::Insert, Kind::Delete) {
        let mut x = x.clone();
        let side = if x.at > y.at { &mut x.before } else { &mut x.after };
        side.push((y.site, y.serial));
        common::transform(&x, y)
    } else if !x.ties_with(y) {
        common::transform(x, y)
    } else if overlap(&x.before, &y.after) {
        x.moves_right(
            y,
            "p1 = p2, but a deleted character lay between, to its left: it moves right",
        )
    } else if overlap(&x.after, &y.before) {
        x.stays("p1 = p2, but a deleted character lay between, to its right: it stays")
    } else if x.text == y.text {
        x.vanishes(common::SAME_CHARACTER)
    } else if x.text > y.text {
        x.stays("p1 = p2, and no delete between is known: the higher character code stays")
    } else {
        x.moves_right(
            y,
            "p1 = p2, and no delete between is known: the lower character code moves right",
        )
    }
}

fn overlap(some: &[OpId], others: &[OpId]) -> bool {
    some.iter().any(|delete| others.contains(delete))
}
