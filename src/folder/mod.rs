//! A live folder: files on disk that are kept in step with a shared workspace.
//!
//! - The folder is a guest of a host, also when that host is in the same process. A [`LiveFolder`] runs one,
//!   from [`LiveFolder::share`] or [`LiveFolder::join`], and tells its user [`Event`]s. A
//!   `FolderHandle` does so on a thread of its own.
//! - A `FolderClient` is one turn of it, with no thread, socket or clock. It joins a `Mirror`, which reads
//!   and writes a `Disk`, and a `Bridge`, which talks to other editors, to one client and its journal.
//! - A `Baseline` is what a file or an editor's buffer holds of a document. It is how both of them merge.

mod baseline;
mod bridge;
mod client;
mod disk;
#[cfg(feature = "gui")]
mod handle;
mod live;
mod mirror;
mod path;
mod presence;
mod report;
mod start;
#[cfg(test)]
mod tests;

use baseline::{Baseline, make_edit};
pub use bridge::{ask_to_bring_back, ask_to_include, relay};
pub use live::{LiveFolder, Request};
pub use mirror::Existing;
pub use path::RelPath;
pub use report::{Burst, DiskStatus, Event, FolderError};
pub use start::{FolderOptions, History};
#[cfg(feature = "gui")]
pub use {bridge::ask_for_invite, disk::Root, handle::FolderHandle, presence::Presence};
