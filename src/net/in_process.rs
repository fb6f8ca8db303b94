//! A connection between a host and a guest in the same process. It uses no socket.

use super::socket::{self, Connection};
use super::{ConnectEvent, ListenEvent};
use crate::protocol::LinkError;
use crate::protocol::limits::CHUNK;
use std::net::Ipv4Addr;
use tokio::runtime::Runtime;
use tokio::task::AbortHandle;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::Role;

/// Returns the guest's end, as [`super::connect`] does. The host's end goes to `to_host`.
pub fn connect_in_process(
    runtime: &Runtime,
    to_host: impl Fn(ListenEvent) + Send + Sync + 'static,
    to_guest: impl Fn(ConnectEvent) + Send + Sync + 'static,
) -> (Connection, AbortHandle) {
    let (host_end, guest_end) = tokio::io::duplex(4 * CHUNK);
    runtime.spawn(async move {
        let stream = WebSocketStream::from_raw_socket(host_end, Role::Server, socket::config());
        super::listen::run(stream.await, (Ipv4Addr::LOCALHOST, 0).into(), to_host).await;
    });
    let (connection, queue) = Connection::new(super::connect::QUEUE);
    let task = runtime.spawn(async move {
        let stream = WebSocketStream::from_raw_socket(guest_end, Role::Client, socket::config());
        to_guest(ConnectEvent::Opened);
        socket::run(stream.await, queue, |chunk| to_guest(ConnectEvent::Received(chunk))).await;
        to_guest(ConnectEvent::Failed(LinkError::Dropped));
    });
    (connection, task.abort_handle())
}
