//! Why a guest lost its link, and why its copy can have to be replaced.

use super::limits::MAX_COMMIT;
use super::{Address, CloseReason};
use crate::files::Invalid;
use crate::sync::SyncError;
use std::io;
use std::sync::Arc;

#[derive(Clone, Debug, thiserror::Error)]
pub enum LinkError {
    #[error("cannot reach {address}: {}", without_code(cause))]
    Unreachable { address: Address, cause: Arc<io::Error> },
    #[error("the host's certificate does not match the invite's fingerprint")]
    WrongCertificate,
    #[error("the connection was lost")]
    Dropped,
    #[error("the host does not answer")]
    Silent,
    #[error("the host sent something malformed")]
    Malformed,
    #[error("the host's workspace is too large to send")]
    SnapshotTooLarge,
    /// The host has closed the connection. The protocol carries its reason as words.
    #[error("{0}")]
    Closed(String),
    #[error("the host refused an edit: {0}")]
    Refused(String),
    #[error(transparent)]
    Sync(#[from] SyncError),
    #[error("the edits are larger than the limit of {} MB for one commit", MAX_COMMIT >> 20)]
    CommitTooLarge,
    #[error("the host's copy is damaged: {0}")]
    DamagedSnapshot(Invalid),
    #[error("an edit no longer fits: {0}")]
    NoLongerFits(Invalid),
    #[error("the host's history is not the one that this copy came from")]
    Forked,
    #[error("the host has compacted your version away")]
    CompactedAway,
}

impl LinkError {
    /// Whether it says no more than that the host is not there.
    pub fn is_absence(&self) -> bool {
        matches!(self, Self::Unreachable { .. } | Self::Dropped | Self::Silent)
            || *self == Self::Closed(CloseReason::Stopped.to_string())
    }
}

/// Two errors are equal if the user would read the same, since `io::Error` has no equality.
impl PartialEq for LinkError {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

fn without_code(cause: &io::Error) -> String {
    cause.to_string().to_lowercase().split(" (os error").next().unwrap_or_default().into()
}
