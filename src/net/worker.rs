//! A client's thread. It owns the link and does the syncing, so typing never waits for the server.

use super::{Link, LinkState};
use crate::sync::{Client, Selection, ToClient, ToServer};
use crate::ttf::Version;
use crossbeam_channel::{Receiver, Sender, at, never, select};
use parking_lot::{Mutex, MutexGuard};
use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// The most messages applied under one hold of the desk, which a key press may be waiting for.
const BATCH: usize = 512;

/// When edits flow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pace {
    /// As they are made, both ways. Otherwise only on commit and refresh.
    pub live: bool,
    /// Added to every message, each way.
    pub delay: Duration,
    pub offline: bool,
}

/// What a client's thread shares with its front end.
pub struct Desk {
    pub client: Client,
    pub pace: Pace,
    /// Versions that have reached this side, and that the client has not taken.
    pub behind: u64,
    /// Why syncing has failed, if it has.
    pub problem: Option<String>,
    /// A selection for the others to see. One that follows the client's own edit is implied.
    pub moved: Option<Selection>,
    pub link: LinkState,
    /// The host takes no edits from this client, so a front end must make none.
    pub read_only: bool,
    /// Whether its pending edits are kept on disk, for the next time that it joins.
    pub has_journal: bool,
    /// Rises when `client` is replaced by a fresh copy, in which earlier anchors mean nothing.
    pub reloads: u64,
}

impl Desk {
    pub fn new(client: Client, pace: Pace) -> Self {
        let (problem, moved, link) = (None, None, LinkState::Local);
        Self {
            client,
            pace,
            behind: 0,
            problem,
            moved,
            link,
            read_only: false,
            has_journal: false,
            reloads: 0,
        }
    }
}

enum Order {
    Look,
    Commit,
    Refresh,
    Rename(String),
    /// Answered once nothing is on its way.
    Flush(Sender<()>),
    Stop,
}

/// A running client. Dropping it stops the thread.
pub struct ClientHandle {
    desk: Arc<Mutex<Desk>>,
    orders: Sender<Order>,
    thread: Option<JoinHandle<()>>,
}

impl ClientHandle {
    /// `on_change` is called from the new thread whenever it has changed the desk.
    pub fn spawn(
        client: Client,
        pace: Pace,
        link: Box<dyn Link>,
        on_change: impl Fn() + Send + 'static,
    ) -> io::Result<Self> {
        Self::spawn_at(Desk::new(client, pace), link, on_change)
    }

    pub(super) fn spawn_at(
        desk: Desk,
        link: Box<dyn Link>,
        on_change: impl Fn() + Send + 'static,
    ) -> io::Result<Self> {
        let client = &desk.client;
        let name = format!("client {}", client.id());
        let resend = client.in_flight().cloned().map(ToServer::Commit);
        let head = client.version();
        let desk = Arc::new(Mutex::new(desk));
        let mut worker = Worker {
            desk: desk.clone(),
            link,
            outbox: resend.into_iter().map(|commit| (Instant::now(), commit)).collect(),
            inbox: VecDeque::new(),
            released: 0,
            wants_commit: false,
            wants_refresh: false,
            head,
            reported: None,
            flushes: Vec::new(),
        };
        let (orders, incoming) = crossbeam_channel::unbounded();
        let thread = std::thread::Builder::new().name(name);
        let thread = Some(thread.spawn(move || worker.run(&incoming, on_change))?);
        Ok(Self { desk, orders, thread })
    }

    /// After changing it, call [`Self::wake`].
    pub fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock()
    }

    /// Has the thread look at the desk.
    pub fn wake(&self) {
        _ = self.orders.send(Order::Look);
    }

    /// Sends everything pending, then refreshes.
    pub fn commit(&self) {
        _ = self.orders.send(Order::Commit);
    }

    pub fn refresh(&self) {
        _ = self.orders.send(Order::Refresh);
    }

    pub fn rename(&self, name: String) {
        _ = self.orders.send(Order::Rename(name));
    }

    /// Waits until the orders so far are carried out and acknowledged. False if time ran out.
    pub fn flush(&self, patience: Duration) -> bool {
        let (done, answer) = crossbeam_channel::bounded(1);
        _ = self.orders.send(Order::Flush(done));
        answer.recv_timeout(patience).is_ok()
    }
}

