//! A server with its clients on one thread, and the same as plain data.

use super::log::{Line, Log};
use super::{
    Client, Identity, Member, Observer, SavedClient, Server, SyncError, SyncMode, Syncer, ToClient,
    clean_name,
};
use crate::files::{Invalid, Snapshot, Workspace};
use crate::ttf::{ClientId, Version};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone)]
pub struct Session {
    pub server: Server,
    pub clients: BTreeMap<ClientId, Client>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedSession {
    pub start: Arc<Snapshot>,
    pub log: Vec<Line>,
    /// The name of every client that ever joined.
    pub names: BTreeMap<ClientId, String>,
    pub clients: Vec<SavedClient>,
    pub identity: Identity,
}

/// How a saved session contradicts itself.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Inconsistent {
    #[error("the starting text is damaged: {0}")]
    Start(Invalid),
    #[error("version {0} of the log is malformed")]
    Malformed(Version),
    #[error("version {0} of the log does not fit the text: {1}")]
    Log(Version, Invalid),
    #[error("client {0} is listed twice, has no name, or has a number out of range")]
    Number(ClientId),
    #[error("client {0} is at version {1}, which does not agree with the log")]
    Version(ClientId, Version),
    #[error("the pending edits or undo steps of client {0} do not fit its text: {1}")]
    Client(ClientId, Invalid),
}

impl Session {
    pub fn new(server: Server) -> Self {
        let clients = BTreeMap::new();
        Self { server, clients }
    }

    pub fn join(&mut self) -> ClientId {
        let client = self.server.join();
        let id = client.id();
        self.clients.insert(id, client);
        id
    }

    /// Brings back a client that has left, at the server's version.
    pub fn rejoin(&mut self, id: ClientId) {
        if !self.clients.contains_key(&id) {
            let Server { members, workspace, log, .. } = &mut self.server;
            members.entry(id).or_default().name =
                clean_name(members.get(&id).map_or("", |m| &m.name), id);
            let client = Client::new(id, log.head(), workspace.clone());
            self.add_client(client);
        }
    }

    /// Gives the client `id` every version that it lacks.
    pub fn refresh(&mut self, id: ClientId) -> Result<(), SyncError> {
        self.sync(id, false, &mut ())
    }

    /// Sends all that the client `id` has pending, then refreshes it.
    pub fn commit(&mut self, id: ClientId) -> Result<(), SyncError> {
        self.sync(id, true, &mut ())
    }

    /// Refreshes the client `id`, after committing if `commit` is set. Messages take no time here.
    pub fn sync(
        &mut self,
        id: ClientId,
        commit: bool,
        observer: &mut dyn Observer,
    ) -> Result<(), SyncError> {
        let Some(client) = self.clients.get(&id) else { return Ok(()) };
        let mut sync = Syncer::new(client, SyncMode::default());
        sync.request_refresh();
        if commit {
            sync.restart(client, Duration::ZERO);
            sync.request_commit();
        }
        self.exchange(id, sync, observer)
    }

    /// Sends what the client `id` has pending, and leaves that commit in flight.
    pub fn send(&mut self, id: ClientId, observer: &mut dyn Observer) -> Result<(), SyncError> {
        let Some(client) = self.clients.get(&id) else { return Ok(()) };
        let mut sync = Syncer::new(client, SyncMode::default());
        sync.restart(client, Duration::ZERO);
        sync.request_send(client);
        self.exchange(id, sync, observer)
    }

    /// Passes messages between the client `id` and the server until `sync` has none left.
    fn exchange(
        &mut self,
        id: ClientId,
        mut sync: Syncer,
        observer: &mut dyn Observer,
    ) -> Result<(), SyncError> {
        let Some(client) = self.clients.get_mut(&id) else { return Ok(()) };
        let now = Duration::ZERO;
        while sync.due(client).is_some() {
            for message in sync.outgoing(client, now) {
                let before = self.server.version();
                let treated = self.server.handle(id, message);
                treated.map_err(|refusal| SyncError::Refused(refusal.to_string()))?;
                if self.server.version() > before {
                    observer.committed(&self.server, client);
                }
            }
            let arrived = self.server.updates(id, sync.head()).map(ToClient::Applied).collect();
            sync.receive(client, arrived, now);
            sync.deliver(client, now, observer)?;
        }
        Ok(())
    }

