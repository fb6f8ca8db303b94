//! Ressel, Nitsche-Ruhland and Gunzenhäuser, 1996.

use super::classic::Classic;
use super::common;
use super::operation::{Op, Rewritten};

pub fn set() -> Classic {
    Classic::of("ressel", transform)
}

pub fn transform(x: &Op, y: &Op) -> Rewritten {
    if !x.ties_with(y) {
        common::transform(x, y)
    } else if x.site < y.site {
        x.stays("insert over insert, p1 = p2: the lower site stays")
    } else {
        x.moves_right(y, "insert over insert, p1 = p2: the higher site moves right")
    }
}
