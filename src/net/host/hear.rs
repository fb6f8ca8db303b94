//! What the host does with what it is sent. It trusts none of it.

use super::{Farewell, Host, PeerId, Stage};
use crate::net::frame::messages;
use crate::net::limits::{BYTES, MAX_FRAME, MESSAGES, PROTOCOL, SILENCE, SMALL_FRAME};
use crate::sync::{Access, Commit, ToServer};
use crate::ttf::{ClientId, Version};
use std::time::Duration;

/// Placing a caret reads the log since its version, so one that is older than this is ignored.
const STALEST_CARET: u64 = 4096;

impl Host {
    pub fn hear(&mut self, peer: PeerId, chunk: &[u8], now: Duration) {
        if let Err(farewell) = self.take_chunk(peer, chunk, now) {
            self.cut(peer, farewell);
        }
    }

    fn take_chunk(&mut self, id: PeerId, chunk: &[u8], now: Duration) -> Result<(), Farewell> {
        let Some(peer) = self.peers.get_mut(&id) else { return Ok(()) };
        peer.heard = now;
        if !peer.messages.spend(MESSAGES, 1, now) || !peer.bytes.spend(BYTES, chunk.len(), now) {
            return Err(Farewell::TooFast);
        }
        let limit = match &peer.stage {
            Stage::Seated(visit) if visit.access == Access::Edit => MAX_FRAME,
            _ => SMALL_FRAME,
        };
        let frame = peer.assembler.push(chunk, limit).map_err(|_| Farewell::TooLarge(limit))?;
        for message in messages(&frame.unwrap_or_default()) {
            self.take_message(id, message.map_err(|_| Farewell::Malformed)?, now)?;
        }
        Ok(())
    }

    fn take_message(
        &mut self,
        id: PeerId,
        message: ToServer,
        now: Duration,
    ) -> Result<(), Farewell> {
        let Some(peer) = self.peers.get_mut(&id) else { return Ok(()) };
        if !peer.messages.spend(MESSAGES, 1, now) {
            return Err(Farewell::TooFast);
        }
        self.stirred = true;
        let visit = match (&mut peer.stage, &message) {
            (Stage::Stranger { versioned, .. }, ToServer::Protocol(PROTOCOL)) => {
                *versioned = true;
                return Ok(());
            }
            (Stage::Stranger { .. }, &ToServer::Protocol(other)) => {
                return Err(Farewell::Protocol(other));
            }
            (Stage::Stranger { versioned: true, .. }, ToServer::Hello(hello)) => {
                return self.admit(id, hello);
            }
            (Stage::Seated(visit), _) if visit.welcome.is_none() => visit,
            _ => return Err(Farewell::Malformed),
        };
        // A message never names its sender: the connection does.
        let (client, may_edit, told) =
            (visit.id, visit.access == Access::Edit, visit.feed.version());
        match message {
            ToServer::Protocol(_) | ToServer::Hello(_) => return Err(Farewell::Malformed),
            ToServer::Commit(_) if !may_edit => return Err(Farewell::ReadOnly),
            ToServer::Commit(commit) if commit.base > told => return Err(Farewell::Malformed),
            ToServer::Commit(commit) => return self.commit(client, commit),
            ToServer::Sync(number) => visit.sync = Some(number),
            ToServer::Bye => {
                self.ledger.seats.entry(client).and_modify(|seat| seat.need = None);
                self.unsaved_seats.insert(client);
            }
            ToServer::Caret(seen, _)
                if !may_edit || self.durable.0.saturating_sub(seen.0) > STALEST_CARET => {}
            ToServer::Status(..) | ToServer::Caret(..) | ToServer::Rename(_) => {
                if let ToServer::Status(version, _) = message {
                    self.raise_need(client, version.min(told));
                }
                self.hub.server().handle(client, message).map_err(Farewell::Refused)?;
            }
        }
        Ok(())
    }

    fn commit(&mut self, author: ClientId, commit: Commit) -> Result<(), Farewell> {
        let (base, digest) = (commit.base, commit.digest());
        // Compaction may have dropped the base of a resend, and the server could then not tell it.
        if self.ledger.seats.get(&author).is_some_and(|seat| seat.last_commit == Some(digest)) {
            return Ok(());
        }
        let mut server = self.hub.server();
        let before = server.version();
        let is_new = server.treat_exp(author, commit).map_err(Farewell::Refused)? > before;
        drop(server);
        if let Some(seat) = self.ledger.seats.get_mut(&author).filter(|_| is_new) {
            (seat.last_commit, seat.need) = (Some(digest), seat.need.max(Some(base)));
            self.unsaved_seats.insert(author);
        }
        Ok(())
    }

    /// An older need is always safe, so this one waits for the seat's next write.
    fn raise_need(&mut self, client: ClientId, version: Version) {
        if let Some(need) = self.ledger.seats.get_mut(&client).and_then(|seat| seat.need.as_mut()) {
            *need = version.max(*need);
        }
    }

    pub(super) fn cut_the_silent(&mut self, now: Duration) {
        let silent = self.peers.iter().filter(|(_, peer)| match peer.stage {
            Stage::Stranger { since, .. } => now > since + SILENCE,
            Stage::Seated(_) => now > peer.heard + SILENCE,
        });
        for peer in silent.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.cut(peer, Farewell::Silent);
        }
    }
}
