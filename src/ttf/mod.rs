//! Changes and their algebra: transform, inverse transform and compose. Pure functions.

mod change;
mod compose;
mod excerpt;
mod ids;
mod rebase;
pub mod rules;
#[cfg(test)]
mod tests;
mod transform;

pub use change::{
    Builder, Change, Component, Inserted, MAX_MODEL_LEN, MAX_PENDING_MODEL_LEN, Op, Update,
    UpdateId,
};
#[cfg(test)]
pub use compose::compose;
pub use compose::compose_insertions;
pub use excerpt::excerpt;
pub use ids::{ClientId, ModelPos, Version, ViewPos};
pub use rebase::{Arrival, rebase};
pub use transform::{inverse_transform, rules_fired, transform};
