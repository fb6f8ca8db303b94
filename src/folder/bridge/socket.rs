//! The socket in the work folder, and both of its ends. Each message has a `Content-Length` header.

use super::EditorId;
use super::messages::uri_of;
use crate::folder::FolderError;
use crate::folder::disk::{Root, WorkFolder};
use crate::store::resolve;
use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::mpsc;
use tokio::task::AbortHandle;

const SOCKET: &str = "socket";
const MAX_HEADER_BYTES: u64 = 4 << 10;
/// Room for the largest file, with JSON's escapes.
const MAX_MESSAGE_BYTES: usize = 15 << 20;
/// An editor that leaves this many messages unread is disconnected.
const MOST_UNREAD: usize = 10_000;

/// The body of a message or, with `None`, the end of a connection.
pub type Arrival = (EditorId, Option<Vec<u8>>);
type Outboxes = Arc<Mutex<BTreeMap<EditorId, mpsc::Sender<Vec<u8>>>>>;

/// Dropping it disconnects the editors.
pub struct Listener {
    work_folder: PathBuf,
    pub arrivals: Receiver<Arrival>,
    sender: Sender<Arrival>,
    outboxes: Outboxes,
    accepting: Option<AbortHandle>,
}

/// Calls `work` with a path of the socket in `folder`. A socket's path may be only about 100 bytes long, so
/// Linux is given one that leads through the open folder.
fn with_socket_path<T>(folder: &Path, work: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let open = File::open(folder)?;
    let short = PathBuf::from(format!("/proc/self/fd/{}", open.as_raw_fd()));
    work(&if short.is_dir() { &short } else { folder }.join(SOCKET))
}

fn check_user(stream: &UnixStream) -> io::Result<()> {
    let is_same = stream.peer_cred()?.uid() == rustix::process::geteuid().as_raw();
    is_same.then_some(()).ok_or(io::ErrorKind::PermissionDenied.into())
}

impl Listener {
    pub fn new(work_folder: PathBuf) -> Self {
        let (sender, arrivals) = crossbeam_channel::unbounded();
        Self { work_folder, arrivals, sender, outboxes: Outboxes::default(), accepting: None }
    }

    /// Makes the socket, or makes it again. Editors that are connected stay so.
    pub fn listen(&mut self) -> io::Result<()> {
        static EDITORS: AtomicU64 = AtomicU64::new(1);
        let runtime = crate::net::runtime()?;
        let _context = runtime.enter();
        _ = std::fs::remove_file(self.work_folder.join(SOCKET));
        let listener = with_socket_path(&self.work_folder, |path| UnixListener::bind(path))?;
        let (sender, outboxes) = (self.sender.clone(), self.outboxes.clone());
        let accepting = runtime.spawn(async move {
            loop {
                match listener.accept().await.and_then(|(it, _)| check_user(&it).map(|()| it)) {
                    Ok(stream) => {
                        let id = EditorId(EDITORS.fetch_add(1, Ordering::Relaxed));
                        tokio::spawn(serve(id, stream, sender.clone(), outboxes.clone()));
                    }
                    Err(_) => tokio::time::sleep(std::time::Duration::from_millis(100)).await,
                }
            }
        });
        self.accepting.replace(accepting.abort_handle()).inspect(AbortHandle::abort);
        Ok(())
    }

    /// Closes the connection of an editor that has ended, after what it has been sent.
    pub fn close(&self, editor: EditorId) {
        self.outboxes.lock().remove(&editor);
    }

