//! What the host sends. It is read from the log when a connection has room, so nothing piles up
//! behind a client that reads slowly.

use super::{Admitted, Host, PeerId, Phase, Transmit};
use crate::protocol::frame::{Frame, frame_of, put};
use crate::protocol::limits::{FIRST_PROTOCOL, HEARTBEAT};
use crate::sync::{Applied, Server, ToClient};
use crate::ttf::{ClientId, Version};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

/// About how much one connection is given in one round. A longer message is a frame of its own.
const BATCH_BYTES: usize = 64 << 10;

/// Consecutive versions, encoded once for all who read them in one round.
#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// The author of each version in `bytes`, and where it ends.
    versions: Vec<(ClientId, usize)>,
    /// The author of the version after those, if that is too long for a batch.
    long_by: Option<ClientId>,
}

/// The version before the first that is encoded, and the protocol version.
type Key = (Version, u32);

#[derive(Default)]
pub struct FrameCache {
    batches: HashMap<Key, Batch>,
    /// A long version is kept while any connection is sending it, so that slow readers share it.
    long: HashMap<Key, Frame>,
}

fn versions(server: &Server, (since, protocol): Key) -> impl Iterator<Item = Applied> {
    server.updates(ClientId::NOBODY, since).map(move |mut applied| {
        if protocol == FIRST_PROTOCOL {
            applied.edit.drop_attributes();
        }
        applied
    })
}

impl FrameCache {
    /// It holds no version after `durable`.
    fn batch(&mut self, server: &Server, key: Key, durable: Version) -> &Batch {
        self.batches.entry(key).or_insert_with(|| {
            let mut batch = Batch::default();
            for applied in versions(server, key).take_while(|applied| applied.version <= durable) {
                let author = applied.author;
                if batch.bytes.len() >= BATCH_BYTES {
                    break;
                } else if applied.edit.heap_size() > BATCH_BYTES {
                    batch.long_by = Some(author);
                    break;
                }
                put(&mut batch.bytes, &ToClient::Applied(applied));
                batch.versions.push((author, batch.bytes.len()));
            }
            batch
        })
    }

    fn long(&mut self, server: &Server, key: Key) -> Frame {
        let encode = || versions(server, key).next().map(|it| frame_of(&ToClient::Applied(it)));
        self.long.entry(key).or_insert_with(|| encode().unwrap_or_default()).clone()
    }

    fn end_round(&mut self) {
        self.batches.clear();
        self.long.retain(|_, frame| Arc::strong_count(frame) > 1);
    }
}

impl Batch {
    /// Appends it to `out` as `reader`, who is at version `since`, gets it: with only an acknowledgement
    /// for each version of its own. Returns how many versions that is.
    fn copy_for(&self, reader: ClientId, since: Version, out: &mut Vec<u8>) -> usize {
        let acknowledge = |out: &mut Vec<u8>, index: usize| {
            let (version, edit) = (since + index as u64 + 1, Default::default());
            put(out, &ToClient::Applied(Applied { version, author: reader, edit }));
        };
        let (mut copied, mut start) = (0, 0);
        for (index, &(author, end)) in self.versions.iter().enumerate() {
            if author == reader {
                out.extend_from_slice(&self.bytes[copied..start]);
                acknowledge(out, index);
                copied = end;
            }
            start = end;
        }
        out.extend_from_slice(&self.bytes[copied..]);
        let ends_with_own = self.long_by == Some(reader);
        if ends_with_own {
            acknowledge(out, self.versions.len());
        }
        self.versions.len() + usize::from(ends_with_own)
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
        self.encoded.end_round();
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
        frames.extend(self.welcome.take().map(|it| frame_of(&ToClient::Welcome(Box::new(it)))));
        if let Some(awaited) = &self.snapshot {
            let Some(frame) = awaited.frame.get() else { return frames };
            frames.push(frame.clone());
            self.snapshot = None;
        }
        let (server, since) = (&*server.lock(), self.feed.version());
        if since < durable {
            let versions = encoded.batch(server, (since, self.protocol), durable);
            self.feed.skip(versions.copy_for(self.id, since, &mut batch));
            if versions.long_by.is_some_and(|author| author != self.id) {
                let long = encoded.long(server, (self.feed.version(), self.protocol));
                self.feed.skip(1);
                frames.extend([batch.into(), long]);
                return frames;
            }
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
