//! The host's thread: it takes what has arrived, stores it with one flush, and answers.

use super::durable_host::DurableHost;
use super::listening::Listening;
use super::{HostError, HostOptions};
use crate::net::{Connection, ListenEvent, Received};
use crate::protocol::{
    Address, CloseReason, ConnectedGuest, Host, Invite, PeerId, SnapshotJob, Transmit,
};
use crate::store::FileError;
use crate::sync::{Access, Digest};
use crate::ttf::ClientId;
use crossbeam_channel::{Receiver, Select, Sender};
use parking_lot::Mutex;
use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// A round writes to every connection, so rounds are spaced by this much for each: 400 clients get
/// a frame each 40 ms with many edits in it, and a few get theirs at once.
const GAP_FOR_EACH: Duration = Duration::from_micros(100);
const LONGEST_GAP: Duration = Duration::from_millis(50);
/// This least gap also keeps a client that waits for each answer well within the limit on messages.
const SHORTEST_GAP: Duration = Duration::from_millis(1);
/// The longest wait for an event while a guest lacks something, and while none does.
const BUSY_WAIT: Duration = Duration::from_millis(10);
const IDLE_WAIT: Duration = Duration::from_millis(500);
/// How long a host that stops waits for its last frames to go out.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

pub enum HostEvent {
    Socket(PeerId, ListenEvent),
    /// Accept the connections that are waiting, and further ones.
    Open,
    Listen(Option<HostOptions>, Sender<Result<(), HostError>>),
    /// A snapshot is ready to be sent.
    Encoded,
    Renew,
    Remove(ClientId),
    Stop,
}

/// What the person who hosts is shown.
#[derive(Clone, Debug, PartialEq)]
pub struct HostStatus {
    pub edit: Invite,
    pub view: Invite,
    pub is_listening: bool,
    /// Those who are connected from outside the process, and from where.
    pub guests: Vec<(ConnectedGuest, SocketAddr)>,
    /// The host has stopped, by request or because its store failed.
    pub has_stopped: bool,
}

impl HostStatus {
    /// The status of a host that has no guests yet.
    pub fn new(host: &Host, address: &Address, is_listening: bool) -> Self {
        let credentials = host.credentials();
        let fingerprint = Digest::of(&credentials.certificate);
        let invite =
            |access, secret| Invite { address: address.clone(), access, fingerprint, secret };
        let (edit, view) =
            (invite(Access::Edit, credentials.edit), invite(Access::View, credentials.view));
        Self { edit, view, is_listening, guests: Vec::new(), has_stopped: false }
    }
}

pub struct HostThread {
    durable: DurableHost,
    sender: Sender<HostEvent>,
    events: Receiver<HostEvent>,
    /// Each open socket's address and, until the host closes it, its sending half.
    sockets: HashMap<PeerId, (SocketAddr, Option<Connection>)>,
    status: Arc<Mutex<HostStatus>>,
    listening: Option<Listening>,
    /// Who waits for the status to show a change of `listening`.
    waiting: Vec<Sender<Result<(), HostError>>>,
}

/// A connection within the process has no port.
fn is_from_outside(from: &SocketAddr) -> bool {
    from.port() != 0
}

/// Runs `job` on a thread of its own. If none can be started, the host offers the job again.
fn encode(job: SnapshotJob, events: &Sender<HostEvent>) {
    let events = events.clone();
    _ = std::thread::Builder::new().name("snapshot".into()).spawn(move || {
        job.run();
        _ = events.send(HostEvent::Encoded);
    });
}

/// Local clients must not go on waiting for the store if the thread fails to start, or panics.
impl Drop for HostThread {
    fn drop(&mut self) {
        self.durable.shared.set_durable(None);
    }
}

impl HostThread {
    pub fn new(
        durable: DurableHost,
        (sender, events): (Sender<HostEvent>, Receiver<HostEvent>),
        status: Arc<Mutex<HostStatus>>,
        listening: Option<Listening>,
    ) -> Self {
        Self {
            durable,
            sender,
            events,
            sockets: HashMap::new(),
            status,
            listening,
            waiting: Vec::new(),
        }
    }

    /// `changes` gets a message when one of the server's own clients has changed it.
    pub fn run(mut self, changes: &Receiver<()>, on_change: impl Fn()) -> Result<(), HostError> {
        let served = self.serve(changes, &on_change);
        let reason = if served.is_ok() { CloseReason::Stopped } else { CloseReason::StoreFailed };
        let outcome = served.and(self.shut_down(&reason));
        match &outcome {
            Ok(()) => tracing::info!("stopped"),
            Err(cause) => tracing::error!("stopped: {cause}"),
        }
        let status = self.status.clone();
        drop(self);
        status.lock().has_stopped = true;
        on_change();
        Ok(outcome?)
    }

