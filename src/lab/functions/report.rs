//! Section 2 of "A Document Server for Collaborative Concurrent Editing" (Qin and Wei, 2014).

use super::operation::{Classic, Op, Rewritten};
use super::{common, ressel};

pub const SET: Classic = Classic { name: "report", strings: false, updates: false, transform };

fn transform(x: &Op, y: &Op) -> Rewritten {
    if x.ties_with(y) && x.text == y.text {
        x.vanishes(common::SAME_CHARACTER)
    } else {
        ressel::transform(x, y)
    }
}
