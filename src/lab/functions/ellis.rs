//! Ellis and Gibbs, 1989. A site's number is its priority.

use super::classic::{Classic, Integration};
use super::common;
use super::operation::{Kind, Op, Rewritten};

pub fn set() -> Classic {
    Classic::of("ellis", transform)
}

/// The same functions, under the algorithm that they were published with.
pub fn with_dopt() -> Classic {
    Classic { integration: Integration::Dopt, ..Classic::of("dopt", transform) }
}

fn transform(x: &Op, y: &Op) -> Rewritten {
    if (x.kind, y.kind) == (Kind::Insert, Kind::Delete) && x.at == y.at {
        x.moves_left(y, "insert over delete, p1 = p2: it moves left")
    } else if !x.ties_with(y) {
        common::transform(x, y)
    } else if x.text == y.text {
        x.vanishes(common::SAME_CHARACTER)
    } else if x.site > y.site {
        x.moves_right(y, "insert over insert, p1 = p2: the higher priority moves right")
    } else {
        x.stays("insert over insert, p1 = p2: the lower priority stays")
    }
}
