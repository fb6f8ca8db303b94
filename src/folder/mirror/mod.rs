//! Keeps a disk and a client's workspace the same.
//!
//! A [`Mirror`]'s `records` say what the disk last held, and its `layout` where the tree wants each file.
//! Its driver calls three things in each turn:
//!
//! 1. [`Mirror::read`] turns changes on disk into the client's edits. `survey` finds them. `contents` and
//!    `merge` take in saves, `entries` new files, `missing` moved and deleted ones, and `replaced` the
//!    writes that raced with Cairn's own.
//! 2. [`Mirror::plan`] prepares a `Step` for each file in the `queue`, which lags behind the workspace.
//! 3. [`Mirror::take_steps`] carries them out, once [`Mirror::changed_rows`] are in the journal. So after a
//!    crash, `start` can tell which steps were taken.
//!
//! `private` and `own_rules` keep ignored files on this machine, and `duplicates` keeps a change that two
//! disks have made from coming twice. `placement` makes room for a file, `trash` takes what must go, and
//! `root` tells deletions from a folder that has gone. `editor_texts` knows a save of a bridged buffer,
//! `overwritten` one that deletes someone's new text, and `notes` is what the user is told.

mod contents;
mod duplicates;
mod editor_texts;
mod entries;
mod layout;
mod merge;
mod missing;
mod notes;
mod overwritten;
mod own_rules;
mod placement;
mod plan;
mod private;
mod queue;
mod records;
mod replaced;
mod root;
mod start;
mod steps;
mod survey;
mod trash;

pub use records::Row;

use super::disk::{Disk, FileTime};
use super::{Baseline, Event, RelPath};
use crate::files::NodeId;
use crate::protocol::limits::{BYTES, Rate, RateLimiter};
use crate::store::{Charset, RowChange};
use crate::sync::{Applied, Client};
use editor_texts::EditorTexts;
use layout::Layout;
use notes::Notes;
use overwritten::RecentEdits;
use queue::WriteQueue;
use records::Records;
use std::time::Duration;
use survey::Survey;

/// How long a deletion, or a file that looks cut off, must last before it is believed.
const SETTLE: Duration = Duration::from_millis(500);
/// Once this much is read for the next commit, reading waits until that has gone out.
const COMMIT_BYTES: usize = 2 << 20;
/// Half of what a host allows.
const UPLOAD: Rate = Rate { each_second: BYTES.each_second / 2, burst: BYTES.burst / 2 };
/// How long records that no step depends on may stay unwritten.
const SAVE_DELAY: Duration = Duration::from_millis(200);
/// How long a folder that has just started waits for a moment of rest.
const LONGEST_START: Duration = Duration::from_secs(3);

/// What becomes of the files that a folder holds when it first joins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Existing {
    /// Those that equal the shared ones are adopted. The rest stay as they are, and are not shared.
    #[default]
    Keep,
    /// They are shared, and take the place of the shared ones.
    Share,
    /// As `Keep`, but one that differs from the shared file is kept aside, and replaced.
    Replace,
}

#[derive(Clone, Default)]
pub struct Options {
    pub is_host: bool,
    pub existing: Existing,
    /// The encoding of the files that are not plainly Unicode.
    pub charset: Option<Charset>,
    /// The one file that is shared, if it is not the whole folder.
    pub only: Option<RelPath>,
    /// If all shared files are gone at the start, they are written again.
    pub restore: bool,
    /// The work folder was missing at the start, so this may be another folder than last time.
    pub was_unmarked: bool,
}

/// How much of the host's work the client has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contact {
    /// It is about to get what it missed. Nothing is read or written until then.
    CatchingUp,
    /// Changes on disk stay unread. They merge better once the host's are known, and they are safe there.
    Offline,
    Online,
}

pub struct Mirror {
    disk: Box<dyn Disk>,
    options: Options,
    records: Records,
    layout: Layout,
    survey: Survey,
    queue: WriteQueue,
    notes: Notes,
    recent: RecentEdits,
    removed: entries::Removed,
    additions: duplicates::Additions,
    /// The name of the folder that takes what is put aside now, and when it last took something.
    batch: Option<(String, FileTime)>,
    pub editor_texts: EditorTexts,
    /// A file with this text in it has the invite to edit, which a read-only guest must not get.
    pub invite_mark: Option<String>,
    contact: Contact,
    read_only: bool,
    /// The folder has not yet been in step with this session.
    is_first_sync: bool,
    /// While the changes being read were made apart from the host, when that last was.
    apart_until: Option<Duration>,
    /// The bytes of the edits that wait for the next commit, and of those before them.
    unsent_bytes: usize,
    upload: RateLimiter,
    /// Numbers the drafts, and the folders in the trash.
    next_number: u64,
    /// Drafts to delete once the journal no longer names them.
    discarded: Vec<RelPath>,
    started: Duration,
    retire_at: Duration,
    save_at: Option<Duration>,
}

