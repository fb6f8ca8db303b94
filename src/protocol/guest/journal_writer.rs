//! What a guest writes to its journal, and when. A key press costs one short entry.

use crate::files::{Edit, Snapshot};
use crate::protocol::{JournalEntry, LinkError};
use crate::sync::{Applied, Client, Epoch, SavedClient, Token, UnmergedText};
use crate::text::Layer;
use crate::ttf::Version;
use std::collections::VecDeque;
use std::time::Duration;

/// Waiting edits are written whole, so no more often than this, and a little less if they are large.
const WAITING_GAP: Duration = Duration::from_millis(100);
const GAP_FOR_EACH_CHARACTER: Duration = Duration::from_nanos(200);
/// Others' edits can be fetched again, so they are written only with the client's own, or once there
/// are this many.
const MOST_UNWRITTEN: usize = 1000;

pub struct GuestWrites {
    /// Texts to write to files of their own first, since `entries` may drop their last copy.
    pub set_aside: Vec<(UnmergedText, LinkError)>,
    /// The entries to append, in one transaction.
    pub entries: Vec<JournalEntry>,
}

#[derive(Default)]
pub struct JournalWriter {
    is_on: bool,
    pub is_long: bool,
    /// Versions that have arrived, and that the client had not taken at the last poll.
    received: VecDeque<Applied>,
    unwritten: Vec<JournalEntry>,
    unwritten_versions: usize,
    /// The unwritten entries hold the client's own edits.
    urgent: bool,
    set_aside: Vec<(UnmergedText, LinkError)>,
    /// The base of the latest commit that was recorded.
    sent: Option<Version>,
    /// The client's revision when its waiting edits were recorded, if it had any.
    waiting: Option<u64>,
    next_waiting: Duration,
    /// The waiting edits have changed, and are recorded at `next_waiting`.
    is_behind: bool,
}

impl JournalWriter {
    pub fn new(is_on: bool, client: &Client) -> Self {
        let sent = client.in_flight().map(|commit| commit.base);
        Self {
            is_on,
            sent,
            waiting: client.has_waiting().then(|| client.revision()),
            ..Self::default()
        }
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn turn_off(&mut self) {
        *self = Self::default();
    }

    pub fn receive(&mut self, applied: &Applied) {
        self.received.extend(self.is_on.then(|| applied.clone()));
    }

    pub fn drop_received(&mut self) {
        self.received.clear();
    }

    pub fn record_epoch(&mut self, epoch: Epoch) {
        self.unwritten.extend(self.is_on.then_some(JournalEntry::Epoch(epoch)));
    }

    pub fn set_aside(&mut self, text: UnmergedText, why: LinkError) {
        self.set_aside.push((text, why));
    }

    /// Records what has happened to `client`, in the order in which it happened.
    pub fn record(&mut self, client: &Client, now: Duration) {
        if !self.is_on {
            return;
        }
        if let Some(commit) = client.in_flight().filter(|commit| self.sent != Some(commit.base)) {
            self.record_received(commit.base);
            let edits = client.pending() - client.waiting_edits();
            self.unwritten.push(JournalEntry::Sent(commit.clone(), edits));
            (self.sent, self.waiting, self.urgent) = (Some(commit.base), None, true);
        }
        self.record_received(client.version());
        let waiting = client.has_waiting().then(|| client.revision());
        self.is_behind = waiting != self.waiting;
        if self.is_behind && now >= self.next_waiting {
            let edit = client.pending_edit(Layer::Waiting);
            let inserted = edit.texts.iter().flat_map(|(_, change)| change.insertions());
            let size = inserted.fold(0, |sum: u32, (_, len)| sum.saturating_add(len));
            self.next_waiting = now + WAITING_GAP + GAP_FOR_EACH_CHARACTER * size;
            self.unwritten.push(JournalEntry::Waiting(edit, client.waiting_edits()));
            (self.waiting, self.urgent, self.is_behind) = (waiting, true, false);
        }
    }

    fn record_received(&mut self, up_to: Version) {
        let taken = self.received.partition_point(|applied| applied.version <= up_to);
        self.unwritten_versions += taken;
        match self.unwritten.last_mut() {
            _ if taken == 0 => {}
            Some(JournalEntry::Received(versions)) => versions.extend(self.received.drain(..taken)),
            _ => {
                self.unwritten.push(JournalEntry::Received(self.received.drain(..taken).collect()))
            }
        }
    }

    /// Makes the next write include everything that is unwritten.
    pub fn record_all(&mut self, client: &Client) {
        self.next_waiting = Duration::ZERO;
        self.record(client, Duration::ZERO);
        self.urgent = true;
    }

    /// Begins the journal again. `snapshot` is the host's workspace at the client's version.
    pub fn restart(
        &mut self,
        key: Token,
        epoch: Epoch,
        snapshot: Box<Snapshot>,
        client: &Client,
        now: Duration,
    ) {
        if !self.is_on {
            return;
        }
        (self.sent, self.waiting) = (client.in_flight().map(|commit| commit.base), None);
        let waiting = Edit::default();
        let saved = Box::new(SavedClient { waiting, waiting_edits: 0, ..client.save_with(0) });
        self.unwritten = vec![JournalEntry::Start { key, epoch, snapshot, client: saved }];
        (self.urgent, self.is_long, self.next_waiting) = (true, false, now);
        self.record(client, now);
    }

    /// Begins the journal again if it has grown long, and the client's copy is the host's.
    pub fn shorten(&mut self, key: Token, epoch: Epoch, client: &Client) {
        if self.is_long && client.pending() == 0 {
            let snapshot = Box::new(client.workspace().snapshot(client.version()));
            self.restart(key, epoch, snapshot, client, self.next_waiting);
        }
    }

    pub fn due(&self) -> Option<Duration> {
        self.is_behind.then_some(self.next_waiting)
    }

    pub fn has_writes(&self) -> bool {
        self.urgent || self.unwritten_versions >= MOST_UNWRITTEN || !self.set_aside.is_empty()
    }

    pub fn take_writes(&mut self) -> GuestWrites {
        let mut entries = Vec::new();
        if self.has_writes() {
            self.urgent = false;
            (entries, self.unwritten_versions) = (std::mem::take(&mut self.unwritten), 0);
        }
        GuestWrites { set_aside: std::mem::take(&mut self.set_aside), entries }
    }
}
