//! What the host sends. It is read from the log when a connection has room, so nothing piles up
//! behind a client that reads slowly.

use super::{Host, Stage, Visit, Wires};
use crate::net::frame::{Frame, frame_of, put};
use crate::net::limits::HEARTBEAT;
use crate::sync::{Server, Start, ToClient};
use crate::ttf::{ClientId, Version};
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

/// About how much one connection is given in one round. A longer message is a frame of its own.
const HELPING: usize = 64 << 10;

/// Messages that are encoded once for all their readers, and kept while any is being sent.
#[derive(Default)]
pub struct Encoded {
    versions: HashMap<Version, (ClientId, Frame)>,
    snapshots: HashMap<Version, Frame>,
}

impl Encoded {
    /// The version after `since`, as `reader` gets it.
    fn next(&mut self, server: &Server, reader: ClientId, since: Version) -> Option<Frame> {
        match self.versions.get(&(since + 1)) {
            Some((author, frame)) if *author != reader => return Some(frame.clone()),
            _ => {}
        }
        let applied = server.updates(reader, since).next()?;
        let (author, frame) = (applied.author, frame_of(&ToClient::Applied(applied)));
        if author != reader {
            self.versions.insert(since + 1, (author, frame.clone()));
        }
        Some(frame)
    }

    fn snapshot(&mut self, server: &Server, version: Version) -> Frame {
        let encode = || frame_of(&ToClient::Snapshot(Box::new(server.snapshot_at(version))));
        self.snapshots.entry(version).or_insert_with(encode).clone()
    }

    fn forget_the_sent(&mut self) {
        self.versions.retain(|_, (_, frame)| Arc::strong_count(frame) > 1);
        self.snapshots.retain(|_, frame| Arc::strong_count(frame) > 1);
    }
}

impl Host {
    /// Returns whether anyone is still owed something.
    pub(super) fn speak(&mut self, now: Duration, wires: &mut impl Wires) -> bool {
        let mut owed = false;
        for (&id, peer) in &mut self.peers {
            let Stage::Seated(visit) = &mut peer.stage else { continue };
            if !wires.has_room(id) {
                owed = true;
                continue;
            }
            let mut frames = visit.frames(&self.hub.server(), self.durable, &mut self.encoded);
            owed |= visit.feed.version() < self.durable;
            if frames.is_empty() && now >= peer.spoke + HEARTBEAT {
                frames.push(Frame::default());
            }
            if !frames.is_empty() {
                peer.spoke = now;
                wires.send(id, frames);
            }
        }
        self.encoded.forget_the_sent();
        owed
    }
}

impl Visit {
    fn frames(&mut self, server: &Server, durable: Version, encoded: &mut Encoded) -> Vec<Frame> {
        let (mut frames, mut batch) = (Vec::new(), Vec::new());
        if let Some(welcome) = self.welcome.take() {
            let copy = (welcome.start != Start::Log)
                .then(|| encoded.snapshot(server, self.feed.version()));
            frames.push(frame_of(&ToClient::Welcome(Box::new(welcome))));
            frames.extend(copy);
        }
        while self.feed.version() < durable
            && batch.len() < HELPING
            && let Some(message) = encoded.next(server, self.id, self.feed.version())
        {
            self.feed.skip();
            if message.len() > HELPING {
                frames.extend([batch.into(), message]);
                return frames;
            }
            batch.extend_from_slice(&message);
        }
        if self.feed.version() == durable {
            let news = self.feed.take(server, 0);
            for message in news.into_iter().chain(self.sync.take().map(ToClient::Synced)) {
                put(&mut batch, &message);
            }
        }
        frames.extend((!batch.is_empty()).then(|| batch.into()));
        frames
    }
}
