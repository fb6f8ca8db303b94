//! The link to a server elsewhere: a [`Guest`] with a socket and a clock.

use super::frame::Frame;
use super::guest::{Guest, Step};
use super::socket::{self, Heard};
use super::{ClientHandle, Desk, Invite, Link, LinkState, Pace, Tended, tls};
use crate::store::{FileError, Journal};
use crate::sync::{Notice, ToClient, ToServer, Token};
use crossbeam_channel::{Receiver, Sender};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};
use tokio::runtime::Runtime;
use tokio::sync::mpsc;
use tokio::task::AbortHandle;

/// How long a client that has a saved copy waits to hear that its invite is bad, before it opens.
const FIRST_ANSWER: Duration = Duration::from_secs(2);
/// How long one that has none keeps trying.
const FIRST_COPY: Duration = Duration::from_secs(5);
const GOODBYE: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum JoinError {
    #[error("could not join: {0}")]
    Link(String),
    #[error("{0}; move it away to join afresh")]
    Journal(#[from] FileError),
    #[error(transparent)]
    System(#[from] io::Error),
}

/// Turns an invite into a running, live client. It waits for the host unless `home`, the
/// app's own folder, holds a copy from an earlier visit. `on_change` is as for
/// [`ClientHandle::spawn`], and is called when `Desk::link` changes too.
pub fn join(
    invite: &Invite,
    home: Option<&Path>,
    on_change: impl Fn() + Send + 'static,
) -> Result<ClientHandle, JoinError> {
    let pace = Pace { live: true, ..Pace::default() };
    let connect = |journal| RemoteLink::new(invite, journal, pace, crossbeam_channel::bounded(1));
    let claim = |home: &Path| Journal::claim(&home.join("joined"), &invite.journal_name());
    let (mut link, mut desk) =
        match home.map(claim).transpose().map_err(JoinError::from).and_then(connect) {
            Err(JoinError::Journal(error)) if error.cause.is_about_the_disk() => {
                let (link, mut desk) = connect(None)?;
                desk.client.notify(Notice::NoJournal(error.to_string()));
                (link, desk)
            }
            made => made?,
        };
    loop {
        link.tend(&mut desk);
        let due = link.flush().unwrap_or_else(Instant::now);
        let (waited, has_copy) = (link.began.elapsed(), link.guest.has_copy());
        match &desk.link {
            LinkState::Online => break,
            // Its user must be able to get at what is pending, whatever the host says.
            LinkState::Ended(_) if desk.client.pending() > 0 => break,
            LinkState::Ended(reason) => return Err(JoinError::Link(reason.clone())),
            LinkState::Lost(_) if has_copy => break,
            LinkState::Connecting if has_copy && waited > FIRST_ANSWER => break,
            LinkState::Lost(reason) if waited > FIRST_COPY && !link.is_answered() => {
                return Err(JoinError::Link(reason.clone()));
            }
            _ => _ = link.bell.recv_deadline(due.min(Instant::now() + FIRST_ANSWER / 8)),
        }
    }
    Ok(ClientHandle::spawn_at(desk, Box::new(link), on_change)?)
}

enum Event {
    Opened,
    Heard(Heard),
    Lost(String),
    Impostor,
}

struct Connection {
    outgoing: mpsc::Sender<Vec<Frame>>,
    events: Receiver<Event>,
    task: AbortHandle,
}

pub struct RemoteLink {
    guest: Guest,
    invite: Invite,
    runtime: &'static Runtime,
    connection: Option<Connection>,
    ring: Sender<()>,
    bell: Receiver<()>,
    began: Instant,
}

impl RemoteLink {
    /// It connects once it is tended and flushed. Several links may share one bell.
    pub fn new(
        invite: &Invite,
        journal: Option<Journal>,
        pace: Pace,
        (ring, bell): (Sender<()>, Receiver<()>),
    ) -> Result<(Self, Desk), JoinError> {
        let (guest, desk) =
            Guest::new((invite.secret, invite.access), Token::random(), journal, pace)?;
        let (invite, runtime, began) = (invite.clone(), socket::runtime()?, Instant::now());
        Ok((Self { guest, invite, runtime, connection: None, ring, bell, began }, desk))
    }

    /// Whether the host has answered on the present connection.
    pub fn is_answered(&self) -> bool {
        self.guest.is_answered()
    }

    fn dial(&self) -> Connection {
        let (outgoing, to_send) = mpsc::channel(16);
        let (events, incoming) = crossbeam_channel::unbounded();
        let (invite, ring) = (self.invite.clone(), self.ring.clone());
        let report = move |event| _ = (events.send(event), ring.try_send(()));
        let task = self.runtime.spawn(async move {
            match socket::connect(&invite).await {
                Ok(socket) => {
                    report(Event::Opened);
                    socket::pump(socket, to_send, |heard| report(Event::Heard(heard))).await;
                    report(Event::Lost("the connection was lost".into()));
                }
                Err(cause) if tls::is_impostor(&cause) => report(Event::Impostor),
                Err(cause) => report(Event::Lost(format!(
                    "cannot reach {}: {}",
                    invite.address,
                    brief(&cause)
                ))),
            }
        });
        Connection { outgoing, events: incoming, task: task.abort_handle() }
    }

    fn listen(&mut self) {
        let Some(Connection { events, .. }) = &self.connection else { return };
        let now = self.began.elapsed();
        for event in events.try_iter().take(events.len()) {
            match event {
                Event::Opened => self.guest.opened(now),
                Event::Heard(Heard::Chunk(chunk, _permit)) => self.guest.hear(&chunk, now),
                Event::Heard(Heard::Garbage) => self.guest.end("the host sent something malformed"),
                Event::Lost(reason) => self.guest.lost(&reason, now),
                Event::Impostor => {
                    self.guest.end("the host's certificate does not match the invite's fingerprint")
                }
            }
        }
    }

    fn hang_up(&mut self) {
        if let Some(connection) = self.connection.take() {
            connection.task.abort();
        }
    }
}

/// Without the number that the system adds to its own errors.
fn brief(cause: &io::Error) -> String {
    let text = cause.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().into()
}

impl Link for RemoteLink {
    fn send(&mut self, message: ToServer) {
        self.guest.send(message);
    }

    fn receive(&mut self) -> Vec<ToClient> {
        self.listen();
        self.guest.receive()
    }

    fn bell(&self) -> Receiver<()> {
        self.bell.clone()
    }

    fn tend(&mut self, desk: &mut Desk) -> Tended {
        self.listen();
        self.guest.tend(desk, self.began.elapsed())
    }

    fn flush(&mut self) -> Option<Instant> {
        let room = self.connection.as_ref().is_none_or(|open| open.outgoing.capacity() > 0);
        for step in self.guest.steps(self.began.elapsed(), room) {
            match (step, &self.connection) {
                (Step::Dial, _) => self.connection = Some(self.dial()),
                (Step::Send(frame), Some(open)) => _ = open.outgoing.try_send(vec![frame]),
                (Step::Send(_) | Step::HangUp, _) => self.hang_up(),
            }
        }
        let due = self.began + self.guest.due()?;
        Some(if room { due } else { Instant::now() + Duration::from_millis(20) })
    }

    fn close(&mut self, desk: &mut Desk) {
        // What was typed last still goes out, though nobody waits for its acknowledgement.
        if desk.pace.live
            && let Some(commit) = desk.client.commit().or(desk.client.in_flight().cloned())
        {
            self.send(ToServer::Commit(commit));
        }
        self.tend(desk);
        self.guest.leave(&mut desk.client);
        self.flush();
        let online = self.is_answered();
        if let Some(Connection { outgoing, events, task }) = self.connection.take_if(|_| online) {
            drop(outgoing);
            let deadline = Instant::now() + GOODBYE;
            while let Ok(Event::Heard(_)) = events.recv_deadline(deadline) {}
            task.abort();
        }
    }
}

impl Drop for RemoteLink {
    fn drop(&mut self) {
        self.hang_up();
    }
}