    pub fn save(&self) -> SavedSession {
        self.server.save(self.clients.values().map(Client::save).collect())
    }

    /// Replays the log once, checking each version, and restores each client at its own.
    pub fn restore(saved: SavedSession) -> Result<Self, Inconsistent> {
        let SavedSession { start, log, names, clients: mut saved, identity } = saved;
        let log = Log::from_lines(start.version, log).map_err(Inconsistent::Malformed)?;
        let workspace = Workspace::restore(&start).map_err(Inconsistent::Start)?;
        let members = members(names, &log)?;
        let server = Server::of_parts(start, log, workspace);
        let mut session = Self::new(Server { members, presence_count: 1, identity, ..server });

        saved.sort_by_key(|client| client.version);
        let mut reached = session.server.floor();
        for client in saved {
            if session.clients.contains_key(&client.id) {
                return Err(Inconsistent::Number(client.id));
            }
            session.server.check_client(&client)?;
            session.server.replay(reached, client.version)?;
            reached = client.version;
            let id = client.id;
            let client = Client::restore(client, session.server.workspace.clone());
            session.add_client(client.map_err(|cause| Inconsistent::Client(id, cause))?);
        }
        session.server.replay(reached, session.server.version())?;
        Ok(session)
    }

    fn add_client(&mut self, client: Client) {
        if let Some(member) = self.server.members.get_mut(&client.id()) {
            (member.version, member.pending) = (client.version(), client.pending());
            member.present = true;
        }
        self.clients.insert(client.id(), client);
    }
}

fn members(
    names: BTreeMap<ClientId, String>,
    log: &Log,
) -> Result<BTreeMap<ClientId, Member>, Inconsistent> {
    let mut members = BTreeMap::new();
    for (id, name) in names {
        if id == ClientId::NOBODY || id > ClientId::MAX {
            return Err(Inconsistent::Number(id));
        }
        let (name, named_at) = (clean_name(&name, id), 1);
        members.insert(id, Member { name, named_at, ..Member::default() });
    }
    for (id, version) in log.authors() {
        members.get_mut(&id).ok_or(Inconsistent::Number(id))?.last_commit = version;
    }
    Ok(members)
}

impl Server {
    /// An error if `client` cannot be one of this server's. The log may hold a commit that its author
    /// has not seen only if that is the one in flight.
    pub(crate) fn check_client(&self, client: &SavedClient) -> Result<(), Inconsistent> {
        let (id, version, log) = (client.id, client.version, &self.log);
        let last = self.members.get(&id).ok_or(Inconsistent::Number(id))?.last_commit;
        let base = client.in_flight.as_ref().map(|sent| sent.commit.base);
        let agrees = match base {
            Some(base) if last > version => log.get(last).is_some_and(|r| r.base == base),
            Some(base) => base >= last.max(log.floor()),
            None => last <= version,
        };
        let held = (log.floor()..=log.head()).contains(&version) && base <= Some(version);
        (agrees && held).then_some(()).ok_or(Inconsistent::Version(id, version))
    }

    /// The session that this server and `clients` make.
    pub(crate) fn save(&self, clients: Vec<SavedClient>) -> SavedSession {
        self.save_since(self.floor(), clients)
    }

    /// The same with only the versions after `from`, for a file that has the rest.
    pub(crate) fn save_since(&self, from: Version, clients: Vec<SavedClient>) -> SavedSession {
        SavedSession {
            start: self.start.clone(),
            log: self.log.lines(from),
            names: self.members.iter().map(|(&id, member)| (id, member.name.clone())).collect(),
            clients,
            identity: self.identity,
        }
    }

    fn replay(&mut self, from: Version, to: Version) -> Result<(), Inconsistent> {
        for record in self.log.between(from, to) {
            let checked = self.workspace.check(&record.edit, record.author);
            checked.map_err(|cause| Inconsistent::Log(record.version, cause))?;
            self.workspace.apply(&record.edit, record.author);
        }
        Ok(())
    }
}
