//! The messages that a guest has yet to send. Of each kind only the latest counts, so it never grows.

use crate::protocol::LinkError;
use crate::protocol::frame::put;
use crate::protocol::limits::MAX_COMMIT;
use crate::sync::{ToServer, clean_name};
use crate::ttf::ClientId;
use std::time::Duration;

/// A status only feeds the host's list of clients and what compaction keeps, so it is sent seldom.
const STATUS_GAP: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Outbox {
    /// The commit to send. It is kept encoded, since checking its size has encoded it already.
    commit: Vec<u8>,
    rename: Option<ToServer>,
    caret: Option<ToServer>,
    status: Option<ToServer>,
    sync: Option<ToServer>,
    bye: Option<ToServer>,
    /// The latest `Rename`, which every new connection gets again.
    name: Option<ToServer>,
    next_status: Duration,
}

impl Outbox {
    pub fn push(&mut self, message: ToServer) -> Result<(), LinkError> {
        match message {
            ToServer::Commit(commit) => {
                let bytes = Some(commit.to_bytes()).filter(|bytes| bytes.len() <= MAX_COMMIT);
                self.commit = bytes.ok_or(LinkError::CommitTooLarge)?;
            }
            ToServer::Caret(..) => self.caret = Some(message),
            ToServer::Status(..) => self.status = Some(message),
            ToServer::Sync(_) => self.sync = Some(message),
            ToServer::Bye => self.bye = Some(message),
            ToServer::Rename(name) => {
                // The host gives a client with no name its number, which is not known here.
                let is_blank = name.trim().is_empty();
                let name =
                    if is_blank { String::new() } else { clean_name(&name, ClientId::NOBODY) };
                self.name = Some(ToServer::Rename(name));
                self.rename.clone_from(&self.name);
            }
            ToServer::Protocol(_) | ToServer::Hello(_) => {}
        }
        Ok(())
    }

    /// Empties the outbox for a new connection. The client sends its commit and status again.
    pub fn restart(&mut self) {
        let (name, next_status) = (self.name.take(), self.next_status);
        *self = Self { rename: name.clone(), name, next_status, ..Self::default() };
    }

    /// The next frame, which may be empty.
    pub fn take(&mut self, now: Duration) -> Vec<u8> {
        let mut frame = std::mem::take(&mut self.commit);
        let status = self.status.take_if(|_| now >= self.next_status);
        if status.is_some() {
            self.next_status = now + STATUS_GAP;
        }
        let rest =
            [self.rename.take(), self.caret.take(), status, self.sync.take(), self.bye.take()];
        rest.iter().flatten().for_each(|message| put(&mut frame, message));
        frame
    }

    pub fn due(&self) -> Option<Duration> {
        self.status.is_some().then_some(self.next_status)
    }
}
