//! What a guest writes to its journal, and when. A key press costs one short entry.

use crate::files::{Edit, Snapshot};
use crate::store::{Entry, Journal};
use crate::sync::{Applied, Client, Epoch, Notice, Rescued, SavedClient, Token};
use crate::text::Layer;
use crate::ttf::Version;
use std::collections::VecDeque;
use std::time::Duration;

/// Waiting edits are written whole, so no more often than this, and a little less if they are large.
const WAITING_GAP: Duration = Duration::from_millis(100);
const GAP_FOR_EACH_CHARACTER: Duration = Duration::from_nanos(200);
/// Others' edits can be fetched again, so they wait for a write that matters, or for this many.
const MOST_UNWRITTEN: usize = 1000;

pub struct Diary {
    pub journal: Option<Journal>,
    /// Versions that have arrived, and that the client had not taken when it was last seen.
    heard: VecDeque<Applied>,
    unwritten: Vec<Entry>,
    unwritten_versions: usize,
    urgent: bool,
    /// The base of the latest commit noted.
    sent: Option<Version>,
    /// The client's revision when its waiting edits were noted, if it had any.
    waiting: Option<u64>,
    next_waiting: Duration,
    is_behind: bool,
    failure: Option<String>,
}

impl Diary {
    pub fn new(journal: Option<Journal>, client: &Client) -> Self {
        Self {
            journal,
            heard: VecDeque::new(),
            unwritten: Vec::new(),
            unwritten_versions: 0,
            urgent: false,
            sent: client.in_flight().map(|commit| commit.base),
            waiting: client.has_waiting().then(|| client.revision()),
            next_waiting: Duration::ZERO,
            is_behind: false,
            failure: None,
        }
    }

    pub fn hear(&mut self, applied: &Applied) {
        if self.journal.is_some() {
            self.heard.push_back(applied.clone());
        }
    }

    /// Forgets the versions that the client has not taken. They will come again.
    pub fn rewind(&mut self) {
        self.heard.clear();
    }

    pub fn enter(&mut self, epoch: Epoch) {
        self.unwritten.push(Entry::Epoch(epoch));
    }

    /// Notes what has happened to `client`, in the order in which it happened.
    pub fn note(&mut self, client: &mut Client, now: Duration) {
        if let Some(cause) = self.failure.take() {
            client.notify(Notice::NoJournal(cause));
        }
        if self.journal.is_none() {
            return;
        }
        if let Some(commit) = client.in_flight().filter(|commit| self.sent != Some(commit.base)) {
            self.note_heard(commit.base);
            let edits = client.pending() - client.waiting_edits();
            self.unwritten.push(Entry::Sent(commit.clone(), edits));
            (self.sent, self.waiting, self.urgent) = (Some(commit.base), None, true);
        }
        self.note_heard(client.version());
        let waiting = client.has_waiting().then(|| client.revision());
        self.is_behind = waiting != self.waiting;
        if self.is_behind && now >= self.next_waiting {
            let edit = client.pending_edit(Layer::Waiting);
            let inserted = edit.texts.iter().flat_map(|(_, change)| change.insertions());
            let size = inserted.fold(0, |sum: u32, (_, len)| sum.saturating_add(len));
            self.next_waiting = now + WAITING_GAP + GAP_FOR_EACH_CHARACTER * size;
            self.unwritten.push(Entry::Waiting(edit, client.waiting_edits()));
            (self.waiting, self.urgent, self.is_behind) = (waiting, true, false);
        }
    }

    fn note_heard(&mut self, up_to: Version) {
        let taken = self.heard.partition_point(|applied| applied.version <= up_to);
        self.unwritten_versions += taken;
        match self.unwritten.last_mut() {
            _ if taken == 0 => {}
            Some(Entry::Heard(versions)) => versions.extend(self.heard.drain(..taken)),
            _ => self.unwritten.push(Entry::Heard(self.heard.drain(..taken).collect())),
        }
    }

    /// Begins the journal again. `snapshot` is the host's workspace at the client's version.
    pub fn restart(
        &mut self,
        key: Token,
        epoch: Epoch,
        snapshot: Box<Snapshot>,
        client: &mut Client,
        now: Duration,
    ) {
        self.begin(key, epoch, snapshot, client);
        self.next_waiting = now;
        self.note(client, now);
    }

    /// Begins the journal again if it has grown long, and the client's copy is the host's.
    pub fn shorten(&mut self, key: Token, epoch: Epoch, client: &Client) {
        if client.pending() == 0 && self.journal.as_ref().is_some_and(Journal::is_long) {
            self.begin(key, epoch, Box::new(client.workspace().snapshot(client.version())), client);
        }
    }

    fn begin(&mut self, key: Token, epoch: Epoch, snapshot: Box<Snapshot>, client: &Client) {
        (self.sent, self.waiting) = (client.in_flight().map(|commit| commit.base), None);
        let (waiting, undo, redo) = (Edit::default(), Vec::new(), Vec::new());
        let client =
            Box::new(SavedClient { waiting, waiting_edits: 0, undo, redo, ..client.save() });
        (self.unwritten, self.urgent) = (vec![Entry::Start { key, epoch, snapshot, client }], true);
    }

    /// Has the next write leave nothing out.
    pub fn close(&mut self, client: &mut Client) {
        self.next_waiting = Duration::ZERO;
        self.note(client, Duration::ZERO);
        self.urgent = true;
    }

    pub fn due(&self) -> Option<Duration> {
        match self.journal {
            Some(_) => self.is_behind.then_some(self.next_waiting),
            None => self.failure.as_ref().map(|_| Duration::ZERO),
        }
    }

    /// A journal that fails is given up, and the client goes on: the host is then the safest place
    /// for its edits, and it recognises a client that comes back from a stale journal.
    pub fn write(&mut self) {
        let Some(journal) = &mut self.journal else { return self.unwritten.clear() };
        if std::mem::take(&mut self.urgent) || self.unwritten_versions >= MOST_UNWRITTEN {
            self.unwritten_versions = 0;
            if let Err(cause) = journal.append(&std::mem::take(&mut self.unwritten)) {
                (self.journal, self.failure) = (None, Some(cause.to_string()));
            }
        }
    }

    /// Writes a text to a file on this machine, and returns its path.
    pub fn set_aside(&self, rescued: &Rescued) -> Result<String, String> {
        let journal = self.journal.as_ref().ok_or("this client keeps nothing on disk")?;
        let path = journal.set_aside(rescued).map_err(|cause| cause.to_string())?;
        Ok(path.display().to_string())
    }
}
