//! The document with its tombstones, and positions in its view and its model.
//!
//! - A [`Document`] is a B-tree of *runs*: adjacent characters with one author and one state. It
//!   applies the server's changes, and flags its owner's pending edits by [`Layer`].
//! - A [`Piece`] is a run, or part of one, as a reader gets it.
//! - A [`CharId`] names a character wherever it moves, a [`Span`] a range of those, and an
//!   [`Anchor`] the gap beside one.
//! - A [`TextSnapshot`] is a document as plain data, made of [`Stretch`]es.
//! - [`diff`] compares two plain texts, and gives [`Replacement`]s. A [`CommonBase`] is what two edited
//!   copies of a text have in common.
//!
//! Invariants, which `Document::assert_sound` checks:
//! - once the latest edits are settled, every branch holds the exact sums of its children;
//! - every leaf with a pending run is listed as pending;
//! - no run is empty, and a run's counts agree with its text;
//! - a character keeps its [`CharId`] for as long as this copy of the document lives.

mod anchor;
mod apply;
mod buffer;
mod common_base;
mod diff;
mod document;
mod hiders;
mod local;
mod locator;
mod read;
mod run;
mod snapshot;
mod splice;
#[cfg(test)]
mod tests;
mod tree;
mod updates;

pub use anchor::{Anchor, Side};
pub use apply::ChangeError;
pub use common_base::CommonBase;
pub use diff::{Replacement, diff, hunks};
pub use document::{CharId, Document, Span};
pub use local::Landing;
pub use read::Piece;
pub use run::Layer;
pub use snapshot::{Stretch, TextSnapshot};
pub use splice::Splice;

/// Unoptimised tests have tiny runs and nodes, so that small texts reach every kind of split.
const TINY: bool = cfg!(all(test, debug_assertions));

/// Makes room for `more` items. A small buffer doubles, and a large one grows by a quarter: these
/// buffers live long, and doubling would leave a third of them empty on average.
macro_rules! make_room {
    ($buffer:expr, $more:expr) => {
        if $buffer.capacity() - $buffer.len() < $more {
            let is_small = size_of_val(&$buffer[..]) < 128 << 10;
            $buffer.reserve_exact($more + $buffer.len() / if is_small { 1 } else { 4 });
        }
    };
}
pub(crate) use make_room;
