//! The host's side of the protocol.
//!
//! Its driver passes in connections, chunks and the time. In each round it then stores
//! [`Host::take_write`], calls [`Host::mark_written`], starts [`Host::next_snapshot_job`], and sends
//! [`Host::transmit`]. So no guest is told of anything that is not on disk.

mod admit;
mod close_reason;
mod receive;
mod send;
mod snapshot;

pub use close_reason::CloseReason;
pub use snapshot::SnapshotJob;

use super::frame::{Assembler, Frame};
use super::limits::RateLimiter;
use super::{Credentials, EpochRecord, HostRecords, StoreWrite};
use crate::sync::{Access, Digest, Epoch, Feed, Server, Timestamp, Token, Welcome};
use crate::ttf::{ClientId, Version};
use parking_lot::Mutex;
use snapshot::{AwaitedSnapshot, LatestSnapshot};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

/// Names a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PeerId(pub u64);

/// Frames for one connection.
pub struct Transmit {
    pub peer: PeerId,
    pub frames: Vec<Frame>,
    /// These are the connection's last frames: send them even if its queue is full, then close it.
    pub closes: bool,
}

struct Peer {
    assembler: Assembler,
    last_received: Duration,
    last_sent: Duration,
    messages: RateLimiter,
    bytes: RateLimiter,
    is_in_process: bool,
    phase: Phase,
}

enum Phase {
    /// The peer has not sent its `Hello` yet. It names its protocol version first.
    Opened {
        since: Duration,
        protocol: Option<u32>,
    },
    Admitted(Admitted),
}

struct Admitted {
    id: ClientId,
    access: Access,
    protocol: u32,
    /// The welcome, until it has been sent.
    welcome: Option<Welcome>,
    /// The snapshot that follows the welcome, until it has been sent.
    snapshot: Option<AwaitedSnapshot>,
    feed: Feed,
    /// The number of a `Sync` that is still to be answered.
    sync: Option<u32>,
}

/// A guest, as the person who hosts sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConnectedGuest {
    pub id: ClientId,
    pub name: String,
    pub access: Access,
    pub peer: PeerId,
}

pub struct Host {
    /// The app's own clients use the server too, so the host locks it only briefly.
    server: Arc<Mutex<Server>>,
    records: HostRecords,
    epoch: Epoch,
    by_key: HashMap<Digest, ClientId>,
    peers: BTreeMap<PeerId, Peer>,
    connected: BTreeMap<ClientId, PeerId>,
    closing: Vec<(PeerId, CloseReason)>,
    /// The latest version that is on disk.
    durable: Version,
    /// What the next write must hold, besides the log and the names.
    new_epoch: Option<EpochRecord>,
    changed_guests: BTreeSet<ClientId>,
    changed_credentials: bool,
    names_written: u64,
    /// The number of the last line of the chat that is on disk.
    chat_written: u64,
    /// Whether a guest has changed the server since the last write.
    changed: bool,
    encoded: send::FrameCache,
    snapshot: LatestSnapshot,
}

impl Host {
    /// The store holds `records`, and the history of `server` up to `stored`.
    pub fn new(server: Arc<Mutex<Server>>, mut records: HostRecords, stored: Version) -> Self {
        let epoch = EpochRecord { epoch: Epoch::random(), began: stored, compacted: false };
        records.epochs.push(epoch);
        let locked = server.lock();
        // A session that was saved before a guest came may have given its number to a window since.
        records
            .guests
            .retain(|id, _| locked.members().get(id).is_some_and(|member| !member.present));
        let chat_written = locked.chat.last();
        drop(locked);
        Self {
            by_key: records.guests.values().map(|record| (record.key, record.id)).collect(),
            server,
            records,
            epoch: epoch.epoch,
            peers: BTreeMap::new(),
            connected: BTreeMap::new(),
            closing: Vec::new(),
            durable: stored,
            new_epoch: Some(epoch),
            changed_guests: BTreeSet::new(),
            changed_credentials: true,
            names_written: 0,
            chat_written,
            changed: true,
            encoded: send::FrameCache::default(),
            snapshot: LatestSnapshot::default(),
        }
    }

    pub fn open(&mut self, peer: PeerId, now: Duration) {
        let phase = Phase::Opened { since: now, protocol: None };
        let (assembler, messages, bytes, is_in_process) = Default::default();
        self.peers.insert(
            peer,
            Peer {
                assembler,
                last_received: now,
                last_sent: now,
                messages,
                bytes,
                is_in_process,
                phase,
            },
        );
    }

