//! A host's listening socket.

use super::{HostError, HostOptions};
use crate::net::{self, ListenEvent};
use crate::protocol::{Address, Credentials, PeerId};
use std::net::SocketAddr;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tokio_rustls::TlsAcceptor;

/// Dropping it frees the port.
pub struct Listening {
    pub bound: SocketAddr,
    /// The address for the invites.
    pub address: Address,
    /// Connections wait here until [`Self::open`].
    closed: Option<(TcpListener, TlsAcceptor)>,
    accepting: Option<JoinHandle<()>>,
}

impl Listening {
    pub fn new(options: &HostOptions, credentials: &Credentials) -> Result<Self, HostError> {
        let tls = net::acceptor(credentials)?;
        let listener = net::runtime()?.block_on(net::bind(options.listen, credentials.port));
        let listener = listener.map_err(|cause| HostError::Listen(options.listen, cause))?;
        let bound = listener.local_addr()?;
        let address = options.advertise.clone().unwrap_or_else(|| net::reachable(bound).into());
        Ok(Self { bound, address, closed: Some((listener, tls)), accepting: None })
    }

    pub fn open(&mut self, report: impl Fn(PeerId, ListenEvent) + Clone + Send + Sync + 'static) {
        if let Some(((listener, tls), runtime)) = self.closed.take().zip(net::runtime().ok()) {
            self.accepting = Some(runtime.spawn(net::accept(listener, tls, report)));
        }
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        if let Some((accepting, runtime)) = self.accepting.take().zip(net::runtime().ok()) {
            accepting.abort();
            _ = runtime.block_on(accepting);
        }
    }
}
