//! The server, the client and their messages. No threads, sockets or clocks.
//!
//! - A [`Client`] edits its own workspace, and composes its pending edits into a [`Commit`].
//! - The [`Server`] transforms a commit, logs it, and gives it to every client as an [`Applied`].
//!   A [`Feed`] remembers how far one client has read.
//! - A [`Syncer`] decides when a client sends and takes those messages.
//! - A [`Session`] is a server with its clients on one thread; [`SavedSession`] is the same as data.
//! - [`History`] moves along the log, [`explain`] retraces one version, and [`compact`] drops the
//!   oldest ones. A [`HistoryQuery`] is how a client sees the log, which [`Times`] dates.
//! - The server also passes on the [`Chat`], and each client's [`Profile`].

mod chat;
mod client;
mod command;
mod compact;
mod edit_error;
mod explain;
mod feed;
mod handshake;
mod history;
mod history_query;
mod identity;
mod log;
mod message;
mod replica;
mod server;
mod session;
mod syncer;
#[cfg(test)]
mod tests;
mod times;
mod tree_rules;
mod undo;

pub use chat::{Chat, ChatLine, MAX_CHAT_LINES, clean_chat};
pub use client::{Client, Notice, Person, SavedClient, Selection, SyncError, UnmergedText};
#[cfg(feature = "gui")]
pub use client::{Recorded, Recording};
pub use command::Command;
pub use compact::{Compaction, compact};
pub use edit_error::EditError;
pub use explain::{describe, explain};
pub use feed::Feed;
pub use handshake::{Access, Digest, Epoch, Hello, Resume, Start, Token, Welcome};
pub use history::History;
#[cfg(any(test, feature = "gui"))]
pub use history_query::{FileChange, VersionGroup};
pub use history_query::{HistoryQuery, HistoryReply};
pub use identity::{Identity, SessionId};
pub use log::Line;
pub use message::{
    Applied, Caret, Colour, Commit, DecodeError, Profile, ToClient, ToServer, clean_name,
};
pub use server::{Member, Refusal, Server};
pub use session::{Inconsistent, SavedSession, Session};
pub use syncer::{Observer, SyncMode, Syncer};
pub use times::{TimeMark, Times, Timestamp};
pub use tree_rules::tree_rules;
pub use undo::UndoMark;
#[cfg(feature = "gui")]
pub use {chat::MAX_CHAT_CHARS, explain::Explanation};
