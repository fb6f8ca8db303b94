//! The listening socket, and a task for each connection.

use super::rounds::{Event, Wire};
use crate::net::host::PeerId;
use crate::net::limits::{MAX_CONNECTIONS, SILENCE};
use crate::net::socket;
use crossbeam_channel::Sender;
use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

pub async fn bind(wanted: SocketAddr, last_port: u16) -> io::Result<TcpListener> {
    if wanted.port() == 0 && last_port != 0 {
        match TcpListener::bind((wanted.ip(), last_port)).await {
            Ok(listener) => return Ok(listener),
            Err(cause) => {
                tracing::warn!("port {last_port} is not to be had ({cause}), so the invites change")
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

pub async fn accept(listener: TcpListener, tls: TlsAcceptor, events: Sender<Event>) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    for peer in (1..).map(PeerId) {
        let Ok(place) = places.clone().acquire_owned().await else { return };
        match listener.accept().await {
            Ok((stream, from)) => {
                let (tls, events) = (tls.clone(), events.clone());
                tokio::spawn(async move {
                    serve(peer, stream, from, &tls, &events).await;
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
    peer: PeerId,
    stream: TcpStream,
    from: SocketAddr,
    tls: &TlsAcceptor,
    events: &Sender<Event>,
) {
    let opened = timeout(SILENCE, socket::accept(stream, tls)).await;
    let socket = match opened.map_err(io::Error::from).flatten() {
        Ok(socket) => socket,
        Err(cause) => return tracing::debug!(%from, "no handshake: {cause}"),
    };
    tracing::info!(connection = peer.0, %from, "connected");
    let (wire, outgoing) = Wire::new(from);
    if events.send(Event::Opened(peer, wire)).is_ok() {
        socket::pump(socket, outgoing, |heard| _ = events.send(Event::Heard(peer, heard))).await;
        _ = events.send(Event::Closed(peer));
    }
}
