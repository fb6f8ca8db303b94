//! A guest's side of the protocol.
//!
//! Its driver passes in the client's messages, the connection's events and the time. In each turn it
//! then calls [`Guest::poll`], stores [`Guest::take_writes`], and carries out [`Guest::take_commands`].
//! So a commit is sent only once the journal holds it.

mod handshake;
mod journal_writer;
mod outbox;
mod receive;

pub use journal_writer::GuestWrites;

use super::frame::{Assembler, Frame};
use super::limits::{FIRST_PROTOCOL, FIRST_RETRY, HEARTBEAT, LONGEST_RETRY, PROTOCOL, SILENCE};
use super::{ClientState, LinkError, LinkState, Resumed};
use crate::files::{Snapshot, Workspace};
use crate::sync::{
    Access, Client, Commit, Epoch, Notice, Start, SyncMode, ToClient, ToServer, Token, Welcome,
};
use crate::ttf::{ClientId, Version};
use journal_writer::JournalWriter;
use outbox::Outbox;
use std::time::Duration;

#[derive(Debug)]
pub enum SocketCommand {
    Connect,
    Send(Frame),
    Close,
}

enum Phase {
    /// The guest connects again at this time.
    Waiting(Duration),
    Connecting,
    Connected,
    HelloSent,
    /// With the snapshot that the welcome announces, once that has come.
    Welcomed(Box<Welcome>, Option<Box<Snapshot>>),
    /// The guest has been online since this time.
    Online(Duration),
    Ended,
}

pub struct Guest {
    secret: Token,
    key: Token,
    access: Access,
    /// The host's epoch against which the client's copy was last checked. `None` before there is a
    /// copy.
    epoch: Option<Epoch>,
    /// The version that the guest offers: the newest, unless the host has refused that.
    protocol: u32,
    phase: Phase,
    link: LinkState,
    /// Attempts to connect since the link last worked.
    failures: u32,
    /// Why the client's copy must be replaced by the host's latest, if it must.
    must_reload: Option<LinkError>,
    /// The client's pending edits hold recovered files, which stay on this machine if the host refuses
    /// them.
    recovering: bool,
    assembler: Assembler,
    arrived: Vec<ToClient>,
    outbox: Outbox,
    journal: JournalWriter,
    commands: Vec<SocketCommand>,
    /// Messages that the client gets at the next poll.
    notices: Vec<Notice>,
    last_received: Duration,
    last_sent: Duration,
}

impl Guest {
    /// The client that a journal held or, under `key`, one with no files yet.
    pub fn new(
        (secret, access): (Token, Access),
        key: Token,
        resumed: Option<Resumed>,
        has_journal: bool,
        mode: SyncMode,
    ) -> (Self, ClientState) {
        let (key, epoch, client) = match resumed {
            Some(resumed) => (resumed.key, Some(resumed.epoch), resumed.client),
            None => (key, None, Client::new(ClientId::NOBODY, Version(0), Workspace::default())),
        };
        let guest = Self {
            secret,
            key,
            access,
            epoch,
            protocol: PROTOCOL,
            phase: Phase::Waiting(Duration::ZERO),
            link: LinkState::Connecting,
            failures: 0,
            must_reload: None,
            recovering: false,
            assembler: Assembler::default(),
            arrived: Vec::new(),
            outbox: Outbox::default(),
            journal: JournalWriter::new(has_journal, &client),
            commands: Vec::new(),
            notices: Vec::new(),
            last_received: Duration::ZERO,
            last_sent: Duration::ZERO,
        };
        let (link, read_only) = (LinkState::Connecting, access == Access::View);
        (guest, ClientState { link, read_only, ..ClientState::new(client, mode) })
    }

    pub fn has_copy(&self) -> bool {
        self.epoch.is_some()
    }

    /// Whether the host has answered on the present connection.
    pub fn is_welcomed(&self) -> bool {
        matches!(self.phase, Phase::Welcomed(..) | Phase::Online(_))
    }

