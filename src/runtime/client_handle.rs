//! A client's thread. It does the syncing, so that a front end only edits and draws.

use super::{ClientDriver, Link};
use crate::protocol::ClientState;
use crossbeam_channel::{Receiver, Sender, at, never, select};
use parking_lot::{Mutex, MutexGuard};
use std::io;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

/// A front end's request. Requests use a channel, since a front end often has the state locked when it
/// makes one.
enum Request {
    Wake,
    Commit,
    Rename(String),
    /// Answered once the client is idle.
    Flush(Sender<()>),
    Stop,
}

/// A running client. Dropping it stops the thread, and waits for that.
pub struct ClientHandle {
    state: Arc<Mutex<ClientState>>,
    requests: Sender<Request>,
    thread: Option<JoinHandle<()>>,
}

impl ClientHandle {
    /// `on_change` is called from the new thread whenever that has changed the state.
    pub fn spawn(
        driver: ClientDriver<impl Link>,
        on_change: impl Fn() + Send + 'static,
    ) -> io::Result<Self> {
        let state = driver.state.clone();
        let thread =
            std::thread::Builder::new().name(format!("client {}", state.lock().client.id()));
        let (requests, incoming) = crossbeam_channel::unbounded();
        let thread = Some(thread.spawn(move || run(driver, &incoming, on_change))?);
        Ok(Self { state, requests, thread })
    }

    /// Locks the client's state. After changing the state, call [`Self::wake`].
    pub fn state(&self) -> MutexGuard<'_, ClientState> {
        self.state.lock()
    }

    pub fn wake(&self) {
        _ = self.requests.send(Request::Wake);
    }

    /// Sends everything pending, then refreshes.
    pub fn commit(&self) {
        _ = self.requests.send(Request::Commit);
    }

    pub fn rename(&self, name: String) {
        _ = self.requests.send(Request::Rename(name));
    }

    /// Waits until the requests so far are carried out and acknowledged. False if time ran out.
    pub fn flush(&self, timeout: Duration) -> bool {
        let (done, answer) = crossbeam_channel::bounded(1);
        _ = self.requests.send(Request::Flush(done));
        answer.recv_timeout(timeout).is_ok()
    }
}

impl Drop for ClientHandle {
    fn drop(&mut self) {
        _ = self.requests.send(Request::Stop);
        _ = self.thread.take().map(JoinHandle::join);
    }
}

fn run(mut driver: ClientDriver<impl Link>, requests: &Receiver<Request>, on_change: impl Fn()) {
    let mut flushes: Vec<Sender<()>> = Vec::new();
    loop {
        let turn = driver.turn();
        if turn.changed {
            on_change();
        }
        if !flushes.is_empty() && driver.is_idle() {
            flushes.drain(..).for_each(|done| _ = done.send(()));
        }
        let request = select! {
            recv(requests) -> request => request.unwrap_or(Request::Stop),
            recv(driver.link.wakeups()) -> _ => Request::Wake,
            recv(turn.due.map_or_else(never, at)) -> _ => Request::Wake,
        };
        match request {
            Request::Wake => {}
            Request::Commit => driver.state.lock().sync.request_commit(),
            Request::Rename(name) => driver.rename(name),
            Request::Flush(done) => flushes.push(done),
            Request::Stop => return driver.close(),
        }
    }
}
