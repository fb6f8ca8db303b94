//! Ressel, Nitsche-Ruhland and Gunzenhäuser, 1996.

use super::common;
use super::operation::{Classic, Op, Rewritten};

pub const SET: Classic = Classic { name: "ressel", strings: false, updates: false, transform };

pub fn transform(x: &Op, y: &Op) -> Rewritten {
    if !x.ties_with(y) {
        common::transform(x, y)
    } else if x.site < y.site {
        x.stays("insert over insert, p1 = p2: the lower site stays")
    } else {
        x.moves_right(y, "insert over insert, p1 = p2: the higher site moves right")
    }
}