    pub fn is_online(&self) -> bool {
        matches!(self.phase, Phase::Online(_))
    }

    fn has_connection(&self) -> bool {
        !matches!(self.phase, Phase::Waiting(_) | Phase::Ended)
    }

    /// Queues a message. A commit is dropped unless the guest is online, since the client sends it
    /// again on each new connection.
    pub fn send(&mut self, message: ToServer, now: Duration) {
        let may_commit = self.is_online() && self.access == Access::Edit;
        let message = match message {
            ToServer::Commit(_) if !may_commit => return,
            ToServer::Commit(commit) => ToServer::Commit(self.as_sent(commit)),
            other => other,
        };
        if let Err(error) = self.outbox.push(message) {
            self.reload(error, now);
        }
    }

    /// A host of the first protocol knows no attributes, so those stay in this client's copy alone.
    fn as_sent(&self, mut commit: Commit) -> Commit {
        if self.protocol == FIRST_PROTOCOL {
            commit.edit.drop_attributes();
        }
        commit
    }

    /// What has arrived for the client.
    pub fn receive(&mut self) -> Vec<ToClient> {
        match self.phase {
            Phase::Welcomed(..) => Vec::new(),
            _ => std::mem::take(&mut self.arrived),
        }
    }

    /// Tells the guest that the connection which it asked for is open.
    pub fn connected(&mut self, now: Duration) {
        if matches!(self.phase, Phase::Connecting) {
            (self.phase, self.last_received) = (Phase::Connected, now);
        }
    }

    /// Tells the guest that its connection has closed or failed to open. It tries again after a pause
    /// that doubles.
    pub fn lost(&mut self, error: LinkError, now: Duration) {
        if self.has_connection() {
            let pause = (FIRST_RETRY * (1 << self.failures.min(8))).min(LONGEST_RETRY);
            // The key spreads the guests of one host over the second half of the pause.
            let share = self.key.digest().0[self.failures as usize % 32];
            self.failures = self.failures.saturating_add(1);
            // The host may come back as a newer release.
            self.protocol = PROTOCOL;
            let until = now + pause / 2 + pause * share.into() / 512;
            self.close(Phase::Waiting(until), LinkState::Lost(error));
        }
    }

    /// Closes the connection for good, since trying again would not help.
    pub fn end(&mut self, error: LinkError) {
        self.close(Phase::Ended, LinkState::Ended(error));
    }

    /// Reconnects, and asks for the host's latest snapshot in place of the client's copy.
    pub fn reload(&mut self, error: LinkError, now: Duration) {
        self.lost(error.clone(), now);
        self.must_reload.get_or_insert(error);
    }

    fn close(&mut self, phase: Phase, link: LinkState) {
        if matches!(self.phase, Phase::Welcomed(..)) {
            self.arrived.clear();
        }
        (self.phase, self.link, self.assembler) = (phase, link, Assembler::default());
        self.commands = vec![SocketCommand::Close];
    }

    /// Does the work that needs the client's state: the handshake, and recording the journal. Returns
    /// whether a front end has anything new to show.
    pub fn poll(&mut self, state: &mut ClientState, now: Duration) -> bool {
        let before = (state.client.revision(), state.read_only);
        self.journal.record(&state.client, now);
        if state.sync.has_dropped() {
            self.journal.drop_received();
        }
        match self.phase {
            Phase::Ended => {}
            _ if state.sync.mode.offline => self.close(Phase::Waiting(now), LinkState::Paused),
            Phase::Waiting(until) if now >= until => {
                (self.phase, self.last_received) = (Phase::Connecting, now);
                if self.link == LinkState::Paused {
                    self.link = LinkState::Connecting;
                }
                self.commands.push(SocketCommand::Connect);
            }
            Phase::Waiting(_) => {}
            _ if now >= self.last_received + SILENCE => self.lost(LinkError::Silent, now),
            Phase::Connected => self.send_hello(state, now),
            Phase::Welcomed(..) => self.finish_handshake(state, now),
            Phase::Connecting | Phase::HelloSent => {}
            // The host sends a version only once on each connection.
            Phase::Online(_) if state.sync.needs_rewind(&state.client) => {
                self.close(Phase::Waiting(now), self.link.clone());
            }
            Phase::Online(_) => self.recovering &= state.client.pending() > 0,
        }
        if let Some(epoch) = self.epoch {
            self.journal.shorten(self.key, epoch, &state.client);
        }
        (state.read_only, state.has_journal) = (self.access == Access::View, self.journal.is_on());
        state.has_old_host = self.is_online() && self.protocol == FIRST_PROTOCOL;
        let changed = state.link != self.link || !self.notices.is_empty();
        state.link.clone_from(&self.link);
        self.notices.drain(..).for_each(|notice| state.client.notify(notice));
        changed || before != (state.client.revision(), state.read_only)
    }

