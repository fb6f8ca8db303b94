//! What a guest has to say. Of each kind only the latest counts, so it never grows.

use crate::net::frame::put;
use crate::net::limits::MAX_COMMIT;
use crate::sync::{Commit, ToServer, clean_name};
use crate::ttf::{ClientId, Version};
use std::time::Duration;

/// A status only feeds the host's table of clients and its idea of their needs.
const STATUS_GAP: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Outbox {
    /// The base of the commit that the client has let go, and of the one that this connection took.
    offered: Option<Version>,
    launched: Option<Version>,
    commit: Vec<u8>,
    caret: Option<ToServer>,
    bye: Option<ToServer>,
    /// These are said again on a new connection.
    name: Standing,
    status: Standing,
    sync: Standing,
    next_status: Duration,
    opened: Duration,
}

#[derive(Default)]
struct Standing {
    message: Option<ToServer>,
    sent: bool,
}

impl Standing {
    fn of(message: ToServer) -> Self {
        Self { message: Some(message), sent: false }
    }

    fn take(&mut self) -> Option<ToServer> {
        (!std::mem::replace(&mut self.sent, true)).then(|| self.message.clone())?
    }
}

impl Outbox {
    pub fn push(&mut self, message: ToServer) {
        match message {
            ToServer::Commit(commit) => self.offered = Some(commit.base),
            ToServer::Caret(..) => self.caret = Some(message),
            ToServer::Bye => self.bye = Some(message),
            ToServer::Status(..) => self.status = Standing::of(message),
            ToServer::Sync(_) => self.sync = Standing::of(message),
            ToServer::Rename(name) if name.trim().is_empty() => {
                self.name = Standing::of(ToServer::Rename(String::new()));
            }
            ToServer::Rename(name) => {
                self.name = Standing::of(ToServer::Rename(clean_name(&name, ClientId::NOBODY)));
            }
            ToServer::Protocol(_) | ToServer::Hello(_) => {}
        }
    }

    pub fn synced(&mut self, number: u32) {
        self.sync.message.take_if(|asked| *asked == ToServer::Sync(number));
    }

    /// A new connection stands, which has carried nothing yet.
    pub fn reopen(&mut self, now: Duration) {
        (self.launched, self.caret, self.opened) = (None, None, now);
        self.commit.clear();
        (self.name.sent, self.status.sent, self.sync.sent) = (false, false, false);
    }

    pub fn opened_at(&self) -> Duration {
        self.opened
    }

    /// Readies the commit in flight, once for each connection. An error says why it can never go.
    pub fn launch(&mut self, in_flight: Option<&Commit>) -> Result<(), String> {
        let due =
            |commit: &&Commit| self.offered == Some(commit.base) && self.launched != self.offered;
        let Some(commit) = in_flight.filter(due) else { return Ok(()) };
        (self.commit, self.launched) = (commit.to_bytes(), self.offered);
        match self.commit.len() {
            0..=MAX_COMMIT => Ok(()),
            _ => Err(format!(
                "the edits are larger than the limit of {} MB for one commit",
                MAX_COMMIT >> 20
            )),
        }
    }

    /// The next frame, which may be empty.
    pub fn take(&mut self, now: Duration) -> Vec<u8> {
        let mut frame = std::mem::take(&mut self.commit);
        let status = (now >= self.next_status).then(|| self.status.take()).flatten();
        if status.is_some() {
            self.next_status = now + STATUS_GAP;
        }
        let rest = [self.name.take(), self.caret.take(), status, self.sync.take(), self.bye.take()];
        rest.iter().flatten().for_each(|message| put(&mut frame, message));
        frame
    }

    pub fn due(&self) -> Option<Duration> {
        (self.status.message.is_some() && !self.status.sent).then_some(self.next_status)
    }
}
