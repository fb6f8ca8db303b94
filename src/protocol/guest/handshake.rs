//! The handshake, and what a guest does when its copy cannot go on as it is.

use super::{Guest, Phase, SocketCommand};
use crate::files::{Snapshot, Workspace};
use crate::protocol::frame::put;
use crate::protocol::limits::MAX_COMMIT;
use crate::protocol::{ClientState, LinkError, LinkState};
use crate::sync::{Access, Client, Hello, Notice, Resume, Start, ToServer, UnmergedText, Welcome};
use std::time::Duration;

/// Room in a commit for a recovered file's name and the commit's own fields.
const FILE_OVERHEAD: usize = 512;

impl Guest {
    pub(super) fn send_hello(&mut self, state: &mut ClientState, now: Duration) {
        let client = &state.client;
        let resume = self.epoch.filter(|_| self.must_reload.is_none()).map(|epoch| Resume {
            epoch,
            version: client.version(),
            in_flight: client
                .in_flight()
                .map(|commit| (commit.base, self.as_sent(commit.clone()).digest())),
        });
        let hello = Hello { secret: self.secret, key: self.key, resume };
        let mut frame = Vec::new();
        put(&mut frame, &ToServer::Protocol(self.protocol));
        put(&mut frame, &ToServer::Hello(Box::new(hello)));
        self.commands.push(SocketCommand::Send(frame.into()));
        // The host goes on from the version in the hello, so what has arrived beyond it is dropped.
        self.arrived.clear();
        self.journal.drop_received();
        state.sync.restart(client, now);
        (self.phase, self.last_sent) = (Phase::HelloSent, now);
    }

    /// Acts on the welcome, once all of it is here.
    pub(super) fn finish_handshake(&mut self, state: &mut ClientState, now: Duration) {
        let Phase::Welcomed(welcome, snapshot) = &mut self.phase else { return };
        let welcome = Welcome::clone(welcome);
        match snapshot.take() {
            None if welcome.start != Start::Log => return,
            None => self.journal.record_epoch(welcome.epoch),
            Some(snapshot) => {
                if let Err(error) = self.load_snapshot(state, &welcome, snapshot, now) {
                    return self.reload(error, now);
                }
            }
        }
        (self.epoch, self.access) = (Some(welcome.epoch), welcome.access);
        (self.phase, self.link) = (Phase::Online(now), LinkState::Online);
        self.outbox.restart();
        state.sync.restart(&state.client, now);
    }

    fn load_snapshot(
        &mut self,
        state: &mut ClientState,
        welcome: &Welcome,
        snapshot: Box<Snapshot>,
        now: Duration,
    ) -> Result<(), LinkError> {
        let workspace = Workspace::restore(&snapshot).map_err(LinkError::DamagedSnapshot)?;
        let client = &mut state.client;
        if welcome.start == Start::Compacted {
            let could_undo = client.can_undo() || client.can_redo();
            client.move_onto(workspace).map_err(LinkError::NoLongerFits)?;
            if could_undo {
                let text = "the host has compacted its history, so earlier edits cannot be undone";
                client.notify(Notice::Link(text.into()));
            }
        } else {
            let forked = welcome.start == Start::Forked;
            let refused_again = self.recovering && self.must_reload.is_some();
            let usual = if forked { LinkError::Forked } else { LinkError::CompactedAway };
            let why = self.must_reload.take().unwrap_or(usual);
            let unsent = client.has_waiting() || (client.in_flight().is_some() && !welcome.landed);
            let start = (welcome.id, snapshot.version, workspace);
            let unmerged = client.start_over(start, welcome.landed, forked);
            if unsent && unmerged.is_empty() {
                let outcome = "your pending edits were dropped, and they held no new text".into();
                client.notify(Notice::Unmerged { why: why.to_string(), outcome });
            }
            self.recover(client, unmerged, welcome.access == Access::Edit && !refused_again, &why);
        }
        self.journal.restart(self.key, welcome.epoch, snapshot, client, now);
        (state.reloads, state.sync.moved) = (state.reloads + 1, None);
        Ok(())
    }

    /// Puts each text in the shared tree or, if the host would not take it, in a file on this machine.
    fn recover(
        &mut self,
        client: &mut Client,
        texts: Vec<UnmergedText>,
        may_offer: bool,
        why: &LinkError,
    ) {
        let mut room = if may_offer { MAX_COMMIT } else { 0 };
        for text in texts {
            let left = room.checked_sub(text.text.len() + FILE_OVERHEAD);
            room = left.unwrap_or(room);
            match left.and_then(|_| client.recover(&text).ok()) {
                Some(path) => {
                    self.recovering = true;
                    client.notify(text.notice(why, Ok(&path)));
                }
                None => self.journal.set_aside(text, why.clone()),
            }
        }
    }
}
