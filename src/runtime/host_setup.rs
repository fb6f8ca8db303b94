//! A server and its store, made ready to be hosted.

use super::SharedServer;
use crate::net::new_credentials;
use crate::protocol::{Credentials, HostRecords};
use crate::store::{FileError, SharedStores, Store, StoreContents};
use crate::sync::Server;
use crate::ttf::Version;
use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Debug, thiserror::Error)]
#[cfg_attr(not(feature = "gui"), allow(dead_code))]
pub enum HostError {
    #[error(transparent)]
    Store(#[from] FileError),
    #[error("cannot listen on {0}: {1}")]
    Listen(SocketAddr, io::Error),
    #[error("the store's certificate is damaged: {0}")]
    Certificate(#[from] rustls::Error),
    #[error("this machine is on no network")]
    NoNetwork,
    #[error("there is no folder to keep the edits in; set CAIRN_HOME")]
    NoHome,
    #[error("the host has stopped")]
    Stopped,
    #[error("the host's thread failed")]
    Panicked,
    #[error(transparent)]
    System(#[from] io::Error),
}

/// A server, and the store that holds its history up to `stored`.
pub struct HostSetup {
    pub shared: Arc<SharedServer>,
    pub store: Store,
    pub records: HostRecords,
    pub stored: Version,
}

/// Which store a session was given.
#[derive(Debug, PartialEq, Eq)]
pub enum StoreChoice {
    /// The store that the session had before, so its invites and guests stay valid.
    Earlier,
    /// A new store. `ahead` is an older store that holds later versions of the same text.
    New { ahead: Option<PathBuf> },
}

impl HostSetup {
    /// Hosts the history that `store` already holds.
    pub fn of_contents(store: Store, StoreContents { server, records }: StoreContents) -> Self {
        Self { stored: server.version(), shared: SharedServer::new(server, || {}), store, records }
    }

    /// Fills an empty store from the server.
    pub fn begin(
        shared: Arc<SharedServer>,
        store: Store,
        credentials: Credentials,
    ) -> Result<Self, FileError> {
        let server = shared.lock();
        let (session, stored) = (server.save(Vec::new()), server.version());
        drop(server);
        let records = store.begin(session, stored, credentials)?;
        Ok(Self { shared, store, records, stored })
    }

    /// The session's own store under `home` or, if it has none that it continues, a new one.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn for_session(
        shared: Arc<SharedServer>,
        home: &Path,
    ) -> Result<(Self, StoreChoice), HostError> {
        // A copy, so that no window waits for the server while stores are loaded.
        let (stores, server) = (SharedStores::under(home), shared.lock().clone());
        if let Some((path, _)) = stores.find(&server)
            && let Ok(store) = Store::claim(&path)
            && let Some(contents) = store.load()?.filter(|contents| contents.belongs_to(&server))
        {
            return Ok((Self::resume(shared, &server, store, contents)?, StoreChoice::Earlier));
        }
        let (ahead, credentials) = (stores.find_ahead(&server), new_credentials()?);
        let store = Store::claim(&stores.new_path(credentials.session_id())?)?;
        Ok((Self::begin(shared, store, credentials)?, StoreChoice::New { ahead }))
    }

    /// Reuses `store` for the session. If the two were compacted differently, the session's history
    /// replaces the store's.
    fn resume(
        shared: Arc<SharedServer>,
        server: &Server,
        store: Store,
        StoreContents { server: held, mut records }: StoreContents,
    ) -> Result<Self, HostError> {
        let mut stored = held.version();
        if !server.starts_like(&held) {
            records.epochs.push(store.rewrite(
                server.save(Vec::new()),
                server.version(),
                stored,
            )?);
            stored = server.version();
        }
        Ok(Self { shared, store, records, stored })
    }
}
