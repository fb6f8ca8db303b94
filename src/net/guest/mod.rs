//! A network client's side of the protocol. It has no socket and no clock: what the connection does
//! and the time go in, and [`Step`]s come out. A commit comes out only once its journal holds it.

mod diary;
mod greet;
mod hear;
mod outbox;

use super::frame::{Assembler, Frame};
use super::limits::{FIRST_RETRY, HEARTBEAT, LONGEST_RETRY, SILENCE};
use super::{Desk, LinkState, Pace, Tended};
use crate::files::{Snapshot, Workspace};
use crate::store::{FileError, Journal};
use crate::sync::{Access, Client, Epoch, ToClient, ToServer, Token, Welcome};
use crate::ttf::{ClientId, Version};
use diary::Diary;
use outbox::Outbox;
use std::time::Duration;

/// What the connection is to do.
#[derive(Debug)]
pub enum Step {
    Dial,
    Send(Frame),
    HangUp,
}

enum Phase {
    /// Until this time.
    Resting(Duration),
    Dialling,
    Opened,
    Greeted,
    /// With its snapshot, once that has come.
    Welcomed(Box<Welcome>, Option<Box<Snapshot>>),
    Online,
    Ended,
}

pub struct Guest {
    secret: Token,
    key: Token,
    access: Access,
    /// Of the run of the host that its copy was last checked against. `None` before it has a copy.
    epoch: Option<Epoch>,
    phase: Phase,
    state: LinkState,
    /// Attempts to connect since the link last worked.
    failures: u32,
    /// Why its copy cannot go on, if it cannot.
    broken: Option<String>,
    /// Its pending edits hold recovered files, which stay on this machine if they are refused.
    recovering: bool,
    assembler: Assembler,
    arrived: Vec<ToClient>,
    outbox: Outbox,
    diary: Diary,
    steps: Vec<Step>,
    heard: Duration,
    spoke: Duration,
}

impl Guest {
    /// The client that `journal` holds or, under `key`, one with no files yet.
    pub fn new(
        (secret, access): (Token, Access),
        key: Token,
        mut journal: Option<Journal>,
        pace: Pace,
    ) -> Result<(Self, Desk), FileError> {
        let resumed = journal.as_mut().map(Journal::resume).transpose()?.flatten();
        let (key, epoch, client) = match resumed {
            Some(resumed) => (resumed.key, Some(resumed.epoch), resumed.client),
            None => (key, None, Client::new(ClientId::NOBODY, Version(0), Workspace::default())),
        };
        let guest = Self {
            secret,
            key,
            access,
            epoch,
            phase: Phase::Resting(Duration::ZERO),
            state: LinkState::Connecting,
            failures: 0,
            broken: None,
            recovering: false,
            assembler: Assembler::default(),
            arrived: Vec::new(),
            outbox: Outbox::default(),
            diary: Diary::new(journal, &client),
            steps: Vec::new(),
            heard: Duration::ZERO,
            spoke: Duration::ZERO,
        };
        let (link, read_only) = (LinkState::Connecting, access == Access::View);
        Ok((guest, Desk { link, read_only, ..Desk::new(client, pace) }))
    }

    pub fn has_copy(&self) -> bool {
        self.epoch.is_some()
    }

    /// Whether the host has answered on the present connection.
    pub fn is_answered(&self) -> bool {
        matches!(self.phase, Phase::Welcomed(..) | Phase::Online)
    }

    fn has_connection(&self) -> bool {
        !matches!(self.phase, Phase::Resting(_) | Phase::Ended)
    }

    pub fn send(&mut self, message: ToServer) {
        self.outbox.push(message);
    }

    /// What has arrived for the client.
    pub fn receive(&mut self) -> Vec<ToClient> {
        match self.phase {
            Phase::Welcomed(..) => Vec::new(),
            _ => std::mem::take(&mut self.arrived),
        }
    }

    /// The connection that it asked for stands.
    pub fn opened(&mut self, now: Duration) {
        if matches!(self.phase, Phase::Dialling) {
            (self.phase, self.heard) = (Phase::Opened, now);
        }
    }

    /// The connection is gone, or never came about. It tries again after a pause that doubles.
    pub fn lost(&mut self, reason: &str, now: Duration) {
        if self.has_connection() {
            let pause = (FIRST_RETRY * (1 << self.failures.min(8))).min(LONGEST_RETRY);
            // Its key spreads the clients of one host over the second half of the pause.
            let share = self.key.digest().0[self.failures as usize % 32];
            self.failures = self.failures.saturating_add(1);
            let until = now + pause / 2 + pause * share.into() / 512;
            self.hang_up(Phase::Resting(until), LinkState::Lost(reason.into()));
        }
    }

