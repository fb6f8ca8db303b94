//! Taking back what was done in the client windows, commits and refreshes too.
//!
//! Whenever the clients have come to rest after a change, a copy of the whole session is kept as a
//! [`Checkpoint`]. Going back starts a new server and new threads on that copy, in the same windows.

use super::{MAX_RECORDED, OpenSession, SessionCapture};
use crate::gui::background;
use crate::lab::Recordings;
use crate::protocol::ClientState;
use crate::store::Windows;
use crate::sync::{Session, SyncMode, ToServer};
use crate::ttf::{ClientId, Version};
use std::collections::{BTreeMap, VecDeque};
use std::io;

const MAX_CHECKPOINTS: usize = 200;
/// Each checkpoint copies the log, so a session with more versions than this keeps none.
const MAX_VERSIONS: u64 = 5000;

/// The checkpoints, oldest first. The last is the present state, unless that has changed since.
#[derive(Default)]
pub struct Steps(VecDeque<Checkpoint>);

struct Checkpoint {
    session: Session,
    windows: Windows,
    recordings: Option<Recordings>,
    outline: Outline,
}

/// Enough of a session to tell whether anything has happened in it.
#[derive(PartialEq, Eq)]
struct Outline {
    version: Version,
    /// Each client's revision and version.
    copies: BTreeMap<ClientId, (u64, Version)>,
    modes: Vec<SyncMode>,
}

impl Outline {
    /// A new client or a change of mode is no step, since it changes no copy.
    fn is_step_from(&self, earlier: &Self) -> bool {
        self.version != earlier.version
            || earlier.copies.iter().any(|(id, copy)| self.copies.get(id) != Some(copy))
    }
}

/// An offline client may have a commit waiting for as long as its user likes.
fn is_at_rest(state: &ClientState) -> bool {
    state.sync.mode.offline || state.error.is_some() || state.sync.is_idle(&state.client)
}

impl OpenSession {
    /// Whether no client has anything on its way.
    pub fn is_at_rest(&self) -> bool {
        self.clients.values().all(|local| is_at_rest(&local.handle.state()))
    }

    /// Whether it is small enough to be copied at every step.
    pub fn keeps_steps(&self) -> bool {
        let server = &self.replica;
        self.is_recorded()
            && server.workspace().model_len() <= MAX_RECORDED
            && server.version() - server.floor() <= MAX_VERSIONS
    }

    fn outline(&self) -> Outline {
        let mut copies = BTreeMap::new();
        let mut modes = Vec::new();
        for (&id, local) in &self.clients {
            let state = local.handle.state();
            copies.insert(id, (state.client.revision(), state.client.version()));
            modes.push(state.sync.mode);
        }
        Outline { version: self.version(), copies, modes }
    }

    /// Keeps a checkpoint, if the clients have come to rest after a change.
    pub fn note_step(&mut self) {
        if !self.keeps_steps() {
            self.forget_steps();
        } else if self.is_at_rest() {
            self.keep_checkpoint();
        }
    }

    /// Keeps the first checkpoint at once, so that even the quickest first step can be taken back.
    pub(super) fn note_first_step(&mut self) {
        if self.keeps_steps() {
            self.keep_checkpoint();
        }
    }

    fn keep_checkpoint(&mut self) {
        let outline = self.outline();
        match self.steps.0.back() {
            Some(latest) if latest.outline == outline => return,
            Some(latest) if !outline.is_step_from(&latest.outline) => _ = self.steps.0.pop_back(),
            _ if self.steps.0.len() == MAX_CHECKPOINTS => _ = self.steps.0.pop_front(),
            _ => {}
        }
        let capture = self.capture();
        let session = capture.session();
        let SessionCapture { windows, recordings, .. } = capture;
        self.steps.0.push_back(Checkpoint { session, windows, recordings, outline });
    }

    pub fn forget_steps(&mut self) {
        self.steps = Steps::default();
    }

    fn has_moved_on(&self) -> bool {
        self.steps.0.back().is_some_and(|latest| self.outline().is_step_from(&latest.outline))
    }

    pub fn can_step_back(&self) -> bool {
        self.steps.0.len() > 1 || self.has_moved_on()
    }

    /// Takes back the latest command, commit or refresh, or the closing of a client.
    pub fn step_back(&mut self) -> io::Result<()> {
        if !self.has_moved_on() && self.steps.0.len() > 1 {
            self.steps.0.pop_back();
        }
        let Some(earlier) = self.steps.0.pop_back() else { return Ok(()) };
        self.recordings = earlier.recordings;
        self.return_to(earlier.session, earlier.windows)
    }

    /// Goes back to `start` or, with none, to the session as it was opened. A step back takes that back too.
    pub fn start_again(&mut self, start: Option<Session>) -> io::Result<()> {
        let recordings = match (start, &self.recordings) {
            (Some(start), _) => Recordings::from(&start),
            (None, Some(opened)) => Recordings { left: BTreeMap::new(), ..opened.clone() },
            (None, None) => return Ok(()),
        };
        let Ok(start) = recordings.origin.lock().map(|origin| origin.clone()) else {
            return Ok(());
        };
        self.keep_checkpoint();
        self.recordings = Some(recordings);
        self.return_to(start, self.windows())
    }

    /// Runs `session` in the open windows. A client that it lacks joins it, and everyone keeps their name.
    fn return_to(&mut self, mut session: Session, mut windows: Windows) -> io::Result<()> {
        for &id in self.clients.keys() {
            session.rejoin(id);
            let name = self.replica.name_of(id);
            // The server refuses a name only from a client that it does not know.
            _ = session.server.handle(id, ToServer::Rename(name));
        }
        let old_server = std::mem::replace(&mut self.replica, session.server.clone());
        let shared = Self::share(session.server, &self.intents.ctx);
        background::discard((old_server, std::mem::replace(&mut self.shared, shared)));
        for (id, client) in session.clients {
            self.start_client(client, windows.remove(&id))?;
        }
        self.place_new_windows();
        self.keep_checkpoint();
        Ok(())
    }

    /// Gives every client what the server has.
    pub fn refresh_all(&self) {
        for local in self.clients.values() {
            local.handle.state().sync.request_refresh();
        }
        for local in self.clients.values() {
            local.handle.wake();
        }
    }
}
