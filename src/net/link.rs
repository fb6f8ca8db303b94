//! The one thing that differs between a client in this process and a client elsewhere.

use super::Desk;
use crate::sync::{ToClient, ToServer};
use crossbeam_channel::Receiver;
use std::fmt;
use std::time::Instant;

/// How a client stands with its server. Its `Display` is a line for the user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum LinkState {
    /// The server is in this process.
    #[default]
    Local,
    Connecting,
    Online,
    /// Lost, for this reason, and being tried again. Editing goes on.
    Lost(String),
    /// The user went offline.
    Paused,
    /// Over for good, for this reason.
    Ended(String),
}

impl fmt::Display for LinkState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local => f.write_str("Local"),
            Self::Connecting => f.write_str("Connecting…"),
            Self::Online => f.write_str("Connected"),
            Self::Lost(reason) => write!(f, "Reconnecting: {reason}"),
            Self::Paused => f.write_str("Offline"),
            Self::Ended(reason) => write!(f, "Disconnected: {reason}"),
        }
    }
}

/// What came of [`Link::tend`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Tended {
    pub changed: bool,
    /// What was received and not yet applied is void: the link starts again from the client's version.
    pub rewound: bool,
}

/// A client's way to its server. Messages keep their order, and no call waits for the network.
pub trait Link: Send {
    fn send(&mut self, message: ToServer);
    /// All that has arrived.
    fn receive(&mut self) -> Vec<ToClient>;
    /// Rings when there may be something to receive.
    fn bell(&self) -> Receiver<()>;

    /// Lets the link look at the client, and replace it if it must. The desk is held meanwhile.
    fn tend(&mut self, _desk: &mut Desk) -> Tended {
        Tended::default()
    }

    /// Does what may wait for a disk, after `tend`. Returns when to tend it again at the latest.
    fn flush(&mut self) -> Option<Instant> {
        None
    }

    /// The client is stopping.
    fn close(&mut self, _desk: &mut Desk) {}
}
