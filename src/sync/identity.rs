//! What tells one shared session from another that happens to have the same text.

use serde::{Deserialize, Serialize};
use std::fmt;

/// Names a shared session, and the store that holds its invites. It is no secret, and opens nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SessionId(pub u64, pub u64);

impl fmt::Display for SessionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}{:016x}", self.0, self.1)
    }
}

/// Whether a session has been shared, and so whether earlier invites may open it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Identity {
    Unshared,
    Shared(SessionId),
    /// The session's file does not say whether it was shared.
    #[default]
    Unrecorded,
}
