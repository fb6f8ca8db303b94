//! No transformation: an operation runs everywhere as it was made.

use super::operation::{Classic, Op, Rewritten};

pub const SET: Classic = Classic { name: "none", strings: true, updates: true, transform };

fn transform(x: &Op, _: &Op) -> Rewritten {
    x.stays("nothing is transformed: it runs as it was made")
}
