//! Telling deletions from a root that has gone or been emptied.

use super::Mirror;
use super::survey::YOUNG;
use crate::folder::disk::Kind;
use crate::folder::{Event, FolderError, RelPath};
use crate::store::FileError;
use std::time::Duration;

impl Mirror {
    /// Once deletions have paused, makes sure that they are not the whole folder going.
    pub(super) fn check_root(&mut self, now: Duration) -> Result<(), FolderError> {
        if self.survey.quiet_at.take_if(|at| *at <= now).is_none() {
            return Ok(());
        }
        self.survey.young.retain(|_, since| now < *since + YOUNG);
        let is_marked = self.disk.has_work_folder();
        if !self.disk.has_root() {
            return Err(FolderError::RootGone(self.disk.root().into()));
        }
        // Hints for the rest of the folder may be lost with the watches.
        if !is_marked {
            self.scan(&RelPath::root(), false, now);
        }
        if self.is_emptied(is_marked) {
            return Err(self.emptied());
        } else if !is_marked {
            self.disk.restore_work_folder().map_err(FileError::at(self.disk.root()))?;
            self.notes.events.push(Event::WorkFolderMade);
            self.survey.rescan_at = now;
        }
        Ok(())
    }

    pub(super) fn emptied(&self) -> FolderError {
        match &self.options.only {
            Some(only) => FolderError::RootGone(self.disk.root().join(only)),
            None => FolderError::Emptied(self.disk.root().into()),
        }
    }

    /// Deleting a folder's only file is an edit like any other, as long as the work folder is still there.
    /// So is putting other files in the place of all, unless the user has asked to restore them.
    pub(super) fn is_emptied(&mut self, is_marked: bool) -> bool {
        let held = self.records.paths();
        if held.is_empty() || !held.values().all(|path| self.survey.missing.contains(path)) {
            return false;
        }
        let is_certain = !is_marked || self.options.only.is_some() || self.options.restore;
        is_certain || (held.len() > 1 && !self.has_new_text_file())
    }

    fn has_new_text_file(&mut self) -> bool {
        let found = self.survey.found.iter().filter(|(_, found)| found.stat.kind == Kind::File);
        let paths: Vec<_> = found.map(|(path, _)| path.clone()).collect();
        paths.iter().any(|path| self.read_text(path).is_ok())
    }
}
