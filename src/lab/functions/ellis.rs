//! Ellis and Gibbs, 1989. A site's number is its priority.

use super::common;
use super::operation::{Classic, Kind, Op, Rewritten};

pub const SET: Classic = Classic { name: "ellis", strings: false, updates: false, transform };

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
