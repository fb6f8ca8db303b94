//! The stores that the app keeps for the sessions that it has shared, one for each session.

use super::{StoreContents, read_store};
use crate::store::{FileError, private_folder};
use crate::sync::{Identity, Server, SessionId};
use std::path::{Path, PathBuf};

/// Each store that is tried is loaded whole, so only those used last are.
const MOST_TRIED: usize = 20;

pub struct SharedStores {
    folder: PathBuf,
}

impl SharedStores {
    pub fn under(home: &Path) -> Self {
        Self { folder: home.join("shared") }
    }

    /// Where the store of a session that is shared for the first time goes.
    pub fn new_path(&self, id: SessionId) -> Result<PathBuf, FileError> {
        private_folder(&self.folder).map(|()| self.path_of(id))
    }

    /// Whether `path` lies in the folder of these stores.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn holds(&self, path: &Path) -> bool {
        path.starts_with(&self.folder)
    }

    fn path_of(&self, id: SessionId) -> PathBuf {
        self.folder.join(format!("{id}.cairn"))
    }

    /// The store whose invites and guests are those of the session of `server`.
    pub fn find(&self, server: &Server) -> Option<(PathBuf, StoreContents)> {
        let paths = match server.identity {
            Identity::Unshared => Vec::new(),
            Identity::Shared(id) if self.path_of(id).exists() => vec![self.path_of(id)],
            Identity::Shared(_) | Identity::Unrecorded => self.used_last(),
        };
        load_each(paths).find(|(_, contents)| contents.belongs_to(server))
    }

    /// A store whose history goes on from where the session of `server` stands, as one does if the
    /// app died while sharing. Its text alone says so, which is no ground for using its invites.
    pub fn find_ahead(&self, server: &Server) -> Option<PathBuf> {
        let is_blank = server.workspace().tree.len() <= 1 && server.text().is_empty();
        let paths = if is_blank && server.version().0 == 0 { Vec::new() } else { self.used_last() };
        let is_ahead = |it: &Server| it.version() > server.version() && it.continues(server);
        load_each(paths).find(|(_, contents)| is_ahead(&contents.server)).map(|(path, _)| path)
    }

    fn used_last(&self) -> Vec<PathBuf> {
        let entries = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|it| it == "cairn"));
        paths.sort_by_cached_key(|path| {
            std::cmp::Reverse(path.metadata().and_then(|it| it.modified()).ok())
        });
        paths.truncate(MOST_TRIED);
        paths
    }
}

fn load_each(paths: Vec<PathBuf>) -> impl Iterator<Item = (PathBuf, StoreContents)> {
    paths.into_iter().filter_map(|path| read_store(&path).ok().map(|contents| (path, contents)))
}

impl StoreContents {
    /// Whether `server` is this store's session, at the store's version or a later one.
    pub fn belongs_to(&self, server: &Server) -> bool {
        let is_same_session = match server.identity {
            Identity::Unshared => false,
            // A file that holds an edit by one of this store's guests was saved from its session.
            Identity::Unrecorded => {
                self.records.guests.keys().any(|&guest| self.server.last_commit(guest).0 > 0)
            }
            identity @ Identity::Shared(_) => identity == self.server.identity,
        };
        is_same_session && server.continues(&self.server)
    }
}