    /// Trying again would not help.
    pub fn end(&mut self, reason: &str) {
        self.hang_up(Phase::Ended, LinkState::Ended(reason.into()));
    }

    fn hang_up(&mut self, phase: Phase, state: LinkState) {
        if matches!(self.phase, Phase::Welcomed(..)) {
            self.arrived.clear();
        }
        (self.phase, self.state, self.assembler) = (phase, state, Assembler::default());
        self.steps = vec![Step::HangUp];
    }

    /// Does all that needs the client. It never waits for the disk, except to rescue a text.
    pub fn tend(&mut self, desk: &mut Desk, now: Duration) -> Tended {
        let before = (desk.client.revision(), desk.read_only);
        self.diary.note(&mut desk.client, now);
        self.notice_trouble(desk, now);
        let mut rewound = false;
        match self.phase {
            Phase::Ended => {}
            _ if desk.pace.offline => self.hang_up(Phase::Resting(now), LinkState::Paused),
            Phase::Resting(until) if now >= until => {
                (self.phase, self.heard) = (Phase::Dialling, now);
                if self.state == LinkState::Paused {
                    self.state = LinkState::Connecting;
                }
                self.steps.push(Step::Dial);
            }
            Phase::Resting(_) => {}
            _ if now >= self.heard + SILENCE => self.lost("the host does not answer", now),
            Phase::Opened => {
                self.greet(&desk.client, now);
                rewound = true;
            }
            Phase::Welcomed(..) => rewound = self.settle_in(desk, now),
            Phase::Dialling | Phase::Greeted | Phase::Online => {}
        }
        if let Some(epoch) = self.epoch {
            self.diary.shorten(self.key, epoch, &desk.client);
        }
        desk.read_only = self.access == Access::View;
        desk.has_journal = self.diary.journal.is_some();
        if matches!(self.phase, Phase::Online) {
            self.recovering &= desk.client.pending() > 0;
            let commit = desk.client.in_flight().filter(|_| !desk.read_only);
            if let Err(reason) = self.outbox.launch(commit) {
                self.start_over(reason, now);
            }
        }
        let changed = desk.link != self.state || before != (desk.client.revision(), desk.read_only);
        desk.link.clone_from(&self.state);
        Tended { changed, rewound }
    }

    fn notice_trouble(&mut self, desk: &mut Desk, now: Duration) {
        if let Some(problem) = desk.problem.take() {
            self.start_over(problem, now);
        }
    }

    /// Gives its copy up for the host's latest, on a new connection.
    fn start_over(&mut self, reason: String, now: Duration) {
        self.lost(&reason, now);
        self.broken.get_or_insert(reason);
    }

    /// Writes the journal, and only then says what to send. Without `room`, it keeps its messages.
    pub fn steps(&mut self, now: Duration, room: bool) -> Vec<Step> {
        self.diary.write();
        if room && self.is_answered() {
            let online = matches!(self.phase, Phase::Online);
            let frame = if online { self.outbox.take(now) } else { Vec::new() };
            if !frame.is_empty() || now >= self.spoke + HEARTBEAT {
                self.spoke = now;
                self.steps.push(Step::Send(frame.into()));
            }
        }
        std::mem::take(&mut self.steps)
    }

    /// When it next has something to do, if nothing happens before.
    pub fn due(&self) -> Option<Duration> {
        let link = match &self.phase {
            Phase::Ended => None,
            Phase::Resting(_) if self.state == LinkState::Paused => None,
            Phase::Resting(until) => Some(*until),
            Phase::Dialling | Phase::Greeted => Some(self.heard + SILENCE),
            Phase::Opened | Phase::Online if !self.arrived.is_empty() => Some(Duration::ZERO),
            Phase::Opened | Phase::Welcomed(..) => Some(self.spoke + HEARTBEAT),
            Phase::Online => self.outbox.due().into_iter().chain([self.spoke + HEARTBEAT]).min(),
        };
        link.into_iter().chain(self.diary.due()).min()
    }

    /// The client stops. Call [`Self::steps`] once more.
    pub fn leave(&mut self, client: &mut Client) {
        self.diary.close(client);
        if client.pending() == 0 {
            self.outbox.push(ToServer::Bye);
        }
    }

    /// Ends it as a crash would, and gives back its journal.
    #[cfg(test)]
    pub fn into_journal(self) -> Option<Journal> {
        self.diary.journal
    }
}
