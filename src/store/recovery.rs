//! Recovery files: copies of unsaved work, which outlive their app only if it crashes.
//!
//! An app holds a lock beside its file, and the system frees that lock when the app dies. So a
//! second app that starts can tell abandoned work from work that is still open.

use super::recovery_file::{RecoveryWriter, has_unsaved};
use super::{FileError, Windows, database, private_folder};
use crate::sync::SavedSession;
use crate::ttf::Version;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const ENDING: &str = "recovery";
/// The first release kept a whole session file.
const FIRST_ENDING: &str = "ron";

/// The right to one recovery file. Dropping it leaves the file, to be offered at the next start.
pub struct Recovery {
    path: PathBuf,
    /// When the file was last written before this right to it was taken.
    pub written: Option<SystemTime>,
    /// `None` once the file is to be left as it is.
    writer: Option<RecoveryWriter>,
    _lock: File,
}

fn folder(home: &Path) -> PathBuf {
    home.join("recovery")
}

impl Recovery {
    /// Brings the file in `slot` up to date. If there is none that can be added to, it makes a new one under
    /// `home`, and only then removes the old.
    ///
    /// `capture` returns the session with the log after the version that it is given, and its last version.
    /// `windows` is `None` if the session is saved elsewhere as it stands.
    pub fn update(
        slot: &mut Option<Self>,
        home: &Path,
        capture: impl FnOnce(Option<Version>) -> (SavedSession, Version),
        windows: Option<&Windows>,
    ) -> Result<(), FileError> {
        // If the file has gone, its folder may have gone too.
        if let Some(file) = slot.as_mut().filter(|file| file.path.exists())
            && let Some(mut writer) = file.writer.take()
        {
            writer.write(capture(writer.logged()), windows).map_err(FileError::at(&file.path))?;
            file.writer = Some(writer);
            return Ok(());
        }
        let mut new = Self::claim(home, ENDING)?;
        let written = RecoveryWriter::open(&new.path).and_then(|mut writer| {
            writer.write(capture(None), windows).map(|()| new.writer = Some(writer))
        });
        let written = written.map_err(FileError::at(&new.path));
        let unwanted = if written.is_ok() { slot.replace(new) } else { Some(new) };
        unwanted.into_iter().for_each(Self::discard);
        written
    }

    /// Leaves the file as it is, since the next update is of another session.
    pub fn close(&mut self) {
        self.writer = None;
    }

    /// A name for this app's unsaved work, in a folder that its user alone can read.
    pub(super) fn claim(home: &Path, ending: &str) -> Result<Self, FileError> {
        let folder = folder(home);
        private_folder(&folder)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let path = folder.join(format!("{now}-{}.{ending}", std::process::id()));
        Self::lock(path).map_err(FileError::at(&folder))
    }

    fn lock(path: PathBuf) -> std::io::Result<Self> {
        let lock = File::create(path.with_extension("lock"))?;
        lock.try_lock()?;
        Ok(Self { written: database::modified(&path), path, writer: None, _lock: lock })
    }

    /// The files with one of these `endings` that no running app owns, oldest first.
    pub(super) fn unowned(home: &Path, endings: &[&str]) -> Vec<Self> {
        let entries = fs::read_dir(folder(home)).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| {
            path.extension().is_some_and(|it| endings.iter().any(|ending| it == *ending))
        });
        paths.sort();
        paths.into_iter().filter_map(|path| Self::lock(path).ok()).collect()
    }

    /// The sessions that no running app owns, oldest first. Those that hold nothing unsaved are removed.
    pub fn abandoned(home: &Path) -> Vec<Self> {
        let files = Self::unowned(home, &[ENDING, FIRST_ENDING]).into_iter();
        // A file that cannot be read is offered, so that its user learns why.
        let is_empty = |file: &Self| matches!(has_unsaved(&file.path), Ok(false));
        let (empty, unsaved): (Vec<_>, _) = files.partition(is_empty);
        empty.into_iter().for_each(Self::discard);
        unsaved
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the file, since its work is saved or not wanted.
    pub fn discard(mut self) {
        self.close();
        database::remove(&self.path);
        _ = fs::remove_file(self.path.with_extension("lock"));
    }
}
