//! The host's thread: it hears what has come, stores it with one flush, and answers.

use super::{Roster, invite};
use crate::net::frame::Frame;
use crate::net::host::{Farewell, Host, PeerId, Wires};
use crate::net::socket::{self, Heard};
use crate::store::FileError;
use crate::sync::Access;
use crate::ttf::ClientId;
use crossbeam_channel::{Receiver, Select};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::sync::mpsc;
use tokio::task::JoinHandle;

/// A round writes to every connection, so rounds are spaced by this much for each: 400 clients get
/// a frame each 40 ms with many edits in it, and a few get theirs at once.
const GAP_FOR_EACH: Duration = Duration::from_micros(100);
const LONGEST_GAP: Duration = Duration::from_millis(50);
/// It also keeps a client that waits for each answer well within the limit on messages.
const SHORTEST_GAP: Duration = Duration::from_millis(1);
/// The longest wait while someone is owed more, and while nobody is.
const BUSY: Duration = Duration::from_millis(10);
const IDLE: Duration = Duration::from_millis(500);
const LAST_WORDS: Duration = Duration::from_secs(1);

pub enum Event {
    Opened(PeerId, Wire),
    Heard(PeerId, Heard),
    Closed(PeerId),
    Renew,
    Remove(ClientId),
    Stop,
}

pub struct Wire {
    from: SocketAddr,
    /// `None` once it has been hung up.
    outgoing: Option<mpsc::Sender<Vec<Frame>>>,
}

impl Wire {
    /// Its queue has two places for frames, and one that is kept for the farewell.
    pub fn new(from: SocketAddr) -> (Self, mpsc::Receiver<Vec<Frame>>) {
        let (outgoing, queue) = mpsc::channel(3);
        (Self { from, outgoing: Some(outgoing) }, queue)
    }
}

impl Wires for HashMap<PeerId, Wire> {
    fn has_room(&self, peer: PeerId) -> bool {
        self.get(&peer)
            .and_then(|wire| wire.outgoing.as_ref())
            .is_some_and(|queue| queue.capacity() > 1)
    }

    fn send(&mut self, peer: PeerId, frames: Vec<Frame>) {
        if let Some(queue) = self.get(&peer).and_then(|wire| wire.outgoing.as_ref()) {
            _ = queue.try_send(frames);
        }
    }

    fn hang_up(&mut self, peer: PeerId, last: Frame) {
        self.send(peer, vec![last]);
        self.entry(peer).and_modify(|wire| wire.outgoing = None);
    }
}

pub struct Rounds {
    host: Host,
    events: Receiver<Event>,
    wires: HashMap<PeerId, Wire>,
    roster: Arc<Mutex<Roster>>,
    accepting: JoinHandle<()>,
    began: Instant,
}

impl Rounds {
    /// Takes the first round, so that the invites in `roster` are on disk before anyone sees them.
    pub fn new(
        host: Host,
        events: Receiver<Event>,
        roster: Arc<Mutex<Roster>>,
        accepting: JoinHandle<()>,
    ) -> Result<Self, FileError> {
        let (wires, began) = (HashMap::new(), Instant::now());
        let mut rounds = Self { host, events, wires, roster, accepting, began };
        if let Err(cause) = rounds.host.round(Duration::ZERO, &mut rounds.wires) {
            rounds.wind_up(Farewell::StoreFailed)?;
            return Err(cause);
        }
        Ok(rounds)
    }

    pub fn run(mut self, bell: &Receiver<()>, on_change: impl Fn()) {
        let served = self.serve(bell, &on_change);
        let farewell = if served.is_ok() { Farewell::Stopped } else { Farewell::StoreFailed };
        let failure = served.and(self.wind_up(farewell)).err();
        match &failure {
            Some(cause) => tracing::error!("stopped: {cause}"),
            None => tracing::info!("stopped"),
        }
        let roster = self.roster.clone();
        drop(self);
        roster.lock().failure = failure.map(|cause| cause.to_string());
        on_change();
    }

    fn serve(&mut self, bell: &Receiver<()>, on_change: &impl Fn()) -> Result<(), FileError> {
        let mut shown = None;
        loop {
            let now = self.began.elapsed();
            _ = bell.try_recv();
            let goes_on = self.hear(now);
            let owed = self.host.round(now, &mut self.wires)?;
            let state = Some((self.host.news(), self.host.credentials().edit));
            if std::mem::replace(&mut shown, state) != state && self.publish() {
                on_change();
            }
            if !goes_on {
                return Ok(());
            }
            let gap = (GAP_FOR_EACH * self.wires.len() as u32).clamp(SHORTEST_GAP, LONGEST_GAP);
            std::thread::sleep((now + gap).saturating_sub(self.began.elapsed()));
            let mut waiting = Select::new();
            waiting.recv(&self.events);
            waiting.recv(bell);
            _ = waiting.ready_timeout(if owed { BUSY } else { IDLE });
        }
    }

    /// Takes what has come so far. Returns whether to go on.
    fn hear(&mut self, now: Duration) -> bool {
        for event in self.events.try_iter().take(self.events.len()) {
            match event {
                Event::Opened(peer, wire) => {
                    self.wires.insert(peer, wire);
                    self.host.open(peer, now);
                }
                Event::Heard(peer, Heard::Chunk(chunk, _permit)) => {
                    self.host.hear(peer, &chunk, now)
                }
                Event::Heard(peer, Heard::Garbage) => self.host.cut(peer, Farewell::Malformed),
                Event::Closed(peer) => {
                    self.wires.remove(&peer);
                    self.host.close(peer);
                }
                Event::Renew => self.host.renew(),
                Event::Remove(client) => self.host.remove(client),
                Event::Stop => return false,
            }
        }
        true
    }

    /// Returns whether the roster changed.
    fn publish(&self) -> bool {
        let placed = self.host.attendees().into_iter().filter_map(|attendee| {
            let from = self.wires.get(&attendee.peer)?.from;
            Some((attendee, from))
        });
        let attendees: Vec<_> = placed.collect();
        let mut roster = self.roster.lock();
        let [edit, view] = [Access::Edit, Access::View]
            .map(|to| invite(&roster.edit.address, self.host.credentials(), to));
        let changed = roster.edit != edit || roster.attendees != attendees;
        (roster.edit, roster.view, roster.attendees) = (edit, view, attendees);
        changed
    }

    /// Frees the port, and gives the connections a moment to carry the farewell.
    fn wind_up(&mut self, farewell: Farewell) -> Result<(), FileError> {
        self.accepting.abort();
        _ = socket::runtime().map(|runtime| runtime.block_on(&mut self.accepting));
        let saved = self.host.stop(farewell, &mut self.wires);
        let deadline = Instant::now() + LAST_WORDS;
        while !self.wires.is_empty() && Instant::now() < deadline {
            if let Ok(Event::Closed(peer)) = self.events.recv_deadline(deadline) {
                self.wires.remove(&peer);
            }
        }
        saved
    }
}
