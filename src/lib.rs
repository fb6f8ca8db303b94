//! A collaborative text engine built on Tombstone Transformation Functions.
//!
//! A [`Server`] holds the master copy. Each [`Client`] edits its own, sends a [`Commit`], and takes
//! the server's versions as [`Applied`] messages. Neither has a thread, a socket or a clock.
//!
//! ```
#![doc = include_str!("../examples/false_tie.rs")]
//! ```
//!
//! For a client in another process, see [`Client::from_snapshot`] and `examples/two_processes.rs`.

// The browser runs only the lab, which leaves much of the engine and the editor unused.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

// The layers, each of which uses only those before it. The first two build for any target.
mod files;
mod sync;
mod text;
mod ttf;

mod editor;
mod lab;
mod script;

#[cfg(not(target_family = "wasm"))]
mod protocol;

#[cfg(not(target_family = "wasm"))]
mod net;
#[cfg(not(target_family = "wasm"))]
mod store;

#[cfg(not(target_family = "wasm"))]
mod runtime;

#[cfg(not(target_family = "wasm"))]
mod folder;

#[cfg(not(target_family = "wasm"))]
mod cli;
#[cfg(feature = "gui")]
#[cfg_attr(target_family = "wasm", path = "gui/web/mod.rs")]
mod gui;
#[cfg(not(target_family = "wasm"))]
mod terminal;

#[cfg(any(test, fuzzing))]
pub mod fuzzing;
#[cfg(test)]
mod testing;

#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use cli::main;
#[cfg(not(target_family = "wasm"))]
pub use store::SessionError;
pub use sync::{Applied, Client, Commit, DecodeError, EditError, Refusal, Server, SyncError};
pub use text::Splice;
pub use ttf::{ClientId, Version, ViewPos};
