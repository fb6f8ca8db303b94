//! The server, the client, their messages, undo and history. No threads, sockets or clocks.

mod client;
mod command;
mod compact;
mod explain;
mod feed;
mod handshake;
mod history;
mod hosting;
mod identity;
mod log;
mod message;
mod server;
mod session;
#[cfg(test)]
mod tests;
mod undo;

pub use client::{Client, Notice, Rescued, SavedClient, Selection, SyncError};
pub use command::{Command, EditError};
pub use compact::{Compaction, compact};
pub use explain::{Explanation, describe, explain};
pub use feed::Feed;
pub use handshake::{Access, Digest, Epoch, Hello, Resume, Start, Token, Welcome};
pub use history::History;
pub use identity::{Identity, SessionId};
pub use log::Line;
pub use message::{Applied, Caret, Commit, DecodeError, ToClient, ToServer, clean_name};
pub use server::{Member, Refusal, Server};
pub use session::{Inconsistent, SavedSession, Session};
