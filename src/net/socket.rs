//! Moving chunks over an open connection, with bounded queues each way.

use crate::protocol::frame::{Frame, chunks};
use crate::protocol::limits::{CHUNK, STALL};
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::runtime::Runtime;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{sleep, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::error::ProtocolError;
use tokio_tungstenite::tungstenite::protocol::WebSocketConfig;
use tokio_tungstenite::tungstenite::{Bytes, Error, Message};

/// How many received chunks one connection may have waiting. Past that, its socket is not read.
const UNREAD: usize = 64;
/// Closing a socket with unread input resets it, and the other end might miss the last frame.
const LINGER: Duration = Duration::from_secs(2);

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

/// The sending half of a connection. Dropping it closes the connection, after what is queued.
pub struct Connection(mpsc::Sender<Vec<Frame>>);

impl Connection {
    /// `places` sends may wait. One more place is kept for the last frame, which must not be refused.
    pub(super) fn new(places: usize) -> (Self, mpsc::Receiver<Vec<Frame>>) {
        let (sender, queue) = mpsc::channel(places + 1);
        (Self(sender), queue)
    }

    pub fn has_room(&self) -> bool {
        self.0.capacity() > 1
    }

    pub fn send(&self, frames: Vec<Frame>) {
        _ = self.0.try_send(frames);
    }
}

/// What a connection reports.
pub enum Received {
    /// Dropping the permit lets the connection read on.
    Chunk(Bytes, OwnedSemaphorePermit),
    /// A WebSocket message that is no chunk. Nothing more is read.
    Malformed,
}

pub fn config() -> Option<WebSocketConfig> {
    let config = WebSocketConfig::default().read_buffer_size(4 << 10).write_buffer_size(CHUNK);
    Some(config.max_message_size(Some(CHUNK)).max_frame_size(Some(CHUNK)))
}

/// Runs a connection until it fails, the other end closes it, or `outgoing` is closed and sent.
pub async fn run(
    socket: WebSocketStream<impl AsyncRead + AsyncWrite + Unpin>,
    outgoing: mpsc::Receiver<Vec<Frame>>,
    report: impl Fn(Received),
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
    report: impl Fn(Received),
) {
    let unread = Arc::new(Semaphore::new(UNREAD));
    while let Ok(permit) = unread.clone().acquire_owned().await {
        match stream.next().await {
            Some(Ok(Message::Binary(chunk))) => report(Received::Chunk(chunk, permit)),
            // Pings do not count as heartbeats. The pause bounds the work that a flood of them causes.
            Some(Ok(Message::Ping(_) | Message::Pong(_))) => sleep(Duration::from_millis(50)).await,
            Some(Err(Error::Protocol(ProtocolError::ResetWithoutClosingHandshake))) => return,
            Some(
                Ok(Message::Text(_))
                | Err(Error::Capacity(_) | Error::Protocol(_) | Error::Utf8(_)),
            ) => {
                report(Received::Malformed);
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
