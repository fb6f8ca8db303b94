//! What a live folder tells its user.

use super::RelPath;
use crate::files::NodeId;
use crate::protocol::{Invite, LinkError, LinkState};
use crate::runtime::HostError;
use crate::store::{FileError, Note};
use crate::sync::Notice;
use crate::ttf::Version;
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
    /// These two are only for a front end that has asked for the status. With `Guests`, the host's has changed.
    Status(DiskStatus),
    Guests,
    /// The work folder is new, and has no socket yet. The user is not told.
    WorkFolderMade,
    /// Editors cannot connect, for this reason.
    NoBridge(String),
}

impl Event {
    /// What has happened, without a front end's advice. `None` if the user need not know.
    pub fn describe(&self) -> Option<String> {
        Some(match self {
            Self::Ready(_) | Self::WorkFolderMade | Self::Status(_) | Self::Guests => return None,
            Self::Joined(name) => format!("{name} joined"),
            Self::Left(name) => format!("{name} left"),
            Self::Link(LinkState::Lost(cause)) => format!("Offline: {cause}"),
            Self::Link(link) => link.to_string(),
            Self::Notice(notice) => notice.to_string(),
            Self::File(note) => note.to_string(),
            Self::Differs(path) => format!(
                "skipped {path}: it was here before the folder joined, and differs from the shared file"
            ),
            Self::Uncovered(path) => {
                format!("skipped {path}: it was ignored, so it stays on this machine")
            }
            Self::Unshared(count) => {
                format!(
                    "Files that were here before the folder joined, and are not shared: {count}"
                )
            }
            Self::Overwritten { path, author, characters } => format!(
                "{path}: a save deleted text that {author} had just written (characters: {characters})"
            ),
            Self::More(Burst::Trashed) => {
                "More files were removed; they are in the same trash folder".into()
            }
            Self::More(Burst::Overwritten) => "Saves deleted new text from more files".into(),
            Self::Polling(cause) => {
                format!(
                    "Changes cannot be watched ({cause}), so the folder is scanned every second"
                )
            }
            Self::NoBridge(cause) => format!("Other editors cannot connect: {cause}"),
        })
    }
}

/// How far the disk has followed the workspace.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DiskStatus {
    /// The disk has this version of every file but the `unwritten`.
    pub version: Version,
    /// Files that wait to be written, or the first of very many, each with what holds it up.
    pub unwritten: Vec<(NodeId, Option<Event>)>,
    pub has_stopped: bool,
}

/// What one `git checkout` can do to hundreds of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Burst {
    Trashed,
    Overwritten,
}

/// Why a live folder cannot start or go on.
#[derive(Debug, thiserror::Error)]
#[cfg_attr(not(all(unix, feature = "gui")), allow(dead_code))]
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
    #[error("the live folder has stopped")]
    Stopped,
    /// The live folder has refused a request from another process.
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    System(#[from] io::Error),
}
