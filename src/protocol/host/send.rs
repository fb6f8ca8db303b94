//! What the host sends. It is read from the log when a connection has room, so nothing piles up
//! behind a client that reads slowly.

use super::{Admitted, Host, PeerId, Phase, Transmit};
use crate::protocol::frame::{Frame, frame_of, put};
use crate::protocol::limits::{FIRST_PROTOCOL, HEARTBEAT};
use crate::sync::{Server, Start, ToClient};
use crate::ttf::{ClientId, Version};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

/// About how much one connection is given in one round. A longer message is a frame of its own.
const BATCH_BYTES: usize = 64 << 10;

/// Messages that are encoded once for all their readers of one protocol version, and kept while any is being sent.
#[derive(Default)]
pub struct FrameCache {
    versions: HashMap<(Version, u32), (ClientId, Frame)>,
    snapshots: HashMap<(Version, u32), Frame>,
}

impl FrameCache {
    /// The next version that `guest` lacks, as it gets it.
    fn next(&mut self, server: &Server, guest: &Admitted) -> Option<Frame> {
        let (reader, since) = (guest.id, guest.feed.version());
        let key = (since + 1, guest.protocol);
        match self.versions.get(&key) {
            Some((author, frame)) if *author != reader => return Some(frame.clone()),
            _ => {}
        }
        let mut applied = server.updates(reader, since).next()?;
        if guest.protocol == FIRST_PROTOCOL {
            applied.edit.drop_attributes();
        }
        let (author, frame) = (applied.author, frame_of(&ToClient::Applied(applied)));
        if author != reader {
            self.versions.insert(key, (author, frame.clone()));
        }
        Some(frame)
    }

    fn snapshot(&mut self, server: &Mutex<Server>, guest: &Admitted) -> Frame {
        let version = guest.feed.version();
        let encode = || {
            // The lock is free again before the encoding starts.
            let mut snapshot = Box::new(server.lock().snapshot_at(version));
            if guest.protocol == FIRST_PROTOCOL {
                snapshot.drop_attributes();
            }
            frame_of(&ToClient::Snapshot(snapshot))
        };
        self.snapshots.entry((version, guest.protocol)).or_insert_with(encode).clone()
    }

    fn drop_unused(&mut self) {
        self.versions.retain(|_, (_, frame)| Arc::strong_count(frame) > 1);
        self.snapshots.retain(|_, frame| Arc::strong_count(frame) > 1);
    }
}

impl Host {
    /// What to send now. `has_room` says whether a connection has sent enough to be given more.
    pub fn transmit(&mut self, now: Duration, has_room: impl Fn(PeerId) -> bool) -> Vec<Transmit> {
        let last = |(peer, reason): (_, super::CloseReason)| Transmit {
            peer,
            frames: vec![reason.frame()],
            closes: true,
        };
        let mut transmits: Vec<_> = self.closing.drain(..).map(last).collect();
        for (&id, peer) in self.peers.iter_mut().filter(|(id, _)| has_room(**id)) {
            let Phase::Admitted(guest) = &mut peer.phase else { continue };
            let mut frames = guest.frames(&self.server, self.durable, &mut self.encoded);
            if frames.is_empty() && now >= peer.last_sent + HEARTBEAT {
                frames.push(Frame::default());
            }
            if !frames.is_empty() {
                peer.last_sent = now;
                transmits.push(Transmit { peer: id, frames, closes: false });
            }
        }
        self.encoded.drop_unused();
        transmits
    }

    /// Whether any guest still lacks a version that is on disk.
    pub fn has_backlog(&self) -> bool {
        self.peers.values().any(|peer| matches!(&peer.phase, Phase::Admitted(guest) if guest.feed.version() < self.durable))
    }
}

impl Admitted {
    fn frames(
        &mut self,
        server: &Mutex<Server>,
        durable: Version,
        encoded: &mut FrameCache,
    ) -> Vec<Frame> {
        let (mut frames, mut batch) = (Vec::new(), Vec::new());
        if let Some(welcome) = self.welcome.take() {
            let copy = (welcome.start != Start::Log).then(|| encoded.snapshot(server, self));
            frames.push(frame_of(&ToClient::Welcome(Box::new(welcome))));
            frames.extend(copy);
        }
        let server = &*server.lock();
        while self.feed.version() < durable
            && batch.len() < BATCH_BYTES
            && let Some(message) = encoded.next(server, self)
        {
            self.feed.skip();
            if message.len() > BATCH_BYTES {
                frames.extend([batch.into(), message]);
                return frames;
            }
            batch.extend_from_slice(&message);
        }
        if self.feed.version() == durable {
            let mut presence = self.feed.take(server, 0);
            presence.retain(|it| self.protocol > FIRST_PROTOCOL || it.is_in_first_protocol());
            for message in presence.into_iter().chain(self.sync.take().map(ToClient::Synced)) {
                put(&mut batch, &message);
            }
        }
        frames.extend((!batch.is_empty()).then(|| batch.into()));
        frames
    }
}
