//! A collaborative text engine built on Tombstone Transformation Functions.
//!
//! A [`Server`] holds the master copy. Each [`Client`] edits its own, sends a [`Commit`], and takes
//! the server's versions as [`Applied`] messages. Neither has a thread, a socket or a clock.
//!
//! ```
#![doc = include_str!("../examples/false_tie.rs")]
//! ```

// What only the windows use goes unused in a build without them.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cli;
mod editor;
mod files;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(feature = "gui")]
mod gui;
mod lab;
mod net;
mod script;
mod store;
mod sync;
mod terminal;
#[cfg(test)]
mod testing;
mod text;
mod ttf;

#[doc(hidden)]
pub use cli::main;
#[cfg(feature = "editor-bench")]
#[doc(hidden)]
pub use gui::editor_bench;
pub use sync::{Applied, Client, Commit, DecodeError, EditError, Refusal, Server, SyncError};
pub use ttf::{ClientId, Version, ViewPos};