    /// How the next poll will replace the client's copy, if it will.
    pub fn upcoming_start(&self) -> Option<Start> {
        match &self.phase {
            Phase::Welcomed(welcome, Some(_)) => Some(welcome.start),
            _ => None,
        }
    }

    /// Whether the next commands need a write first, if `client` is recorded as it is now.
    pub fn has_writes(&mut self, client: &Client, now: Duration) -> bool {
        self.journal.record(client, now);
        self.journal.has_writes()
    }

    /// Makes the next write hold all of `client` as it is now.
    pub fn record_all(&mut self, client: &Client) {
        self.journal.record_all(client);
    }

    /// What must be on disk before the next commands are carried out.
    pub fn take_writes(&mut self) -> GuestWrites {
        self.journal.take_writes()
    }

    /// The journal has grown so long that a new snapshot would be shorter.
    pub fn journal_is_long(&mut self) {
        self.journal.is_long = true;
    }

    /// The guest goes on without a journal. The host is then the safest place for its edits, and it
    /// recognises a guest that comes back from a stale journal.
    pub fn journal_failed(&mut self, cause: &dyn std::error::Error) {
        self.journal.turn_off();
        self.notify(Notice::NoJournal(cause.to_string()));
    }

    pub fn notify(&mut self, notice: Notice) {
        self.notices.push(notice);
    }

    /// What to do with the socket now. Messages stay queued unless the connection `has_room`.
    pub fn take_commands(&mut self, now: Duration, has_room: bool) -> Vec<SocketCommand> {
        if has_room && self.is_welcomed() {
            let frame = if self.is_online() {
                self.outbox.take(now, self.protocol == FIRST_PROTOCOL)
            } else {
                Vec::new()
            };
            if !frame.is_empty() || now >= self.last_sent + HEARTBEAT {
                self.last_sent = now;
                self.commands.push(SocketCommand::Send(frame.into()));
            }
        }
        std::mem::take(&mut self.commands)
    }

    /// When to poll again, if no event comes first.
    pub fn due(&self) -> Option<Duration> {
        let heartbeat = self.last_sent + HEARTBEAT;
        let link = match &self.phase {
            _ if !self.notices.is_empty() => Some(Duration::ZERO),
            Phase::Ended => None,
            Phase::Waiting(_) if self.link == LinkState::Paused => None,
            Phase::Waiting(until) => Some(*until),
            Phase::Connecting | Phase::HelloSent => Some(self.last_received + SILENCE),
            Phase::Connected | Phase::Online(_) if !self.arrived.is_empty() => Some(Duration::ZERO),
            Phase::Connected | Phase::Welcomed(..) => Some(heartbeat),
            Phase::Online(_) => self.outbox.due().into_iter().chain([heartbeat]).min(),
        };
        link.into_iter().chain(self.journal.due()).min()
    }

    /// Tells the guest that its client is stopping. Take the writes and the commands once more
    /// afterwards.
    pub fn leave(&mut self, client: &Client, now: Duration) {
        self.record_all(client);
        if client.pending() == 0 {
            self.send(ToServer::Bye, now);
        }
    }
}
