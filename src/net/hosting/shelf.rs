//! The stores of the sessions that the app has shared, one for each session.

use super::{HostError, Stored};
use crate::net::Hub;
use crate::store::{FileError, Hosted, HostedStore};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// Each store that is tried is loaded whole, so only those used last are.
const MOST_TRIED: usize = 20;

impl Stored {
    /// The store under `home` whose history the hub's session continues, so that its invites and its
    /// clients carry on, or else a new one. `last` is the one that this very hub had before.
    pub fn on_shelf(hub: Arc<Hub>, home: &Path, last: Option<&Path>) -> Result<Self, HostError> {
        let folder = home.join("shared");
        std::fs::create_dir_all(&folder).map_err(FileError::at(&folder))?;
        let earlier = stores_by_last_use(&folder);
        for path in last.into_iter().chain(earlier.iter().map(PathBuf::as_path).take(MOST_TRIED)) {
            let Ok(store) = HostedStore::claim(path) else { continue };
            let Ok(Some(Hosted { server, ledger })) = store.load() else { continue };
            // Every new session continues a blank one, whose invites must not open it.
            let blank = server.version().0 == 0
                && server.workspace().listing().iter().all(|file| file.1.is_empty());
            if (Some(path) == last || !blank) && hub.server().continues(&server) {
                return Ok(Self { hub, store, ledger, stored: server.version() });
            }
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let mut paths = (now..).map(|number| folder.join(format!("{number}.cairn")));
        let path = paths.find(|path| !path.exists()).unwrap_or_default();
        Self::begin(hub, HostedStore::claim(&path)?)
    }
}

fn stores_by_last_use(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|it| it == "cairn")).collect();
    paths.sort_by_cached_key(|path| {
        std::cmp::Reverse(path.metadata().and_then(|it| it.modified()).ok())
    });
    paths
}
