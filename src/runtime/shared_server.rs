//! The server behind its mutex, and the link to it from within the process.

use super::{ClientDriver, Link};
use crate::protocol::ClientState;
use crate::sync::{Client, Feed, Server, SyncMode, ToClient, ToServer};
use crate::ttf::{ClientId, Version};
use crossbeam_channel::{Receiver, Sender, TrySendError};
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;
use std::time::Duration;

/// The most versions read from the log under one hold of the lock.
const BATCH: usize = 4096;

pub struct SharedServer {
    pub(super) server: Arc<Mutex<Server>>,
    subscribers: Mutex<Vec<Sender<()>>>,
    /// While the server is hosted, the latest version that is on disk. Links pass on no later one.
    durable: Mutex<Option<Version>>,
    on_change: Box<dyn Fn() + Send + Sync>,
}

impl SharedServer {
    /// `on_change` is called, from any thread, after the server has treated a message.
    pub fn new(server: Server, on_change: impl Fn() + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self {
            server: Arc::new(Mutex::new(server)),
            subscribers: Mutex::default(),
            durable: Mutex::default(),
            on_change: Box::new(on_change),
        })
    }

    /// Every client waits while this is held, so do nothing slow under it.
    pub fn lock(&self) -> MutexGuard<'_, Server> {
        self.server.lock()
    }

    /// A driver for one of this server's clients. Dropping it marks the client as gone.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn connect(self: &Arc<Self>, client: Client, mode: SyncMode) -> ClientDriver<LocalLink> {
        let (id, wakeups) = (client.id(), self.subscribe());
        self.lock().set_present(id, true);
        self.notify();
        let (shared, feed) = (self.clone(), Feed::new(id, client.version()));
        let link = LocalLink { shared, id, feed, wakeups, refusals: Vec::new() };
        ClientDriver::new(ClientState::new(client, mode), link)
    }

    /// A channel that gets a message when the server may have changed.
    pub(super) fn subscribe(&self) -> Receiver<()> {
        let (sender, wakeups) = crossbeam_channel::bounded(1);
        self.subscribers.lock().push(sender);
        wakeups
    }

    /// Holds back the versions after `durable` from the links, or with `None` lets all through.
    pub(super) fn set_durable(&self, durable: Option<Version>) {
        *self.durable.lock() = durable;
        self.notify();
    }

    fn notify(&self) {
        let is_open =
            |sender: &Sender<()>| sender.try_send(()) != Err(TrySendError::Disconnected(()));
        self.subscribers.lock().retain(is_open);
        (self.on_change)();
    }
}

pub struct LocalLink {
    shared: Arc<SharedServer>,
    id: ClientId,
    feed: Feed,
    wakeups: Receiver<()>,
    refusals: Vec<ToClient>,
}

impl Link for LocalLink {
    fn send(&mut self, message: ToServer, _: Duration) {
        if let ToServer::History(query) = message {
            return self.feed.query = Some(query);
        }
        let concerns_others = !matches!(message, ToServer::Status(..));
        if let Err(refusal) = self.shared.lock().handle(self.id, message) {
            self.refusals.push(ToClient::Refused(refusal.to_string()));
        }
        if concerns_others { self.shared.notify() } else { (self.shared.on_change)() }
    }

    fn receive(&mut self, _: Duration) -> Vec<ToClient> {
        let mut messages = Vec::new();
        loop {
            let durable = *self.shared.durable.lock();
            let ready =
                durable.map_or(u64::MAX, |last| last.0.saturating_sub(self.feed.version().0));
            let batch = self.feed.take(&self.shared.lock(), ready.min(BATCH as u64) as usize);
            let is_last = batch.len() < BATCH;
            messages.extend(batch);
            if is_last {
                messages.append(&mut self.refusals);
                return messages;
            }
        }
    }

    fn wakeups(&self) -> &Receiver<()> {
        &self.wakeups
    }

    fn poll(&mut self, state: &mut ClientState, _: Duration) -> bool {
        if state.sync.needs_rewind(&state.client) {
            self.feed = Feed::new(self.id, state.client.version());
            state.sync.rewind();
            self.shared.notify();
        }
        false
    }
}

impl Drop for LocalLink {
    fn drop(&mut self) {
        self.shared.lock().set_present(self.id, false);
        self.shared.notify();
    }
}
