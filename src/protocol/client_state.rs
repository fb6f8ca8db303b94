//! A running client, as its thread shares it with a front end.

use super::LinkError;
use crate::sync::{Client, SyncError, SyncMode, Syncer};
use std::fmt;

pub struct ClientState {
    pub client: Client,
    pub sync: Syncer,
    pub link: LinkState,
    /// Why syncing has failed, if its link could do nothing about it.
    pub error: Option<SyncError>,
    /// The host takes no edits from this client, so a front end must make none.
    pub read_only: bool,
    /// Whether its pending edits are kept on disk, for the next time that it joins.
    pub has_journal: bool,
    /// The host speaks the first protocol, so it has no chat and tells no history.
    pub has_old_host: bool,
    /// Rises when `client` is replaced by a fresh copy, in which earlier anchors mean nothing.
    pub reloads: u64,
}

impl ClientState {
    pub fn new(client: Client, mode: SyncMode) -> Self {
        let (sync, link) = (Syncer::new(&client, mode), LinkState::Local);
        Self {
            client,
            sync,
            link,
            error: None,
            read_only: false,
            has_journal: false,
            has_old_host: false,
            reloads: 0,
        }
    }

    /// How many versions have arrived that the client has not taken.
    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn behind(&self) -> u64 {
        self.sync.head().0.saturating_sub(self.client.version().0)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum LinkState {
    /// The server is in this process.
    Local,
    Connecting,
    Online,
    /// The connection is lost and is being retried. Editing goes on meanwhile.
    Lost(LinkError),
    /// The user went offline.
    Paused,
    /// The link has ended for good, since retrying would not help.
    Ended(LinkError),
}

impl LinkState {
    /// Without a host, nobody knows who is still there.
    pub fn knows_who_is_here(&self) -> bool {
        !matches!(self, Self::Connecting | Self::Lost(_) | Self::Ended(_))
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code))]
    pub fn is_connected(&self) -> bool {
        matches!(self, Self::Local | Self::Online)
    }
}

impl fmt::Display for LinkState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Local => f.write_str("Local"),
            Self::Connecting => f.write_str("Connecting…"),
            Self::Online => f.write_str("Connected"),
            Self::Lost(reason) if reason.is_absence() => {
                f.write_str("The host is away. Reconnecting…")
            }
            Self::Lost(reason) => write!(f, "Reconnecting: {reason}"),
            Self::Paused => f.write_str("Offline"),
            Self::Ended(reason) => write!(f, "Disconnected: {reason}"),
        }
    }
}
