//! Running a live folder: its link, its watcher and its editors, by the clock.

use super::bridge::Listener;
use super::client::{FolderClient, Member};
use super::disk::{Change, Watcher};
use super::{DiskStatus, Event, FolderError, RelPath};
use crate::protocol::{ClientState, LinkState};
use crate::runtime::{FIRST_COPY, HostHandle, Link, RemoteLink};
use crate::store::{Cause, Journal, Note};
use crate::sync::{Profile, ToServer};
use crate::ttf::Version;
use crossbeam_channel::{Receiver, Select};
use std::time::{Duration, Instant};

/// How often a folder that cannot be watched is scanned.
const POLL: Duration = Duration::from_secs(1);
/// How long a folder that stops goes on, so that the last changes get across.
const LAST_CHANGES: Duration = Duration::from_secs(1);

/// After a request to write, edits that arrive within this time are written at once too.
const WRITE_NOW: Duration = Duration::from_millis(200);

/// What a front end can ask of a running folder.
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub enum Request {
    WriteNow,
    BringBack(RelPath),
    Include(RelPath),
    Rename(String),
    /// Stop once this version is written, or after a moment.
    Stop(Version),
}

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
    /// The profile that it was given, and the one that the host was last sent.
    pub(super) profiles: (Profile, Option<Profile>),
    /// What the work folder is to name, once the host has let this folder in.
    pub(super) session: Option<String>,
    /// The last status that was reported, if the front end wants it.
    pub(super) status: Option<DiskStatus>,
    /// The host, and a channel that gets a message when its status changes.
    pub(super) host: Option<(HostHandle, Receiver<()>)>,
}

impl LiveFolder {
    #[cfg(feature = "gui")]
    pub(super) fn reporting_status(self) -> Self {
        Self { status: Some(DiskStatus::default()), ..self }
    }

    /// Keeps the folder in step until it is asked to stop, or cannot go on.
    pub fn run(
        mut self,
        requests: &Receiver<Request>,
        mut report: impl FnMut(Event),
    ) -> Result<(), FolderError> {
        self.client.events.push(Event::WorkFolderMade);
        let mut stop = None;
        loop {
            let now = self.began.elapsed();
            for request in requests.try_iter() {
                stop = stop.or(self.take_request(request, now).map(|it| (it, now + LAST_CHANGES)));
            }
            let turn = self.turn(now);
            self.report(&mut report);
            let due = turn?;
            let is_done = |version| self.client.is_done(&self.state, version, now);
            if stop.is_some_and(|(version, at)| at <= now || is_done(version)) {
                let Some(last) = self.disconnect_guests() else { break };
                stop =
                    self.take_request(Request::Stop(last), now).map(|it| (it, now + LAST_CHANGES));
                continue;
            }
            self.wait(
                due.into_iter().chain(stop.map(|it| it.1)).chain(self.poll_at).min(),
                requests,
            );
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

    /// A host's disk is to get all that its guests were told is saved, so they go first. Returns the last
    /// version, unless they had gone already.
    fn disconnect_guests(&mut self) -> Option<Version> {
        let (host, _) = self.host.as_ref().filter(|(host, _)| host.status().is_listening)?;
        host.listen(None).ok()?;
        Some(host.shared.lock().version())
    }

    /// Returns the version after which to stop, if that is the request.
    fn take_request(&mut self, request: Request, now: Duration) -> Option<Version> {
        let (mirror, client) = (&mut self.client.mirror, &mut self.state.client);
        let (path, outcome) = match request {
            Request::Stop(version) => {
                mirror.hurry(now + LAST_CHANGES);
                return Some(version);
            }
            Request::Rename(name) => {
                self.state.sync.rename(name, now);
                return None;
            }
            Request::WriteNow => {
                mirror.hurry(now + WRITE_NOW);
                return None;
            }
            Request::BringBack(path) => {
                let outcome = mirror.bring_back(client, mirror.file_at(&path)?);
                (path, outcome.map(drop).map_err(Cause::invalid))
            }
            Request::Include(path) => (path.clone(), mirror.include(&path, now).map(drop)),
        };
        let refusal = outcome.err().map(|cause| Event::File(Note::skipped(path.as_ref(), cause)));
        self.client.events.extend(refusal);
        None
    }

    fn turn(&mut self, now: Duration) -> Result<Option<Duration>, FolderError> {
        if let Some((host, changes)) = &mut self.host {
            if changes.try_recv().is_ok() && self.status.is_some() {
                self.client.events.push(Event::Guests);
            }
            let status = host.status().clone();
            self.client.bridge.invite = status.is_listening.then_some(status.edit);
            if status.has_stopped {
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
        self.send_profile();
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

    /// The disk beside a window counts as a person while an editor types through it.
    fn send_profile(&mut self) {
        let (given, sent) = &mut self.profiles;
        let profile =
            Profile { is_disk: given.is_disk && !self.client.bridge.has_editors(), ..*given };
        if sent.replace(profile) != Some(profile) {
            self.state.sync.send(ToServer::Profile(profile));
        }
    }

    fn report(&mut self, report: &mut impl FnMut(Event)) {
        if let Some(status) = &mut self.status {
            let (version, unwritten) =
                (self.state.client.version(), self.client.mirror.unwritten());
            let new = DiskStatus { version, unwritten, has_stopped: false };
            if std::mem::replace(status, new) != *status {
                report(Event::Status(status.clone()));
            }
        }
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

    fn wait(&self, due: Option<Duration>, requests: &Receiver<Request>) {
        let mut waiting = Select::new();
        waiting.recv(requests);
        waiting.recv(&self.changes);
        waiting.recv(&self.listener.arrivals);
        let host = self.host.as_ref().map(|(_, changes)| changes);
        [self.link.wakeups()].into_iter().chain(host).for_each(|it| _ = waiting.recv(it));
        match due {
            Some(due) => _ = waiting.ready_deadline(self.began + due),
            None => _ = waiting.ready(),
        }
    }
}
