//! Reading a shared file, and deciding whether what it holds is an edit.

use super::records::{Entry, SharedFile, Summary};
use super::survey::Unsettled;
use super::{Mirror, SETTLE};
use crate::folder::RelPath;
use crate::folder::disk::{Exclusion, Stat};
use crate::store::{Cause, Remark};
use crate::sync::{Client, Digest};
use std::io::ErrorKind;
use std::time::Duration;

/// Programs write in blocks of some multiple of this, so a file that is half written ends at one.
const BLOCK: usize = 512;
/// A file that looks cut off and keeps changing is believed after this long.
const LONGEST_SETTLE: Duration = Duration::from_secs(5);
/// How soon a file is looked at again, if its times were too recent to trust.
pub const RECHECK: Duration = Duration::from_millis(100);

/// What came of reading a shared file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// The client has all that the file holds.
    InStep,
    /// The file will be read again by itself.
    Postponed,
    Missing,
    /// The file cannot be read or shared as it is now.
    LeftAlone,
    /// The file no longer stands for its node.
    Forgotten,
}

/// A file as it was read.
pub struct Save {
    pub bytes: Vec<u8>,
    pub stat: Stat,
    pub digest: Digest,
    is_stat_exact: bool,
}

impl Save {
    pub fn is_executable(&self, before: &Summary) -> bool {
        self.stat.executable.unwrap_or(before.executable)
    }

    pub fn differs_from(&self, before: &Summary) -> bool {
        self.digest != before.digest || self.is_executable(before) != before.executable
    }
}

pub fn is_not_found(cause: &Cause) -> bool {
    matches!(cause, Cause::Io(cause) if cause.kind() == ErrorKind::NotFound)
}

impl Mirror {
    pub(super) fn read_changed(&mut self, client: &mut Client, now: Duration) {
        let is_online = self.contact == super::Contact::Online;
        let is_open = |path| self.file_at(path).is_some_and(|file| self.editor_texts.is_open(file));
        let due = self.survey.changed.iter().filter(|path| is_online || is_open(path));
        // A new rule must be known before the files that it covers are read.
        let mut paths: Vec<_> = due.cloned().collect();
        paths.sort_by_key(|path| !path.is_gitignore());
        for path in paths {
            if !self.has_room(client, now) {
                return;
            }
            self.read_file(client, &path, now);
        }
    }

    pub(super) fn read_file(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        now: Duration,
    ) -> Reading {
        self.survey.changed.remove(path);
        let Some(file) = self.records.file(path).cloned() else { return Reading::Forgotten };
        let node = file.node;
        let reading = self.try_read_file(client, path, file, now).unwrap_or_else(|cause| {
            if matches!(self.disk.stat(path), Ok(None)) || is_not_found(&cause) {
                self.note_missing(path, now);
                return Reading::Missing;
            }
            self.notes.skipped(path, cause);
            Reading::LeftAlone
        });
        if matches!(reading, Reading::InStep | Reading::Forgotten) {
            self.queue.unblock(node);
        }
        reading
    }

    fn try_read_file(
        &mut self,
        client: &mut Client,
        path: &RelPath,
        mut file: SharedFile,
        now: Duration,
    ) -> Result<Reading, Cause> {
        let save = self.read_save(path)?;
        self.survey.missing.remove(path);
        let differs = save.differs_from(&file.summary);
        match self.exclusion(path, false) {
            None | Some(Exclusion::Ignored { by_own_rules: false, .. }) => {
                if file.is_ignored && differs && !self.may_share_again(path, false) {
                    return Ok(Reading::LeftAlone);
                }
                file.is_ignored = false;
            }
            Some(Exclusion::Ignored { in_repository, .. }) => {
                if differs || !self.follows_ignored(file.node, in_repository) {
                    return Ok(Reading::LeftAlone);
                }
            }
            Some(Exclusion::Reserved(cause) | Exclusion::Refused(cause)) => return Err(cause),
        }
        if !self.is_settled(path, &save, &file.summary, now) {
            return Ok(Reading::Postponed);
        } else if differs && self.read_only {
            self.keep_aside(path, path, "it was changed in a read-only folder")?;
            self.forget(path);
            return Ok(Reading::Forgotten);
        } else if differs && !client.workspace().tree.is_live(file.node) {
            let remark = "someone removed it, but it had changed here, so it is shared again";
            self.notes.tell(path, Remark::Other(remark.into()));
            self.forget(path);
            self.look_now(path.clone(), now);
            return Ok(Reading::Forgotten);
        } else if differs && !self.has_room(client, now) {
            self.survey.changed.insert(path.clone());
            return Ok(Reading::Postponed);
        } else if differs {
            let decoded = self.decode(&save.bytes, Some(&file.summary))?;
            file.summary = self.take_save(client, path, &file, &save, decoded, now)?;
            self.notes.clear(path);
        }
        self.record_read(path, file, &save, now);
        Ok(Reading::InStep)
    }

    pub(super) fn read_save(&mut self, path: &RelPath) -> Result<Save, Cause> {
        let (read_at, (bytes, stat)) = (self.disk.now(), self.disk.read(path)?);
        Ok(Save {
            digest: Digest::of(&bytes),
            is_stat_exact: !stat.is_recent(read_at),
            bytes,
            stat,
        })
    }

    /// Records that the client has all of `save`.
    pub(super) fn record_read(
        &mut self,
        path: &RelPath,
        file: SharedFile,
        save: &Save,
        now: Duration,
    ) {
        let Save { stat, is_stat_exact, .. } = *save;
        if !is_stat_exact {
            self.survey.look_at(path.clone(), now + RECHECK);
        }
        self.records.set(path, Entry::File(SharedFile { stat: Some(stat), is_stat_exact, ..file }));
    }

    /// Whether `save` can be believed. A program that writes in place first empties the file, and if that
    /// were taken as an edit, everyone's carets and concurrent edits would lose their places.
    pub(super) fn is_settled(
        &mut self,
        path: &RelPath,
        save: &Save,
        before: &Summary,
        now: Duration,
    ) -> bool {
        let (survey, len, digest) = (&mut self.survey, save.bytes.len(), save.digest);
        if (len as u64) < before.len && (len % BLOCK == 0 || survey.being_written.contains(path)) {
            let new = Unsettled { digest, unchanged_since: now, since: now };
            let unsettled = survey.unsettled.entry(path.clone()).or_insert(new);
            if unsettled.digest != digest {
                (unsettled.digest, unsettled.unchanged_since) = (digest, now);
            }
            let due = (unsettled.unchanged_since + SETTLE).min(unsettled.since + LONGEST_SETTLE);
            if now < due {
                survey.look_at(path.clone(), due);
                return false;
            }
        }
        survey.unsettled.remove(path);
        true
    }

    /// Drops the record of `path`. A file that the tree still has is written again.
    pub(super) fn forget(&mut self, path: &RelPath) {
        self.file_at(path).into_iter().for_each(|file| self.queue.add(file));
        self.records.remove(path);
        self.survey.missing.remove(path);
        self.queue.note_progress();
    }
}
