//! Starting a mirror, stopping it, and moving it onto a copy that the host has sent anew.

use super::records::{Entry, Privacy, Records};
use super::{Contact, Existing, Mirror, Options, Row};
use crate::files::{NodeId, Workspace};
use crate::folder::disk::{Disk, Exclusion, Kind};
use crate::folder::{Event, FolderError, RelPath};
use crate::store::{Cause, FileError, MAX_ENTRIES, Remark};
use crate::sync::Client;
use std::time::Duration;

impl Mirror {
    /// `rows` and `workspace` are what the journal held. The disk is scanned, and none of the user's files
    /// changes.
    pub fn start(
        disk: Box<dyn Disk>,
        options: Options,
        rows: Vec<Row>,
        workspace: &Workspace,
        now: Duration,
    ) -> Result<Self, FolderError> {
        let records = Records::restore(rows, workspace);
        let mut mirror = Self {
            disk,
            options,
            is_first_sync: !records.is_begun(),
            records,
            layout: Default::default(),
            survey: Default::default(),
            queue: Default::default(),
            notes: Default::default(),
            recent: Default::default(),
            removed: Default::default(),
            additions: Default::default(),
            batch: None,
            editor_texts: Default::default(),
            invite_mark: None,
            contact: Contact::CatchingUp,
            read_only: false,
            apart_until: Some(now),
            unsent_bytes: 0,
            upload: Default::default(),
            next_number: 0,
            discarded: Vec::new(),
            started: now,
            retire_at: now,
            save_at: None,
        };
        mirror.recover();
        mirror.records.baselines().keys().for_each(|&file| mirror.queue.add(file));
        mirror.first_scan(now);
        mirror.check_start(now).map(|()| mirror)
    }

    fn first_scan(&mut self, now: Duration) {
        if self.is_first_sync && self.options.is_host {
            self.options.existing = Existing::Share;
        }
        if self.options.existing == Existing::Share {
            self.forget_where(|entry| matches!(entry, Entry::Private(Privacy::Existing, ..)));
        }
        self.survey.marks_existing = self.is_first_sync && self.options.existing != Existing::Share;
        self.rescan(now);
        self.survey.marks_existing = false;
        self.survey.found.values_mut().for_each(|found| found.due = now);
        self.records.set_begun();
    }

    fn check_start(&mut self, now: Duration) -> Result<(), FolderError> {
        // Any name will do, to learn whether the rules and the root can be read at all.
        let unreadable = match self.exclusion(&RelPath::root().join_own("any"), false) {
            Some(Exclusion::Refused(cause)) => Some(cause),
            _ if self.survey.is_over_limit && self.is_first_sync => {
                Some(Cause::TooManyEntries(MAX_ENTRIES))
            }
            _ => None,
        };
        unreadable.map_or(Ok(()), |cause| Err(FileError::at(self.disk.root())(cause)))?;
        if let Some(only) = self.options.only.clone().filter(|_| self.is_first_sync) {
            self.read_text(&only).map_err(FileError::at(&self.disk.root().join(only)))?;
        }
        if self.is_emptied(!self.options.was_unmarked) {
            if self.options.is_host && !self.options.restore {
                return Err(self.emptied());
            }
            self.forget_where(|entry| !matches!(entry, Entry::Private(..)));
            self.rescan(now);
        }
        self.options.restore = false;
        Ok(())
    }

    /// Notes in the work folder which session the folder follows. Call it before the first step.
    pub fn mark(&mut self, session: String) -> Result<(), FileError> {
        self.disk.set_session(session).map_err(FileError::at(self.disk.root()))
    }

    fn forget_where(&mut self, is_chosen: impl Fn(&Entry) -> bool) {
        let chosen = self.records.entries().iter().filter(|(_, entry)| is_chosen(entry));
        for path in chosen.map(|(path, _)| path.clone()).collect::<Vec<_>>() {
            self.forget(&path);
        }
    }

    /// Says how many files stay on this machine because they were there first.
    pub fn count_existing(&mut self) {
        let is_existing =
            |entry: &&Entry| matches!(entry, Entry::Private(Privacy::Existing, Kind::File, _));
        let count = self.records.entries().values().filter(is_existing).count();
        self.notes.events.extend((count > 0).then_some(Event::Unshared(count)));
    }

    /// What each file holds, to pass to [`Self::reload`] once the client's copy is replaced. O(n).
    pub fn texts(&self, client: &Client) -> Vec<(NodeId, String)> {
        let text = |&file| match self.records.baselines().get(&file) {
            Some(baseline) => (file, baseline.text().into()),
            None => (file, client.workspace().text(file)),
        };
        self.records.paths().keys().map(text).collect()
    }

    /// If the histories have `forked`, the host may lack what this disk holds, so it joins afresh.
    pub fn reload(
        &mut self,
        client: &Client,
        texts: Vec<(NodeId, String)>,
        forked: bool,
        now: Duration,
    ) {
        self.layout.invalidate();
        (self.recent, self.removed, self.additions) = Default::default();
        self.drop_replaced_baselines();
        if forked && !texts.is_empty() {
            let remark =
                "the host's history is not the one that this folder came from, so it starts afresh";
            self.notes.tell(&RelPath::root(), Remark::Other(remark.into()));
            self.forget_where(|entry| !matches!(entry, Entry::Private(..)));
            self.survey.found.clear();
            self.is_first_sync = true;
            return self.first_scan(now);
        }
        for (file, text) in texts {
            self.records.take_baseline(file);
            self.follow_text(client, file, Some(&text));
        }
    }

    /// Takes in the last writes to replaced files, and lets those go. Save and take the steps afterwards.
    pub fn stop(&mut self, client: &mut Client, now: Duration) {
        if self.contact != Contact::CatchingUp {
            self.check_replaced(client, |_| true, now);
        }
    }
}
