//! Starting a host on a listening socket, and controlling it from another thread.

use super::durable_host::DurableHost;
use super::host_thread::{HostEvent, HostStatus, HostThread};
use super::remote_link::Route;
use super::{HostError, HostSetup};
use crate::net;
use crate::protocol::{Address, PeerId};
use crate::ttf::ClientId;
use crossbeam_channel::Sender;
use parking_lot::{Mutex, MutexGuard};
use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;
use tokio::sync::Notify;

#[derive(Clone, Debug)]
pub struct HostOptions {
    /// Port 0 is the port that the store last had, or failing that any free one.
    pub listen: SocketAddr,
    /// The address for the invites, if not the one that it listens on.
    pub advertise: Option<Address>,
    pub renew: bool,
}

/// A running host. Dropping it stops the host, and waits for that.
pub struct HostHandle {
    events: Sender<HostEvent>,
    opened: Arc<Notify>,
    status: Arc<Mutex<HostStatus>>,
    thread: Option<JoinHandle<Result<(), HostError>>>,
}

impl HostHandle {
    /// The host is listening when this returns. Its thread calls `on_change` when its status changes.
    pub fn start(
        setup: HostSetup,
        options: &HostOptions,
        on_change: impl Fn() + Send + 'static,
    ) -> Result<Self, HostError> {
        Self::start_closed(setup, options, on_change).inspect(Self::open)
    }

    /// Like [`Self::start`], but connections from outside the process wait until [`Self::open`].
    pub fn start_closed(
        mut setup: HostSetup,
        options: &HostOptions,
        on_change: impl Fn() + Send + 'static,
    ) -> Result<Self, HostError> {
        let (credentials, runtime) = (&mut setup.records.credentials, net::runtime()?);
        let tls = net::acceptor(credentials)?;
        let listener = runtime.block_on(net::bind(options.listen, credentials.port));
        let listener = listener.map_err(|cause| HostError::Listen(options.listen, cause))?;
        let bound = listener.local_addr()?;
        credentials.port = bound.port();
        tracing::info!(store = %setup.store.path().display(), address = %bound, version = %setup.stored, "listening");

        let changes = setup.shared.subscribe();
        let durable = DurableHost::start(setup, options.renew)?;
        let address = options.advertise.clone().unwrap_or_else(|| net::reachable(bound).into());
        let status = Arc::new(Mutex::new(HostStatus::new(&durable.host, &address)));
        let (sender, events) = crossbeam_channel::unbounded();
        let from_sockets = sender.clone();
        let report = move |peer, event| _ = from_sockets.send(HostEvent::Socket(peer, event));
        let opened = Arc::new(Notify::new());
        let opening = opened.clone().notified_owned();
        let accepting = runtime.spawn(async move {
            opening.await;
            net::accept(listener, tls, report).await;
        });
        let host = HostThread {
            durable,
            events,
            sockets: HashMap::new(),
            status: status.clone(),
            accepting,
        };
        let thread = std::thread::Builder::new().name("host".into());
        Ok(Self {
            events: sender,
            opened,
            status,
            thread: Some(thread.spawn(move || host.run(&changes, on_change))?),
        })
    }

    pub fn open(&self) {
        self.opened.notify_one();
    }

    /// How a guest in this process reaches the host.
    pub fn route(&self) -> Route {
        let events = self.events.clone();
        // The listening socket counts its connections upwards.
        let mut peer = PeerId(u64::MAX);
        Box::new(move |runtime, to_guest| {
            let events = events.clone();
            peer.0 -= 1;
            let to_host = move |event| _ = events.send(HostEvent::Socket(peer, event));
            net::connect_in_process(runtime, to_host, to_guest)
        })
    }

    pub fn status(&self) -> MutexGuard<'_, HostStatus> {
        self.status.lock()
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn renew(&self) {
        _ = self.events.send(HostEvent::Renew);
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn remove(&self, client: ClientId) {
        _ = self.events.send(HostEvent::Remove(client));
    }

    /// Makes the host take no more edits, store what has arrived and tell the guests. Returns at once.
    pub fn request_stop(&self) {
        _ = self.events.send(HostEvent::Stop);
    }

    /// Stops the host, and waits for that. An error is why the host failed, now or before.
    pub fn stop(&mut self) -> Result<(), HostError> {
        self.request_stop();
        self.thread
            .take()
            .map_or(Ok(()), |thread| thread.join().unwrap_or(Err(HostError::Panicked)))
    }
}

impl Drop for HostHandle {
    fn drop(&mut self) {
        _ = self.stop();
    }
}
