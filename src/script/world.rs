//! The interface through which a script drives its sites.

use super::SiteAction;
use crate::files::{NodeId, Workspace, split_path};
use crate::sync::{Command, EditError, Refusal, SyncError};
use crate::ttf::{ClientId, Version};

/// Why a site cannot do what a script asks.
#[derive(Debug, thiserror::Error)]
pub enum WorldError {
    #[error("there is no client {0}")]
    NoSuchClient(ClientId),
    #[error("peers have no server")]
    NeedsServer,
    #[error("only peers receive from each other")]
    NeedsPeers,
    #[error(transparent)]
    Edit(#[from] EditError),
    #[error(transparent)]
    Sync(#[from] SyncError),
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// An error that only one kind of world has, such as a lost connection.
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl WorldError {
    pub fn other(cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self::Other(Box::new(cause))
    }
}

/// Sites that a script can drive. A site of `None` is the server.
///
/// A world implements `edit`, and either `commit`, `send` and `refresh` or, between peers, `receive`.
/// Callers reach those five through [`World::act`], which first checks that the sites exist.
pub trait World {
    fn edit(&mut self, site: ClientId, command: &Command) -> Result<(), WorldError>;

    /// Sends all that the site has pending, then refreshes it.
    fn commit(&mut self, _site: ClientId) -> Result<(), WorldError> {
        Err(WorldError::NeedsServer)
    }

    /// Sends what the site has pending, and gives it nothing. Only one commit is in flight at a time,
    /// so edits made since an unanswered one go on waiting.
    fn send(&mut self, _site: ClientId) -> Result<(), WorldError> {
        Err(WorldError::NeedsServer)
    }

    /// Gives the site every version that it lacks.
    fn refresh(&mut self, _site: ClientId) -> Result<(), WorldError> {
        Err(WorldError::NeedsServer)
    }

    /// Gives the site the next edit of the peer `from`.
    fn receive(&mut self, _site: ClientId, _from: ClientId) -> Result<(), WorldError> {
        Err(WorldError::NeedsPeers)
    }

    /// Brings every edit to every copy. With a server, all clients commit and then all refresh.
    fn settle(&mut self) -> Result<(), WorldError> {
        let sites = self.sites();
        sites.iter().flatten().try_for_each(|&site| self.commit(site))?;
        sites.iter().flatten().try_for_each(|&site| self.refresh(site))
    }

    /// Every site that has a copy, in rising order. Reports show the copy of the first.
    fn sites(&self) -> Vec<Option<ClientId>>;
    /// `None` if that copy has no such file.
    fn read(&self, site: Option<ClientId>, target: Target<'_>) -> Option<String>;
    /// The path and text of each file of a copy, in tree order.
    fn listing(&self, site: Option<ClientId>) -> Vec<(String, String)>;
    fn version(&self) -> Version;

    fn act(&mut self, site: ClientId, action: &SiteAction) -> Result<(), WorldError> {
        let sites = self.sites();
        let known =
            |id| sites.contains(&Some(id)).then_some(id).ok_or(WorldError::NoSuchClient(id));
        let site = known(site)?;
        match action {
            SiteAction::Edit(command) => self.edit(site, command),
            SiteAction::Commit => self.commit(site),
            SiteAction::Send => self.send(site),
            SiteAction::Refresh => self.refresh(site),
            SiteAction::Receive(from) => self.receive(site, known(*from)?),
        }
    }
}

/// Which file of a copy to read.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    Open,
    First,
    Path(&'a str),
}

impl Target<'_> {
    /// Its text in `workspace`, of which `open` is the open file.
    pub fn read(self, workspace: &Workspace, open: Option<NodeId>) -> Option<String> {
        let file = match self {
            Self::Open => open,
            Self::First => workspace.tree.first_file(),
            Self::Path(path) => workspace.tree.find(&split_path(path).ok()?),
        };
        Some(workspace.document(file?)?.text())
    }
}