    pub fn send(&self, to: EditorId, message: &Value) {
        let mut outboxes = self.outboxes.lock();
        if outboxes.get(&to).is_some_and(|outbox| outbox.try_send(framed(message)).is_err()) {
            outboxes.remove(&to);
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.outboxes.lock().clear();
        if let Some(accepting) = self.accepting.take() {
            accepting.abort();
            _ = std::fs::remove_file(self.work_folder.join(SOCKET));
        }
    }
}

async fn serve(id: EditorId, stream: UnixStream, arrivals: Sender<Arrival>, outboxes: Outboxes) {
    let ((reader, mut writer), (outbox, mut queue)) =
        (stream.into_split(), mpsc::channel(MOST_UNREAD));
    outboxes.lock().insert(id, outbox);
    let reading = tokio::spawn(async move {
        let mut reader = BufReader::new(reader);
        while let Ok(body) = read_message(&mut reader).await {
            _ = arrivals.send((id, Some(body)));
        }
        _ = arrivals.send((id, None));
    });
    while let Some(message) = queue.recv().await
        && writer.write_all(&message).await.is_ok()
    {}
    drop(writer);
    _ = reading.await;
}

fn framed(message: &Value) -> Vec<u8> {
    let body = message.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}

async fn read_message(reader: &mut (impl AsyncBufRead + Unpin)) -> io::Result<Vec<u8>> {
    let (mut head, mut limited) = (Vec::new(), (&mut *reader).take(MAX_HEADER_BYTES));
    while !head.ends_with(b"\r\n\r\n") && limited.read_until(b'\n', &mut head).await? > 0 {}
    let len = content_length(&head).filter(|&len| len <= MAX_MESSAGE_BYTES);
    let mut body = vec![0; len.ok_or(io::ErrorKind::InvalidData)?];
    reader.read_exact(&mut body).await.map(|_| body)
}

fn content_length(head: &[u8]) -> Option<usize> {
    let headers = &mut [httparse::EMPTY_HEADER; 8];
    let httparse::Status::Complete((_, headers)) = httparse::parse_headers(head, headers).ok()?
    else {
        return None;
    };
    let header =
        headers.iter().find(|header| header.name.eq_ignore_ascii_case("Content-Length"))?;
    str::from_utf8(header.value).ok()?.parse().ok()
}

/// Connects to the live folder around the resolved `path`.
fn connect(path: &Path) -> Result<net::UnixStream, FolderError> {
    let root = Root::live_around(path).ok_or_else(|| FolderError::NotLive(path.into()))?;
    let folder = root.folder.join(root.work_folder());
    // Another user's folder could hold a socket that collects what the editor sends.
    WorkFolder::check_owner(&folder)?;
    Ok(with_socket_path(&folder, |path| net::UnixStream::connect(path))?)
}

/// Passes the standard streams to the live folder around `path`, until either side ends.
pub fn relay(path: &Path) -> Result<(), FolderError> {
    let mut stream = connect(&resolve(path)?)?;
    let mut up = stream.try_clone()?;
    std::thread::spawn(move || {
        _ = pass(&mut io::stdin(), &mut up);
        _ = up.shutdown(std::net::Shutdown::Write);
    });
    _ = pass(&mut stream, &mut io::stdout());
    Ok(())
}

/// Like `io::copy`, but nothing waits in a buffer.
fn pass(from: &mut impl Read, to: &mut impl Write) -> io::Result<()> {
    let mut buffer = vec![0; 64 << 10];
    loop {
        match from.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            read => to.write_all(&buffer[..read?]).and_then(|()| to.flush())?,
        }
    }
}

/// Calls `method` on `path` in the live folder around it, and returns the result.
pub fn ask(method: &str, path: &Path) -> Result<Value, FolderError> {
    let path = resolve(path)?;
    let mut stream = connect(&path)?;
    let params = json!({ "uri": uri_of(&path) });
    stream.write_all(&framed(
        &json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }),
    ))?;
    stream.set_nonblocking(true)?;
    let answer = crate::net::runtime()?.block_on(async {
        read_message(&mut BufReader::new(UnixStream::from_std(stream)?)).await
    })?;
    let answer: Value = serde_json::from_slice(&answer).map_err(io::Error::from)?;
    let refusal =
        || FolderError::Refused(answer["error"]["message"].as_str().unwrap_or_default().into());
    answer.get("result").cloned().ok_or_else(refusal)
}
