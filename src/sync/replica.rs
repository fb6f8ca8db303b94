//! Copying a server, or part of it: for a store, for a client elsewhere, and for a window.

use super::{Client, DecodeError, History, Line, Member, Server, ToClient, message};
use crate::files::{Edit, Workspace};
use crate::ttf::{ClientId, Version};
use std::collections::BTreeMap;

/// What a clone of a server lacks of the original.
pub(crate) struct ServerUpdate {
    /// Each version's author, base and edit.
    versions: Vec<(ClientId, Version, Edit)>,
    members: BTreeMap<ClientId, Member>,
}

impl Client {
    /// The client with the number `id`, from [`Server::add_member`], at a [`Server::snapshot`].
    /// A number that no server gives out is refused, like damaged bytes.
    pub fn from_snapshot(id: ClientId, bytes: &[u8]) -> Result<Self, DecodeError> {
        let ToClient::Snapshot(snapshot) = message::decode(bytes)? else { return Err(DecodeError) };
        let is_in_range =
            (ClientId(1)..=ClientId::MAX).contains(&id) && snapshot.version.0 <= u64::MAX / 2;
        let workspace = Workspace::restore(&snapshot).ok().filter(|_| is_in_range);
        Ok(Self::new(id, snapshot.version, workspace.ok_or(DecodeError)?))
    }
}

impl Server {
    /// The master copy at the latest version, as the bytes that go over the network. O(n).
    pub fn snapshot(&self) -> Vec<u8> {
        message::encode(&ToClient::Snapshot(Box::new(self.workspace.snapshot(self.version()))))
    }

    /// The changes that a clone of this server at version `from` lacks. O(versions since + clients).
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn update_since(&self, from: Version) -> ServerUpdate {
        let versions =
            self.log.each_since(from).map(|it| (it.author, it.base, it.edit.into_owned()));
        ServerUpdate { versions: versions.collect(), members: self.members.clone() }
    }

    /// Brings a clone up to date. Its members' carets are not valid in it.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub(crate) fn catch_up(&mut self, ServerUpdate { versions, members }: ServerUpdate) {
        for (author, base, edit) in versions {
            self.workspace.apply(&edit, author);
            self.log.push(author, base, edit);
        }
        self.members = members;
    }

    /// The versions after `from`, as they are stored.
    pub(crate) fn lines(&self, from: Version) -> Vec<Line> {
        self.log.lines(from)
    }

    /// The names that may have changed since the last call with `seen`, which starts at 0.
    pub(crate) fn names_since(&self, seen: &mut u64) -> Vec<(ClientId, String)> {
        let since = std::mem::replace(seen, self.presence_count);
        if since == self.presence_count {
            return Vec::new();
        }
        let changed = self.members.iter().filter(|(_, member)| member.named_at > since);
        changed.map(|(&id, member)| (id, member.name.clone())).collect()
    }

    /// The version that the latest commit of `id` became, or 0 if the log holds none.
    pub(crate) fn last_commit(&self, id: ClientId) -> Version {
        self.members.get(&id).map_or(Version(0), |member| member.last_commit)
    }

    /// A copy of the workspace at `version`, which the log must hold. Each file's first long text is
    /// shared, and all else is copied.
    pub(crate) fn workspace_at(&self, version: Version) -> Workspace {
        let mut history = History::new(self);
        history.seek(self, version);
        history.into_workspace()
    }

    /// Whether its history passes through the latest version of `earlier`. Either may have been
    /// compacted, so they are compared from the oldest version that both hold.
    pub(crate) fn continues(&self, earlier: &Self) -> bool {
        let from = self.floor().max(earlier.floor());
        let files_of = |server: &Self| server.workspace_at(from).listing();
        (from..=self.version()).contains(&earlier.version())
            && self.log.each_since(from).zip(earlier.log.each_since(from)).all(|(a, b)| a == b)
            && (self.starts_like(earlier) || files_of(self) == files_of(earlier))
    }

    /// Whether both begin with the same snapshot, which a compaction of either would have changed.
    pub(crate) fn starts_like(&self, other: &Self) -> bool {
        self.start == other.start
    }
}