    /// Notes that the open connection `peer` does not leave the process.
    pub fn mark_in_process(&mut self, peer: PeerId) {
        self.peers.entry(peer).and_modify(|peer| peer.is_in_process = true);
    }

    /// Tells the host that a connection has closed.
    pub fn close(&mut self, peer: PeerId) {
        if let Some(Peer { phase: Phase::Admitted(guest), .. }) = self.peers.remove(&peer) {
            tracing::info!(client = %guest.id, "left");
            self.connected.remove(&guest.id);
            self.changed_guests.insert(guest.id);
            self.server.lock().set_present(guest.id, false);
            self.changed = true;
        }
    }

    /// Takes no more from `peer`, and tells it why in the next round.
    pub fn disconnect(&mut self, peer: PeerId, reason: CloseReason) {
        if self.peers.contains_key(&peer) {
            tracing::warn!(connection = peer.0, "cut off: {reason}");
            self.close(peer);
            self.closing.push((peer, reason));
        }
    }

    /// Closes every connection, as a host does when it stops.
    pub fn disconnect_all(&mut self, reason: &CloseReason) {
        while let Some(&peer) = self.peers.keys().next() {
            self.close(peer);
            self.closing.push((peer, reason.clone()));
        }
    }

    /// All that has changed since the last write. If it cannot be stored, the host must stop.
    pub fn take_write(&mut self, time: Timestamp) -> StoreWrite {
        let mut server = self.server.lock();
        let head = server.version();
        server.times.tell(time, head);
        let said = std::mem::replace(&mut self.chat_written, server.chat.last());
        let guests = std::mem::take(&mut self.changed_guests);
        let credentials = std::mem::take(&mut self.changed_credentials);
        StoreWrite {
            log: (head > self.durable).then(|| (server.lines(self.durable), head)),
            names: server.names_since(&mut self.names_written),
            guests: guests.iter().filter_map(|id| self.records.guests.get(id).cloned()).collect(),
            credentials: credentials.then(|| self.records.credentials.clone()),
            epoch: self.new_epoch.take(),
            times: server.times.marks_after(self.durable).into(),
            chat: server.chat.after(said).cloned().collect(),
        }
    }

    /// Notes that `write` is on disk. If the server's other clients have anything new to fetch, this
    /// returns the latest version that they may have.
    pub fn mark_written(&mut self, write: &StoreWrite) -> Option<Version> {
        self.durable = write.log.as_ref().map_or(self.durable, |(_, last)| *last);
        (std::mem::take(&mut self.changed) || write.log.is_some()).then_some(self.durable)
    }

    pub fn credentials(&self) -> &Credentials {
        &self.records.credentials
    }

    /// Notes the port to try first next time.
    pub fn set_port(&mut self, port: u16) {
        (self.records.credentials.port, self.changed_credentials) = (port, true);
    }

    /// Makes new secrets. The old ones go on working only for those who are connected now.
    pub fn renew(&mut self) {
        let HostRecords { credentials, guests, .. } = &mut self.records;
        (credentials.edit, credentials.view) = (Token::random(), Token::random());
        self.changed_credentials = true;
        for record in guests.values_mut().filter(|record| !self.connected.contains_key(&record.id))
        {
            self.changed_guests.extend(record.secret.take().map(|_| record.id));
        }
    }

    /// Disconnects a client, and refuses it until it brings another invite.
    pub fn remove(&mut self, id: ClientId) {
        if let Some(record) = self.records.guests.get_mut(&id) {
            (record.removed, record.need) = (true, None);
            self.changed_guests.insert(id);
        }
        if let Some(&peer) = self.connected.get(&id) {
            self.disconnect(peer, CloseReason::Removed);
        }
    }

    /// Who is connected, by number.
    pub fn guests(&self) -> Vec<ConnectedGuest> {
        let server = self.server.lock();
        let guest = |(&id, &peer)| {
            let access = self.records.guests.get(&id)?.access;
            Some(ConnectedGuest { id, name: server.name_of(id), access, peer })
        };
        self.connected.iter().filter_map(guest).collect()
    }

    /// Rises when [`Self::guests`] may have changed.
    pub fn revision(&self) -> u64 {
        self.names_written
    }
}
