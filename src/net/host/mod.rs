//! The host's side of the protocol. It has no sockets and no clock: chunks and the time go in, and
//! frames come out. Frames come only from [`Host::round`], and only after its write to the store.

mod admit;
mod farewell;
mod hear;
mod speak;

pub use farewell::Farewell;

use super::Hub;
use super::frame::{Assembler, Frame};
use super::limits::Allowance;
use crate::store::{Credentials, Era, FileError, HostedStore, Ledger, Unsaved};
use crate::sync::{Access, Digest, Epoch, Feed, Token, Welcome};
use crate::ttf::{ClientId, Version};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

/// Names a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PeerId(pub u64);

/// The host's connections.
pub trait Wires {
    /// Whether it has sent enough of what it was given to take more.
    fn has_room(&self, peer: PeerId) -> bool;
    fn send(&mut self, peer: PeerId, frames: Vec<Frame>);
    /// Sends `last`, room or not, and closes.
    fn hang_up(&mut self, peer: PeerId, last: Frame);
}

struct Peer {
    assembler: Assembler,
    heard: Duration,
    spoke: Duration,
    messages: Allowance,
    bytes: Allowance,
    stage: Stage,
}

enum Stage {
    /// It has this long to introduce itself. The flag says that it has named its protocol.
    Stranger {
        since: Duration,
        versioned: bool,
    },
    Seated(Visit),
}

struct Visit {
    id: ClientId,
    access: Access,
    /// Until it is sent.
    welcome: Option<Welcome>,
    feed: Feed,
    sync: Option<u32>,
}

/// A client elsewhere, as the person who hosts sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attendee {
    pub id: ClientId,
    pub name: String,
    pub access: Access,
    pub peer: PeerId,
}

pub struct Host {
    hub: Arc<Hub>,
    store: HostedStore,
    ledger: Ledger,
    epoch: Epoch,
    by_key: HashMap<Digest, ClientId>,
    peers: BTreeMap<PeerId, Peer>,
    connected: BTreeMap<ClientId, PeerId>,
    farewells: Vec<(PeerId, Farewell)>,
    /// The latest version that is on disk.
    durable: Version,
    saved_names: u64,
    unsaved_seats: BTreeSet<ClientId>,
    unsaved_credentials: bool,
    /// Whether the server has changed since the hub last rang.
    stirred: bool,
    encoded: speak::Encoded,
}

impl Host {
    /// `store` holds `ledger`, and the history of the hub's server up to `stored`.
    pub fn start(
        hub: Arc<Hub>,
        store: HostedStore,
        mut ledger: Ledger,
        stored: Version,
    ) -> Result<Self, FileError> {
        let era = Era { epoch: Epoch::random(), began: stored, compacted: false };
        store.append(&Unsaved { era: Some(era), ..Unsaved::default() })?;
        ledger.eras.push(era);
        let server = hub.server();
        // A session that was saved before a guest came may have given its number to a window since.
        ledger.seats.retain(|id, _| server.members().get(id).is_some_and(|member| !member.present));
        drop(server);
        let mut host = Self {
            by_key: ledger.seats.values().map(|seat| (seat.key, seat.id)).collect(),
            hub,
            store,
            ledger,
            epoch: era.epoch,
            peers: BTreeMap::new(),
            connected: BTreeMap::new(),
            farewells: Vec::new(),
            durable: stored,
            saved_names: 0,
            unsaved_seats: BTreeSet::new(),
            unsaved_credentials: true,
            stirred: true,
            encoded: speak::Encoded::default(),
        };
        host.save()?;
        host.store.keep();
        Ok(host)
    }

    pub fn open(&mut self, peer: PeerId, now: Duration) {
        let stage = Stage::Stranger { since: now, versioned: false };
        let (assembler, messages, bytes) = Default::default();
        self.peers.insert(peer, Peer { assembler, heard: now, spoke: now, messages, bytes, stage });
    }

    /// The connection is gone.
    pub fn close(&mut self, peer: PeerId) {
        if let Some(Peer { stage: Stage::Seated(visit), .. }) = self.peers.remove(&peer) {
            tracing::info!(client = %visit.id, "left");
            self.connected.remove(&visit.id);
            self.unsaved_seats.insert(visit.id);
            self.hub.server().set_present(visit.id, false);
            self.stirred = true;
        }
    }

