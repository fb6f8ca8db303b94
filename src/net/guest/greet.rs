//! The handshake, and what a guest does when its copy cannot go on as it is.

use super::{Guest, Phase, Step};
use crate::files::{Snapshot, Workspace};
use crate::net::frame::put;
use crate::net::limits::{MAX_COMMIT, PROTOCOL};
use crate::net::{Desk, LinkState};
use crate::sync::{Access, Client, Hello, Notice, Rescued, Resume, Start, ToServer, Welcome};
use std::time::Duration;

impl Guest {
    pub(super) fn greet(&mut self, client: &Client, now: Duration) {
        let resume = self.epoch.filter(|_| self.broken.is_none()).map(|epoch| Resume {
            epoch,
            version: client.version(),
            in_flight: client.in_flight().map(|commit| (commit.base, commit.digest())),
        });
        let hello = Hello { secret: self.secret, key: self.key, resume };
        let mut frame = Vec::new();
        put(&mut frame, &ToServer::Protocol(PROTOCOL));
        put(&mut frame, &ToServer::Hello(Box::new(hello)));
        self.steps.push(Step::Send(frame.into()));
        self.arrived.clear();
        self.diary.rewind();
        (self.phase, self.spoke) = (Phase::Greeted, now);
    }

    /// Acts on the welcome, once all of it is here. Returns whether it was.
    pub(super) fn settle_in(&mut self, desk: &mut Desk, now: Duration) -> bool {
        let Phase::Welcomed(welcome, snapshot) = &mut self.phase else { return false };
        let welcome = Welcome::clone(welcome);
        match snapshot.take() {
            None if welcome.start != Start::Log => return false,
            None => self.diary.enter(welcome.epoch),
            Some(snapshot) => {
                if let Err(reason) = self.reload(desk, &welcome, snapshot, now) {
                    self.start_over(reason, now);
                    return true;
                }
            }
        }
        (self.epoch, self.access) = (Some(welcome.epoch), welcome.access);
        (self.phase, self.state) = (Phase::Online, LinkState::Online);
        self.outbox.reopen(now);
        true
    }

    fn reload(
        &mut self,
        desk: &mut Desk,
        welcome: &Welcome,
        snapshot: Box<Snapshot>,
        now: Duration,
    ) -> Result<(), String> {
        let workspace = Workspace::restore(&snapshot)
            .map_err(|cause| format!("the host's copy is damaged: {cause}"))?;
        let client = &mut desk.client;
        if welcome.start == Start::Compacted {
            let could_undo = client.can_undo() || client.can_redo();
            client
                .move_onto(workspace)
                .map_err(|cause| format!("an edit no longer fits: {cause}"))?;
            if could_undo {
                let text = "the host has compacted its history, so earlier edits cannot be undone";
                client.notify(Notice::Link(text.into()));
            }
        } else {
            let forked = welcome.start == Start::Forked;
            let refused_again = self.recovering && self.broken.is_some();
            let why = self.broken.take().unwrap_or_else(|| match forked {
                true => "the host's history is not the one that this copy came from".into(),
                false => "the host has compacted your version away".into(),
            });
            let unsent = client.has_waiting() || (client.in_flight().is_some() && !welcome.landed);
            let rescued = client.start_over(
                (welcome.id, snapshot.version, workspace),
                welcome.landed,
                forked,
            );
            if unsent && rescued.is_empty() {
                let outcome = "your pending edits were dropped, and they held no new text".into();
                client.notify(Notice::Unmerged { why: why.clone(), outcome });
            }
            let may_offer = welcome.access == Access::Edit && !refused_again;
            self.recover(client, &rescued, may_offer, &why);
        }
        self.diary.restart(self.key, welcome.epoch, snapshot, client, now);
        (desk.reloads, desk.moved) = (desk.reloads + 1, None);
        Ok(())
    }

    /// Puts each text in the shared tree or, if the host would not take it, in a file on this machine.
    fn recover(&mut self, client: &mut Client, rescued: &[Rescued], may_offer: bool, why: &str) {
        let mut room = if may_offer { MAX_COMMIT } else { 0 };
        for file in rescued {
            // Its name and the commit's own fields count too.
            let left = room.checked_sub(file.text.len() + 512);
            room = left.unwrap_or(room);
            let shared = left.and_then(|_| client.recover(file).ok());
            self.recovering |= shared.is_some();
            let outcome = match shared.map_or_else(|| self.diary.set_aside(file), Ok) {
                Ok(path) => format!("your text of {} is in {path}", file.name),
                Err(cause) => format!("your text of {} could not be kept: {cause}", file.name),
            };
            client.notify(Notice::Unmerged { why: why.into(), outcome });
        }
    }
}