impl Drop for ClientHandle {
    fn drop(&mut self) {
        _ = self.orders.send(Order::Stop);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Worker {
    desk: Arc<Mutex<Desk>>,
    link: Box<dyn Link>,
    /// Messages with the time that each set out.
    outbox: VecDeque<(Instant, ToServer)>,
    inbox: VecDeque<(Instant, ToClient)>,
    /// How many messages in the inbox a manual client has asked for.
    released: usize,
    wants_commit: bool,
    wants_refresh: bool,
    /// The newest version that has reached the inbox.
    head: Version,
    reported: Option<(Version, u32)>,
    flushes: Vec<Sender<()>>,
}

impl Worker {
    fn run(&mut self, orders: &Receiver<Order>, on_change: impl Fn()) {
        let bell = self.link.bell();
        loop {
            let (changed, due) = self.turn();
            let (tended, wanted) = self.tend_link();
            if changed || tended {
                on_change();
            }
            let due = due.into_iter().chain(wanted).min();
            let order = select! {
                recv(orders) -> order => order.unwrap_or(Order::Stop),
                recv(bell) -> _ => Order::Look,
                recv(due.map_or_else(never, at)) -> _ => Order::Look,
            };
            match order {
                Order::Look => {}
                Order::Commit => (self.wants_commit, self.wants_refresh) = (true, true),
                Order::Refresh => self.wants_refresh = true,
                Order::Rename(name) => {
                    self.outbox.push_back((Instant::now(), ToServer::Rename(name)))
                }
                Order::Flush(done) => self.flushes.push(done),
                Order::Stop => return self.link.close(&mut self.desk.lock()),
            }
        }
    }

    /// Returns whether the link changed the desk, and when it wants its next turn.
    fn tend_link(&mut self) -> (bool, Option<Instant>) {
        let mut desk = self.desk.lock();
        let tended = self.link.tend(&mut desk);
        if tended.rewound {
            self.inbox.clear();
            (self.released, self.head, self.reported) = (0, desk.client.version(), None);
        }
        drop(desk);
        (tended.changed, self.link.flush())
    }

    /// Does what is due. Returns whether the desk changed, and when more will be due.
    fn turn(&mut self) -> (bool, Option<Instant>) {
        let desk = self.desk.clone();
        let pace = desk.lock().pace;
        let mut changed = self.gather(&mut desk.lock());
        if pace.offline {
            return (changed, None);
        }
        let now = Instant::now();
        while let Some((_, message)) =
            self.outbox.pop_front_if(|(sent, _)| *sent + pace.delay <= now)
        {
            self.link.send(message);
        }
        let arrived = self.link.receive();

        let mut desk = desk.lock();
        changed |= self.accept(arrived, &mut desk, now);
        changed |= self.deliver(&mut desk, now);
        changed |= self.gather(&mut desk);
        let status = (desk.client.version(), desk.client.pending());
        let behind = self.head.0.saturating_sub(status.0.0);
        changed |= std::mem::replace(&mut desk.behind, behind) != behind;
        let awaited = self.inbox.front().filter(|(_, next)| self.may_deliver(next, &desk));
        let next = [self.outbox.front().map(|out| out.0), awaited.map(|next| next.0)];
        let due = next.into_iter().flatten().min().map(|set_out| set_out + pace.delay);
        let quiet = due.is_none() && (desk.client.in_flight().is_none() || desk.problem.is_some());
        drop(desk);

        if self.reported.replace(status) != Some(status) {
            self.link.send(ToServer::Status(status.0, status.1));
        }
        if quiet {
            self.flushes.drain(..).for_each(|done| _ = done.send(()));
        }
        (changed, due)
    }

    /// Moves what the client has to say into the outbox. Returns whether that was a commit.
    fn gather(&mut self, desk: &mut Desk) -> bool {
        let (client, now) = (&mut desk.client, Instant::now());
        let flows = desk.pace.live && !desk.pace.offline;
        let commits = client.in_flight().is_none()
            && (std::mem::take(&mut self.wants_commit) || flows)
            && client.has_waiting();
        if commits {
            self.outbox.extend(client.commit().map(|commit| (now, ToServer::Commit(commit))));
        }
        if client.pending() == 0 && !desk.pace.offline {
            let caret = desk.moved.take().and_then(|moved| moved.to_wire(client.workspace()));
            self.outbox.extend(caret.map(|caret| (now, ToServer::Caret(client.version(), caret))));
        }
        commits
    }

    /// Queues what has arrived. Names do not wait their turn. Returns whether there were any.
    fn accept(&mut self, arrived: Vec<ToClient>, desk: &mut Desk, now: Instant) -> bool {
        let mut named = false;
        for message in arrived {
            if let ToClient::Person(id, name, present) = &message {
                desk.client.meet(*id, name, *present);
                named = true;
                continue;
            }
            if let ToClient::Applied(applied) = &message {
                self.head = self.head.max(applied.version);
            }
            self.inbox.push_back((now, message));
        }
        // A commit ends with a refresh, so everything is asked for until it is acknowledged.
        if std::mem::take(&mut self.wants_refresh) || desk.client.in_flight().is_some() {
            self.released = self.inbox.len();
        }
        named
    }

    fn may_deliver(&self, next: &ToClient, desk: &Desk) -> bool {
        desk.pace.live || self.released > 0 || !matches!(next, ToClient::Applied(_))
    }

    fn deliver(&mut self, desk: &mut Desk, now: Instant) -> bool {
        let mut delivered = 0;
        while delivered < BATCH
            && let Some((arrived, next)) = self.inbox.front()
            && *arrived + desk.pace.delay <= now
            && self.may_deliver(next, desk)
            && let Some((_, message)) = self.inbox.pop_front()
        {
            if let Err(cause) = desk.client.handle(message) {
                desk.problem = Some(cause.to_string());
            }
            self.released = self.released.saturating_sub(1);
            delivered += 1;
        }
        delivered > 0
    }
}
