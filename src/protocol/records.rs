//! What a host keeps in its store, and a guest in its journal. Fields are stored in this order.

use crate::files::{Edit, Snapshot};
use crate::sync::{
    Access, Applied, ChatLine, Client, Commit, Digest, Epoch, Line, SavedClient, Server, SessionId,
    TimeMark, Token,
};
use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What a host's invites are made of.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credentials {
    /// The certificate and its key are both in DER.
    pub certificate: Vec<u8>,
    pub private_key: Vec<u8>,
    pub edit: Token,
    pub view: Token,
    /// The port that the host last listened on, or 0.
    pub port: u16,
}

impl Credentials {
    pub fn session_id(&self) -> SessionId {
        SessionId::of_certificate(&self.certificate)
    }
}

/// One run of the host, or one compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct EpochRecord {
    pub epoch: Epoch,
    /// The latest version when this epoch began.
    pub began: Version,
    pub compacted: bool,
}

/// What a host remembers of a guest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct GuestRecord {
    pub id: ClientId,
    /// The hash of the guest's key, by which the host knows it again.
    pub key: Digest,
    /// The secret that the guest joined with. It stays valid through a renewal if the guest is
    /// connected.
    pub secret: Option<Token>,
    pub access: Access,
    /// The host has removed this guest, and refuses it while it brings the same `secret`.
    pub removed: bool,
    /// The oldest version on which the guest's pending edits may be based.
    pub need: Option<Version>,
    /// The hash of the guest's latest commit in the log, by which the host recognises a resend.
    pub last_commit: Option<Digest>,
}

#[derive(Clone)]
pub struct HostRecords {
    pub credentials: Credentials,
    pub epochs: Vec<EpochRecord>,
    pub guests: BTreeMap<ClientId, GuestRecord>,
}

impl HostRecords {
    /// The absent clients that may come back with edits to a version which `server` holds and would
    /// drop in a full compaction, each with that version, oldest first.
    pub fn needs(&self, server: &Server) -> Vec<(Version, ClientId)> {
        let needs = self.guests.values().filter_map(|record| Some((record.need?, record.id)));
        let droppable = server.floor()..server.version();
        let mut needs: Vec<_> = needs.filter(|(need, _)| droppable.contains(need)).collect();
        needs.sort_unstable();
        needs
    }
}

/// The oldest version that a compaction of `server` keeps, given its guests' [`HostRecords::needs`].
/// With `force`, it keeps nothing for them.
pub fn oldest_to_keep(server: &Server, needs: &[(Version, ClientId)], force: bool) -> Version {
    needs.first().filter(|_| !force).map_or(server.version(), |(need, _)| *need)
}

/// What one transaction adds to a store.
#[derive(Default)]
pub struct StoreWrite {
    /// The new versions, and the last of them.
    pub log: Option<(Vec<Line>, Version)>,
    pub names: Vec<(ClientId, String)>,
    pub guests: Vec<GuestRecord>,
    pub epoch: Option<EpochRecord>,
    pub credentials: Option<Credentials>,
    pub times: Vec<TimeMark>,
    pub chat: Vec<ChatLine>,
}

impl StoreWrite {
    pub fn is_empty(&self) -> bool {
        let Self { log, names, guests, epoch, credentials, times, chat } = self;
        log.is_none()
            && names.is_empty()
            && guests.is_empty()
            && epoch.is_none()
            && credentials.is_none()
            && times.is_empty()
            && chat.is_empty()
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub enum JournalEntry {
    /// A full state, which replaces all earlier entries. Waiting edits are not in it: they have their
    /// own entry.
    Start {
        key: Token,
        epoch: Epoch,
        snapshot: Box<Snapshot>,
        client: Box<SavedClient>,
    },
    Epoch(Epoch),
    Received(Vec<Applied>),
    /// A commit, and how many edits it holds. It replaces any `Waiting` before it.
    Sent(Commit, u32),
    /// All edits that wait for the next commit. It too replaces any `Waiting` before it.
    Waiting(Edit, u32),
}

impl JournalEntry {
    pub fn has_attributes(&self) -> bool {
        match self {
            Self::Start { snapshot, client, .. } => {
                snapshot.has_attributes() || client.has_attributes()
            }
            Self::Epoch(_) => false,
            Self::Received(versions) => versions.iter().any(|it| it.edit.has_attributes()),
            Self::Sent(Commit { edit, .. }, _) | Self::Waiting(edit, _) => edit.has_attributes(),
        }
    }
}

/// A client as it was when it stopped, but for its undo stacks.
pub struct Resumed {
    pub key: Token,
    pub epoch: Epoch,
    pub client: Client,
}
