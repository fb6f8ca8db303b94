//! What a live folder tells its user.

use super::RelPath;
use crate::protocol::{Invite, LinkError, LinkState};
use crate::runtime::HostError;
use crate::store::{FileError, Note};
use crate::sync::Notice;
use std::io;
use std::path::PathBuf;

/// Something that happened while the folder goes on.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// The first sync is done, or the host is away, and the folder is watched. A host has its invites
    /// to edit and to read.
    Ready(Option<Box<[Invite; 2]>>),
    Joined(String),
    Left(String),
    Link(LinkState),
    Notice(Notice),
    File(Note),
    /// A file that was in the folder before it joined differs from the shared one, so it is left alone.
    Differs(RelPath),
    /// No rule ignores this entry now, but one did, so it is not shared.
    Uncovered(RelPath),
    /// This many files were in the folder before it joined, and are not shared.
    Unshared(usize),
    /// A save has deleted this many characters that someone else had just written.
    Overwritten {
        path: RelPath,
        author: String,
        characters: u32,
    },
    /// The same has happened to more files than are worth listing.
    More(Burst),
    /// Changes cannot be watched for this reason, so the folder is scanned every second.
    Polling(String),
    /// The work folder is new, and has no socket yet. The user is not told.
    WorkFolderMade,
    /// Editors cannot connect, for this reason.
    NoBridge(String),
}

/// What one `git checkout` can do to hundreds of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Burst {
    Trashed,
    Overwritten,
}

/// Why a live folder cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[cfg_attr(not(unix), allow(dead_code))]
pub enum FolderError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Host(#[from] HostError),
    #[error("could not join: {0}")]
    Join(LinkError),
    #[error("disconnected: {0}")]
    Ended(LinkError),
    #[error("{} is gone, so syncing has stopped; nothing was deleted for the others", .0.display())]
    RootGone(PathBuf),
    #[error("all shared files are gone from {}, so syncing has stopped; nothing was deleted for the others", .0.display())]
    Emptied(PathBuf),
    #[error("{} is not in a live folder; start `cairn share` or `cairn join --folder` there first", .0.display())]
    NotLive(PathBuf),
    #[error("there is no folder to keep the history in; set CAIRN_HOME")]
    NoHome,
    /// The live folder has refused a request from another process.
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    System(#[from] io::Error),
}