impl Mirror {
    pub fn set_contact(&mut self, contact: Contact, read_only: bool, now: Duration) {
        if (self.contact, contact) != (Contact::Online, Contact::Online) {
            self.apart_until = Some(now);
        }
        (self.contact, self.read_only) = (contact, read_only);
    }

    /// Call it before `client` takes `applied`.
    pub fn before_receive(&mut self, client: &Client, applied: &Applied, now: Duration) {
        self.additions.before_receive(client, applied);
        for (file, _) in &applied.edit.texts {
            self.recent.note_arrival(client, *file, now);
            self.before_edit(client, *file);
        }
        for op in applied.edit.tree.iter().filter(|op| op.sets_attribute()) {
            self.before_edit(client, op.node());
        }
    }

    /// Call it before `file` gets an edit that did not come from its file on disk.
    pub fn before_edit(&mut self, client: &Client, file: NodeId) {
        if let Some(document) = client.workspace().document(file) {
            self.records.fall_behind(file, || Baseline::of_view(document));
            self.queue.add(file);
        }
    }

    /// Turns what has changed on disk into edits of `client`.
    pub fn read(&mut self, client: &mut Client, now: Duration) -> Result<(), super::FolderError> {
        self.survey.rules_are_fresh = false;
        self.unsent_bytes *= usize::from(client.has_waiting());
        self.look(now);
        self.check_root(now)?;
        if self.contact == Contact::CatchingUp {
            return Ok(());
        }
        self.update_layout(client);
        // A save may have been made from a replaced file, so those are read before it and go after it.
        self.check_replaced(client, |_| false, now);
        self.read_changed(client, now);
        self.retire_replaced(client, now);
        if self.contact == Contact::Online {
            self.read_entries(client, now);
            self.apart_until.take_if(|time| self.survey.is_read_up_to(*time));
        }
        Ok(())
    }

    /// When more may be read for a commit. `None` until the waiting one has gone out.
    fn room_at(&self, client: &Client) -> Option<Duration> {
        let is_full = self.unsent_bytes >= COMMIT_BYTES && client.has_waiting();
        (!is_full).then(|| self.upload.free_at(UPLOAD))
    }

    fn has_room(&self, client: &Client, now: Duration) -> bool {
        self.room_at(client).is_some_and(|at| at <= now)
    }

    fn spend(&mut self, bytes: usize, now: Duration) {
        self.unsent_bytes += bytes;
        self.upload.spend(UPLOAD, bytes, now);
    }

    /// Whether the journal must be written before this turn goes on.
    pub fn must_save(&mut self, now: Duration) -> bool {
        if self.records.has_changes() {
            self.save_at.get_or_insert(now + SAVE_DELAY);
        }
        self.records.has_steps()
            || !self.discarded.is_empty()
            || self.save_at.is_some_and(|at| at <= now)
    }

    /// What to write to the journal, in one transaction with all of `client` as it is now.
    pub fn changed_rows(&mut self, client: &Client) -> Vec<RowChange> {
        // A row must not outlive a power cut that undoes the step which it records.
        if let Err(cause) = self.disk.flush() {
            self.notes
                .remark(&RelPath::root(), format!("changes may not survive a power cut: {cause}"));
        }
        self.save_at = None;
        self.records.take_changes(client.workspace())
    }

    /// Whether the disk and the workspace have all of each other's changes that they can have.
    pub fn is_in_step(&self, now: Duration) -> bool {
        let is_written = self.queue.is_idle(now);
        self.contact == Contact::Online && self.survey.is_read() && is_written
    }

    /// Whether what the first scan found is read and written. Other programs may never let the folder rest.
    pub fn is_past_start(&self, now: Duration) -> bool {
        let is_written = self.queue.is_idle(now);
        let has_waited = self.contact == Contact::Online && self.started + LONGEST_START < now;
        has_waited && is_written && self.survey.is_read_up_to(self.started)
    }

    pub fn end_first_sync(&mut self) {
        (self.is_first_sync, self.options.existing) = (false, Existing::Keep);
    }

    /// When to take the next turn, if nothing else happens first.
    pub fn due(&self, client: &Client) -> Option<Duration> {
        let unread = match self.contact {
            Contact::Online => self.survey.unread_due(),
            _ => None,
        };
        let reading = unread.zip(self.room_at(client)).map(|(due, room)| due.max(room));
        let writing = [self.queue.due(), self.replaced_due(client)];
        let writing = writing.into_iter().filter(|_| self.contact != Contact::CatchingUp);
        let saving = self.save_at.or(self.records.has_changes().then_some(Duration::ZERO));
        [Some(self.survey.due()), reading, saving].into_iter().chain(writing).flatten().min()
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.notes.events)
    }

    /// Where `file` is on disk, or is about to be.
    pub fn path_of(&self, file: NodeId) -> Option<&RelPath> {
        self.records.path_of(file).or(self.layout.path_of(file))
    }

    pub fn file_at(&self, path: &RelPath) -> Option<NodeId> {
        self.records.file(path).map(|file| file.node)
    }

    fn new_number(&mut self) -> u64 {
        self.next_number += 1;
        self.next_number
    }
}
