//! The messages with which a guest says who it is, and with which the host answers.

use crate::ttf::{ClientId, Version};
use serde::{Deserialize, Serialize};
use std::fmt;
use subtle::ConstantTimeEq;

/// 128 random bits that prove something to the host. They are compared in constant time.
#[derive(Clone, Copy, Eq, Serialize, Deserialize)]
pub struct Token(pub [u8; 16]);

impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        self.0.ct_eq(&other.0).into()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(…)")
    }
}

/// A SHA-256 hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Digest(pub [u8; 32]);

/// Names one run of a host. After a store is restored from a backup, one version number can mean two
/// texts; the epoch tells which of them a guest has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Epoch(pub Token);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    Edit,
    View,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hello {
    /// The secret from the invite.
    pub secret: Token,
    /// A key that the client made. The host gives the same key the same client number.
    pub key: Token,
    pub resume: Option<Resume>,
}

/// The copy that a returning client has.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Resume {
    pub epoch: Epoch,
    pub version: Version,
    /// The base and the hash of its commit in flight.
    pub in_flight: Option<(Version, Digest)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Welcome {
    pub id: ClientId,
    pub access: Access,
    pub epoch: Epoch,
    pub start: Start,
    /// The commit that the client has in flight is in the log already.
    pub landed: bool,
}

/// Where a client goes on from. A snapshot follows, except after `Log`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Start {
    /// The client goes on from its own copy.
    Log,
    /// The client goes on from a snapshot of its own version, as compaction has left it.
    Compacted,
    /// The latest version, since the client has no copy, or its version was compacted away.
    Latest,
    /// The latest version, since the client's copy comes from a history that the host does not have.
    Forked,
}
