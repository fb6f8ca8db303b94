//! What a store holds besides the text and its history.

use crate::sync::{Access, Digest, Epoch, Line, Server, SessionId, Token};
use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What a host's invites are made of.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Credentials {
    /// Both in DER.
    pub certificate: Vec<u8>,
    pub private_key: Vec<u8>,
    pub edit: Token,
    pub view: Token,
    /// The port that it last listened on, or 0.
    pub port: u16,
}

impl Credentials {
    pub fn session_id(&self) -> SessionId {
        SessionId::of_certificate(&self.certificate)
    }
}

/// One run of the host, or one compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Era {
    pub epoch: Epoch,
    /// The latest version when it began.
    pub began: Version,
    pub compacted: bool,
}

/// What a host remembers of a client elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seat {
    pub id: ClientId,
    /// Of the client's key.
    pub key: Digest,
    /// The secret that still lets it in, if the invites were renewed while it was connected.
    pub secret: Option<Token>,
    pub access: Access,
    /// Its `secret` keeps it out.
    pub removed: bool,
    /// The oldest version that it may come back at with pending edits.
    pub need: Option<Version>,
    /// Of its latest commit in the log.
    pub last_commit: Option<Digest>,
}

#[derive(Clone)]
pub struct Ledger {
    pub credentials: Credentials,
    pub eras: Vec<Era>,
    pub seats: BTreeMap<ClientId, Seat>,
}

impl Ledger {
    /// The absent clients that may come back with edits to a version which `server` holds and would
    /// drop in a full compaction, each with that version, oldest first.
    pub fn needs(&self, server: &Server) -> Vec<(Version, ClientId)> {
        let needs = self.seats.values().filter_map(|seat| Some((seat.need?, seat.id)));
        let droppable = server.floor()..server.version();
        let mut needs: Vec<_> = needs.filter(|(need, _)| droppable.contains(need)).collect();
        needs.sort_unstable();
        needs
    }
}

/// All that a store holds. Nobody is present at its server.
pub struct Hosted {
    pub server: Server,
    pub ledger: Ledger,
}

/// What one transaction adds.
#[derive(Default)]
pub struct Unsaved {
    /// The new versions, and the last of them.
    pub log: Option<(Vec<Line>, Version)>,
    pub names: Vec<(ClientId, String)>,
    pub seats: Vec<Seat>,
    pub era: Option<Era>,
    pub credentials: Option<Credentials>,
}

impl Unsaved {
    pub fn is_empty(&self) -> bool {
        let Self { log, names, seats, era, credentials } = self;
        log.is_none()
            && names.is_empty()
            && seats.is_empty()
            && era.is_none()
            && credentials.is_none()
    }
}
