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

    /// Whether its history passes through the latest version of `earlier`. Either may have been
    /// compacted, so they are compared from the oldest version that both hold.
    pub(crate) fn continues(&self, earlier: &Self) -> bool {
        let from = self.floor().max(earlier.floor());
        let files_of = |server: &Self| {
            let mut history = History::new(server);
            history.seek(server, from);
            history.workspace().listing()
        };
        (from..=self.version()).contains(&earlier.version())
            && self.log.each_since(from).zip(earlier.log.each_since(from)).all(|(a, b)| a == b)
            && (self.starts_like(earlier) || files_of(self) == files_of(earlier))
    }

    /// Whether both begin with the same snapshot, which a compaction of either would have changed.
    pub(crate) fn starts_like(&self, other: &Self) -> bool {
        self.start == other.start
    }
}
