//! Reaching a host: its addresses in a race, then the TLS and WebSocket handshakes.

use super::socket::{self, Connection, Received};
use super::tls;
use crate::protocol::{Invite, LinkError};
use crate::sync::Digest;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;
use tokio::net::{TcpStream, lookup_host};
use tokio::runtime::Runtime;
use tokio::task::AbortHandle;
use tokio::time::sleep;
use tokio_rustls::client;
use tokio_tungstenite::WebSocketStream;

/// How long one of a host's addresses is tried alone, before the next is tried too.
const HEAD_START: Duration = Duration::from_millis(250);
/// How many sends may wait for the socket.
pub(super) const QUEUE: usize = 16;

pub enum ConnectEvent {
    Opened,
    Received(Received),
    Failed(LinkError),
}

/// Starts to connect to the host of `invite`. Aborting the task closes the connection at once.
pub fn connect(
    runtime: &Runtime,
    invite: Invite,
    report: impl Fn(ConnectEvent) + Send + Sync + 'static,
) -> (Connection, AbortHandle) {
    let (connection, queue) = Connection::new(QUEUE);
    let task = runtime.spawn(async move {
        let error = match open(&invite).await {
            Ok(socket) => {
                report(ConnectEvent::Opened);
                socket::run(socket, queue, |received| report(ConnectEvent::Received(received)))
                    .await;
                LinkError::Dropped
            }
            Err(cause) if tls::is_wrong_certificate(&cause) => LinkError::WrongCertificate,
            Err(cause) => LinkError::Unreachable { address: invite.address, cause: cause.into() },
        };
        report(ConnectEvent::Failed(error));
    });
    (connection, task.abort_handle())
}

pub(super) async fn open(
    invite: &Invite,
) -> io::Result<WebSocketStream<client::TlsStream<TcpStream>>> {
    let addresses = lookup_host(invite.address.to_string()).await?.collect();
    let stream = race(alternate_families(addresses), invite.fingerprint).await?;
    let opened =
        tokio_tungstenite::client_async_with_config("wss://cairn/", stream, socket::config()).await;
    Ok(opened.map_err(io::Error::other)?.0)
}

/// Takes IPv6 and IPv4 addresses in turn, since a broken network tends to break a whole family.
pub(super) fn alternate_families(addresses: Vec<SocketAddr>) -> Vec<SocketAddr> {
    let mut seen = [0, 0];
    let rank = |address: SocketAddr| {
        let count = &mut seen[usize::from(address.is_ipv6())];
        *count += 1;
        (*count, address)
    };
    let mut ranked: Vec<(u32, _)> = addresses.into_iter().map(rank).collect();
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, address)| address).collect()
}

/// The first connection on which the host proves itself. Each address is tried once the one before
/// it has failed or had its head start, and the earlier attempts go on meanwhile.
pub(super) async fn race(
    addresses: Vec<SocketAddr>,
    fingerprint: Digest,
) -> io::Result<client::TlsStream<TcpStream>> {
    let (mut waiting, mut attempts) = (addresses.into_iter(), FuturesUnordered::new());
    let mut failure = io::Error::other("that name has no address");
    loop {
        attempts.extend(waiting.next().map(|address| handshake(address, fingerprint)));
        tokio::select! {
            ended = attempts.next() => match ended {
                Some(Ok(stream)) => return Ok(stream),
                // A wrong certificate tells the user more than another address's refusal.
                Some(Err(_)) if tls::is_wrong_certificate(&failure) => {}
                Some(Err(cause)) => failure = cause,
                None => return Err(failure),
            },
            () = sleep(HEAD_START), if waiting.len() > 0 => {}
        }
    }
}

async fn handshake(
    address: SocketAddr,
    fingerprint: Digest,
) -> io::Result<client::TlsStream<TcpStream>> {
    let stream = TcpStream::connect(address).await?;
    stream.set_nodelay(true)?;
    let tls = tls::connector(fingerprint).map_err(io::Error::other)?;
    tls.connect(tls::NAME.try_into().map_err(io::Error::other)?, stream).await
}
