//! The listening socket, and a task for each connection.

use super::socket::{self, Connection, Received};
use crate::protocol::PeerId;
use crate::protocol::limits::{MAX_CONNECTIONS, SILENCE};
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_tungstenite::WebSocketStream;

/// How many sends may wait for each socket.
const QUEUE: usize = 2;

pub enum ListenEvent {
    Opened(Connection, SocketAddr),
    Received(Received),
    Closed,
}

/// If `wanted` has port 0, `last_port` is tried first, so that the invites stay the same.
pub async fn bind(wanted: SocketAddr, last_port: u16) -> io::Result<TcpListener> {
    if wanted.port() == 0 && last_port != 0 {
        match TcpListener::bind((wanted.ip(), last_port)).await {
            Ok(listener) => return Ok(listener),
            Err(cause) => {
                tracing::warn!("port {last_port} is not available ({cause}), so the invites change")
            }
        }
    }
    TcpListener::bind(wanted).await
}

/// This machine's IPv4 address on its local network, from the system's list. Nothing is sent.
pub fn local_network_address() -> Option<IpAddr> {
    let interfaces = if_addrs::get_if_addrs().ok()?;
    let usable =
        |it: &&if_addrs::Interface| it.is_oper_up() && it.ip().is_ipv4() && !it.is_loopback();
    let is_virtual = |name: &str| {
        ["docker", "br-", "virbr", "veth", "vmnet"].iter().any(|it| name.starts_with(it))
    };
    let best =
        interfaces.iter().filter(usable).min_by_key(|it| (is_virtual(&it.name), it.is_p2p()));
    best.map(if_addrs::Interface::ip)
}

/// An address by which others can reach a socket that is bound to `bound`.
pub fn reachable(mut bound: SocketAddr) -> SocketAddr {
    if bound.ip().is_unspecified() {
        bound.set_ip(local_network_address().unwrap_or(Ipv4Addr::LOCALHOST.into()));
    }
    bound
}

/// Accepts connections until its task is aborted.
pub async fn accept(
    listener: TcpListener,
    tls: TlsAcceptor,
    report: impl Fn(PeerId, ListenEvent) + Clone + Send + Sync + 'static,
) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    // A host can listen again while connections from before are still closing.
    static CONNECTIONS: AtomicU64 = AtomicU64::new(1);
    loop {
        let peer = PeerId(CONNECTIONS.fetch_add(1, Ordering::Relaxed));
        let Ok(place) = places.clone().acquire_owned().await else { return };
        match listener.accept().await {
            Ok((stream, from)) => {
                let (tls, report) = (tls.clone(), report.clone());
                tokio::spawn(async move {
                    if let Err(cause) = serve(stream, from, &tls, |event| report(peer, event)).await
                    {
                        tracing::debug!(%from, "no handshake: {cause}");
                    }
                    drop(place);
                });
            }
            Err(cause) => {
                tracing::warn!("cannot accept a connection: {cause}");
                sleep(Duration::from_millis(500)).await;
            }
        }
    }
}

async fn serve(
    stream: TcpStream,
    from: SocketAddr,
    tls: &TlsAcceptor,
    report: impl Fn(ListenEvent),
) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let handshake = async {
        let stream = tls.accept(stream).await?;
        tokio_tungstenite::accept_async_with_config(stream, socket::config())
            .await
            .map_err(io::Error::other)
    };
    run(timeout(SILENCE, handshake).await??, from, report).await;
    Ok(())
}

/// Runs the host's end of a connection that is open.
pub(super) async fn run(
    socket: WebSocketStream<impl AsyncRead + AsyncWrite + Unpin>,
    from: SocketAddr,
    report: impl Fn(ListenEvent),
) {
    let (connection, queue) = Connection::new(QUEUE);
    report(ListenEvent::Opened(connection, from));
    socket::run(socket, queue, |received| report(ListenEvent::Received(received))).await;
    report(ListenEvent::Closed);
}
