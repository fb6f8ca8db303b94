//! WebSocket over TLS: making a connection, and moving chunks over it with bounded queues.

use super::frame::{Frame, chunks};
use super::limits::{CHUNK, STALL};
use super::{Invite, tls};
use crate::sync::Digest;
use futures_util::stream::FuturesUnordered;
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpStream, lookup_host};
use tokio::runtime::Runtime;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{sleep, timeout};
use tokio_rustls::{TlsAcceptor, client, server};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::error::ProtocolError;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Bytes, Error, Message};

/// Chunks that one connection may have waiting to be dealt with. After that it is not read.
const UNREAD: usize = 64;
/// Closing a socket with unread input resets it, and the other end might miss the last words.
const LINGER: Duration = Duration::from_secs(2);
/// How long one of a host's addresses is tried alone, before the next is tried too.
const HEAD_START: Duration = Duration::from_millis(250);

/// Runs every socket of this process. It starts when the first is needed.
pub fn runtime() -> io::Result<&'static Runtime> {
    static RUNTIME: OnceLock<io::Result<Runtime>> = OnceLock::new();
    let threads =
        std::thread::available_parallelism().map_or(1, |cores| (cores.get() / 2).clamp(1, 4));
    let start = || {
        let mut builder = tokio::runtime::Builder::new_multi_thread();
        builder.worker_threads(threads).thread_name("sockets").enable_all().build()
    };
    RUNTIME.get_or_init(start).as_ref().map_err(|cause| io::Error::other(cause.to_string()))
}

/// What a connection reports.
pub enum Heard {
    /// Dropping the permit lets the connection read on.
    Chunk(Bytes, OwnedSemaphorePermit),
    /// Something that is no chunk. Nothing more is read.
    Garbage,
}

fn config() -> Option<WebSocketConfig> {
    let config = WebSocketConfig::default().read_buffer_size(4 << 10).write_buffer_size(CHUNK);
    Some(config.max_message_size(Some(CHUNK)).max_frame_size(Some(CHUNK)))
}

pub async fn accept(
    stream: TcpStream,
    tls: &TlsAcceptor,
) -> io::Result<WebSocketStream<server::TlsStream<TcpStream>>> {
    stream.set_nodelay(true)?;
    let stream = tls.accept(stream).await?;
    tokio_tungstenite::accept_async_with_config(stream, config()).await.map_err(io::Error::other)
}

pub async fn connect(invite: &Invite) -> io::Result<WebSocketStream<client::TlsStream<TcpStream>>> {
    let addresses = lookup_host(invite.address.to_string()).await?.collect();
    let stream = race(alternate_families(addresses), invite.fingerprint).await?;
    let opened =
        tokio_tungstenite::client_async_with_config("wss://cairn/", stream, config()).await;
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
                Some(Err(_)) if tls::is_impostor(&failure) => {}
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

/// Runs a connection until it fails, the other end closes it, or `outgoing` is closed and sent.
pub async fn pump(
    socket: WebSocketStream<impl AsyncRead + AsyncWrite + Unpin>,
    outgoing: mpsc::Receiver<Vec<Frame>>,
    report: impl Fn(Heard),
) {
    let (sink, stream) = socket.split();
    let writing = async {
        write(sink, outgoing).await;
        sleep(LINGER).await;
    };
    tokio::select! {
        () = read(stream, report) => {}
        () = writing => {}
    }
}

async fn read(
    mut stream: impl Stream<Item = Result<Message, Error>> + Unpin,
    report: impl Fn(Heard),
) {
    let unread = Arc::new(Semaphore::new(UNREAD));
    while let Ok(permit) = unread.clone().acquire_owned().await {
        match stream.next().await {
            Some(Ok(Message::Binary(chunk))) => report(Heard::Chunk(chunk, permit)),
            // These are answered, but prove nothing, and a flood of them is read slowly.
            Some(Ok(Message::Ping(_) | Message::Pong(_))) => sleep(Duration::from_millis(50)).await,
            Some(Err(Error::Protocol(ProtocolError::ResetWithoutClosingHandshake))) => return,
            Some(
                Ok(Message::Text(_))
                | Err(Error::Capacity(_) | Error::Protocol(_) | Error::Utf8(_)),
            ) => {
                report(Heard::Garbage);
                std::future::pending().await
            }
            _ => return,
        }
    }
}

async fn write(
    mut sink: impl Sink<Message> + Unpin,
    mut outgoing: mpsc::Receiver<Vec<Frame>>,
) -> Option<()> {
    while let Some(frames) = outgoing.recv().await {
        for frame in frames {
            for chunk in chunks(&frame) {
                let message = Message::Binary(Bytes::copy_from_slice(chunk));
                timeout(STALL, sink.feed(message)).await.ok()?.ok()?;
            }
        }
        timeout(STALL, sink.flush()).await.ok()?.ok()?;
    }
    timeout(LINGER, sink.close()).await.ok()?.ok()
}
