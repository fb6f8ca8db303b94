//! Changes and their algebra, as pure functions.
//!
//! - A [`Change`] is what one author did to one file: a sorted list of [`Component`]s, each an
//!   [`Op`] at a [`ModelPos`]. A [`Builder`] makes one.
//! - The *model* is every character ever inserted, with deleted ones kept as tombstones. The *view*
//!   is the visible characters, counted by [`ViewPos`].
//! - [`transform()`] and [`inverse_transform`] apply the paper's [`rules`] to whole changes.
//!   [`rebase()`] transforms over many changes at once, and `compose` joins two into one.
//! - [`rules_fired`] says why a transformation came out as it did.

mod change;
mod compose;
mod excerpt;
mod fired;
mod ids;
mod inserted;
mod rebase;
pub mod rules;
#[cfg(test)]
mod tests;
mod transform;

pub use change::{
    Builder, Change, Component, MAX_MODEL_LEN, MAX_PENDING_MODEL_LEN, Malformed, Op, Update,
    UpdateId,
};
#[cfg(test)]
pub use compose::compose;
pub use compose::compose_insertions;
pub use excerpt::excerpt;
pub use fired::{inverse_rules_fired, rules_fired};
pub use ids::{ClientId, ModelPos, Version, ViewPos};
pub use inserted::Inserted;
pub use rebase::{Arrival, rebase};
pub use transform::{inverse_transform, transform};
