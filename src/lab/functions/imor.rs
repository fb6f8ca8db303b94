//! Imine, Molli, Oster and Rusinowitch, 2003. An insert remembers the position at which it was made.

use super::classic::Classic;
use super::common;
use super::operation::{Op, Rewritten};

pub fn set() -> Classic {
    Classic::of("imor", transform)
}

fn transform(x: &Op, y: &Op) -> Rewritten {
    if !x.ties_with(y) {
        common::transform(x, y)
    } else if x.origin < y.origin {
        x.stays("insert over insert, p1 = p2: the lower original position stays")
    } else if x.origin > y.origin {
        x.moves_right(y, "insert over insert, p1 = p2: the higher original position moves right")
    } else if x.text < y.text {
        x.stays("p1 = p2, and the original positions too: the lower character code stays")
    } else if x.text > y.text {
        x.moves_right(
            y,
            "p1 = p2, and the original positions too: the higher character code moves right",
        )
    } else {
        x.vanishes(common::SAME_CHARACTER)
    }
}
