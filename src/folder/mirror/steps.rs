//! Taking the planned steps, and finding out after a crash which were taken.

use super::contents::is_not_found;
use super::queue::Wait;
use super::records::{Entry, Step};
use super::replaced::Replaced;
use super::{Mirror, SETTLE};
use crate::files::NodeId;
use crate::folder::RelPath;
use crate::folder::disk::DRAFTS;
use crate::store::Cause;
use crate::sync::Client;
use std::io::{self, ErrorKind};
use std::time::Duration;

impl Mirror {
    /// Call it once the journal holds [`Self::changed_rows`].
    pub fn take_steps(&mut self, now: Duration) {
        for draft in std::mem::take(&mut self.discarded) {
            _ = self.disk.remove_file(&draft);
            self.survey.being_written.remove(&draft);
        }
        for (file, step) in self.records.take_steps() {
            let from = self.records.path_of(file).cloned();
            let taken = match (&step, &from) {
                (Step::Write { path, .. }, Some(_)) if self.was_saved_since(path) => {
                    self.drop_step(file, &step, Wait::Until(now), now);
                    continue;
                }
                (Step::Write { draft, path, .. }, Some(_)) => {
                    self.disk.exchange(&self.draft_path(*draft), path)
                }
                (Step::Write { draft, path, .. }, None) => {
                    self.disk.rename(&self.draft_path(*draft), path)
                }
                (Step::Move(to) | Step::Remove(to), Some(from)) => self.disk.rename(from, to),
                (_, None) => continue,
            };
            match taken {
                Ok(()) => self.record_step(file, step, now),
                Err(Cause::Io(cause)) if cause.kind() == ErrorKind::AlreadyExists => {
                    self.drop_step(file, &step, Wait::Until(now), now);
                }
                // What the batch holds already would make a repository together with this file.
                Err(Cause::VersionControl)
                    if matches!(step, Step::Remove(_)) && self.batch.take().is_some() =>
                {
                    self.drop_step(file, &step, Wait::Until(now + SETTLE), now);
                }
                Err(cause) => self.drop_step(file, &step, Wait::Failed(cause), now),
            }
        }
    }

    /// Whether the file was rewritten while the journal was. It is simpler to merge in its own place than
    /// after it is replaced. One that only grows is replaced all the same, or a log would never be written.
    fn was_saved_since(&mut self, path: &RelPath) -> bool {
        let read = self.records.file(path).and_then(|file| file.stat);
        let both = read.zip(self.disk.stat(path).ok().flatten());
        both.is_some_and(|(read, now)| {
            now != read && (now.inode != read.inode || now.len <= read.len)
        })
    }

    pub(super) fn cancel_steps(&mut self, cause: &io::Error, now: Duration) {
        for (file, step) in self.records.take_steps() {
            self.drop_step(file, &step, io::Error::other(cause.to_string()).into(), now);
        }
    }

    fn drop_step(&mut self, file: NodeId, step: &Step, wait: Wait, now: Duration) {
        // After a crash, a draft that is gone would mean that its step was taken, so the step goes first.
        if let Step::Write { draft, .. } = step {
            self.discarded.push(self.draft_path(*draft));
        }
        self.wait(file, wait, now);
    }

    fn record_step(&mut self, file: NodeId, step: Step, now: Duration) {
        let from = self.records.path_of(file).cloned().unwrap_or_default();
        match step {
            Step::Write { draft, path, written } => {
                if let Some(old) = self.records.file(&path).map(|old| old.summary.clone()) {
                    let replaced =
                        Replaced::new(old, self.records.take_baseline(file), self.disk.now(), now);
                    self.records.set_replaced((file, draft), Some(replaced));
                }
                self.records.set(&path, Entry::File(*written));
                self.notes.clear(&path);
                self.survey.being_written.remove(&path);
                self.survey.look_at(path, now + super::contents::RECHECK);
            }
            Step::Move(to) => {
                self.records.rename(&from, &to);
                self.queue.add(file);
                self.queue.note_progress();
                self.survey.look_at(to, now);
            }
            Step::Remove(to) => {
                let what = if self.layout.path_of(file).is_some() { "moved" } else { "removed" };
                self.tell_of_trash(&from, format!("someone {what} it, so it is now {to}"), now);
                self.forget(&from);
            }
        }
    }

    /// Settles the steps that the journal has, and deletes the drafts that it does not know.
    pub(super) fn recover(&mut self) {
        let steps = self.records.take_steps();
        let planned = steps
            .values()
            .filter_map(|it| if let Step::Write { draft, .. } = it { Some(draft) } else { None });
        let known: Vec<_> = planned
            .chain(self.records.replaced().keys().map(|(_, draft)| draft))
            .copied()
            .collect();
        self.next_number = known.iter().copied().max().unwrap_or(0);
        let drafts = self.disk.work_folder().join_own(DRAFTS);
        self.delete_from(&drafts, &|name, _| {
            !name.parse().is_ok_and(|draft| known.contains(&draft))
        });
        self.expire_trash();
        for (file, step) in steps {
            match self.was_taken(file, &step) {
                true => self.record_step(file, step, Duration::ZERO),
                false => self.drop_step(file, &step, Wait::Until(Duration::ZERO), Duration::ZERO),
            }
        }
    }

    fn was_taken(&mut self, file: NodeId, step: &Step) -> bool {
        let from = self.records.path_of(file).cloned();
        let old = from.as_ref().and_then(|from| self.records.file(from)).cloned();
        let stat_of = |mirror: &mut Self, path| mirror.disk.stat(path).ok().flatten();
        match step {
            Step::Write { draft, path, written } => {
                match self.read_save(&self.draft_path(*draft)) {
                    Ok(found) => {
                        found.digest != written.summary.digest
                            || found.stat.id() != written.stat.and_then(|it| it.id())
                    }
                    // The draft is now the file, unless someone has deleted the work folder.
                    Err(cause) if is_not_found(&cause) => self
                        .read_save(path)
                        .is_ok_and(|it| old.is_none_or(|old| old.summary.digest != it.digest)),
                    Err(_) => old.is_some(),
                }
            }
            Step::Move(to) => stat_of(self, to).is_some_and(|found| {
                let is_same =
                    found.id().is_some() && old.and_then(|old| old.stat?.id()) == found.id();
                is_same || from.as_ref().is_some_and(|from| stat_of(self, from).is_none())
            }),
            Step::Remove(to) => stat_of(self, to).is_some(),
        }
    }

    /// Whether the document of `file` has text that its file on disk has not got yet.
    pub(super) fn lacks_text(&self, client: &Client, file: NodeId) -> bool {
        let behind = self.records.baselines().get(&file).zip(client.workspace().document(file));
        behind.is_some_and(|(baseline, document)| {
            baseline.patches(document).iter().any(|patch| !patch.replacement.inserted.is_empty())
        })
    }
}
