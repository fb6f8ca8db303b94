//! The link to a host elsewhere: a [`Guest`] with a socket and a journal.

use super::Link;
use crate::net::{self, ConnectEvent, Connection, Received};
use crate::protocol::{ClientState, Guest, GuestWrites, Invite, LinkError, Resumed, SocketCommand};
use crate::store::{FileError, Journal, RowChange};
use crate::sync::{SyncError, SyncMode, ToClient, ToServer, Token};
use crossbeam_channel::{Receiver, Sender};
use std::io;
use std::time::{Duration, Instant};
use tokio::runtime::Runtime;
use tokio::task::AbortHandle;

/// How long a client that stops waits for its last frames to go out.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);
/// How soon a connection whose queue was full is tried again.
const FULL_QUEUE_RETRY: Duration = Duration::from_millis(20);

/// Opens a connection to the host, as [`net::connect`] does.
pub type Route = Box<dyn FnMut(&Runtime, Report) -> (Connection, AbortHandle) + Send>;
type Report = Box<dyn Fn(ConnectEvent) + Send + Sync>;

struct Socket {
    connection: Connection,
    events: Receiver<ConnectEvent>,
    task: AbortHandle,
}

pub struct RemoteLink {
    pub guest: Guest,
    journal: Option<Journal>,
    /// At first, the network to the address in the invite.
    pub route: Route,
    runtime: &'static Runtime,
    socket: Option<Socket>,
    waker: Sender<()>,
    wakeups: Receiver<()>,
}

impl RemoteLink {
    /// The link connects in its driver's first turn. Several links may share one channel of wakeups.
    pub fn new(
        invite: &Invite,
        journal: Option<(Journal, Option<Resumed>)>,
        mode: SyncMode,
        wakeups: (Sender<()>, Receiver<()>),
    ) -> io::Result<(Self, ClientState)> {
        let (journal, resumed) = journal.unzip();
        let (mut link, state) = Self::resume(invite, resumed, mode, wakeups)?;
        link.journal = journal;
        Ok((link, state))
    }

    /// A link whose caller writes the journal, if there is one, and then calls [`Self::run_commands`].
    /// `resumed` is what that journal held.
    pub fn resume(
        invite: &Invite,
        resumed: Option<Option<Resumed>>,
        mode: SyncMode,
        (waker, wakeups): (Sender<()>, Receiver<()>),
    ) -> io::Result<(Self, ClientState)> {
        let (journal, has_journal) = (None, resumed.is_some());
        let credentials = (invite.secret, invite.access);
        let (guest, state) =
            Guest::new(credentials, Token::random(), resumed.flatten(), has_journal, mode);
        let (invite, runtime) = (invite.clone(), net::runtime()?);
        let route: Route =
            Box::new(move |runtime, report| net::connect(runtime, invite.clone(), report));
        Ok((Self { guest, journal, route, runtime, socket: None, waker, wakeups }, state))
    }

    fn connect(&mut self) -> Socket {
        let ((sender, events), waker) = (crossbeam_channel::unbounded(), self.waker.clone());
        let report = move |event| _ = (sender.send(event), waker.try_send(()));
        let (connection, task) = (self.route)(self.runtime, Box::new(report));
        Socket { connection, events, task }
    }

    /// Tells the guest what its connection has done.
    pub fn take_events(&mut self, now: Duration) {
        let Some(Socket { events, .. }) = &self.socket else { return };
        for event in events.try_iter().take(events.len()) {
            match event {
                ConnectEvent::Opened => self.guest.connected(now),
                ConnectEvent::Received(Received::Chunk(chunk, _permit)) => {
                    self.guest.receive_chunk(&chunk, now)
                }
                ConnectEvent::Received(Received::Malformed) => self.guest.end(LinkError::Malformed),
                ConnectEvent::Failed(error @ LinkError::WrongCertificate) => self.guest.end(error),
                ConnectEvent::Failed(error) => self.guest.lost(error, now),
            }
        }
    }

    /// Does to the socket what the guest asks, whose writes must be on disk. Returns when to poll again.
    pub fn run_commands(&mut self, now: Duration) -> Option<Duration> {
        let has_room = self.socket.as_ref().is_none_or(|socket| socket.connection.has_room());
        for command in self.guest.take_commands(now, has_room) {
            match (command, &self.socket) {
                (SocketCommand::Connect, _) => self.socket = Some(self.connect()),
                (SocketCommand::Send(frame), Some(socket)) => socket.connection.send(vec![frame]),
                (SocketCommand::Send(_) | SocketCommand::Close, _) => self.abort(),
            }
        }
        self.guest.due().map(|due| if has_room { due } else { now + FULL_QUEUE_RETRY })
    }

    fn abort(&mut self) {
        self.socket.take().inspect(|socket| socket.task.abort());
    }
}

/// Writes what `guest` needs on disk, and tells it how that went.
pub fn write_journal(guest: &mut Guest, journal: &mut Option<Journal>) {
    let Some(open) = journal else {
        for (text, why) in guest.take_writes().set_aside {
            guest.notify(text.notice(&why, Err(&"this client keeps nothing on disk")));
        }
        return;
    };
    if let Err(cause) = write_with_rows(guest, open, &[]) {
        *journal = None;
        guest.journal_failed(&cause);
    }
}

/// Writes what `guest` needs on disk, in one transaction with `rows`.
pub fn write_with_rows(
    guest: &mut Guest,
    journal: &mut Journal,
    rows: &[RowChange],
) -> Result<(), FileError> {
    let GuestWrites { set_aside, entries } = guest.take_writes();
    for (text, why) in set_aside {
        guest.notify(match journal.set_aside(&text) {
            Ok(path) => text.notice(&why, Ok(&path.display())),
            Err(cause) => text.notice(&why, Err(&cause)),
        });
    }
    if !entries.is_empty() || !rows.is_empty() {
        journal.append(&entries, rows)?;
    }
    if journal.is_long() {
        guest.journal_is_long();
    }
    Ok(())
}

impl Link for RemoteLink {
    fn send(&mut self, message: ToServer, now: Duration) {
        self.guest.send(message, now);
    }

    fn receive(&mut self, now: Duration) -> Vec<ToClient> {
        self.take_events(now);
        self.guest.receive()
    }

    fn wakeups(&self) -> &Receiver<()> {
        &self.wakeups
    }

    fn recover(&mut self, error: SyncError, now: Duration) -> Result<(), SyncError> {
        self.guest.reload(error.into(), now);
        Ok(())
    }

    fn poll(&mut self, state: &mut ClientState, now: Duration) -> bool {
        self.guest.poll(state, now)
    }

    fn flush(&mut self, now: Duration) -> Option<Duration> {
        write_journal(&mut self.guest, &mut self.journal);
        self.run_commands(now)
    }

    fn close(&mut self, state: &mut ClientState, now: Duration) {
        // What was typed last still goes out, though nobody waits for its acknowledgement.
        if state.sync.mode.live
            && let Some(commit) = state.client.commit().or(state.client.in_flight().cloned())
        {
            self.send(ToServer::Commit(commit), now);
        }
        self.guest.poll(state, now);
        self.guest.leave(&state.client, now);
        self.flush(now);
        if let Some(Socket { connection, events, task }) =
            self.socket.take_if(|_| self.guest.is_welcomed())
        {
            drop(connection);
            let deadline = Instant::now() + CLOSE_TIMEOUT;
            while let Ok(ConnectEvent::Received(_)) = events.recv_deadline(deadline) {}
            task.abort();
        }
    }
}

impl Drop for RemoteLink {
    fn drop(&mut self) {
        self.abort();
    }
}