    /// Hears no more from `peer`, and tells it why in the next round.
    pub fn cut(&mut self, peer: PeerId, farewell: Farewell) {
        if self.peers.contains_key(&peer) {
            tracing::warn!(connection = peer.0, "cut off: {farewell}");
            self.close(peer);
            self.farewells.push((peer, farewell));
        }
    }

    /// Group commit: stores all that was heard since the last round, and then tells everyone.
    /// Returns whether a connection had no room for all that is due to it. After an error, stop.
    pub fn round(&mut self, now: Duration, wires: &mut impl Wires) -> Result<bool, FileError> {
        self.cut_the_silent(now);
        self.save()?;
        self.send_farewells(wires);
        Ok(self.speak(now, wires))
    }

    fn send_farewells(&mut self, wires: &mut impl Wires) {
        for (peer, farewell) in self.farewells.drain(..) {
            wires.hang_up(peer, farewell.frame());
        }
    }

    fn save(&mut self) -> Result<(), FileError> {
        let server = self.hub.server();
        let head = server.version();
        let seats = std::mem::take(&mut self.unsaved_seats);
        let credentials = std::mem::take(&mut self.unsaved_credentials);
        let unsaved = Unsaved {
            log: (head > self.durable).then(|| (server.lines(self.durable), head)),
            names: server.names_since(&mut self.saved_names),
            seats: seats.iter().filter_map(|id| self.ledger.seats.get(id).cloned()).collect(),
            credentials: credentials.then(|| self.ledger.credentials.clone()),
            era: None,
        };
        drop(server);
        self.store.append(&unsaved)?;
        self.durable = head;
        if std::mem::take(&mut self.stirred) || unsaved.log.is_some() {
            self.hub.release(Some(head));
        }
        Ok(())
    }

    /// Tells everyone why it stops. Unless the store has failed, it saves first.
    pub fn stop(&mut self, farewell: Farewell, wires: &mut impl Wires) -> Result<(), FileError> {
        while let Some(&peer) = self.peers.keys().next() {
            self.close(peer);
            self.farewells.push((peer, farewell.clone()));
        }
        let saved = if farewell == Farewell::StoreFailed { Ok(()) } else { self.save() };
        self.send_farewells(wires);
        self.hub.release(None);
        saved
    }

    pub fn credentials(&self) -> &Credentials {
        &self.ledger.credentials
    }

    /// Makes new secrets. The old ones go on working only for those who are connected now.
    pub fn renew(&mut self) {
        let Ledger { credentials, seats, .. } = &mut self.ledger;
        (credentials.edit, credentials.view) = (Token::random(), Token::random());
        self.unsaved_credentials = true;
        for seat in seats.values_mut().filter(|seat| !self.connected.contains_key(&seat.id)) {
            self.unsaved_seats.extend(seat.secret.take().map(|_| seat.id));
        }
    }

    /// Disconnects a client, and refuses it until it brings another invite.
    pub fn remove(&mut self, id: ClientId) {
        if let Some(seat) = self.ledger.seats.get_mut(&id) {
            (seat.removed, seat.need) = (true, None);
            self.unsaved_seats.insert(id);
        }
        if let Some(&peer) = self.connected.get(&id) {
            self.cut(peer, Farewell::Removed);
        }
    }

    /// Who is connected, by number.
    pub fn attendees(&self) -> Vec<Attendee> {
        let server = self.hub.server();
        let attendee = |(&id, &peer)| {
            let access = self.ledger.seats.get(&id)?.access;
            Some(Attendee { id, name: server.name_of(id), access, peer })
        };
        self.connected.iter().filter_map(attendee).collect()
    }

    /// Rises when [`Self::attendees`] may have changed.
    pub fn news(&self) -> u64 {
        self.saved_names
    }

    /// Ends it as a crash would, and gives back its store.
    #[cfg(any(test, fuzzing))]
    pub fn into_store(self) -> HostedStore {
        self.store
    }

    #[cfg(test)]
    pub fn store(&self) -> &HostedStore {
        &self.store
    }
}
