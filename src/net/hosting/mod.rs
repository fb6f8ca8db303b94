//! A [`Host`] with a listening socket, a clock and a thread.

mod listen;
mod rounds;
mod shared;

pub use listen::local_network_address;
pub use shared::StoreChoice;

use super::host::{Attendee, Host};
use super::{Address, Hub, Invite, socket, tls};
use crate::store::{Credentials, FileError, HostedStore, Ledger};
use crate::sync::{Access, Digest};
use crate::ttf::{ClientId, Version};
use crossbeam_channel::Sender;
use parking_lot::{Mutex, MutexGuard};
use rounds::{Event, Rounds};
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::thread::JoinHandle;

#[derive(Debug, thiserror::Error)]
pub enum HostError {
    #[error(transparent)]
    Store(#[from] FileError),
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, io::Error),
    #[error("the store's certificate is damaged: {0}")]
    Certificate(#[from] rustls::Error),
    #[error(transparent)]
    System(#[from] io::Error),
}

/// A server, and the store that holds its history up to `stored`.
pub struct Stored {
    pub hub: Arc<Hub>,
    pub store: HostedStore,
    pub ledger: Ledger,
    pub stored: Version,
}

impl Stored {
    /// Fills an empty store from the hub's server, with a new certificate and new secrets.
    pub fn begin(hub: Arc<Hub>, store: HostedStore) -> Result<Self, HostError> {
        Self::begin_with(hub, store, tls::new_credentials()?)
    }

    fn begin_with(
        hub: Arc<Hub>,
        store: HostedStore,
        credentials: Credentials,
    ) -> Result<Self, HostError> {
        let server = hub.server();
        let (session, stored) = (server.save(Vec::new()), server.version());
        drop(server);
        let ledger = store.begin(session, stored, credentials)?;
        Ok(Self { hub, store, ledger, stored })
    }
}

#[derive(Clone, Debug)]
pub struct Options {
    /// Port 0 is the port that the store last had, or failing that any free one.
    pub listen: SocketAddr,
    /// The address for the invites, if not the one that it listens on.
    pub advertise: Option<Address>,
    pub renew: bool,
}

/// How things stand, for the person who hosts.
#[derive(Clone, Debug)]
pub struct Roster {
    pub edit: Invite,
    pub view: Invite,
    /// Those who are connected, and from where.
    pub attendees: Vec<(Attendee, SocketAddr)>,
    /// Why it has stopped by itself, if it has.
    pub failure: Option<String>,
}

fn invite(address: &Address, credentials: &Credentials, access: Access) -> Invite {
    let secret = if access == Access::Edit { credentials.edit } else { credentials.view };
    let fingerprint = Digest::of(&credentials.certificate);
    Invite { address: address.clone(), access, fingerprint, secret }
}

/// A running host. Dropping it stops it.
pub struct Hosting {
    events: Sender<Event>,
    roster: Arc<Mutex<Roster>>,
    thread: Option<JoinHandle<()>>,
}

impl Hosting {
    /// It is listening when this returns. `on_change` is called from its thread when the roster changes.
    pub fn start(
        stored: Stored,
        options: &Options,
        on_change: impl Fn() + Send + 'static,
    ) -> Result<Self, HostError> {
        let Stored { hub, store, mut ledger, stored } = stored;
        let tls = tls::acceptor(&ledger.credentials)?;
        let runtime = socket::runtime()?;
        let listener = runtime.block_on(listen::bind(options.listen, ledger.credentials.port));
        let listener = listener.map_err(|cause| HostError::Listen(options.listen, cause))?;
        let bound = listener.local_addr()?;
        let address = options.advertise.clone().unwrap_or_else(|| listen::reachable(bound).into());
        ledger.credentials.port = bound.port();
        tracing::info!(store = %store.path().display(), address = %bound, version = %stored, "listening");

        let bell = hub.bell();
        let mut host = Host::start(hub, store, ledger, stored)?;
        if options.renew {
            host.renew();
        }
        let [edit, view] =
            [Access::Edit, Access::View].map(|to| invite(&address, host.credentials(), to));
        let roster =
            Arc::new(Mutex::new(Roster { edit, view, attendees: Vec::new(), failure: None }));
        let (events, incoming) = crossbeam_channel::unbounded();
        let accepting = runtime.spawn(listen::accept(listener, tls, events.clone()));
        let rounds = Rounds::new(host, incoming, roster.clone(), accepting)?;
        let thread = std::thread::Builder::new().name("host".into());
        let thread = Some(thread.spawn(move || rounds.run(&bell, on_change))?);
        Ok(Self { events, roster, thread })
    }

    pub fn roster(&self) -> MutexGuard<'_, Roster> {
        self.roster.lock()
    }

    pub fn renew(&self) {
        _ = self.events.send(Event::Renew);
    }

    pub fn remove(&self, client: ClientId) {
        _ = self.events.send(Event::Remove(client));
    }

    /// Stores what it has heard, and tells its clients. An error is why it failed, now or before.
    pub fn stop(&mut self) -> Result<(), String> {
        _ = self.events.send(Event::Stop);
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            return Err("the host's thread failed".into());
        }
        self.roster().failure.clone().map_or(Ok(()), Err)
    }
}

impl Drop for Hosting {
    fn drop(&mut self) {
        _ = self.stop();
    }
}
