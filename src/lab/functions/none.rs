//! No transformation: an operation runs everywhere as it was made.

use super::classic::Classic;
use super::operation::{Op, Rewritten};

pub fn set() -> Classic {
    Classic { strings: true, updates: true, ..Classic::of("none", transform) }
}

fn transform(x: &Op, _: &Op) -> Rewritten {
    x.stays("nothing is transformed: it runs as it was made")
}