    fn serve(&mut self, changes: &Receiver<()>, on_change: &impl Fn()) -> Result<(), FileError> {
        let (began, mut published) = (Instant::now(), None);
        loop {
            let now = began.elapsed();
            _ = changes.try_recv();
            let goes_on = self.take_events(now);
            let has_room =
                |peer| matches!(self.sockets.get(&peer), Some((_, Some(open))) if open.has_room());
            let transmits = self.durable.round(now, has_room, |job| encode(job, &self.sender))?;
            self.send(transmits);
            let host = &self.durable.host;
            let revision = Some((host.revision(), host.credentials().edit));
            let is_new = std::mem::replace(&mut published, revision) != revision;
            if (is_new || !self.waiting.is_empty()) && self.publish() {
                on_change();
            }
            self.waiting.drain(..).for_each(|done| _ = done.send(Ok(())));
            if !goes_on {
                return Ok(());
            }
            let gap = (GAP_FOR_EACH * self.sockets.len() as u32).clamp(SHORTEST_GAP, LONGEST_GAP);
            std::thread::sleep((now + gap).saturating_sub(began.elapsed()));
            let is_full = |(_, open): &(_, Option<Connection>)| {
                open.as_ref().is_some_and(|it| !it.has_room())
            };
            let is_busy = host.has_backlog() || self.sockets.values().any(is_full);
            let mut waiting = Select::new();
            waiting.recv(&self.events);
            waiting.recv(changes);
            _ = waiting.ready_timeout(if is_busy { BUSY_WAIT } else { IDLE_WAIT });
        }
    }

    /// Takes the events so far. Returns whether to go on.
    fn take_events(&mut self, now: Duration) -> bool {
        for event in Vec::from_iter(self.events.try_iter().take(self.events.len())) {
            let host = &mut self.durable.host;
            match event {
                HostEvent::Socket(peer, ListenEvent::Opened(connection, from)) => {
                    tracing::info!(connection = peer.0, %from, "connected");
                    self.sockets.insert(peer, (from, Some(connection)));
                    host.open(peer, now);
                    if !is_from_outside(&from) {
                        host.mark_in_process(peer);
                    } else if self.listening.is_none() {
                        // Its handshake had begun before the host stopped listening.
                        host.disconnect(peer, CloseReason::Stopped);
                    }
                }
                HostEvent::Socket(peer, ListenEvent::Received(received)) => match received {
                    Received::Chunk(chunk, _permit) => host.receive_chunk(peer, &chunk, now),
                    Received::Malformed => host.disconnect(peer, CloseReason::Malformed),
                },
                HostEvent::Socket(peer, ListenEvent::Closed) => {
                    self.sockets.remove(&peer);
                    host.close(peer);
                }
                HostEvent::Open => self.open(),
                HostEvent::Listen(options, done) => match self.listen(options) {
                    Ok(()) => self.waiting.push(done),
                    Err(cause) => _ = (self.publish(), done.send(Err(cause))),
                },
                HostEvent::Encoded => {}
                HostEvent::Renew => host.renew(),
                HostEvent::Remove(client) => host.remove(client),
                HostEvent::Stop => return false,
            }
        }
        true
    }

    fn open(&mut self) {
        let sender = self.sender.clone();
        let report = move |peer, event| _ = sender.send(HostEvent::Socket(peer, event));
        self.listening.iter_mut().for_each(|listening| listening.open(report.clone()));
    }

    fn listen(&mut self, options: Option<HostOptions>) -> Result<(), HostError> {
        let host = &mut self.durable.host;
        self.listening = None;
        let outside = self.sockets.iter().filter(|(_, (from, _))| is_from_outside(from));
        outside.for_each(|(&peer, _)| host.disconnect(peer, CloseReason::Stopped));
        if let Some(options) = options {
            let listening = self.listening.insert(Listening::new(&options, host.credentials())?);
            host.set_port(listening.bound.port());
            options.renew.then(|| host.renew());
            self.open();
        }
        Ok(())
    }

    fn send(&mut self, transmits: Vec<Transmit>) {
        for Transmit { peer, frames, closes } in transmits {
            let Some((_, connection)) = self.sockets.get_mut(&peer) else { continue };
            connection.as_ref().inspect(|open| open.send(frames));
            connection.take_if(|_| closes);
        }
    }

    /// Returns whether the status changed.
    fn publish(&self) -> bool {
        let host = &self.durable.host;
        let with_address =
            |guest: ConnectedGuest| self.sockets.get(&guest.peer).map(|(from, _)| (guest, *from));
        let guests = host.guests().into_iter().filter_map(with_address);
        let guests = guests.filter(|(_, from)| is_from_outside(from)).collect();
        let mut status = self.status.lock();
        let address = self.listening.as_ref().map_or(&status.edit.address, |it| &it.address);
        let new = HostStatus { guests, ..HostStatus::new(host, address, self.listening.is_some()) };
        std::mem::replace(&mut *status, new) != *status
    }

    /// Frees the port, and gives the connections a moment to carry their last frames.
    fn shut_down(&mut self, reason: &CloseReason) -> Result<(), FileError> {
        self.listening = None;
        let (transmits, saved) = self.durable.stop(reason);
        self.send(transmits);
        let deadline = Instant::now() + CLOSE_TIMEOUT;
        while !self.sockets.is_empty() && Instant::now() < deadline {
            if let Ok(HostEvent::Socket(peer, ListenEvent::Closed)) =
                self.events.recv_deadline(deadline)
            {
                self.sockets.remove(&peer);
            }
        }
        saved
    }
}
