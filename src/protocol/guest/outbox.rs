//! The messages that a guest has yet to send. Of each kind but the chat, only the latest counts.

use crate::protocol::LinkError;
use crate::protocol::frame::put;
use crate::protocol::limits::{COSTLY_GAP, MAX_COMMIT};
use crate::sync::{ToServer, clean_chat, clean_name};
use crate::ttf::ClientId;
use std::collections::VecDeque;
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
    query: Option<ToServer>,
    said: VecDeque<ToServer>,
    /// The latest `Rename` and `Profile`, which every new connection gets again.
    name: Option<ToServer>,
    profile: Option<ToServer>,
    is_profile_sent: bool,
    next_status: Duration,
    next_costly: Duration,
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
            ToServer::History(_) => self.query = Some(message),
            ToServer::Say(text) => self.said.push_back(ToServer::Say(clean_chat(&text))),
            ToServer::Profile(_) => (self.profile, self.is_profile_sent) = (Some(message), false),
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
        let Self { name, profile, said, next_status, .. } = std::mem::take(self);
        *self = Self { rename: name.clone(), name, profile, said, next_status, ..Self::default() };
    }

    /// The next frame, which may be empty. What a host of the first protocol would not know is dropped.
    pub fn take(&mut self, now: Duration, is_first_protocol: bool) -> Vec<u8> {
        let mut frame = std::mem::take(&mut self.commit);
        let status = self.status.take_if(|_| now >= self.next_status);
        if status.is_some() {
            self.next_status = now + STATUS_GAP;
        }
        let costly =
            (now >= self.next_costly).then(|| self.said.pop_front().or_else(|| self.query.take()));
        let costly = costly.flatten().inspect(|_| self.next_costly = now + COSTLY_GAP);
        let was_sent = std::mem::replace(&mut self.is_profile_sent, true);
        let profile = self.profile.clone().filter(|_| !was_sent);
        let rest = [
            profile,
            self.rename.take(),
            self.caret.take(),
            costly,
            status,
            self.sync.take(),
            self.bye.take(),
        ];
        let known =
            rest.iter().flatten().filter(|it| !is_first_protocol || it.is_in_first_protocol());
        known.for_each(|message| put(&mut frame, message));
        frame
    }

    pub fn due(&self) -> Option<Duration> {
        let has_costly = !self.said.is_empty() || self.query.is_some();
        let times = [
            self.status.is_some().then_some(self.next_status),
            has_costly.then_some(self.next_costly),
        ];
        times.into_iter().flatten().min()
    }
}
