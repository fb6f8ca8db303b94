//! Starting a host, and controlling it from other threads.

use super::durable_host::DurableHost;
use super::host_thread::{HostEvent, HostStatus, HostThread};
use super::listening::Listening;
use super::remote_link::Route;
use super::{HostError, HostSetup, SharedServer};
use crate::net;
use crate::protocol::{Address, PeerId};
use crate::ttf::ClientId;
use crossbeam_channel::Sender;
use parking_lot::{Mutex, MutexGuard};
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::thread::JoinHandle;

#[derive(Clone, Debug)]
pub struct HostOptions {
    /// Port 0 is the port that the store last had, or failing that any free one.
    pub listen: SocketAddr,
    /// The address for the invites, if not the one that it listens on.
    pub advertise: Option<Address>,
    pub renew: bool,
}

/// What any thread can ask of a host. Once the host has stopped, asking does nothing.
#[derive(Clone)]
pub struct HostControl {
    pub shared: Arc<SharedServer>,
    events: Sender<HostEvent>,
    status: Arc<Mutex<HostStatus>>,
}

/// A running host. Dropping it stops the host, and waits for that.
pub struct HostHandle {
    control: HostControl,
    thread: Option<JoinHandle<Result<(), HostError>>>,
}

impl std::ops::Deref for HostHandle {
    type Target = HostControl;

    fn deref(&self) -> &HostControl {
        &self.control
    }
}

impl HostHandle {
    /// The host is listening when this returns. Its thread calls `on_change` when its status changes.
    pub fn start(
        setup: HostSetup,
        options: &HostOptions,
        on_change: impl Fn() + Send + 'static,
    ) -> Result<Self, HostError> {
        Self::start_closed(setup, Some(options), on_change).inspect(|host| host.open())
    }

    /// Like [`Self::start`], but connections from outside the process wait until [`HostControl::open`]. With
    /// no `options`, it has no socket until [`HostControl::listen`].
    pub fn start_closed(
        mut setup: HostSetup,
        options: Option<&HostOptions>,
        on_change: impl Fn() + Send + 'static,
    ) -> Result<Self, HostError> {
        let credentials = &mut setup.records.credentials;
        let listening = options.map(|options| Listening::new(options, credentials)).transpose()?;
        let mut address = SocketAddr::from((Ipv4Addr::LOCALHOST, credentials.port)).into();
        if let Some(listening) = &listening {
            (credentials.port, address) = (listening.bound.port(), listening.address.clone());
            tracing::info!(store = %setup.store.path().display(), address = %listening.bound, version = %setup.stored, "listening");
        }

        let (shared, changes) = (setup.shared.clone(), setup.shared.subscribe());
        let durable = DurableHost::start(setup, options.is_some_and(|options| options.renew))?;
        let status = HostStatus::new(&durable.host, &address, listening.is_some());
        let (events, incoming) = crossbeam_channel::unbounded();
        let control =
            HostControl { shared, events: events.clone(), status: Mutex::new(status).into() };
        let host = HostThread::new(durable, (events, incoming), control.status.clone(), listening);
        let thread = std::thread::Builder::new().name("host".into());
        Ok(Self { control, thread: Some(thread.spawn(move || host.run(&changes, on_change))?) })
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

#[cfg_attr(not(feature = "gui"), allow(dead_code))]
impl HostControl {
    pub fn open(&self) {
        _ = self.events.send(HostEvent::Open);
    }

    /// Takes connections as `options` say from now on or, with none, disconnects all from outside the
    /// process. It waits until the status has the new invites, and those are on disk.
    pub fn listen(&self, options: Option<HostOptions>) -> Result<(), HostError> {
        let (done, outcome) = crossbeam_channel::bounded(1);
        _ = self.events.send(HostEvent::Listen(options, done));
        outcome.recv().unwrap_or(Err(HostError::Stopped))
    }

    /// How a guest in this process reaches the host.
    pub fn route(&self) -> Route {
        let events = self.events.clone();
        // Connections to the listening socket are counted upwards.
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

    pub fn renew(&self) {
        _ = self.events.send(HostEvent::Renew);
    }

    pub fn remove(&self, client: ClientId) {
        _ = self.events.send(HostEvent::Remove(client));
    }

    /// Makes the host take no more edits, store what has arrived and tell the guests. Returns at once.
    pub fn request_stop(&self) {
        _ = self.events.send(HostEvent::Stop);
    }
}
