//! Recovery files: session files of unsaved work, which outlive their app only if it crashes.
//!
//! An app holds a lock beside its file, and the system frees that lock when the app dies. So a
//! second app that starts can tell abandoned work from work that is still open.

use super::{FileError, private_folder};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// The right to one recovery file. Dropping it leaves the file, to be offered at the next start.
pub struct Recovery {
    path: PathBuf,
    /// When the file was last written before this right to it was taken.
    pub written: Option<SystemTime>,
    _lock: File,
}

fn folder(home: &Path) -> PathBuf {
    home.join("recovery")
}

impl Recovery {
    /// A new recovery file for this app's unsaved work, readable by its user alone.
    pub fn claim(home: &Path) -> Result<Self, FileError> {
        let folder = folder(home);
        private_folder(&folder)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path = folder.join(format!("{now}-{}.ron", std::process::id()));
        Self::lock(path).map_err(FileError::at(&folder))
    }

    fn lock(path: PathBuf) -> std::io::Result<Self> {
        let lock = File::create(path.with_extension("lock"))?;
        lock.try_lock()?;
        let written = path.metadata().and_then(|file| file.modified()).ok();
        Ok(Self { path, written, _lock: lock })
    }

    /// The files that no running app owns, oldest first.
    pub fn abandoned(home: &Path) -> Vec<Self> {
        let entries = fs::read_dir(folder(home)).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "ron"));
        paths.sort();
        paths.into_iter().filter_map(|path| Self::lock(path).ok()).collect()
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the file, since its work is saved or not wanted.
    pub fn discard(self) {
        _ = fs::remove_file(&self.path);
        _ = fs::remove_file(self.path.with_extension("lock"));
    }
}
