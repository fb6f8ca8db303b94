//! Moving messages between a client and its link, by the clock.

use super::Link;
use crate::protocol::ClientState;
use parking_lot::Mutex;
use std::sync::Arc;
use std::time::Instant;

pub struct ClientDriver<L> {
    pub state: Arc<Mutex<ClientState>>,
    pub link: L,
    began: Instant,
}

/// What came of one turn.
pub struct Turn {
    /// Whether a front end has anything new to show.
    pub changed: bool,
    /// When to take the next turn, if the link does not wake the driver first.
    pub due: Option<Instant>,
}

impl<L: Link> ClientDriver<L> {
    pub fn new(mut state: ClientState, link: L) -> Self {
        state.sync.restart(&state.client, Default::default());
        Self { state: Arc::new(Mutex::new(state)), link, began: Instant::now() }
    }

    /// Sends, receives and applies what is due. The state is unlocked while the link sends, fetches
    /// or writes, so typing never waits for the server or a disk.
    pub fn turn(&mut self) -> Turn {
        let now = self.began.elapsed();
        let (outgoing, is_offline, committed) = {
            let ClientState { client, sync, .. } = &mut *self.state.lock();
            let before = (client.in_flight().is_some(), client.pending());
            let outgoing = sync.outgoing(client, now);
            (
                outgoing,
                sync.mode.offline,
                before != (client.in_flight().is_some(), client.pending()),
            )
        };
        outgoing.into_iter().for_each(|message| self.link.send(message, now));
        let arrived = if is_offline { Vec::new() } else { self.link.receive(now) };
        let mut changed = committed || !arrived.is_empty();

        let mut locked = self.state.lock();
        let state = &mut *locked;
        if !is_offline {
            state.sync.receive(&mut state.client, arrived, now);
        }
        let delivered = state.sync.deliver(&mut state.client, now, &mut ());
        changed |= delivered != Ok(false);
        if let Err(error) = delivered.map(drop).or_else(|error| self.link.recover(error, now)) {
            state.error = Some(error);
        }
        changed |= self.link.poll(state, now);
        let due = state.sync.due(&state.client);
        drop(locked);
        let due = due.into_iter().chain(self.link.flush(now)).min();
        Turn { changed, due: due.map(|due| self.began + due) }
    }

    pub fn rename(&self, name: String) {
        self.state.lock().sync.rename(name, self.began.elapsed());
    }

    /// Whether every request has been carried out and answered, or syncing has failed.
    pub fn is_idle(&self) -> bool {
        let state = self.state.lock();
        state.error.is_some() || state.sync.is_idle(&state.client)
    }

    pub fn close(&mut self) {
        self.link.close(&mut self.state.lock(), self.began.elapsed());
    }
}
