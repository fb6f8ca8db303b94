//! Carets, selections, wrapping and editing actions, shared by the window and the terminal.
//!
//! - An [`Editor`] carries out a user's [`Action`]s on a client. It has a [`Pane`] for each file,
//!   which holds the selection and the scroll position.
//! - A [`Layout`] wraps a document on a [`Grid`] into [`Row`]s of [`Cell`]s. A [`Screen`] is the
//!   rows in view.
//! - A [`Query`] finds text, and a [`Presence`] is another client's caret.
//!
//! Text is laid out on a grid of monospace cells, one bounded block at a time, so nothing here walks
//! the whole text or a whole line, except a search. Whatever is remembered between key presses is an
//! [`Anchor`](crate::text::Anchor), and so stays with its characters through remote edits.

mod blocks;
mod cells;
mod editing;
mod find;
mod layout;
mod pane;
mod presence;
mod row;
mod signs;
#[cfg(test)]
pub mod tests;

pub use cells::{Cell, Kind};
pub use editing::{Action, Editor};
#[cfg(any(test, feature = "gui"))]
pub use find::MatchCounter;
pub use find::Query;
pub use layout::{Grid, Layout};
pub use pane::{Motion, Screen};
pub use presence::{Presence, others};
pub use row::Row;
pub use signs::sign_for;
#[cfg(feature = "gui")]
pub use {pane::Pane, pane::Unit, signs::legible};
