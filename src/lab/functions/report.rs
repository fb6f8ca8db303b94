//! Section 2 of "A Document Server for Collaborative Concurrent Editing" (Qin and Wei, 2014).

use super::classic::Classic;
use super::operation::{Op, Rewritten};
use super::{common, ressel};

pub fn set() -> Classic {
    Classic::of("report", transform)
}

fn transform(x: &Op, y: &Op) -> Rewritten {
    if x.ties_with(y) && x.text == y.text {
        x.vanishes(common::SAME_CHARACTER)
    } else {
        ressel::transform(x, y)
    }
}
