//! How a client elsewhere says who it is, and how the host answers.

use super::Commit;
use crate::ttf::{ClientId, Version};
use ring::digest::{SHA256, digest};
use ring::rand::{SecureRandom, SystemRandom};
use serde::{Deserialize, Serialize};
use std::fmt;
use subtle::ConstantTimeEq;

/// 128 random bits that prove something to the host. They are compared in constant time.
#[derive(Clone, Copy, Eq, Serialize, Deserialize)]
pub struct Token(pub [u8; 16]);

impl Token {
    pub fn random() -> Self {
        let mut bytes = [0; 16];
        SystemRandom::new().fill(&mut bytes).expect("the system gives random numbers");
        Self(bytes)
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&self.0)
    }
}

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

impl Digest {
    pub fn of(bytes: &[u8]) -> Self {
        let mut hash = [0; 32];
        hash.copy_from_slice(digest(&SHA256, bytes).as_ref());
        Self(hash)
    }
}

impl Commit {
    pub(crate) fn digest(&self) -> Digest {
        Digest::of(&self.to_bytes())
    }
}

/// Names one run of a host. A version means the same text only within the runs that share it, which
/// a store that was put back from a backup no longer does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Epoch(Token);

impl Epoch {
    pub fn random() -> Self {
        Self(Token::random())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    Edit,
    View,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Hello {
    /// From the invite.
    pub secret: Token,
    /// Made by the client. The host gives the same key the same number.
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
    /// Its own copy.
    Log,
    /// Its own version, as compaction has left it.
    Compacted,
    /// The latest version: it has no copy, or its version was compacted away.
    Latest,
    /// The latest version: its copy comes from a history that the host does not have.
    Forked,
}
