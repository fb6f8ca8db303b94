//! The messages that a host receives. Each is checked, since anyone can connect.

use super::{CloseReason, Host, PeerId, Phase};
use crate::protocol::frame::messages;
use crate::protocol::limits::{
    BYTES, COSTLY_MESSAGE, MAX_FRAME, MESSAGES, PROTOCOL, SILENCE, SMALL_FRAME,
};
use crate::sync::{Access, Commit, ToServer};
use crate::ttf::{ClientId, Version};
use std::time::Duration;

/// Placing a caret reads the log since its version, so one that is older than this is ignored.
const STALEST_CARET: u64 = 4096;

impl Host {
    pub fn receive_chunk(&mut self, peer: PeerId, chunk: &[u8], now: Duration) {
        if let Err(reason) = self.take_chunk(peer, chunk, now) {
            self.disconnect(peer, reason);
        }
    }

    fn take_chunk(&mut self, id: PeerId, chunk: &[u8], now: Duration) -> Result<(), CloseReason> {
        let Some(peer) = self.peers.get_mut(&id) else { return Ok(()) };
        peer.last_received = now;
        if !peer.messages.spend(MESSAGES, 1, now) || !peer.bytes.spend(BYTES, chunk.len(), now) {
            return Err(CloseReason::TooFast);
        }
        let limit = match &peer.phase {
            Phase::Admitted(guest) if guest.access == Access::Edit => MAX_FRAME,
            _ => SMALL_FRAME,
        };
        let frame = peer.assembler.push(chunk, limit).map_err(|_| CloseReason::TooLarge(limit))?;
        for message in messages(&frame.unwrap_or_default()) {
            self.take_message(id, message.map_err(|_| CloseReason::Malformed)?, now)?;
        }
        Ok(())
    }

    fn take_message(
        &mut self,
        id: PeerId,
        message: ToServer,
        now: Duration,
    ) -> Result<(), CloseReason> {
        let Some(peer) = self.peers.get_mut(&id) else { return Ok(()) };
        let is_costly = matches!(message, ToServer::Say(_) | ToServer::History(_));
        if !peer.messages.spend(MESSAGES, if is_costly { COSTLY_MESSAGE } else { 1 }, now) {
            return Err(CloseReason::TooFast);
        }
        self.changed = true;
        let guest = match (&mut peer.phase, &message) {
            (Phase::Opened { protocol, .. }, &ToServer::Protocol(known @ 1..=PROTOCOL)) => {
                *protocol = Some(known);
                return Ok(());
            }
            (Phase::Opened { .. }, &ToServer::Protocol(other)) => {
                return Err(CloseReason::Protocol(other));
            }
            (&mut Phase::Opened { protocol: Some(protocol), .. }, ToServer::Hello(hello)) => {
                return self.admit(id, protocol, hello);
            }
            (Phase::Admitted(guest), _) if guest.welcome.is_none() => guest,
            _ => return Err(CloseReason::Malformed),
        };
        // A message never names its sender: the connection does.
        let (client, may_edit, told) =
            (guest.id, guest.access == Access::Edit, guest.feed.version());
        match message {
            ToServer::Protocol(_) | ToServer::Hello(_) => return Err(CloseReason::Malformed),
            ToServer::Commit(_) if !may_edit => return Err(CloseReason::ReadOnly),
            ToServer::Commit(commit) if commit.base > told => return Err(CloseReason::Malformed),
            ToServer::Commit(commit) => return self.commit(client, commit),
            ToServer::Sync(number) => guest.sync = Some(number),
            ToServer::History(query) => guest.feed.query = Some(query),
            ToServer::Bye => {
                self.records.guests.entry(client).and_modify(|record| record.need = None);
                self.changed_guests.insert(client);
            }
            ToServer::Caret(seen, _)
                if !may_edit || self.durable.0.saturating_sub(seen.0) > STALEST_CARET => {}
            ToServer::Status(..)
            | ToServer::Caret(..)
            | ToServer::Rename(_)
            | ToServer::Profile(_)
            | ToServer::Say(_) => {
                if let ToServer::Status(version, _) = message {
                    self.raise_need(client, version.min(told));
                }
                self.server.lock().handle(client, message).map_err(CloseReason::Refused)?;
            }
        }
        Ok(())
    }

    fn commit(&mut self, author: ClientId, commit: Commit) -> Result<(), CloseReason> {
        let (base, digest) = (commit.base, commit.digest());
        // A resend is recognised by its hash here, since compaction may have dropped the base that the
        // server would need.
        if self.records.guests.get(&author).is_some_and(|record| record.last_commit == Some(digest))
        {
            return Ok(());
        }
        let mut server = self.server.lock();
        let before = server.version();
        let is_new = server.treat_exp(author, commit).map_err(CloseReason::Refused)? > before;
        drop(server);
        if let Some(record) = self.records.guests.get_mut(&author).filter(|_| is_new) {
            (record.last_commit, record.need) = (Some(digest), record.need.max(Some(base)));
            self.changed_guests.insert(author);
        }
        Ok(())
    }

    /// A stored need that is too old only keeps more history, so raising it causes no write of its own.
    fn raise_need(&mut self, client: ClientId, version: Version) {
        if let Some(need) =
            self.records.guests.get_mut(&client).and_then(|record| record.need.as_mut())
        {
            *need = version.max(*need);
        }
    }

    pub fn disconnect_silent(&mut self, now: Duration) {
        let silent = self.peers.iter().filter(|(_, peer)| match peer.phase {
            Phase::Opened { since, .. } => now > since + SILENCE,
            Phase::Admitted(_) => now > peer.last_received + SILENCE,
        });
        for peer in silent.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.disconnect(peer, CloseReason::Silent);
        }
    }
}
