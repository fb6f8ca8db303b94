//! The files that wait to be written, and why each does.

use super::contents::is_not_found;
use super::{Mirror, SETTLE};
use crate::files::NodeId;
use crate::folder::{Event, RelPath};
use crate::store::Cause;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// How soon a write that the disk has refused is tried again.
const RETRY: Duration = Duration::from_secs(2);
const MOST_LISTED: usize = 1000;

/// The files that may lag behind the workspace.
#[derive(Default)]
pub struct WriteQueue {
    due: BTreeMap<NodeId, Duration>,
    /// Those that cannot be written until something else changes.
    blocked: BTreeSet<NodeId>,
    /// Something has changed that may unblock them.
    has_progress: bool,
    /// Until then, a file may be written again at once.
    pub hurried_until: Duration,
}

impl WriteQueue {
    pub fn add(&mut self, file: NodeId) {
        self.blocked.remove(&file);
        self.due.entry(file).or_default();
    }

    pub fn add_at(&mut self, file: NodeId, due: Duration) {
        self.blocked.remove(&file);
        self.due.insert(file, due);
    }

    pub fn unblock(&mut self, file: NodeId) {
        if self.blocked.contains(&file) {
            self.add(file);
        }
    }

    /// Makes the next plan look at the blocked files, and at all folders.
    pub fn note_progress(&mut self) {
        self.has_progress = true;
    }

    /// Whether there has been progress. If so, the blocked files are due again.
    pub fn take_progress(&mut self) -> bool {
        if self.has_progress {
            std::mem::take(&mut self.blocked).into_iter().for_each(|file| self.add(file));
        }
        std::mem::take(&mut self.has_progress)
    }

    pub fn take_due(&mut self, now: Duration, most: usize) -> Vec<NodeId> {
        self.due.extract_if(.., |_, due| *due <= now).take(most).map(|(file, _)| file).collect()
    }

    pub fn is_idle(&self, now: Duration) -> bool {
        self.due().is_none_or(|due| due > now)
    }

    pub fn due(&self) -> Option<Duration> {
        self.due.values().copied().chain(self.has_progress.then_some(Duration::ZERO)).min()
    }
}

/// Why a file gets no step now.
pub enum Wait {
    Blocked,
    /// A shared entry has its name, and is about to move or go.
    NameHeld,
    Until(Duration),
    Failed(Cause),
}

impl<C: Into<Cause>> From<C> for Wait {
    fn from(cause: C) -> Self {
        Self::Failed(cause.into())
    }
}

impl Mirror {
    /// Tries every file now, and leaves no gaps between writes `until` then.
    pub fn hurry(&mut self, until: Duration) {
        self.queue.due.values_mut().for_each(|due| *due = Duration::ZERO);
        self.queue.hurried_until = until;
        self.queue.note_progress();
    }

    /// The files that the disk lacks something of, each with what was said of it.
    pub fn unwritten(&self) -> Vec<(NodeId, Option<Event>)> {
        let waiting = self.queue.due.keys().chain(&self.queue.blocked).take(MOST_LISTED);
        let problem = |file| {
            let paths = self.layout.path_of(file).into_iter().chain(self.records.path_of(file));
            paths.filter_map(|path| self.notes.problem_of(path)).next().cloned()
        };
        waiting.map(|&file| (file, problem(file))).collect()
    }

    pub(super) fn unblock_at(&mut self, path: &RelPath) {
        let files = [self.file_at(path), self.layout.file_at(path)];
        files.into_iter().flatten().for_each(|file| self.queue.unblock(file));
        if self.layout.folders.contains_key(path) {
            self.queue.note_progress();
        }
    }

    pub(super) fn wait(&mut self, file: NodeId, wait: Wait, now: Duration) {
        let path =
            self.layout.path_of(file).or(self.records.path_of(file)).cloned().unwrap_or_default();
        match wait {
            Wait::Until(due) => return self.queue.add_at(file, due),
            // Either the work folder has gone, or another program has just changed the folder.
            Wait::Failed(cause) if is_not_found(&cause) => {
                self.survey.quiet_at.get_or_insert(now + SETTLE);
                return self.queue.add_at(file, now + SETTLE / 5);
            }
            Wait::Failed(Cause::Io(cause)) => {
                self.notes.remark(
                    &path,
                    format!("it cannot be written, and will be tried again: {cause}"),
                );
                return self.queue.add_at(file, now + RETRY);
            }
            Wait::Failed(cause) => self.notes.remark(&path, format!("not written: {cause}")),
            Wait::Blocked | Wait::NameHeld => {}
        }
        self.queue.blocked.insert(file);
    }
}
