//! Running a live folder: its link, its watcher and its editors, by the clock.

use super::bridge::Listener;
use super::client::{FolderClient, Member};
use super::disk::{Change, Watcher};
use super::{Event, FolderError};
use crate::protocol::{ClientState, LinkState};
use crate::runtime::{FIRST_COPY, HostHandle, Link, RemoteLink};
use crate::store::Journal;
use crossbeam_channel::{Receiver, Select};
use std::time::{Duration, Instant};

/// How often a folder that cannot be watched is scanned.
const POLL: Duration = Duration::from_secs(1);
/// How long a folder that stops goes on, so that the last changes get across.
const LAST_CHANGES: Duration = Duration::from_secs(1);

/// Its fields are dropped in this order: the socket before the work folder, and the host last.
pub struct LiveFolder {
    pub(super) listener: Listener,
    pub(super) client: FolderClient,
    pub(super) state: ClientState,
    pub(super) journal: Journal,
    pub(super) link: RemoteLink,
    pub(super) watcher: Watcher,
    pub(super) changes: Receiver<Change>,
    /// When to scan next, if the folder is not watched.
    pub(super) poll_at: Option<Duration>,
    pub(super) began: Instant,
    /// What the work folder is to name, once the host has let this folder in.
    pub(super) session: Option<String>,
    /// The host, and a channel that gets a message when its status changes.
    pub(super) host: Option<(HostHandle, Receiver<()>)>,
}

impl LiveFolder {
    /// Keeps the folder in step until `stop` gets a message, or until it cannot go on.
    pub fn run(
        mut self,
        stop: &Receiver<()>,
        mut report: impl FnMut(Event),
    ) -> Result<(), FolderError> {
        self.client.events.push(Event::WorkFolderMade);
        let mut stop_at = None;
        loop {
            let now = self.began.elapsed();
            if stop.try_recv().is_ok() {
                stop_at.get_or_insert(now + LAST_CHANGES);
            }
            let turn = self.turn(now);
            self.report(&mut report);
            let due = turn?;
            let is_done = self.client.is_done(&self.state, now);
            if stop_at.is_some_and(|at| at <= now || is_done) {
                break;
            }
            self.wait(due.into_iter().chain(stop_at).chain(self.poll_at).min(), stop);
        }
        let member = &mut Member {
            guest: &mut self.link.guest,
            state: &mut self.state,
            journal: &mut self.journal,
        };
        self.client.stop(member, self.began.elapsed())?;
        drop(self.link);
        Ok(self.host.map_or(Ok(()), |(mut host, _)| host.stop())?)
    }

    fn turn(&mut self, now: Duration) -> Result<Option<Duration>, FolderError> {
        if let Some((host, changes)) = &mut self.host {
            _ = changes.try_recv();
            if host.status().has_stopped {
                host.stop()?;
            }
        }
        if self.poll_at.is_none()
            && let Some(cause) = self.watcher.failure()
        {
            self.client.events.push(Event::Polling(cause));
            self.poll_at = Some(now);
        }
        let poll =
            self.poll_at.filter(|&at| at <= now).inspect(|_| self.poll_at = Some(now + POLL));
        let changes = self.changes.try_iter().take(self.changes.len());
        changes
            .chain(poll.map(|_| Change::Anything))
            .for_each(|it| self.client.mirror.hint(it, now));
        let arrivals = &self.listener.arrivals;
        self.client.from_editors.extend(arrivals.try_iter().take(arrivals.len()));
        let ended = self.client.from_editors.iter().filter(|(_, message)| message.is_none());
        let ended: Vec<_> = ended.map(|(editor, _)| *editor).collect();

        if let Some(session) = self.session.take_if(|_| self.link.guest.has_copy()) {
            self.client.mirror.mark(session)?;
        }
        _ = self.link.wakeups().try_recv();
        self.link.take_events(now);
        let member = &mut Member {
            guest: &mut self.link.guest,
            state: &mut self.state,
            journal: &mut self.journal,
        };
        let due = self.client.turn(member, now)?;
        self.client
            .to_editors
            .drain(..)
            .for_each(|(editor, message)| self.listener.send(editor, &message));
        ended.into_iter().for_each(|editor| self.listener.close(editor));
        let guest = &self.link.guest;
        match &self.state.link {
            LinkState::Lost(error)
                if now > FIRST_COPY && !guest.has_copy() && !guest.is_welcomed() =>
            {
                Err(FolderError::Join(error.clone()))
            }
            _ => Ok(due.into_iter().chain(self.link.run_commands(now)).min()),
        }
    }

    fn report(&mut self, report: &mut impl FnMut(Event)) {
        for event in std::mem::take(&mut self.client.events) {
            match (event, &self.host) {
                (Event::WorkFolderMade, _) => {
                    if let Err(cause) = self.listener.listen() {
                        report(Event::NoBridge(cause.to_string()));
                    }
                }
                // Guests are let in only now, so that they merge with all that changed here meanwhile.
                (Event::Ready(_), Some((host, _))) => {
                    host.open();
                    let status = host.status().clone();
                    report(Event::Ready(Some([status.edit, status.view].into())));
                }
                (Event::Link(_), Some(_)) => {}
                (event, _) => report(event),
            }
        }
    }

    fn wait(&self, due: Option<Duration>, stop: &Receiver<()>) {
        let mut waiting = Select::new();
        waiting.recv(&self.changes);
        waiting.recv(&self.listener.arrivals);
        let host = self.host.as_ref().map(|(_, changes)| changes);
        [stop, self.link.wakeups()].into_iter().chain(host).for_each(|it| _ = waiting.recv(it));
        match due {
            Some(due) => _ = waiting.ready_deadline(self.began + due),
            None => _ = waiting.ready(),
        }
    }
}
