//! The file system under a live folder.
//!
//! [`Disk`] is all that the mirror does to it, so that a simulation can put a model in its place.
//! [`SystemDisk`] is the real one. Its `Boundary` says what may not cross, its `Watcher` sends
//! [`Change`]s, and its [`WorkFolder`] holds the lock, the drafts and the trash.

mod boundary;
mod platform;
mod system;
mod watcher;
mod work_folder;

pub use system::SystemDisk;
pub use watcher::Watcher;
pub use work_folder::{Root, WorkFolder};

use super::RelPath;
use crate::store::{Cause, NameRules};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::time::Duration;

/// The largest file that is kept live. An edit that replaces all of it must fit in one commit.
pub const MAX_FILE_BYTES: u64 = 10 << 20;

/// The folders within the work folder.
pub const DRAFTS: &str = "drafts";
pub const TRASH: &str = "trash";
pub const KEPT: &str = "kept";

/// A time by the file system's clock, since 1970.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct FileTime(pub Duration);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    File,
    Folder,
    /// A link, a device, a pipe or a socket.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stat {
    pub kind: Kind,
    pub inode: Option<u64>,
    pub created: Option<FileTime>,
    pub modified: FileTime,
    /// When its contents, name or mode last changed. No program can set this.
    pub changed: FileTime,
    pub len: u64,
    /// `None` on a file system that has no such bit.
    pub executable: Option<bool>,
    pub is_write_protected: bool,
}

/// Tells one file from all others, whatever its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileId(u64, FileTime);

impl Stat {
    /// An inode's number is given out again as soon as it is free, so a time goes with it.
    pub fn id(&self) -> Option<FileId> {
        Some(FileId(self.inode?, self.created.unwrap_or(self.modified)))
    }

    /// Whether another write at `now` could leave these times as they are.
    pub fn is_recent(&self, now: FileTime) -> bool {
        let is_coarse = self.changed.0.subsec_nanos() == 0;
        self.changed.0.abs_diff(now.0) < Duration::from_millis(if is_coarse { 2500 } else { 20 })
    }
}

/// Why a path is not shared.
#[derive(Debug)]
pub enum Exclusion {
    /// Its name is that of a version-control folder or of Cairn's own, which is not worth a remark.
    Reserved(Cause),
    Refused(Cause),
    Ignored {
        /// The rules ignore it even without what others have written in `.gitignore` files.
        by_own_rules: bool,
        in_repository: bool,
    },
}

impl Exclusion {
    pub fn into_cause(self) -> Cause {
        match self {
            Self::Reserved(cause) | Self::Refused(cause) => cause,
            Self::Ignored { .. } => Cause::Ignored,
        }
    }
}

/// A hint that something has changed. What is on disk decides.
#[derive(Debug)]
pub enum Change {
    /// The file is being written, and its writer has not closed it.
    Writing(RelPath),
    /// The file was closed, or the entry was made, moved or removed.
    Entry(RelPath),
    /// Git's settings or its list of tracked files.
    Rules,
    /// Hints were lost.
    Anything,
}

/// For each folder whose `.gitignore` someone else has changed, that file as this machine's user has it.
pub type OwnRules = BTreeMap<RelPath, String>;

/// No call follows a link.
pub trait Disk: Send {
    fn root(&self) -> &Path;
    fn work_folder(&self) -> &RelPath;
    fn name_rules(&self) -> NameRules;
    fn now(&self) -> FileTime;

    /// Whether the root is still the folder that it was at the start.
    fn has_root(&self) -> bool;
    fn has_work_folder(&self) -> bool;
    fn set_session(&mut self, session: String) -> io::Result<()>;
    /// Makes the work folder again, as it must be after `git clean`.
    fn restore_work_folder(&mut self) -> Result<(), Cause>;

    /// The entries of `folder`, which is watched from now on.
    fn list(&mut self, folder: &RelPath) -> io::Result<Vec<(OsString, Stat)>>;
    /// `None` if there is nothing at `path`.
    fn stat(&mut self, path: &RelPath) -> io::Result<Option<Stat>>;
    /// The bytes of a plain file, and its state from before they were read.
    fn read(&mut self, path: &RelPath) -> Result<(Vec<u8>, Stat), Cause>;

    /// Makes a new file, with the owner and mode of the one at `like`.
    fn write_draft(
        &mut self,
        draft: &RelPath,
        bytes: &[u8],
        executable: bool,
        like: Option<&RelPath>,
    ) -> io::Result<Stat>;
    /// Swaps two files in one step.
    fn exchange(&mut self, draft: &RelPath, path: &RelPath) -> Result<(), Cause>;
    /// Replaces nothing.
    fn rename(&mut self, from: &RelPath, to: &RelPath) -> Result<(), Cause>;
    fn make_folder(&mut self, path: &RelPath) -> Result<(), Cause>;
    /// Fails unless the folder is empty.
    fn remove_folder(&mut self, path: &RelPath) -> io::Result<()>;
    fn remove_file(&mut self, path: &RelPath) -> io::Result<()>;
    /// Makes all that was done so far survive a power cut.
    fn flush(&mut self) -> io::Result<()>;
    /// The files among the drafts that some process has open for writing, as far as the system tells.
    fn open_drafts(&mut self) -> HashSet<RelPath>;

    /// Also considers the folders around `path`. The rules are kept until [`Self::forget_rules`].
    fn exclusion(&mut self, path: &RelPath, is_folder: bool, own: &OwnRules) -> Option<Exclusion>;
    /// Whether this machine's user has had Git track `path`, or something within it.
    fn is_tracked(&mut self, path: &RelPath, is_folder: bool, own: &OwnRules) -> bool;
    fn forget_rules(&mut self);
}
