//! A client that types at a steady pace. It drives its link by hand, to time each delivery.

use crate::files::Workspace;
use crate::protocol::{ClientState, Invite, LinkState};
use crate::runtime::{Link, RemoteLink};
use crate::store::Journal;
use crate::sync::{Client, SyncMode, ToClient, ToServer};
use crate::ttf::{ClientId, Version, ViewPos};
use std::collections::HashMap;
use std::path::Path;
use std::time::{Duration, Instant};

pub struct Author {
    began: Instant,
    pub link: RemoteLink,
    pub state: ClientState,
    /// One that keeps no copy decodes every edit and applies none, which spares the benchmark's own
    /// processor. It types into this starting text, which is all the same to the server.
    pub start: Option<Workspace>,
    pub version: Version,
    pub caret: ViewPos,
    /// When the keys are due that it has not pressed yet, the latest first.
    pub keys: Vec<Instant>,
    /// When the keys were due that are not in a commit yet, and those of each commit.
    waiting: Vec<Instant>,
    pub commits: Vec<Vec<Instant>>,
    in_flight: bool,
    /// The author of each version of another's, and when it was in this copy.
    shown: Vec<(ClientId, Instant)>,
}

impl Author {
    /// It connects in its first turns. With a folder, it keeps a journal there.
    pub fn new(invite: &Invite, journals: Option<&Path>) -> Self {
        let journal = journals.map(|folder| (Journal::claim(folder, "author").unwrap(), None));
        let wakeups = crossbeam_channel::bounded(1);
        let (link, state) = RemoteLink::new(invite, journal, SyncMode::default(), wakeups).unwrap();
        let (start, version, caret, keys, waiting, commits, in_flight, shown) = Default::default();
        let began = Instant::now();
        Self { began, link, state, start, version, caret, keys, waiting, commits, in_flight, shown }
    }

    pub fn is_online(&self) -> bool {
        self.state.link == LinkState::Online
    }

    /// Whether the server has all that it is to type.
    pub fn has_finished(&self) -> bool {
        self.keys.is_empty() && !self.in_flight
    }

    pub fn plan_keys(&mut self, first: Instant, gap: Duration, length: Duration) {
        let count = length.div_duration_f64(gap) as u32;
        self.keys = (0..count).rev().map(|index| first + gap * index).collect();
    }

    /// Waits for something to do, and does it.
    pub fn wait_and_turn(&mut self) {
        let soon = Instant::now() + Duration::from_millis(100);
        _ = self.link.wakeups().recv_deadline(self.keys.last().map_or(soon, |&key| key.min(soon)));
        self.turn();
    }

    pub fn turn(&mut self) {
        let (client, elapsed) = (&mut self.state.client, self.began.elapsed());
        for message in self.link.receive(elapsed) {
            let ToClient::Applied(applied) = message else { continue };
            self.version = applied.version;
            self.in_flight &= applied.author != client.id();
            if self.start.is_none() {
                client.receive(&applied).unwrap();
                let is_others = applied.author != client.id();
                self.shown.extend(is_others.then(|| (applied.author, Instant::now())));
            }
        }
        // A key counts from when it was due, so a benchmark that falls behind cannot hide it.
        while let Some(due) = self.keys.pop_if(|due| *due <= Instant::now()) {
            self.waiting.push(due);
            if self.start.is_none() {
                client.type_text(self.caret, "k").unwrap();
                self.caret = self.caret + 1;
            }
        }
        if !self.in_flight && !self.waiting.is_empty() {
            if let Some(start) = &self.start {
                *client = Client::new(client.id(), self.version, start.clone());
                client.type_text(self.caret, &"k".repeat(self.waiting.len())).unwrap();
            }
            self.link.send(ToServer::Commit(client.commit().unwrap()), elapsed);
            self.commits.push(std::mem::take(&mut self.waiting));
            self.in_flight = true;
        }
        self.link.send(ToServer::Status(self.version, self.in_flight.into()), elapsed);
        self.link.poll(&mut self.state, elapsed);
        self.link.flush(elapsed);
    }
}

/// For each key and each other author that keeps a copy: when the key was due, and how long it took to be
/// in that copy.
pub fn deliveries(authors: &[Author]) -> Vec<(Instant, Duration)> {
    let commits: HashMap<_, _> =
        authors.iter().map(|it| (it.state.client.id(), &it.commits)).collect();
    let mut deliveries = Vec::new();
    for reader in authors {
        let mut unread: HashMap<_, _> = commits.iter().map(|(id, all)| (*id, all.iter())).collect();
        for (author, shown) in &reader.shown {
            let keys = unread.get_mut(author).unwrap().next().unwrap();
            deliveries.extend(keys.iter().map(|&due| (due, *shown - due)));
        }
    }
    deliveries
}

/// The median and the 95th and 99th percentiles, in milliseconds.
pub fn percentiles(delays: impl Iterator<Item = Duration>) -> [f64; 3] {
    let mut delays: Vec<_> = delays.collect();
    delays.sort_unstable();
    [50, 95, 99].map(|part| delays[delays.len() * part / 100].as_secs_f64() * 1e3)
}
