//! Choosing the store for a session that the app shares.

use super::{HostError, Stored};
use crate::net::{Hub, tls};
use crate::store::{Hosted, HostedStore, SharedStores};
use crate::sync::Server;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Which store a session was given.
#[derive(Debug, PartialEq, Eq)]
pub enum StoreChoice {
    /// The one that it had before, so its invites and its guests carry on.
    Earlier,
    /// A new one. `ahead` holds later versions of the same text.
    New { ahead: Option<PathBuf> },
}

impl Stored {
    /// The session's own store under `home` or, if it has none that it continues, a new one.
    pub fn for_session(hub: Arc<Hub>, home: &Path) -> Result<(Self, StoreChoice), HostError> {
        // A copy, so that no window waits for the server while stores are loaded.
        let (stores, server) = (SharedStores::under(home), hub.server().clone());
        if let Some((path, _)) = stores.find(&server)
            && let Ok(store) = HostedStore::claim(&path)
            && let Some(hosted) = store.load()?.filter(|hosted| hosted.belongs_to(&server))
        {
            return Ok((Self::resume(hub, &server, store, hosted)?, StoreChoice::Earlier));
        }
        let (ahead, credentials) = (stores.find_ahead(&server), tls::new_credentials()?);
        let store = HostedStore::claim(&stores.new_path(credentials.session_id())?)?;
        Ok((Self::begin_with(hub, store, credentials)?, StoreChoice::New { ahead }))
    }

    /// If only one of the two has been compacted, the store takes the session's history.
    fn resume(
        hub: Arc<Hub>,
        server: &Server,
        store: HostedStore,
        Hosted { server: held, mut ledger }: Hosted,
    ) -> Result<Self, HostError> {
        let mut stored = held.version();
        if !server.starts_like(&held) {
            ledger.eras.push(store.rewrite(server.save(Vec::new()), server.version(), stored)?);
            stored = server.version();
        }
        Ok(Self { hub, store, ledger, stored })
    }
}
