//! Why a host ends a connection.

use crate::protocol::frame::{Frame, frame_of};
use crate::protocol::limits::{MAX_GUESTS, PROTOCOL};
use crate::sync::{Refusal, ToClient};

/// The message of each reason is sent to the guest, whose user reads it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CloseReason {
    #[error("the invite's secret is wrong, or the host has renewed its invites")]
    WrongSecret,
    #[error("the host has removed you")]
    Removed,
    #[error("the host speaks protocol versions up to {PROTOCOL}, and this client version {0}")]
    Protocol(u32),
    #[error("the invite is read-only")]
    ReadOnly,
    #[error("a message was malformed or out of place")]
    Malformed,
    #[error("a message was larger than the limit of {0} bytes")]
    TooLarge(usize),
    #[error("the host has admitted its limit of {MAX_GUESTS} clients")]
    Full,
    #[error("the commit was refused: {0}")]
    Refused(Refusal),
    #[error("the client sent too fast")]
    TooFast,
    #[error("the host heard nothing from the client for too long")]
    Silent,
    #[error("the same client has connected again")]
    Replaced,
    #[error("the host has stopped")]
    Stopped,
    #[error("the host cannot write to its store")]
    StoreFailed,
}

impl CloseReason {
    pub(super) fn frame(&self) -> Frame {
        use CloseReason::{Replaced, Silent, Stopped, StoreFailed, TooFast};
        let retry = matches!(self, TooFast | Silent | Replaced | Stopped | StoreFailed);
        frame_of(&match self {
            Self::Refused(refusal) => ToClient::Refused(refusal.to_string()),
            _ => ToClient::Closed { reason: self.to_string(), retry },
        })
    }
}
