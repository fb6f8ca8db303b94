//! What a host needs of its server: the parts to store, and the messages for a client elsewhere.

use super::{History, Line, Server};
use crate::files::Snapshot;
use crate::ttf::{ClientId, Version};

impl Server {
    /// The versions after `from`, as they are stored.
    pub(crate) fn lines(&self, from: Version) -> Vec<Line> {
        self.log.lines(from)
    }

    /// The names that may have changed since the last call with `seen`, which starts at 0.
    pub(crate) fn names_since(&self, seen: &mut u64) -> Vec<(ClientId, String)> {
        let since = std::mem::replace(seen, self.news);
        if since == self.news {
            return Vec::new();
        }
        let changed = self.members.iter().filter(|(_, member)| member.named_at > since);
        changed.map(|(&id, member)| (id, member.name.clone())).collect()
    }

    /// The version that the latest commit of `id` became, or 0 if the log holds none.
    pub(crate) fn last_commit(&self, id: ClientId) -> Version {
        self.members.get(&id).map_or(Version(0), |member| member.last_commit)
    }

    /// O(n). `version` must be one that the log holds.
    pub(crate) fn snapshot_at(&self, version: Version) -> Snapshot {
        if version == self.version() {
            return self.workspace.snapshot(version);
        }
        let mut history = History::new(self);
        history.seek(self, version);
        history.workspace().snapshot(version)
    }

    /// Whether its history begins with all of the history of `earlier`.
    pub(crate) fn continues(&self, earlier: &Self) -> bool {
        let ours = self.log.each_since(self.floor());
        self.start == earlier.start
            && self.version() >= earlier.version()
            && ours.zip(earlier.log.each_since(self.floor())).all(|(a, b)| a == b)
    }
}
