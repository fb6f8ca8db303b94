//! A [`Session`] as a [`World`]: scripts run on the editor's own server and clients.

use super::{Script, Target, World, WorldError};
use crate::files::{NodeId, Workspace};
use crate::sync::{Command, Refusal, Server, Session};
use crate::ttf::{ClientId, Version};

/// A new session on `text`, with the clients that `script` needs.
pub fn session_for(script: &Script, text: &str) -> Result<Session, Refusal> {
    let mut session = Session::new(Server::new(text)?);
    add_missing_clients(&mut session, script);
    Ok(session)
}

/// Adds the clients that `script` needs and `session` lacks, at the server's version.
pub fn add_missing_clients(session: &mut Session, script: &Script) {
    while session.server.members().keys().next_back().map_or(0, |id| id.0) < script.client_count() {
        session.join();
    }
    for id in script.steps.iter().flat_map(|(_, step)| step.clients()) {
        session.rejoin(id);
    }
}

impl Session {
    fn copy(&self, site: Option<ClientId>) -> (&Workspace, Option<NodeId>) {
        match site.and_then(|site| self.clients.get(&site)) {
            Some(client) => (client.workspace(), Some(client.open_file())),
            None => (self.server.workspace(), None),
        }
    }
}

impl World for Session {
    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), WorldError> {
        Ok(self.clients.get_mut(&site).ok_or(WorldError::NoSuchClient(site))?.execute(command)?)
    }

    fn commit(&mut self, site: ClientId) -> Result<(), WorldError> {
        Ok(Session::commit(self, site)?)
    }

    fn send(&mut self, site: ClientId) -> Result<(), WorldError> {
        Ok(Session::send(self, site, &mut ())?)
    }

    fn refresh(&mut self, site: ClientId) -> Result<(), WorldError> {
        Ok(Session::refresh(self, site)?)
    }

    fn sites(&self) -> Vec<Option<ClientId>> {
        [None].into_iter().chain(self.clients.keys().copied().map(Some)).collect()
    }

    fn read(&self, site: Option<ClientId>, target: Target<'_>) -> Option<String> {
        let (workspace, open) = self.copy(site);
        target.read(workspace, open)
    }

    fn listing(&self, site: Option<ClientId>) -> Vec<(String, String)> {
        self.copy(site).0.listing()
    }

    fn version(&self) -> Version {
        self.server.version()
    }
}
