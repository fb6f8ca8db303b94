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
    /// The version after those, if it is too long for a batch.
    long: Option<(ClientId, Frame)>,
}

/// Its keys are the version before the first that is encoded, and the protocol version.
#[derive(Default)]
pub struct FrameCache {
    batches: HashMap<(Version, u32), Batch>,
    /// A long version is kept while any connection is sending it, so that slow readers share it.
    long: HashMap<(Version, u32), (ClientId, Frame)>,
}

impl FrameCache {
    /// The versions after `since`, up to `durable` at most.
    fn batch(
        &mut self,
        server: &Server,
        (since, protocol): (Version, u32),
        durable: Version,
    ) -> &Batch {
        self.batches.entry((since, protocol)).or_insert_with(|| {
            let mut batch = Batch::default();
            let versions = server.updates(ClientId::NOBODY, since);
            for mut applied in versions.take_while(|applied| applied.version <= durable) {
                let (author, key, start) =
                    (applied.author, (applied.version - 1, protocol), batch.bytes.len());
                if !self.long.contains_key(&key) {
                    if protocol == FIRST_PROTOCOL {
                        applied.edit.drop_attributes();
                    }
                    put(&mut batch.bytes, &ToClient::Applied(applied));
                }
                if batch.bytes.len() - start > BATCH_BYTES {
                    self.long.insert(key, (author, batch.bytes.split_off(start).into()));
                }
                batch.long = self.long.get(&key).cloned();
                batch.versions.extend(batch.long.is_none().then_some((author, batch.bytes.len())));
                if batch.long.is_some() || batch.bytes.len() >= BATCH_BYTES {
                    break;
                }
            }
            batch
        })
    }

    fn end_round(&mut self) {
        self.batches.clear();
        self.long.retain(|_, (_, frame)| Arc::strong_count(frame) > 1);
    }
}

impl Batch {
    /// Appends it to `out` as `reader`, who is at version `since`, gets it: with only an acknowledgement
    /// for each version of its own. Returns how many versions that is, and the last if it is long.
    fn copy_for(
        &self,
        reader: ClientId,
        since: Version,
        out: &mut Vec<u8>,
    ) -> (usize, Option<Frame>) {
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
        let count = self.versions.len();
        match &self.long {
            None => (count, None),
            Some((author, frame)) if *author != reader => (count + 1, Some(frame.clone())),
            Some(_) => {
                acknowledge(out, count);
                (count + 1, None)
            }
        }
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
            let (count, long) = versions.copy_for(self.id, since, &mut batch);
            self.feed.skip(count);
            if let Some(long) = long {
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
