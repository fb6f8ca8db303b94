//! The stores of the sessions that the app has shared, one for each session.

use super::{HostError, Stored};
use crate::net::Hub;
use crate::store::{FileError, Hosted, HostedStore};
use crate::sync::Server;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// Each store that is tried is loaded whole, so only those used last are.
const MOST_TRIED: usize = 20;

impl Stored {
    /// The store under `home` whose history the hub's session continues, so that its invites and its
    /// clients carry on, or else a new one. `last` is the one that this very hub had before.
    /// With a new one comes any store that has gone on from this session, as one does if the app dies.
    pub fn on_shelf(
        hub: Arc<Hub>,
        home: &Path,
        last: Option<&Path>,
    ) -> Result<(Self, Option<PathBuf>), HostError> {
        let folder = home.join("shared");
        std::fs::create_dir_all(&folder).map_err(FileError::at(&folder))?;
        let (earlier, mut ahead) = (stores_by_last_use(&folder), None);
        for path in last.into_iter().chain(earlier.iter().map(PathBuf::as_path).take(MOST_TRIED)) {
            let Ok(store) = HostedStore::claim(path) else { continue };
            let Ok(Some(Hosted { server, ledger })) = store.load() else { continue };
            let ours = hub.server();
            if (Some(path) == last || !is_blank(&server)) && ours.continues(&server) {
                drop(ours);
                return Ok((Self { hub, store, ledger, stored: server.version() }, None));
            } else if !is_blank(&ours) && server.continues(&ours) {
                ahead.get_or_insert(path.into());
            }
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let mut paths = (now..).map(|number| folder.join(format!("{number}.cairn")));
        let path = paths.find(|path| !path.exists()).unwrap_or_default();
        Ok((Self::begin(hub, HostedStore::claim(&path)?)?, ahead))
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

/// Every new session continues a blank one, whose invites must not open it.
fn is_blank(server: &Server) -> bool {
    server.version().0 == 0 && server.workspace().tree.len() <= 1 && server.text().is_empty()
}
