//! Carets, selections, wrapping and editing actions, shared by the window and the terminal.
//!
//! - An [`Editor`] carries out a user's [`Action`]s on a client. It has a [`Pane`] for each file,
//!   which holds the selection and the scroll position.
//! - A [`Layout`] wraps a document on a [`Grid`] into [`Row`]s of [`Cell`]s. A [`Screen`] is the
//!   rows in view.
//! - A [`Query`] finds text in one file, a [`Search`] in all, and a [`FileList`] finds a file.
//!   `ReplaceAll` goes through a file in steps, between which a front end draws.
//! - `lines` works out indenting, moving and commenting, by a file's [`Language`] and `Indentation`.
//! - A [`Presence`] is another client's caret, and [`markdown`] reads a text for a preview.
//!
//! Text is laid out on a grid of monospace cells, one bounded block at a time, so drawing and typing
//! never walk the whole text or a whole line. The selection and the scroll position are
//! [`Anchor`](crate::text::Anchor)s, and so stay with their characters through remote edits.

mod action;
mod blocks;
mod brackets;
mod cells;
mod editing;
mod find;
mod indentation;
mod language;
mod layout;
mod lines;
pub mod markdown;
mod pane;
mod pattern;
mod presence;
mod quick_open;
mod replace_all;
mod row;
mod search;
mod signs;
mod splices;
#[cfg(test)]
pub mod tests;

pub use action::Action;
pub use brackets::matching_brackets;
pub use cells::{Cell, Kind};
pub use editing::Editor;
#[cfg(any(test, feature = "gui"))]
pub use find::MatchCounter;
pub use find::Query;
pub use language::Language;
pub use layout::{Grid, Layout};
pub use pane::{Motion, Screen};
pub use presence::{Presence, others};
pub use quick_open::FileList;
pub use row::Row;
pub use search::{Hit, Search};
pub use signs::{mirrored, sign_for};
#[cfg(feature = "gui")]
pub use {
    indentation::{EDITOR_CONFIG, MAX_CONFIG_CHARS, OuterConfig},
    pane::{Pane, Unit},
    signs::legible,
};
