//! The server behind its mutex, and the link to it from within the process.

use super::Link;
use crate::sync::{Feed, Server, ToClient, ToServer};
use crate::ttf::{ClientId, Version};
use crossbeam_channel::{Receiver, Sender, TrySendError};
use parking_lot::{Mutex, MutexGuard};
use std::sync::Arc;

/// The most versions read from the log under one hold of the lock.
const BATCH: usize = 4096;

pub struct Hub {
    server: Mutex<Server>,
    bells: Mutex<Vec<Sender<()>>>,
    /// While it is shared, the latest version that is on disk. Links pass on no later one.
    durable: Mutex<Option<Version>>,
    on_change: Box<dyn Fn() + Send + Sync>,
}

impl Hub {
    /// `on_change` is called, from any thread, after the server has treated a message.
    pub fn new(server: Server, on_change: impl Fn() + Send + Sync + 'static) -> Arc<Self> {
        Arc::new(Self {
            server: Mutex::new(server),
            bells: Mutex::default(),
            durable: Mutex::default(),
            on_change: Box::new(on_change),
        })
    }

    /// To hold a client's desk as well, take the desk first.
    pub fn server(&self) -> MutexGuard<'_, Server> {
        self.server.lock()
    }

    /// A link for the client `id`, which is at `version`. Dropping it marks the client as gone.
    pub fn link(self: &Arc<Self>, id: ClientId, version: Version) -> Box<dyn Link> {
        let bell = self.bell();
        self.server().set_present(id, true);
        self.ring();
        let (hub, feed) = (self.clone(), Feed::new(id, version));
        Box::new(LocalLink { hub, id, feed, bell, refusals: Vec::new() })
    }

    /// Rings when there may be news.
    pub(super) fn bell(&self) -> Receiver<()> {
        let (ring, bell) = crossbeam_channel::bounded(1);
        self.bells.lock().push(ring);
        bell
    }

    /// Holds back the versions after `durable` from the links, or with `None` lets all through.
    pub(super) fn release(&self, durable: Option<Version>) {
        *self.durable.lock() = durable;
        self.ring();
    }

    /// Tells every link that there may be news.
    pub fn ring(&self) {
        let listening =
            |bell: &Sender<()>| bell.try_send(()) != Err(TrySendError::Disconnected(()));
        self.bells.lock().retain(listening);
        (self.on_change)();
    }
}

struct LocalLink {
    hub: Arc<Hub>,
    id: ClientId,
    feed: Feed,
    bell: Receiver<()>,
    refusals: Vec<ToClient>,
}

impl Link for LocalLink {
    fn send(&mut self, message: ToServer) {
        let concerns_others = !matches!(message, ToServer::Status(..));
        if let Err(refusal) = self.hub.server().handle(self.id, message) {
            self.refusals.push(ToClient::Refused(refusal.to_string()));
        }
        if concerns_others { self.hub.ring() } else { (self.hub.on_change)() }
    }

    fn receive(&mut self) -> Vec<ToClient> {
        let mut messages = Vec::new();
        loop {
            let durable = *self.hub.durable.lock();
            let ready =
                durable.map_or(u64::MAX, |last| last.0.saturating_sub(self.feed.version().0));
            let batch = self.feed.take(&self.hub.server(), ready.min(BATCH as u64) as usize);
            let is_last = batch.len() < BATCH;
            messages.extend(batch);
            if is_last {
                messages.append(&mut self.refusals);
                return messages;
            }
        }
    }

    fn bell(&self) -> Receiver<()> {
        self.bell.clone()
    }
}

impl Drop for LocalLink {
    fn drop(&mut self) {
        self.hub.server().set_present(self.id, false);
        self.hub.ring();
    }
}
